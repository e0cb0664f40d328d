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
from .model import Break, Problem, Stop, Vehicle, Window, fits_break

_FIRST_TIMESTAMP = 10**9  # in 2001
_HALF_A_DAY_S, _YEAR_S = 43_200, 366 * 86_400


def is_dated(problem: Problem) -> bool:
    has_date = problem.date is not None or problem.depart_at is not None
    return has_date or any(start >= _FIRST_TIMESTAMP for start, _ in _windows(problem))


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
    zone, zero = zone_at(group.costing, depot), 0.0
    if problem.depart_at is not None:
        zero = seconds_in(zone, "depart_at", read_datetime("depart_at", problem.depart_at))
    elif problem.date is not None:
        # Counted back from noon, the day's times hold when the clocks change too.
        zero = seconds_in(zone, "date", _noon_of(problem.date)) - _HALF_A_DAY_S
    if stamps := _timestamps(problem, zero):
        for vehicle in problem.vehicles:
            if problem.depart_at is not None:
                _start_no_sooner(vehicle, math.ceil(zero))
            elif vehicle.time_window[0] < _FIRST_TIMESTAMP:
                _start_no_sooner(vehicle, max(math.ceil(zero), min(stamps) - _HALF_A_DAY_S))
        zero = 0
    return dt.datetime.fromtimestamp(zero, zone)


def zone_at(costing: Costing, depot: Any) -> dt.tzinfo:
    with open_query(costing, depot, {}, radius_m=math.inf) as context:
        snap = snap_together(context.profile, context.workspace, context.query_points)[0]
        return zone_of(context.profile, snap)


def moment_at(epoch: dt.datetime, seconds: float) -> dt.datetime:
    return dt.datetime.fromtimestamp(epoch.timestamp() + seconds, dt.UTC)


def _windows(problem: Problem) -> list[Window]:
    owners: list[Stop | Break] = [
        *problem.jobs,
        *(stop for each in problem.shipments for stop in (each.pickup, each.delivery)),
        *(pause for vehicle in problem.vehicles for pause in vehicle.breaks),
    ]
    windows = [window for owner in owners for window in owner.time_windows]
    return windows + [vehicle.time_window for vehicle in problem.vehicles]


def _timestamps(problem: Problem, zero: float) -> list[int]:
    """A large end may only stand for no end at all, so it counts if it is near the given date."""
    windows = _windows(problem)
    stamps = [start for start, _ in windows] + [e for _, e in windows if abs(e - zero) < _YEAR_S]
    stamps = [at for at in stamps if at >= _FIRST_TIMESTAMP]
    if stamps and (plain := min(windows, key=lambda window: window[1]))[1] < _FIRST_TIMESTAMP:
        raise InvalidValueError(
            f"The problem has timestamps, such as {stamps[0]}, and also the window {list(plain)}. "
            "Give all windows and shifts as timestamps, or all as seconds from a date."
        )
    return stamps


def _start_no_sooner(vehicle: Vehicle, earliest: int) -> None:
    """A break whose time is then over counts as taken."""
    start, end = vehicle.time_window
    if earliest > start:
        vehicle.time_window = min(earliest, end), end
        vehicle.breaks = [pause for pause in vehicle.breaks if fits_break(vehicle, pause)]


def _noon_of(date: Any) -> dt.datetime:
    try:
        return read_datetime("date", f"{dt.date.fromisoformat(str(date).strip())}T12:00")
    except ValueError:
        raise InvalidValueError(
            f"Cannot read the date {str(date)[:40]!r}. Give one such as 2026-06-02, or give a "
            "date with a time as depart_at."
        ) from None
