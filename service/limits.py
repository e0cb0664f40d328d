"""Refusing a query that is too large or takes too long, and telling quick from slow."""

import time
from collections.abc import Callable
from datetime import UTC, datetime

import msgspec
import numpy as np

from arcway.algorithms.techniques.registry import AUTO
from arcway.base.compiled.ahead import seconds_compiling
from arcway.base.notices import with_warnings
from arcway.costing.costing import COSTING_OPTIONS, take_costing
from arcway.costing.ev import ElectricVehicle
from arcway.costing.exclusions import Exclusions
from arcway.costing.plan import Demand, plan_ahead
from arcway.fleet.clock import is_dated
from arcway.fleet.fleet import Fleet
from arcway.fleet.reading import read_problem
from arcway.fleet.tables import MOST_HOURS
from arcway.roads.areas import Polygons
from arcway.roads.geodesy import gaps_m

from .loaded_dataset import LoadedDataset
from .protocol.errors import ProtocolError, refuse_above
from .protocol.query import OPTIMIZE, Query
from .settings import Settings

_MOST_QUICK_POINTS, _MOST_QUICK_ENDS = 10, 50
_MOST_QUICK_RESULTS = 100
_MOST_QUICK_FIXES, _MOST_QUICK_MATCHING_WORK = 200, 50_000
_MOST_NODES_OF_A_CITY = 500_000
_CLIENT_GONE = 499  # as nginx has it. Only the log and the metrics see this status.
_NODES_PER_SQUARE_KM = 300  # of a city
_POINT_LIMITS = {
    "table": "max_table_points",
    "match": "max_match_points",
    "trip": "max_trip_points",
}
_LIST_LIMITS = {
    "closed_ways": "max_closed_ways",
    "minutes": "max_isochrones",
    "meters": "max_isochrones",
}


def check_limits(loaded: LoadedDataset, query: Query) -> bool:
    """Return whether the query is quick: no longer than one thread's turn with the GIL, 5 ms."""
    traffic = loaded.snapshot.traffic_of(query.profile)
    shape = query.service, query.profile, query.query_string, len(query.points), traffic
    if (is_quick := loaded.verdicts.find(shape)) is None:
        changes_costs = not COSTING_OPTIONS.isdisjoint(query.keywords)
        is_quick = _check(loaded, query, changes_costs)
        # These others depend on where the points are, or on what the caches hold.
        if not (query.query_string is None or query.service == "match" or changes_costs):
            loaded.verdicts.put(shape, is_quick)
    return bool(is_quick)


def _check(loaded: LoadedDataset, query: Query, changes_costs: bool) -> bool:
    service, options, count = query.service, query.options, len(query.points)
    settings, is_route = loaded.settings, service == "route"
    if service == OPTIMIZE:
        query.further_s = _check_fleet(settings, with_warnings(fleet_of, loaded, query)[0])
        return False
    _check_sizes(settings, query)
    if service == "nearest":
        return not changes_costs and count * options["number"] <= _MOST_QUICK_RESULTS
    costing = take_costing(loaded.snapshot, query.profile, query.keywords.copy())
    if costing.model:
        _check_corners(settings, [query.keywords.get("avoid", ()), *costing.model.areas.values()])
    plan = plan_ahead(costing, _demand_of(query))
    nodes = costing.profile.graph.node_count
    if service == "match":
        work = _matching_work(query, nodes)
    else:
        work = plan.full_searches * _passes_of(query) * nodes
    if costing.ev:
        work += _searches_for_energy(query, costing.ev) * nodes
    refuse_above(settings.max_search_work, work, "nodes to search at worst", "max_search_work")
    if costing.ev or "details" in query.keywords:  # whose first use reads all roads' tags
        return False
    if is_route and not options["alternatives"]:
        return plan.is_quick and count <= _MOST_QUICK_POINTS
    if costing.exclusions or costing.size or costing.moment or costing.model:
        return False
    if service == "match":
        return plan.is_quick and count <= _MOST_QUICK_FIXES and work <= _MOST_QUICK_MATCHING_WORK
    if service == "table":
        rows, columns = _table_shape(query)
        if plan.technique == "ch":
            is_small = nodes <= _MOST_NODES_OF_A_CITY
            return rows + columns <= (_MOST_QUICK_ENDS if is_small else _MOST_QUICK_POINTS)
        return plan.technique == "cch" and rows * columns <= _MOST_QUICK_POINTS
    is_small = "ch" in costing.profile.engines and nodes <= _MOST_NODES_OF_A_CITY
    return is_route and plan.is_quick and is_small and count == 2  # tries grow with the routes


def fleet_of(loaded: LoadedDataset, query: Query) -> Fleet:
    assert query.problem is not None
    settings, given = loaded.settings, query.problem
    jobs, shipments, vehicles = (
        len(given[key]) if isinstance(given.get(key), list) else 0
        for key in ("jobs", "shipments", "vehicles")
    )
    refuse_above(settings.max_optimize_tasks, jobs + 2 * shipments, "tasks", "max_optimize_tasks")
    refuse_above(settings.max_optimize_vehicles, vehicles, "vehicles", "max_optimize_vehicles")
    return Fleet(read_problem(given, query.keywords), query.profile, loaded.router._take_costing)


def _check_fleet(settings: Settings, fleet: Fleet) -> float:
    """Return the time limit that it gives the solver, or 0."""

    def check(setting: str, amount: float, what: str) -> None:
        refuse_above(getattr(settings, setting), amount, what, setting)

    size, problem, work = fleet.place_count, fleet.problem, 0
    check("max_optimize_s", problem.time_limit or 0, "seconds as its time limit")
    check("max_table_cells", len(fleet.groups) * size**2, "cells in its tables")
    for costing in (group.costing for group in fleet.groups if group.costing):
        excluded = costing.exclusions or Exclusions(0, b"", ())
        check("max_closed_ways", excluded.way_count, "items in closed_ways")
        areas = costing.model.areas.values() if costing.model else ()
        _check_corners(settings, list(areas), excluded.corner_count)
        hours, demand = 1, Demand(size**2, table_rows=size)
        if is_dated(problem):
            hours, costing = MOST_HOURS, msgspec.structs.replace(costing, moment=datetime.now(UTC))
        searches = 2 * hours * plan_ahead(costing, demand).full_searches
        work += searches * costing.profile.graph.node_count
    check("max_search_work", work, "nodes to search at worst")
    return problem.time_limit or 0


def deadline_check(
    limit_s: float, arrived_at: float, others_ended_at: float, is_client_gone: Callable[[], bool]
) -> Callable[[], None]:
    """Call this when a query's turn has come. The time that it waited for other ones counts.

    The time in which kernels compile does not, or the first query of a kind might fail.
    """
    waited_s, compiled_s = others_ended_at - arrived_at, seconds_compiling()

    def check() -> None:
        if is_client_gone():
            raise ProtocolError("ClientGone", "The client closed its connection.", _CLIENT_GONE)
        if time.perf_counter() - arrived_at <= limit_s + seconds_compiling() - compiled_s:
            return
        if waited_s > max(limit_s / 2, 1):
            message = (
                f"The request waited {waited_s:.0f} s for other slow ones, and so ran out of the "
                f"{limit_s:g} s of max_query_s. Try again, or give the server more workers."
            )
            raise ProtocolError("Busy", message, 503, Retry_After="5")
        raise ProtocolError(
            "TooBig",
            f"The request took longer than this server's time limit of {limit_s:g} s. Split it, "
            "use a faster technique, or raise the server's setting max_query_s.",
        )

    return check


def _check_sizes(settings: Settings, query: Query) -> None:
    service, options, count = query.service, query.options, len(query.points)

    def check(setting: str, amount: float, what: str) -> None:
        refuse_above(getattr(settings, setting), amount, what, setting)

    check(_POINT_LIMITS.get(service, "max_route_points"), count, "coordinates")
    _check_corners(settings, [query.keywords.get("avoid", ())])
    for name, setting in _LIST_LIMITS.items():
        check(setting, len(options.get(name) or ()), f"items in {name}")
    check("max_alternatives", options.get("alternatives", 0), "alternatives")
    check("max_search_sample", options.get("sample", 0), "places in a sample")
    check("max_nearest_results", options.get("number", 0), "results")
    check("max_isochrone_minutes", max(options.get("minutes") or [0]), "minutes")
    check("max_isochrone_meters", max(options.get("meters") or [0]), "meters")
    if service == "table":
        rows, columns = _table_shape(query)
        check("max_table_points", max(rows, columns), "sources or destinations")
        check("max_table_cells", rows * columns, "cells")


def _check_corners(settings: Settings, areas: list[Polygons], corners: int = 0) -> None:
    corners += sum(len(ring) for polygons in areas for rings in polygons for ring in rings)
    most = settings.max_polygon_vertices
    refuse_above(most, corners, "vertices of polygons", "max_polygon_vertices")


def _demand_of(query: Query) -> Demand:
    service, count = query.service, len(query.points)
    technique, queue = query.options.get("technique", AUTO), query.options.get("queue")
    if service in ("table", "trip"):
        rows, columns = _table_shape(query)
        return Demand(rows * columns, technique, table_rows=rows)
    return Demand(max(count - 1, 1) if service in ("route", "search") else 1, technique, queue)


def _table_shape(query: Query) -> tuple[int, int]:
    sources, destinations = query.options.get("sources"), query.options.get("destinations")
    return len(sources or query.points), len(destinations or query.points)


def _passes_of(query: Query) -> int:
    """A table is searched once for each of its annotations, and a trip once more for its legs."""
    if query.service == "table":
        return len(set(query.options["annotations"]))
    return 2 if query.service == "trip" else 1


def _searches_for_energy(query: Query, ev: ElectricVehicle) -> int:
    """Each may cover the graph, and takes a few times as long as Dijkstra's algorithm by time."""
    if query.service == "isochrone":
        return 2 * (1 + query.options["roundtrip"])
    return 2 * (len(query.points) - 1) * (query.service == "route" and ev.minimize == "energy")


def _matching_work(query: Query, node_count: int) -> int:
    """The search from a fix covers a disc that grows with the gap to the next one."""
    radius_km = 2 * gaps_m(query.points) / 1000
    return int(np.fmin(_NODES_PER_SQUARE_KM * np.pi * radius_km**2, node_count).sum())
