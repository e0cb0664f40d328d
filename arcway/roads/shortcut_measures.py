"""The time or the length of each shortcut, so that a table needs to unpack no path."""

from typing import NamedTuple, Protocol

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, arcs_of, find_arc
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import U32
from arcway.base.compiled import compiled_methods, kernel, wide

from .metric import arc_measure
from .model import Roads


class Halves(Protocol):
    def halves_of(self, row: int, rank: int) -> tuple[int, int]:
        """Return the two rows that a shortcut stands for. The first is NONE for any other arc."""


@compiled_methods
class _StoredHalves(NamedTuple):
    halves: U32

    def halves_of(self, row: int, rank: int) -> tuple[int, int]:
        return wide(self.halves[row, 0]), wide(self.halves[row, 1])


def measure_shortcuts(
    roads: Roads, hierarchy: Hierarchy, column: int, halves: Halves | None = None
) -> U32:
    """Return an item for each arc of `up` and then of `down`."""
    measures = np.zeros(hierarchy.up.arc_count + hierarchy.down.arc_count, np.uint32)
    _measure_all(roads, hierarchy, halves or _StoredHalves(hierarchy.halves), column, measures)
    return measures


@kernel
def _measure_all(
    roads: Roads, hierarchy: Hierarchy, halves: Halves, column: int, measures: U32
) -> None:
    """A shortcut's halves are stored at a lower rank than it is, so they come first."""
    node_at = hierarchy.node_at
    for rank in range(len(node_at) - 1, -1, -1):
        for climbs in (True, False):
            graph, first_row = (
                (hierarchy.up, 0) if climbs else (hierarchy.down, len(hierarchy.up.head))
            )
            for arc in arcs_of(graph, rank):
                if graph.weight[arc] == INFINITY:
                    continue
                first, second = halves.halves_of(first_row + arc, rank)
                if first != NONE:
                    measures[first_row + arc] = measures[first] + measures[second]
                    continue
                lower, upper = wide(node_at[rank]), wide(node_at[graph.head[arc]])
                tail, head = (lower, upper) if climbs else (upper, lower)
                turn = find_arc(roads.graph, tail, head)
                measures[first_row + arc] = arc_measure(roads, tail, turn, column)
