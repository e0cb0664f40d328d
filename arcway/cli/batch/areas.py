"""The isochrones around each point of a file."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from arcway.base.cluster import Pool
from arcway.base.errors import NoSegmentError
from arcway.base.notices import with_warnings
from arcway.queries.points.snap import FAR_M
from arcway.results import Isochrone

from .address import RouterAddress
from .answers import OK
from .formats import Block
from .inputs import Rows, distinct_names

_RANGE = "energy_wh"


def draw_areas(
    jobs: Iterable[Rows], unit: str, limits: list[float], address: RouterAddress, pool: Pool
) -> Iterator[Block]:
    """`unit` is "minutes" or "meters". With an electric vehicle, its charge is the one limit."""
    if address.ev:
        unit, limits = _RANGE, [round(address.ev.spare_wh, 1)]
    return pool(functools.partial(_around, address, unit, limits), jobs)


def _around(address: RouterAddress, unit: str, limits: list[float], rows: Rows) -> Block:
    shapes: list[Any] = []
    statuses, gaps_m, far = list[str](), list[float](), dict[tuple[float, float], float]()
    for point, fault in zip(rows.numbers, rows.faults, strict=True):
        areas, status = list[Isochrone](), fault or OK
        try:
            if not fault:
                options = {"radiuses": address.radius_m, **address.options}
                options |= {} if unit == _RANGE else {unit: limits}
                # The run has a report of its own, in place of each point's warnings.
                areas += with_warnings(address.open().isochrones, point, **options)[0]
        except NoSegmentError as error:
            status = f"no road near a point ({error.advice})"
        gap_m = areas[0].waypoint.distance_m if areas else np.nan
        far |= {tuple(point.tolist()): gap_m} if gap_m > FAR_M else {}
        shapes += [area.__geo_interface__ for area in areas] or [None] * len(limits)
        statuses += [status] * len(limits)
        gaps_m += [round(gap_m, 2)] * len(limits)
    input_columns = [[cell for cell in cells for _ in limits] for cells in rows.columns.values()]
    values: list[Any] = [
        *input_columns,
        np.tile(limits, len(rows.faults)),
        statuses,
        np.array(gaps_m),
    ]
    names = distinct_names([*rows.columns, unit, "status", "snap_distance_m"])
    return Block(dict(zip(names, values, strict=True)), shapes, statuses, far)
