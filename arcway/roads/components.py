"""Telling the mainland from small islands and one-way dead ends, which snapping passes over."""

import numpy as np

from arcway.algorithms.graph.components import reachable_from, strong_components
from arcway.algorithms.graph.csr import INFINITY, Graph, graph_from_arcs
from arcway.base.arrays import U32, Bools, frozen

from .model import FED_BY_MAINLAND, LEADS_TO_MAINLAND, OPEN, Connections, Roads

# A component is mainland with this many nodes. On a tiny map, this share of the largest will do.
_MAINLAND_NODES = 1000
_MAINLAND_SHARE = 0.25


def with_mainland(roads: Roads, is_open: Bools) -> Roads:
    """Judge the connections anew, by the metric and by which directed edges are open."""
    graph, links = roads.graph.open_part(), roads.connections
    directed_edge = roads.turn_graph.directed_edge
    is_open_node = is_open[directed_edge]
    is_mainland = _mainland(graph) & is_open_node
    leads = reachable_from(graph.reversed(), is_mainland)
    bits = np.zeros(len(is_open), np.uint8)
    for bit, nodes in (
        (OPEN, is_open_node),
        (LEADS_TO_MAINLAND, leads),
        (FED_BY_MAINLAND, reachable_from(graph, is_mainland)),
    ):
        bits[directed_edge[nodes]] |= bit
    cut_arc = roads.metric.cut_arc[roads.metric.cut_weight < INFINITY]
    tails = roads.graph.first_out.searchsorted(cut_arc[leads[roads.graph.head[cut_arc]]], "right")
    bits[directed_edge[tails - 1]] |= LEADS_TO_MAINLAND
    uses = (bits[::2] | bits[1::2] << 1).astype(np.uint8)
    is_offshore = uses > 0
    is_offshore[directed_edge[is_mainland] >> 1] = False
    judged = links._replace(uses=uses, island=_islands(links, is_offshore))
    return roads._replace(connections=frozen(judged))


def open_edges(links: Connections) -> Bools:
    """Say of each directed edge whether it is open."""
    return np.column_stack([links.uses & OPEN, links.uses & OPEN << 1]).ravel() > 0


def _mainland(graph: Graph) -> Bools:
    component = strong_components(graph)
    size = np.bincount(component)
    least = min(_MAINLAND_NODES, max(size.max() * _MAINLAND_SHARE, min(2, size.max())))
    is_mainland: Bools = size[component] >= least
    return is_mainland


def _islands(links: Connections, is_offshore: Bools) -> U32:
    """Number the groups of edges off the mainland that touch each other, from 1."""
    end, start = links.end_junction.reshape(-1, 2)[is_offshore].T
    tail, head = np.append(start, end), np.append(end, start)
    group = strong_components(graph_from_arcs(len(links.first_arrival) - 1, tail, head, tail * 0))
    island = np.zeros(len(is_offshore), np.uint32)
    island[is_offshore] = group[start] + 1
    return island
