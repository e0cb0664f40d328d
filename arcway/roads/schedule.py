"""When the conditions hold and how the clocks stand, in the weeks around one day.

Times are centiseconds since 1970.
"""

import bisect
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import opening_hours
from opening_hours import OpeningHours

from arcway.base.arrays import F64, U32, Bools, frozen, offsets_from_counts
from arcway.base.compiled import brief_kernel, helper, packed, wide

from .hours import split_state
from .model import HOURS, UNITS_PER_WHOLE, Conditions

DAY_S = 86_400
_DAYS_AROUND = 8  # beyond which all stays as it last was


@packed
class Schedule(NamedTuple):
    first_change: U32  # each condition's run in `changes`
    changes: F64  # at which it begins to hold and ends to, in turn
    offsets: F64  # [zone, 3]: a time, and the clocks' offset from UTC before and from then


def make_schedule(conditions: Conditions, zones: list[str], day: int) -> Schedule:
    start = datetime.fromtimestamp((day - _DAYS_AROUND) * DAY_S, UTC)
    end = start + timedelta(2 * _DAYS_AROUND + 1)
    changes = [
        _changes(conditions.hours.read(condition), conditions.lonlat[condition], start, end)
        if is_hours
        else []
        for condition, is_hours in enumerate((conditions.measure == HOURS).tolist())
    ]
    schedule = Schedule(
        first_change=offsets_from_counts(np.array([len(times) for times in changes], np.int64)),
        changes=np.array([at for times in changes for at in times], np.float64) * UNITS_PER_WHOLE,
        offsets=np.array([_offsets(zone or "UTC", start, end) for zone in zones]) * UNITS_PER_WHOLE,
    )
    return frozen(schedule)


def _changes(text: str, lonlat: F64, start: datetime, end: datetime) -> list[float]:
    name, country, condition = text.split("\n", 2)
    hours, holding = split_state(condition)
    zone, place = ZoneInfo(name), (float(lonlat[1]), float(lonlat[0]))
    try:
        schedule = OpeningHours(hours, zone, country or None, place, auto_country=False)
    except opening_hours.UnknownCountryError:  # type: ignore[attr-defined]  # no holidays known
        schedule = OpeningHours(hours, zone, None, place, auto_country=False)
    changes: list[float] = []
    for first, last, state, _ in schedule.intervals(start.astimezone(zone), end.astimezone(zone)):
        if state == holding:
            is_whole = not last or last >= end
            changes += (
                first.timestamp() if first > start else -np.inf,
                np.inf if is_whole else last.timestamp(),
            )
    return changes


def _offsets(name: str, start: datetime, end: datetime) -> tuple[float, float, float]:
    zone, minutes = ZoneInfo(name), range(int(start.timestamp()), int(end.timestamp()), 60)

    def offset_s(at: int) -> float:
        return (datetime.fromtimestamp(at, zone).utcoffset() or timedelta()).total_seconds()

    before, after = offset_s(minutes[0]), offset_s(minutes[-1])
    change = bisect.bisect(minutes, False, key=lambda at: offset_s(at) == after)
    return minutes[change], before, after


def truths_at(schedule: Schedule, conditions: Conditions, timeless: Bools, at: float) -> Bools:
    holds = np.empty_like(timeless)
    _test_all(schedule, float(at), holds)
    return np.where(conditions.measure == HOURS, holds, timeless)


@brief_kernel
def _test_all(schedule: Schedule, at: float, holds: Bools) -> None:
    for condition in range(len(holds)):
        holds[condition] = state_at(schedule, condition, at, wide(1))[0]


@helper
def state_at(schedule: Schedule, condition: int, at: float, sign: int) -> tuple[int, float]:
    """Return whether it holds just after a time, and its next change. With a `sign` of -1, both
    look back."""
    first = wide(schedule.first_change[condition])
    changes = schedule.changes[first : schedule.first_change[condition + 1]]
    passed = wide(np.searchsorted(changes, at))
    while sign > 0 and passed < len(changes) and changes[passed] == at:
        passed += 1
    ahead = passed - (sign < 0)
    return passed & 1, changes[ahead] if 0 <= ahead < len(changes) else sign * np.inf
