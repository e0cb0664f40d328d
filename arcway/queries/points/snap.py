"""Checking the points of a query, and putting them on the roads."""

import math
from collections.abc import Sequence, Sized
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from arcway.base.arrays import F64, AnyArray, Bools, row_reader
from arcway.base.compiled import brief_kernel, helper
from arcway.base.errors import InvalidOptionsError, InvalidValueError, NoSegmentError, QueryError
from arcway.base.notices import warn
from arcway.results.model import Waypoint
from arcway.roads.edges import NOWHERE
from arcway.roads.model import FED_BY_MAINLAND, LEADS_TO_MAINLAND, OPEN
from arcway.roads.snapping import QUERY_POINT, SNAP, Snapper, list_snaps, snap_points
from arcway.snapshot.profile_graph import ProfileGraph, RoadWorkspace

from .reachability import move_stranded

Values = TypeVar("Values", bound=Sized)
Radiuses = float | Sequence[float | None] | None
Bearings = Sequence[tuple[float, float] | None] | None

AS_ORIGIN, AS_GOAL = LEADS_TO_MAINLAND, FED_BY_MAINLAND
FAR_M = 1000  # from its road, beyond which a point is more likely wrong than remote
_SIDES = {"curb": 1, "opposite": -1, "unrestricted": 0, None: 0}
_read_places = row_reader(SNAP, 6)


def make_query_points(
    points: ArrayLike, radius_m: float, radiuses: Radiuses = None, bearings: Bearings = None
) -> AnyArray:
    """Check the points, and lay them out. `radius_m` holds where `radiuses` gives none."""
    lonlat = np.array(points, np.float64, order="C", ndmin=2)
    query_points = np.empty(len(lonlat), QUERY_POINT)
    wrong = _fill_query_points(lonlat, float(radius_m), query_points)
    if wrong != NOWHERE:
        is_projected = abs(lonlat[wrong]).min() > 360
        raise InvalidValueError(
            f"Coordinate {wrong} is {lonlat[wrong, 0]:g},{lonlat[wrong, 1]:g}. Give the longitude "
            "first, from -180 to 180, and then the latitude, from -90 to 90."
            + " Projected points need a CRS, as in a GeoSeries."
            * bool(is_projected)
        )
    if radiuses is not None:
        _set_radiuses(query_points, radiuses)
    if bearings is not None:
        _set_bearings(query_points, bearings)
    return query_points


@brief_kernel
def _fill_query_points(lonlat: AnyArray, radius_m: float, query_points: AnyArray) -> int:
    """Return the first row that is no place on Earth, if there is one."""
    for row in range(len(lonlat)):
        if not fill_query_point(query_points, row, lonlat[row, 0], lonlat[row, 1], radius_m):
            return row
    return NOWHERE


@helper
def fill_query_point(
    query_points: AnyArray, row: int, lon: float, lat: float, radius_m: float
) -> bool:
    """Return whether it is a place on Earth."""
    query_point = query_points[row]
    query_point["lon"], query_point["lat"], query_point["radius_m"] = lon, lat, radius_m
    query_point["bearing_deg"], query_point["spread_deg"], query_point["side"] = 0, 180, 0
    query_point["boards_anywhere"], query_point["prefers_surface"] = False, True
    query_point["needs"] = OPEN | AS_ORIGIN * (row < len(query_points) - 1) | AS_GOAL * (row > 0)
    return abs(lon) <= 180 and abs(lat) <= 90


def _set_radiuses(query_points: AnyArray, radiuses: Any) -> None:
    try:
        if np.ndim(radiuses) == 0:
            given = np.full(len(query_points), radiuses, np.float64)
        else:
            pairs = zip(
                one_for_each(query_points, radiuses, "radiuses"),
                query_points["radius_m"],
                strict=True,
            )
            given = np.fromiter(
                (usual if own is None or own != own else own for own, usual in pairs), np.float64
            )
    except QueryError:
        raise
    except (TypeError, ValueError) as error:
        raise InvalidOptionsError("Give radiuses in metres: one, or one for each point.") from error
    for index in np.flatnonzero(~(given >= 0))[:1]:
        raise InvalidOptionsError(f"Radius {index} is {given[index]:g}. Give metres, 0 or more.")
    query_points["radius_m"] = given


def _set_bearings(query_points: AnyArray, bearings: Sequence[tuple[float, float] | None]) -> None:
    for index, bearing in enumerate(one_for_each(query_points, bearings, "bearings")):
        if bearing is not None:
            if np.shape(bearing) != (2,) or not (0 <= bearing[0] <= 360 and 0 <= bearing[1] <= 180):
                raise InvalidOptionsError(
                    f"Bearing {index} is {bearing}. Give a direction from 0 to 360 degrees, "
                    "and a range around it from 0 to 180."
                )
            query_points["bearing_deg"][index], query_points["spread_deg"][index] = bearing
            query_points["prefers_surface"][index] = False


def set_approaches(query_points: AnyArray, approaches: Sequence[str | None]) -> None:
    for index, approach in enumerate(one_for_each(query_points, approaches, "approaches")):
        if approach not in _SIDES:
            raise InvalidOptionsError(
                f"Approach {index} is {approach!r}. Give curb, opposite or unrestricted."
            )
        query_points["side"][index] = _SIDES[approach]


def one_for_each(points: Sized, values: Values, name: str) -> Values:
    if len(values) != len(points):
        raise InvalidOptionsError(
            f"There are {len(values)} {name} for {len(points)} coordinates. Give one for each."
        )
    return values


def lonlat_of(query_points: AnyArray) -> F64:
    return query_points.view(np.float64).reshape(len(query_points), -1)[:, :2]


def snap_together(
    network: ProfileGraph, workspace: RoadWorkspace, query_points: AnyArray
) -> AnyArray:
    """Return a snap for each query point, off the mainland only if they all share one island."""
    both, is_one_island = snap_twice(network, workspace, query_points)
    snaps: AnyArray = both[0 if is_one_island else 1]
    return snaps


def snap_twice(
    network: ProfileGraph, workspace: RoadWorkspace, query_points: AnyArray
) -> tuple[AnyArray, bool]:
    """Return the nearest snaps and those that have the points' needs, as `snap_points` does."""
    both, missing, is_one_island = try_snapping(network, workspace, query_points)
    if missing != NOWHERE:
        raise no_segment(network, workspace.snapper, query_points, missing)
    return both, is_one_island


def try_snapping(
    network: ProfileGraph, workspace: RoadWorkspace, query_points: AnyArray
) -> tuple[AnyArray, int, bool]:
    both = np.empty((2, len(query_points)), SNAP)
    missing, is_one_island = snap_points(workspace.snapper, query_points, both)
    if len(workspace.snapper.roads.edge_filter.verdict):
        move_stranded(network, workspace, query_points, both[1])
    return both, missing, is_one_island


def no_segment(
    network: ProfileGraph, snapper: Snapper, query_points: AnyArray, index: int
) -> NoSegmentError:
    query_point = query_points[index]
    lon, lat, radius_m = (
        float(query_point["lon"]),
        float(query_point["lat"]),
        float(query_point["radius_m"]),
    )
    gap_m = _gap_to_roads_m(snapper, lon, lat)
    limit_m = network.max_snap_distance_m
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


def waypoints_at(network: ProfileGraph, snaps: AnyArray) -> list[Waypoint]:
    return [
        Waypoint((lon, lat), gap_m, network.text(name), (first_id, second_id))
        for lon, lat, gap_m, name, first_id, second_id in _read_places(snaps.tobytes())
    ]


def set_labels(waypoints: Sequence[Waypoint], labels: Any) -> None:
    for waypoint, label in zip(waypoints, labels.tolist(), strict=True):
        waypoint.label = label
