"""The shapes of the answers, for the OpenAPI document. A field with a default may be missing."""

from typing import Annotated, Any, Literal

from msgspec import UNSET, Meta, Struct, UnsetType, field

from arcway.queries.guidance.model import MANEUVERS, MODES, MODIFIERS
from arcway.roads.lanes import INDICATIONS


def _one_of(words: tuple[str, ...]) -> Meta:
    return Meta(extra_json_schema={"enum": list(words)})


Location = Annotated[tuple[float, float], Meta(description="Longitude and latitude.")]
Position = Annotated[
    list[float],
    Meta(min_length=2, max_length=3, description="Longitude, latitude, and perhaps the height."),
]
Climb = Annotated[float, Meta(ge=0, description="Metres, where the dataset has heights.")]
Bearing = Annotated[int, Meta(ge=0, lt=360)]
Moment = Annotated[str, Meta(description="ISO 8601, in local time with its offset.")]
Cells = list[list[float | None]]


class LineString(Struct):
    type: Literal["LineString"]
    coordinates: Annotated[list[Position], Meta(min_length=2)]


class Waypoint(Struct, kw_only=True):
    """The place on a road that a coordinate was moved to, and how many metres that was."""

    location: Location
    name: str
    distance: float
    hint: str | UnsetType = UNSET


class NearWaypoint(Waypoint, kw_only=True):
    nodes: tuple[int, int]


class TripWaypoint(Waypoint, kw_only=True):
    waypoint_index: int
    trips_index: int


class Tracepoint(Waypoint, kw_only=True):
    waypoint_index: int | None
    matchings_index: int
    alternatives_count: int


class Lane(Struct):
    valid: bool
    indications: list[Annotated[str, _one_of(INDICATIONS)]]


class Intersection(Struct):
    location: Location
    bearings: list[Bearing]
    entry: list[bool]
    arrival: int | UnsetType = field(default=UNSET, name="in")
    out: int | UnsetType = UNSET
    classes: list[str] | UnsetType = UNSET
    lanes: list[Lane] | UnsetType = UNSET


class Maneuver(Struct):
    type: Annotated[str, _one_of(MANEUVERS)]
    location: Location
    bearing_before: Bearing
    bearing_after: Bearing
    modifier: Annotated[str, _one_of(MODIFIERS)] | UnsetType = UNSET
    exit: int | UnsetType = UNSET
    instruction: str | UnsetType = UNSET


class BannerPart(Struct):
    text: str
    type: Literal["text", "icon", "delimiter", "exit", "exit-number", "lane"]
    directions: list[str] | UnsetType = UNSET
    active: bool | UnsetType = UNSET
    active_direction: str | UnsetType = UNSET


class BannerLine(Struct):
    text: str
    components: list[BannerPart]
    type: Annotated[str, _one_of(MANEUVERS)] | UnsetType = UNSET
    modifier: Annotated[str, _one_of(MODIFIERS)] | UnsetType = UNSET
    degrees: Bearing | UnsetType = UNSET
    driving_side: Literal["left", "right"] | UnsetType = UNSET


class Banner(Struct, rename="camel"):
    """It describes the maneuver at the step's end, and shows from so many metres before that."""

    distance_along_geometry: float
    primary: BannerLine
    secondary: BannerLine | UnsetType = UNSET
    sub: BannerLine | UnsetType = UNSET


class Prompt(Struct, rename="camel"):
    distance_along_geometry: float
    announcement: str
    ssml_announcement: str


class Totals(Struct, kw_only=True):
    distance: Annotated[float, Meta(description="Metres.")]
    duration: Annotated[float, Meta(description="Seconds.")]
    weight: float
    geometry: str | LineString | UnsetType = UNSET


class Step(Totals, kw_only=True):
    maneuver: Maneuver
    intersections: list[Intersection]
    name: str
    mode: Annotated[str, _one_of(MODES)]
    driving_side: Literal["left", "right"]
    ref: str | UnsetType = UNSET
    destinations: str | UnsetType = UNSET
    exits: str | UnsetType = UNSET
    exit_name: str | UnsetType = UNSET
    pronunciation: str | UnsetType = UNSET
    rotary_name: str | UnsetType = UNSET
    banners: list[Banner] | UnsetType = field(default=UNSET, name="bannerInstructions")
    prompts: list[Prompt] | UnsetType = field(default=UNSET, name="voiceInstructions")


class Annotation(Struct):
    """A value for each segment. `nodes` has one more, and `speed` is in m/s."""

    duration: list[float] | UnsetType = UNSET
    distance: list[float] | UnsetType = UNSET
    speed: list[float] | UnsetType = UNSET
    weight: list[float] | UnsetType = UNSET
    nodes: list[int] | UnsetType = UNSET
    free_duration: list[float] | UnsetType = UNSET
    ways: list[int] | UnsetType = UNSET
    datasources: list[int] | UnsetType = UNSET
    congestion: list[Literal["low", "moderate", "heavy", "severe", "unknown"]] | UnsetType = UNSET
    maxspeed: list[dict[str, int | str | bool]] | UnsetType = UNSET
    metadata: dict[str, list[str]] | UnsetType = UNSET


class Elevation(Struct):
    """Heights at distances from the start, both in metres. An unknown height is null."""

    distance: list[float]
    height: list[float | None]


class TotalsWithHeights(Totals, kw_only=True):
    ascent: Climb | UnsetType = UNSET
    descent: Climb | UnsetType = UNSET
    elevation: Elevation | UnsetType = UNSET


class ViaWaypoint(Struct):
    """Where a leg passes a waypoint. Only Mapbox's and Valhalla's requests get these."""

    waypoint_index: int
    geometry_index: int
    distance_from_start: float


class Leg(TotalsWithHeights, kw_only=True):
    steps: list[Step]
    summary: str
    annotation: Annotation | UnsetType = UNSET
    details: dict[str, list[tuple[int, int, Any]]] | UnsetType = UNSET
    via_waypoints: list[ViaWaypoint] | UnsetType = UNSET
    depart_at: Moment | UnsetType = UNSET
    arrive_at: Moment | UnsetType = UNSET


class Route(TotalsWithHeights, kw_only=True):
    legs: list[Leg]
    weight_name: str
    voice_locale: str | UnsetType = field(default=UNSET, name="voiceLocale")
    voice_units: Literal["metric", "imperial"] | UnsetType = field(default=UNSET, name="voiceUnits")
    depart_at: Moment | UnsetType = UNSET
    arrive_at: Moment | UnsetType = UNSET
    waiting: (
        Annotated[float, Meta(description="Seconds of the duration, at closed roads.")] | UnsetType
    ) = UNSET


class Matching(Route, kw_only=True):
    confidence: Annotated[float, Meta(ge=0, le=1)]


class Search(Struct):
    technique: str
    settled: int
    lookups: int


class Polygon(Struct):
    type: Literal["Polygon"]
    coordinates: list[list[Location]]


class Feature(Struct):
    type: Literal["Feature"]
    properties: dict[str, float | str]
    geometry: Polygon


class Ok(Struct, kw_only=True):
    code: Literal["Ok"]
    warnings: list[str] | UnsetType = UNSET


class RouteAnswer(Ok):
    """The best route through the coordinates, in their order."""

    routes: list[Route]
    waypoints: list[Waypoint] | UnsetType = UNSET
    search: Search | UnsetType = UNSET
    uuid: Annotated[str, Meta(description="For Mapbox's request.")] | UnsetType = UNSET
    id: Annotated[str, Meta(description="That of Valhalla's request.")] | UnsetType = UNSET


class NearestAnswer(Ok):
    """The nearest road segments. For several coordinates, a list of them for each."""

    waypoints: list[NearWaypoint | list[NearWaypoint]] | UnsetType = UNSET


class TableAnswer(Ok):
    """Durations and distances, a row for each source. A cell with no route is null."""

    durations: Cells | UnsetType = UNSET
    distances: Cells | UnsetType = UNSET
    sources: list[Waypoint] | UnsetType = UNSET
    destinations: list[Waypoint] | UnsetType = UNSET
    fallback_speed_cells: list[tuple[int, int]] | UnsetType = UNSET


class MatchAnswer(Ok):
    """The likeliest way that a GPS trace took. A fix that was left out is null."""

    matchings: list[Matching]
    tracepoints: list[Tracepoint | None] | UnsetType = UNSET


class TripAnswer(Ok):
    """The quickest order in which to visit the coordinates."""

    trips: list[Route]
    waypoints: list[TripWaypoint] | UnsetType = UNSET


class IsochroneAnswer(Ok):
    """The areas within some times or distances of a coordinate, as GeoJSON."""

    type: Literal["FeatureCollection"]
    features: list[Feature]
    waypoints: list[Waypoint] | UnsetType = UNSET


class SearchAnswer(Ok):
    """How a technique finds a route: its settled nodes in their order, and its own structure."""

    weight: float
    search: Search
    time_us: float
    forward: list[Location]
    backward: list[Location]
    structure: dict[str, list[list[float]]]


class Status(Struct):
    """The server is up. It listens only once its dataset and its kernels are loaded."""

    status: str


class Info(Struct):
    """What is being served."""

    version: str
    dataset: dict[str, Any]
    cache: dict[str, str | bool]
    traffic: dict[str, str | float | None] | None
    custom_model: dict[str, dict[str, Any]]
    update_refused: bool


class Error(Struct):
    """What is wrong, and how to mend it."""

    code: str
    message: str
    advice: str | UnsetType = UNSET


ANSWER_OF_SERVICE: dict[str, type] = {
    "route": RouteAnswer,
    "nearest": NearestAnswer,
    "table": TableAnswer,
    "match": MatchAnswer,
    "trip": TripAnswer,
    "search": SearchAnswer,
    "isochrone": IsochroneAnswer,
}
