"""Tables. Each cell is what a route between its two points gives, whatever else is asked."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcway.base.arrays import I64, AnyArray
from arcway.base.errors import InvalidOptionsError, NoSegmentError
from arcway.queries.context import QueryContext
from arcway.queries.points.query_points import AS_GOAL, AS_ORIGIN, lonlat_of
from arcway.queries.points.snap import snap_twice, warn_if_far, waypoints_at
from arcway.results.model import Table
from arcway.roads.geodesy import arc_lengths_m, to_space_m
from arcway.roads.model import LENGTH, OPEN, TIME

from .search import TableSearch

Indices = Sequence[int] | None


def find_table(
    context: QueryContext,
    *,
    technique: str,
    sources: Indices,
    destinations: Indices,
    durations: bool,
    distances: bool,
    labels: Any,
) -> Table:
    if not (durations or distances):
        raise InvalidOptionsError("Ask for durations, for distances, or for both.")
    starts = _snap(context, sources, AS_ORIGIN, "sources")
    ends = _snap(context, destinations, AS_GOAL, "destinations")
    islands = {*starts[0]["island"].tolist(), *ends[0]["island"].tolist()}
    if len(islands) == 1 and 0 not in islands:
        starts[1], ends[1] = starts[0], ends[0]
    origins, goals = starts[1], ends[1]
    search = TableSearch(context, technique, len(origins), len(goals))
    if not context.has_radiuses:
        gaps_m = np.zeros(len(context.query_points))
        for chosen, snaps in ((sources, origins), (destinations, goals)):
            np.maximum.at(gaps_m, _numbers(chosen, len(gaps_m), "points"), snaps["distance_m"])
        warn_if_far(context.workspace.snapper, context.query_points, gaps_m)

    return Table(
        durations_s=search.fill(starts, ends, TIME) if durations else None,
        distances_m=search.fill(starts, ends, LENGTH) if distances else None,
        sources=waypoints_at(context.profile, origins),
        destinations=waypoints_at(context.profile, goals),
        is_estimated=None,
        technique=search.technique,
        labels=tuple(
            labels[_numbers(side, len(labels), "points")] for side in (sources, destinations)
        ),
    )


def _snap(context: QueryContext, chosen: Indices, role: int, what: str) -> AnyArray:
    """Return each point's nearest snap, and the nearest that serves in its role."""
    numbers = _numbers(chosen, len(context.query_points), what)
    query_points = context.query_points[numbers]
    query_points["needs"] = OPEN | role
    try:
        return snap_twice(context.profile, context.workspace, query_points)[0]
    except NoSegmentError as error:
        raise NoSegmentError(int(numbers[error.index]), error.advice) from None


def _numbers(chosen: Indices, count: int, what: str) -> I64:
    numbers = np.arange(count) if chosen is None else np.asarray(chosen)
    is_list = numbers.ndim == 1 and len(numbers) and numbers.dtype.kind in "iu"
    if not is_list or numbers.min() < 0 or numbers.max() >= count:
        raise InvalidOptionsError(f"Give the {what} as numbers of coordinates, 0 to {count - 1}.")
    return numbers


def estimate_gaps(
    table: Table,
    speed_m_per_s: float,
    query_points: AnyArray,
    chosen: tuple[Indices, Indices] | None,
) -> None:
    """Go by the straight line between the chosen points, or else between the snapped ones."""
    if not 0 < speed_m_per_s < math.inf:
        raise InvalidOptionsError(f"fallback_speed is {speed_m_per_s}. Give m/s, above 0.")
    asked = lonlat_of(query_points)
    ends = [np.array([w.location for w in side]) for side in (table.sources, table.destinations)]
    if chosen:
        ends = [asked[_numbers(numbers, len(asked), "points")] for numbers in chosen]
    for values, per_m in ((table.durations_s, 1 / speed_m_per_s), (table.distances_m, 1)):
        if values is not None:
            table.is_estimated = np.isinf(values)
            rows, places = np.nonzero(table.is_estimated)
            gap = to_space_m(ends[0])[rows] - to_space_m(ends[1])[places]
            values[rows, places] = arc_lengths_m(np.linalg.norm(gap, axis=1)) * per_m


def scaled(table: Table, factor: float) -> Table:
    if not 0 < factor < 1e9:
        raise InvalidOptionsError(f"scale_factor is {factor}. Give a factor above 0.")
    if table.durations_s is not None and factor != 1:
        table.durations_s *= factor
    return table
