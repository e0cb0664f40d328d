"""Workbooks: finding the sheet that holds a table, and its cells as lines of CSV."""

import json
import logging
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from arcway.base.errors import InputError, suggest
from arcway.base.extras import need

from .csv_writer import csv_cell
from .tables import MissingColumnsError, Table
from .text import first_bytes, read_lines

log = logging.getLogger("arcway")

Opened = TypeVar("Opened", bound=Table)
Lines = Callable[[], Iterator[str]]  # each call starts anew


def is_workbook(path: Path) -> bool:
    is_archive = first_bytes(path).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    return is_archive and path.suffix.lower() not in (".zip", ".kmz")


def open_text_or_sheet(
    path: Path, encoding: str | None, sheet: str | None, open_table: Callable[[Lines], Opened]
) -> Opened:
    """Of a workbook's sheets, the first with a known header and some rows is taken."""
    if not is_workbook(path):
        return open_table(lambda: read_lines(path, encoding))
    tables, errors = dict[str, Opened](), list[InputError]()
    for name, lines in _sheets(path, sheet):
        try:
            tables[name] = open_table(lines)
        except InputError as error:
            errors.append(error)
    if not tables:
        # Any other error comes from a sheet that has the columns.
        errors.sort(key=lambda error: isinstance(error, MissingColumnsError))
        raise errors[0] if errors else InputError(f"{path} has no sheet that is shown.")
    rank = {name: (bool(t.first_rows), not t.is_by_position) for name, t in tables.items()}
    best = [name for name in tables if rank[name] == max(rank.values())]
    if len(best) > 1:
        log.warning(
            "%s has such a table on the sheets %s. Reading only %r. To read another, move "
            "it to the front, or name it if the command has --sheet.",
            *(path, ", ".join(map(repr, best)), best[0]),
        )
    return tables[best[0]]


def choose(names: list[str], given: str, what: str) -> str:
    """`given` is a name, or a number from 1."""
    by_spelling = {str(number): name for number, name in enumerate(names, 1)}
    by_spelling |= {name.strip().casefold(): name for name in names}
    if (name := by_spelling.get(given.strip().casefold())) is None:
        raise InputError(f"There is no {what} {given[:60]!r}. {suggest(given, names)}")
    return name


def as_lines(rows: Iterable[list[Any]]) -> Iterator[str]:
    return (",".join(csv_cell(_as_text(cell)) for cell in cells) + "\n" for cells in rows)


def _sheets(path: Path, chosen: str | None) -> Iterator[tuple[str, Lines]]:
    calamine = need("python_calamine", "A workbook")
    try:
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        shown = calamine.SheetVisibleEnum.Visible
        names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == shown]
        for name in [choose(book.sheet_names, chosen, "sheet")] if chosen else names:
            yield name, _lines_of(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
    except (calamine.CalamineError, OSError) as error:
        raise InputError(
            f"Cannot read {path}: {error}. Export it again, or save it as CSV."
        ) from error


def _lines_of(rows: list[list[Any]]) -> Lines:
    # A table need not start in the first column.
    margin = min((next((p for p, c in enumerate(r) if c != ""), len(r)) for r in rows), default=0)
    return lambda: as_lines(row[margin:] for row in rows)


def _as_text(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=str)
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
