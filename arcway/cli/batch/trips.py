"""A route for each row of a file."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from arcway.base.cluster import Pool
from arcway.base.errors import NoRouteError
from arcway.base.files.coordinates import TRIP_COLUMNS
from arcway.base.files.point_tables import PointTable
from arcway.base.notices import with_warnings
from arcway.results import ChargingStop, Route
from arcway.results.distances import distance_columns
from arcway.results.energy import energy_columns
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
    router, pairs, faults = address.open(), rows.numbers.reshape(-1, 2, 2), rows.faults.copy()
    options: dict[str, Any] = address.options | {"radiuses": address.radius_m}
    without_ev: dict[str, Any] = options | {"ev": None}
    # The run has a report of its own, in place of each job's warnings.
    costs, _ = with_warnings(router.costs, pairs[:, 0], pairs[:, 1], threads=1, **without_ev)
    durations_s, distances_m = costs.durations_s, costs.distances_m
    assert durations_s is not None
    assert distances_m is not None
    routes: list[Route | None] = []
    further: dict[str, Any] = {}
    if with_lines or address.details or address.elevation or address.ev:
        options |= {"details": address.details, "elevation": address.elevation}
        routes = [None] * len(pairs)
        for row in np.flatnonzero(np.isfinite(costs.weights)):
            try:
                routes[row] = route = with_warnings(router.route, pairs[row], **options)[0]
                durations_s[row], distances_m[row] = round(route.duration_s, 2), route.distance_m
            except NoRouteError as error:  # the roads connect, so it is the battery
                faults[row] = f"out of range ({error})"
        further = climb_columns(routes, always=address.has_heights)
    if address.ev:
        further |= energy_columns(routes, always=True)
        lowest = [r.battery.charge.min() if r and r.battery else np.nan for r in routes]
        further["lowest_charge"] = np.round(lowest, 4)
        further["chargers"] = ["; ".join(map(_describe, r.charging)) if r else "" for r in routes]
    lines: list[object] = [
        route and coordinates_of(route).tolist() for route in routes if with_lines
    ]
    answers = Answers(
        pairs,
        costs.snap_distances_m,
        durations_s,
        distances_m,
        lines=lines if with_lines else None,
        further=further | distance_columns(routes, address.detail_columns),
    )
    return with_answers(rows.columns, faults, answers, address.radius_m)


def _describe(stop: ChargingStop) -> str:
    place = "{:.5f},{:.5f}".format(*stop.location)
    charges = f"{stop.arrival_charge:.0%} to {stop.departure_charge:.0%}"
    return f"{stop.name or 'Charger'} at {place}: {charges} in {stop.duration_s / 60:.0f} min"
