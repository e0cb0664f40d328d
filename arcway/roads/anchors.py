"""Between snaps on the roads and a search in the graph.

An *anchor* is a snap as one node of the graph sees it. A search starts one turn after its origins,
and ends at its goals' nodes. So it finds every route that leaves the origin's directed edge, even
one that comes round to it again. The route that stays on it is tried apart.
"""

from typing import Any, NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, arcs_of
from arcway.base.arrays import I64, U32, AnyArray
from arcway.base.compiled import brief_kernel, helper, packed, wide

from .closed_segments import is_blocked
from .edge_filter import is_open, leaving_weight
from .edges import directed_edge_of, end_points
from .kinds import DESTINATION, PRIVATE
from .metric import sum_before
from .model import OPEN, WEIGHT, Roads

# `cost` is the weight of setting off there. By the clock, `elapsed` is the time so far.
ANCHOR = np.dtype([("node", "i8"), ("position", "f8"), ("cost", "i8"), ("elapsed", "f8")])
STAYS = -1


@packed
class Terminals(NamedTuple):
    """Buffers for one leg's ends."""

    origins: AnyArray
    goals: AnyArray
    sources: I64
    targets: I64


def most_anchors(roads: Roads) -> int:
    """Return how many rows a snap's anchors, or the turns out of them, can fill."""
    degree = max(2, int(np.diff(roads.connections.first_arrival).max()))
    return degree * degree * int(np.diff(roads.connections.first_node).max())


def new_terminals(rows: int) -> Terminals:
    anchors, terminals = np.empty((2, rows), ANCHOR), np.empty((2, rows, 2), np.int64)
    return Terminals(anchors[0], anchors[1], terminals[0], terminals[1])


def list_anchors(roads: Roads, snaps: AnyArray, index: int, leaving: bool, most: int) -> AnyArray:
    rows = np.empty(most, ANCHOR)
    return rows[: _find_anchors(roads, snaps, index, leaving, rows)]


@brief_kernel
def _find_anchors(
    roads: Roads, snaps: AnyArray, index: int, leaving: bool, anchors: AnyArray
) -> int:
    return anchors_at(roads, snaps[index], leaving, anchors)


@helper
def anchors_at(roads: Roads, snap: Any, leaving: bool, anchors: AnyArray) -> int:
    """List the ways to leave a snap, or to arrive at it, and return how many there are."""
    edge, count = snap["edge"], 0
    start, end = end_points(roads, 2 * edge)
    if snap["is_free"] and not start < snap["position"] < end:
        junction = roads.connections.end_junction[2 * edge + (snap["position"] == start)]
        count = _at_junction(roads, wide(junction), leaving, anchors)
    for side in range(0 if count else 2):
        if snap["directions"] >> side & 1:
            count = _add(roads, 2 * edge + side, snap["position"], leaving, anchors, count)
    return count


@helper
def _at_junction(roads: Roads, junction: int, leaving: bool, anchors: AnyArray) -> int:
    """A junction belongs to all its roads, not only to the one that snapping came across."""
    links, count = roads.connections, 0
    least = wide(2)
    for place in range(links.first_arrival[junction], links.first_arrival[junction + 1]):
        directed_edge = wide(links.arrivals[place]) ^ leaving
        if roads.connections.uses[directed_edge >> 1] >> (directed_edge & 1) & OPEN:
            least = min(least, _strictness(roads, directed_edge))
        if is_open(roads, directed_edge):
            start, end = end_points(roads, directed_edge)
            count = _add(
                roads, directed_edge, float(start if leaving else end), leaving, anchors, count
            )
    for row in range(count if leaving else 0):
        descent = _strictness(roads, directed_edge_of(roads, anchors[row]["node"])) - least
        anchors[row]["cost"] = descent * roads.metric.restricted_entry // 2
    return count


@helper
def _strictness(roads: Roads, directed_edge: int) -> int:
    """Return 0 for an open road, 1 for a destination-only one, and 2 for a private one."""
    kind = roads.edges.kind[directed_edge]
    return 2 * (kind & PRIVATE > 0) - (kind & DESTINATION > 0)


@helper
def _add(
    roads: Roads, directed_edge: int, position: float, leaving: bool, anchors: AnyArray, count: int
) -> int:
    """A route may arrive inside any restriction, but it starts with none behind it."""
    first_node = roads.connections.first_node
    first, last = wide(first_node[directed_edge]), wide(first_node[directed_edge + 1])
    for node in range(first, min(last, first + 1) if leaving else last):
        anchor = anchors[count]
        anchor["node"], anchor["position"] = node, position
        anchor["cost"], anchor["elapsed"] = 0, 0
        count += 1
    return count


@helper
def lay_sources(roads: Roads, origins: AnyArray, sources: I64) -> int:
    count = 0
    for origin in origins:
        before = _weight_before(roads, origin)
        for arc in turns_from(roads, origin):
            weight = leaving_weight(roads, origin["node"], arc)
            sources[count, 0] = roads.graph.head[arc]
            sources[count, 1] = origin["cost"] + weight - before
            count += weight < INFINITY
    return count


@helper
def lay_targets(roads: Roads, goals: AnyArray, targets: I64) -> int:
    count = 0
    for goal in goals:
        targets[count, 0], targets[count, 1] = goal["node"], _weight_before(roads, goal)
        count += is_clear(roads, goal, False)
    return count


@helper
def turns_from(roads: Roads, origin: Any) -> range:
    return arcs_of(roads.graph, origin["node"]) if is_clear(roads, origin, True) else range(0)


@helper
def is_clear(roads: Roads, anchor: Any, ahead: bool) -> bool:
    """Say whether no segment is closed from an anchor to the end of its edge, or to the start."""
    directed_edge = directed_edge_of(roads, anchor["node"])
    end = end_points(roads, directed_edge)[wide(ahead)]
    return not is_blocked(roads, directed_edge, anchor["position"], float(end))


@helper
def _weight_before(roads: Roads, anchor: Any) -> int:
    directed_edge = directed_edge_of(roads, anchor["node"])
    return sum_before(roads, directed_edge, anchor["position"], WEIGHT)


@helper
def best_without_turning(roads: Roads, origins: AnyArray, goals: AnyArray) -> tuple[int, int, int]:
    """Return the least cost of staying on one edge, with that origin's and that goal's row.

    A route from a junction to itself stays at its origin, and has STAYS for a goal.
    """
    best = wide(INFINITY), wide(0), wide(0)
    for row in range(len(origins)):
        origin = origins[row]
        side = directed_edge_of(roads, origin["node"]) & 1
        for column in range(len(goals)):
            goal = goals[column]
            if _are_one_junction(roads, origin, goal):
                return wide(0), row, wide(STAYS)
            step = (goal["position"] - origin["position"]) * (1 - 2 * side)
            is_ahead = goal["node"] == origin["node"] and step >= 0
            if is_ahead and not is_blocked(roads, side, origin["position"], goal["position"]):
                cost = origin["cost"] + _weight_before(roads, goal) - _weight_before(roads, origin)
                if cost < best[0]:
                    best = cost, row, column
    return best


@brief_kernel
def find_direct(roads: Roads, origins: AnyArray, goals: AnyArray) -> tuple[int, int, int]:
    return best_without_turning(roads, origins, goals)


@helper
def _are_one_junction(roads: Roads, origin: Any, goal: Any) -> bool:
    leaving, arriving = (
        directed_edge_of(roads, origin["node"]),
        roads.turn_graph.directed_edge[goal["node"]],
    )
    return bool(
        origin["position"] == end_points(roads, leaving)[0]
        and goal["position"] == end_points(roads, wide(arriving))[1]
        and roads.connections.end_junction[leaving ^ 1] == roads.connections.end_junction[arriving]
    )


@helper
def join_ends(
    roads: Roads, origins: AnyArray, goals: AnyArray, cost: int, path: U32, nodes: U32
) -> tuple[int, int, int, int]:
    """Complete a search's path, or prefer staying on one edge, and write the result to `nodes`.

    Return its cost, its origin's and its goal's row, and its number of nodes.
    """
    direct, origin, goal = best_without_turning(roads, origins, goals)
    count = 0
    if direct > cost:
        count = wide(path[0])
        origin = _origin_of(roads, origins, wide(path[1]))
        goal = _goal_of(roads, goals, wide(path[count]))
        for place in range(1, count + 1):
            nodes[place] = path[place]
    elif direct == INFINITY:
        return direct, origin, goal, count
    nodes[0] = origins[origin]["node"]
    return min(direct, cost), origin, goal, count + 1


@helper
def _origin_of(roads: Roads, origins: AnyArray, source: int) -> int:
    best, least = 0, 2 * INFINITY
    for row in range(len(origins)):
        for arc in turns_from(roads, origins[row]):
            if roads.graph.head[arc] == source:
                cost = origins[row]["cost"] + leaving_weight(roads, origins[row]["node"], arc)
                cost -= _weight_before(roads, origins[row])
                if cost < least:
                    best, least = row, cost
    return best


@helper
def _goal_of(roads: Roads, goals: AnyArray, target: int) -> int:
    best, least = 0, INFINITY
    for row in range(len(goals)):
        is_target = goals[row]["node"] == target and is_clear(roads, goals[row], False)
        if is_target and _weight_before(roads, goals[row]) < least:
            best, least = row, _weight_before(roads, goals[row])
    return best
