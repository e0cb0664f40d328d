"""Customizable contraction hierarchies: shortcuts that hold for any weights.

Nodes are contracted in a nested-dissection order with no witness search, so the shortcuts follow
from the graph alone. Customizing gives each the weight of the best path through lower nodes, which
makes them a contraction hierarchy. All that a node can climb to are its ancestors in the
elimination tree. So a query needs no order by cost: it walks up that tree from both ends.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.frontier import Frontier, reset
from arcway.algorithms.search.workspace import MEETING, Workspace
from arcway.base.arrays import I64, U32, frozen
from arcway.base.compiled import compiled_methods, helper, packed, wide

from .ch import Hierarchy, unpack_summit

_NO_HALVES = frozen(np.zeros((0, 2), np.uint32))


@packed
class Shortcuts(NamedTuple):
    """The arcs of one direction, at their lower ends and sorted by their upper ends."""

    first_out: U32
    head: U32
    first_lower: U32  # each rank's run in the next two, which list the arcs that end at it
    lower_rank: U32
    lower_arc: U32


@packed
class Dissection(NamedTuple):
    """All is in ranks, with 0 at the top. A subtree is a run of ranks that begins with its root."""

    rank: U32
    node_at: U32
    parent: U32  # in the elimination tree, or NONE
    up: Shortcuts
    down: Shortcuts
    row_of_arc: U32  # where each of the graph's arcs is among those of `up` and then `down`


class Customization(NamedTuple):
    weight: U32  # of the arcs of `up`, and then those of `down`
    halves: U32


@packed
@compiled_methods
class CustomizableHierarchy(NamedTuple):
    dissection: Dissection
    customization: Customization

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        return search_ancestors(self.dissection, self.customization.weight, sources, targets, work)

    def unpack(self, work: Workspace) -> None:
        dissection, (weight, halves) = self.dissection, self.customization
        find_parents(dissection, weight, work)
        up, down = graphs_of(dissection, weight)
        unpack_summit(Hierarchy(dissection.rank, dissection.node_at, up, down, halves), work)


def as_hierarchy(dissection: Dissection, weight: U32, halves: U32 = _NO_HALVES) -> Hierarchy:
    """Without halves, it gives distances but no paths."""
    weights = np.split(weight, [len(dissection.up.head)])
    up, down = (
        Graph(side.first_out, side.head, weight)
        for side, weight in zip((dissection.up, dissection.down), weights, strict=True)
    )
    return Hierarchy(dissection.rank, dissection.node_at, up, down, halves)


@helper
def graphs_of(dissection: Dissection, weight: U32) -> tuple[Graph, Graph]:
    up, down = dissection.up, dissection.down
    return (
        Graph(up.first_out, up.head, weight[: len(up.head)]),
        Graph(down.first_out, down.head, weight[len(up.head) :]),
    )


@helper
def search_ancestors(
    dissection: Dissection, weight: U32, sources: I64, targets: I64, work: Workspace
) -> int:
    forward, backward = work.forward, work.backward
    up, down = graphs_of(dissection, weight)
    _list_ancestors(forward, dissection, sources)
    _list_ancestors(backward, dissection, targets)
    best, place, other_place = wide(INFINITY), 1, 1
    while place <= forward.settled[0] or other_place <= backward.settled[0]:
        rank, other = _at(forward, place), _at(backward, other_place)
        if rank == other and wide(forward.cost[rank]) + backward.cost[rank] < best:
            best, work.notes[MEETING] = wide(forward.cost[rank]) + backward.cost[rank], rank
        if rank >= other:
            _relax(forward.cost, up, rank, best)
        if other >= rank:
            _relax(backward.cost, down, other, best)
        place, other_place = place + (rank >= other), other_place + (other >= rank)
    return best


@helper
def find_parents(dissection: Dissection, weight: U32, work: Workspace) -> None:
    """The search notes no parents, as that takes a branch for each arc. Find the path's now."""
    up, down = graphs_of(dissection, weight)
    _find_parents_below(work.forward, up, work.notes[MEETING])
    _find_parents_below(work.backward, down, work.notes[MEETING])


@helper
def _list_ancestors(frontier: Frontier, dissection: Dissection, terminals: I64) -> None:
    """List the terminals' ranks and all above them as settled, the lowest first."""
    reset(frontier)
    top, queue = len(dissection.rank), frontier.queue
    for row in range(len(terminals)):
        rank = wide(dissection.rank[terminals[row, 0]])
        frontier.cost[rank] = min(frontier.cost[rank], terminals[row, 1])
        queue.push(top - rank, rank)
    while queue.min_key() < INFINITY:
        rank = queue.pop()[1]
        # A path ends where it reaches one that is still to come.
        while rank != NONE and top - rank < queue.min_key():
            append(frontier.settled, rank)
            append(frontier.touched, rank)
            rank = wide(dissection.parent[rank])
        if rank != NONE and top - rank > queue.min_key():
            queue.push(top - rank, rank)


@helper
def _at(frontier: Frontier, place: int) -> int:
    return wide(frontier.settled[place]) if place <= frontier.settled[0] else wide(-1)


@helper
def _relax(cost: U32, graph: Graph, rank: int, best: int) -> None:
    so_far = cost[rank]
    if so_far < best:
        for arc in arcs_of(graph, rank):
            head = graph.head[np.uint64(arc)]
            cost[head] = min(cost[head], np.uint32(so_far + graph.weight[np.uint64(arc)]))


@helper
def _find_parents_below(frontier: Frontier, graph: Graph, rank: int) -> None:
    cost = frontier.cost
    for place in range(wide(frontier.settled[0]), 0, -1):
        lower = wide(frontier.settled[place])
        if lower > rank and cost[lower] <= cost[rank]:
            arc, end = wide(graph.first_out[lower]), wide(graph.first_out[lower + 1])
            arc += wide(np.searchsorted(graph.head[arc:end], rank))
            is_arc = arc < end and graph.head[arc] == rank
            if is_arc and wide(cost[lower]) + graph.weight[arc] == cost[rank]:
                frontier.parent[rank], rank = lower, lower
    frontier.parent[rank] = NONE
