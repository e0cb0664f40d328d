"""Checking a query's points with their options, and laying them out for the kernels."""

from collections.abc import Sequence, Sized
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from arcway.base.arrays import F64, AnyArray
from arcway.base.compiled import brief_kernel, helper
from arcway.base.errors import InvalidOptionsError, InvalidValueError, QueryError
from arcway.roads.edges import NOWHERE
from arcway.roads.model import FED_BY_MAINLAND, LEADS_TO_MAINLAND, OPEN
from arcway.roads.snapping import QUERY_POINT

Values = TypeVar("Values", bound=Sized)
Radiuses = float | Sequence[float | None] | None
Bearings = Sequence[tuple[float, float] | None] | None

AS_ORIGIN, AS_GOAL = LEADS_TO_MAINLAND, FED_BY_MAINLAND
_SIDES = {"curb": 1, "opposite": -1, "unrestricted": 0, None: 0}


def read_query_points(
    lonlat: F64,
    radius_m: float,
    takes_missing: bool,
    /,
    radiuses: Radiuses = None,
    bearings: Bearings = None,
    approaches: Sequence[str | None] | None = None,
    snapping: str = "default",
    **unknown: Any,
) -> AnyArray:
    """`radius_m` holds where `radiuses` gives none. With `takes_missing`, NaN finds no road."""
    if unknown:
        raise TypeError(
            f"This query takes no keyword '{next(iter(unknown))}'. "
            "help(arcway.Router) lists those of each."
        )
    if takes_missing:
        is_missing = ~(np.isfinite(lonlat[:, 0]) & np.isfinite(lonlat[:, 1]))
        lonlat = np.where(is_missing[:, None], lonlat[~is_missing][:1].sum(axis=0), lonlat)
    query_points = make_query_points(lonlat, radius_m)
    if radiuses is not None:
        _set_radiuses(query_points, radiuses)
    if takes_missing:
        query_points["radius_m"][is_missing] = -1  # within which no road lies
    if bearings is not None:
        _set_bearings(query_points, bearings)
    if approaches is not None:
        _set_approaches(query_points, approaches)
    if snapping == "any":
        query_points["boards_anywhere"], query_points["prefers_surface"] = True, False
    elif snapping != "default":
        raise InvalidOptionsError(f"snapping is {snapping!r}. Give 'default' or 'any'.")
    return query_points


def make_query_points(points: ArrayLike, radius_m: float) -> AnyArray:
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
                (
                    usual if radius is None or radius != radius else radius
                    for radius, usual in pairs
                ),
                np.float64,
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


def _set_approaches(query_points: AnyArray, approaches: Sequence[str | None]) -> None:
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
