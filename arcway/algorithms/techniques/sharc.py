"""SHARC: shortcuts and multi-level arc flags, in a search that runs one way only.

Level by level, nodes inside the cells were removed and bypassed by shortcuts. The flags do the
rest: far from the target they open only shortcuts and arcs that climb, and near it the arcs that
lead back down. From each node of a shortest path, an open arc leads to a later node of it.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import NONE, Graph, find_arc
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.shortcuts import unpack_stacked
from arcway.algorithms.search.workspace import MEETING, Workspace, begin_path
from arcway.base.arrays import I64, U32
from arcway.base.compiled import compiled_methods, packed, wide

from .dijkstra import search_forward
from .ml_arcflags import LevelHeuristic, Nesting


class FlaggedShortcuts(NamedTuple):
    graph: Graph  # original arcs and shortcuts, none of them parallel
    words: I64  # [word, arc]: 64 flags in each
    halves: U32  # see shortcuts.py. Rows past the graph's arcs are needed for unpacking alone.


@packed
@compiled_methods
class Sharc(NamedTuple):
    nesting: Nesting
    flagged_shortcuts: FlaggedShortcuts

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        graph, words, _ = self.flagged_shortcuts
        return search_forward(
            graph, sources, targets, work, LevelHeuristic(self.nesting, words, targets)
        )

    def unpack(self, work: Workspace) -> None:
        graph, _, halves = self.flagged_shortcuts
        begin_path(work)
        node = work.notes[MEETING]
        while work.forward.parent[node] != NONE:
            parent = wide(work.forward.parent[node])
            append(work.scratch, find_arc(graph, parent, node))
            node = parent
        unpack_stacked(halves, node, work)
