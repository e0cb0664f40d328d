"""Days and hours as people write them, turned into the week's quarters of an hour."""

import functools
import itertools
import re

import numpy as np

from arcway.base.arrays import I64
from arcway.roads.model import SLOTS_PER_DAY, SLOTS_PER_WEEK

DAYS = "Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"
_DAY_NAMES = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_SETS_OF_DAYS = {
    "(week|work)days?": "mo-fr",
    "weekends?": "sa-su",
    "|all( days)?|daily|every ?day": "mo-su",
}
_DAY_MINUTES = 24 * 60
_MINUTES_PER_SLOT = _DAY_MINUTES // SLOTS_PER_DAY
_DASH = re.compile(r"\s*(?:[-~\u2010-\u2015\u2212]|\bto\b)\s*")
_AND = re.compile(r"[,;/&+]|\band\b")
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d))?(?::00|:59)?\s*(?:([ap])\.?m\.?|h)?")


@functools.lru_cache(maxsize=4096)
def slots_of(days: str, hours: str) -> I64:
    """Hours that pass midnight go on into the next day."""
    starts = np.array([day for span in _spans(days) for day in _days(span)])
    slots = np.concatenate([_slots(span) for span in _spans(hours)])
    return np.unique((starts[:, None] * SLOTS_PER_DAY + slots) % SLOTS_PER_WEEK)


def _spans(text: str) -> list[str]:
    return list(filter(None, map(str.strip, _AND.split(text)))) or [""]


def _days(span: str) -> list[int]:
    sets = (days for name, days in _SETS_OF_DAYS.items() if re.fullmatch(name, span.lower()))
    words = [word.rstrip(".") for word in _DASH.split(next(sets, span.lower()))]
    named = itertools.product(words, enumerate(_DAY_NAMES))
    ends = [day for word, (day, name) in named if len(word) > 1 and f"{name}s".startswith(word)]
    if len(ends) != len(words) or len(ends) > 2:
        raise ValueError(f"its days {span[:40]!r} cannot be read. Write them as Mo-Fr, or as Sa")
    return [(ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1)]


def _slots(span: str) -> I64:
    start, end = _minutes("0-24" if span.lower() in ("", "all", "all day") else span.lower())
    end += end % _MINUTES_PER_SLOT == _MINUTES_PER_SLOT - 1  # 23:59 stands for midnight
    if not (0 <= start < _DAY_MINUTES >= end != start) or (
        start % _MINUTES_PER_SLOT or end % _MINUTES_PER_SLOT
    ):
        raise ValueError(
            f"its hours {span[:40]!r} cannot be read. Write whole quarters of an hour, as in "
            "07:00-09:30"
        )
    end += _DAY_MINUTES * (end < start)
    return np.arange(start, end, _MINUTES_PER_SLOT) // _MINUTES_PER_SLOT


def _minutes(span: str) -> tuple[int, int]:
    """Return the start and the end, or -1 for both. A full hour alone stands for that hour."""
    parts = _DASH.split(span)
    clocks = [clock for part in parts if (clock := _CLOCK.fullmatch(part))]
    if len(clocks) != len(parts) or len(clocks) > 2:
        return -1, -1
    start, end = (_since_midnight(clock, clock[3]) for clock in (clocks[0], clocks[-1]))
    if len(clocks) == 1:
        return (-1, -1) if start % 60 else (start, start + 60)
    if clocks[1][3] and not clocks[0][3]:  # 4-6 pm, but 11-1 pm
        starts = [_since_midnight(clocks[0], half) for half in "ap"]
        start = min(starts, key=lambda start: (end - start - 1) % _DAY_MINUTES)
    return start, end


def _since_midnight(clock: re.Match[str], half: str | None) -> int:
    hour = int(clock[1])
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    return 60 * hour + int(clock[2] or 0)
