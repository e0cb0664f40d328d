"""A route for each row of a file."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from arcway.base.cluster import Pool
from arcway.base.files.coordinates import TRIP_COLUMNS
from arcway.base.files.point_tables import PointTable
from arcway.base.notices import with_warnings
from arcway.results import Route
from arcway.results.distances import distance_columns
from arcway.results.heights import climb_columns, coordinates_of

from .address import RouterAddress
from .answers import Answers, with_answers
from .formats import Block
from .inputs import Rows, read_blocks

_ROWS_PER_JOB = 2000


def route_trips(
    table: PointTable, address: RouterAddress, pool: Pool, with_lines: bool
) -> Iterator[Block]:
    jobs = read_blocks(table, list(TRIP_COLUMNS), _ROWS_PER_JOB)
    return pool(functools.partial(_route_rows, address, with_lines), jobs)


def _route_rows(address: RouterAddress, with_lines: bool, rows: Rows) -> Block:
    router, pairs = address.open(), rows.numbers.reshape(-1, 2, 2)
    options: dict[str, Any] = address.options | {"radiuses": address.radius_m}
    # The run has a report of its own, in place of each job's warnings.
    costs, _ = with_warnings(router.costs, pairs[:, 0], pairs[:, 1], threads=1, **options)
    routes: list[Route | None] = []
    climbs_m = {}
    if with_lines or address.details or address.elevation:
        options |= {"details": address.details, "elevation": address.elevation}
        routes = [
            with_warnings(router.route, pair, **options)[0] if is_routed else None
            for pair, is_routed in zip(pairs, np.isfinite(costs.weights), strict=True)
        ]
        climbs_m = climb_columns(routes, always=address.has_heights)
    lines: list[object] = [
        route and coordinates_of(route).tolist() for route in routes if with_lines
    ]
    assert costs.durations_s is not None
    assert costs.distances_m is not None
    answers = Answers(
        pairs,
        costs.snap_distances_m,
        costs.durations_s,
        costs.distances_m,
        lines=lines if with_lines else None,
        details_m=climbs_m | distance_columns(routes, address.detail_columns),
    )
    return with_answers(rows.columns, rows.faults, answers, address.radius_m)
