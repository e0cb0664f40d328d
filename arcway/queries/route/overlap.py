"""Comparing paths, down to the positions at which they start and end."""

from arcway.algorithms.graph.csr import find_arc
from arcway.base.arrays import U32, Bools
from arcway.base.compiled import brief_kernel, helper, wide
from arcway.roads.edge_filter import leaving_weight
from arcway.roads.edges import directed_edge_of
from arcway.roads.metric import edge_total, sum_before, sum_between
from arcway.roads.model import LENGTH, WEIGHT, Roads
from arcway.roads.tracing import RoadPath, covered


@brief_kernel
def has_loop(roads: Roads, nodes: U32, marks: Bools) -> bool:
    """The marks are all false between calls."""
    is_met_again = False
    for is_marking in (True, False):
        for node in nodes[:-1]:
            junction = roads.connections.end_junction[roads.turn_graph.directed_edge[node]]
            is_met_again |= is_marking and bool(marks[junction])
            marks[junction] = is_marking
    return is_met_again


@brief_kernel
def shared_part(roads: Roads, path: RoadPath, earlier: RoadPath, marks: Bools) -> tuple[int, int]:
    """Return the length and the weight of what a path has in common with an earlier one."""
    length_cm, weight, last = 0, 0, len(earlier.nodes) - 1
    for node in earlier.nodes:
        marks[directed_edge_of(roads, node) >> 1] = True
    for place in range(len(path.nodes)):
        directed_edge, start, end = covered(roads, path, place)
        if not marks[directed_edge >> 1]:
            continue
        low, high, is_whole = min(start, end), max(start, end), 0 < place < len(path.nodes) - 1
        for at_end in (wide(0), last):
            other, one, two = covered(roads, earlier, at_end)
            if other >> 1 == directed_edge >> 1:
                low, high, is_whole = max(low, min(one, two)), min(high, max(one, two)), False
        if is_whole:
            length_cm += edge_total(roads, directed_edge, wide(LENGTH))
            weight += _arc_weight_at(roads, path, place)
        elif low < high:
            length_cm += abs(sum_between(roads, directed_edge, low, high, wide(LENGTH)))
            weight += abs(sum_between(roads, directed_edge, low, high, wide(WEIGHT)))
    for node in earlier.nodes:
        marks[directed_edge_of(roads, node) >> 1] = False
    return length_cm, weight


@brief_kernel
def stretch_around(roads: Roads, path: RoadPath, via: int, reach: float) -> tuple[int, int, int]:
    """Return the nodes that lie a weight before and after the middle of a path's via node, and the
    weight from the one to the other."""
    nodes = path.nodes
    for middle in range(len(nodes)):
        if nodes[middle] == via:
            directed_edge, start, end = covered(roads, path, middle)
            before = sum_before(roads, directed_edge, start, wide(WEIGHT))
            before = (before + sum_before(roads, directed_edge, end, wide(WEIGHT))) // 2
            first, last, behind, ahead = middle, middle, 0, 0
            while first > 0 and behind + before < reach:
                first -= 1
                behind += _arc_weight_at(roads, path, first)
            while (
                last < len(nodes) - 1 and ahead + _arc_weight_at(roads, path, last) < before + reach
            ):
                ahead += _arc_weight_at(roads, path, last)
                last += 1
            return wide(nodes[first]), wide(nodes[last]), behind + ahead
    return via, via, 0


@helper
def _arc_weight_at(roads: Roads, path: RoadPath, place: int) -> int:
    tail = wide(path.nodes[place])
    return leaving_weight(roads, tail, find_arc(roads.graph, tail, wide(path.nodes[place + 1])))
