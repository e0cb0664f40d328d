"""The protocol's objects, made from the library's results."""

from collections.abc import Callable, Iterable
from math import floor, trunc
from typing import Any

from arcway.base import polyline
from arcway.base.arrays import F64
from arcway.base.json_text import HALF, json_array
from arcway.costing.models.catalog import SPEED_LIMIT
from arcway.queries.guidance.steps import Steps
from arcway.queries.route.overview import simplified
from arcway.results import Annotations, Isochrone, Leg, Line, Route, Waypoint
from arcway.results.heights import coordinates_of

from .steps import steps_json

Json = dict[str, Any]


def waypoint_json(waypoint: Waypoint, options: Json, found: Json) -> Json:
    """Complete `found`."""
    lon, lat = waypoint.location
    if options["generate_hints"]:
        found["hint"] = ""
    found["location"] = (
        trunc(lon * 1e6 + (HALF if lon > 0 else -HALF)) / 1e6,
        trunc(lat * 1e6 + (HALF if lat > 0 else -HALF)) / 1e6,
    )
    found["name"] = waypoint.name
    found["distance"] = floor(waypoint.distance_m * 100 + HALF) / 100
    return found


def visit_json(waypoint: Waypoint, index: int | None, options: Json, found: Json) -> Json:
    """A waypoint of a trip or a match. Some clients read its keys by their order."""
    found["waypoint_index"] = index
    found["distance"] = found["name"] = found["location"] = None
    return waypoint_json(waypoint, options, found)


def add_waypoints(answer: Json, key: str, waypoints: Iterable[Waypoint], options: Json) -> None:
    if not options["skip_waypoints"]:
        answer[key] = [waypoint_json(waypoint, options, {}) for waypoint in waypoints]


def route_json(route: Route, weight_name: str, options: Json) -> Json:
    legs, stops = [], [0]
    for leg in route.legs:
        legs.append(_leg_json(leg, options))
        stops.append(stops[-1] + len(leg.geometry) - 1)
    found: Json = {"legs": legs, "weight_name": weight_name}
    if options["overview"] == "simplified":
        found["geometry"] = geometry_json(simplified(_line(route, options), stops), options)
    elif options["overview"] == "full":
        found["geometry"] = geometry_json(_line(route, options), options)
    found["weight"], found["duration"], found["distance"] = _totals(route)
    if route.ascent_m is not None or route.elevation:
        found |= _heights_json(route)
    if options["voice_instructions"] and type(steps := route.legs[0].steps) is Steps:
        found["voiceLocale"], found["voiceUnits"] = _voice_locale(steps, options), steps.voice_units
    if route.depart_at:
        found |= times_json(route) | {"waiting": round(route.waiting_s, 1)}
    return found


def _voice_locale(steps: Steps, options: Json) -> str:
    """Keep the region that was asked for, by which a phone chooses its voice."""
    return str(options["language"]).replace("_", "-") if steps.speech.language else "en"


def times_json(result: Route | Leg | Isochrone) -> Json:
    times = {"depart_at": result.depart_at, "arrive_at": result.arrive_at}
    return {name: at.isoformat(timespec="seconds") for name, at in times.items() if at}


def geometry_json(line: F64, options: Json) -> str | Json:
    if options["geometries"] == "geojson":
        return {"coordinates": json_array(line, 6), "type": "LineString"}
    return polyline.encode(line, 6 if options["geometries"] == "polyline6" else 5)


def _line(line: Leg | Route, options: Json) -> F64:
    has_heights = line.elevation and options["geometries"] == "geojson"
    return coordinates_of(line) if has_heights else line.geometry


def _heights_json(line: Leg | Route) -> Json:
    climbs = {"ascent": line.ascent_m, "descent": line.descent_m}
    found: Json = {name: floor(m * 10 + HALF) / 10 for name, m in climbs.items() if m is not None}
    if line.elevation:
        found["elevation"] = {
            "distance": json_array(line.elevation.distance_m, 1),
            "height": json_array(line.elevation.height_m, 1),
        }
    return found


def _totals(line: Line) -> tuple[float, float, float]:
    """Round as the arrays are rounded, which is also quicker than `round`."""
    return (
        floor(line.weight * 10 + HALF) / 10,
        floor(line.duration_s * 10 + HALF) / 10,
        floor(line.distance_m * 10 + HALF) / 10,
    )


def _leg_json(leg: Leg, options: Json) -> Json:
    weight, duration_s, distance_m = _totals(leg)
    steps: Any = ()
    if type(leg.steps) is Steps:
        steps = steps_json(leg.steps, options["geometries"], options["instructions"])
    found: Json = {
        "steps": steps,
        "weight": weight,
        "summary": leg.summary,
        "duration": duration_s,
        "distance": distance_m,
    }
    if leg.ascent_m is not None or leg.elevation:
        found |= _heights_json(leg)
    if leg.depart_at:
        found |= times_json(leg)
    if options["overview"] == "by_legs":
        found["geometry"] = geometry_json(_line(leg, options), options)
    if leg.annotations is not None:
        found["annotation"] = _annotation_json(leg, leg.annotations, options["annotations"])
    if leg.details and options["details"]:
        found["details"] = {name: leg.details[name.strip()] for name in options["details"]}
    return found


def _limits_json(leg: Leg) -> list[Json]:
    assert leg.details
    limits: list[Json] = []
    for first, end, text in leg.details[SPEED_LIMIT]:
        speed, _, unit = text.partition(" ")
        limit = {"speed": int(speed), "unit": unit} if unit else {text or "unknown": True}
        limits += [limit] * (end - first)
    return limits


def _annotation_json(leg: Leg, segments: Annotations, names: list[str]) -> Json:
    writers: dict[str, Callable[[], Any]] = {
        "duration": lambda: json_array(segments.duration_s, 2),
        "distance": lambda: json_array(segments.distance_m, 2),
        "speed": lambda: json_array(segments.speed_m_per_s, 1),
        "weight": lambda: json_array(segments.weight, 2),
        "nodes": lambda: segments.nodes.tolist(),
        "datasources": lambda: segments.is_measured.astype(int).tolist(),
        "free_duration": lambda: json_array(segments.free_duration_s, 2),
        "congestion": lambda: segments.congestion,
        "ways": lambda: segments.ways.tolist(),
        "maxspeed": lambda: _limits_json(leg),
    }
    found: Json = {name: writers[name]() for name in names}
    if "datasources" in names:
        found["metadata"] = {"datasource_names": ["profile", "speeds"]}
    return found
