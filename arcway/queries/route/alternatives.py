"""Alternative routes: the best way to some via node, and on from there.

One is accepted if its detour is not much longer than what it bypasses, if it shares little with
the routes before it, and if it is locally optimal: a shortest path for a good stretch around the
via node. Via nodes are those that searches from both ends reach.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE
from arcway.algorithms.graph.stack import items_of
from arcway.algorithms.search.engine import find_path
from arcway.algorithms.search.tree import settle_below
from arcway.algorithms.search.workspace import Workspace
from arcway.base.arrays import U32, AnyArray, Bools
from arcway.base.compiled import hot_kernel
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
from arcway.roads.model import Roads
from arcway.roads.tracing import RoadPath
from arcway.snapshot.profile_graph import ProfileGraph

from .overlap import has_loop, shared_part, stretch_around

MOST_STRETCH = 1.25  # of the whole route
MOST_DETOUR_STRETCH = 1.4  # of the part that differs
MOST_SHARED = 0.7  # of the best route's length
LOCALLY_OPTIMAL = 0.15  # of the detour's weight, to each side of the via node
_MOST_TRIES = 40
_FEW_NODES, _MOST_CORRIDOR_NODES = 32, 1000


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
    origins, goals = search.anchors(snaps, 0, leaving=True), search.anchors(snaps, 1, leaving=False)
    accepted, tried, tries = [best], set(best.nodes.tolist()), 0
    for via in _via_nodes(context, search, origins, goals, best):
        if via in tried:
            continue
        tried.add(via)
        tries += 1
        if other := _route_over(context, search, origins, via, goals):
            is_new = _differs(context, other, accepted)
            is_good = is_new and _is_sensible(context, search, other, best, via)
            accepted += [other] * is_good
            if is_good or not is_new or len(other.nodes) > _FEW_NODES:
                tried.update(other.nodes.tolist())
        if len(accepted) > wanted or tries == _MOST_TRIES:
            break
    return sorted(accepted[1:], key=lambda found: found.weight)


def _route_over(
    context: QueryContext, search: StaticLegSearch, origins: AnyArray, via: int, goals: AnyArray
) -> FoundLeg | None:
    if (is_via := origins["node"] == via).any():
        return search.between(origins[is_via], goals)
    anchor = _anchor_at_start(context.roads, via)
    there, on = search.between(origins, anchor), search.between(anchor, goals)
    return _joined(there, on) if there and on and there.length_cm and on.length_cm else None


def _via_nodes(
    context: QueryContext,
    search: StaticLegSearch,
    origins: AnyArray,
    goals: AnyArray,
    best: FoundLeg,
) -> Iterator[int]:
    """Yield the likeliest first. The workspace may be used between two of them."""
    metric, profile, work = context.metric, context.profile, context.workspace.work
    key, ends, limit = metric.key, search.terminals(origins, goals), int(best.weight * MOST_STRETCH)
    # The queues have room for the graphs of the dataset alone.
    has_room = profile.has("dissection") or (key.is_stored and not key.traffic)
    bounds, most_nodes = None, profile.graph.node_count
    if has_room and has_hierarchy_ready(key):
        bounds, most_nodes = best_hierarchy(metric), _MOST_CORRIDOR_NODES
        for frontier, graph, terminals in zip(work[:2], bounds[2:4], ends, strict=True):
            ranked = terminals.copy()
            ranked[:, 0] = bounds.rank[terminals[:, 0]]
            settle_below(frontier, graph, ranked, limit)
        # A way over the hierarchy alone may be longer than the best way through the same node.
        yield from bounds.node_at[_by_plateaus(work, limit * MOST_STRETCH)].tolist()
        # A road with few junctions has no node high in the hierarchy.
        if len(best.nodes) > _FEW_NODES or not best.weight:
            return
    elif has_hierarchy_ready(key.bounding()):
        bounds = best_hierarchy(unfiltered_metric(key.bounding()))
    if bounds:
        settle_corridor(
            FilteredAStar(metric.roads, bounds), profile.reverse, *ends, limit, most_nodes, work
        )
    else:
        for frontier, graph, terminals in zip(
            work[:2], (metric.graph(), metric.reverse()), ends, strict=True
        ):
            settle_below(frontier, graph, terminals, limit)
    yield from _by_plateaus(work, limit).tolist()
    yield from origins["node"].tolist()


def _by_plateaus(work: Workspace, limit: float) -> AnyArray:
    """Sort the nodes that both searches reach: first those on a light path that they share."""
    plateau = work.scratch
    _measure_plateaus(work, plateau)
    nodes = items_of(work.forward.settled)
    total = work.forward.cost[nodes].astype(np.int64) + work.backward.cost[nodes]
    nodes, total = nodes[total <= limit], total[total <= limit]
    return nodes[np.argsort(total - plateau[nodes], kind="stable")]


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
    roads, marks, most_cm = context.roads, _marks(context), MOST_SHARED * accepted[0].length_cm
    return not has_loop(roads, other.nodes, marks) and all(
        shared_part(roads, other.path, earlier.path, marks)[0] <= most_cm for earlier in accepted
    )


def _marks(context: QueryContext) -> Bools:
    count = max(len(context.roads.edges.span), len(context.roads.connections.first_arrival))
    return context.buffers.get("path marks", lambda: np.zeros(count, np.bool_))


def _is_sensible(
    context: QueryContext, search: StaticLegSearch, other: FoundLeg, best: FoundLeg, via: int
) -> bool:
    shared = shared_part(context.roads, other.path, best.path, _marks(context))[1]
    detour, bypassed = other.weight - shared, best.weight - shared
    if other.weight > MOST_STRETCH * best.weight or detour > MOST_DETOUR_STRETCH * bypassed:
        return False
    first, last, weight = stretch_around(context.roads, other.path, via, LOCALLY_OPTIMAL * detour)
    ends = np.array([[[first, 0]], [[last, 0]]], np.int64)
    return (
        first == last
        or find_path(search.engine, ends[0], ends[1], context.workspace.work) == weight
    )


def load_kernels(profile: ProfileGraph) -> None:
    """Load or compile those that run only when there is a route to judge."""
    path, marks = RoadPath(np.zeros(0, np.uint32), 0.0, 0.0), np.zeros(0, np.bool_)
    has_loop(profile.roads, path.nodes, marks)
    shared_part(profile.roads, path, path, marks)
    stretch_around(profile.roads, path, 0, 0.0)
