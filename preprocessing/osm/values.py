"""Parsers for the tag values that mappers type by hand. What makes no sense gives None."""

import re
from collections.abc import Mapping

_KMH_PER_UNIT = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_HIGHEST_LIMIT_KMH = 200  # anything above is a slip, such as 5030 for 50;30

_NUMBER_AND_UNIT = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s*([a-z/]*)")
_ZONE = re.compile(r"[a-z-]+:(?:zone:?)?(\d{1,3})")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]?\d)(?::([0-5]?\d))?")
_MINUTES = re.compile(r"(\d{1,5}(?:\.\d+)?)(?:\s*min\w*)?")
_ISO_DURATION = re.compile(r"P(?:(\d{1,2})D)?(?:T(?:(\d{1,4})H)?(?:(\d{1,5})M)?(?:(\d{1,7})S)?)?")


def split_list(value: str) -> list[str]:
    return [item.strip() for item in value.split(";")]


def parse_speed_limit(value: str, named_limits: Mapping[str, float]) -> float | None:
    """Return the limit in km/h. Of several, the lowest holds."""
    limits = (_parse_one_limit(item, named_limits) for item in split_list(value))
    return min((limit for limit in limits if limit is not None), default=None)


def _parse_one_limit(text: str, named_limits: Mapping[str, float]) -> float | None:
    lowered = text.lower()
    for name in (text, lowered.rpartition(":")[2]):
        if name in named_limits:
            return named_limits[name]
    if match := _NUMBER_AND_UNIT.fullmatch(lowered):
        limit = float(match[1].replace(",", ".")) * _KMH_PER_UNIT.get(match[2], 0)
    elif match := _ZONE.fullmatch(lowered):
        limit = float(match[1])
    else:
        return None
    return limit if 1 <= limit <= _HIGHEST_LIMIT_KMH else None


def parse_duration(value: str) -> float | None:
    """Return the seconds in mm, hh:mm, hh:mm:ss or an ISO 8601 duration."""
    units: tuple[int, ...]
    text = value.strip()
    if match := _MINUTES.fullmatch(text):
        units = (60,)
    elif match := _CLOCK.fullmatch(text):
        units = (3600, 60, 1)
    elif match := _ISO_DURATION.fullmatch(text):
        units = (86400, 3600, 60, 1)
    else:
        return None
    seconds = sum(float(n or 0) * unit for n, unit in zip(match.groups(), units, strict=True))
    return seconds or None
