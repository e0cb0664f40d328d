"""Splitting the lines of a CSV file into cells. A quote that is never closed costs no row."""

import csv
import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .numbers import is_number
from .text import LONGEST_LINE_BYTES

_MOST_LINES_OF_A_ROW = 1000


class Row(NamedTuple):
    line: int  # its last
    cells: list[str]  # at least as many as the table is wide


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    rest, read_ahead, number = iter(lines), deque[str](), 0
    while (line := read_ahead.popleft() if read_ahead else next(rest, None)) is not None:
        number += 1
        cells = _split(line, separator)
        if cells and cells[-1].endswith("\n"):  # in an open quote
            read_ahead.extend(itertools.islice(rest, _MOST_LINES_OF_A_ROW - len(read_ahead)))
            cells[-1:] = _split_plainly(f'"{cells[-1]}', separator)
            if whole := _over_lines(line, cells, read_ahead, separator):
                cells, number = whole.cells, number + whole.line - 1
                for _ in range(whole.line - 1):
                    read_ahead.popleft()
        yield Row(number, cells)


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return _split_plainly(line, separator)
    if len(line) > csv.field_size_limit():  # which a line in WKT soon is
        csv.field_size_limit(LONGEST_LINE_BYTES)
    text = line.strip() if separator == " " else line.rstrip("\n")
    try:
        return next(csv.reader([f"{text}\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a workbook's cell holds a line break, and this is not the separator
        return _split_plainly(line, separator)


def _split_plainly(line: str, separator: str) -> list[str]:
    if separator == " ":
        return list(filter(None, line.strip().split(" ")))
    cells = line.rstrip("\n").split(separator)
    return [cell.lstrip(" ") for cell in cells] if " " in line else cells


def _over_lines(line: str, cells: list[str], later: deque[str], separator: str) -> Row | None:
    """Return the row that an open quote begins, or None if that quote is only a letter.

    It is only a letter if nothing closes it properly, or if it would swallow a line that has
    numbers where this one has them. `cells` are those of the line alone.
    """
    reader = csv.reader(
        itertools.chain([line], later), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        whole = next(reader)
    except csv.Error:
        return None
    places = _places_of_numbers(cells)
    for swallowed in itertools.islice(later, reader.line_num - 1):
        if len(places & _places_of_numbers(_split_plainly(swallowed, separator))) > 1:
            return None
    return Row(reader.line_num, whole)


def _places_of_numbers(cells: list[str]) -> set[int]:
    return {place for place, cell in enumerate(cells) if is_number(cell.strip())}
