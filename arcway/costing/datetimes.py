"""Reading the time that a request gives."""

import re
import time
from datetime import UTC, datetime, tzinfo
from typing import Any

import numpy as np

from arcway.base.errors import InvalidValueError

Moment = datetime | np.datetime64 | str | None

NOW = "now"
_YEARS = range(1971, 2200)
_HAS_CLOCK = re.compile(r"\d{4}-?\d\d-?\d\d[Tt ]\d")
_LOST_PLUS = re.compile(r"([Tt ]\d\d:?\d\d[\d:.]*) (\d\d(?::?\d\d)?)$")  # which URLs make a space


def read_datetime(name: str, given: Any) -> datetime:
    """One with a zone comes back in UTC, where equal values are the same moment."""
    if isinstance(given, str) and given.strip().lower() == NOW:
        return datetime.fromtimestamp(int(time.time()), UTC)
    moment = _as_datetime(given)
    if moment is None or moment.year not in _YEARS:
        raise InvalidValueError(
            f"Cannot read {name} {str(given)[:40]!r}. Give a date with a time, such as "
            "2026-03-02T08:15 in the map's local time, or now."
        )
    return moment.replace(tzinfo=None) if moment.utcoffset() is None else moment.astimezone(UTC)


def seconds_in(zone: tzinfo, name: str, moment: datetime) -> float:
    """Return seconds since 1970. Of an hour that the clocks repeat, the first is taken."""
    if moment.tzinfo:
        return moment.timestamp()
    local = moment.replace(tzinfo=zone)
    if local.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != moment:
        raise InvalidValueError(
            f"{name} is {moment.isoformat()}, which the clocks of {zone} skip. "
            "Give a time after the change, or one with an offset."
        )
    return local.timestamp()


def _as_datetime(given: Any) -> datetime | None:
    if isinstance(given, np.datetime64):
        given = given.astype("M8[us]").item()
    if isinstance(given, str) and _HAS_CLOCK.match(given.strip()):
        try:
            return datetime.fromisoformat(_LOST_PLUS.sub(r"\1+\2", given.strip().upper()))
        except ValueError:
            return None
    if not isinstance(given, datetime) or given != given:  # pandas' NaT is a datetime
        return None
    return datetime.combine(given.date(), given.timetz())
