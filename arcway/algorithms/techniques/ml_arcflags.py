"""Multi-level arc flags: fine cells near the target, coarse ones far from it.

Cells nest. On each level, an arc has a flag for every cell within the supercell of its tail. A
node reads the flag of the largest cell that holds the target but not the node itself. That flag
is set on every shortest path to a node through which the cell is entered, measured in the whole
graph. So a path that leaves the supercell and comes back keeps its flags.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.workspace import Workspace, trace_to_meeting
from arcway.base.arrays import I64, U8, U32
from arcway.base.compiled import bit_length, compiled_methods, packed, wide

from .dijkstra import search_forward


class Nesting(NamedTuple):
    """A node's code joins the numbers of its cells, each counted within its supercell."""

    code: U32
    # A row for each level, from the lowest: its first bit in a code, its number of bits, and its
    # first flag.
    levels: U8
    # By the length of the XOR of two codes: the highest level on which they differ. For equal
    # codes it is the lowest level, whose flag for a node's own cell covers the arcs inside.
    level_by_length: U8


class LevelFlags(NamedTuple):
    words: I64  # [word, arc]: 64 flags in each


@compiled_methods
class LevelHeuristic(NamedTuple):
    nesting: Nesting
    words: I64
    targets: I64

    def admits(self, tail: int, arc: int) -> bool:
        code, levels, level_by_length = self.nesting
        for row in range(len(self.targets)):
            goal = wide(code[self.targets[row, 0]])
            level = level_by_length[bit_length(code[tail] ^ goal)]
            flag = levels[level, 2] + (goal >> levels[level, 0] & (1 << levels[level, 1]) - 1)
            if self.words[flag >> 6, arc] >> (flag & 63) & 1:
                return True
        return False

    def potential(self, node: int) -> int:
        return 0


@packed
@compiled_methods
class MultiLevelArcFlags(NamedTuple):
    graph: Graph
    nesting: Nesting
    level_flags: LevelFlags

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        heuristic = LevelHeuristic(self.nesting, self.level_flags.words, targets)
        return search_forward(self.graph, sources, targets, work, heuristic)

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)
