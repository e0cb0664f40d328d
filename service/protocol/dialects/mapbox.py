"""Mapbox's Directions API, which MapLibre Navigation speaks."""

import re
import urllib.parse

from arcway.base.errors import QueryError, suggest

from ..errors import ProtocolError, quoted
from ..messages import Request
from ..options import OPTIONS_OF_SERVICE, Option
from ..query import Dialect, Query, read_points
from ..values import IGNORED, NUMBER, SWITCH, Kind, list_of, one_of
from .translation import Json, profile_named, route_query

PREFIX = "/directions/"
PROFILES = {"driving": "car", "driving-traffic": "car", "cycling": "bike", "walking": "foot"}

_PATH = re.compile(r"/directions/v5/[^/]+/([^/]+?)(?:/([^/]*?))?(?:\.json)?")
_KMH_PER_M_PER_S = 3.6
_MOST_ALTERNATIVES = 2
_ANNOTATIONS = "distance", "duration", "speed", "congestion", "maxspeed"
_AS_IN_ROUTE = (
    *("approaches", "bearings", "radiuses", "waypoints", "continue_straight", "exclude"),
    *("depart_at", "arrive_by", "geometries", "overview", "steps"),
    *("banner_instructions", "voice_instructions", "roundabout_exits"),
)
# We lack these. Clients also send them with a value that asks for nothing, which is accepted.
_IDLE_VALUES = {
    "alley_bias": r"-?0(\.0*)?",
    "walkway_bias": r"-?0(\.0*)?",
    "avoid_maneuver_radius": r"0(\.0*)?",
    "include": "",
    "layers": r";*",
    "waypoint_targets": r";*",
    "snapping_include_closures": r"(false|;)*",
    "snapping_include_static_closures": r"(false|;)*",
    "compute_toll_cost": "false",
    "metadata": "false",
    "waypoints_per_route": "false",
}
_TEXT = Kind(str, {"type": "string"})

PARAMETERS = {
    **{name: OPTIONS_OF_SERVICE["route"][name] for name in _AS_IN_ROUTE},
    "access_token": Option(IGNORED, "The API key. It belongs in the URL, also of a POST."),
    "alternatives": Option(SWITCH, "Seek up to two other routes between two points."),
    "annotations": Option(list_of(one_of(*_ANNOTATIONS), ","), "Values for each segment."),
    "language": Option(_TEXT, "Of the instructions. One that is missing gives English."),
    "voice_units": Option(
        one_of("imperial", "metric", british_imperial="imperial"), "By default, imperial."
    ),
    "waypoint_names": Option(list_of(_TEXT, ";"), "Names for the answer's waypoints."),
    "walking_speed": Option(NUMBER, "In m/s."),
    "max_height": Option(NUMBER, "Of the vehicle, in metres."),
    "max_width": Option(NUMBER, "Of the vehicle, in metres."),
    "max_weight": Option(NUMBER, "Of the vehicle, in tonnes."),
    "enable_refresh": Option(SWITCH, "Has no effect: ask for the route again instead."),
}


def read_request(request: Request, modes: dict[str, str], most_alternatives: int) -> Query:
    path = request.target.partition("?")[0]
    if not (match := _PATH.fullmatch(path)):
        raise ProtocolError(
            "InvalidUrl",
            f"Cannot read the URL {quoted(path)}. "
            "Its form is /directions/v5/{user}/{profile}/{lon},{lat};{lon},{lat}",
        )
    name, places = match.groups("")
    given = _read_form(request.query_string) | _read_form(request.body or b"")
    if ("coordinates" in given) == bool(places):
        raise QueryError("Give the coordinates once: in the path, or in a form-encoded body.")
    points = read_points(places or given.pop("coordinates"))
    profile, values = profile_named(name, PROFILES, modes), _read_parameters(given)
    if "walking_speed" in values and modes[profile] != "foot":
        raise QueryError("The parameter walking_speed needs the profile walking.")
    options: Json = {key: given.get(key) for key in (*_AS_IN_ROUTE, "annotations", "language")}
    options |= {
        "roundabout_exits": values.get("roundabout_exits", False),
        "instructions": values.get("steps"),
        "voice_units": values.get("voice_units", "imperial"),
        "traffic": name != "driving",
        "height": values.get("max_height"),
        "width": values.get("max_width"),
        "weight": values.get("max_weight"),
    }
    if values.get("alternatives"):
        options["alternatives"] = min(_MOST_ALTERNATIVES, most_alternatives)
    if "walking_speed" in values:
        options["pace_kmh"] = round(values["walking_speed"] * _KMH_PER_M_PER_S, 3)
    dialect = Dialect(_names_of_points(values, len(points)), has_uuid=True)
    return route_query(profile, points, options, dialect)


def _read_form(encoded: bytes) -> dict[str, str]:
    """Split before decoding, as a waypoint's name may hold an "&". Empty values are dropped."""
    if encoded.lstrip().startswith(b"{"):
        raise QueryError("Send the parameters form-encoded, and not as JSON.")
    return dict(urllib.parse.parse_qsl(encoded.decode(errors="replace")))


def _read_parameters(given: dict[str, str]) -> Json:
    values: Json = {}
    for name, text in given.items():
        if name in PARAMETERS:
            try:
                values[name] = PARAMETERS[name].take(text)
            except ValueError as error:
                raise QueryError(f"Cannot take {name}={quoted(text)}: {error}") from error
        elif name in _IDLE_VALUES:
            if not re.fullmatch(_IDLE_VALUES[name], text):
                raise QueryError(f"The parameter {name} is not supported. Leave it out.")
        elif name != "api_key":
            advice = suggest(name[:40], PARAMETERS)
            raise QueryError(f"The parameter {quoted(name)} is not supported. {advice}")
    return values


def _names_of_points(values: Json, count: int) -> dict[int, str]:
    """Android's client names the points at which a leg ends, and that of iOS all points."""
    names = values.get("waypoint_names", [])
    named = range(count) if len(names) == count else values.get("waypoints", range(count))
    if len(names) > len(named):
        raise QueryError(f"There are {len(names)} waypoint_names. Give one for each waypoint.")
    return {index: name for index, name in zip(named, names, strict=False) if name}
