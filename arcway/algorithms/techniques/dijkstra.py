"""Dijkstra's algorithm: settle nodes in the order of their cost from the sources.

No weight is negative, so the first node in the queue cannot be reached more cheaply. The search
is over when the queue's smallest key is no better than the best path to a target.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph
from arcway.algorithms.search.frontier import (
    NO_HEURISTIC,
    Heuristic,
    relax,
    reset,
    settle_next,
    start,
)
from arcway.algorithms.search.workspace import MEETING, Workspace, trace_to_meeting
from arcway.base.arrays import I64
from arcway.base.compiled import compiled_methods, helper, packed


@packed
@compiled_methods
class Dijkstra(NamedTuple):
    graph: Graph

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        return search_forward(self.graph, sources, targets, work, NO_HEURISTIC)

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)


@helper
def search_forward(
    graph: Graph, sources: I64, targets: I64, work: Workspace, heuristic: Heuristic
) -> int:
    """Run Dijkstra's algorithm on the arcs that the heuristic admits, with its potentials."""
    frontier = work.forward
    reset(work.backward)
    start(frontier, sources, heuristic)
    best = INFINITY
    while frontier.queue.min_key() < best:
        node = settle_next(frontier, heuristic)
        if node == NONE:
            continue
        for row in range(len(targets)):
            if targets[row, 0] == node and frontier.cost[node] + targets[row, 1] < best:
                best = frontier.cost[node] + targets[row, 1]
                work.notes[MEETING] = node
        relax(frontier, graph, node, heuristic)
    return best
