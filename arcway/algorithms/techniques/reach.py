"""Reach: a bidirectional search that leaves out the nodes which matter only near a path's ends.

A node's reach is the most, over all shortest paths through it, of its distance to the nearer
end. Each side prunes the nodes whose reach is below its own distance, so it is sure to see only
its own half of the best path. That is why each side must go on to half of the best cost: the
plain rule, on the sum of both keys, would stop too early.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, offer, settle_next, start
from arcway.algorithms.search.workspace import Workspace, trace_from_meeting, trace_to_meeting
from arcway.base.arrays import I64, U32
from arcway.base.compiled import compiled_methods, helper, packed, wide

from .bidirectional import meet


class Reaches(NamedTuple):
    bound: U32  # of each node, from above


@packed
@compiled_methods
class ReachPruning(NamedTuple):
    graph: Graph
    reverse: Graph
    reaches: Reaches

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        forward, backward = work.forward, work.backward
        start(forward, sources, NO_HEURISTIC)
        start(backward, targets, NO_HEURISTIC)
        # Reaches know nothing of the offsets at the ends.
        limit = self.reaches.bound, max(_largest_offset(sources), _largest_offset(targets))
        best = wide(INFINITY)
        while True:
            ahead, behind = forward.queue.min_key(), backward.queue.min_key()
            if 2 * min(ahead, behind) >= best:
                return best
            if ahead <= behind:
                best = _advance(forward, backward, self.graph, limit, work, best)
            else:
                best = _advance(backward, forward, self.reverse, limit, work, best)

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)
        trace_from_meeting(work)


@helper
def _largest_offset(terminals: I64) -> int:
    largest = 0
    for row in range(len(terminals)):
        largest = max(largest, terminals[row, 1])
    return largest


@helper
def _advance(
    frontier: Frontier,
    other: Frontier,
    graph: Graph,
    limit: tuple[U32, int],
    work: Workspace,
    best: int,
) -> int:
    node = settle_next(frontier, NO_HEURISTIC)
    if node == NONE:
        return best
    reach, slack = limit
    for arc in arcs_of(graph, node):
        head, cost = wide(graph.head[arc]), wide(frontier.cost[node]) + graph.weight[arc]
        # The arc across the middle of the best path may lead to a node that this side prunes.
        if cost <= reach[head] + slack or other.cost[head] != INFINITY:
            offer(frontier, head, cost, node, NO_HEURISTIC)
            best = meet(work, head, best)
    return meet(work, node, best)
