"""What closed roads, a vehicle's size and the hour add to a query, in the library."""

import contextlib
from collections.abc import Callable

import numpy as np

import arcway
from arcway.base.notices import with_warnings
from arcway.costing.recurrence import USES_TO_RECUR, wait_for_background
from arcway.roads.geodesy import degrees_per_m

from .rivals import Arcway
from .scale import tiled_porto
from .serving import seconds_of, spread
from .setting import NIGHT, RUSH_HOUR, Setting, random_points, report

OptionsFor = Callable[[arcway.Route], dict]

_ROUTES, _SQUARE_M = 200, 500
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * _SQUARE_M / 2
_FOR_ONE_ROUTE: dict[str, OptionsFor] = {
    "avoid": lambda route: {"avoid": _square_on(route)},
    "closed_ways": lambda route: {"closed_ways": [int(_middle(route.legs[0].annotations.ways))]},
}
_RECURRING: dict[str, OptionsFor] = {
    "exclude=motorway": lambda _: {"exclude": "motorway"},
    "a truck's size": lambda _: {"height": 4, "weight": 40, "width": 2.55},
}
_BY_THE_CLOCK: dict[str, OptionsFor] = {
    "depart_at, night": lambda _: {"depart_at": NIGHT},
    "depart_at, rush hour": lambda _: {"depart_at": RUSH_HOUR},
}


def run(setting: Setting) -> None:
    for source in (setting.maps / "porto.osm.pbf", tiled_porto(setting)):
        name, ours = source.name.partition(".")[0], setting.with_typical_speeds(source)
        router, forgetful = (arcway.Router(ours.folder, metric_cache_bytes=n) for n in (0, 1))
        routes = [router.route(pair, annotations=True) for pair in random_points(ours, _ROUTES, 2)]
        for kind, options_for in (_FOR_ONE_ROUTE | _RECURRING).items():
            _compare_routes(f"{name}: route, new {kind}", forgetful, routes, options_for, setting)
        for kind, options_for in (_RECURRING | _BY_THE_CLOCK).items():
            for route in routes[: 8 * USES_TO_RECUR]:  # short and long ones need other bounds
                _try(router, _ends_of(route), options_for(route))
                wait_for_background()
            _compare_routes(
                f"{name}: route, recurring {kind}", router, routes, options_for, setting
            )
        for kind, options_for in (_FOR_ONE_ROUTE | _RECURRING | _BY_THE_CLOCK).items():
            _compare_tables(f"{name}: 1000 x 1000, {kind}", ours, routes, options_for, setting)


def _middle(items):
    return items[len(items) // 2]


def _square_on(route: arcway.Route) -> list:
    centre = _middle(route.geometry)
    return (centre + _CORNERS * degrees_per_m(centre[1])).tolist()


def _ends_of(route: arcway.Route) -> list:
    return [waypoint.location for waypoint in route.waypoints]


def _compare_routes(
    what: str, router: arcway.Router, routes: list, options_for: OptionsFor, setting: Setting
) -> None:
    asked = [(_ends_of(route), options_for(route)) for route in routes]

    def times(with_options: bool) -> list[float]:
        return [
            seconds_of(lambda p=p, o=o: _try(router, p, o if with_options else {}))
            for p, o in asked
        ]

    rounds = [(times(with_options=False), times(with_options=True)) for _ in range(setting.rounds)]
    plain_us, changed_us = np.median(np.min(rounds, axis=0), axis=1) * 1e6
    report(
        what, f"{changed_us / plain_us:.1f} x a plain one ({changed_us:,.0f} and {plain_us:.0f} µs)"
    )


def _try(router: arcway.Router, points: list, options: dict) -> None:
    with contextlib.suppress(arcway.NoRouteError):
        router.route(points, **options)


def _compare_tables(
    what: str, ours: Arcway, routes: list, options_for: OptionsFor, setting: Setting
) -> None:
    router, points = arcway.Router(ours.folder), random_points(ours, 1000)

    def table(options: dict) -> float:
        return seconds_of(lambda: with_warnings(router.table, points, distances=False, **options))

    asked = map(options_for, routes[: 2 * setting.rounds + 1])
    plain, changed = np.array([(table({}), table(options)) for options in asked]).T
    first = changed[0] / np.median(plain)
    report(what, f"{spread(changed[1:] / plain[1:])} the plain one; the first {first:.1f} x")
