"""A*: Dijkstra's algorithm, drawn towards the targets by the straight line over the top speed.

No arc covers ground faster than the top speed, and straight lines obey the triangle inequality.
So the estimate never falls by more than an arc's weight, and nodes are still settled once.
"""

import math
from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, Graph
from arcway.algorithms.search.workspace import Workspace, trace_to_meeting
from arcway.base.arrays import I32, I64
from arcway.base.compiled import compiled_methods, packed, wide

from .dijkstra import search_forward


class Positions(NamedTuple):
    xyz: I32  # [node, 3]: a point in space, so that neither poles nor longitude 180 are special
    least_weight_per_unit: float  # of straight line, over all arcs: one over the top speed


@compiled_methods
class StraightLineHeuristic(NamedTuple):
    positions: Positions
    targets: I64

    def admits(self, tail: int, arc: int) -> bool:
        return True

    def potential(self, node: int) -> int:
        xyz, least = self.positions.xyz, float(INFINITY)
        for row in range(len(self.targets)):
            target = self.targets[row, 0]
            squares = 0.0
            for axis in range(3):
                squares += float(xyz[node, axis] - xyz[target, axis]) ** 2
            estimate = math.sqrt(squares) * self.positions.least_weight_per_unit
            least = min(least, estimate + self.targets[row, 1])
        return wide(least)


@packed
@compiled_methods
class AStar(NamedTuple):
    graph: Graph
    positions: Positions

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        heuristic = StraightLineHeuristic(self.positions, targets)
        return search_forward(self.graph, sources, targets, work, heuristic)

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)
