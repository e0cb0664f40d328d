"""A small table by a route for each cell, which needs no pass over the graph."""

import math

import numpy as np

from arcway.base.arrays import F64, AnyArray
from arcway.queries.legs.static import StaticLegSearch
from arcway.roads.model import LENGTH, UNITS_PER_WHOLE


class PairwiseTable:
    def __init__(self, search: StaticLegSearch) -> None:
        self._search = search
        self._found: dict[tuple[bytes, bytes], tuple[float, float]] = {}  # for the other column

    def fill(self, origins: AnyArray, goals: AnyArray, column: int) -> F64:
        starts = [self._search.anchors(origins, row, leaving=True) for row in range(len(origins))]
        ends = [self._search.anchors(goals, row, leaving=False) for row in range(len(goals))]
        cells = [[self._cell(start, end)[column == LENGTH] for end in ends] for start in starts]
        return np.array(cells) / UNITS_PER_WHOLE

    def _cell(self, origins: AnyArray, goals: AnyArray) -> tuple[float, float]:
        key = origins.tobytes(), goals.tobytes()
        if key not in self._found:
            leg = self._search.between(origins, goals)
            self._found[key] = (leg.time_cs, leg.length_cm) if leg else (math.inf, math.inf)
        return self._found[key]
