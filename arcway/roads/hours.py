"""When a condition holds, in OpenStreetMap's opening-hours syntax."""

import calendar
import functools
import re
from datetime import date, datetime, time, timedelta

from opening_hours import OpeningHours, State, validate

OUTSIDE = "outside "  # before some hours: the condition holds while those say closed
COMMENT = re.compile(r"""(?<![\d'])"[^"]*\"""")  # after a digit, the mark stands for inches

_MONTHS = "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"
_MONTH, _WEEKDAY = "|".join(_MONTHS), "Mo|Tu|We|Th|Fr|Sa|Su|PH|SH"
_CLOCK = r"\s+\d\d?:\d\d"


def _iso_date(match: re.Match[str]) -> str:
    return f"{match[1]} {_MONTHS[int(match[2]) - 1]} {match[3]}"


def _whole_months(match: re.Match[str]) -> str:
    _, days = calendar.monthrange(int(match[2]), _MONTHS.index(match[3].title()) + 1)
    return f"{match[1]} 01-{match[2]} {match[3]} {days}"


# What mappers write, and the syntax does not allow.
_SLIPS = (
    (r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", _iso_date),
    (r"(?<![\d:])(\d\d?:\d\d):\d\d", r"\1"),
    (rf"\b({_WEEKDAY})(?=\d)", r"\1 "),
    (rf"\b(\d\d?)\.? ({_MONTH}) (\d{{4}})\b", r"\3 \2 \1"),
    (rf"(?<![\d:])\b(\d\d?)\.? ({_MONTH})\b", r"\2 \1"),
    (rf"(\d{{4}} (?:{_MONTH}))\s*-\s*(\d{{4}}) ({_MONTH})(?! \d\d?\b(?!:))", _whole_months),
    # A span from one moment to another is widened to whole days.
    (rf"((?:{_MONTH}) \d\d?){_CLOCK}\s*-\s*((?:\d{{4}} )?(?:{_MONTH}) \d\d?){_CLOCK}", r"\1-\2"),
    (r"(?<![\d:])\b(\d\d?)-(\d\d?)\b(?!:)", r"\1:00-\2:00"),
)


@functools.cache
def parse_hours(text: str) -> str | None:
    """Return the text in valid syntax, or None if it names no times."""
    for slip, mend in _SLIPS:
        if validate(text):
            break
        text = re.sub(slip, mend, text, flags=re.IGNORECASE)
    return COMMENT.sub(_with_state, text) if validate(text) else None


def _with_state(comment: re.Match[str]) -> str:
    """By the specification a comment alone makes a rule unknown. The library calls it open."""
    before = comment.string[: comment.start()].rstrip().lower()
    is_a_selector = comment.string[comment.end() :].startswith(":")
    has_state = before.endswith(("open", "closed", "off", "unknown"))
    return comment[0] if has_state or is_a_selector else f"unknown {comment[0]}"


def split_state(condition: str) -> tuple[str, State]:
    """Return a condition's hours, and the state of theirs in which it holds."""
    hours = condition.removeprefix(OUTSIDE)
    return hours, State.OPEN if hours == condition else State.CLOSED


@functools.cache
def holds_at_any_hour(condition: str, day: date) -> bool:
    """Say whether the date alone makes a condition true, whatever the hour and the weekday."""
    hours, state = split_state(condition)
    schedule, start = OpeningHours(hours), datetime.combine(day, time())
    days = 7 if re.search(rf"\b({_WEEKDAY})\b", hours, re.IGNORECASE) else 1
    spans = schedule.intervals(start, start + timedelta(days))
    return all(span[2] == state for span in spans)
