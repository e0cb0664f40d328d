"""Writing a workbook, in which text stays text and nothing is cut off."""

import contextlib
import itertools
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import IO, Any

from arcway.base.errors import InputError
from arcway.base.extras import need
from arcway.base.notices import warn

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
LONGEST_CELL = 32_767
_LONGEST_NAME = 31
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe-\U0010ffff]")
_LARGEST_EXACT = 10**15  # a spreadsheet keeps 15 digits
_ROWS_THAT_SET_WIDTHS = 200
_WIDEST = 50
_ADVICE = "Write CSV or Parquet instead."


def need_writer() -> Any:
    return need("xlsxwriter", "Writing a workbook")


@contextlib.contextmanager
def new_workbook(file: IO[bytes], is_long: bool) -> Iterator["Workbook"]:
    """The rows of a long one wait on the disk, with an open file for each sheet."""
    xlsxwriter = need_writer()
    with tempfile.TemporaryDirectory() as folder:
        options = {"constant_memory": is_long, "tmpdir": folder, "use_zip64": True}
        book = xlsxwriter.Workbook(file, options)
        book.set_properties({"created": datetime(2000, 1, 1)})  # equal runs give equal bytes
        yield Workbook(book)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


class Workbook:
    def __init__(self, book: Any) -> None:
        self._book, self._bold = book, book.add_format({"bold": True})
        self._taken = {"history"}  # which Excel keeps for itself
        self._clock_formats: dict[int, Any] = {}
        self._has_long_cells = False

    def add_table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """A cell is text, a number, None, or a clock time as the timedelta since midnight."""
        if len(header) > MOST_COLUMNS:
            raise InputError(f"A sheet has room for {MOST_COLUMNS:,} columns. {_ADVICE}")
        rows = iter(rows)
        sample = list(itertools.islice(rows, _ROWS_THAT_SET_WIDTHS))
        widths = [max(map(_width, cells)) for cells in zip(header, *sample, strict=True)]
        sheet, number = self._new_sheet(name, header, widths), 0
        for row in itertools.chain(sample, rows):
            if (number := number + 1) == MOST_ROWS:
                sheet, number = self._new_sheet(name, header, widths), 1
                warn(f"A sheet holds {MOST_ROWS:,} rows. The table goes on in {sheet.name!r}.")
            for place, value in enumerate(row):
                if isinstance(value, str) and _is_too_long(value):
                    self._write_in_pieces(sheet, number, place, value, header)
                else:
                    self._write(sheet, number, place, value)

    def _new_sheet(self, name: str, header: Sequence[str], widths: list[int]) -> Any:
        stem = _NOT_IN_NAMES.sub("_", name)
        endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
        names = ((stem[: _LONGEST_NAME - len(end)].strip("' ") or "_") + end for end in endings)
        free = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(free.casefold())
        sheet = self._book.add_worksheet(free)
        sheet.freeze_panes(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for place, (title, width) in enumerate(zip(header, widths, strict=True)):
            if _is_too_long(title):
                raise InputError(f"The header {title[:40]!r} is too long for a cell. {_ADVICE}")
            sheet.set_column(place, place, min(width, _WIDEST) + 2)
            self._write_text(sheet, 0, place, title, self._bold)
        return sheet

    def _write(self, sheet: Any, row: int, place: int, value: Any) -> None:
        if value is None or value == "" or value != value:
            return
        if isinstance(value, timedelta):
            sheet.write_number(row, place, value / timedelta(days=1), self._clock(value.days))
        elif isinstance(value, bool):
            sheet.write_boolean(row, place, value)
        elif isinstance(value, int | float) and abs(value) < _LARGEST_EXACT:
            sheet.write_number(row, place, value)
        else:
            self._write_text(sheet, row, place, str(value))

    def _write_text(self, sheet: Any, row: int, place: int, text: str, style: Any = None) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # which XlsxWriter takes for markup
            sheet.write_rich_string(row, place, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, place, text, style)

    def _write_in_pieces(
        self, sheet: Any, row: int, place: int, text: str, header: Sequence[str]
    ) -> None:
        """Only the last column, where a geometry stands, has room to its right."""
        size = LONGEST_CELL if text.isascii() else LONGEST_CELL // 2
        limit = f"A cell holds {LONGEST_CELL:,} letters"
        if place < len(header) - 1 or place + len(text) // size >= MOST_COLUMNS:
            raise InputError(f"{limit}, and a {header[place]!r} has more. {_ADVICE}")
        if not self._has_long_cells:
            self._has_long_cells = True
            warn(f"{limit}. A longer {header[place]!r} goes on in the cells to its right.")
        for later, start in enumerate(range(0, len(text), size)):
            self._write_text(sheet, row, place + later, text[start : start + size])

    def _clock(self, days: int) -> Any:
        if days not in self._clock_formats:
            form = "hh:mm" + f'" +{days}"' * (days > 0)
            self._clock_formats[days] = self._book.add_format({"num_format": form})
        return self._clock_formats[days]


def _is_too_long(text: str) -> bool:
    """A spreadsheet counts an emoji as two letters."""
    return len(text) > LONGEST_CELL // 2 and len(text.encode("utf-16-le")) > 2 * LONGEST_CELL


def _width(value: Any) -> int:
    return len(value) if isinstance(value, str) else min(len(str(value)), 11)
