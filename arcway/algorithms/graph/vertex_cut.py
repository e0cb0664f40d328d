"""The fewest nodes that separate some sources from some sinks, by a maximum flow.

Each node carries at most one unit, from its entry to its exit, and edges carry any amount. Once no
path is left, the nodes whose entry the sources still reach, but not their exit, are a minimum cut.
"""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import I32, I64, U8
from arcway.base.compiled import helper, inlined, wide

SOURCE_SIDE, SEPARATOR, SINK_SIDE = range(3)

_NO_NODE = -1
_ENTRY, _EXIT = 1, 2


class Adjacency(NamedTuple):
    """An undirected graph, which lists each edge at both its ends."""

    first_out: I64
    head: I32


class Flow(NamedTuple):
    by_rank: I32  # the nodes, with the sources first and the sinks last
    rank: I32
    feeder: I32  # the neighbour that sends each node its unit; a source feeds itself
    reached: U8
    entered: I32  # at each depth of the search: the node that it entered,
    left: I32  # the node whose exit that led to,
    tried: I32  # and how many steps it has tried from there


def new_flow(node_count: int) -> Flow:
    by_rank, rank, feeder, entered, left, tried = np.empty((6, node_count), np.int32)
    return Flow(by_rank, rank, feeder, np.empty(node_count, np.uint8), entered, left, tried)


@helper
def maximize_flow(
    graph: Adjacency, size: int, sources: int, sinks: int, most: float, flow: Flow
) -> bool:
    """Return False as soon as more than `most` units flow.

    The searches of one round share their marks, so a round takes linear time.
    """
    flow.feeder[:size] = _NO_NODE
    units, units_before = 0, -1
    while units > units_before:
        flow.reached[:size] = 0
        units_before = units
        for rank in range(sources - 1, -1, -1):
            source = wide(flow.by_rank[rank])
            flow.reached[source] |= _ENTRY
            if flow.feeder[source] == _NO_NODE:
                units += _augment(graph, source, sources, size - sinks, flow)
            if units > most:
                return False
    return True


@inlined
def side_of(flow: Flow, node: int) -> int:
    if flow.reached[node] & _EXIT:
        return SOURCE_SIDE
    return SEPARATOR if flow.reached[node] else SINK_SIDE


@inlined
def _augment(graph: Adjacency, source: int, sources: int, first_sink: int, flow: Flow) -> bool:
    """Search depth first for a sink, and send a unit there."""
    depth = 0
    flow.entered[0], flow.left[0], flow.tried[0] = source, source, 0
    flow.reached[source] |= _EXIT
    while flow.rank[flow.left[depth]] < first_sink:
        node = _next_entry(graph, depth, sources, flow)
        if node == _NO_NODE:
            depth -= 1
            if depth < 0:
                return False
            continue
        # A node that is full can only push its unit back to where it came from.
        onward = node if flow.feeder[node] == _NO_NODE else wide(flow.feeder[node])
        flow.reached[node] |= _ENTRY
        if not flow.reached[onward] & _EXIT:
            flow.reached[onward] |= _EXIT
            depth += 1
            flow.entered[depth], flow.left[depth], flow.tried[depth] = node, onward, 0
    flow.feeder[source] = source
    for step in range(depth):
        tail, head = flow.left[step], flow.entered[step + 1]
        flow.feeder[head] = _NO_NODE if tail == head else tail
    return True


@inlined
def _next_entry(graph: Adjacency, depth: int, sources: int, flow: Flow) -> int:
    """Neighbours towards the sinks come first, since a path that wanders blocks the others."""
    node = wide(flow.left[depth])
    first = graph.first_out[node]
    degree = graph.first_out[node + 1] - first
    for step in range(wide(flow.tried[depth]), 2 * degree + 1):
        if step == 2 * degree:  # back through the node itself, which gives up its unit
            head, least_rank = node, sources
        elif step < degree:
            head, least_rank = wide(graph.head[first + step]), max(sources, flow.rank[node])
        else:
            head, least_rank = wide(graph.head[first + step - degree]), sources
        if flow.rank[head] >= least_rank and not flow.reached[head] & _ENTRY:
            flow.tried[depth] = step + 1
            return head
    return _NO_NODE
