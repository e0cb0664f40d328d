"""The metric that a custom model makes of another.

A stretch takes its time over the speed factor, or as long as the speed limit needs. Its weight
grows with that time, is divided by the priority, and gains the distance's influence. What is
closed, or too heavy to count, weighs INFINITY and is no longer open for snapping.
"""

import math
from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, arcs_of
from arcway.base.arrays import F64, I32, I64, U8, U32, frozen
from arcway.base.compiled import helper, hot_kernel, inlined, kernel, packed, wide
from arcway.base.packed_vector import item, pack, unpack, wrap
from arcway.roads.derived_metrics import HEAVIEST_EDGE, uncut_weights, with_cuts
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


def with_model(roads: Roads, factors: EdgeFactors, penalties: F64, is_by_time: bool) -> Roads:
    """`penalties` holds whole units of weight for each arc, or is empty."""
    old, none = roads.metric, frozen(np.zeros(0, np.uint32))
    # Plain arrays, with room for `wrap`: packing them would take longer than all the rest.
    totals, time_cs = (np.empty(n + 1, np.uint32) for n in (old.totals.size, old.arc_time_cs.size))
    sums, uses = unpack(old.sums).reshape(-1, COLUMNS), roads.connections.uses.copy()
    weight, change = uncut_weights(old), np.empty((len(factors.row), 2), np.int32)
    _weigh_edges(roads, factors, is_by_time, totals, sums, uses, change)
    _weigh_arcs(roads, change, penalties, weight, time_cs)
    metric = old._replace(
        totals=wrap(totals[:-1]), sums=pack(sums), barred_arc=none, barred_weight=none
    )
    if change[:, 0].any():
        metric = metric._replace(arc_time_cs=wrap(time_cs[:-1]))
    roads = roads.with_metric(with_cuts(roads, metric, weight))
    return roads._replace(connections=roads.connections._replace(uses=frozen(uses)))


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
def _weigh_edges(
    roads: Roads,
    factors: EdgeFactors,
    is_by_time: bool,
    totals: U32,
    sums: I64,
    uses: U8,
    change: I32,
) -> None:
    """`change` gets each directed edge's further time and weight, or INFINITY for the weight."""
    old, per_cm = roads.metric, factors.distance_influence / 1000 / roads.metric.weight_unit
    for edge in range(len(uses)):
        at, first_sum = COLUMNS * edge, item(old.first_sum, edge)
        totals[at + LENGTH] = length_cm = item(old.totals, at + LENGTH)
        for side in range(2):
            directed_edge, row = 2 * edge + side, wide(factors.row[2 * edge + side])
            time_cs, weight = (
                item(old.totals, at + TIME + side),
                item(old.totals, at + WEIGHT + side),
            )
            taken_cs, heavy = math.inf, math.inf
            if not _is_closed(factors, row):
                is_slowed = factors.speed_factor[row] != 1 or factors.speed_limit_kmh[row] < np.inf
                per_time = (
                    weight_per_time(roads, directed_edge) if is_slowed and is_by_time else 0.0
                )
                before = length_cm, time_cs, weight
                taken_cs, heavy = _modelled(factors, row, before, per_time, per_cm)
                if first_sum:
                    count = wide(roads.edges.span[edge, 1] - roads.edges.span[edge, 0]) + 1
                    rows = sums[first_sum - 1 : first_sum - 1 + count]
                    taken_cs, heavy = _weigh_segments(factors, row, side, rows, per_time, per_cm)
            if taken_cs <= HEAVIEST_EDGE and heavy <= HEAVIEST_EDGE:
                new_cs, new_weight = _rounded(taken_cs, heavy)
                change[directed_edge, 1] = new_weight - weight
            else:
                new_cs, new_weight, change[directed_edge, 1] = time_cs, weight, INFINITY
                uses[edge] &= ~(OPEN << side)
            change[directed_edge, 0] = new_cs - time_cs
            totals[at + TIME + side], totals[at + WEIGHT + side] = new_cs, new_weight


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
def _weigh_arcs(roads: Roads, change: I32, penalties: F64, weight: U32, time_cs: U32) -> None:
    graph, directed_edge = roads.graph, roads.turn_graph.directed_edge
    per_whole = UNITS_PER_WHOLE / roads.metric.weight_unit
    for tail in range(len(directed_edge)):
        later_cs, heavier = change[directed_edge[tail], 0], change[directed_edge[tail], 1]
        for arc in arcs_of(graph, tail):
            time_cs[arc] = item(roads.metric.arc_time_cs, arc) + later_cs
            more = wide(heavier)
            if len(penalties):
                more += wide(min(penalties[arc] * per_whole, 2.0 * INFINITY) + 0.5)
            is_open = (
                weight[arc] < INFINITY and change[directed_edge[graph.head[arc]], 1] < INFINITY
            )
            weight[arc] = min(wide(weight[arc]) + more, INFINITY) if is_open else INFINITY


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
