"""Finding the segments within a time of a snap, along the routes that a query would return.

A node's label is that at its *near* end: its start on the way out, and its end on the way in.
"""

import math
from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of, find_arc
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, offer, reset, settle_next
from arcway.base.arrays import F64, AnyArray
from arcway.base.compiled import helper, kernel, wide
from arcway.costing.weighting import Weighting
from arcway.roads.edges import directed_edge_of, end_points, lonlat_at
from arcway.roads.geodesy import E7, east_m, north_m, plane_at
from arcway.roads.kinds import PRIVATE
from arcway.roads.model import Roads

_BRIEF_CS = 2000


class TreeSearch(NamedTuple):
    weighting: Weighting
    graph: Graph  # the roads' own, or its reverse
    is_inward: bool
    limit_cs: int
    tree: Frontier
    elapsed: F64  # of each node that has a cost


@kernel
def grow(roads: Roads, anchors: AnyArray, search: TreeSearch) -> None:
    tree, row, last_useful = search.tree, 0, 0
    reset(tree)
    # Routes are the lightest and not the quickest, so the times come in no order.
    while row < len(anchors) or tree.queue.min_key() <= min(last_useful, INFINITY - 1):
        if row < len(anchors):
            node, position, row = anchors[row]["node"], anchors[row]["position"], row + 1
            cost, elapsed = wide(0), 0.0
        else:
            node = settle_next(tree, NO_HEURISTIC)
            if node == NONE:
                continue
            position = _ends(roads, search, node)[0]
            cost, elapsed = wide(tree.cost[node]), search.elapsed[node]
        directed_edge, far = directed_edge_of(roads, node), _ends(roads, search, node)[1]
        weight, elapsed = search.weighting.drive(roads, directed_edge, position, far, elapsed)
        last_useful = max(last_useful, _turn_off(roads, search, node, cost + weight, elapsed))


@helper
def _ends(roads: Roads, search: TreeSearch, node: int) -> tuple[float, float]:
    first, last = end_points(roads, directed_edge_of(roads, node))
    return (float(last), float(first)) if search.is_inward else (float(first), float(last))


@helper
def _turn_off(roads: Roads, search: TreeSearch, node: int, cost: int, elapsed: float) -> int:
    """Relax a node's arcs. Return the highest cost at which that reached a road in time."""
    graph, useful, kind = search.graph, 0, roads.edges.kind[directed_edge_of(roads, node)]
    for arc in arcs_of(graph, node):
        head = wide(graph.head[arc])
        # Private roads lead nowhere else, and their penalty would keep the search going for long.
        if roads.edges.kind[directed_edge_of(roads, head)] & ~kind & PRIVATE:
            continue
        tail, turn = (head, find_arc(roads.graph, head, node)) if search.is_inward else (node, arc)
        weight, there = search.weighting.turn(roads, tail, turn, elapsed)
        if cost + weight < search.tree.cost[head]:
            offer(search.tree, head, cost + weight, node, NO_HEURISTIC)
            search.elapsed[head] = there
            useful = max(useful, cost + weight) if there <= search.limit_cs else useful
    return useful


@kernel
def list_segments(
    roads: Roads, anchors: AnyArray, search: TreeSearch, centre: tuple[float, float], rows: F64
) -> int:
    """Write rows of (east, north, time) for both ends of each segment that is reached, in metres
    from the centre. Return their number. If that is more than there are rows, come again."""
    count, plane = 0, plane_at(*centre)
    for place in range(-len(anchors), wide(search.tree.settled[0])):
        node = anchors[place]["node"] if place < 0 else wide(search.tree.settled[place + 1])
        directed_edge, (near, far) = directed_edge_of(roads, node), _ends(roads, search, node)
        position, elapsed = (
            (anchors[place]["position"], 0.0) if place < 0 else (near, search.elapsed[node])
        )
        while elapsed <= search.limit_cs:
            onward, later = _next_place(roads, search, directed_edge, position, far, elapsed)
            for column, end, time_cs in ((0, position, elapsed), (3, onward, later)):
                if count < len(rows):
                    lon, lat = lonlat_at(roads.shapes.lonlat_e7, end)
                    rows[count, column] = east_m(plane, lon * E7)
                    rows[count, column + 1] = north_m(plane, lat * E7)
                    rows[count, column + 2] = time_cs
            count, position, elapsed = count + 1, onward, later if onward != far else math.inf
    return count


@helper
def _next_place(
    roads: Roads,
    search: TreeSearch,
    directed_edge: int,
    position: float,
    far: float,
    elapsed: float,
) -> tuple[float, float]:
    """Return the next point and its time, or a place before it if the speed changes on the way."""
    onward = math.floor(position) + 1.0 if far > position else math.ceil(position) - 1.0
    onward = position if far == position else onward
    later = search.weighting.drive(roads, directed_edge, position, onward, elapsed)[1]
    while later - elapsed > _BRIEF_CS:
        middle = (position + onward) / 2
        sooner = search.weighting.drive(roads, directed_edge, position, middle, elapsed)[1]
        if abs(2 * sooner - elapsed - later) < _BRIEF_CS / 10:
            break
        onward, later = middle, sooner
    return onward, later
