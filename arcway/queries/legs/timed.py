"""Finding legs by the clock, each from the time at which the one before it ends."""

import math
from collections.abc import Sequence

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.graph.stack import items_of
from arcway.base.arrays import F64, AnyArray
from arcway.base.deadline import check_deadline
from arcway.costing.lower_bounds import LowerBounds, Potentials
from arcway.costing.weighting import TimeDependentWeighting
from arcway.queries.context import QueryContext
from arcway.results.model import Search
from arcway.roads.anchors import STAYS, find_direct, list_anchors
from arcway.roads.astar import CH_POTENTIALS

from .kernels import measure_leg
from .model import TIMED_COLUMNS, WHOLE_CS, WHOLE_WEIGHT, FoundLeg, no_route
from .time_dependent_astar import (
    TimedSearch,
    replay,
    search_with_potentials,
    search_without_potentials,
)

_TIE = 0.01


class TimedLegSearch:
    def __init__(self, context: QueryContext, technique: str, stops_cs: Sequence[int]) -> None:
        assert context.timing
        self.sign, self.search = context.timing.sign, Search(technique)
        self.stops_cs = stops_cs
        self.roads, self._weighting = context.roads, context.timing.with_model()
        self._most_anchors = context.profile.most_anchors
        self._bounds = LowerBounds(context.timing) if technique == CH_POTENTIALS else None
        graph = context.roads.graph if self.sign > 0 else context.profile.reverse
        self._timed = TimedSearch(
            roads=self.roads,
            weighting=self._weighting,
            graph=graph,
            work=context.workspace.work,
            elapsed=context.buffers.get("elapsed", lambda: np.empty(graph.node_count)),
            terminals=context.workspace.terminals.sources,
        )

    def anchors(self, snaps: AnyArray, index: int, leaving: bool) -> AnyArray:
        return list_anchors(self.roads, snaps, index, leaving, self._most_anchors)

    def between(self, near: AnyArray, far: AnyArray) -> FoundLeg | None:
        check_deadline()
        direct = self._without_turning(near, far)
        best = direct.weight if direct else INFINITY
        if self._bounds:
            found = self._search_within(self._bounds, near, far, best)
        else:
            found = search_without_potentials(self._timed, near, far, best)
            self._count_settled()
        weight, elapsed, near_row, far_row = found
        if weight >= best:
            return direct
        start, end = (near[near_row].item()[1], far[far_row].item()[1])[:: self.sign]
        nodes = items_of(self._timed.work.scratch)[:: -self.sign].copy()
        return FoundLeg(nodes, start, end, weight, near_row=near_row, elapsed=elapsed)

    def complete(self, snaps: AnyArray, legs: list[FoundLeg]) -> list[FoundLeg]:
        """Find the time of departure, and drive the legs from then on."""
        weighting, elapsed, stops_cs = self._weighting, 0.0, self.stops_cs or [0] * len(legs)
        if self.sign < 0:
            for index in reversed(range(len(legs))):
                elapsed = self._drive(weighting, legs, index, elapsed)[0] + stops_cs[index]
            weighting = weighting._replace(moment=weighting.moment - math.ceil(elapsed), sign=1)
        driven, elapsed = [], 0.0
        for index, leg in enumerate(legs):
            elapsed += stops_cs[index]
            departure = weighting.moment + elapsed
            elapsed, rows = self._drive(weighting, legs, index, elapsed)
            _, length_cm, _, segment_count = measure_leg(self.roads, leg.path)
            weight = self._weight_of(rows) + self._cost_of_setting_off(snaps, index, leg)
            time_cs = int(rows[:, WHOLE_CS].sum())
            measures = weight, length_cm, time_cs, segment_count
            driven.append(FoundLeg(*leg.path, *measures, departure=departure, timed=rows))
        return driven

    def _search_within(
        self, bounds: LowerBounds, near: AnyArray, far: AnyArray, best: int
    ) -> tuple[int, float, int, int]:
        """Try the potentials that promise the greatest weight first, as those are the tightest."""

        def search(potentials: Potentials, below: int) -> tuple[int, float, int, int]:
            return search_with_potentials(self._timed, *potentials[:2], near, far, below)

        ready = bounds.ready(near)
        if len(ready) > 1:
            promised = [(search(potentials, 0)[0], potentials) for potentials in ready]
            # Near a tie, those with a higher limit are less likely to search in vain.
            promised.sort(key=lambda pair: -pair[0] * (1 + _TIE * pair[1].limit / INFINITY))
            ready = [each for least, each in promised if least < each.limit or each is ready[0]]
        for potentials in ready:
            found = search(potentials, min(best, potentials.limit))
            self._count_settled()
            if found[0] < potentials.limit or best <= potentials.limit:
                break
        if found[0] < best:
            bounds.note_search(items_of(self._timed.work.scratch)[::-1], *found[:2])
        return found

    def _count_settled(self) -> None:
        work = self._timed.work
        self.search.settled += int(work.forward.settled[0] + work.backward.settled[0])

    def _drive(
        self, weighting: TimeDependentWeighting, legs: list[FoundLeg], index: int, elapsed: float
    ) -> tuple[float, F64]:
        rows = np.empty((len(legs[index].nodes), TIMED_COLUMNS))
        elapsed = replay(weighting, self.roads, legs[index].path, elapsed, rows)
        if elapsed == math.inf:
            raise no_route(index)
        return elapsed, rows

    def _weight_of(self, rows: F64) -> int:
        return int(rows[:, WHOLE_WEIGHT].sum()) // self.roads.metric.weight_unit

    def _cost_of_setting_off(self, snaps: AnyArray, index: int, leg: FoundLeg) -> int:
        """From a junction, a leg may set off straight into a private road."""
        if len(leg.nodes) == 1 and leg.start == leg.end:
            return 0
        anchors = self.anchors(snaps, index, leaving=True).tolist()
        return next((cost for *at, cost, _ in anchors if at == [leg.nodes[0], leg.start]), 0)

    def _without_turning(self, near: AnyArray, far: AnyArray) -> FoundLeg | None:
        """Each near anchor has a time of its own, so each is tried."""
        origins, goals = (near, far)[:: self.sign]
        if find_direct(self.roads, origins, goals)[0] == INFINITY:
            return None
        legs = (self._along_one_edge(near, row, far) for row in range(len(near)))
        return min(filter(None, legs), key=lambda leg: leg.weight, default=None)

    def _along_one_edge(self, near: AnyArray, row: int, far: AnyArray) -> FoundLeg | None:
        origins, goals = (near[row : row + 1], far)[:: self.sign]
        weight, origin, goal = find_direct(self.roads, origins, goals)
        if weight == INFINITY:
            return None
        node, start, cost, _ = origins[origin].item()
        _, _, near_cost, elapsed = near[row].item()
        if goal == STAYS:  # and so does not set off
            end, cost = start, near_cost if self.sign < 0 else 0
        else:
            end, cost = goals[goal].item()[1], cost + near_cost * (self.sign < 0)
        leg = FoundLeg(np.array([node], np.uint32), start, end, cost, near_row=row)
        rows = np.empty((1, TIMED_COLUMNS))
        leg.elapsed = replay(self._weighting, self.roads, leg.path, elapsed, rows)
        leg.weight += self._weight_of(rows)
        return leg if leg.elapsed < math.inf else None
