"""The one reader of CSV files. It finds the separator, the header and the decimal mark."""

import functools
import itertools
import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from arcway.base.arrays import AnyArray
from arcway.base.errors import InputError, suggest

from .columns import Column, bare, factor_of_unit
from .headers import factor_for, find_columns, speaks_against
from .numbers import decimal_mark, is_number, read_number
from .records import Row, split_rows
from .text import read_lines

log = logging.getLogger("arcway")

_SEPARATORS = ",;\t| "
_NAME_THEM = "Rename its columns, or pass --column NAME=HEADER for each."
_IF_WRONG = "If that is wrong, pass --column NAME=HEADER."
_SAMPLE_LINES = 2000
_MOST_LINES_ABOVE_HEADER = 30
_TWO_IDS = re.compile(r'[\s"]*\d+[ "]*([,;\t| ])[ "]*\d+[ "]*\1')
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d.,]+)")


class MissingColumnsError(InputError):
    pass


class EmptyFileError(MissingColumnsError):
    pass


class Table:
    """Rows are read as they are asked for, once.

    `chosen` names the header of some columns. With `by_position`, a file whose header is missing
    or unknown has the columns in their order. `check` sees the first rows, with any header.
    Numbers are converted from the unit that their header names. `lines` stand in for the file's.
    With `is_ragged`, a row starts with two ids, and anything may follow the columns that are read.
    """

    keeps_empty_rows = False

    def __init__(
        self,
        path: Path,
        columns: Mapping[str, Column],
        encoding: str | None = None,
        chosen: Mapping[str, str] | None = None,
        by_position: bool = False,
        check: Callable[[list[list[str]]], None] | None = None,
        lines: Iterator[str] | None = None,
        is_ragged: bool = False,
    ) -> None:
        self.path, self._columns = path, _with_names(columns, chosen or {})
        self._is_ragged = is_ragged
        self.header: list[str] = []
        self.units: list[str] = []  # a second line of the header, if there is one
        self.place: dict[str, int] = {}  # of each column that the file has
        self._rest = read_lines(path, encoding) if lines is None else lines
        self._sample = list(itertools.islice(self._rest, _SAMPLE_LINES))
        readings = {mark: list(self._parse(self._sample, mark)) for mark in _SEPARATORS}
        if all(re.fullmatch(r"\s*#.*\s*|[\s,;]*", line) for line in self._sample) and (
            len(self._sample) < _SAMPLE_LINES and not self._find_header(readings)
        ):
            raise EmptyFileError(f"{path} is empty. It needs {self._wanted()}.")
        found = self._find_header(readings)
        self.is_by_position = found is None and by_position and not chosen
        if self.is_by_position:
            found = (self._find_first_ids if is_ragged else self._find_first_row)(readings)
        if found is None:
            raise MissingColumnsError(
                f"Columns are missing in {path}, which starts {self._sample[0].strip()[:80]!r}. "
                f"It needs {self._wanted()}. {_NAME_THEM}"
            )
        self._separator, self._first_line, self.width = found
        rows = readings[self._separator]
        self.first_rows = [row for row in rows if row.line >= self._first_line]
        self._above = [row for row in rows if row.line < self._first_line]
        if check:
            check([row.cells for row in rows if not row.cells[0].startswith(("#", "%"))])
        if self.is_by_position:
            self._check_positions()
        remarks = [" ".join(row.cells) for row in self._above if row.cells != self.header]
        self._factors = {
            key: factor_for(path, key, self._columns[key], "".join(self.header[p : p + 1]), remarks)
            for key, p in self.place.items()
        }
        self._take_row_of_units()

    def adopt(self, key: str, place: int) -> None:
        """Take a column whose header was not known, before any row is read."""
        self.place[key], self._factors[key] = place, 1

    @functools.cached_property
    def _mark(self) -> str | None:
        places = [place for key, place in self.place.items() if self._columns[key].is_number]
        rows = (row.cells for row in self.first_rows)
        return decimal_mark(cell.strip() for row in rows for p in places for cell in row[p : p + 1])

    def __iter__(self) -> Iterator[Row]:
        for row in self._parse(itertools.chain(self._sample, self._rest), self._separator):
            is_remark = row.cells[0].startswith("#") and (
                len(row.cells) != self.width or (self._is_ragged and 0 in self.place.values())
            )
            if row.line >= self._first_line and not is_remark and row.cells != self.header:
                row.cells.extend([""] * (self.width - len(row.cells)))
                yield row

    def plain_columns(self, types: Mapping[str, type]) -> dict[str, AnyArray] | None:
        """Read a long file of nothing but plain numbers at once, or else return None."""
        is_long = len(self._sample) == _SAMPLE_LINES
        if not (is_long and self.path.is_file()) or self._mark == "," or self._separator == " ":
            return None
        kinds = {self.place[key]: kind for key, kind in types.items()}
        fields = [(str(place), kinds.get(place, "U1")) for place in range(self.width)]
        has_text = self.width > len(kinds)  # in which a lone quote would swallow the later rows
        leading = range(len(kinds)) if self._is_ragged and not self.header else None
        try:
            rows = np.loadtxt(
                self.path,
                fields[: len(leading or fields)],
                usecols=leading,
                comments=None,
                delimiter=self._separator,
                skiprows=self._first_line - 1,
                encoding="utf-8-sig",
                quotechar=None if has_text else '"',
            )
        except (ValueError, OSError, EOFError):
            return None
        columns = {key: rows[str(self.place[key])] for key in types}
        return {
            k: values if self._factors[k] == 1 else values * self._factors[k]
            for k, values in columns.items()
        }

    def cell(self, row: Row, key: str) -> str:
        """Return nothing if there is no such column."""
        place = self.place.get(key, len(row.cells))
        return row.cells[place].strip() if place < len(row.cells) else ""

    def text(self, row: Row, key: str) -> str:
        """Raise ValueError with a sentence on what is wrong with the cell."""
        if any(row.cells[self.width :]) and not self._may_run_on(row):
            raise ValueError(
                f"it has {len(row.cells)} cells, and the table has {self.width} columns. "
                f"Put quotes around cells that hold a {self._separator!r}"
            )
        if not (cell := row.cells[self.place[key]].strip()):
            raise ValueError(f"its {key} is empty")
        return cell

    def number(self, row: Row, key: str) -> float:
        cell = digits = self.text(row, key)
        factor, quantity = self._factors[key], self._columns[key].quantity
        has_unit = quantity and not cell[-1].isdigit() and _WITH_UNIT.fullmatch(cell)
        if quantity and has_unit and (cell_factor := factor_of_unit(has_unit[2], quantity)):
            digits, factor = has_unit[1], cell_factor
        try:
            # Semicolons separate cells where commas separate decimals.
            usual = "." if "," not in cell else "," if self._separator == ";" else None
            return read_number(digits, self._mark or usual) * factor
        except ValueError as error:
            raise ValueError(f"its {key} {cell[:40]!r} {error}") from None

    def whole_number(self, row: Row, key: str) -> int:
        value = self.number(row, key)
        if not value.is_integer() or abs(value) >= 2**53 or "e" in self.text(row, key).lower():
            raise ValueError(f"its {key} {self.text(row, key)[:40]!r} is no id in full digits")
        return int(value)

    def fault(self, row: Row, error: ValueError) -> InputError:
        return InputError(f"Cannot read line {row.line} of {self.path}: {error}.")

    def _parse(self, lines: Iterable[str], separator: str) -> Iterator[Row]:
        for row in split_rows(lines, separator):
            is_fence = len(row.cells) == 1 and row.cells[0].startswith("```")  # of Markdown
            if any(map(str.strip, row.cells)) != is_fence or (self.keeps_empty_rows and row.cells):
                yield row

    def _may_run_on(self, row: Row) -> bool:
        """Say whether a row's surplus cells are a comment, and no sign of a decimal comma."""
        count = len(self.place)
        if not self._is_ragged or max(self.place.values()) >= count:
            return False
        is_rate = not self.header or "rate" in bare("".join(self.header[count : count + 1]))
        return is_rate or self._separator != "," or not row.cells[count].isdecimal()

    def _take_row_of_units(self) -> None:
        """A second line of the header may hold the units."""
        if self.keeps_empty_rows or not (self.header and self.first_rows):
            return
        if any(map(is_number, self.first_rows[0].cells)):
            return
        row = self.first_rows[0]
        factors = {
            key: factor_of_unit(self.cell(row, key), quantity)
            for key in self.place
            if (quantity := self._columns[key].quantity) and self.cell(row, key)
        }
        is_blank = not "".join(row.cells).strip("-()[] ")
        if is_blank or (factors and all(factors.values())):
            self._factors |= {key: factor for key, factor in factors.items() if factor}
            self.units = row.cells
            self._first_line, self.first_rows = row.line + 1, self.first_rows[1:]

    def _find_header(self, readings: dict[str, list[Row]]) -> tuple[str, int, int] | None:
        for separator, rows in readings.items():
            for line, cells in rows[:_MOST_LINES_ABOVE_HEADER]:
                if self._is_ragged and _TWO_IDS.match(self._sample[line - 1]):
                    break  # what follows is data, whatever its comments say
                place = find_columns(cells, self._columns)
                # With spaces for separators, any sentence could pass for a header.
                if place and (separator != " " or len(cells) == len(rows[-1].cells)):
                    self.header, self.place = cells, place
                    return separator, line + 1, len(cells)
        return None

    def _find_first_ids(self, readings: dict[str, list[Row]]) -> tuple[str, int, int] | None:
        """Comments may hold any separator, so only the one between the ids counts."""
        with_ids = {
            separator: [r for r in rows if r.cells[1:] and all(map(is_number, r.cells[:2]))]
            for separator, rows in readings.items()
        }
        separator = max(with_ids, key=lambda separator: len(with_ids[separator]))
        widths = Counter(len(row.cells) for row in with_ids[separator])
        if max(widths, default=0) < len(self._columns):
            return self._find_first_row(readings)
        self.place = {key: place for place, key in enumerate(self._columns)}
        first = next(r for r in readings[separator] if any(map(is_number, r.cells[:2])))
        above = [len(row.cells) for row in readings[separator] if row.line < first.line]
        width = max(*above[-1:], widths.most_common(1)[0][0], len(self.place))
        return separator, first.line, width

    def _find_first_row(self, readings: dict[str, list[Row]]) -> tuple[str, int, int] | None:
        least = sum(column.is_required for column in self._columns.values())

        def fit(separator: str) -> tuple[int, bool, int]:
            widths = Counter(len(cells) for _, cells in readings[separator] if len(cells) >= least)
            width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
            return count, separator in ";\t|", width  # a comma beside these is a decimal mark

        separator = max(readings, key=fit)
        width = fit(separator)[2]
        named = (key for key, column in self._columns.items() if column.names)
        self.place = dict(zip(named, range(width), strict=False))
        rows = [row for row in readings[separator] if len(row.cells) >= len(self.place) > 0]
        # A column that ends in numbers is made of them, so words above those are a heading.
        numeric = [
            p for p in self.place.values() if all(is_number(r.cells[p]) for r in rows[-9:][1:])
        ]
        for line, cells in rows[:_MOST_LINES_ABOVE_HEADER]:
            fits = len(rows) == 1 or any(is_number(cells[p]) for p in numeric) or not numeric
            if fits and not cells[0].startswith(("#", "%")):
                return separator, line, width
        return None

    def _check_positions(self) -> None:
        """Refuse a header that speaks against the positions, and else say what was guessed."""
        titles = [row for row in self._above if not row.cells[0].startswith(("#", "%"))]
        headers = [row for row in titles or self._above if len(row.cells) == self.width]
        if self._is_ragged and not headers:
            headers = [row for row in titles if len(row.cells) >= len(self.place)]
        headers = [row for row in headers if any(row.cells[1:])]  # a sheet pads its title
        if not headers:
            if titles:
                log.warning(
                    "Line %d of %s is taken for a heading, and the first columns for: %s.",
                    *(titles[-1].line, self.path, ", ".join(self.place)),
                )
            return
        self.header = headers[-1].cells
        taken = ", ".join(f"{self.header[p].strip()!r} as {key}" for key, p in self.place.items())
        may_be_remark = not titles and self._separator == " "
        if not may_be_remark and speaks_against(self.header, self._columns, self.place):
            raise InputError(
                f"Cannot tell which column of {self.path} is which: its header speaks against "
                f"taking {taken}. It needs {self._wanted()}. {_NAME_THEM}"
            )
        log.warning("The header of %s is not known. Taking %s. %s", self.path, taken, _IF_WRONG)

    def _wanted(self) -> str:
        required = [key for key, column in self._columns.items() if column.is_required]
        return f"the columns {', '.join(required)}"


def _with_names(columns: Mapping[str, Column], chosen: Mapping[str, str]) -> dict[str, Column]:
    named = dict(columns)
    for key, header in chosen.items():
        if key not in columns:
            raise InputError(f"No column '{key}' is read here. {suggest(key, columns)}")
        named[key] = columns[key]._replace(names=(bare(header),), is_required=True)
    return named
