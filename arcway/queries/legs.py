"""Finding the legs between consecutive spots.

If a route must keep its direction at a via point, the best way to arrive depends on the legs
that follow. So each way to arrive is searched for, and the choice is made at the end.
"""

from typing import NamedTuple

import numpy as np

from arcway.arrays import I64, U32, AnyArray
from arcway.compiled import brief_kernel, wide
from arcway.errors import NoRouteError
from arcway.graph.csr import INFINITY
from arcway.results import Search
from arcway.roads.anchors import STAYS, find_anchors, join_ends, lay_terminals
from arcway.roads.model import Roads
from arcway.roads.tracing import Trail, measure
from arcway.search.engine import Engine, find_path
from arcway.search.workspace import LOOKUPS, Workspace

from .road_network import Desk


class Found(NamedTuple):
    """One leg, in the dataset's whole units."""

    trail: Trail
    weight: int
    length_cm: int
    time_cs: int
    segment_count: int
    origin: int  # the row of the anchor at which it starts


class _Arrival(NamedTuple):
    weight: int  # of all legs so far
    leg: Found
    before: "_Arrival | None"


class LegFinder:
    def __init__(self, desk: Desk, engine: Engine, search: Search) -> None:
        self._desk, self.engine, self.search = desk, engine, search

    def through(self, spots: AnyArray, continue_straight: bool) -> list[Found]:
        if continue_straight and len(spots) > 2:
            return self._without_turning_back(spots)
        legs = []
        for index in range(len(spots) - 1):
            leg = self.between(self.origins(spots, index), self.goals(spots, index + 1))
            if leg is None:
                raise _no_route(index)
            legs.append(leg)
        return legs

    def origins(self, spots: AnyArray, index: int) -> AnyArray:
        """The rows are valid until the next call."""
        snapper, rows = self._desk.snapper, self._desk.terminals.origins
        return rows[: find_anchors(snapper.roads, snapper.is_closed, spots, index, True, rows)]

    def goals(self, spots: AnyArray, index: int) -> AnyArray:
        snapper, rows = self._desk.snapper, self._desk.terminals.goals
        return rows[: find_anchors(snapper.roads, snapper.is_closed, spots, index, False, rows)]

    def between(self, origins: AnyArray, goals: AnyArray) -> Found | None:
        snapper, (_, _, sources, targets), work, nodes = self._desk
        count = lay_terminals(snapper.roads, origins, goals, sources, targets)
        cost = self._find_path(self.engine, sources[:count], targets[: len(goals)], work)
        settled, lookups, count, start, end, *totals = _conclude(
            snapper.roads, origins, goals, cost, work, nodes
        )
        self.search.settled += settled
        self.search.lookups += lookups
        return Found(Trail(nodes[:count].copy(), start, end), *totals) if count else None

    def _find_path(self, engine: Engine, sources: I64, targets: I64, work: Workspace) -> int:
        return find_path(engine, sources, targets, work)

    def _without_turning_back(self, spots: AnyArray) -> list[Found]:
        arrivals: list[_Arrival] = []
        origins = self._desk.terminals.origins[:0]
        for index in range(len(spots) - 1):
            goals = self.goals(spots, index + 1)
            choices = [goals] if index == len(spots) - 2 else list(goals[:, None])
            is_moving = min(map(_weight, arrivals), default=0) > 0
            reached = self._extend(arrivals, origins, choices) if is_moving else []
            if not reached:
                # At the start, and where going on is impossible, any direction will do.
                origins = self.origins(spots, index)
                best = [min(arrivals, key=_weight)] * len(origins) if arrivals else []
                reached = self._extend(best, origins, choices)
            if not reached:
                raise _no_route(index)
            arrivals = reached
            least = min(map(_weight, arrivals))
            rows = [(a.leg.trail.nodes[-1], a.leg.trail.end, a.weight - least) for a in arrivals]
            origins = np.array(rows, goals.dtype)
        return _legs_of(arrivals[0])

    def _extend(
        self, arrivals: list[_Arrival], origins: AnyArray, choices: list[AnyArray]
    ) -> list[_Arrival]:
        """Search for each choice of goals. Row r of `origins` goes on from `arrivals[r]`."""
        least = min(map(_weight, arrivals), default=0)
        reached = []
        for leg in filter(None, (self.between(origins, goals) for goals in choices)):
            before = arrivals[leg.origin] if arrivals else None
            total = least + leg.weight
            own = total - (before.weight if before else 0)
            reached.append(_Arrival(total, leg._replace(weight=own), before))
        return reached


def _weight(arrival: _Arrival) -> int:
    return arrival.weight


def _legs_of(last: _Arrival | None) -> list[Found]:
    legs = []
    while last:
        legs.append(last.leg)
        last = last.before
    return legs[::-1]


def _no_route(index: int) -> NoRouteError:
    return NoRouteError(
        f"No legal route leads from coordinate {index} to coordinate {index + 1}. "
        "Move one of them, or use a map in which their roads connect."
    )


@brief_kernel
def _conclude(
    roads: Roads, origins: AnyArray, goals: AnyArray, cost: int, work: Workspace, nodes: U32
) -> tuple[int, int, int, float, float, int, int, int, int, int]:
    """Return the search's effort, the trail's size and ends, and the rest of a `Found`."""
    settled = wide(work.forward.settled[0] + work.backward.settled[0])
    lookups, work.notes[LOOKUPS] = work.notes[LOOKUPS], 0
    weight, origin, goal, count = join_ends(roads, origins, goals, cost, work.path, nodes)
    if weight == INFINITY:
        return settled, lookups, 0, 0.0, 0.0, 0, 0, 0, 0, 0
    start = origins[origin]["position"]
    end = start if goal == STAYS else goals[goal]["position"]
    length_cm, time_cs, segments = measure(roads, Trail(nodes[:count], start, end))
    return settled, lookups, count, start, end, weight, length_cm, time_cs, segments, origin
