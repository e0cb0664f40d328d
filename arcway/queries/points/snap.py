"""Putting a query's points on the roads, and saying why one finds none."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcway.base.arrays import F64, AnyArray, Bools, row_reader
from arcway.base.errors import NoSegmentError
from arcway.base.notices import warn
from arcway.results.model import Waypoint
from arcway.roads.edges import NOWHERE
from arcway.roads.snapping import SNAP, Snapper, list_snaps, snap_points
from arcway.snapshot.buffers import RoadWorkspace
from arcway.snapshot.profile_graph import ProfileGraph

from .query_points import lonlat_of, make_query_points
from .reachability import move_stranded, turn_round_at_closures

FAR_M = 1000  # from its road, beyond which a point is more likely wrong than remote
_read_places = row_reader(SNAP, 6)


def snap_together(
    profile: ProfileGraph, workspace: RoadWorkspace, query_points: AnyArray
) -> AnyArray:
    """Return a snap for each query point, off the mainland only if they all share one island."""
    both, is_one_island = snap_twice(profile, workspace, query_points)
    snaps: AnyArray = both[0 if is_one_island else 1]
    return snaps


def snap_twice(
    profile: ProfileGraph, workspace: RoadWorkspace, query_points: AnyArray
) -> tuple[AnyArray, bool]:
    """Return the nearest snaps and those that have the points' needs, as `snap_points` does."""
    both, missing, is_one_island = try_snapping(profile, workspace, query_points)
    if missing != NOWHERE:
        raise no_segment(profile, workspace.snapper, query_points, missing)
    return both, is_one_island


def try_snapping(
    profile: ProfileGraph, workspace: RoadWorkspace, query_points: AnyArray
) -> tuple[AnyArray, int, bool]:
    both = np.empty((2, len(query_points)), SNAP)
    missing, is_one_island = snap_points(workspace.snapper, query_points, both)
    edge_filter = workspace.snapper.roads.edge_filter
    if len(edge_filter.verdict):
        move_stranded(profile, workspace, query_points, both[1])
    if edge_filter.is_active and not both[1]["is_free"].all():
        turn_round_at_closures(profile, workspace, query_points, both[1])
    return both, missing, is_one_island


def no_segment(
    profile: ProfileGraph, snapper: Snapper, query_points: AnyArray, index: int
) -> NoSegmentError:
    query_point = query_points[index]
    lon, lat, radius_m = (
        float(query_point["lon"]),
        float(query_point["lat"]),
        float(query_point["radius_m"]),
    )
    gap_m = _gap_to_roads_m(snapper, lon, lat)
    limit_m = profile.max_snap_distance_m
    if gap_m > limit_m and (swap := _swap_advice(snapper, lon, lat, limit_m)):
        advice = swap
    elif gap_m <= radius_m:
        advice = "No road near it runs in that direction. Widen the bearing's range or the radius."
    elif gap_m == math.inf:
        advice = "Every road is closed for this request. Close fewer."
    else:
        advice = (
            f"The nearest road is {gap_m:,.0f} m away, and the limit is {radius_m:,.0f} m. "
            "Check that the map covers the point, or give a larger radius."
        )
    return NoSegmentError(index, advice)


def warn_if_far(snapper: Snapper, query_points: AnyArray, gaps_m: F64) -> None:
    """`gaps_m` holds each point's distance from its road, or inf if it has none."""
    if count := np.count_nonzero(gaps_m > FAR_M):
        index = int(np.argmax(gaps_m))
        lon, lat = lonlat_of(query_points)[index].tolist()
        gap_m = gaps_m[index] if gaps_m[index] < math.inf else _gap_to_roads_m(snapper, lon, lat)
        advice = _swap_advice(snapper, lon, lat, min(gap_m / 10, 10 * FAR_M))
        warn(
            f"{count:,} of the {len(query_points):,} points {'lie' if count > 1 else 'lies'} over "
            f"{FAR_M:,} m from any open road, such as {lon:.7g},{lat:.7g} ({gap_m:,.0f} m). "
            + (advice or "Check that the map covers them, or give radiuses as a limit.")
        )


def warn_of_lost(is_lost: Bools) -> None:
    if count := np.count_nonzero(is_lost):
        warn(
            f"{count:,} of the {len(is_lost):,} points are missing or have no road near them, such "
            f"as number {is_lost.argmax()}. They get no result."
        )


def _swap_advice(snapper: Snapper, lon: float, lat: float, within_m: float) -> str | None:
    if abs(lon) <= 90 and _gap_to_roads_m(snapper, lat, lon) <= within_m:
        return f"Longitude and latitude seem to be swapped: try {lat:.7g},{lon:.7g}."
    return None


def _gap_to_roads_m(snapper: Snapper, lon: float, lat: float) -> float:
    query_points, snaps = make_query_points((lon, lat), math.inf), np.empty((1, 1), SNAP)
    list_snaps(snapper, query_points, snaps)
    return float(snaps[0, 0]["distance_m"])


def waypoints_at(profile: ProfileGraph, snaps: AnyArray) -> list[Waypoint]:
    return [
        Waypoint((lon, lat), gap_m, profile.text(name), (first_id, second_id))
        for lon, lat, gap_m, name, first_id, second_id in _read_places(snaps.tobytes())
    ]


def set_labels(waypoints: Sequence[Waypoint], labels: Any) -> None:
    for waypoint, label in zip(waypoints, labels.tolist(), strict=True):
        waypoint.label = label
