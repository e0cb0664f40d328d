"""A plan as it was driven, and the chargers' graph as that has shown it to be.

A drive may differ from the tables: by the clock, or where two routes weigh the same.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32, F64
from arcway.energy.physics import NET, SECONDS
from arcway.energy.stops import START, Arcs
from arcway.queries.context import QueryContext
from arcway.queries.route.energy import keeps_reserve
from arcway.queries.route.query import Joined, RouteOptions
from arcway.roads.model import UNITS_PER_WHOLE

_Cell = tuple[str, tuple[int, ...]]  # a field of `Arcs`, and a place in that


class Visit(NamedTuple):
    """One of the user's points, whose charger is START, or a stop after that."""

    stage: int
    charger: int
    charging_s: float = 0.0


class Drive(NamedTuple):
    context: QueryContext
    options: RouteOptions
    joined: Joined
    visits: list[Visit]
    departures_wh: dict[int, float]  # by the number of the visit
    charges: list[F64]
    draws: F32

    @property
    def is_safe(self) -> bool:
        return keeps_reserve(self.context, self.charges)

    @property
    def duration_s(self) -> float:
        stays_s = sum(visit.charging_s for visit in self.visits)
        stays_s += len(self.departures_wh) * self.context.ev.stop_s
        return float(self.draws[:, SECONDS].sum()) + stays_s

    def excess_wh(self, arcs: Arcs) -> F32:
        """Return how much more each leg draws than its arc, in each of a draw's energies."""
        planned = np.array([getattr(arcs, kind)[at] for kind, at in _cells(self.visits)])
        excess: F32 = (self.draws - planned)[:, NET:]
        return excess


class Corrections:
    """`tables_at` gives the graph at the speeds of each of some times, in seconds since 1970."""

    def __init__(self, tabled: Arcs, tables_at: Callable[[F64], Iterable[Arcs]]) -> None:
        self._tabled = self._slowest = tabled
        self._tables_at, self._driven = tables_at, dict[_Cell, F32]()

    def graphs_after(self, drive: Drive) -> Iterator[Arcs]:
        """Yield graphs to plan on, those first whose plans are most likely to hold.

        On the tables, a leg that was not driven may look cheaper than it is, and would be chosen
        next. So the drive's own legs come first. Then come all legs at the worst of the hours in
        which a drive has drawn too much, and only then the tables as they are.
        """
        cells = _cells(drive.visits)
        self._driven.update(zip(cells, drive.draws, strict=True))
        yield self._with(cells, (np.full_like(array, np.inf) for array in self._tabled))
        worst = drive.joined.legs[drive.excess_wh(self._tabled).max(axis=1).argmax()]
        if worst.departure is not None:
            times = (worst.departure + worst.time_cs * np.array([0, 0.5, 1])) / UNITS_PER_WHOLE
            for other in self._tables_at(times):
                self._slowest = Arcs(*map(np.maximum, self._slowest, other))
            yield self._with(self._driven, map(np.copy, self._slowest))
        yield self._with(self._driven, map(np.copy, self._tabled))

    def _with(self, cells: Iterable[_Cell], arrays: Iterable[F32]) -> Arcs:
        arcs = Arcs(*arrays)
        for kind, at in cells:
            getattr(arcs, kind)[at] = self._driven[kind, at]
        return arcs


def _cells(visits: list[Visit]) -> list[_Cell]:
    return [_cell(*pair) for pair in itertools.pairwise(visits)]


def _cell(one: Visit, other: Visit) -> _Cell:
    if one.charger == START:
        is_direct = other.charger == START
        return ("direct", (one.stage,)) if is_direct else ("leaving", (one.stage, other.charger))
    if other.charger == START:
        return "arriving", (one.stage, one.charger)
    return "among", (other.charger, one.charger)
