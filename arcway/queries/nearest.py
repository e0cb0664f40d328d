"""The road segments that are nearest to points."""

from typing import Any

import numpy as np

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper, hot_kernel, wide
from arcway.base.errors import InvalidOptionsError
from arcway.base.parallel import Parallel
from arcway.queries.points.snap import no_segment, set_labels, warn_of_lost, waypoints_at
from arcway.results.model import Waypoints
from arcway.roads.edges import NOWHERE
from arcway.roads.model import OPEN
from arcway.roads.snapping import SNAP, Snapper, find_snaps

from .context import QueryContext

_POINTS_PER_JOB = 4096


def find_nearest(context: QueryContext, number: int, labels: Any, parallel: Parallel) -> Waypoints:
    """A lone point must have a road. Of several, those without one are left out."""
    points, snaps = context.query_points, _room_for(context, number)

    def snap(first: int) -> None:
        rows = slice(first, first + _POINTS_PER_JOB)
        with context.in_this_thread() as local:
            _snap_all(local.workspace.snapper, points[rows], snaps[rows])

    if len(points) == 1:
        snaps = nearest_snaps(context, number)
    else:
        parallel.run("snapping", snap, range(0, len(points), _POINTS_PER_JOB))
        warn_of_lost(snaps[:, 0]["edge"] == NOWHERE)
    is_found = snaps["edge"] != NOWHERE
    found = Waypoints(waypoints_at(context.profile, snaps[is_found]))
    set_labels(found, labels[is_found.nonzero()[0]])
    return found


def nearest_snaps(context: QueryContext, number: int) -> AnyArray:
    """Return a row for each point, all of which must have a road. A row may end in NOWHERE."""
    snapper, points, snaps = (
        context.workspace.snapper,
        context.query_points,
        _room_for(context, number),
    )
    if (lost := _snap_all(snapper, points, snaps)) != NOWHERE:
        raise no_segment(context.profile, snapper, points, lost)
    return snaps


def _room_for(context: QueryContext, number: int) -> AnyArray:
    if number < 1:
        raise InvalidOptionsError(f"The number of results is {number}. Ask for 1 or more.")
    most = len(context.roads.segment_tree.segment)
    return np.empty((len(context.query_points), min(number, most)), SNAP)


@hot_kernel
def _snap_all(snapper: Snapper, points: AnyArray, snaps: AnyArray) -> int:
    """Return the first point that has no road, if any."""
    lost = wide(NOWHERE)
    for row in range(len(points) - 1, -1, -1):
        lost = lost if snap_nearest(snapper, points[row], snaps[row]) else row
    return lost


@helper
def snap_nearest(snapper: Snapper, point: Any, snaps: AnyArray) -> bool:
    point["needs"], point["prefers_surface"] = OPEN, False
    return find_snaps(snapper, point, wide(OPEN), snaps)
