"""A table between the points of one file, or two, with a row for each pair."""

import functools
from collections.abc import Iterator

import numpy as np

from arcway.cluster import Pool
from arcway.files.tables import Table
from arcway.router import MAX_SNAP_DISTANCE_M

from .address import RouterAddress
from .answers import with_answers
from .inputs import POINT_COLUMNS, Rows, read_blocks
from .outputs import Block

_CELLS_PER_JOB = 100_000


def all_points(table: Table) -> Rows:
    return next(read_blocks(table, list(POINT_COLUMNS), None))


def tabulate(
    sources: Rows, targets: Rows, address: RouterAddress, pool: Pool, with_lines: bool
) -> Iterator[Block]:
    step = _CELLS_PER_JOB // max(len(targets.faults), 1) + 1
    parts = (slice(first, first + step) for first in range(0, max(len(sources.faults), 1), step))
    jobs = (
        Rows(
            {n: own[part] for n, own in sources.columns.items()},
            sources.numbers[part],
            sources.faults[part],
        )
        for part in parts
    )
    return pool(functools.partial(_fill_rows, address, targets, with_lines), jobs)


def _fill_rows(address: RouterAddress, targets: Rows, with_lines: bool, sources: Rows) -> Block:
    rows, width = len(sources.faults), len(targets.faults)
    values = np.empty((2, rows, width))
    if values.size:
        points = np.append(sources.numbers, targets.numbers, axis=0)
        table = address.open().table(
            points, sources=range(rows), destinations=range(rows, rows + width), **address.options
        )
        values[:] = table.durations_s, table.distances_m
        values[:, [w.distance_m > MAX_SNAP_DISTANCE_M for w in table.sources]] = np.nan
        values[:, :, [w.distance_m > MAX_SNAP_DISTANCE_M for w in table.destinations]] = np.nan

    own = {
        f"from_{n}": [c for c in cells for _ in range(width)]
        for n, cells in sources.columns.items()
    }
    own |= {f"to_{name}": cells * rows for name, cells in targets.columns.items()}
    faults = [one or other for one in sources.faults for other in targets.faults]
    lines: list[object] | None = None
    if with_lines:
        lines = [[a, b] for a in sources.numbers.tolist() for b in targets.numbers.tolist()]
    return with_answers(own, faults, values[0].ravel(), values[1].ravel(), lines)
