"""Isochrones: one search for the longest of the times, and an outline for each."""

import contextlib
import datetime
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import F64, AnyArray
from arcway.base.deadline import check_deadline
from arcway.base.errors import InvalidOptionsError, NoSegmentError
from arcway.base.parallel import Parallel
from arcway.costing.weighting import StaticWeighting, Weighting
from arcway.queries.context import QueryContext
from arcway.queries.points.query_points import AS_GOAL, AS_ORIGIN
from arcway.queries.points.snap import snap_twice, warn_of_lost, waypoints_at
from arcway.results.model import Isochrone, Isochrones
from arcway.roads.anchors import list_anchors
from arcway.roads.geodesy import degrees_per_m
from arcway.roads.model import OPEN, UNITS_PER_WHOLE

from .outline import outline
from .shortest_path_tree import TreeSearch, grow, list_segments

_MOST_MINUTES = 10_000
_SEGMENTS_PER_NODE = 4  # a first guess


class GrownTree(NamedTuple):
    snaps: AnyArray
    anchors: AnyArray
    search: TreeSearch


def read_minutes(times: Any) -> F64:
    given = np.ravel(times)
    if given.dtype.kind == "m" or any(isinstance(time, datetime.timedelta) for time in given):
        given = given.astype("m8[us]") / np.timedelta64(1, "m")
    minutes = given.astype(np.float64)
    if not (len(minutes) and ((minutes > 0) & (minutes <= _MOST_MINUTES)).all()):
        raise InvalidOptionsError(f"Give minutes above 0 and up to {_MOST_MINUTES:,}, as in 5,10.")
    return minutes


def find_isochrones(
    context: QueryContext, minutes: Any, direction: str, labels: Any, parallel: Parallel
) -> Isochrones:
    """A lone point must have a road. Of several, those without one are left out."""
    times, points = read_minutes(minutes), context.query_points

    def around(row: int) -> list[Isochrone]:
        with context.in_this_thread() as local, contextlib.suppress(NoSegmentError):
            return _around_one(local.about(points[row : row + 1]), times, direction)
        return []

    if len(points) == 1:
        found = [_around_one(context, times, direction)]
    else:
        found = parallel.run("isochrones", around, range(len(points)))
        warn_of_lost(np.array([not areas for areas in found]))
    for areas, label in zip(found, labels.tolist(), strict=True):
        for area in areas:
            area.waypoint.label = label
    return Isochrones(area for areas in found for area in areas)


def grow_tree_from(context: QueryContext, limit_cs: float, direction: str) -> GrownTree:
    profile, timing, is_inward = context.profile, context.timing, direction == "to"
    if direction not in ("from", "to"):
        raise InvalidOptionsError(f"direction is {direction!r}. Give 'from' or 'to'.")
    if timing and is_inward != (timing.sign < 0):
        raise InvalidOptionsError(
            "The time is that at the point. Give depart_at with the direction 'from', and "
            "arrive_by with 'to'."
        )
    context.query_points["needs"] = OPEN | (AS_GOAL if is_inward else AS_ORIGIN)
    then = context.on(timing.open_at(timing.moment)) if timing else context
    snaps = snap_twice(profile, then.workspace, context.query_points)[0][1]
    anchors = list_anchors(then.roads, snaps, 0, not is_inward, profile.most_anchors)
    graph = profile.reverse if is_inward else context.roads.graph
    weighting: Weighting = timing.weighting if timing else StaticWeighting(0)
    elapsed = context.buffers.get("elapsed", lambda: np.empty(graph.node_count))
    search = TreeSearch(
        weighting, graph, is_inward, int(limit_cs), context.workspace.work.forward, elapsed
    )
    grow(context.roads, anchors, search)
    return GrownTree(snaps, anchors, search)


def _around_one(context: QueryContext, times: F64, direction: str) -> list[Isochrone]:
    limits_cs, timing = times * 60 * UNITS_PER_WHOLE, context.timing
    snaps, anchors, search = grow_tree_from(context, limits_cs.max(), direction)
    (waypoint,) = waypoints_at(context.profile, snaps)
    count, segments = _SEGMENTS_PER_NODE * int(search.tree.settled[0]) + 1, np.empty((0, 6))
    while count > len(segments):
        segments = np.empty((count, 6))
        count = list_segments(context.roads, anchors, search, waypoint.location, segments)

    scale, found = degrees_per_m(waypoint.location[1]), []
    for limit_minutes, limit_cs in zip(times.tolist(), limits_cs, strict=True):
        check_deadline()
        rings = outline(segments[:count], limit_cs)
        area = Isochrone(limit_minutes, [r * scale + waypoint.location for r in rings], waypoint)
        if timing:
            ends = sorted([timing.moment, timing.moment + timing.sign * limit_cs])
            area.depart_at, area.arrive_at = (timing.local(at, snaps[0]) for at in ends)
        found.append(area)
    return found
