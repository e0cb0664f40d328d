"""What a Router answers with. Coordinates are (longitude, latitude), in degrees."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import F64, I64, Bools

_CONGESTION = np.array(["severe", "heavy", "moderate", "low", "unknown"], object)
_CONGESTION_SHARES = 0.25, 0.5, 0.75, np.inf  # NaN sorts last


class Shown:
    """What can become a data frame, and shows in a notebook as a small map or table."""

    __slots__ = ()

    def to_frame(self, **how: Any) -> Any:
        """Return a GeoDataFrame in EPSG:4326, or a DataFrame. docs/geopandas.md has the columns."""
        from .frames import frame_of

        return frame_of(self, **how)

    def _repr_html_(self) -> str:
        from .display import html_of

        return html_of(self)


@dataclass(slots=True)
class Waypoint(Shown):
    """The place on a road that a point was snapped to."""

    location: tuple[float, float]
    distance_m: float  # from the point that was asked for
    name: str
    nodes: tuple[int, int]  # OpenStreetMap's ids of the segment's ends
    label: Any = field(default=None, repr=False, compare=False)  # of the point that was asked for

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "Point", "coordinates": self.location}


@dataclass(slots=True, eq=False)
class Annotations:
    """One value for each segment of a leg's geometry. The turns between them are not counted."""

    nodes: I64  # OpenStreetMap's ids of the segments' ends: one more than there are segments
    ways: I64
    distance_m: F64
    duration_s: F64
    weight: F64
    is_measured: Bools  # whether the speed comes from measured speeds or from live traffic
    free_duration_s: F64  # without live traffic, and without the hour
    speed_share: F64  # of the free speed, in the traffic and at the hour; or NaN if none is known

    @property
    def congestion(self) -> list[str]:
        """low, moderate, heavy, severe or unknown."""
        return _CONGESTION[np.searchsorted(_CONGESTION_SHARES, self.speed_share, "right")].tolist()

    @property
    def speed_m_per_s(self) -> F64:
        speeds = np.zeros(len(self.ways))
        return np.divide(self.distance_m, self.duration_s, out=speeds, where=self.duration_s > 0)


@dataclass(slots=True, eq=False)
class HeightProfile:
    """A value for each vertex of a line, and for some places inside its long segments."""

    distance_m: F64  # from the line's start
    height_m: F64  # or NaN, where it is unknown
    is_vertex: Bools


@dataclass(slots=True, eq=False)
class Line(Shown):
    """A way over the roads."""

    distance_m: float
    duration_s: float
    weight: float  # what was minimised: the duration or the distance, with penalties
    geometry: F64 = field(repr=False)  # a row of (lon, lat) for each vertex

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        from .heights import coordinates_of

        return {"type": "LineString", "coordinates": coordinates_of(self).tolist()}


@dataclass(slots=True)
class Lane:
    indications: list[str]  # its arrows, in the words of the modifiers; or "none"
    valid: bool  # whether it leads the route's way


@dataclass(slots=True)
class Intersection:
    """The roads that meet at a place, clockwise from north."""

    location: tuple[float, float]
    bearings: list[int]
    is_open: list[bool]  # whether the route could have turned into each
    arrival: int | None  # the road on which it comes
    departure: int | None
    classes: list[str]  # of the road on which it leaves
    lanes: list[Lane] = field(default_factory=list)  # on which it comes, from left to right


@dataclass(slots=True, eq=False)
class Step(Line):
    """A maneuver, and the way from there to the next one. The words are those of the HTTP API."""

    maneuver: str
    modifier: str | None
    name: str
    ref: str
    destinations: str
    exits: str  # the numbers on a motorway exit's sign
    exit: int | None  # which exit of a roundabout to take
    rotary_name: str
    mode: str
    bearing_before: int
    bearing_after: int
    intersections: list[Intersection] = field(repr=False)
    instruction: str = ""  # a sentence, in English unless another language is asked for
    exit_name: str = ""  # of a motorway exit
    pronunciation: str = ""  # of the name
    driving_side: str = "right"
    # If they were asked for, in the form of the HTTP API. They describe the next maneuver.
    banner_instructions: list[dict[str, Any]] = field(default_factory=list, repr=False)
    voice_instructions: list[dict[str, Any]] = field(default_factory=list, repr=False)


class Run(NamedTuple):
    """Segments of a leg's geometry on which the road has one value."""

    first: int
    end: int  # the segment after the last
    value: Any


class ViaPoint(NamedTuple):
    """Where a leg passes a waypoint at which it does not end."""

    waypoint: int  # its number in the route's waypoints
    vertex: int  # of the leg's geometry
    distance_m: float  # from the leg's start


@dataclass(slots=True, eq=False)
class Leg(Line):
    """The part of a route between two waypoints."""

    steps: Sequence[Step] = field(default=(), repr=False)
    summary: str = ""  # its two main roads, if steps were asked for
    annotations: Annotations | None = field(default=None, repr=False)
    details: dict[str, list[Run]] | None = field(default=None, repr=False)
    ascent_m: float | None = field(default=None, repr=False)  # None without heights
    descent_m: float | None = field(default=None, repr=False)
    elevation: HeightProfile | None = field(default=None, repr=False)  # if it was asked for
    via_points: Sequence[ViaPoint] = field(default=(), repr=False)
    depart_at: datetime | None = field(default=None, repr=False)  # if a time was given
    arrive_at: datetime | None = field(default=None, repr=False)


@dataclass(slots=True)
class Search:
    """How much work the technique did."""

    technique: str
    settled: int = 0
    lookups: int = 0  # of a distance table


@dataclass(slots=True, eq=False)
class Route(Line):
    legs: list[Leg] = field(repr=False)
    waypoints: list[Waypoint] = field(repr=False)
    search: Search
    alternatives: list["Route"] = field(default_factory=list, repr=False)
    depart_at: datetime | None = field(default=None, repr=False)  # if a time was given
    arrive_at: datetime | None = field(default=None, repr=False)  # in the local time of its end
    waiting_s: float = field(default=0.0, repr=False)  # of the duration, for roads to open
    ascent_m: float | None = field(default=None, repr=False)  # None without heights
    descent_m: float | None = field(default=None, repr=False)
    elevation: HeightProfile | None = field(default=None, repr=False)  # if it was asked for

    def details_frame(self, name: str) -> Any:
        """Return a GeoDataFrame with a line for each run of one of the `details`."""
        from .details import runs_frame

        return runs_frame(self, name)

    def shares(self, name: str) -> Any:
        """Return a DataFrame with the distance and its share for each value of a detail."""
        from .details import shares_frame

        return shares_frame(self, name)


@dataclass(slots=True, eq=False)
class Table(Shown):
    """[source, destination], with inf where there is no route. What was not asked for is None."""

    durations_s: F64 | None
    distances_m: F64 | None
    sources: list[Waypoint] = field(repr=False)
    destinations: list[Waypoint] = field(repr=False)
    is_estimated: Bools | None = field(repr=False)  # by `fallback_speed`
    technique: str
    labels: Any = field(default=None, repr=False)  # of the rows, and of the columns


@dataclass(slots=True, eq=False)
class Costs(Shown):
    """One value for each pair: inf where there is no route, NaN where a point has no road."""

    weights: F64
    durations_s: F64 | None
    distances_m: F64 | None
    snap_distances_m: F64  # [pair, 2]: from the origin and from the destination to their roads
    labels: Any = field(default=None, repr=False)  # of the origins, and of the destinations


@dataclass(slots=True, eq=False)
class Closest(Shown):
    """[origin, rank], the quickest first. Where fewer can be reached, there are -1 and inf."""

    destinations: I64  # their numbers
    durations_s: F64
    distances_m: F64
    labels: Any = field(repr=False)  # of the origins, and of the destinations
    locations: tuple[F64, F64] = field(repr=False)


@dataclass(slots=True, eq=False)
class Accessibility(Shown):
    opportunities: F64  # of each origin, or NaN if it has no road
    labels: Any = field(repr=False)
    locations: F64 = field(repr=False)


@dataclass(slots=True, eq=False)
class Trip(Shown):
    route: Route  # its waypoints come in the order of the visits
    order: list[int]  # the numbers of the points, in that order


@dataclass(slots=True, eq=False)
class Matching(Shown):
    """An unbroken part of a trace."""

    route: Route  # it has a waypoint for each of `fixes`
    fixes: list[int]  # the numbers of the points that it explains
    stops: list[int]  # those of them at which a leg starts or ends
    doubts: list[int]  # for each of `fixes`, how many other roads were nearly as likely
    confidence: float  # from 0 to 1


@dataclass(slots=True, eq=False)
class Isochrone(Shown):
    minutes: float | None  # None for an area by distance
    rings: list[F64] = field(repr=False)  # the outline, and then the holes
    waypoint: Waypoint
    depart_at: datetime | None = None  # if a time was given
    arrive_at: datetime | None = None
    meters: float | None = None  # None for an area by time

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "Polygon", "coordinates": [ring.tolist() for ring in self.rings]}


@dataclass(slots=True, eq=False)
class SearchSpace:
    """Coordinates are rows of (lon, lat), at the middle of a road."""

    weight: float
    search: Search
    time_us: float  # of the searches with their paths, when they are run again
    forward: F64 = field(repr=False)  # the settled nodes, in their order
    backward: F64 = field(repr=False)
    # What the technique has of: landmarks, transit_nodes, access_nodes, hubs, and cells. The rows
    # of the last are nodes, with their cell's number as a third column.
    structure: dict[str, F64] = field(repr=False)


@dataclass(slots=True)
class GraphRoute:
    """A shortest path in a plain graph, in its own weights and ids."""

    distance: float
    nodes: list[int | str] = field(repr=False)
    search: Search


class Waypoints(list[Waypoint], Shown):
    """For each point in turn, the nearest first."""


class Isochrones(list[Isochrone], Shown):
    """For each point in turn, one for each of the times or distances."""


class Matchings(list[Matching], Shown):
    pass


class Routes(list[Route | None], Shown):
    """One for each pair, or None where there is no route."""

    labels: Any  # of the origins, and of the destinations
