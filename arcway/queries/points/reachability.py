"""Moving a point off a road that the vehicle may use, but cannot get to or away from.

The dataset knows its islands for the profile's own vehicle. A low bridge makes others, and a search
of a few hundred nodes tells them from the mainland.
"""

from typing import Any

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, Graph, arcs_of, find_arc
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.frontier import Frontier, reset
from arcway.base.arrays import AnyArray, Bools
from arcway.base.compiled import helper, hot_kernel, wide
from arcway.base.deadline import check_deadline
from arcway.roads.edge_filter import arc_weight
from arcway.roads.edges import NOWHERE
from arcway.roads.model import FED_BY_MAINLAND, LEADS_TO_MAINLAND, NO_FILTER, Roads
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
    for row in range(len(snaps)):
        for side in range(0 if snaps[row]["edge"] == NOWHERE else 2):
            if snaps[row]["directions"] >> side & 1 and not is_free[row]:
                directed_edge = 2 * snaps[row]["edge"] + side
                is_free[row] = _serves(roads, reverse, points[row], directed_edge, least, seen)
        if until_one and is_free[row]:
            return


@helper
def _serves(
    roads: Roads, reverse: Graph, point: Any, directed_edge: int, least: int, seen: Frontier
) -> bool:
    for is_inward in (False, True):
        is_needed = point["needs"] & (FED_BY_MAINLAND if is_inward else LEADS_TO_MAINLAND)
        graph = reverse if is_inward else roads.graph
        if is_needed and not _reaches(roads, graph, is_inward, directed_edge, least, seen):
            return False
    return True


@helper
def _reaches(
    roads: Roads, graph: Graph, is_inward: bool, directed_edge: int, least: int, seen: Frontier
) -> bool:
    reset(seen)
    first_node, done = roads.connections.first_node, 0
    for node in range(wide(first_node[directed_edge]), wide(first_node[directed_edge + 1])):
        seen.cost[node] = 0
        append(seen.touched, node)
    while done < seen.touched[0] < least:
        done += 1
        node = wide(seen.touched[done])
        for arc in arcs_of(graph, node):
            head = wide(graph.head[arc])
            tail, turn = (head, find_arc(roads.graph, head, node)) if is_inward else (node, arc)
            if seen.cost[head] == INFINITY and arc_weight(roads, tail, turn) < INFINITY:
                seen.cost[head] = 0
                append(seen.touched, head)
    return bool(seen.touched[0] >= least)
