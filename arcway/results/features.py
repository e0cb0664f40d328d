"""Each result as rows: named columns, and a GeoJSON geometry for each. Frames and files use it."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from arcway.base.errors import InvalidValueError

from . import model as results
from .distances import distance_columns
from .heights import climb_columns, coordinates_of, profile_points
from .model import Line, Route, Waypoint

Geometry = dict[str, Any] | None
_OF_STEPS = "instruction", "maneuver", "modifier", "name", "ref", "mode", "duration_s", "distance_m"
_TOTALS = "duration_s", "distance_m"


class Features(NamedTuple):
    columns: dict[str, Any]
    geometries: Sequence[Geometry] | None = None
    labels: Any = None  # of the rows, if they stand for the user's own


@functools.singledispatch
def features_of(result: Any, *arguments: Any, **how: Any) -> Features:
    raise NotImplementedError(type(result))


def _fields(items: Sequence[Any], names: Sequence[str]) -> dict[str, Any]:
    return {name: [getattr(item, name) for item in items] for name in names}


def _totals(lines: Sequence[Line], *others: str) -> dict[str, Any]:
    return _fields(lines, (*_TOTALS, *others)) | climb_columns(lines)


def _lines(items: Sequence[Line | None]) -> list[Geometry]:
    return [
        {"type": "LineString", "coordinates": coordinates_of(item)} if item else None
        for item in items
    ]


def _points(lonlat: Any) -> list[Geometry]:
    return [
        {"type": "Point", "coordinates": point} if point[0] == point[0] else None
        for point in lonlat
    ]


def _straight_lines(starts: Any, ends: Any) -> list[Geometry]:
    pairs = np.stack([starts, ends], axis=1)
    return [
        None if np.isnan(pair).any() else {"type": "LineString", "coordinates": pair}
        for pair in pairs
    ]


def _labels(waypoints: Sequence[Waypoint]) -> list[Any]:
    return [
        place if waypoint.label is None else waypoint.label
        for place, waypoint in enumerate(waypoints)
    ]


@features_of.register
def _(line: Line) -> Features:
    return Features(_totals([line]), _lines([line]))


@features_of.register
def _(route: Route, rows: str = "legs") -> Features:
    legs, times = route.legs, ("depart_at", "arrive_at") if route.depart_at else ()
    if rows == "routes":
        routes = [route, *route.alternatives]
        return Features(_totals(routes, "weight", *times), _lines(routes))
    if rows == "legs":
        # A leg ends at the next waypoint that lies where its line does.
        labels, places = _labels(route.waypoints), enumerate(route.waypoints[1:], 1)
        stops = [0, *(next(p for p, waypoint in places if _is_end(waypoint, leg)) for leg in legs)]
        ends = [labels[stop] for stop in stops]
        columns = {"origin": ends[:-1], "destination": ends[1:]}
        return Features(columns | _totals(legs, "weight", *times), _lines(legs))
    if rows == "steps" and legs[0].steps:
        steps = [step for leg in legs for step in leg.steps]
        number = [place for place, leg in enumerate(legs) for _ in leg.steps]
        return Features({"leg": number} | _fields(steps, _OF_STEPS), _lines(steps))
    if rows == "segments" and legs[0].annotations:
        return _segments(legs)
    if rows == "elevation" and route.elevation:
        return _height_profiles([route])
    raise InvalidValueError(
        f"This route has no rows {rows!r}. It has 'legs' and 'routes', with steps=True also "
        "'steps', with annotations=True 'segments', and with elevation=True 'elevation'."
    )


def _is_end(waypoint: Waypoint, leg: Line) -> bool:
    return bool(np.abs(leg.geometry[-1] - waypoint.location).max() < 1e-6)


def _segments(legs: list[results.Leg]) -> Features:
    parts = [leg.annotations for leg in legs if leg.annotations]
    columns = {
        "leg": [np.full(len(part.ways), place) for place, part in enumerate(parts)],
        "u": [part.nodes[:-1] for part in parts],
        "v": [part.nodes[1:] for part in parts],
        "way": [part.ways for part in parts],
        **_fields(parts, (*_TOTALS, "free_duration_s")),
    }
    lines = (_straight_lines(leg.geometry[:-1], leg.geometry[1:]) for leg in legs)
    joined = {name: np.concatenate(arrays) for name, arrays in columns.items()}
    return Features(joined, list(itertools.chain(*lines)))


def _height_profiles(routes: list[Route], number_column: str = "") -> Features:
    profiles = [route.elevation for route in routes if route.elevation]
    points = np.concatenate(list(map(profile_points, routes)))
    numbers = np.arange(len(routes)).repeat([len(profile.height_m) for profile in profiles])
    columns: dict[str, Any] = {number_column: numbers} if number_column else {}
    columns["distance_m"] = np.concatenate([profile.distance_m for profile in profiles]).round(2)
    columns["height_m"] = points[:, 2]
    return Features(columns, _points(point[~np.isnan(point)] for point in points))


@features_of.register
def _(trip: results.Trip, rows: str = "legs") -> Features:
    return features_of(trip.route, rows)


@features_of.register
def _(routes: results.Routes) -> Features:
    origins, destinations = routes.labels
    totals: dict[str, Any] = {
        n: [getattr(route, n) if route else np.nan for route in routes] for n in _TOTALS
    }
    totals |= climb_columns(routes) | distance_columns(routes)
    return Features(
        {"origin": origins, "destination": destinations} | totals, _lines(routes), origins
    )


@features_of.register
def _(matchings: results.Matchings, rows: str = "matchings") -> Features:
    routes = [matching.route for matching in matchings]
    if rows == "fixes":
        fixes = results.Waypoints(waypoint for route in routes for waypoint in route.waypoints)
        number = [place for place, matching in enumerate(matchings) for _ in matching.fixes]
        features = features_of(fixes)
        return features._replace(columns={"matching": number} | features.columns)
    if rows == "segments" and routes[0].legs[0].annotations:
        return _segments([leg for route in routes for leg in route.legs])
    if rows == "elevation" and routes[0].elevation:
        return _height_profiles(routes, number_column="matching")
    if rows != "matchings":
        raise InvalidValueError(
            f"A match has no rows {rows!r}. It has 'matchings' and 'fixes', with "
            "annotations=True 'segments', and with elevation=True 'elevation'."
        )
    ends = {
        name: [route.waypoints[end].label for route in routes]
        for name, end in (("first_fix", 0), ("last_fix", -1))
    }
    return Features(ends | _fields(matchings, ["confidence"]) | _totals(routes), _lines(routes))


@features_of.register
def _(waypoints: results.Waypoints) -> Features:
    columns = _fields(waypoints, ("name", "distance_m"))
    columns |= {
        name: [waypoint.nodes[end] for waypoint in waypoints] for end, name in enumerate("uv")
    }
    return Features(
        columns, _points(waypoint.location for waypoint in waypoints), _labels(waypoints)
    )


@features_of.register
def _(areas: results.Isochrones) -> Features:
    shapes: list[Geometry] = [{"type": "Polygon", "coordinates": area.rings} for area in areas]
    units = [unit for unit in ("minutes", "meters") if any(getattr(area, unit) for area in areas)]
    return Features(
        _fields(areas, units or ["minutes"]), shapes, [area.waypoint.label for area in areas]
    )


for _one, _many in (
    (Waypoint, results.Waypoints),
    (results.Isochrone, results.Isochrones),
    (results.Matching, results.Matchings),
):
    features_of.register(_one, lambda result, many=_many, **how: features_of(many([result]), **how))


@features_of.register
def _(table: results.Table, geometry: bool = False, most: int | None = None) -> Features:
    width = len(table.destinations)
    rows, places = np.divmod(np.arange(min(len(table.sources) * width, most or np.inf)), width)
    columns = {"origin": table.labels[0][rows], "destination": table.labels[1][places]}
    for name, values in zip(_TOTALS, (table.durations_s, table.distances_m), strict=True):
        columns |= {} if values is None else {name: values[rows, places]}
    if not geometry:
        return Features(columns)
    starts, ends = (
        np.array([w.location for w in waypoints])
        for waypoints in (table.sources, table.destinations)
    )
    return Features(columns, _straight_lines(starts[rows], ends[places]))


@features_of.register
def _(closest: results.Closest, geometry: bool = False) -> Features:
    rows, ranks = np.nonzero(closest.destinations >= 0)
    places, (starts, ends) = closest.destinations[rows, ranks], closest.locations
    columns = {
        "origin": closest.labels[0][rows],
        "destination": closest.labels[1][places],
        "duration_s": closest.durations_s[rows, ranks],
        "distance_m": closest.distances_m[rows, ranks],
    }
    return Features(columns, _straight_lines(starts[rows], ends[places]) if geometry else None)


@features_of.register
def _(costs: results.Costs) -> Features:
    origins, destinations = costs.labels
    values = {
        "duration_s": costs.durations_s,
        "distance_m": costs.distances_m,
        "weight": costs.weights,
    }
    given = {name: column for name, column in values.items() if column is not None}
    return Features({"origin": origins, "destination": destinations} | given, labels=origins)


@features_of.register
def _(found: results.Accessibility) -> Features:
    return Features(
        {"opportunities": found.opportunities}, _points(found.locations.tolist()), found.labels
    )
