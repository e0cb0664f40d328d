"""Bisecting a connected graph by Inertial Flow, with no need for coordinates.

The nodes are sorted along an axis, and a minimum cut separates the first of them from the last.
An axis is the difference of the hops to two landmarks on the rim. The best of several cuts wins.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.vertex_cut import (
    SEPARATOR,
    SOURCE_SIDE,
    Adjacency,
    Flow,
    maximize_flow,
    new_flow,
    side_of,
)
from arcway.base.arrays import I32, U8
from arcway.base.compiled import helper, wide

_LANDMARKS = 4  # each pair of them is an axis
_FEW_NODES = 32  # for which one axis is enough


class Bisection(NamedTuple):
    side: U8  # of each node, in the best cut
    hops: I32  # from each landmark to each node
    bucket: I32
    flow: Flow


def new_bisection(node_count: int) -> Bisection:
    return Bisection(
        side=np.empty(node_count, np.uint8),
        hops=np.empty((_LANDMARKS, node_count), np.int32),
        bucket=np.empty(2 * node_count + 1, np.int32),
        flow=new_flow(node_count),
    )


@helper
def bisect(graph: Adjacency, size: int, sources: int, sinks: int, work: Bisection) -> None:
    """Fill `work.side`. The graph's last node must lie on its rim."""
    landmarks = _LANDMARKS if size > _FEW_NODES else 2
    landmark = size - 1
    for row in range(landmarks):
        _count_hops(graph, size, landmark, work.hops[row], work.bucket)
        landmark = _farthest(work.hops, row + 1, size)
    best = np.inf
    for one in range(landmarks):
        for other in range(one):
            _sort_along(work.hops[one], work.hops[other], size, work)
            most = best * (size / 2 + 1) ** 2  # a larger cut would lose even with equal sides
            if not maximize_flow(graph, size, sources, sinks, most, work.flow):
                continue
            sparsity = _sparsity(work.flow, size)
            if sparsity < best:
                best = sparsity
                for node in range(size):
                    work.side[node] = side_of(work.flow, node)


@helper
def _count_hops(graph: Adjacency, size: int, start: int, hops: I32, queue: I32) -> None:
    hops[:size] = -1
    hops[start], queue[0], end = 0, start, 1
    for place in range(size):
        node = queue[place]
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.head[arc]
            if hops[head] < 0:
                hops[head], queue[end] = hops[node] + 1, head
                end += 1


@helper
def _farthest(hops: I32, landmarks: int, size: int) -> int:
    farthest, most = 0, 0
    for node in range(size):
        least = size
        for row in range(landmarks):
            least = min(least, wide(hops[row, node]))
        if least > most:
            farthest, most = node, least
    return farthest


@helper
def _sort_along(from_one: I32, from_other: I32, size: int, work: Bisection) -> None:
    """A counting sort, by the difference of the hops."""
    bucket, flow = work.bucket, work.flow
    bucket[: 2 * size + 1] = 0
    for node in range(size):
        bucket[size + from_one[node] - from_other[node] + 1] += 1
    for key in range(2 * size):
        bucket[key + 1] += bucket[key]
    for node in range(size):
        key = size + from_one[node] - from_other[node]
        flow.rank[node], flow.by_rank[bucket[key]] = bucket[key], node
        bucket[key] += 1


@helper
def _sparsity(flow: Flow, size: int) -> float:
    """Return the separator's nodes for each pair of nodes that it separates."""
    before = separator = 0
    for node in range(size):
        before += side_of(flow, node) == SOURCE_SIDE
        separator += side_of(flow, node) == SEPARATOR
    return separator / ((before + 1.0) * (size - before - separator + 1.0))
