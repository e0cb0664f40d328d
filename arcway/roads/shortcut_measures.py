"""The time or the length of each shortcut, so that a table needs to unpack no path."""

from typing import NamedTuple, Protocol

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, arcs_of, find_arc
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import I64, U32, AnyArray
from arcway.base.block_vector import BlockVector, block_item, pack_blocks
from arcway.base.compiled import compiled_methods, hot_kernel, kernel, wide

from .metric import arc_measure
from .model import Roads


class Halves(Protocol):
    def halves_of(self, row: int, rank: int) -> tuple[int, int]:
        """Return the two rows that a shortcut stands for. The first is NONE for any other arc."""


@compiled_methods
class StoredHalves(NamedTuple):
    halves: U32

    def halves_of(self, row: int, rank: int) -> tuple[int, int]:
        return wide(self.halves[row, 0]), wide(self.halves[row, 1])


def measure_shortcuts(
    roads: Roads, hierarchy: Hierarchy, column: int, halves: Halves | None = None
) -> U32:
    """Return an item for each arc of `up` and then of `down`."""
    measures = np.zeros(hierarchy.up.arc_count + hierarchy.down.arc_count, np.uint32)
    _measure_all(roads, hierarchy, halves or StoredHalves(hierarchy.halves), column, measures)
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


def pack_measures(measures: U32, weight: U32, unit: int) -> BlockVector:
    """Unless `unit` is 0, the weights follow these measures, and only the difference is kept."""
    if unit:
        _subtract_weights(measures, weight, unit)
    return pack_blocks(measures)


def take_measures(packed: BlockVector, weight: U32, unit: int, rows: AnyArray) -> I64:
    measures = rows.astype(np.int64)
    _look_up(packed, weight, unit, measures)
    return measures


@kernel
def _subtract_weights(measures: U32, weight: U32, unit: int) -> None:
    """The sign goes into the lowest bit."""
    for row in range(len(measures)):
        if weight[row] < INFINITY:
            excess = wide(np.int32(weight[row] * unit - measures[row]))
            measures[row] = excess << 1 ^ excess >> 31


@hot_kernel
def _look_up(packed: BlockVector, weight: U32, unit: int, rows: I64) -> None:
    for place in range(len(rows)):
        row = rows[place]
        rows[place] = code = block_item(packed, row)
        if unit and weight[row] < INFINITY:
            rows[place] = weight[row] * unit - (code >> 1 ^ -(code & 1)) & NONE
