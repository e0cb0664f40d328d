"""Reading rows that hold points. A bad row is marked, and does not stop the rest."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64
from arcway.base.files.point_tables import PointTable
from arcway.base.files.records import Row


class Rows(NamedTuple):
    columns: dict[str, list[str]]  # the user's own, as they were typed
    numbers: F64  # [row, column] of those that were asked for; NaN in a bad row
    faults: list[str]  # of each row, or ""


def read_blocks(table: PointTable, keys: list[str], size: int | None) -> Iterator[Rows]:
    """Yield at least one block, so that a file with no rows still has columns."""
    names, rest = distinct_names([name.strip() for name in table.header]), iter(table)
    rows = list(itertools.islice(rest, size))
    while True:
        numbers = np.full((len(rows), len(keys)), np.nan)
        faults = [
            _read_row(table, row, keys, row_numbers)
            for row, row_numbers in zip(rows, numbers, strict=True)
        ]
        yield Rows(
            {n: [row.cells[p] for row in rows] for p, n in enumerate(names)}, numbers, faults
        )
        if not (rows := list(itertools.islice(rest, size))):
            return


def _read_row(table: PointTable, row: Row, keys: list[str], numbers: F64) -> str:
    try:
        values = table.coordinates(row, keys)
    except ValueError as error:
        return f"bad row (line {row.line}): {error}"
    numbers[:] = values
    return ""


def distinct_names(names: list[str]) -> list[str]:
    """Number the names that repeat, so that no column is lost."""
    found: list[str] = []
    for name in names:
        stem = name or "column"
        choices = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        found.append(next(choice for choice in choices if choice not in found))
    return found
