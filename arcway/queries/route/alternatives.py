"""Alternative routes: the best way to some via node, and on from there.

One is accepted if its detour is not much longer than what it bypasses, if it shares little with
the routes before it, and if it is locally optimal: a shortest path for a good stretch around the
via node. Via nodes are those that searches from both ends reach.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, find_arc
from arcway.algorithms.graph.stack import items_of
from arcway.algorithms.search.engine import find_path
from arcway.algorithms.search.tree import settle_below
from arcway.algorithms.search.workspace import Workspace
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import I64, U32, AnyArray, Bools
from arcway.base.compiled import brief_kernel, hot_kernel, wide
from arcway.base.errors import NoRouteError
from arcway.costing.indexes import best_hierarchy, has_hierarchy_ready
from arcway.costing.metrics import unfiltered_metric
from arcway.queries.context import QueryContext
from arcway.queries.legs.joining import static_leg_search
from arcway.queries.legs.model import FoundLeg, LegSearch
from arcway.queries.legs.static import StaticLegSearch
from arcway.queries.legs.via import find_legs
from arcway.roads.anchors import ANCHOR
from arcway.roads.astar import FilteredAStar, settle_corridor
from arcway.roads.edge_filter import arc_weight
from arcway.roads.metric import edge_total
from arcway.roads.model import LENGTH, Roads
from arcway.snapshot.profile_graph import ProfileGraph

MOST_STRETCH = 1.25  # of the whole route
MOST_DETOUR_STRETCH = 1.4  # of the part that differs
MOST_SHARED = 0.7  # of the best route's length
LOCALLY_OPTIMAL = 0.15  # of the detour's weight, to each side of the via node
_MOST_TRIES = 40


def find_alternatives(
    context: QueryContext, search: LegSearch, snaps: AnyArray, best: FoundLeg, wanted: int
) -> list[FoundLeg]:
    """By the clock, they are sought on the roads as they are at the given time, and then driven."""
    if isinstance(search, StaticLegSearch):
        return _through_via_nodes(context, search, snaps, best, wanted)
    assert context.timing
    frozen, accepted = context.on(context.timing.frozen()), [best]
    static, candidates = static_leg_search(frozen, pairs=1), list[FoundLeg]()
    with contextlib.suppress(NoRouteError):
        candidates = find_legs(static, snaps, continue_straight=False)
        candidates += _through_via_nodes(frozen, static, snaps, candidates[0], wanted)
    for candidate in candidates:
        with contextlib.suppress(NoRouteError):
            (leg,) = search.complete(snaps, [candidate])
            if _differs(context, leg, accepted) and 0 < leg.weight <= MOST_STRETCH * best.weight:
                accepted.append(leg)
    return sorted(accepted[1:], key=lambda leg: leg.weight)[:wanted]


def _through_via_nodes(
    context: QueryContext, search: StaticLegSearch, snaps: AnyArray, best: FoundLeg, wanted: int
) -> list[FoundLeg]:
    roads, accepted = context.roads, [best]
    origins, goals = search.anchors(snaps, 0, leaving=True), search.anchors(snaps, 1, leaving=False)
    tried, tries = set(best.nodes.tolist()), 0
    for via in _via_nodes(
        context, search.terminals(origins, goals), int(best.weight * MOST_STRETCH)
    ):
        if len(accepted) > wanted or tries == _MOST_TRIES:
            break
        if via in tried:
            continue
        anchor, tries = _anchor_at_start(roads, via), tries + 1
        there, on = search.between(origins, anchor), search.between(anchor, goals)
        if there and on and there.length_cm and on.length_cm:
            other = _joined(there, on)
            tried.update(other.nodes.tolist())
            if _differs(context, other, accepted) and _is_sensible(
                context, search, other, best, via
            ):
                accepted.append(other)
    return sorted(accepted[1:], key=lambda found: found.weight)


def _via_nodes(context: QueryContext, ends: tuple[I64, I64], limit: int) -> Iterator[int]:
    """Yield the likeliest first: those on a light path that both searches follow for long."""
    work, hierarchy = context.workspace.work, _search_both_ways(context, ends, limit)
    plateau = work.scratch
    _measure_plateaus(work, plateau)
    nodes = items_of(work.forward.settled)
    total = work.forward.cost[nodes].astype(np.int64) + work.backward.cost[nodes]
    # A way over the hierarchy alone may be longer than the best way through the same node.
    is_near = total <= (limit * MOST_STRETCH if hierarchy else limit)
    nodes = nodes[is_near][np.argsort(total[is_near] - plateau[nodes[is_near]], kind="stable")]
    return iter((hierarchy.node_at[nodes] if hierarchy else nodes).tolist())


def _search_both_ways(context: QueryContext, ends: tuple[I64, I64], limit: int) -> Hierarchy | None:
    """Return the hierarchy, if the searches climbed one."""
    metric, profile, work = context.metric, context.profile, context.workspace.work
    key, hierarchy = metric.key, None
    # The queues have room for the graphs of the dataset alone.
    has_room = profile.has("dissection") or (key.is_stored and not key.traffic)
    if has_room and has_hierarchy_ready(key):
        hierarchy = best_hierarchy(metric)
        graphs = hierarchy.up, hierarchy.down
        for terminals in ends:
            terminals[:, 0] = hierarchy.rank[terminals[:, 0]]
    elif has_hierarchy_ready(key.unfiltered()):
        search = FilteredAStar(metric.roads, best_hierarchy(unfiltered_metric(key)))
        settle_corridor(search, profile.reverse, *ends, limit, work)
        return None
    else:
        graphs = metric.graph(), metric.reverse()
    for frontier, graph, terminals in zip(work[:2], graphs, ends, strict=True):
        settle_below(frontier, graph, terminals, limit)
    return hierarchy


@hot_kernel
def _measure_plateaus(work: Workspace, plateau: U32) -> None:
    forward, backward = work.forward, work.backward
    for node in forward.settled[1 : forward.settled[0] + 1]:
        parent, plateau[node] = forward.parent[node], 0
        if parent != NONE and backward.cost[parent] != INFINITY and backward.parent[parent] == node:
            plateau[node] = plateau[parent] + forward.cost[node] - forward.cost[parent]


def _anchor_at_start(roads: Roads, node: int) -> AnyArray:
    directed_edge = int(roads.turn_graph.directed_edge[node])
    point = roads.edges.span[directed_edge >> 1, directed_edge & 1]
    return np.array([(node, point, 0, 0)], ANCHOR)


def _joined(there: FoundLeg, on: FoundLeg) -> FoundLeg:
    return FoundLeg(
        nodes=np.append(there.nodes[:-1], on.nodes),
        start=there.start,
        end=on.end,
        weight=there.weight + on.weight,
        length_cm=there.length_cm + on.length_cm,
        time_cs=there.time_cs + on.time_cs,
        segment_count=there.segment_count + on.segment_count,
    )


def _differs(context: QueryContext, other: FoundLeg, accepted: list[FoundLeg]) -> bool:
    roads = context.roads
    count = max(len(roads.edges.span), len(roads.connections.first_arrival))
    marks = context.buffers.get("path marks", lambda: np.zeros(count, np.bool_))
    least_cm = other.length_cm - MOST_SHARED * accepted[0].length_cm
    return not _has_loop(roads, other.nodes, marks) and all(
        _length_apart_cm(roads, other.nodes, earlier.nodes, marks) >= least_cm
        for earlier in accepted
    )


@brief_kernel
def _has_loop(roads: Roads, nodes: U32, marks: Bools) -> bool:
    """The marks are all false between calls."""
    has_loop = False
    for is_marking in (True, False):
        for node in nodes[:-1]:
            junction = roads.connections.end_junction[roads.turn_graph.directed_edge[node]]
            has_loop |= is_marking and bool(marks[junction])
            marks[junction] = is_marking
    return has_loop


@brief_kernel
def _length_apart_cm(roads: Roads, nodes: U32, earlier: U32, marks: Bools) -> int:
    """Add up the edges that only the first path has, but for those at its ends."""
    directed_edge, length_cm = roads.turn_graph.directed_edge, 0
    for node in earlier:
        marks[directed_edge[node] >> 1] = True
    for node in nodes[1:-1]:
        if not marks[directed_edge[node] >> 1]:
            length_cm += edge_total(roads, wide(directed_edge[node]), wide(LENGTH))
    for node in earlier:
        marks[directed_edge[node] >> 1] = False
    return length_cm


def _is_among(values: AnyArray, others: AnyArray) -> Bools:
    """On a few hundred items, `np.isin` takes many times as long."""
    ordered = np.sort(others)
    return ordered[ordered.searchsorted(values) % len(ordered)] == values


def _is_sensible(
    context: QueryContext, search: StaticLegSearch, other: FoundLeg, best: FoundLeg, via: int
) -> bool:
    nodes, reached = other.nodes, _weights_up_to(context.roads, other.nodes)
    detour = int(np.diff(reached)[~_is_among(nodes[:-1], best.nodes)].sum())
    bypassed = detour - (other.weight - best.weight)
    if other.weight > MOST_STRETCH * best.weight or detour > MOST_DETOUR_STRETCH * bypassed:
        return False
    at_via, span = reached[nodes == via][0], LOCALLY_OPTIMAL * detour
    first = max(int(reached.searchsorted(at_via - span, side="right")) - 1, 0)
    last = min(int(reached.searchsorted(at_via + span)), len(nodes) - 1)
    ends = np.array([[[nodes[first], 0]], [[nodes[last], 0]]], np.int64)
    cost = find_path(search.engine, ends[0], ends[1], context.workspace.work)
    return bool(cost == reached[last] - reached[first])


def load_kernels(profile: ProfileGraph) -> None:
    """Load or compile those that run only when there is a route to judge."""
    nodes, marks = np.zeros(0, np.uint32), np.zeros(0, np.bool_)
    _has_loop(profile.roads, nodes, marks)
    _length_apart_cm(profile.roads, nodes, nodes, marks)
    _weights_up_to(profile.roads, nodes)


def _weights_up_to(roads: Roads, nodes: U32) -> I64:
    reached = np.zeros(len(nodes), np.int64)
    _add_up_weights(roads, nodes, reached)
    return reached


@hot_kernel
def _add_up_weights(roads: Roads, nodes: U32, reached: I64) -> None:
    for place in range(1, len(nodes)):
        tail = wide(nodes[place - 1])
        arc = find_arc(roads.graph, tail, wide(nodes[place]))
        reached[place] = reached[place - 1] + arc_weight(roads, tail, arc)
