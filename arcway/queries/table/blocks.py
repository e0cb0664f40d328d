"""Tables of any size, worked through in blocks of neighbouring origins on all cores."""

import functools
import math
from collections.abc import Callable

import numpy as np

from arcway.base.arrays import F64, I64, AnyArray, Bools
from arcway.base.compiled import kernel
from arcway.base.packed_vector import unpack
from arcway.base.parallel import Parallel
from arcway.queries.context import QueryContext
from arcway.queries.points.query_points import AS_GOAL, AS_ORIGIN
from arcway.queries.points.snap import try_snapping, warn_if_far, warn_of_lost
from arcway.roads.edges import NOWHERE
from arcway.roads.geodesy import to_space_m
from arcway.roads.model import COLUMNS, LENGTH, OPEN, TIME, Roads
from arcway.roads.snapping import SNAP

from .search import TableSearch

_SNAPS_PER_JOB, _ROWS_PER_DEGREE = 4096, 200
_MOST_CELLS = 4_000_000  # that one thread holds at once


class Pairs:
    """The first `origin_count` of the context's points are origins, and the rest destinations."""

    def __init__(
        self, context: QueryContext, origin_count: int, technique: str, parallel: Parallel
    ) -> None:
        points, self.context, self.parallel = context.query_points, context, parallel
        points["needs"] = np.where(np.arange(len(points)) < origin_count, AS_ORIGIN, AS_GOAL) | OPEN
        snaps = snap_many(context, parallel)
        self.starts, self.ends = snaps[:, :origin_count], snaps[:, origin_count:]
        origins, self.goals = (
            np.flatnonzero(side[1]["edge"] != NOWHERE) for side in (self.starts, self.ends)
        )
        # Segments are numbered along a curve, so this order keeps neighbours together.
        self.origins = origins[np.argsort(self.starts[1]["segment"][origins], kind="stable")]
        self.cells = len(self.origins) * len(self.goals)
        self.search = TableSearch(context, technique, len(self.origins), len(self.goals))
        self.goal_xyz = _in_space(self.ends[1, self.goals])

    @functools.cached_property
    def top_speed(self) -> tuple[float, float]:
        metric = self.context.metric
        return metric.key.unfiltered().cached("top speed", lambda: _top_speed(metric.roads))

    def for_each_block(self, what: str, size: int, work: Callable[["Block"], None]) -> None:
        def run(first: int) -> None:
            with self.context.in_this_thread() as context:
                work(Block(self, self.origins[first : first + size], self.search.within(context)))

        self.parallel.run(what, run, range(0, len(self.origins) * bool(self.cells), size))


class Block:
    def __init__(self, pairs: Pairs, origins: I64, search: TableSearch) -> None:
        self.origins, self._pairs, self._search = origins, pairs, search
        self._starts = _columns(pairs.starts, origins)
        self._xyz = _in_space(self._starts[1])

    def slices(self, goals: I64) -> list[I64]:
        """Cut some destinations into parts that fit in memory."""
        width = _MOST_CELLS // len(self.origins)
        return [goals[first : first + width] for first in range(0, len(goals), width)]

    def fill(self, goals: I64, column: int) -> F64:
        return self._search.fill(self._starts, _columns(self._pairs.ends, goals), column)

    def least_seconds(self) -> F64:
        """Bound the time from any origin to each destination that has a road."""
        pairs, xyz = self._pairs, self._xyz
        top_m_per_s, slack_m = pairs.top_speed
        beyond = np.maximum(xyz.min(axis=0) - pairs.goal_xyz, pairs.goal_xyz - xyz.max(axis=0))
        beyond = np.maximum(beyond, 0)
        seconds: F64 = (np.linalg.norm(beyond, axis=1) - slack_m) / top_m_per_s
        # Points on one island stay there, however far their snaps on the mainland are.
        island = pairs.ends[0]["island"][pairs.goals]
        seconds[np.isin(island, self._starts[0]["island"]) & (island != 0)] = 0
        return seconds

    def within_reach(self, limits_s: F64, places: I64) -> "tuple[Block, I64] | None":
        """Keep the origins that may reach one of these destinations in their limit, and those."""
        top_m_per_s, slack_m = self._pairs.top_speed
        kept = np.zeros(len(self.origins), np.bool_), np.zeros(len(places), np.bool_)
        _mark_near(self._xyz, limits_s * top_m_per_s + slack_m, self._pairs.goal_xyz[places], *kept)
        if not kept[0].any():
            return None
        return Block(self._pairs, self.origins[kept[0]], self._search), places[kept[1]]


@kernel
def _mark_near(xyz: F64, reach_m: F64, goal_xyz: F64, origins: Bools, goals: Bools) -> None:
    for row in range(len(xyz)):
        for place in range(len(goal_xyz)):
            square = 0.0
            for axis in range(3):
                square += (xyz[row, axis] - goal_xyz[place, axis]) ** 2
            if square <= reach_m[row] ** 2:
                origins[row] = goals[place] = True


def snap_many(context: QueryContext, parallel: Parallel) -> AnyArray:
    """Return both rows of snaps. A point that is missing or has no road gets a warning."""
    points, snaps = context.query_points, np.empty((2, len(context.query_points)), SNAP)
    # Row by row of a grid, so that each point finds the last one's roads in the processor's cache.
    order = np.argsort(np.floor(points["lat"] * _ROWS_PER_DEGREE) * 360 + points["lon"])

    def snap(first: int) -> None:
        rows = order[first : first + _SNAPS_PER_JOB]
        with context.in_this_thread() as local:
            found = try_snapping(context.profile, local.workspace, points.take(rows))[0]
        _as_bytes(snaps)[:, rows] = _as_bytes(found)

    parallel.run("snapping", snap, range(0, len(points), _SNAPS_PER_JOB))
    is_lost = snaps[1]["edge"] == NOWHERE
    warn_of_lost(is_lost)
    if not context.has_radiuses:
        gaps_m = np.where(is_lost, math.inf, snaps[1]["distance_m"])
        warn_if_far(context.workspace.snapper, points, np.where(points["radius_m"] < 0, 0, gaps_m))
    for name in ("lon", "lat", "distance_m", "name", "first_id", "second_id"):
        snaps[name][:, is_lost] = np.nan if SNAP[name].kind == "f" else 0
    return snaps


def _as_bytes(snaps: AnyArray) -> AnyArray:
    """NumPy copies records field by field, and these in one piece."""
    return snaps.view(f"V{SNAP.itemsize}")


def _columns(snaps: AnyArray, chosen: I64) -> AnyArray:
    return np.ascontiguousarray(_as_bytes(snaps)[:, chosen]).view(SNAP)


def _in_space(snaps: AnyArray) -> F64:
    return to_space_m(np.column_stack([snaps["lon"], snaps["lat"]]))


def _top_speed(roads: Roads) -> tuple[float, float]:
    """Return m/s, and the metres at a route's two ends that may be covered even faster."""
    totals = unpack(roads.metric.totals).reshape(-1, COLUMNS)
    time_cs, length_cm = totals[:, TIME : TIME + 2].min(axis=1), totals[:, LENGTH]
    is_uneven = (unpack(roads.metric.first_sum) > 0) | (len(roads.metric.shares.data) > 0)
    uneven_cm = length_cm[is_uneven].max(initial=0)
    return float(np.max(length_cm / (time_cs + 0.5), initial=0.01)) * 1.05, 2 * uneven_cm / 100 + 10
