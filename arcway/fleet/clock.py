"""What a problem's times mean on the calendar."""

import datetime as dt
import math
from typing import Any

from arcway.base.errors import InvalidOptionsError, InvalidValueError
from arcway.costing.costing import Costing
from arcway.costing.datetimes import read_datetime, seconds_in
from arcway.costing.timing import zone_of
from arcway.queries.context import open_query
from arcway.queries.points.snap import snap_together

from .fleet import Fleet
from .model import Problem

_FIRST_TIMESTAMP = 10**9  # in 2001
_HALF_A_DAY_S = 43_200


def is_dated(problem: Problem) -> bool:
    has_date = problem.date is not None or problem.depart_at is not None
    return has_date or max(_openings(problem)) >= _FIRST_TIMESTAMP


def set_clock(fleet: Fleet) -> dt.datetime | None:
    """Return the moment of time 0, in the depot's zone. With timestamps, shifts get a start."""
    problem = fleet.problem
    group = next((group for group in fleet.groups if not group.matrices), None)
    if not (is_dated(problem) and group and group.costing):
        return None
    if problem.date is not None and problem.depart_at is not None:
        raise InvalidOptionsError("Give date or depart_at, and not both.")
    vehicle = group.vehicles[0]
    depot = fleet.lonlat[vehicle.end_index if vehicle.start_index is None else vehicle.start_index]
    zone = zone_at(group.costing, depot)
    zero = None
    if problem.depart_at is not None:
        zero = seconds_in(zone, "depart_at", read_datetime("depart_at", problem.depart_at))
    if stamps := [at for at in _openings(problem) if at >= _FIRST_TIMESTAMP]:
        for vehicle in problem.vehicles:
            start, end = vehicle.time_window
            least = zero or (0 if start >= _FIRST_TIMESTAMP else min(stamps) - _HALF_A_DAY_S)
            vehicle.time_window = min(max(start, math.ceil(least)), end), end
        zero = 0
    elif zero is None:  # counted back from noon, the day's times hold when the clocks change too
        zero = seconds_in(zone, "date", _noon_of(problem.date)) - _HALF_A_DAY_S
    return dt.datetime.fromtimestamp(zero, zone)


def zone_at(costing: Costing, depot: Any) -> dt.tzinfo:
    with open_query(costing, depot, {}, radius_m=math.inf) as context:
        snap = snap_together(context.profile, context.workspace, context.query_points)[0]
        return zone_of(context.profile, snap)


def moment_at(epoch: dt.datetime, seconds: float) -> dt.datetime:
    return dt.datetime.fromtimestamp(epoch.timestamp() + seconds, dt.UTC)


def _openings(problem: Problem) -> list[int]:
    stops = [
        *problem.jobs,
        *(s for each in problem.shipments for s in (each.pickup, each.delivery)),
    ]
    windows = [window for stop in stops for window in stop.time_windows]
    return [start for start, _ in (*windows, *(v.time_window for v in problem.vehicles))]


def _noon_of(date: Any) -> dt.datetime:
    try:
        return read_datetime("date", f"{dt.date.fromisoformat(str(date).strip())}T12:00")
    except ValueError:
        raise InvalidValueError(
            f"Cannot read the date {str(date)[:40]!r}. Give one such as 2026-06-02, or give a "
            "date with a time as depart_at."
        ) from None
