"""Finding the legs of a route by the clock, each from the time at which the last one ends.

For an arrival time, the legs are found from the last to the first. As without a clock, each way to
pass a via point is searched for, and the choice is made at the end.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.graph.stack import items_of
from arcway.algorithms.techniques.registry import AUTO, find_technique
from arcway.base.arrays import AnyArray
from arcway.base.deadline import check_deadline
from arcway.base.errors import InvalidOptionsError
from arcway.costing.lower_bounds import find_bounds
from arcway.costing.timing import Timing
from arcway.queries.context import QueryContext
from arcway.results.model import Search
from arcway.roads.anchors import ANCHOR, STAYS, find_direct
from arcway.roads.astar import CH_POTENTIALS
from arcway.roads.tracing import RoadPath

from .static import TIMED_COLUMNS, WHOLE_WEIGHT, no_route
from .time_dependent_astar import (
    START,
    TimedSearch,
    replay,
    search_with_potentials,
    search_without_potentials,
)

Ends = tuple[AnyArray, AnyArray]  # of one point: the anchors to leave it by, and to arrive by


class _Reached(NamedTuple):
    weight: int  # of all legs so far
    elapsed: float
    path: RoadPath | None  # of the latest leg
    before: "_Reached | None"


class TimedLegFinder:
    def __init__(
        self, context: QueryContext, timing: Timing, technique: str, queue: str | None
    ) -> None:
        if queue is not None or (
            technique != AUTO and find_technique(technique).name != "dijkstra"
        ):
            raise InvalidOptionsError(
                f"{'A queue' if queue else f'The technique {technique!r}'} cannot follow the hour. "
                "With depart_at or arrive_by, use auto or dijkstra."
            )
        network, workspace, clock = context.network, context.workspace, timing.clock
        self._bounds = find_bounds(network, timing.network, clock) if technique == AUTO else None
        self.search = Search(CH_POTENTIALS if self._bounds else "dijkstra")
        graph = network.graph if clock.sign > 0 else network.usual.reverse()
        elapsed = context.buffers.get("elapsed", lambda _: np.empty(graph.node_count))
        terminals = workspace.terminals.sources
        self._timed = TimedSearch(context.roads, clock, graph, workspace.work, elapsed, terminals)

    def through(self, points: list[Ends], continue_straight: bool) -> list[RoadPath]:
        sign, reached = self._timed.clock.sign, [_Reached(0, 0.0, None, None)]
        starts = np.empty(0, START)
        for step, index in enumerate(range(len(points) - 1)[::sign]):
            near, far = (points[index][0], points[index + 1][1])[::sign]
            choices, is_via = [far], continue_straight and step < len(points) - 2
            if is_via:
                choices = list(points[index + (sign > 0)][1][:, None])
            is_moving = len(starts) and min(own.weight for own in reached) > 0
            found = self._extend(reached, starts, choices) if is_moving else []
            if not found:  # at the start, and where going on is impossible, any direction will do
                best = min(reached, key=lambda own: own.weight)
                rows = [(*anchor, best.elapsed) for anchor in near.tolist()]
                found = self._extend([best] * len(rows), np.array(rows, START), choices)
            if not found:
                raise no_route(index)
            reached, least = found, min(own.weight for own in found)
            starts = np.array(
                [
                    (*_far_end(own, sign), own.weight - least, own.elapsed)
                    for own in found
                    if is_via
                ],
                START,
            )
        paths, last = [], reached[0]
        while last.path and last.before:
            paths.append(last.path)
            last = last.before
        return paths[::-sign]

    def _extend(
        self, before: list[_Reached], starts: AnyArray, choices: list[AnyArray]
    ) -> list[_Reached]:
        """Search for each choice of ends. Row r of `starts` goes on from `before[r]`."""
        least, reached = min((own.weight for own in before), default=0), []
        for ends in choices:
            weight, elapsed, row, path = self._between(starts, ends)
            if path:
                reached.append(_Reached(least + weight, elapsed, path, before[row]))
        return reached

    def _between(self, starts: AnyArray, ends: AnyArray) -> tuple[int, float, int, RoadPath | None]:
        check_deadline()
        timed, direct = self._timed, self._without_turning(starts, ends)
        if self._bounds:
            found = search_with_potentials(timed, self._bounds, starts, ends, direct[0])
        else:
            found = search_without_potentials(timed, starts, ends, direct[0])
        self.search.settled += int(timed.work.forward.settled[0] + timed.work.backward.settled[0])
        weight, elapsed, start, end = found
        if weight == direct[0]:
            return direct
        sign, nodes = timed.clock.sign, items_of(timed.work.scratch)
        first, last = (float(starts[start]["position"]), float(ends[end]["position"]))[::sign]
        return weight, elapsed, start, RoadPath(nodes[::-sign].copy(), first, last)

    def _without_turning(
        self, starts: AnyArray, ends: AnyArray
    ) -> tuple[int, float, int, RoadPath | None]:
        roads, clock = self._timed.roads, self._timed.clock
        anchors = np.array(starts[["node", "position", "cost"]].tolist(), ANCHOR)
        origins, goals = (anchors, ends)[:: clock.sign]
        weight, origin, goal = find_direct(roads, origins, goals)
        if weight == INFINITY:
            return INFINITY, 0.0, 0, None
        node, start, cost = origins[origin].item()
        path = RoadPath(
            np.array([node], "u4"),
            start,
            start if goal == STAYS else float(goals[goal]["position"]),
        )
        row, rows = origin if clock.sign > 0 else max(goal, 0), np.empty((1, TIMED_COLUMNS))
        elapsed = replay(clock, roads, path, float(starts[row]["elapsed"]), rows)
        if elapsed == np.inf:
            return INFINITY, 0.0, 0, None
        cost += 0 if clock.sign > 0 else int(starts[row]["cost"])
        weight = cost * (goal != STAYS) + int(rows[0, WHOLE_WEIGHT]) // roads.metric.weight_unit
        return weight, elapsed, row, path


def _far_end(reached: _Reached, sign: int) -> tuple[int, float]:
    assert reached.path
    path = reached.path
    return (int(path.nodes[-1]), path.end) if sign > 0 else (int(path.nodes[0]), path.start)
