"""Tables. Each cell is what a route between its two points gives, whatever else is asked."""

import math
from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np

from arcway.algorithms.techniques.registry import AUTO
from arcway.base.arrays import F64, I64, AnyArray, Bools
from arcway.base.errors import InvalidOptionsError, NoSegmentError
from arcway.costing.costing import Costing
from arcway.queries.context import QueryContext, open_query
from arcway.queries.points.query_points import AS_GOAL, AS_ORIGIN, lonlat_of
from arcway.queries.points.snap import FAR_M, snap_twice, warn_if_far, waypoints_at
from arcway.results.model import Table
from arcway.roads.geodesy import arc_lengths_m, to_space_m
from arcway.roads.model import LENGTH, OPEN, TIME
from arcway.snapshot.profile_graph import ProfileGraph

from .search import ENERGY, TableSearch

Indices = Sequence[int] | None


class Cells(msgspec.Struct):
    """A table whose points are still snaps. The server writes its answer from these."""

    durations_s: F64 | None
    distances_m: F64 | None
    numbers: I64  # of the points: the sources, and then the destinations
    origins: AnyArray
    goals: AnyArray
    technique: str
    energy_wh: F64 | None
    is_estimated: Bools | None = None

    def as_table(self, profile: ProfileGraph, labels: Any) -> Table:
        rows = len(self.origins)
        return Table(
            durations_s=self.durations_s,
            distances_m=self.distances_m,
            sources=waypoints_at(profile, self.origins),
            destinations=waypoints_at(profile, self.goals),
            is_estimated=self.is_estimated,
            technique=self.technique,
            labels=(labels[self.numbers[:rows]], labels[self.numbers[rows:]]),
            energy_wh=self.energy_wh,
        )


def find_cells(
    costing: Costing,
    lonlat: Any,
    *,
    durations: bool,
    distances: bool,
    technique: str = AUTO,
    sources: Indices = None,
    destinations: Indices = None,
    fallback_speed: float | None = None,
    fallback_coordinate: str = "input",
    scale_factor: float = 1.0,
    **point_options: Any,
) -> Cells:
    if not (durations or distances):
        raise InvalidOptionsError("Ask for durations, for distances, or for both.")
    if not 0 < scale_factor < 1e9:
        raise InvalidOptionsError(f"scale_factor is {scale_factor}. Give a factor above 0.")
    with open_query(costing, lonlat, point_options, radius_m=math.inf) as context:
        count = len(context.query_points)
        first = _numbers(sources, count, "sources")
        rows, numbers = len(first), np.array(first + _numbers(destinations, count, "destinations"))
        points = context.query_points.take(numbers)
        snaps = _snap(context, points, numbers, rows)
        starts, ends = snaps[:, :rows], snaps[:, rows:]
        search = TableSearch(context, technique, rows, len(numbers) - rows)
        cells = Cells(
            durations_s=search.fill(starts, ends, TIME) if durations else None,
            distances_m=search.fill(starts, ends, LENGTH) if distances else None,
            numbers=numbers,
            origins=starts[1],
            goals=ends[1],
            technique=search.technique,
            energy_wh=search.fill(starts, ends, ENERGY) if context.car else None,
        )
    if fallback_speed is not None:
        places = lonlat_of(snaps[1] if fallback_coordinate == "snapped" else points)
        _estimate_gaps(cells, fallback_speed, to_space_m(places))
    if cells.durations_s is not None and scale_factor != 1:
        cells.durations_s *= scale_factor
    return cells


def _snap(context: QueryContext, points: AnyArray, numbers: I64, rows: int) -> AnyArray:
    """Return each point's nearest snap, and the nearest that serves in its role."""
    needs = points["needs"]
    needs[:rows], needs[rows:] = OPEN | AS_ORIGIN, OPEN | AS_GOAL
    try:
        snaps, is_one_island = snap_twice(context.profile, context.workspace, points)
    except NoSegmentError as error:
        raise NoSegmentError(int(numbers[error.index]), error.advice) from None
    if is_one_island:
        snaps[1] = snaps[0]
    if not context.has_radiuses and max(snaps["distance_m"][1].tolist()) > FAR_M:
        gaps_m = np.zeros(len(context.query_points))
        np.maximum.at(gaps_m, numbers, snaps[1]["distance_m"])
        warn_if_far(context.workspace.snapper, context.query_points, gaps_m)
    return snaps


def _numbers(chosen: Indices, count: int, what: str) -> list[int]:
    if chosen is None and count:
        return list(range(count))
    given = np.asarray(chosen)
    numbers: list[int] = given.tolist() if given.ndim == 1 and given.dtype.kind in "iu" else []
    if not numbers or min(numbers) < 0 or max(numbers) >= count:
        raise InvalidOptionsError(f"Give the {what} as numbers of coordinates, 0 to {count - 1}.")
    return numbers


def _estimate_gaps(cells: Cells, speed_m_per_s: float, space_m: F64) -> None:
    """Go by the straight line between the sources' and the destinations' places."""
    if not 0 < speed_m_per_s < math.inf:
        raise InvalidOptionsError(f"fallback_speed is {speed_m_per_s}. Give m/s, above 0.")
    for values, per_m in ((cells.durations_s, 1 / speed_m_per_s), (cells.distances_m, 1)):
        if values is not None:
            cells.is_estimated = np.isinf(values)
            rows, places = np.nonzero(cells.is_estimated)
            gap = space_m[rows] - space_m[len(values) + places]
            values[rows, places] = arc_lengths_m(np.linalg.norm(gap, axis=1)) * per_m
