"""Bidirectional search: one Dijkstra from the sources, and one against the arcs from the targets.

Every node that both have reached gives a path. The first node that both settle need not be on
the best one, so the search goes on until the two queues' smallest keys add up to the best
path's cost: a path through a node that neither has settled costs at least that sum.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, relax, settle_next, start
from arcway.algorithms.search.workspace import (
    MEETING,
    Workspace,
    trace_from_meeting,
    trace_to_meeting,
)
from arcway.base.arrays import I64
from arcway.base.compiled import compiled_methods, helper, packed, wide


@packed
@compiled_methods
class Bidirectional(NamedTuple):
    graph: Graph
    reverse: Graph

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        forward, backward = work.forward, work.backward
        start(forward, sources, NO_HEURISTIC)
        start(backward, targets, NO_HEURISTIC)
        best = wide(INFINITY)
        while forward.queue.min_key() + backward.queue.min_key() < best:
            if forward.settled[0] <= backward.settled[0]:
                best = _advance(forward, self.graph, work, best)
            else:
                best = _advance(backward, self.reverse, work, best)
        return best

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)
        trace_from_meeting(work)


@helper
def _advance(frontier: Frontier, graph: Graph, work: Workspace, best: int) -> int:
    node = settle_next(frontier, NO_HEURISTIC)
    if node == NONE:
        return best
    relax(frontier, graph, node, NO_HEURISTIC)
    return meet(work, node, best)


@helper
def meet(work: Workspace, node: int, best: int) -> int:
    """Join the two searches at `node` if that is better than `best`. Return the better cost."""
    through = wide(work.forward.cost[node]) + work.backward.cost[node]
    if through >= best:
        return best
    work.notes[MEETING] = node
    return through
