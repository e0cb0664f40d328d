"""Reading the roads through an edge filter. Nothing is copied: each test reads a few bits."""

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, Graph, arcs_of
from arcway.base.arrays import U8, U32, frozen
from arcway.base.compiled import helper, inlined, kernel, wide
from arcway.base.packed_vector import item

from .closed_segments import uncut_weight
from .edges import directed_edge_of
from .model import CLOSED, OPEN, Roads


@helper
def verdict_on(roads: Roads, directed_edge: int) -> int:
    edge_filter, edge, kind = roads.edge_filter, directed_edge >> 1, roads.edges.kind
    if edge_filter.kinds and kind[directed_edge] & edge_filter.kinds:
        return wide(CLOSED)
    if len(edge_filter.closed) and edge_filter.closed[edge >> 3] >> (edge & 7) & 1:
        return wide(CLOSED)
    if len(edge_filter.verdict):
        return wide(edge_filter.verdict[item(edge_filter.of_edge, directed_edge)])
    return wide(0)


@helper
def is_open(roads: Roads, directed_edge: int) -> bool:
    if not roads.connections.uses[directed_edge >> 1] >> (directed_edge & 1) & OPEN:
        return False
    return not roads.edge_filter.is_active or verdict_on(roads, directed_edge) != CLOSED


@helper
def open_directions(roads: Roads, edge: int) -> int:
    """Return bit 0 for along the way, and bit 1 for against it."""
    directions = wide(roads.connections.uses[edge] & 3)
    for side in range(2 * roads.edge_filter.is_active):
        directions &= ~((verdict_on(roads, 2 * edge + side) == CLOSED) << side)
    return directions


@inlined
def arc_weight(roads: Roads, tail: int, arc: int) -> int:
    return _through_filter(roads, tail, arc, wide(roads.graph.weight[arc]))


@helper
def leaving_weight(roads: Roads, tail: int, arc: int) -> int:
    """Like `arc_weight`, for one who is past any closed segment of the tail's directed edge."""
    return _through_filter(roads, tail, arc, uncut_weight(roads, arc))


@inlined
def _through_filter(roads: Roads, tail: int, arc: int, weight: int) -> int:
    edge_filter = roads.edge_filter
    if not edge_filter.is_active:
        return weight
    behind = verdict_on(roads, directed_edge_of(roads, tail))
    ahead = verdict_on(roads, directed_edge_of(roads, wide(roads.graph.head[arc])))
    if len(edge_filter.verdict):
        ahead = max(ahead, wide(edge_filter.verdict[item(edge_filter.of_arc, arc)]))
    if max(behind, ahead) == CLOSED:
        return wide(INFINITY)
    return min(weight + entry_weight(roads, behind, ahead), INFINITY)


@helper
def entry_weight(roads: Roads, behind: int, ahead: int) -> int:
    """Return what it weighs to go from a road with one verdict into one with another."""
    return max(ahead - behind, 0) * roads.metric.restricted_entry // 2


def filtered_graph(roads: Roads) -> Graph:
    """Copy the graph with the filter in its weights, for work that takes as long anyway."""
    if not roads.edge_filter.is_active:
        return roads.graph
    weight, verdict = roads.graph.weight.copy(), np.empty(roads.graph.node_count, np.uint8)
    _weigh_all(roads, verdict, weight)
    return roads.graph._replace(weight=frozen(weight))


@kernel
def _weigh_all(roads: Roads, verdict: U8, weight: U32) -> None:
    """Most arcs have no verdict at either end, and stay as they are."""
    graph, edge_filter = roads.graph, roads.edge_filter
    for node in range(len(verdict)):
        verdict[node] = verdict_on(roads, directed_edge_of(roads, node))
    tail = 0
    for arc in range(len(weight)):
        if verdict[graph.head[arc]] or (len(edge_filter.verdict) and item(edge_filter.of_arc, arc)):
            tail += wide(np.searchsorted(graph.first_out[tail:], arc, side="right")) - 1
            weight[arc] = arc_weight(roads, tail, arc)
    for tail in range(len(verdict)):
        for arc in arcs_of(graph, tail) if verdict[tail] else range(0):
            weight[arc] = arc_weight(roads, tail, arc)
