"""Moving a point off a road that the vehicle may use, but cannot get to or away from.

The dataset knows its islands for the profile's own vehicle. A low bridge makes others, and a search
of a few hundred nodes tells them from the mainland.
"""

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, Graph, arcs_of, find_arc
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.frontier import Frontier, reset
from arcway.base.arrays import AnyArray, Bools
from arcway.base.compiled import helper, hot_kernel, wide
from arcway.base.deadline import check_deadline
from arcway.roads.edge_filter import arc_weight, is_open, leaving_weight
from arcway.roads.edges import NOWHERE
from arcway.roads.model import FED_BY_MAINLAND, LEADS_TO_MAINLAND, NO_FILTER, OPEN, Roads
from arcway.roads.snapping import SNAP, list_snaps
from arcway.snapshot.buffers import RoadWorkspace
from arcway.snapshot.profile_graph import ProfileGraph

_MAINLAND_NODES, _MAINLAND_SHARE = 300, 0.02
_CANDIDATES = 16, 128, 1024


def move_stranded(
    profile: ProfileGraph, workspace: RoadWorkspace, query_points: AnyArray, snaps: AnyArray
) -> None:
    is_free = are_free(profile, workspace, query_points, snaps)
    for index in np.flatnonzero(~is_free & (snaps["edge"] != NOWHERE)):
        point = query_points[index : index + 1]
        for count in _CANDIDATES:
            check_deadline()
            listed = np.empty((1, count), SNAP)
            list_snaps(workspace.snapper, point, listed)
            serves = are_free(profile, workspace, point.repeat(count), listed[0], until_one=True)
            if serves.any():
                snaps[index] = listed[0, serves.argmax()]
                break


def are_free(
    profile: ProfileGraph,
    workspace: RoadWorkspace,
    query_points: AnyArray,
    snaps: AnyArray,
    until_one: bool = False,
) -> Bools:
    """Roads that the request names as closed strand no point: behind them, there is no route."""
    roads, seen = workspace.snapper.roads, workspace.work.forward
    if roads.edge_filter.kinds or len(roads.edge_filter.closed):
        by_rules = roads.edge_filter._replace(kinds=0, closed=NO_FILTER.closed)
        roads = roads._replace(edge_filter=by_rules)
    least = min(_MAINLAND_NODES, int(_MAINLAND_SHARE * profile.graph.node_count))
    is_free = np.zeros(len(snaps), np.bool_)
    _test(roads, profile.reverse, query_points, snaps, least, until_one, seen, is_free)
    return is_free


def turn_round_at_closures(
    profile: ProfileGraph, workspace: RoadWorkspace, query_points: AnyArray, snaps: AnyArray
) -> None:
    """Free the direction of each point whose own one leads into a closure, or comes out of one."""
    roads, seen = workspace.snapper.roads, workspace.work.forward
    _free_trapped(roads, profile.reverse, query_points, snaps, seen)


@hot_kernel
def _test(
    roads: Roads,
    reverse: Graph,
    points: AnyArray,
    snaps: AnyArray,
    least: int,
    until_one: bool,
    seen: Frontier,
    is_free: Bools,
) -> None:
    """One direction may lead to a point and the other away."""
    for row in range(len(snaps)):
        edge, lacks = snaps[row]["edge"], points[row]["needs"] & ~OPEN
        for side in range(0 if edge == NOWHERE else 2):
            for need in (LEADS_TO_MAINLAND, FED_BY_MAINLAND):
                if lacks & need and is_open(roads, 2 * edge + side):
                    count = _count_around(roads, reverse, need, 2 * edge + side, least, seen)
                    lacks &= ~(need * (count >= least))
        is_free[row] = edge != NOWHERE and not lacks
        if until_one and is_free[row]:
            return


@hot_kernel
def _free_trapped(
    roads: Roads, reverse: Graph, points: AnyArray, snaps: AnyArray, seen: Frontier
) -> None:
    for row in range(len(snaps)):
        snap, most = snaps[row], wide(_MAINLAND_NODES)
        if snap["edge"] == NOWHERE or snap["is_free"] or snap["directions"] == 3:
            continue
        given = 2 * snap["edge"] + (snap["directions"] >> 1)
        for need in (LEADS_TO_MAINLAND, FED_BY_MAINLAND):
            if points[row]["needs"] & need and is_open(roads, given ^ 1):
                count = _count_around(roads, reverse, need, given, most, seen)
                can_turn = seen.cost[roads.connections.first_node[given ^ 1]] == 0
                is_trapped = count < most and not can_turn
                if (
                    is_trapped
                    and _count_around(roads, reverse, need, given ^ 1, most, seen) > count
                ):
                    snap["directions"] = 3


@helper
def _count_around(
    roads: Roads, reverse: Graph, need: int, directed_edge: int, most: int, seen: Frontier
) -> int:
    """Count the nodes that an edge leads to, or that feed it, until there are enough."""
    reset(seen)
    first_node, done, is_inward = roads.connections.first_node, 0, need == FED_BY_MAINLAND
    for node in range(wide(first_node[directed_edge]), wide(first_node[directed_edge + 1])):
        seen.cost[node] = 0
        append(seen.touched, node)
    graph, starts = reverse if is_inward else roads.graph, seen.touched[0]
    while done < seen.touched[0] < most:
        done += 1
        node = wide(seen.touched[done])
        for arc in arcs_of(graph, node):
            head = wide(graph.head[arc])
            if seen.cost[head] == 0:
                continue
            tail, turn = (head, find_arc(roads.graph, head, node)) if is_inward else (node, arc)
            is_first = not is_inward and done <= starts
            weight = (
                leaving_weight(roads, tail, turn) if is_first else arc_weight(roads, tail, turn)
            )
            if weight < INFINITY:
                seen.cost[head] = 0
                append(seen.touched, head)
    return wide(seen.touched[0])
