"""Refusing a query that is too large or takes too long, and telling quick from slow."""

import time
from collections.abc import Callable

import numpy as np

from arcway.algorithms.techniques.registry import AUTO, TECHNIQUES
from arcway.roads.geodesy import gaps_m
from arcway.roads.model import MEASURES

from .loaded_dataset import LoadedDataset
from .protocol.errors import ProtocolError, refuse_above
from .protocol.query import Query

_MOST_QUICK_POINTS = 10
_MOST_QUICK_RESULTS = 100
_MOST_QUICK_FIXES, _MOST_QUICK_MATCHING_WORK = 200, 50_000
_MOST_NODES_FOR_QUICK_ALTERNATIVES = 500_000
_CLIENT_GONE = 499  # as nginx has it. Only the log and the metrics see this status.
_NODES_PER_SQUARE_KM = 300  # of a city
_POINT_LIMITS = {
    "table": "max_table_points",
    "match": "max_match_points",
    "trip": "max_trip_points",
}
_CLOSING = {"exclude", "avoid", "closed_ways", "depart_at", "arrive_by", *MEASURES}
_LIST_LIMITS = {"closed_ways": "max_closed_ways", "minutes": "max_isochrones"}


def check_limits(loaded: LoadedDataset, query: Query) -> bool:
    """Return whether the query is quick: no longer than one thread's turn with the GIL, 5 ms."""
    service, options, count = query.service, query.options, len(query.points)
    technique = "dijkstra" if options.get("queue") else options.get("technique", AUTO)
    if technique == AUTO:
        technique = loaded.manifest.profiles[query.profile].techniques[-1]
    closes_roads = bool(query.keywords) and not _CLOSING.isdisjoint(query.keywords)
    is_quick = TECHNIQUES[technique].is_quick and not closes_roads
    is_plain_route = service == "route" and is_quick and not options["alternatives"]
    if is_plain_route and count <= loaded.settings.max_route_points:
        return count <= _MOST_QUICK_POINTS
    return _check_all(loaded, query, is_quick, closes_roads)


def deadline_check(
    limit_s: float, arrived_at: float, is_client_gone: Callable[[], bool]
) -> Callable[[], None]:
    """Call this when a query's turn has come. The time that it waited for that counts."""
    waited_s = time.perf_counter() - arrived_at

    def check() -> None:
        if is_client_gone():
            raise ProtocolError("ClientGone", "The client closed its connection.", _CLIENT_GONE)
        if time.perf_counter() - arrived_at <= limit_s:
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


def _check_all(loaded: LoadedDataset, query: Query, is_quick: bool, closes_roads: bool) -> bool:
    service, options, count = query.service, query.options, len(query.points)

    def check(setting: str, amount: float, what: str) -> None:
        refuse_above(getattr(loaded.settings, setting), amount, what, setting)

    check(_POINT_LIMITS.get(service, "max_route_points"), count, "coordinates")
    corners = sum(len(ring) for rings in query.keywords.get("avoid", ()) for ring in rings)
    check("max_polygon_vertices", corners, "vertices of polygons")
    for name, setting in _LIST_LIMITS.items():
        check(setting, len(options.get(name) or ()), f"items in {name}")
    check("max_alternatives", options.get("alternatives", 0), "alternatives")
    check("max_search_sample", options.get("sample", 0), "places in a sample")
    check("max_nearest_results", options.get("number", 0), "results")
    check("max_isochrone_minutes", max(options.get("minutes") or [0]), "minutes")
    if service == "table":
        rows, columns = (len(options[side] or query.points) for side in ("sources", "destinations"))
        check("max_table_points", max(rows, columns), "sources or destinations")
        check("max_table_cells", rows * columns, "cells")
    if service == "nearest" and not closes_roads:
        return count * options["number"] <= _MOST_QUICK_RESULTS
    nodes = loaded.manifest.profiles[query.profile].counts["nodes"]
    if service == "match":
        work = _matching_work(query, nodes)
        check("max_search_work", work, "nodes to search at worst")
        return is_quick and count <= _MOST_QUICK_FIXES and work <= _MOST_QUICK_MATCHING_WORK
    if service == "route" and is_quick:  # with alternatives, whose tries grow with the routes
        has_hierarchy = "ch" in loaded.manifest.profiles[query.profile].techniques
        return has_hierarchy and nodes <= _MOST_NODES_FOR_QUICK_ALTERNATIVES and count == 2
    if not is_quick:
        searches = _searches(loaded, query, closes_roads)
        check("max_search_work", searches * nodes, "nodes to search at worst")
    return False


def _searches(loaded: LoadedDataset, query: Query, closes_roads: bool) -> int:
    """Count the searches that may each cover the whole graph."""
    options, count = query.options, len(query.points)
    if query.service == "table":
        network = loaded.snapshot.usual[query.profile]
        rows, columns = (len(options[side] or query.points) for side in ("sources", "destinations"))
        is_customized = network.is_customizable() and network.are_many(rows * columns)
        sweeps = is_customized if closes_roads else network.hierarchy_technique()
        if sweeps and options["technique"] in (AUTO, "cch"):
            return 0
        return rows * len(set(options["annotations"]))
    return 2 * count if query.service == "trip" else max(count - 1, 1)


def _matching_work(query: Query, node_count: int) -> int:
    """The search from a fix covers a disc that grows with the gap to the next one."""
    radius_km = 2 * gaps_m(query.points) / 1000
    return int(np.fmin(_NODES_PER_SQUARE_KM * np.pi * radius_km**2, node_count).sum())
