"""Reading a file of typical speeds. docs/traffic.md describes it."""

import contextlib
import functools
import logging
import re
import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from arcway.base.errors import InputError
from arcway.base.files.columns import Column, words_of
from arcway.base.files.numbers import is_number, read_number
from arcway.base.files.records import Row
from arcway.base.files.sheets import Lines, open_text_or_sheet
from arcway.base.files.tables import EmptyFileError, MissingColumnsError, Table

from .speeds import SPEED_COLUMNS, SPEED_RANGE_KMH
from .week import slots_of

log = logging.getLogger("arcway")

_FACTOR_RANGE = 0.01, 10
_MOST_AS_SHARE = 2
_SIDES = {"": (0, 1), "both": (0, 1), "forward": (0,), "backward": (1,)}
_REMARKS = re.compile(r"remarks?|comments?|notes?|description|reason|source")
_CLASSES = re.compile(
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?|residential|unclassified"
)
_COLUMNS = {
    **SPEED_COLUMNS,
    "way": Column(("way", "wayid", "osmwayid", "osmway", "osmid"), is_number=True),
    "direction": Column(("direction",)),
    "highway": Column(("highway", "class", "roadclass")),
    "days": Column(("days", "day", "weekday", "weekdays", "dayofweek")),
    "hours": Column(("hours", "hour", "time", "times", "timeofday")),
    "start": Column(("start", "starttime", "starthour", "fromtime", "timefrom", "begin")),
    "end": Column(("end", "endtime", "endhour", "totime", "timeto", "until")),
    "factor": Column(("factor", "speedfactor", "factorpct", "factorpercent"), is_number=True),
}
_ADVICE = f"It needs a header with speed or factor, and some of: {', '.join(_COLUMNS)}."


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
    table = open_text_or_sheet(path, encoding, None, functools.partial(_open, path))
    if "to" not in table.place and "from" in table.place and _is_remark(table, table.place["from"]):
        del table.place["from"]  # "source", of the figures
    _check_unknown_columns(table)
    rows = TypicalRows(defaultdict(list), defaultdict(list), defaultdict(list))
    for row in table:
        try:
            _add_row(table, row, rows)
        except ValueError as error:
            raise table.fault(row, error) from None
    if not any(rows):
        raise InputError(f"{path} holds no speeds. Give a row for each road or class, and time.")
    return TypicalRows(dict(rows.of_class), dict(rows.of_way), dict(rows.of_segment))


def _open(path: Path, lines: Lines) -> Table:
    optional = {key: column._replace(is_required=False) for key, column in _COLUMNS.items()}
    for needed in ("speed", "factor"):
        try:
            return Table(path, optional | {needed: _COLUMNS[needed]}, lines=lines())
        except EmptyFileError:
            raise
        except MissingColumnsError:
            continue
    raise MissingColumnsError(f"{path} is no file of typical speeds. {_ADVICE}")


def _check_unknown_columns(table: Table) -> None:
    """To pass over a column that says where or when a row holds would spread that row too wide."""
    rows = [row.cells + [""] * table.width for row in table.first_rows]
    scope = [place for key, place in table.place.items() if key not in ("speed", "factor")]
    has_twins = len({tuple(cells[p] for p in scope) for cells in rows}) < len(rows)
    for place, name in enumerate(table.header):
        values = {cells[place].strip() for cells in rows} - {""}
        if place in table.place.values() or not values or _is_remark(table, place):
            continue
        if all(map(_names_time_or_place, values)) or (name and has_twins and len(values) > 1):
            raise InputError(
                f"The column {name!r} of {table.path} is not known, and seems to say where or when "
                f"a row holds. {_ADVICE} If it holds only remarks, name it so."
            )
        if name:
            log.warning("The column %r of %s is not known, and is not used.", name, table.path)


def _is_remark(table: Table, place: int) -> bool:
    return any(map(_REMARKS.fullmatch, words_of(table.header[place])))


def _names_time_or_place(cell: str) -> bool:
    if is_number(cell):
        return False
    for days, hours in ((cell, ""), ("", cell)):
        with contextlib.suppress(ValueError):
            slots_of(days, hours)
            return True
    return cell.lower() in _SIDES or bool(_CLASSES.fullmatch(cell.lower()))


def _value(table: Table, row: Row) -> tuple[str, float]:
    """Return "speed" or "factor", and that. A percentage is a factor in either column."""
    keys = [key for key in ("speed", "factor") if table.cell(row, key)]
    if len(keys) != 1:
        raise ValueError("it needs either a speed or a factor")
    cell = table.text(row, key := keys[0])
    if cell.endswith("%") and cell[0].isdigit() and is_number(digits := cell[:-1].strip()):
        return "factor", read_number(digits.replace(",", "."), ".") / 100
    is_percent = key == "factor" and re.search(r"(?i)%|pct|percent", table.header[table.place[key]])
    value = table.number(row, key)
    # A spreadsheet keeps 50% as 0.5, whatever the header says.
    return key, value / 100 if is_percent and value > _MOST_AS_SHARE else value


def _add_row(table: Table, row: Row, rows: TypicalRows) -> None:
    cell: dict[str, Any] = {key: table.cell(row, key) for key in _COLUMNS}
    if cell["start"] or cell["end"]:
        if cell["hours"] or not (cell["start"] and cell["end"]):
            raise ValueError("it needs either hours, or both a start and an end")
        cell["hours"] = f"{cell['start']}-{cell['end']}"
    key, value = _value(table, row)
    low, high = SPEED_RANGE_KMH if key == "speed" else _FACTOR_RANGE
    entry = Entry(cell["days"], cell["hours"], key == "factor", value)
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
        highway = unicodedata.normalize("NFKC", cell["highway"]).lower().rstrip(".")
        rows.of_class[highway.replace(" ", "_")].append(entry)
