"""A column of times. One cell cannot say what 02/06/2026 or 080035 means, but its column may."""

import contextlib
import functools
import itertools
import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

import numpy as np

from arcway.base.arrays import F64
from arcway.base.notices import warn

from .columns import Column, words_of
from .dates import orders_of, take_apart, usual_orders, zone_in_header

DAY_S = 86400

_SOURCES = "", "gps", "utc", "fix", "position", "local", "device", "event", "record", "unix"
_ENDINGS = "", "utc", "gmt", "local", "s", "ms"


def _column(nouns: str, others: str) -> Column:
    names = map("".join, itertools.product(_SOURCES, nouns.split(), _ENDINGS))
    return Column((*names, *others.split()), is_required=False)


TIME_COLUMNS = {
    "time": _column(
        "time timestamp datetime",
        "recordedat t ts utc epoch dateandtime timeofday zeit uhrzeit zeitstempel heure hora",
    ),
    "date": _column("date", "datum fecha"),
}

_NUMBER = re.compile(r"(\d+(?:[.,]\d*)?)([eE]\+?\d\d?)?")
_HHMMSS = re.compile(r"([01]?\d|2[0-3])([0-5]\d)([0-5]\d(?:[.,]\d+)?)")
_HHMM = re.compile(r"([01]?\d|2[0-3])[0-5]\d")
_DOTTED = re.compile(r"\d\d?\.\d\d\.\d\d")
_ISO = re.compile(r"(19[89]|2\d\d)\d-\d\d-\d\d[T ]\d\d:")
_DIGITS_ONLY = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)[ _]?([0-2]\d[0-5]\d(?:[0-5]\d)?)")
_UNITS_S = {"ms": 1e-3, "millis": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNITS_S |= {"s": 1, "sec": 1, "seconds": 1, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}
_EPOCH, _SPREADSHEET_EPOCH = datetime(1970, 1, 1), datetime(1899, 12, 30)
_DAY_NUMBERS = 25_569, 73_051  # 1970 and 2100 in a spreadsheet
_SINCE_1970_S = 1e8, 1e11  # 1973 and 5138. Less is a stopwatch's, and more is in a finer unit.
_MOST_DOUBTFUL_DATES = 2

_orders_of = functools.lru_cache(maxsize=1024)(orders_of)


class TimeColumn:
    """Cells come as a time and a date, of which either may be empty.

    A time without an offset is in the zone that the header names, or else in `zone`.
    """

    def __init__(
        self,
        header: str,
        sample: list[tuple[str, str]],
        zone: tzinfo = UTC,
        order: str | None = None,
        needs_dates: bool = False,
    ) -> None:
        self._zone, self._needs_dates = zone_in_header(header) or zone, needs_dates
        self._unit_s = unit_in_header(header)
        self.order = order
        self.doubts: list[str] = []  # dates that depend on the order, while that is not known
        self.is_time_of_day = False  # so it starts again at midnight
        numbers = [time for time, _ in sample if _NUMBER.fullmatch(time)]
        numbers = [] if self._unit_s else [n for n in numbers if _value(n) < _SINCE_1970_S[0]]
        values, has_dates = np.array(list(map(_value, numbers))), any(day for _, day in sample)
        self._counts_days = are_day_numbers(values) or (has_dates and 0 < values.max(initial=0) < 1)
        self._is_hhmm = has_dates and bool(numbers) and all(map(_HHMM.fullmatch, numbers))
        self._is_hhmmss = not self._counts_days and _are_hhmmss(numbers)

    def observe(self, time: str, day: str) -> None:
        """Note what a cell says of the order of day and month."""
        if self.order or _ISO.match(time):
            return
        text = take_apart(time).date
        if day and (_DOTTED.fullmatch(time) or not _orders_of(text)):
            text = take_apart(day).date
        meanings = {o: d for o, d in _orders_of(text).items() if o in usual_orders(text)}
        if len(meanings) == 1:
            self.order, self.doubts = next(iter(meanings)), []
        elif len(set(meanings.values())) > 1 and text not in self.doubts:
            self.doubts = [*self.doubts, text][:_MOST_DOUBTFUL_DATES]

    @property
    def needs_order(self) -> bool:
        """Within one day, the time between two cells is the same in any order."""
        return len(self.doubts) > (not self._needs_dates)

    def seconds(self, time: str, day: str = "") -> float:
        """Return seconds since 1970, or since some start if there is no date.

        Raise ValueError with a sentence on what is wrong.
        """
        if not time:
            raise ValueError("its time is empty")
        if _ISO.match(time):
            with contextlib.suppress(ValueError):  # the commonest form takes the short way
                moment = datetime.fromisoformat(time)
                return moment.replace(tzinfo=moment.tzinfo or self._zone).timestamp()
        if day and _DOTTED.fullmatch(time):
            time = time.replace(".", ":")
        elif self._is_hhmm and time.isdecimal():
            time = f"{time[:-2]}:{time[-2:]}"
        try:
            midnight, seconds, zone = self._parts(time)
            if day and (midnight is None or midnight.year <= 1900):  # a spreadsheet's lone clock
                midnight = self._midnight(take_apart(day).date)
            if midnight is not None:
                moment = midnight + timedelta(seconds=seconds)
                seconds = moment.replace(tzinfo=zone or self._zone).timestamp()
        except (ValueError, OverflowError):
            raise ValueError(
                f"its time {f'{day} {time}'.strip()[:40]!r} cannot be read. Write it as "
                "2026-06-02 08:00:35, or as seconds since 1970"
            ) from None
        if self._needs_dates and (midnight is None or seconds < _SINCE_1970_S[0]):
            raise ValueError(
                f"its time {time[:40]!r} has no date. Add one, or pass --column date=HEADER"
            )
        return seconds

    def _parts(self, text: str) -> tuple[datetime | None, float, tzinfo | None]:
        """Return a start, the seconds since then, and a zone."""
        if found := _DIGITS_ONLY.fullmatch(text):
            text = "T".join(found.groups())
        if found := _NUMBER.fullmatch(text):
            if found[2] and len(found[1]) < 8 and _value(text) > _SINCE_1970_S[0]:
                raise ValueError  # a spreadsheet has cut it to 1.78039E+09
            return self._of_number(text)
        with contextlib.suppress(ValueError):
            moment = datetime.fromisoformat(text)
            midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
            return midnight, (moment - midnight).total_seconds(), moment.tzinfo
        day, clock_s, zone = take_apart(text)
        if not day and clock_s is not None:
            self.is_time_of_day = True
            return None, clock_s, zone
        if (clock_s or 0) > DAY_S:
            raise ValueError
        return self._midnight(day), clock_s or 0, zone

    def _of_number(self, text: str) -> tuple[datetime | None, float, tzinfo | None]:
        if (value := _value(text)) >= _SINCE_1970_S[0]:
            while value > _SINCE_1970_S[1]:
                value /= 1000
            return _EPOCH, value, UTC
        if self._counts_days:
            return _SPREADSHEET_EPOCH, round(value * DAY_S, 2), None
        if not self._is_hhmmss:
            return None, value * (self._unit_s or 1), None
        if not (found := _HHMMSS.fullmatch(re.sub(r"^\d+", lambda n: n[0].zfill(6), text))):
            raise ValueError
        self.is_time_of_day = True
        return None, 3600 * int(found[1]) + 60 * int(found[2]) + _value(found[3]), None

    def _midnight(self, text: str) -> datetime:
        if re.fullmatch(r"\d{5}([.,]0*)?", text):
            return _SPREADSHEET_EPOCH + timedelta(_value(text))
        meanings = _orders_of(text)
        if (day := meanings.get(self.order or next(iter(meanings), ""))) is None:
            raise ValueError
        return datetime(day.year, day.month, day.day)


def unit_in_header(header: str) -> float | None:
    return next((_UNITS_S[word] for word in words_of(header)[-1:] if word in _UNITS_S), None)


def are_day_numbers(values: F64) -> bool:
    """As seconds, a spreadsheet's day numbers would come many times a second, at odd moments."""
    if not len(values) or not _DAY_NUMBERS[0] < np.median(values) < _DAY_NUMBERS[1]:
        return False
    steps = np.diff(np.unique(values))
    is_odd = np.abs(values - values.round(3)) > 1e-7
    return bool(is_odd.any() and (not len(steps) or np.median(steps) < 0.1))


def column_in_seconds(times: Iterable[Any], days: Iterable[Any] = (), header: str = "") -> F64:
    """Read a whole trace's times. A missing one gives NaN."""
    cells = list(itertools.zip_longest(map(_as_cell, times), map(_as_cell, days), fillvalue=""))
    column = TimeColumn(header, cells)
    for time, day in cells:
        column.observe(time, day)
    if column.needs_order:
        raise ValueError(
            f"nothing tells the day from the month in {column.doubts[0]!r}. Convert them first, "
            "as with pandas.to_datetime(times, dayfirst=True)"
        )
    if len({take_apart(time).zone is None for time, _ in cells if ":" in time}) > 1:
        raise ValueError("some have a time zone, and some have none")
    seconds = np.array([column.seconds(time, day) if time else np.nan for time, day in cells])
    return past_midnight(seconds) if column.is_time_of_day else seconds


def past_midnight(seconds: F64) -> F64:
    """Let times of day count on into the next."""
    return seconds if np.isnan(seconds).any() else np.unwrap(seconds, period=DAY_S)


def _are_hhmmss(numbers: list[str]) -> bool:
    """A spreadsheet drops the leading zero, and then only the missing 60 to 99 give them away."""
    if not numbers or not all(map(_HHMMSS.fullmatch, numbers)):
        return False
    if not any(number.startswith("0") for number in numbers):
        warn(
            f"Times such as {numbers[0]} are read as hours, minutes and seconds. If they count "
            "seconds, name their column 'time (s)'."
        )
    return True


def _as_cell(value: Any) -> str:
    return "" if (text := str(value).strip()) in ("None", "nan", "NaT", "<NA>") else text


def _value(number: str) -> float:
    return float(number.replace(",", "."))
