"""Exact potentials for A*, read lazily from a hierarchy: Strasser and Zeitz's CH-Potentials.

A climb from the targets gives each rank its cost by descending alone. A rank's true cost is the
least of that and of the true costs one climbing arc away, so only the ranks above the nodes that A*
asks for are worked out. These costs are distances, so they stay consistent when weights rise.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, Graph, arcs_of
from arcway.algorithms.graph.stack import append
from arcway.base.arrays import I64, U32
from arcway.base.compiled import compiled_methods, helper, wide

from .frontier import Frontier, reset
from .workspace import Workspace

_IS_TRUE = INFINITY + 1  # the bit above all costs


@compiled_methods
class HierarchyHeuristic(NamedTuple):
    rank: U32
    along: Graph
    cost: U32  # of each rank
    touched: U32
    stack: U32

    def admits(self, tail: int, arc: int) -> bool:
        return True

    def potential(self, node: int) -> int:
        rank = wide(self.rank[node])
        if not self.cost[rank] & _IS_TRUE:
            _work_out(self, rank)
        return wide(self.cost[rank] & INFINITY)


@helper
def aim_hierarchy(
    rank: U32, along: Graph, against: Graph, targets: I64, work: Workspace
) -> HierarchyHeuristic:
    """Pass `up` and `down` for costs to the targets. The backward frontier holds the heuristic."""
    frontier, top = work.backward, len(rank)
    reset(frontier)
    for row in range(len(targets)):
        _reach(frontier, top, wide(rank[targets[row, 0]]), targets[row, 1])
    while frontier.queue.min_key() < INFINITY:
        lower = frontier.queue.pop()[1]
        append(frontier.settled, lower)
        cost = wide(frontier.cost[lower])
        if not _is_stalled(frontier, along, lower):
            for arc in arcs_of(against, lower):
                _reach(frontier, top, wide(against.head[arc]), cost + against.weight[arc])
    return HierarchyHeuristic(rank, along, frontier.cost, frontier.touched, work.scratch)


@helper
def _is_stalled(frontier: Frontier, along: Graph, rank: int) -> bool:
    for arc in arcs_of(along, rank):
        if wide(frontier.cost[along.head[arc]]) + along.weight[arc] < frontier.cost[rank]:
            return True
    return False


@helper
def _reach(frontier: Frontier, top: int, rank: int, cost: int) -> None:
    """The queue is in the order of the ranks, so each enters it once."""
    if cost < frontier.cost[rank]:
        if frontier.cost[rank] == INFINITY:
            append(frontier.touched, rank)
            frontier.queue.push(top - rank, rank)
        frontier.cost[rank] = cost


@helper
def _work_out(heuristic: HierarchyHeuristic, rank: int) -> None:
    """Go depth first. The stack holds each waiting rank with its next arc and its best cost."""
    along, cost, stack = heuristic.along, heuristic.cost, heuristic.stack
    current = np.uint32(rank)  # unsigned, so that no index needs a test for its sign
    arc, best, size = along.first_out[current], cost[current], np.uint32(0)
    while True:
        end = along.first_out[current + np.uint32(1)]
        while arc < end and cost[along.head[arc]] & _IS_TRUE:
            best = min(best, np.uint32(cost[along.head[arc]] - _IS_TRUE + along.weight[arc]))
            arc = np.uint32(arc + 1)
        if arc < end:
            stack[size], stack[size + np.uint32(1)], stack[size + np.uint32(2)] = current, arc, best
            current, size = along.head[arc], np.uint32(size + 3)
            arc, best = along.first_out[current], cost[current]
            continue
        if cost[current] == INFINITY:
            append(heuristic.touched, wide(current))
        cost[current] = best | _IS_TRUE
        if size == 0:
            return
        size = np.uint32(size - 3)
        current, arc, best = stack[size], stack[size + np.uint32(1)], stack[size + np.uint32(2)]
