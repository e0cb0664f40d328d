"""The ways that the traces of some files took."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from arcway.base.cluster import Pool
from arcway.base.errors import NoMatchError, NoSegmentError
from arcway.base.files.traces import Trace
from arcway.base.notices import with_warnings
from arcway.results import Matching, Route
from arcway.results.distances import distance_columns
from arcway.results.energy import energy_columns
from arcway.results.heights import climb_columns

from .address import RouterAddress
from .answers import OK
from .formats import Block


def match_traces(traces: Iterator[Trace], address: RouterAddress, pool: Pool) -> Iterator[Block]:
    return pool(functools.partial(_match, address), traces)


def _match(address: RouterAddress, trace: Trace) -> Block:
    """Each unbroken part has a row, and a trace with none has one that says why."""
    parts, status = list[Matching](), OK
    try:
        if len(trace.lonlat) < 2:
            raise NoMatchError
        # One time for all fixes is that of the whole trip.
        times = trace.time_s if trace.time_s[-1] > trace.time_s[0] else None
        parts += with_warnings(
            address.open().match,
            trace.lonlat,
            timestamps=times,
            details=address.details,
            elevation=address.elevation,
            **address.options,
        )[0]
    except NoSegmentError as error:
        status = f"no road near the trace ({error.advice})"
    except NoMatchError:
        status = "no match" if len(trace.lonlat) else "bad row (its geometry is missing)"
    names = "first_fix", "last_fix", "matched_fixes", "duration_s", "distance_m", "confidence"
    values = np.array(list(map(_numbers, parts)) or [[np.nan] * len(names)], np.float64).T
    statuses = [status] * values.shape[1]
    lines: list[Any] = [matching.route.__geo_interface__ for matching in parts] or [None]
    routes: list[Route | None] = [part.route for part in parts] or [None]
    columns: dict[str, Any] = {
        "trip": [trace.name] * len(statuses),
        **dict(zip(names, values, strict=True)),
        "status": statuses,
        **climb_columns(routes, always=address.has_heights),
        **(energy_columns(routes, always=True) if address.ev else {}),
        **distance_columns(routes, address.detail_columns),
    }
    return Block(columns, lines, statuses, {})


def _numbers(part: Matching) -> list[float]:
    fixes, totals = part.fixes, (part.route.duration_s, part.route.distance_m)
    return [fixes[0], fixes[-1], len(fixes), *totals, round(part.confidence, 3)]
