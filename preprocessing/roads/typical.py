"""Reading a file of typical speeds. docs/traffic.md describes it."""

import functools
import itertools
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import I64
from arcway.base.errors import InputError
from arcway.base.files.columns import Column
from arcway.base.files.tables import MissingColumnsError, Row, Table
from arcway.roads.model import SLOTS_PER_DAY, SLOTS_PER_WEEK

from .speeds import SPEED_COLUMNS, SPEED_RANGE_KMH

DAYS = "Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"
_DAY_NAMES = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_MINUTES_PER_SLOT = 24 * 60 // SLOTS_PER_DAY
_FACTOR_RANGE = 0.01, 10
_SIDES = {"": (0, 1), "both": (0, 1), "forward": (0,), "backward": (1,)}
_SPAN = re.compile(r"(\d\d?)(?::([0-5]\d))?(?::00)?\s*-\s*(\d\d?)(?::([0-5]\d))?(?::00)?")
_COLUMNS = {
    **SPEED_COLUMNS,
    "way": Column(("way", "wayid", "osmwayid", "osmway", "osmid"), is_number=True),
    "direction": Column(("direction",)),
    "highway": Column(("highway", "class", "roadclass")),
    "days": Column(("days", "day", "weekday", "weekdays", "dayofweek")),
    "hours": Column(("hours", "hour", "time", "times", "timeofday")),
    "factor": Column(("factor", "speedfactor"), is_number=True),
}


class Entry(NamedTuple):
    days: str
    hours: str
    is_factor: bool
    value: float


class TypicalRows(NamedTuple):
    """The entries for each place, in the file's order."""

    of_class: dict[str, list[Entry]]  # "" is for all roads
    of_way: dict[tuple[int, int], list[Entry]]  # by its id and its side
    of_segment: dict[tuple[int, int], list[Entry]]


def read_typical(path: Path, encoding: str | None) -> TypicalRows:
    optional = {key: column._replace(is_required=False) for key, column in _COLUMNS.items()}
    advice = f"It needs a header with speed or factor, and some of: {', '.join(_COLUMNS)}."
    table = _open(path, optional, encoding, advice)
    if unknown := [n for p, n in enumerate(table.header) if n and p not in table.place.values()]:
        raise InputError(f"The column {unknown[0]!r} of {path} is not known. {advice}")
    rows = TypicalRows(defaultdict(list), defaultdict(list), defaultdict(list))
    for row in table:
        try:
            _add_row(table, row, rows)
        except ValueError as error:
            raise table.fault(row, error) from None
    if not any(rows):
        raise InputError(f"{path} holds no speeds. Give a row for each road or class, and time.")
    return TypicalRows(dict(rows.of_class), dict(rows.of_way), dict(rows.of_segment))


def _open(path: Path, columns: dict[str, Column], encoding: str | None, advice: str) -> Table:
    for needed in ("speed", "factor"):
        try:
            return Table(path, columns | {needed: _COLUMNS[needed]}, encoding)
        except MissingColumnsError:
            continue
    raise InputError(f"{path} is no file of typical speeds. {advice}")


def _add_row(table: Table, row: Row, rows: TypicalRows) -> None:
    cell: dict[str, Any] = defaultdict(
        str, {k: row.cells[p].strip() for k, p in table.place.items()}
    )
    if bool(cell["speed"]) == bool(cell["factor"]):
        raise ValueError("it needs either a speed or a factor")
    key, (low, high) = ("speed", SPEED_RANGE_KMH) if cell["speed"] else ("factor", _FACTOR_RANGE)
    entry = Entry(cell["days"], cell["hours"], key == "factor", table.number(row, key))
    if not low <= entry.value <= high:
        raise ValueError(f"its {key} is {entry.value:g}. Give {low:g} to {high:g}")
    slots_of(entry.days, entry.hours)
    if cell["from"] or cell["to"]:
        if not (cell["from"] and cell["to"]):
            raise ValueError("a segment needs both from and to")
        rows.of_segment[table.whole_number(row, "from"), table.whole_number(row, "to")].append(
            entry
        )
    elif cell["way"]:
        if cell["direction"].lower() not in _SIDES:
            raise ValueError(
                f"its direction is {cell['direction'][:40]!r}. Give forward or backward"
            )
        for side in _SIDES[cell["direction"].lower()]:
            rows.of_way[table.whole_number(row, "way"), side].append(entry)
    else:
        rows.of_class[cell["highway"].lower()].append(entry)


@functools.lru_cache(maxsize=4096)
def slots_of(days: str, hours: str) -> I64:
    """Hours that pass midnight go on into the next day."""
    starts = np.array([day for span in re.split("[,;]", days) for day in _days(span.strip())])
    slots = np.concatenate([_slots(span.strip()) for span in re.split("[,;]", hours)])
    return np.unique((starts[:, None] * SLOTS_PER_DAY + slots) % SLOTS_PER_WEEK)


def _days(span: str) -> list[int]:
    words = [word.strip() for word in (span or "Mo-Su").lower().split("-")]
    named = itertools.product(words, enumerate(_DAY_NAMES))
    ends = [day for word, (day, name) in named if len(word) > 1 and name.startswith(word)]
    if len(ends) != len(words) or len(ends) > 2:
        raise ValueError(f"its days {span[:40]!r} cannot be read. Write them as Mo-Fr, or as Sa")
    return [(ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1)]


def _slots(span: str) -> I64:
    match = _SPAN.fullmatch(f"{span}-{int(span) + 1}" if span.isdecimal() else span or "0-24")
    start, end = (60 * int(match[n]) + int(match[n + 1] or 0) if match else -1 for n in (1, 3))
    if not (0 <= start < 24 * 60 >= end != start) or (
        start % _MINUTES_PER_SLOT or end % _MINUTES_PER_SLOT
    ):
        raise ValueError(
            f"its hours {span[:40]!r} cannot be read. Write whole quarters of an hour, as in "
            "07:00-09:30"
        )
    return np.arange(start, end + 24 * 60 * (end < start), _MINUTES_PER_SLOT) // _MINUTES_PER_SLOT
