"""CHASE: a contraction hierarchy with arc flags on its top, the core.

Both searches first climb to the nodes at which they enter the core. From there each goes on only
over the arcs that lie on a shortest path to a cell in which the other side has entered. A
shortest path's stretch in the core joins two such nodes, so all its arcs are flagged.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, relax, settle_next
from arcway.algorithms.search.workspace import Workspace
from arcway.base.arrays import I64, U8
from arcway.base.compiled import compiled_methods, helper, packed, wide

from .bidirectional import meet
from .ch import Hierarchy, is_stalled, start_at_ranks, unpack_summit


class CoreFlags(NamedTuple):
    cell: U8  # of each rank in the core
    up: I64  # a bit for each cell, on the core's arcs in the hierarchy's `up`
    down: I64


@compiled_methods
class CoreHeuristic(NamedTuple):
    words: I64
    cells: int

    def admits(self, tail: int, arc: int) -> bool:
        return bool(self.words[arc] & self.cells)

    def potential(self, node: int) -> int:
        return 0


@packed
@compiled_methods
class Chase(NamedTuple):
    hierarchy: Hierarchy
    core_flags: CoreFlags

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        hierarchy, flags = self.hierarchy, self.core_flags
        forward, backward = work.forward, work.backward
        start_at_ranks(forward, hierarchy, sources)
        start_at_ranks(backward, hierarchy, targets)
        to_sources = _climb_to_core(forward, hierarchy.up, hierarchy.down, flags.cell, work)
        to_targets = _climb_to_core(backward, hierarchy.down, hierarchy.up, flags.cell, work)
        best = wide(INFINITY)
        for rank in forward.settled[1 : forward.settled[0] + 1]:
            best = meet(work, wide(rank), best)
        while min(forward.queue.min_key(), backward.queue.min_key()) < best:
            best = _advance(forward, hierarchy.up, CoreHeuristic(flags.up, to_targets), work, best)
            best = _advance(
                backward, hierarchy.down, CoreHeuristic(flags.down, to_sources), work, best
            )
        return best

    def unpack(self, work: Workspace) -> None:
        unpack_summit(self.hierarchy, work)


@helper
def _climb_to_core(
    frontier: Frontier, along: Graph, against: Graph, cell: U8, work: Workspace
) -> int:
    """Settle all below the core. Leave its entries in the queue, and return their cells."""
    entries = work.scratch
    entries[0] = 0
    while frontier.queue.min_key() < INFINITY:
        rank = settle_next(frontier, NO_HEURISTIC)
        if rank < len(cell):
            frontier.settled[0] -= 1  # a way over the core may still be better
            append(entries, rank)
        elif rank != NONE and not is_stalled(frontier, against, rank):
            relax(frontier, along, rank, NO_HEURISTIC)
    cells = 0
    for entry in entries[1 : entries[0] + 1]:
        if not is_stalled(frontier, against, wide(entry)):
            frontier.queue.push(wide(frontier.cost[entry]), wide(entry))
            cells |= 1 << wide(cell[entry])
    return cells


@helper
def _advance(
    frontier: Frontier, along: Graph, heuristic: CoreHeuristic, work: Workspace, best: int
) -> int:
    rank = settle_next(frontier, NO_HEURISTIC) if frontier.queue.min_key() < best else wide(NONE)
    if rank == NONE:
        return best
    relax(frontier, along, rank, heuristic)
    return meet(work, rank, best)
