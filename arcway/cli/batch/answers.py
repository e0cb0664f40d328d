"""The columns that a run adds to the user's own."""

from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import F64
from arcway.queries.points.snap import FAR_M
from arcway.router import MAX_SNAP_DISTANCE_M

from .formats import Block
from .inputs import distinct_names

OK, NO_ROUTE = "ok", "no route"
_ADDED = "duration_s", "distance_m", "status", "from_snap_distance_m", "to_snap_distance_m"


class Answers(NamedTuple):
    points: F64  # [row, end, axis]
    snap_distances_m: F64  # [row, end], NaN if no road is near
    durations_s: F64  # inf where there is no route
    distances_m: F64
    lines: list[object] | None
    further: dict[str, Any] | None = None  # columns


def with_answers(
    input_columns: dict[str, list[str]], faults: list[str], answers: Answers, radius_m: float
) -> Block:
    points, gaps_m, durations_s, distances_m, lines, further = answers
    further = further or {}
    doubt = "are longitude and latitude swapped?"
    if radius_m < MAX_SNAP_DISTANCE_M:
        doubt = f"within the radius of {radius_m:g} m"
    names = np.array([OK, NO_ROUTE, f"no road near a point ({doubt})"], object)
    outcomes = names[np.where((gaps_m <= radius_m).all(axis=1), np.isinf(durations_s), 2)]
    status = [fault or outcome for fault, outcome in zip(faults, outcomes.tolist(), strict=True)]
    is_ok = np.array([text == OK for text in status], np.bool_)
    numbers = [np.where(is_ok, values, np.nan) for values in (durations_s, distances_m)]
    shapes = None
    if lines is not None:
        pairs = zip(lines, is_ok, strict=True)
        shapes = [{"type": "LineString", "coordinates": line} if ok else None for line, ok in pairs]
    values: list[list[str] | F64] = [*input_columns.values(), *numbers, status, *gaps_m.round(2).T]
    values += further.values()

    # A point that found no road within a small radius need not be far from one.
    gaps_m = np.nan_to_num(gaps_m, nan=np.inf if radius_m >= FAR_M else 0)
    is_far = (gaps_m > FAR_M) & np.isfinite(points).all(axis=2)
    far = dict(zip(map(tuple, points[is_far].tolist()), gaps_m[is_far].tolist(), strict=True))
    columns = dict(zip(distinct_names([*input_columns, *_ADDED, *further]), values, strict=True))
    return Block(columns, shapes, status, far)
