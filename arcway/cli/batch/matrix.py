"""A table between the points of one file, or two, with a row for each pair."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from arcway.base.cluster import Pool
from arcway.base.files.coordinates import POINT_COLUMNS
from arcway.base.files.point_tables import PointTable
from arcway.base.notices import with_warnings

from .address import RouterAddress
from .answers import Answers, with_answers
from .formats import Block
from .inputs import Rows, read_blocks

_CELLS_PER_JOB = 100_000


def all_points(table: PointTable) -> Rows:
    return next(read_blocks(table, list(POINT_COLUMNS), size=None))


def tabulate(
    sources: Rows, targets: Rows, address: RouterAddress, pool: Pool, with_lines: bool
) -> Iterator[Block]:
    step = _CELLS_PER_JOB // max(len(targets.faults), 1) + 1
    parts = (slice(first, first + step) for first in range(0, max(len(sources.faults), 1), step))
    jobs = (
        Rows(
            {n: cells[part] for n, cells in sources.columns.items()},
            sources.numbers[part],
            sources.faults[part],
        )
        for part in parts
    )
    return pool(functools.partial(_fill_rows, address, targets, with_lines), jobs)


def _fill_rows(address: RouterAddress, targets: Rows, with_lines: bool, sources: Rows) -> Block:
    rows, width = len(sources.faults), len(targets.faults)
    values, gaps_m = np.full((3, rows, width), np.nan), np.full((rows, width, 2), np.nan)
    good_rows, good_columns = (
        np.flatnonzero(~np.isnan(s.numbers[:, 0])) for s in (sources, targets)
    )
    if len(good_rows) and len(good_columns):
        points = np.append(sources.numbers[good_rows], targets.numbers[good_columns], axis=0)
        chosen: dict[str, Any] = {
            "sources": range(len(good_rows)),
            "destinations": range(len(good_rows), len(points)),
        }
        # The run has a report of its own, in place of each job's warnings.
        table, _ = with_warnings(address.open().table, points, **chosen, **address.options)
        for cells, found in zip(
            values, (table.durations_s, table.distances_m, table.energy_wh), strict=True
        ):
            cells[good_rows[:, None], good_columns] = found
        gaps_m[good_rows, :, 0] = [[waypoint.distance_m] for waypoint in table.sources]
        gaps_m[:, good_columns, 1] = [waypoint.distance_m for waypoint in table.destinations]

    input_columns = {
        f"from_{n}": [c for c in cells for _ in range(width)]
        for n, cells in sources.columns.items()
    }
    input_columns |= {f"to_{name}": cells * rows for name, cells in targets.columns.items()}
    faults = [one or other for one in sources.faults for other in targets.faults]
    pairs = np.stack(np.broadcast_arrays(sources.numbers[:, None], targets.numbers), axis=2)
    pairs = pairs.reshape(-1, 2, 2)
    lines = pairs.tolist() if with_lines else None
    durations_s, distances_m, energy_wh = values.reshape(3, -1)
    further = (
        {"energy_wh": np.where(np.isinf(energy_wh), np.nan, energy_wh.round(1))}
        if address.ev
        else {}
    )
    answers = Answers(pairs, gaps_m.reshape(-1, 2), durations_s, distances_m, lines, further)
    return with_answers(input_columns, faults, answers, address.radius_m)
