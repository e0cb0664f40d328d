"""The tables that the solver plans on: one for each group of vehicles.

The solver knows nothing of the hour. So with a date, a cell is the mean of the tables of some hours
of the shifts, in which those hours count most when the windows of both its places are open.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import msgspec
import numpy as np

from arcway.algorithms.techniques.registry import AUTO
from arcway.base.arrays import F64
from arcway.base.notices import with_warnings
from arcway.base.parallel import Parallel
from arcway.costing.costing import Costing
from arcway.costing.metrics import MetricKey
from arcway.queries.context import QueryContext, open_query
from arcway.queries.table.analyses import fill_matrix
from arcway.queries.table.blocks import Pairs
from arcway.roads.model import LENGTH, TIME

from .clock import moment_at
from .fleet import Fleet, Group
from .model import FOREVER

MOST_HOURS = 8
_LEAST_STEP_S, _OPEN_ENDED_S = 1800, 12 * 3600
_WHEN_CLOSED = 0.01  # how much an hour counts for a place then


class Tables(NamedTuple):
    """[place, place], with inf where there is no route. A place with no road has inf all over."""

    durations_s: F64
    distances_m: F64 | None
    costs: F64 | None = None


def find_tables(fleet: Fleet, group: Group, epoch: datetime | None, threads: int | None) -> Tables:
    if own := group.matrices:
        given = own.durations, own.distances, own.costs
        tables = Tables(*(matrix and np.array(matrix, np.float64) for matrix in given))  # type: ignore[arg-type]
        if own.distances or not group.costing:
            return tables
        return tables._replace(distances_m=_on_roads(fleet, group.costing, {}, threads)[1])
    assert group.costing
    if epoch is None:
        return Tables(*_on_roads(fleet, group.costing, {}, threads))
    size, known = fleet.place_count, dict[MetricKey, F64]()
    sums, weights = np.zeros((2, size, size)), np.zeros((size, size))
    for at, shares in _hours(fleet, group):
        costing = msgspec.structs.replace(group.costing, moment=moment_at(epoch, at))
        values = _on_roads(fleet, costing, known, threads)
        weight = np.outer(shares, shares) * np.isfinite(values[0])
        sums += weight * np.nan_to_num(values, posinf=0)
        weights += weight
    return Tables(*np.divide(sums, weights, out=np.full_like(sums, np.inf), where=weights > 0))


def _on_roads(
    fleet: Fleet, costing: Costing, known: dict[MetricKey, F64], threads: int | None
) -> F64:
    """Return the durations and the distances. `known` keeps those of the last metric."""
    places = [*range(fleet.place_count)] * 2
    options = fleet.point_options(places)
    with open_query(costing, fleet.lonlat[places], options, takes_missing=True) as context:
        if (key := context.metric.key) not in known:
            known.clear()
            known[key] = with_warnings(_fill, context, threads)[0]  # each lost stop gets a reason
    return known[key]


def _fill(context: QueryContext, threads: int | None) -> F64:
    pairs = Pairs(context, len(context.query_points) // 2, AUTO, Parallel(threads))
    values = np.stack(list(fill_matrix(pairs, [TIME, LENGTH]).values()))
    stays = np.flatnonzero(~np.isnan(values[0].diagonal()))
    values[:, stays, stays] = 0
    values[np.isnan(values)] = np.inf
    return values


def _hours(fleet: Fleet, group: Group) -> Iterator[tuple[float, F64]]:
    """Yield some times that are spread over the day's work, and how much each place heeds each."""
    windows = [
        (stop.location_index, *window)
        for stop in fleet.stops.values()
        for window in stop.time_windows or [(0, FOREVER)]
    ]
    place, opens, closes = np.array(windows).T
    first = min(vehicle.time_window[0] for vehicle in group.vehicles)
    last = max(vehicle.time_window[1] for vehicle in group.vehicles)
    first = max(first, min(opens.min() - _LEAST_STEP_S, last))
    last = max(
        min(last, closes.max() + _LEAST_STEP_S, max(first, opens.max()) + _OPEN_ENDED_S), first
    )
    count = min((last - first) // _LEAST_STEP_S + 1, MOST_HOURS)
    step = (last - first) / count
    for at in first + step * (np.arange(count) + 0.5):
        shares = np.ones(fleet.place_count)
        shares[place] = _WHEN_CLOSED
        shares[place[(opens - step / 2 <= at) & (at <= closes + step / 2)]] = 1
        yield float(at), shares
