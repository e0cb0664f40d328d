"""Parsers for the tag values that mappers type by hand. What makes no sense gives None."""

import math
import re
from collections.abc import Mapping

Tags = Mapping[str, str]

KMH_PER_MPH = 1.609344
_KMH_PER_UNIT = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": KMH_PER_MPH, "knots": 1.852}
_HIGHEST_LIMIT_KMH = 200  # anything above is a slip, such as 5030 for 50;30

_M_PER_UNIT = {
    **dict.fromkeys(["", "m", "meter", "meters", "metre", "metres", "mt"], 1),
    **dict.fromkeys(["ft", "feet", "foot", "'"], 0.3048),
    **dict.fromkeys(["in", "inch", "inches", '"', "''"], 0.0254),
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000,
}
_T_PER_UNIT = {
    **dict.fromkeys(["", "t", "mt", "ton", "tons", "tonne", "tonnes"], 1),
    "kg": 0.001,
    "st": 0.90718,
    "lt": 1.01605,
    "cwt": 0.0508,
    **dict.fromkeys(["lb", "lbs"], 0.00045359),
}
MPH_ZONES = "gb", "uk", "us", "im", "je", "gg"
_PRIMES = str.maketrans("\u2032\u2019\u2033\u201d", "''\"\"")

_AMOUNT = re.compile(r"(\d{1,6}(?:[.,]\d+)?|\.\d+)\s*([a-z'\"]*)\.?\s*")
_NUMBER_AND_UNIT = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s*([a-z/]*)")
_ZONE = re.compile(r"([a-z-]+):(?:(?:zone|speed|maxspeed):?)?(\d{1,3})")
_INCLINE = re.compile(r"[<>~]?\s*[-+]?\s*(\d{1,3}(?:[.,]\d+)?)\s*([%°]?)")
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
        limit = float(match[2]) * _KMH_PER_UNIT["mph" * match[1].startswith(MPH_ZONES)]
    else:
        return None
    return limit if 1 <= limit <= _HIGHEST_LIMIT_KMH else None


def parse_length_m(value: str) -> float | None:
    """Read 3.5, 3,5 m, 350 cm or 12'6". Of several, the least holds."""
    text = re.sub(r"('|ft)\s*(\d+)$", r'\1\2"', value.translate(_PRIMES).strip())
    return _least_amount(text, _M_PER_UNIT)


def parse_weight_t(value: str) -> float | None:
    return _least_amount(re.sub(r"(?<=\d),(?=\d{3}\s*(kg|lb))", "", value), _T_PER_UNIT)


def _least_amount(value: str, units: Mapping[str, float]) -> float | None:
    amounts = []
    for item in split_list(value.lower()):
        parts = _AMOUNT.findall(item)
        if not _AMOUNT.sub("", item) and all(unit in units for _, unit in parts):
            amounts.append(sum(float(n.replace(",", ".")) * units[unit] for n, unit in parts))
    return min(filter(None, amounts), default=None)


def parse_incline_percent(value: str) -> float | None:
    """Read -14%, 8° or 10 as a grade along the way."""
    if not (match := _INCLINE.fullmatch(value.strip())):
        return None
    amount = float(match[1].replace(",", "."))
    percent = 100 * math.tan(math.radians(min(amount, 89))) if match[2] == "°" else amount
    return -percent if "-" in value else percent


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
