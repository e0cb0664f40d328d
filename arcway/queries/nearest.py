"""The road segments that are nearest to points."""

from typing import Any

import numpy as np

from arcway.base.errors import InvalidOptionsError
from arcway.base.parallel import Parallel
from arcway.queries.points.snap import no_segment, set_labels, warn_of_lost, waypoints_at
from arcway.results.model import Waypoints
from arcway.roads.edges import NOWHERE
from arcway.roads.model import OPEN
from arcway.roads.snapping import SNAP, list_snaps

from .context import QueryContext

_POINTS_PER_JOB = 4096


def find_nearest(context: QueryContext, number: int, labels: Any, parallel: Parallel) -> Waypoints:
    """A lone point must have a road. Of several, those without one are left out."""
    profile, points = context.profile, context.query_points
    if number < 1:
        raise InvalidOptionsError(f"The number of results is {number}. Ask for 1 or more.")
    points["needs"], points["prefers_surface"] = OPEN, False
    snaps = np.empty((len(points), min(number, len(profile.roads.segment_tree.segment))), SNAP)

    def snap(first: int) -> None:
        rows = slice(first, first + _POINTS_PER_JOB)
        with context.in_this_thread() as local:
            list_snaps(local.workspace.snapper, points[rows], snaps[rows])

    if len(points) == 1:
        list_snaps(context.workspace.snapper, points, snaps)
        if snaps[0, 0]["edge"] == NOWHERE:
            raise no_segment(profile, context.workspace.snapper, points, 0)
    else:
        parallel.run("snapping", snap, range(0, len(points), _POINTS_PER_JOB))
        warn_of_lost(snaps[:, 0]["edge"] == NOWHERE)
    is_found = snaps["edge"] != NOWHERE
    found = Waypoints(waypoints_at(profile, snaps[is_found]))
    set_labels(found, labels[is_found.nonzero()[0]])
    return found
