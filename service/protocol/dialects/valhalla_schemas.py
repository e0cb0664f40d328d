"""The part of Valhalla's request that we serve. Any other field is refused by its name."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Units = Literal["kilometers", "km", "miles", "mi"]
Preference = Annotated[float, Meta(description="0 excludes such roads, and 0.5 is neutral.")]
Metres = Annotated[float, Meta(ge=0)]


class Strict(Struct, forbid_unknown_fields=True, kw_only=True):
    pass


class ValhallaLocation(Strict):
    lat: float
    lon: float
    type: Literal["break", "via", "through", "break_through"] = "break"
    heading: Annotated[float, Meta(ge=0, le=360)] | None = None
    heading_tolerance: Annotated[float, Meta(ge=0, le=180)] = 60
    search_cutoff: Annotated[Metres, Meta(description="The farthest it may be moved.")] | None = (
        None
    )
    preferred_side: Literal["same", "opposite", "either"] = "either"
    name: str = ""
    radius: Annotated[Metres, Meta(description="The nearest road is taken in any case.")] = 0
    street_side_tolerance: Annotated[Metres, Meta(description="Has no effect.")] = 5


class ValhallaCostingOptions(Strict):
    """Sizes are in metres and tonnes, and speeds in km/h."""

    exclude_tolls: bool = False
    exclude_highways: bool = False
    exclude_ferries: bool = False
    exclude_tunnels: bool = False
    use_tolls: Preference = 0.5
    use_highways: Preference = 0.5
    use_ferry: Preference = 0.5
    height: float | None = None
    width: float | None = None
    length: float | None = None
    weight: float | None = None
    axle_load: float | None = None
    hazmat: bool | None = None
    walking_speed: float | None = None
    cycling_speed: float | None = None
    shortest: bool = False
    bicycle_type: Annotated[str, Meta(description="Hybrid, City, Road or Mountain.")] | None = None
    type: Literal["foot", "wheelchair"] | None = None


class ValhallaDateTime(Strict):
    """The type 0 departs now, 1 departs at the value, and 2 arrives by it."""

    type: Literal[0, 1, 2]
    value: str = ""


class ValhallaFilters(Strict):
    action: Literal["include", "exclude"]
    attributes: list[str]


class ValhallaDirectionsOptions(Strict, kw_only=True):
    language: str | None = None
    units: Units | None = None


class ValhallaRequest(ValhallaDirectionsOptions, kw_only=True):
    """A route, asked for as Ferrostar's Valhalla adapter does."""

    locations: list[ValhallaLocation]
    costing: Annotated[str, Meta(description="auto, bicycle, pedestrian, or a profile's name.")]
    format: Literal["osrm"]
    costing_options: dict[str, ValhallaCostingOptions] = {}
    date_time: ValhallaDateTime | None = None
    exclude_polygons: list[list[tuple[float, float]]] = []
    alternates: Annotated[int, Meta(ge=0)] = 0
    filters: ValhallaFilters | None = None
    shape_format: Literal["polyline6", "polyline5", "geojson"] = "polyline6"
    directions_type: Literal["instructions", "maneuvers", "none"] = "instructions"
    directions_options: ValhallaDirectionsOptions | None = None
    banner_instructions: bool = False
    voice_instructions: bool = False
    roundabout_exits: bool = True
    turn_lanes: Annotated[bool, Meta(description="Lanes are given in any case.")] = True
    id: str | None = None
