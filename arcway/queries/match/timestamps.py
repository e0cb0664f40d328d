"""The times of a trace's fixes, in whatever form a user holds them."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arcway.base.arrays import F64
from arcway.base.errors import InvalidValueError
from arcway.base.files.times import DAY_S, are_day_numbers, column_in_seconds
from arcway.base.notices import warn

_LATEST_S = 1e11  # the year 5138, or 1973 in milliseconds
_EPOCH = datetime.datetime(1970, 1, 1)


def in_seconds(timestamps: ArrayLike) -> F64:
    try:
        given = np.asarray(timestamps).ravel()
        seconds = _array_in_seconds(given)
    except (TypeError, ValueError) as error:
        raise InvalidValueError(
            f"Give the timestamps as seconds, or as datetimes: {error}."
        ) from error
    if not (seconds[1:] >= seconds[:-1]).all():  # which NaN is not either
        for index in np.flatnonzero(np.isnan(seconds))[:1]:
            raise InvalidValueError(f"Timestamp {index} is missing. Leave that fix out.")
        raise InvalidValueError("The timestamps must not fall. Sort the fixes by time.")
    if len(seconds) and seconds[-1] > _LATEST_S:
        warn("The timestamps are read as seconds, but look like a finer unit. Convert them.")
    return seconds


def _array_in_seconds(given: Any) -> F64:
    if given.dtype.kind == "M":
        given = given - np.datetime64(0, "s")
    if given.dtype.kind == "m":
        return given / np.timedelta64(1, "s")
    if given.dtype.kind == "f" and are_day_numbers(given):
        return (given * DAY_S).round(2)
    if given.dtype.kind in "iuf":
        return given.astype(np.float64)
    items = given.tolist()
    if any(isinstance(item, str | datetime.time) for item in items):
        return column_in_seconds(items)
    times = [item for item in items if isinstance(item, datetime.datetime) and item == item]
    if len({time.tzinfo is None for time in times}) > 1:
        raise ValueError("some have a time zone, and some have none")
    return np.array([_one_in_seconds(item) for item in items], np.float64)


def _one_in_seconds(time: Any) -> float:
    if time is None or time != time:  # pandas' NaT, like NaN, equals nothing
        return np.nan
    if isinstance(time, datetime.datetime):
        return time.timestamp() if time.tzinfo else (time - _EPOCH).total_seconds()
    if isinstance(time, datetime.timedelta):
        return time.total_seconds()
    if isinstance(time, np.datetime64 | np.timedelta64):
        return float(_array_in_seconds(np.array([time]))[0])
    return float(time)
