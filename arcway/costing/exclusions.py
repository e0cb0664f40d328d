"""Roads that a request names as closed: by class, by area, or by way."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from arcway.base.arrays import I64, U8, U32, concatenated_ranges, frozen
from arcway.base.errors import InvalidValueError, suggest
from arcway.base.notices import warn
from arcway.base.packed_vector import take, unpack
from arcway.roads.areas import close_edges_in, read_polygons
from arcway.roads.kinds import CLASSES
from arcway.roads.model import NO_FILTER, EdgeFilter
from arcway.roads.rules import beyond, lifts_a_bar
from arcway.snapshot.indexed_graph import Buffers
from arcway.snapshot.profile_graph import ProfileGraph, new_stamp

from .metrics import with_bars_lifted
from .vehicles import usual_verdict


def find_closure(
    network: ProfileGraph,
    buffers: Buffers,
    exclude: str | Iterable[str] | None,
    avoid: Any,
    closed_ways: Iterable[int] | None,
) -> EdgeFilter:
    kinds = _excluded_kinds(exclude)
    polygons = [] if avoid is None else read_polygons(avoid)
    ways = () if closed_ways is None else _way_ids(closed_ways)
    if not polygons and not len(ways):
        return NO_FILTER._replace(is_active=True, kinds=kinds) if kinds else NO_FILTER

    marks = buffers.get("marks", lambda _: np.zeros(len(network.roads.edges.span), np.uint32))
    stamp = new_stamp()
    if len(ways) and len(unknown := _close_ways(network, np.unique(ways), marks, stamp)):
        warn(
            f"{len(unknown):,} of closed_ways closed nothing, such as {unknown[0]}: the profile "
            f"{network.name} has no such way. Give OpenStreetMap's way ids, from the same map."
        )
    for number, polygon in enumerate(polygons):
        if not close_edges_in(network.usual.workspace_in(buffers).snapper, polygon, marks, stamp):
            warn(
                f"Polygon {number} of avoid is off the map or between its roads, and closed "
                "nothing. Give its corners as longitude and latitude, in that order."
            )
    return EdgeFilter(True, kinds, frozen(marks), stamp, *NO_FILTER[4:])


def under_rules(
    network: ProfileGraph, closure: EdgeFilter, verdict: U8
) -> tuple[ProfileGraph, EdgeFilter]:
    """Add the verdicts to a closure. Return it with a network that bars nothing they allow."""
    usual, rules = usual_verdict(network), network.rules
    if np.array_equal(verdict, usual):
        return network, closure
    if lifts_a_bar(verdict, usual):
        network, verdict = with_bars_lifted(network), frozen(verdict)
    else:
        verdict = beyond(verdict, usual)
    return network, EdgeFilter(True, *closure[1:4], verdict, rules.of_edge, rules.of_arc)


def _close_ways(network: ProfileGraph, way_ids: I64, marks: U32, stamp: int) -> I64:
    """Return the ids that closed nothing."""

    def sort_edges() -> tuple[I64, U32]:
        own_ids = take(network.roads.ways.osm_id, unpack(network.roads.edges.way))
        order = np.argsort(own_ids).astype(np.uint32)
        return own_ids[order], order

    known, edges = network.usual.kept.get("edges by way", sort_edges)
    first = known.searchsorted(way_ids)
    counts = known.searchsorted(way_ids, "right") - first
    marks[edges[concatenated_ranges(first, counts)]] = stamp
    unknown: I64 = way_ids[counts == 0]
    return unknown


def _excluded_kinds(exclude: Any) -> int:
    names = filter(None, exclude.split(",")) if isinstance(exclude, str) else exclude
    bits = 0
    for name in () if names is None or names is False else names if np.iterable(names) else [names]:
        if name not in CLASSES:
            raise InvalidValueError(
                f"No class {name!r} can be excluded. {suggest(str(name), CLASSES)}"
            )
        bits |= CLASSES[name]
    return bits


def _way_ids(given: Any) -> I64:
    ways = np.array(list(given) if np.iterable(given) else [given])
    if len(ways) and ways.dtype.kind not in "iu":
        raise InvalidValueError("Give the closed ways as OpenStreetMap's ids, in whole numbers.")
    return ways.astype(np.int64)
