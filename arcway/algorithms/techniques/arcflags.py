"""Arc flags: Dijkstra's algorithm on the arcs that lead towards the target's cell.

An arc has a flag for every cell of a partition. It is set if the arc lies inside the cell, or on
any shortest path to a node through which the cell is entered. A shortest path is a shortest path
to the node where it last enters the target's cell, and then stays inside: all its arcs are flagged.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.workspace import Workspace, trace_to_meeting
from arcway.base.arrays import I64, U8, U16, U32
from arcway.base.compiled import compiled_methods, helper, packed

from .dijkstra import search_forward


class Partition(NamedTuple):
    cell: U16  # of each node
    cell_count: int


class Flags(NamedTuple):
    bits: U8  # a row per cell and a bit per arc, so that a query reads one compact row


@compiled_methods
class FlagHeuristic(NamedTuple):
    bits: U8
    cells: U32

    def admits(self, tail: int, arc: int) -> bool:
        for cell in self.cells:  # noqa: SIM110 (compiled code has no generators)
            if self.bits[cell, arc >> 3] >> (arc & 7) & 1:
                return True
        return False

    def potential(self, node: int) -> int:
        return 0


@packed
@compiled_methods
class ArcFlags(NamedTuple):
    graph: Graph
    partition: Partition
    flags: Flags

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        heuristic = aim_at_cells(self.flags.bits, self.partition.cell, targets, work.scratch)
        return search_forward(self.graph, sources, targets, work, heuristic)

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)


@helper
def aim_at_cells(bits: U8, cell: U16, terminals: I64, stack: U32) -> FlagHeuristic:
    """List the terminals' cells. They nearly always share one."""
    stack[0] = 0
    for row in range(len(terminals)):
        if row == 0 or cell[terminals[row, 0]] != stack[stack[0]]:
            append(stack, cell[terminals[row, 0]])
    return FlagHeuristic(bits, stack[1 : stack[0] + 1])
