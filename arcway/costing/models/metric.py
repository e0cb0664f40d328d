"""The metric that a custom model makes of another.

A stretch takes its time over the speed factor, or as long as the speed limit needs. Its weight
grows with that time, is divided by the priority, and gains the distance's influence. What is
closed, or too heavy to count, weighs INFINITY and is no longer open for snapping.
"""

import math
from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.base.arrays import F64, I64, U8, U32, Bools, frozen
from arcway.base.compiled import helper, hot_kernel, inlined, kernel, packed, wide
from arcway.base.packed_vector import NO_ITEMS, PackedVector, item, pack, unpack, wrap
from arcway.roads.derived_metrics import HEAVIEST_EDGE, uncut_weights, with_cuts
from arcway.roads.edges import directed_edge_of
from arcway.roads.metric import edge_total, weight_per_time
from arcway.roads.model import COLUMNS, LENGTH, OPEN, TIME, UNITS_PER_WHOLE, WEIGHT, Roads

# Columns of what a search by the clock needs of each directed edge. The first two are shares of the
# model's speed: that without its limit, and the limit.
UNLIMITED, LIMIT, WEIGHT_PER_TIME = range(3)
_ROUNDING = 1e-6


@packed
class EdgeFactors(NamedTuple):
    row: U32  # of each directed edge, in the next three
    speed_factor: F64
    speed_limit_kmh: F64
    priority: F64
    distance_influence: float  # whole units of weight for each kilometre


@packed
class _Changed(NamedTuple):
    """The first two are plain arrays, as packing them would take longer than all the rest."""

    totals: U32
    arc_time_cs: U32  # or empty, if no speed changes
    arc_weight: U32
    sums: I64
    uses: U8


def with_model(roads: Roads, factors: EdgeFactors, penalties: F64, is_by_time: bool) -> Roads:
    """`penalties` holds whole units of weight for each arc, or is empty."""
    old, none = roads.metric, frozen(np.zeros(0, np.uint32))
    is_slowed = (factors.speed_factor != 1) | (factors.speed_limit_kmh < np.inf)
    is_changed = is_slowed | (factors.priority != 1) | (factors.distance_influence > 0)
    new = _Changed(
        totals=_unpacked(old.totals),
        arc_time_cs=_unpacked(old.arc_time_cs if is_slowed.any() else NO_ITEMS),
        arc_weight=uncut_weights(old),
        sums=unpack(old.sums).reshape(-1, COLUMNS),
        uses=roads.connections.uses.copy(),
    )
    _weigh_edges(roads, factors, is_changed, is_by_time, new)
    if len(penalties):
        _add_penalties(penalties, UNITS_PER_WHOLE / old.weight_unit, new.arc_weight)
    metric = old._replace(
        totals=wrap(new.totals),
        arc_time_cs=wrap(new.arc_time_cs) if len(new.arc_time_cs) else old.arc_time_cs,
        sums=pack(new.sums),
        barred_arc=none,
        barred_weight=none,
    )
    roads = roads.with_metric(with_cuts(roads, metric, new.arc_weight))
    return roads._replace(connections=roads.connections._replace(uses=frozen(new.uses)))


def _unpacked(vector: PackedVector) -> U32:
    values = np.empty(vector.size + 1, np.uint32)[:-1]  # with the room that `wrap` needs
    _copy_items(vector, values)
    return values


def for_the_clock(roads: Roads, factors: EdgeFactors) -> F64:
    """`roads` are those without the model."""
    rows = np.empty((len(factors.row), 3))
    _fill_for_the_clock(roads, factors, rows)
    return frozen(rows)


@inlined
def _modelled(
    factors: EdgeFactors, row: int, before: tuple[int, int, int], per_time: float, per_cm: float
) -> tuple[float, float]:
    """Take a stretch's length, time and weight, and return its time and its weight."""
    length_cm, time_cs, weight = before
    taken_cs = max(
        time_cs / factors.speed_factor[row], 3.6 * length_cm / factors.speed_limit_kmh[row]
    )
    delayed = max(weight + (taken_cs - time_cs) * per_time, 0.0)
    return taken_cs, delayed / factors.priority[row] + length_cm * per_cm


@inlined
def _is_closed(factors: EdgeFactors, row: int) -> bool:
    return not (
        factors.speed_factor[row] > 0
        and factors.speed_limit_kmh[row] > 0
        and factors.priority[row] > 0
    )


@inlined
def _rounded(time_cs: float, weight: float) -> tuple[int, int]:
    return wide(time_cs + 0.5), math.ceil(weight - _ROUNDING)


@hot_kernel
def _copy_items(vector: PackedVector, values: U32) -> None:
    for index in range(len(values)):
        values[index] = item(vector, index)


@hot_kernel
def _weigh_edges(
    roads: Roads, factors: EdgeFactors, is_changed: Bools, is_by_time: bool, new: _Changed
) -> None:
    per_cm, closes = factors.distance_influence / 1000 / roads.metric.weight_unit, False
    first_node, first_out, totals = roads.connections.first_node, roads.graph.first_out, new.totals
    for directed_edge in range(len(factors.row)):
        edge, side, row = directed_edge >> 1, directed_edge & 1, wide(factors.row[directed_edge])
        if not is_changed[row]:
            continue
        at = COLUMNS * edge + side
        before = (
            wide(totals[at - side + LENGTH]),
            wide(totals[at + TIME]),
            wide(totals[at + WEIGHT]),
        )
        taken_cs, heavy = math.inf, math.inf
        if not _is_closed(factors, row):
            is_slowed = is_by_time and len(new.arc_time_cs) > 0
            per_time = weight_per_time(roads, directed_edge) if is_slowed else 0.0
            taken_cs, heavy = _modelled(factors, row, before, per_time, per_cm)
            first_sum = item(roads.metric.first_sum, edge)
            if first_sum:
                count = wide(roads.edges.span[edge, 1] - roads.edges.span[edge, 0]) + 1
                rows = new.sums[first_sum - 1 : first_sum - 1 + count]
                taken_cs, heavy = _weigh_segments(factors, row, side, rows, per_time, per_cm)
        later_cs, heavier = wide(0), wide(INFINITY)
        if taken_cs <= HEAVIEST_EDGE and heavy <= HEAVIEST_EDGE:
            time_cs, weight = _rounded(taken_cs, heavy)
            later_cs, heavier = time_cs - before[1], weight - before[2]
            totals[at + TIME], totals[at + WEIGHT] = time_cs, weight
        else:
            new.uses[edge] &= ~(OPEN << side)
            closes = True
        first, end = first_out[first_node[directed_edge]], first_out[first_node[directed_edge + 1]]
        for arc in range(wide(first), wide(end)):
            if later_cs:
                new.arc_time_cs[arc] += later_cs
            if new.arc_weight[arc] < INFINITY:
                new.arc_weight[arc] = min(wide(new.arc_weight[arc]) + heavier, INFINITY)
    for arc in range(len(new.arc_weight) * closes):
        ahead = directed_edge_of(roads, wide(roads.graph.head[arc]))
        if (new.uses[ahead >> 1] ^ roads.connections.uses[ahead >> 1]) >> (ahead & 1) & OPEN:
            new.arc_weight[arc] = INFINITY


@helper
def _weigh_segments(
    factors: EdgeFactors, row: int, side: int, sums: I64, per_time: float, per_cm: float
) -> tuple[float, float]:
    """A limit binds only on those segments of an uneven edge that are faster."""
    done, time_cs, weight = (wide(0), wide(0), wide(0)), 0.0, 0.0
    for point in range(1, len(sums)):
        old = sums[point, LENGTH], sums[point, TIME + side], sums[point, WEIGHT + side]
        segment = old[0] - done[0], old[1] - done[1], old[2] - done[2]
        more_cs, more = _modelled(factors, row, segment, per_time, per_cm)
        done, time_cs, weight = old, time_cs + more_cs, weight + more
        sums[point, TIME + side], sums[point, WEIGHT + side] = _rounded(
            min(time_cs, HEAVIEST_EDGE), min(weight, HEAVIEST_EDGE)
        )
    return time_cs, weight


@hot_kernel
def _add_penalties(penalties: F64, per_whole: float, weight: U32) -> None:
    for arc in range(len(weight)):
        weight[arc] = min(weight[arc] + penalties[arc] * per_whole + 0.5, INFINITY)


@kernel
def _fill_for_the_clock(roads: Roads, factors: EdgeFactors, rows: F64) -> None:
    for directed_edge in range(len(rows)):
        row = wide(factors.row[directed_edge])
        rows[directed_edge] = 1
        if not _is_closed(factors, row):
            length_cm = max(edge_total(roads, directed_edge, wide(LENGTH)), 1)
            time_cs = max(edge_total(roads, directed_edge, wide(TIME)), 1)
            free_kmh = 3.6 * length_cm / time_cs * factors.speed_factor[row]
            kmh = min(free_kmh, factors.speed_limit_kmh[row])
            rows[directed_edge, UNLIMITED] = free_kmh / kmh
            rows[directed_edge, LIMIT] = factors.speed_limit_kmh[row] / kmh
            rows[directed_edge, WEIGHT_PER_TIME] = (
                weight_per_time(roads, directed_edge) / factors.priority[row]
            )
