"""From the rows of typical speeds to a few patterns of the week, which many roads share."""

import functools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32, F64, I64, AnyArray, Bools, frozen
from arcway.base.errors import InputError
from arcway.base.packed_vector import pack, take, unpack
from arcway.roads.model import (
    COLUMNS,
    LENGTH,
    SLOTS_PER_WEEK,
    TIME,
    WHOLE_SCALE,
    Attributes,
    Roads,
    TypicalSpeeds,
)

from .measured import NO_ROW, find_segments
from .rules import highway_classes
from .typical import Entry, TypicalRows
from .week import slots_of

MOST_PATTERNS = 4096
_STEPS = 1000  # of a pattern's logarithm, within which two count as the same
_SPEED_RANGE = 1e-3, 100  # as shares of the metric's
_AT_ONCE = 1024


def find_patterns(
    roads: Roads, attributes: Attributes, rows: TypicalRows, skipped: Counter[str]
) -> TypicalSpeeds:
    way = unpack(roads.edges.way).repeat(2)
    way_id, zone = take(roads.ways.osm_id, way), take(attributes.way_zone, way)
    highway, names = highway_classes(attributes, way)
    totals = unpack(roads.metric.totals).reshape(-1, COLUMNS)
    time_cs = totals[:, TIME : TIME + 2].ravel()
    kmh = 3.6 * np.maximum(totals[:, LENGTH].repeat(2), 1) / np.maximum(time_cs, 1)
    ends = np.array(list(rows.of_segment), np.int64).reshape(-1, 2)
    segments, of_segment = find_segments(roads, ends), list(rows.of_segment.values())
    _report(rows, way_id, names, segments.is_found, skipped)

    def week_of(edge: int) -> "_Week":
        layers = rows.of_class.get("", []), rows.of_class.get(names[highway[edge]], [])
        week = _class_week(*map(tuple, layers))
        return _overlaid(week, rows.of_way.get((way_id[edge], edge & 1), []))

    def speeds_of(edge: int) -> F64:
        week = week_of(edge)
        if not segments.is_touched[edge]:
            return _shares(week, kmh[edge])
        first, last = roads.edges.span[edge >> 1].tolist()
        lengths = np.diff(take(roads.shapes.length_cm, np.arange(first, last + 1))) + 1e-9
        segment_entries = (
            of_segment[row] if row != NO_ROW else [] for row in segments.row[first:last, edge & 1]
        )
        paces = [1 / _shares(_overlaid(week, entries), kmh[edge]) for entries in segment_entries]
        speeds: F64 = 1 / np.average(paces, axis=0, weights=lengths)
        return speeds

    # Directed edges that the same rows apply to are worked out once.
    has_speeds = any(not entry.is_factor for part in rows for key in part.values() for entry in key)
    is_named = np.isin(way_id, [osm_id for osm_id, _ in rows.of_way])
    keys = [
        zone,
        highway,
        np.where(is_named, 2 * way + np.arange(len(way)) % 2, -1),
        np.where(segments.is_touched, np.arange(len(way)), -1),
        np.rint(np.log(kmh) * _STEPS).astype(np.int64) * has_speeds,
    ]
    _, edges, group = np.unique(
        np.column_stack(keys), axis=0, return_index=True, return_inverse=True
    )
    numbers = {(0, bytes(2 * SLOTS_PER_WEEK)): 0}
    pattern, scale = np.zeros(len(edges), np.int64), np.ones(len(edges))
    for place, edge in enumerate(edges.tolist()):
        speeds = speeds_of(edge).clip(*_SPEED_RANGE)
        if (speeds != 1).any():
            scale[place] = speeds.max()
            steps = np.rint(np.log(scale[place] / speeds) * _STEPS).astype(np.uint16)
            pattern[place] = numbers.setdefault((zone[edge], steps.tobytes()), len(numbers))
    zones = np.array([pattern_zone for pattern_zone, _ in numbers], np.uint32)
    logs = np.frombuffer(
        b"".join(pattern_bytes for _, pattern_bytes in numbers), np.uint16
    ).reshape(len(numbers), -1)
    kept, nearest = _commonest(logs, zones, np.bincount(pattern[group], minlength=len(logs)))
    skipped["typical speeds: rare patterns that took the nearest common one"] += len(logs) - len(
        kept
    )
    scale *= np.exp((logs[kept].mean(axis=1)[nearest] - logs.mean(axis=1)) / _STEPS)[pattern]
    return frozen(
        TypicalSpeeds(
            pattern=pack(nearest[pattern][group]),
            scale=pack(np.rint(scale * WHOLE_SCALE).astype(np.int64)[group]),
            speeds=np.exp(logs[kept] / -_STEPS).astype(np.float32),
            zone=zones[kept],
        )
    )


class _Week(NamedTuple):
    """In each slot, one of the two is 0."""

    kmh: F64
    factor: F64


@functools.cache
def _class_week(of_all: tuple[Entry, ...], of_class: tuple[Entry, ...]) -> _Week:
    plain = _Week(np.zeros(SLOTS_PER_WEEK), np.ones(SLOTS_PER_WEEK))
    return _overlaid(_overlaid(plain, of_all), of_class)


def _overlaid(week: _Week, entries: Sequence[Entry]) -> _Week:
    """A speed replaces what the wider rows say, and a factor multiplies it."""
    kmh, factor = (values.copy() for values in week) if entries else week
    for days, hours, is_factor, value in entries:
        slots = slots_of(days, hours)
        kmh[slots] = week.kmh[slots] * value if is_factor else value
        factor[slots] = week.factor[slots] * value * is_factor
    return _Week(kmh, factor)


def _shares(week: _Week, usual_kmh: float) -> F64:
    return week.kmh / usual_kmh + week.factor


def _commonest(logs: AnyArray, zones: AnyArray, uses: I64) -> tuple[I64, I64]:
    """Return the patterns that are kept, and for each pattern the nearest among those."""
    if len(logs) <= MOST_PATTERNS:
        return np.arange(len(logs)), np.arange(len(logs))
    first_of_zones = np.unique(zones, return_index=True)[1]
    kept = np.union1d(np.argsort(-uses, kind="stable")[:MOST_PATTERNS], [0, *first_of_zones])
    shapes, nearest = _shapes(logs[kept]), np.empty(len(logs), np.int64)
    for first in range(0, len(logs), _AT_ONCE):
        chunk = slice(first, first + _AT_ONCE)
        gaps = (shapes**2).sum(axis=1) - 2 * _shapes(logs[chunk]) @ shapes.T
        nearest[chunk] = np.where(zones[chunk, None] == zones[kept], gaps, np.inf).argmin(axis=1)
    nearest[kept] = np.arange(len(kept))
    return kept, nearest


def _shapes(logs: AnyArray) -> F32:
    shapes: F32 = (logs - logs.mean(axis=1, keepdims=True)).astype(np.float32)
    return shapes


def _report(
    rows: TypicalRows, way_id: I64, classes: list[str], is_found: Bools, skipped: Counter[str]
) -> None:
    ways, named = np.unique([way for way, _ in rows.of_way]), rows.of_class.keys()
    missing = {
        "way": int(np.sum(~np.isin(ways, way_id))),
        "class": len(named - {"", *classes}),
        "segment": int(np.sum(~is_found)),
    }
    if sum(missing.values()) == len(ways) + len(named) + len(is_found):
        raise InputError(
            "No row of the typical speeds names a road of this map. Give OpenStreetMap's ids, or "
            "values of its key highway."
        )
    skipped.update({f"typical speeds: no such {what}": count for what, count in missing.items()})
