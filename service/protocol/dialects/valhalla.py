"""Valhalla's request with `format=osrm`, which Ferrostar's bundled adapter sends."""

import urllib.parse

import msgspec

from arcway.base.errors import QueryError

from ..errors import ProtocolError, quoted
from ..messages import Request
from ..query import Dialect, Query, read_body
from .translation import Json, profile_named, route_query
from .valhalla_schemas import (
    ValhallaCostingOptions,
    ValhallaDateTime,
    ValhallaFilters,
    ValhallaLocation,
    ValhallaRequest,
)

PATH = "/route"

_PROFILES = {"auto": "car", "bicycle": "bike", "pedestrian": "foot"}
_APPROACHES = {"same": "curb", "opposite": "opposite", "either": None}
_VOICE_UNITS = {"kilometers": "metric", "km": "metric", "miles": "imperial", "mi": "imperial"}
_ANNOTATIONS = {
    "shape_attributes.length": "distance",
    "shape_attributes.time": "duration",
    "shape_attributes.speed": "speed",
    "shape_attributes.speed_limit": "maxspeed",
}
_SIZES = "height", "width", "length", "weight", "axle_load", "hazmat"
_BICYCLE_MODELS = {"hybrid": None, "city": None, "road": "road_bike", "mountain": "mountain_bike"}
_MODE_OF_OPTION = {
    "walking_speed": "foot",
    "type": "foot",
    "cycling_speed": "bike",
    "bicycle_type": "bike",
}
_LONGEST_FAULT = 200


def read_request(request: Request, modes: dict[str, str], most_depth: int) -> Query:
    asked = _decoded(request, most_depth)
    profile = profile_named(asked.costing, _PROFILES, modes)
    costing = asked.costing_options.get(asked.costing, ValhallaCostingOptions())
    wording = asked.directions_options or asked
    options = {
        **_location_options(asked.locations),
        **_costing_options(costing, modes[profile]),
        **_time_options(asked.date_time),
        "avoid": _polygons(asked.exclude_polygons),
        "alternatives": asked.alternates,
        "overview": "full",
        "geometries": asked.shape_format.removesuffix("5"),
        "annotations": _annotations(asked.filters),
        "steps": asked.directions_type != "none",
        "instructions": asked.directions_type == "instructions",
        "banner_instructions": asked.banner_instructions,
        "voice_instructions": asked.voice_instructions,
        "roundabout_exits": asked.roundabout_exits,
        "language": asked.language or wording.language,
        "voice_units": _VOICE_UNITS.get(asked.units or wording.units or ""),
    }
    points = [(location.lon, location.lat) for location in asked.locations]
    names = {index: place.name for index, place in enumerate(asked.locations) if place.name}
    return route_query(profile, points, options, Dialect(names, request_id=asked.id))


def _decoded(request: Request, most_depth: int) -> ValhallaRequest:
    in_url = dict(urllib.parse.parse_qsl(request.query_string.decode(errors="replace")))
    if not (body := request.body or in_url.pop("json", "").encode()):
        raise ProtocolError(
            "InvalidUrl",
            "/route alone takes Valhalla's request, in a POST. "
            "Or try GET /route/v1/car/{lon},{lat};{lon},{lat}",
        )
    if others := in_url.keys() - {"api_key", "access_token"}:
        raise QueryError(f"Give {quoted(min(others))} in the JSON, and only the key in the URL.")
    content = read_body(body, most_depth)
    if content.get("format") != "osrm":
        raise QueryError('Of Valhalla\'s formats, only "format": "osrm" is supported.')
    if isinstance(options := content.get("costing_options"), dict):
        # An app may send options for each of its costings. Only the chosen one's count.
        chosen = {name: value for name, value in options.items() if name == content.get("costing")}
        content["costing_options"] = chosen
    try:
        # Valhalla also reads numbers and switches that come as strings.
        return msgspec.convert(content, ValhallaRequest, strict=False)
    except msgspec.ValidationError as error:
        fault = str(error).replace("Object contains unknown field", "We do not support")
        fault = fault.replace("[...]", "")
        raise QueryError(
            f"{fault[:_LONGEST_FAULT]}. /openapi.json lists what Valhalla's request may hold here."
        ) from error


def _location_options(locations: list[ValhallaLocation]) -> Json:
    if len(locations) < 2:
        raise QueryError("A route needs two locations or more.")
    goes_on = {location.type.endswith("through") for location in locations[1:-1]}
    if len(goes_on) > 1:
        raise QueryError(
            "The types through and break_through cannot be mixed with break and via between the "
            "ends of a route. Allow turning round at all of those locations, or at none."
        )
    last = len(locations) - 1
    stops = [i for i, at in enumerate(locations) if i in (0, last) or at.type.startswith("break")]
    for_each: Json = {
        "bearings": [
            None if at.heading is None else [at.heading, at.heading_tolerance] for at in locations
        ],
        "radiuses": [at.search_cutoff for at in locations],
        "approaches": [_APPROACHES[at.preferred_side] for at in locations],
    }
    options: Json = {name: row for name, row in for_each.items() if row != [None] * len(row)}
    return options | {"waypoints": stops, "continue_straight": True in goes_on}


def _costing_options(costing: ValhallaCostingOptions, mode: str) -> Json:
    for name, its_mode in _MODE_OF_OPTION.items():
        if getattr(costing, name) is not None and mode != its_mode:
            raise QueryError(f"The costing option {name} is only for going by {its_mode}.")
    is_excluded = {
        "toll": _is_shunned("use_tolls", costing.use_tolls) or costing.exclude_tolls,
        "motorway": _is_shunned("use_highways", costing.use_highways) or costing.exclude_highways,
        "ferry": _is_shunned("use_ferry", costing.use_ferry) or costing.exclude_ferries,
        "tunnel": costing.exclude_tunnels,
    }
    return {
        **{name: getattr(costing, name) for name in _SIZES},
        "exclude": [name for name in is_excluded if is_excluded[name]],
        "pace_kmh": costing.walking_speed if mode == "foot" else costing.cycling_speed,
        "custom_model": _model(costing),
    }


def _is_shunned(name: str, preference: float) -> bool:
    is_neutral = preference == 0.5 or (name, preference) == ("use_highways", 1)  # a past default
    if preference and not is_neutral:
        raise QueryError(
            f"The costing option {name}={preference:g} is not supported. "
            "Give 0 to exclude such roads, or leave it out."
        )
    return not preference


def _model(costing: ValhallaCostingOptions) -> str | None:
    bicycle = (costing.bicycle_type or "hybrid").lower()
    if bicycle not in _BICYCLE_MODELS:
        raise QueryError(
            f"The bicycle_type {quoted(costing.bicycle_type)} is not supported. "
            "Give Hybrid, City, Road or Mountain."
        )
    model = "wheelchair" if costing.type == "wheelchair" else _BICYCLE_MODELS[bicycle]
    if model and costing.shortest:
        raise QueryError("The costing option shortest cannot go with this type. Leave one out.")
    return "shortest" if costing.shortest else model


def _time_options(date_time: ValhallaDateTime | None) -> Json:
    if date_time is None:
        return {}
    if date_time.type == 0:
        return {"depart_at": "now"}
    if not date_time.value:
        raise QueryError("This type of date_time needs a value, such as 2026-03-02T08:15.")
    return {"depart_at" if date_time.type == 1 else "arrive_by": date_time.value}


def _polygons(rings: list[list[tuple[float, float]]]) -> Json | None:
    polygons = [[[list(corner) for corner in ring]] for ring in rings]
    return {"type": "MultiPolygon", "coordinates": polygons} if polygons else None


def _annotations(filters: ValhallaFilters | None) -> list[str]:
    if filters is None or filters.action == "exclude":
        return []
    if others := set(filters.attributes) - _ANNOTATIONS.keys():
        raise QueryError(
            f"The attribute {quoted(min(others))} is not supported. "
            f"The filters may include: {', '.join(_ANNOTATIONS)}."
        )
    return [ours for theirs, ours in _ANNOTATIONS.items() if theirs in filters.attributes]
