"""The one reader of CSV files. It finds the separator, the header and the decimal mark."""

import csv
import functools
import itertools
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from arcway.errors import InputError, suggest

from .numbers import decimal_mark, is_number, read_number
from .text import read_lines

log = logging.getLogger("arcway")

_SEPARATORS = ",;\t| "
_GUESS = "Line %d of %s is taken for a heading, and the first columns for: %s."
_SAMPLE_LINES = 2000
_MOST_LINES_ABOVE_HEADER = 30


class Column(NamedTuple):
    names: tuple[str, ...]  # in lower case and without punctuation, the likeliest first
    is_number: bool = False
    is_required: bool = True


class Row(NamedTuple):
    line: int
    cells: list[str]  # at least as many as the table is wide


class Table:
    """Rows are read as they are asked for, once.

    `chosen` names the header of some columns. With `by_position`, a file whose header is missing
    or unknown has the columns in their order.
    """

    def __init__(
        self,
        path: Path,
        columns: Mapping[str, Column],
        encoding: str | None = None,
        chosen: Mapping[str, str] | None = None,
        by_position: bool = False,
    ) -> None:
        self.path, self._columns = path, _with_names(columns, chosen or {})
        self.header: list[str] = []
        self.place: dict[str, int] = {}  # of each column that the file has
        self._rest = read_lines(path, encoding)
        self._sample = list(itertools.islice(self._rest, _SAMPLE_LINES))
        readings = {mark: list(self._parse(self._sample, mark, True)) for mark in _SEPARATORS}
        if not any(readings.values()):
            raise InputError(f"{path} is empty. It needs {self._wanted()}.")
        found = self._find_header(readings)
        if found is None and by_position and not chosen:
            found = self._find_first_row(readings)
        if found is None:
            raise InputError(
                f"Columns are missing in {path}, which starts {self._sample[0].strip()[:80]!r}. "
                f"It needs {self._wanted()}. Rename its columns, or pass --column NAME=HEADER."
            )
        self._separator, self._first_line, self._width = found
        self._first_rows = [r for r in readings[self._separator] if r.line >= self._first_line]

    def adopt(self, key: str, place: int) -> None:
        """Take a column whose header was not known, before any row is read."""
        self.place[key] = place

    @functools.cached_property
    def _mark(self) -> str | None:
        places = [place for key, place in self.place.items() if self._columns[key].is_number]
        rows = (row.cells for row in self._first_rows)
        return decimal_mark(cell.strip() for row in rows for p in places for cell in row[p : p + 1])

    def __iter__(self) -> Iterator[Row]:
        for row in self._parse(itertools.chain(self._sample, self._rest), self._separator):
            is_remark = row.cells[0].startswith("#") and len(row.cells) != self._width
            if row.line >= self._first_line and not is_remark and row.cells != self.header:
                row.cells.extend([""] * (self._width - len(row.cells)))
                yield row

    def text(self, row: Row, key: str) -> str:
        """Raise ValueError with a sentence on what is wrong with the cell."""
        if any(row.cells[self._width :]):
            raise ValueError(
                f"it has {len(row.cells)} cells, and the table has {self._width} columns. "
                f"Put quotes around cells that hold a {self._separator!r}"
            )
        if not (cell := row.cells[self.place[key]].strip()):
            raise ValueError(f"its {key} is empty")
        return cell

    def number(self, row: Row, key: str) -> float:
        cell = self.text(row, key)
        try:
            # Semicolons separate cells where commas separate decimals.
            usual = "." if "," not in cell else "," if self._separator == ";" else None
            return read_number(cell, self._mark or usual)
        except ValueError as error:
            raise ValueError(f"its {key} {cell[:40]!r} {error}") from None

    def whole_number(self, row: Row, key: str) -> int:
        value = self.number(row, key)
        if not value.is_integer() or abs(value) >= 2**53 or "e" in self.text(row, key).lower():
            raise ValueError(f"its {key} {self.text(row, key)[:40]!r} is no id in full digits")
        return int(value)

    def fault(self, row: Row, error: ValueError) -> InputError:
        return InputError(f"Cannot read line {row.line} of {self.path}: {error}.")

    def _parse(
        self, lines: Iterable[str], separator: str, leniently: bool = False
    ) -> Iterator[Row]:
        if separator == " ":
            lines = map(str.strip, lines)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=False)
        try:
            for cells in reader:
                if any(map(str.strip, cells)):
                    yield Row(reader.line_num, cells)
        except csv.Error as error:
            if not leniently:
                raise InputError(
                    f"Cannot read line {reader.line_num} of {self.path}: {error}. "
                    "Look for a quote that is not closed."
                ) from error

    def _find_header(self, readings: dict[str, list[Row]]) -> tuple[str, int, int] | None:
        for separator, rows in readings.items():
            for line, cells in rows[:_MOST_LINES_ABOVE_HEADER]:
                place = self._match(cells)
                # With spaces for separators, any sentence could pass for a header.
                if place and (separator != " " or len(cells) == len(rows[-1].cells)):
                    self.header, self.place = cells, place
                    return separator, line + 1, len(cells)
        return None

    def _match(self, cells: list[str]) -> dict[str, int] | None:
        spellings = [_spellings(cell) for cell in cells]
        place = {}
        for key, column in self._columns.items():
            found = (p for name in column.names for p, own in enumerate(spellings) if name in own)
            if (first := next(found, None)) is not None:
                place[key] = first
            elif column.is_required:
                return None
        return place

    def _find_first_row(self, readings: dict[str, list[Row]]) -> tuple[str, int, int] | None:
        least = sum(column.is_required for column in self._columns.values())

        def fit(separator: str) -> tuple[int, bool, int]:
            widths = Counter(len(cells) for _, cells in readings[separator] if len(cells) >= least)
            width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
            return count, separator in ";\t|", width  # a comma beside these is a decimal mark

        separator = max(readings, key=fit)
        width = fit(separator)[2]
        self.place = dict(zip(self._columns, range(width), strict=False))
        rows = [row for row in readings[separator] if len(row.cells) >= len(self.place) > 0]
        # A column that ends in numbers is made of them, so words above those are a heading.
        numeric = [
            p for p in self.place.values() if all(is_number(r.cells[p]) for r in rows[-9:][1:])
        ]
        for line, cells in rows[:_MOST_LINES_ABOVE_HEADER]:
            fits = len(rows) == 1 or any(is_number(cells[p]) for p in numeric) or not numeric
            if fits and not cells[0].startswith(("#", "%")):
                for number, text in enumerate(self._sample[: line - 1], 1):
                    if text.strip() and not text.startswith(("#", "%")):
                        log.info(_GUESS, number, self.path, ", ".join(self.place))
                return separator, line, width
        return None

    def _wanted(self) -> str:
        required = [key for key, column in self._columns.items() if column.is_required]
        return f"the columns {', '.join(required)}"


def _with_names(columns: Mapping[str, Column], chosen: Mapping[str, str]) -> dict[str, Column]:
    named = dict(columns)
    for key, header in chosen.items():
        if key not in columns:
            raise InputError(f"No column '{key}' is read here. {suggest(key, columns)}")
        named[key] = Column(_spellings(header)[:1], columns[key].is_number)
    return named


def _spellings(header: str) -> tuple[str, ...]:
    """Return the bare letters of a header, with and without a unit in brackets."""
    without_unit = re.sub(r"[(\[].*", "", header)
    return tuple(re.sub(r"[\W_]", "", text.casefold()) for text in (header, without_unit))
