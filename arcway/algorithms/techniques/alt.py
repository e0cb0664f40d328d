"""ALT: A* with landmarks and the triangle inequality.

For a landmark L, both d(v, L) - d(t, L) and d(L, t) - d(L, v) are lower bounds on d(v, t), and
neither falls by more than an arc's weight. The same then holds for the largest of them. It
still holds where INFINITY stands for "unreachable", since capping a distance keeps it so.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.workspace import Workspace, trace_to_meeting
from arcway.base.arrays import I32, I64
from arcway.base.compiled import compiled_methods, helper, packed, prefetch, wide

from .dijkstra import search_forward


class Landmarks(NamedTuple):
    nodes: I64
    # [node, 2 * landmark]: d(node, L), then INFINITY - d(L, node). In this form every bound is
    # a node's column minus the target's, and one vectorised loop finds the largest.
    columns: I32


@compiled_methods
class LandmarkHeuristic(NamedTuple):
    columns: I32
    goal: I32

    def admits(self, tail: int, arc: int) -> bool:
        return True

    def potential(self, node: int) -> int:
        bound, row = np.int32(0), self.columns[node]
        for column in range(len(self.goal)):
            bound = max(bound, np.int32(row[column] - self.goal[column]))
        # The nodes that come next have numbers near this one's, as a rule.
        for ahead in range(1, 5):
            prefetch(self.columns, (node + 1) * len(row) + 16 * ahead - 16)
        return wide(bound)


@packed
@compiled_methods
class Alt(NamedTuple):
    graph: Graph
    landmarks: Landmarks

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        heuristic = aim_landmarks(self.landmarks.columns, targets, work)
        return search_forward(self.graph, sources, targets, work, heuristic)

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)


@helper
def aim_landmarks(columns: I32, targets: I64, work: Workspace) -> LandmarkHeuristic:
    """Merge the targets into one row, against which each bound holds for them all."""
    goal = work.scratch[: columns.shape[1]].view(np.int32)
    for column in range(len(goal)):
        highest = 0
        for row in range(len(targets)):
            highest = max(highest, columns[targets[row, 0], column] - targets[row, 1])
        goal[column] = highest
    return LandmarkHeuristic(columns, goal)
