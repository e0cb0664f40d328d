"""Clock times, windows and durations as people type them.

Each reader raises ValueError with words that follow the cell in a message.
"""

import math
import re
from datetime import date
from typing import NamedTuple

from arcway.base.files.columns import Quantity, factor_of_unit
from arcway.base.files.dates import orders_of, take_apart
from arcway.base.files.numbers import read_number
from arcway.base.files.times import DAY_S

HOUR_S = 3600
DURATION = Quantity(
    "seconds",
    {r"m|mins?|minut(es?|en|os)": 60, r"h|hrs?|hours?|std": HOUR_S, r"s|secs?|seconds?": 1},
    r"days?",
)

_NOON_S, _EVENING_S = 12 * HOUR_S, 18 * HOUR_S
_LONGEST_NIGHT_S = 16 * HOUR_S  # a longer window over midnight is likelier to be typed backwards
_CLOCK = re.compile(
    r"(?:(?P<days>\d) days?, )?(?P<hour>\d\d?)"
    r"(?:[:.h]?(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])(?:\.? ?m\.?)?|h|hrs?|uhr|o'clock)?"
)
_NAMED = {"noon": "12pm", "midday": "12pm", "midnight": "12am"}
_PARTS_OF_DAY = dict.fromkeys(["morning", "am"], "before 12:00")
_PARTS_OF_DAY |= dict.fromkeys(["afternoon", "pm"], "after 12:00")
_DAY_FRACTION = re.compile(r"0[.,]\d+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([-./])\d\d?\1\d{4}")
_ANY_TIME = re.compile(r"any ?(time)?|all ?day|flexible|no|24 ?h|24/7")
_BEFORE = re.compile(r"(?:before|by|until|till|up to|latest|no later than|bis|<=?|≤|-) ?(.+)")
_AFTER = re.compile(r"(?:after|from|earliest|not before|ab|>=?|≥) ?(.+)|(.+?) ?(?:-|\+|onwards?)")
_RANGE = re.compile(r"(?:from |von |klo )?(.+?) ?(?:-|\bto\b|\buntil\b|\btill\b|\bbis\b) ?(.+)")
_DATED_RANGE = re.compile(r"(.+?) (?:-|to|until) (.+)")
_BETWEEN_WINDOWS = re.compile(r"[,;/|&\n]|\bor\b|\band\b|(?<=[\dm]) (?=\d[\d:.apm]* ?-)")
_DASHES = re.compile(r"[-\u2010-\u2015\u2212~]+|\.\.+|\u2026")
_AMOUNT_OF_TIME = re.compile(r"([\d.,]+) ?([a-z]*)\.? ?")
_HOW = "cannot be read. Write it as"


class Clock(NamedTuple):
    seconds: float  # since midnight
    is_plain: bool = False  # like 5 or 5:30, which may be in the afternoon
    has_half: bool = False  # am or pm
    day: date | None = None


class Window(NamedTuple):
    """An open side is infinite."""

    start_s: float
    end_s: float
    day: date | None = None


def read_clock(text: str) -> Clock:
    text = _tidied(text)
    if _DATE.search(text):
        return _dated(text)
    found = _CLOCK.fullmatch(_NAMED.get(text.removeprefix("12 "), text))
    if not found or int(found["hour"]) > (12 if found["half"] else 47 if ":" in text else 24):
        raise ValueError(f"{_HOW} 9:30")
    hour = int(found["hour"]) + 24 * int(found["days"] or 0)
    is_plain = 0 < hour <= 12 and not (found["half"] or text.startswith("0"))
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    seconds = HOUR_S * hour + 60 * int(found["minute"] or 0) + float(found["second"] or 0)
    return Clock(round(seconds), is_plain, has_half=bool(found["half"]))


def read_bound(text: str, unit_s: float | None) -> Clock | None:
    """Read one side of a window from a column of its own, whose header may name a unit."""
    if _ANY_TIME.fullmatch(text.lower()):
        return None
    if unit_s and re.fullmatch(r"\d+", text) and unit_s < HOUR_S:
        return Clock(int(text) * unit_s)
    if _DAY_FRACTION.fullmatch(text):  # a spreadsheet's time that has lost its format
        return Clock(round(float(text.replace(",", ".")) * DAY_S))
    return read_clock(text)


def window_between(start: Clock | None, end: Clock | None) -> Window:
    if start is None or end is None:
        return Window(
            start.seconds if start else -math.inf,
            (end.seconds or DAY_S * (end.day is None)) if end else math.inf,
            (start or end or Clock(0)).day,
        )
    start_s, end_s = start.seconds, end.seconds
    if start.day and end.day:
        end_s += (end.day - start.day).days * DAY_S
        if end_s < start_s:
            raise ValueError("ends before it starts")
        return Window(start_s, end_s, start.day)
    if start.is_plain and end.has_half:  # 1-3pm
        start_s = (end_s - ((end_s - start_s) % _NOON_S or _NOON_S)) % DAY_S
    elif end.is_plain and (start.has_half or (end_s < start_s < _NOON_S + HOUR_S)):  # 9-5
        end_s = start_s + ((end_s - start_s) % _NOON_S or _NOON_S)
    if end_s < start_s or end_s == 0:
        if end_s and end_s + DAY_S - start_s > _LONGEST_NIGHT_S:
            raise ValueError("ends before it starts")
        end_s += DAY_S
    return Window(start_s, end_s, start.day or end.day)


def read_windows(text: str) -> list[Window]:
    """Return none if any time will do."""
    text = re.sub(r"between (.+?) and ", r"\1-", _tidied(text.replace("\n", ";")))
    if _ANY_TIME.fullmatch(text):
        return []
    if _DATE.fullmatch(text):
        raise ValueError("is a date, which a spreadsheet makes of 9-12. Write it as 9:00-12:00")
    parts = text.split(";") if _DATE.search(text) else _BETWEEN_WINDOWS.split(text)
    windows = [_window(part.strip()) for part in parts if part.strip()]
    match windows:
        case [Window(start_s, math.inf, day), Window(no_start, end_s)] if (
            no_start < 0 and start_s < end_s
        ):  # after 9 and before 12
            return [Window(start_s, end_s, day)]
        case [Window(_, end_s), Window(start_s, last_s, None)] if (
            last_s < end_s <= start_s + _NOON_S < _EVENING_S
            and not re.search(r"\b0\d[:.-]|am", parts[-1])
        ):  # 9-12, 1-5
            return [windows[0], Window(start_s + _NOON_S, last_s + _NOON_S)]
    return windows


def read_duration(text: str, unit_s: float = 60) -> float:
    """Read 10, 10 min, 1 h 30 or 0:10. `unit_s` is that of a bare number."""
    text = _tidied(text).replace("'", "min")
    if found := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?h?", text):
        return HOUR_S * int(found[1]) + 60 * int(found[2]) + round(float(found[3] or 0))
    if not re.fullmatch(r"[\d.,]+( ?[a-z]+\.? ?[\d.,]*){0,3}", text):
        raise ValueError(f"{_HOW} 10, 10 min or 0:10")
    seconds = 0.0
    for number, unit in _AMOUNT_OF_TIME.findall(text):
        if (factor := factor_of_unit(unit, DURATION) if unit else unit_s) is None:
            raise ValueError(f"{_HOW} 10, 10 min or 0:10")
        seconds += read_number(number, None if "," in number else ".") * factor
        unit_s = factor / 60
    return seconds


def clock_text(seconds: float) -> str:
    """Write a time of day, and how many days later it is."""
    days, minutes = divmod(round(seconds / 60), 24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f" +{days}" * (days > 0)


def window_text(window: Window) -> str:
    if window.start_s == -math.inf:
        return f"before {clock_text(window.end_s)}"
    if window.end_s == math.inf:
        return f"after {clock_text(window.start_s)}"
    end = "24:00" if window.end_s == DAY_S else clock_text(window.end_s % DAY_S)
    return f"{clock_text(window.start_s)}-{end}"


def _window(text: str) -> Window:
    text = _PARTS_OF_DAY.get(text.removesuffix("s"), text)
    if re.fullmatch(r"(after|from|>) ?[1-7]", text):
        raise ValueError(
            f"may be in the morning or the afternoon. Write it as after 0{text[-1]}:00 or "
            f"after {int(text[-1]) + 12}:00"
        )
    try:
        if found := _BEFORE.fullmatch(text):
            return window_between(None, read_clock(found[1]))
        if found := (_DATED_RANGE if _DATE.search(text) else _RANGE).fullmatch(text):
            ends = read_clock(found[1]), read_clock(found[2])
        elif found := _AFTER.fullmatch(text):
            return window_between(read_clock(found[1] or found[2]), None)
        elif text.isdecimal():  # which may as well count minutes
            raise ValueError
        else:  # an appointment
            clock = read_clock(text.removeprefix("at "))
            return Window(clock.seconds, clock.seconds, clock.day)
    except ValueError:
        raise ValueError(f"{_HOW} 9:00-12:00, before 12:00 or after 14:00") from None
    return window_between(*ends)


def _dated(text: str) -> Clock:
    written = take_apart(text)
    if written.date in ("1899-12-31", "1900-01-01"):  # a spreadsheet's 24:00 and later
        return Clock(DAY_S + (written.clock_s or 0))
    days = orders_of(written.date)
    if "." in written.date and "dmy" in days:
        days = {"dmy": days["dmy"]}
    if written.zone or written.clock_s is None or len(set(days.values())) != 1:
        raise ValueError(f"{_HOW} 9:30 or 2026-06-02 9:30, in local time")
    return Clock(round(written.clock_s), day=next(iter(days.values())))


def _tidied(text: str) -> str:
    return _DASHES.sub("-", " ".join(text.lower().split()))
