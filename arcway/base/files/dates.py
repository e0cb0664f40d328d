"""Dates and times of day, as people and programs write them."""

import re
from datetime import UTC, date, timedelta, timezone, tzinfo
from typing import NamedTuple

DATE_ORDERS = "dmy", "mdy", "ymd"

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_CLOCK = re.compile(
    r"(?<![\d:])(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?![\d:])(?: ?([ap])\.? ?m\b\.?)?"
    r"|(?<![\d:./-])(\d\d?) ?([ap])\.?m\b\.?"
)
_DOTTED_CLOCK = re.compile(r"(?<=\d{4} )(?:klo )?(\d\d?)\.(\d\d)(?:\.(\d\d))?$")
_OFFSET = re.compile(r" ?(?:(?:utc|gmt)? ?([-+])(\d\d?)(?::?(\d\d))?|utc|gmt|z)(?![\da-z])")
# Only the abbreviations that have one meaning
_HOURS_AHEAD = {"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_HOURS_AHEAD |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_THREE_NUMBERS = re.compile(r"(\d{1,4}) ?([-./]) ?(\d\d?) ?\2 ?(\d{1,4})")


class Written(NamedTuple):
    date: str  # what is left beside the other two
    clock_s: float | None  # since midnight
    zone: tzinfo | None


def take_apart(text: str) -> Written:
    text = " ".join(text.lower().replace("\u2212", "-").split())
    text = _DOTTED_CLOCK.sub(lambda found: ":".join(filter(None, found.groups())), text)
    if not (clock := _CLOCK.search(text)):
        return Written(text, None, None)
    hour, half = int(clock[1] or clock[5]), clock[4] or clock[6]
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    seconds = 3600 * hour + 60 * int(clock[2] or 0) + float((clock[3] or "0").replace(",", "."))
    before = re.sub(r"(?<=\d)t$|\bat $", "", text[: clock.start()])
    after, zone = re.sub(r"[(\[].*", "", text[clock.end() :]), None
    if offset := _OFFSET.match(after):
        after, zone = after[offset.end() :], _as_zone(offset)
    elif (words := after.split()) and words[0] in _HOURS_AHEAD:
        after, zone = " ".join(words[1:]), timezone(timedelta(hours=_HOURS_AHEAD[words[0]]))
    return Written(f"{before} {after}".strip(" ,-_"), seconds, zone)


def zone_in_header(header: str) -> tzinfo | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()
    if found := re.search(r"utc|gmt|\bzulu\b|\(z\)", spaced):
        offset = _OFFSET.match(spaced, found.start())
        return _as_zone(offset) if offset else UTC
    return None


def orders_of(text: str) -> dict[str, date]:
    """Return what a date means in each order in which it is one."""
    text = _WEEKDAY.sub("", text).strip(" ,.")
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return _in_any_order(*found.groups())
    if not (found := _THREE_NUMBERS.fullmatch(text)):
        return _with_month_name(text)
    first, _, second, third = found.groups()
    if len(first) == 4:
        return _in_any_order(first, second, third)
    meanings = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
    meanings["ymd"] = _date(first, second, third) if len(third) < 3 else None
    return {order: day for order, day in meanings.items() if day}


def usual_orders(text: str) -> tuple[str, ...]:
    """Return the orders in which a date with these marks is commonly written."""
    if re.fullmatch(r"\d\d-\d\d-\d\d", text):
        return DATE_ORDERS
    return ("dmy",) if "." in text and "dmy" in orders_of(text) else ("dmy", "mdy")


def _with_month_name(text: str) -> dict[str, date]:
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    numbers, words = [p for p in parts if p.isdecimal()], [p for p in parts if not p.isdecimal()]
    if len(numbers) != 2 or len(words) != 1 or len(words[0]) < 3:
        return {}
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    for month, name in enumerate(_MONTHS.split(), 1):
        if name.startswith(words[0]):
            return _in_any_order(year, str(month), day)
    return {}


def _in_any_order(year: str, month: str, day: str) -> dict[str, date]:
    return dict.fromkeys(DATE_ORDERS, found) if (found := _date(year, month, day)) else {}


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _as_zone(offset: re.Match[str]) -> tzinfo:
    ahead = timedelta(hours=int(offset[2] or 0) % 24, minutes=int(offset[3] or 0) % 60)
    return timezone(-ahead if offset[1] == "-" else ahead)
