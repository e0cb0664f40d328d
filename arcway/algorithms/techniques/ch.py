"""Contraction hierarchies: two searches that only climb.

Nodes were removed one by one, the least important first, and shortcuts kept the distances among
the rest. So between any two nodes there is a shortest path that first only climbs and then only
descends, and the searches from its two ends meet at its summit. A side stops once its own
smallest key reaches the best path's cost.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of, find_arc
from arcway.algorithms.graph.stack import append, pour
from arcway.algorithms.search.frontier import (
    NO_HEURISTIC,
    Frontier,
    Heuristic,
    offer,
    relax,
    reset,
    settle_next,
)
from arcway.algorithms.search.shortcuts import unpack_stacked
from arcway.algorithms.search.workspace import MEETING, Workspace, begin_path
from arcway.base.arrays import I64, U32
from arcway.base.compiled import compiled_methods, helper, packed, wide

from .bidirectional import meet


@packed
class Hierarchy(NamedTuple):
    """Its graphs number nodes by rank. Rank 0 is the top, so the top k nodes are a prefix."""

    rank: U32  # of each node
    node_at: U32  # each rank
    up: Graph  # the arcs that climb
    down: Graph  # the arcs that descend, reversed: they are stored at their lower end too
    halves: U32  # see shortcuts.py: for the arcs of `up`, and then those of `down`


@packed
@compiled_methods
class ContractionHierarchy(NamedTuple):
    hierarchy: Hierarchy

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        return search_upward(self.hierarchy, sources, targets, work, wide(INFINITY), NO_HEURISTIC)

    def unpack(self, work: Workspace) -> None:
        unpack_summit(self.hierarchy, work)


@helper
def search_upward(
    hierarchy: Hierarchy,
    sources: I64,
    targets: I64,
    work: Workspace,
    best: int,
    heuristic: Heuristic,
) -> int:
    """Climb from both ends, from the nodes that the heuristic admits, for a cost below `best`."""
    forward, backward = work.forward, work.backward
    start_at_ranks(forward, hierarchy, sources)
    start_at_ranks(backward, hierarchy, targets)
    while min(forward.queue.min_key(), backward.queue.min_key()) < best:
        if forward.queue.min_key() < best:
            best = climb(forward, hierarchy.up, hierarchy.down, work, best, heuristic)
        if backward.queue.min_key() < best:
            best = climb(backward, hierarchy.down, hierarchy.up, work, best, heuristic)
    return best


@helper
def start_at_ranks(frontier: Frontier, hierarchy: Hierarchy, terminals: I64) -> None:
    reset(frontier)
    for row in range(len(terminals)):
        rank = wide(hierarchy.rank[terminals[row, 0]])
        offer(frontier, rank, terminals[row, 1], wide(NONE), NO_HEURISTIC)


@helper
def climb(
    frontier: Frontier,
    along: Graph,
    against: Graph,
    work: Workspace,
    best: int,
    heuristic: Heuristic,
) -> int:
    """Settle one node, and return the best cost known after that."""
    node = settle_next(frontier, NO_HEURISTIC)
    if node == NONE:
        return best
    if not is_stalled(frontier, against, node):
        relax(frontier, along, node, heuristic)
    return meet(work, node, best)


@helper
def is_stalled(frontier: Frontier, against: Graph, node: int) -> bool:
    """Say whether coming down from a higher node is cheaper: then no shortest path climbs on."""
    cost = frontier.cost[node]
    for arc in arcs_of(against, node):
        if wide(frontier.cost[against.head[arc]]) + against.weight[arc] < cost:
            return True
    return False


@helper
def unpack_summit(hierarchy: Hierarchy, work: Workspace) -> None:
    """Write the path through the node at which the two searches met."""
    begin_path(work)
    rank = work.notes[MEETING]
    while work.backward.parent[rank] != NONE:
        lower = wide(work.backward.parent[rank])
        append(work.path, len(hierarchy.up.head) + find_arc(hierarchy.down, lower, rank))
        rank = lower
    pour(work.path, work.scratch)
    rank = work.notes[MEETING]
    while work.forward.parent[rank] != NONE:
        lower = wide(work.forward.parent[rank])
        append(work.scratch, find_arc(hierarchy.up, lower, rank))
        rank = lower
    unpack_stacked(hierarchy.halves, wide(hierarchy.node_at[rank]), work)
