"""One sheet of stops or vehicles, and the kinds of cell that both have.

A reader of a cell raises ValueError with a sentence on what is wrong.
"""

import itertools
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

from arcway.base.errors import InputError
from arcway.base.files.columns import Column, bare, unit_factor, words_of
from arcway.base.files.numbers import decimal_mark, is_missing, read_number
from arcway.base.files.point_tables import Reading, open_points
from arcway.base.files.records import Row
from arcway.base.files.times import unit_in_header

from .clocks import DURATION, Clock, Window, read_bound, read_duration, read_windows, window_between

Value = TypeVar("Value")

MOST_ROWS = 20_000
YES_OR_NO = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "ja"], True),
    **dict.fromkeys(["no", "n", "false", "0", "nein"], False),
}
_LONGEST_CELL = 200  # of those that hold times and numbers
_LARGEST = 10**9
_UNIT = re.compile(r"|deg|k?g|t|tonnes|lbs?|l|litres|m[3³]|cbm|pcs|s|sec|min(utes)?|h|h+mm|eur")


class Sheet:
    def __init__(self, path: Path, columns: Mapping[str, Column], reading: Reading) -> None:
        chosen = reading.columns or {}
        unwanted = {key for key in columns if chosen.get(key) == ""}
        wanted = {
            key: column._replace(quantity=None) if reading.crs and _is_axis(key) else column
            for key, column in columns.items()
            if key not in unwanted
        }
        chosen = {key: header for key, header in chosen.items() if key not in unwanted}
        self.table = open_points(path, "points", reading._replace(columns=chosen), wanted)
        self.path, self.header = self.table.path, [name.strip() for name in self.table.header]
        self.rows = list(itertools.islice(self.table, MOST_ROWS + 1))
        if len(self.rows) > MOST_ROWS:
            raise InputError(f"{self.path} has over {MOST_ROWS:,} rows. Split it by day or depot.")
        self.place: dict[str, int] = {}
        for key in sorted(self.table.place, key=lambda key: key not in chosen):
            if self.table.place[key] not in self.place.values():
                self.place[key] = self.table.place[key]
        self._marks: dict[int, str | None] = {}
        self._take_row_of_units()

    def cells(self, place: int) -> list[str]:
        """Return those of a column that hold something."""
        return [cell for row in self.rows if not is_blank(cell := row.cells[place].strip())]

    def text(self, row: Row, key: str) -> str:
        """Return nothing if the column or its value is missing."""
        cell = row.cells[self.place[key]].strip() if key in self.place else ""
        return "" if is_blank(cell) else cell

    def name(self, row: Row) -> str:
        cell = self.table.cell(row, "name") if "name" in self.place else ""
        return " ".join(cell.replace("\0", " ").split())  # the solver would end it at a NUL

    def parse(self, row: Row, place: int, read: Callable[[str], Value]) -> Value:
        cell = row.cells[place].strip()
        try:
            if len(cell) > _LONGEST_CELL:
                raise ValueError(f"has over {_LONGEST_CELL} letters")
            return read(cell)
        except ValueError as error:
            raise ValueError(f"its {self.header[place]} {cell[:40]!r} {error}") from None

    def value(self, row: Row, key: str, read: Callable[[str], Value]) -> Value | None:
        return self.parse(row, self.place[key], read) if self.text(row, key) else None

    def amount(self, digits: str, place: int) -> Fraction:
        """Read a number exactly, but for the noise of a spreadsheet's sums."""
        if place not in self._marks:
            own = (re.sub(r"[^\d.,]", "", cell) for cell in self.cells(place))
            self._marks[place] = decimal_mark(itertools.chain(own, self.cells(self.place["lon"])))
        value = read_number(digits, self._marks[place] or (None if "," in digits else "."))
        if not 0 <= value <= _LARGEST:
            raise ValueError(f"is not between 0 and {_LARGEST:,}")
        return Fraction(f"{value:.12g}")

    def whole_number(self, row: Row, key: str, most: int) -> int | None:
        def read(cell: str) -> int:
            if (value := self.amount(cell, self.place[key])) > most or value.denominator > 1:
                raise ValueError(f"is no whole number from 0 to {most:,}")
            return int(value)

        return self.value(row, key, read)

    def choice(self, row: Row, key: str, meanings: Mapping[str, Value], how: str) -> Value | None:
        def read(cell: str) -> Value:
            if bare(cell) not in meanings:
                raise ValueError(f"is not known. Write {how}")
            return meanings[bare(cell)]

        return self.value(row, key, read)

    def flag(self, row: Row, key: str) -> bool | None:
        return self.choice(row, key, YES_OR_NO, "yes or no")

    def words(self, row: Row, key: str) -> list[str]:
        words = re.split(r"[,;|/+&\n]|\band\b", self.text(row, key))
        return [" ".join(word.split()) for word in words if bare(word)]

    def duration_s(self, text: str, key: str, usual_unit_s: float = 60) -> int:
        header = self.header[self.place[key]]
        if re.search(r"(?<!:)mm:ss", header.lower()) and text.count(":") == 1:
            text = f"0:{text.zfill(5)}"
        return round(read_duration(text, unit_factor(header, DURATION) or usual_unit_s))

    def windows(self, row: Row, whole: str, start: str, end: str) -> list[Window]:
        """Read them from one column, or from a column for each side."""
        windows = self.value(row, whole, read_windows) or []
        sides = [self._bound(row, start), self._bound(row, end)]
        if sides == [None, None]:
            return windows
        typed = f"{self.text(row, start)} to {self.text(row, end)}".strip()
        try:
            window = window_between(*sides)
        except ValueError as error:
            raise ValueError(f"its time from {typed} {error}") from None
        if windows not in ([], [window]):
            raise ValueError(
                f"it has both the {self.header[self.place[whole]]} {self.text(row, whole)[:40]!r} "
                f"and the time from {typed}. Keep one"
            )
        return [window]

    def _take_row_of_units(self) -> None:
        """The table knows such a row by its own units, and not by those of loads."""
        units = self.table.units
        if not units and self.rows:
            first = self.rows[0].cells
            if all(_UNIT.fullmatch(bare(cell)) for cell in first):
                units = self.rows.pop(0).cells
        for place, unit in enumerate(units[: len(self.header)]):
            if bare(unit) and bare(unit) not in words_of(self.header[place]):
                self.header[place] += f" ({unit.strip('()[] ')})"

    def _bound(self, row: Row, key: str) -> Clock | None:
        def read(cell: str) -> Clock | None:
            return read_bound(cell, unit_in_header(self.header[self.place[key]]))

        return self.value(row, key, read)


def is_blank(cell: str) -> bool:
    """A spreadsheet's #N/A stands for a value that it has failed to find."""
    return is_missing(cell) and not cell.startswith("#")


def _is_axis(key: str) -> bool:
    return key.endswith(("lon", "lat"))
