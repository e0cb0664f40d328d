"""Finding the legs between consecutive snaps.

If a route must keep its direction at a via point, the best way to arrive depends on the legs
that follow. So each way to arrive is searched for, and the choice is made at the end.
"""

from collections.abc import Callable
from typing import NamedTuple

import msgspec
import numpy as np

from arcway.algorithms.search.engine import Engine
from arcway.algorithms.search.workspace import Workspace
from arcway.base.arrays import F64, I64, U32, AnyArray, row_reader
from arcway.base.deadline import check_deadline, search_slices
from arcway.base.errors import NoRouteError
from arcway.results.model import Search
from arcway.roads.anchors import list_anchors
from arcway.roads.tracing import RoadPath
from arcway.snapshot.profile_graph import RoadWorkspace

from .kernels import LINK, Counts, conclude, join_chain, open_at_anchors, open_at_snaps

PathFinder = Callable[[Engine, I64, I64, Workspace], int]

_NODES_PER_LINK = 32  # a first guess
_read_links = row_reader(LINK, 8)


class FoundLeg(msgspec.Struct):
    """One leg, in the dataset's whole units."""

    nodes: U32
    start: float  # the position at which it joins its first node's directed edge
    end: float
    weight: int
    length_cm: int
    time_cs: int
    segment_count: int
    origin: int  # the row of the anchor at which it starts
    timed: F64 | None = None  # by the hour: a row for each node, with the columns below

    @property
    def path(self) -> RoadPath:
        return RoadPath(self.nodes, self.start, self.end)


DRIVING_CS, WHOLE_CS, WAITING_CS, WHOLE_WEIGHT, IS_LIVE = range(5)  # the whole has the turn too
TIMED_COLUMNS = 5


class _Arrival(NamedTuple):
    weight: int  # of all legs so far
    leg: FoundLeg
    before: "_Arrival | None"


class LegFinder:
    __slots__ = ("_find_path", "_workspace", "engine", "search")

    def __init__(
        self, workspace: RoadWorkspace, engine: Engine, technique: str, find_path: PathFinder
    ) -> None:
        self._workspace, self._find_path = workspace, find_path
        self.engine, self.search = engine, Search(technique)

    def through(self, snaps: AnyArray, continue_straight: bool) -> list[FoundLeg]:
        if continue_straight and len(snaps) > 2:
            return self._without_turning_back(snaps)
        legs = []
        for index in range(len(snaps) - 1):
            leg = self._join(open_at_snaps(self._workspace, snaps, index))
            if leg is None:
                raise no_route(index)
            legs.append(leg)
        return legs

    def origins(self, snaps: AnyArray, index: int) -> AnyArray:
        return self._anchors(snaps, index, leaving=True)

    def goals(self, snaps: AnyArray, index: int) -> AnyArray:
        return self._anchors(snaps, index, leaving=False)

    def between(self, origins: AnyArray, goals: AnyArray) -> FoundLeg | None:
        return self._join(open_at_anchors(self._workspace, origins, goals))

    def chain(self, anchors: AnyArray) -> list[FoundLeg]:
        """Join many places in one call. A route must lead from each to the next.

        A row of `anchors` holds the one at which a place is reached, and that at which it is left.
        """
        legs: list[FoundLeg] = []
        for part in search_slices(len(anchors) - 1, len(self._workspace.nodes)):
            legs += self._chain(anchors[part.start : part.stop + 1])
        return legs

    def _chain(self, anchors: AnyArray) -> list[FoundLeg]:
        legs, capacity = list[FoundLeg](), _NODES_PER_LINK * len(anchors)
        while len(anchors) > 1:
            links, nodes = np.empty(len(anchors) - 1, LINK), np.empty(capacity, np.uint32)
            done, (settled, lookups) = join_chain(
                self.engine, self._workspace, anchors, links, nodes
            )
            legs += [
                FoundLeg(nodes[first:after], start, end, weight, length_cm, time_cs, segments, 0)
                for first, after, start, end, weight, length_cm, time_cs, segments in (
                    _read_links(links[:done].tobytes())
                )
            ]
            self.search.settled += settled
            self.search.lookups += lookups
            anchors, capacity = anchors[done:], 4 * capacity
        return legs

    def terminals(self, origins: AnyArray, goals: AnyArray) -> tuple[I64, I64]:
        """Return the sources and the targets of a search between anchors."""
        _, goal_count, source_count = open_at_anchors(self._workspace, origins, goals)
        terminals = self._workspace.terminals
        return terminals.sources[:source_count].copy(), terminals.targets[:goal_count].copy()

    def _anchors(self, snaps: AnyArray, index: int, leaving: bool) -> AnyArray:
        roads, most = self._workspace.snapper.roads, len(self._workspace.terminals.origins)
        return list_anchors(roads, snaps, index, leaving, most)

    def _join(self, counts: Counts) -> FoundLeg | None:
        """Search between the terminals on the workspace."""
        check_deadline()
        workspace, search = self._workspace, self.search
        sources, targets = (
            workspace.terminals.sources[: counts[2]],
            workspace.terminals.targets[: counts[1]],
        )
        cost = self._find_path(self.engine, sources, targets, workspace.work)
        (settled, lookups), size, measures = conclude(workspace, counts, cost)
        search.settled += settled
        search.lookups += lookups
        return FoundLeg(workspace.nodes[:size].copy(), *measures) if size else None

    def _without_turning_back(self, snaps: AnyArray) -> list[FoundLeg]:
        arrivals: list[_Arrival] = []
        origins = self._workspace.terminals.origins[:0]
        for index in range(len(snaps) - 1):
            goals = self.goals(snaps, index + 1)
            choices = [goals] if index == len(snaps) - 2 else list(goals[:, None])
            is_moving = min(map(_weight, arrivals), default=0) > 0
            reached = self._extend(arrivals, origins, choices) if is_moving else []
            if not reached:
                # At the start, and where going on is impossible, any direction will do.
                origins = self.origins(snaps, index)
                best = [min(arrivals, key=_weight)] * len(origins) if arrivals else []
                reached = self._extend(best, origins, choices)
            if not reached:
                raise no_route(index)
            arrivals = reached
            least = min(map(_weight, arrivals))
            rows = [(a.leg.nodes[-1], a.leg.end, a.weight - least) for a in arrivals]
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
            leg.weight = total - (before.weight if before else 0)
            reached.append(_Arrival(total, leg, before))
        return reached


def _weight(arrival: _Arrival) -> int:
    return arrival.weight


def _legs_of(last: _Arrival | None) -> list[FoundLeg]:
    legs = []
    while last:
        legs.append(last.leg)
        last = last.before
    return legs[::-1]


def no_route(index: int) -> NoRouteError:
    return NoRouteError(
        f"No legal route leads from coordinate {index} to coordinate {index + 1}. "
        "Move one of them, or use a map in which their roads connect."
    )
