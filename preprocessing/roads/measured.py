"""Putting measured speeds into a metric. A build and a traffic update both do it here."""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, I32, I64, U8, U32, Bools, frozen
from arcway.base.compiled import helper, kernel, wide
from arcway.base.packed_vector import item, pack, unpack
from arcway.roads.components import open_edges, with_mainland
from arcway.roads.derived_metrics import HEAVIEST_EDGE, weight_with_delay, with_closed, with_totals
from arcway.roads.metric import is_measured, sum_between, weight_per_time
from arcway.roads.model import COLUMNS, LENGTH, TIME, WEIGHT, Roads

from .speeds import Speeds

NO_ROW = -1
_MIXERS = 0x9E3779B97F4A7C1, 0x2545F4914F6CDD1D  # any large odd numbers


class Measured(NamedTuple):
    roads: Roads
    is_touched: Bools  # of each directed edge
    is_used: Bools  # of each row


class _Sums(NamedTuple):
    first: I64  # as in Metric
    rows: U32
    is_measured: U8


class Segments(NamedTuple):
    """The segments that some pairs of nodes name: by their own ends, or by those of their edge."""

    row: I32  # [segment, 2]: the last pair for it, along and against its way, or NO_ROW
    is_touched: Bools  # of each directed edge
    last_row: I64  # for each pair, the last one that is the same
    is_found: Bools  # of each such last one


def find_segments(roads: Roads, ends: I64) -> Segments:
    found = Segments(
        row=np.full((len(roads.shapes.lonlat_e7), 2), NO_ROW, np.int32),
        is_touched=np.zeros(len(roads.edges.kind), np.bool_),
        last_row=np.empty(len(ends), np.int64),
        is_found=np.zeros(len(ends), np.bool_),
    )
    slots = np.full(2 << len(ends).bit_length(), NO_ROW, np.int32)
    _match(roads, frozen(ends), slots, found)
    if not found.is_found[found.last_row].all():
        _match_edges(roads, frozen(ends), slots, found.is_found.copy(), found)
    return found


def with_speeds(roads: Roads, speeds: Speeds, is_by_time: bool) -> Measured:
    found, old, span = find_segments(roads, speeds.ends), roads.metric, roads.edges.span
    has_sums = found.is_touched[::2] | found.is_touched[1::2] | (unpack(old.first_sum) > 0)
    counts = (span[:, 1] - span[:, 0] + 1).astype(np.int64) * has_sums
    sums = _Sums(
        first=(np.cumsum(counts) - counts + 1) * has_sums,
        rows=np.zeros((counts.sum(), COLUMNS), np.uint32),
        is_measured=np.zeros(counts.sum(), np.uint8),
    )
    totals, is_closed = unpack(old.totals).reshape(-1, COLUMNS), np.zeros_like(found.is_touched)
    _sum_up(roads, found.row, frozen(speeds.kmh), is_by_time, sums, totals, is_closed)
    if is_closed.any():
        segment, side = np.nonzero(np.append(speeds.kmh == 0, False)[found.row])
        roads = with_closed(roads, np.flatnonzero(is_closed), side << 32 | segment)
    metric = with_totals(roads, totals)._replace(
        first_sum=pack(sums.first), sums=pack(sums.rows), is_measured=frozen(sums.is_measured)
    )
    roads = roads.with_metric(metric)
    if is_closed.any():
        roads = with_mainland(roads, open_edges(roads.connections))
    return Measured(roads, found.is_touched, found.is_found[found.last_row])


@kernel
def _match(roads: Roads, ends: I64, slots: I32, found: Segments) -> None:
    for row in range(len(ends) - 1, -1, -1):
        slot = _slot_of(ends, slots, ends[row, 0], ends[row, 1])
        slots[slot] = found.last_row[row] = max(slots[slot], row)
    node_id, span = roads.shapes.node_id, roads.edges.span
    for edge in range(len(span)):
        for segment in range(wide(span[edge, 0]), wide(span[edge, 1])):
            for side in range(2):
                one, other = item(node_id, segment + side), item(node_id, segment + 1 - side)
                row = found.row[segment, side] = slots[_slot_of(ends, slots, one, other)]
                if row != NO_ROW:
                    found.is_found[row] = found.is_touched[2 * edge + side] = True


@kernel
def _match_edges(roads: Roads, ends: I64, slots: I32, is_segment: Bools, found: Segments) -> None:
    """A pair that names a segment says nothing of a longer edge between the same two nodes."""
    node_id, span = roads.shapes.node_id, roads.edges.span
    for directed_edge in range(2 * len(span)):
        edge, side = directed_edge >> 1, directed_edge & 1
        one, other = item(node_id, span[edge, side]), item(node_id, span[edge, 1 - side])
        row = slots[_slot_of(ends, slots, one, other)]
        if row != NO_ROW and not is_segment[row]:
            found.is_found[row] = found.is_touched[directed_edge] = True
            for segment in range(wide(span[edge, 0]), wide(span[edge, 1])):
                if found.row[segment, side] == NO_ROW:
                    found.row[segment, side] = row


@helper
def _slot_of(ends: I64, slots: I32, one: int, other: int) -> int:
    """Return the slot of a hash table that holds a pair's row, or else a free one."""
    slot = (one * _MIXERS[0] + other) * _MIXERS[1] >> 30 & len(slots) - 1
    while slots[slot] != NO_ROW and (ends[slots[slot], 0] != one or ends[slots[slot], 1] != other):
        slot = slot + 1 & len(slots) - 1
    return slot


@kernel
def _sum_up(
    roads: Roads,
    row_of: I32,
    kmh: F64,
    is_by_time: bool,
    sums: _Sums,
    totals: I64,
    is_closed: Bools,
) -> None:
    for directed_edge in range(len(is_closed)):
        edge, side = directed_edge >> 1, directed_edge & 1
        if not sums.first[edge]:
            continue
        first, last = wide(roads.edges.span[edge, 0]), wide(roads.edges.span[edge, 1])
        per_time, extra_cs = weight_per_time(roads, directed_edge) * is_by_time, 0.0
        behind = wide(0), wide(0), wide(0)
        for point in range(first + 1, last + 1):
            place, row = sums.first[edge] - 1 + point - first, row_of[point - 1, side]
            length_cm, time_cs, weight = old = _from_first(roads, directed_edge, first, point)
            if row != NO_ROW and kmh[row] == 0:
                is_closed[directed_edge] = True
            elif row != NO_ROW:
                extra_cs += (length_cm - behind[0]) * 3.6 / kmh[row] - (time_cs - behind[1])
            if row != NO_ROW or is_measured(roads, directed_edge, point - 1):
                sums.is_measured[place] |= 1 << side
            sum_row, behind = sums.rows[place], old
            sum_row[LENGTH] = length_cm
            sum_row[TIME + side] = min(np.rint(time_cs + extra_cs), HEAVIEST_EDGE)
            sum_row[WEIGHT + side] = max(
                weight_with_delay(weight, extra_cs, per_time),
                wide(sums.rows[place - 1, WEIGHT + side]),
            )
            totals[edge, TIME + side] = sum_row[TIME + side]
            totals[edge, WEIGHT + side] = sum_row[WEIGHT + side]


@helper
def _from_first(roads: Roads, directed_edge: int, first: int, point: int) -> tuple[int, int, int]:
    """Return the length, the time and the weight between an edge's first point and a later one."""
    start, end = float(first), float(point)
    return (
        abs(sum_between(roads, directed_edge, start, end, wide(LENGTH))),
        abs(sum_between(roads, directed_edge, start, end, wide(TIME))),
        abs(sum_between(roads, directed_edge, start, end, wide(WEIGHT))),
    )
