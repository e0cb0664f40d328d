"""The chargers' graph, as a drive has shown it to be.

A drive may differ from the tables: by the clock, or where two routes weigh the same.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32
from arcway.energy.physics import NET, SECONDS
from arcway.energy.stops import START, Arcs

_Cell = tuple[str, tuple[int, ...]]  # a field of `Arcs`, and a place in that


class Visit(NamedTuple):
    """One of the user's points, whose charger is START, or a stop after that."""

    stage: int
    charger: int
    charging_s: float = 0.0


class Corrections:
    def __init__(self, tabled: Arcs) -> None:
        self._tabled = tabled
        self._driven: dict[_Cell, F32] = {}
        self._last: list[_Cell] = []
        self._excess_wh_per_s = 0.0

    def note(self, visits: list[Visit], draws: F32) -> float:
        """Return the most Wh by which a leg differs from its arc in the tables."""
        self._last = [_cell(*pair) for pair in itertools.pairwise(visits)]
        self._driven.update(zip(self._last, draws, strict=True))
        tabled = np.array([getattr(self._tabled, kind)[at] for kind, at in self._last])
        excess_wh = np.maximum(draws - tabled, 0)[:, NET].sum()
        self._excess_wh_per_s = float(excess_wh / max(tabled[:, SECONDS].sum(), 1))
        return float(np.abs(draws - tabled)[:, NET:].max())

    def graphs(self, was_safe: bool) -> Iterator[Arcs]:
        """Yield graphs to plan on, those first whose plans are most likely to hold.

        On the tables, any leg that was not driven looks cheaper than it is, and would be chosen
        next. So after a drive that fell short, its own legs come first, then the others with as
        much excess as those had, and only then the others as they are.
        """
        if not was_safe:
            yield self._with(self._last, Arcs(*(np.full_like(a, np.inf) for a in self._tabled)))
            dearer = Arcs(*(array.copy() for array in self._tabled))
            for array in dearer:
                array[..., NET:] += self._excess_wh_per_s * np.nan_to_num(
                    array[..., :NET], posinf=0
                )
            yield self._with(list(self._driven), dearer)
        yield self._with(list(self._driven), Arcs(*(array.copy() for array in self._tabled)))

    def _with(self, cells: list[_Cell], arcs: Arcs) -> Arcs:
        for kind, at in cells:
            getattr(arcs, kind)[at] = self._driven[kind, at]
        return arcs


def _cell(one: Visit, other: Visit) -> _Cell:
    if one.charger == START:
        is_direct = other.charger == START
        return ("direct", (one.stage,)) if is_direct else ("leaving", (one.stage, other.charger))
    if other.charger == START:
        return "arriving", (one.stage, one.charger)
    return "among", (other.charger, one.charger)
