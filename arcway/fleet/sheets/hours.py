"""Placing the clock times of the sheets on the day that is planned."""

import math
from datetime import date, datetime, time, timedelta, tzinfo

from arcway.base.files.times import DAY_S
from arcway.fleet.model import merged_windows

from .clocks import Window

_MOST_DAYS = 7


class Hours:
    """Without a day, the first date in the sheets stands for it."""

    def __init__(self, day: date | None, zone: tzinfo | None) -> None:
        self._day, self._zone = day, zone if day else None

    def undated(self, window: Window) -> Window:
        """Count from the planned day's midnight. Raise ValueError if the window is far from it."""
        if window.day is None:
            return window
        self._day = self._day or window.day
        ahead_s = (window.day - self._day).days * DAY_S
        if window.end_s + ahead_s < 0 or not -DAY_S <= ahead_s <= _MOST_DAYS * DAY_S:
            raise ValueError(f"its time is on {window.day}, and the plan is for {self._day}")
        return Window(window.start_s + ahead_s, window.end_s + ahead_s)

    def within(self, windows: list[Window], work: Window) -> list[list[int]]:
        """Return VROOM's windows. One without a date holds on each day that `work` touches."""
        placed = [
            copy
            for window in windows
            for copy in ([self.undated(window)] if window.day else daily(window, work))
        ]
        merged = merged_windows(  # "after 14:00" ends at midnight
            (max(start_s, 0.0), (start_s // DAY_S + 1) * DAY_S if end_s == math.inf else end_s)
            for start_s, end_s, _ in placed
        )
        return [self.elapsed(Window(start_s, end_s)) for start_s, end_s in merged]

    def elapsed(self, window: Window) -> list[int]:
        """A plan counts from 12 hours before noon, so a night when the clocks change is uneven."""
        sides = [max(window.start_s, 0), window.end_s]
        if self._day and self._zone:
            midnight = datetime.combine(self._day, time(), self._zone)
            zero = midnight.replace(hour=12).timestamp() - DAY_S / 2
            sides = [s and max((midnight + timedelta(0, s)).timestamp() - zero, 0) for s in sides]
        return [round(min(sides)), round(sides[1])]


def daily(window: Window, work: Window) -> list[Window]:
    """Return the repeats of a window that matter to some hours of work, or else the window."""
    start_s, end_s, _ = window
    if math.isinf(start_s) or math.isinf(end_s):
        # To a shift from 22:00 to 6:00, "before 2:00" is tomorrow and "before 23:00" is today.
        bound_s = end_s if math.isinf(start_s) else start_s
        is_tomorrow = work.end_s > DAY_S and work.start_s - bound_s > max(
            bound_s + DAY_S - work.end_s, 0
        )
        return [Window(start_s + DAY_S * is_tomorrow, end_s + DAY_S * is_tomorrow)]
    days = range(-1, int(work.end_s // DAY_S) + 1)
    copies = (Window(start_s + day * DAY_S, end_s + day * DAY_S) for day in days)
    return [c for c in copies if c.end_s > work.start_s and c.start_s <= work.end_s] or [window]
