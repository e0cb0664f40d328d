"""Making one metric from another: with other speeds, or with the barred arcs open."""

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, arcs_of
from arcway.base.arrays import F64, I64, U32, Bools, frozen
from arcway.base.compiled import helper, kernel, wide
from arcway.base.packed_vector import item, pack, unpack

from .components import with_mainland
from .edges import directed_edge_of
from .metric import edge_total, weight_per_time
from .model import COLUMNS, TIME, WEIGHT, Metric, Roads

HEAVIEST_EDGE = INFINITY // 2


def unbarred_weights(metric: Metric) -> U32:
    weight = metric.arc_weight.copy()
    weight[metric.barred_arc] = metric.barred_weight
    return weight


def opened(roads: Roads) -> Roads:
    """Open all that is barred. An edge filter then has to judge every rule."""
    metric, none = roads.metric, frozen(np.zeros(0, np.uint32))
    weight, is_open = frozen(unbarred_weights(metric)), np.diff(roads.connections.first_node) > 0
    is_open[metric.closed_edges] = False
    metric = metric._replace(arc_weight=weight, barred_arc=none, barred_weight=none)
    return with_mainland(roads.with_metric(metric), is_open)


def with_totals(roads: Roads, totals: I64, closed_edges: U32) -> Metric:
    """Return the metric in which the edges have these totals. Its running sums stay as they are."""
    old, is_closed = roads.metric, np.zeros(len(roads.edges.kind), np.bool_)
    is_closed[closed_edges] = True
    weight, time_cs = unbarred_weights(old), np.empty(roads.graph.arc_count, np.uint32)
    _move_arcs(roads, totals, is_closed, weight, time_cs)
    barred_weight, usual = weight[old.barred_arc], old.arc_weight[old.barred_arc].astype(np.int64)
    moved = np.minimum(usual + barred_weight - old.barred_weight, INFINITY)
    weight[old.barred_arc] = np.where(np.maximum(usual, barred_weight) < INFINITY, moved, INFINITY)
    return frozen(
        old._replace(
            arc_weight=weight,
            arc_time_cs=pack(time_cs),
            totals=pack(totals),
            barred_weight=barred_weight,
            closed_edges=closed_edges,
        )
    )


def at_speeds(roads: Roads, speed: F64, is_by_time: bool) -> Metric:
    """`speed` holds each directed edge's, as a share of the metric's. 0 closes it."""
    totals, sums = (
        unpack(rows).reshape(-1, COLUMNS) for rows in (roads.metric.totals, roads.metric.sums)
    )
    _slow_down(roads, speed, is_by_time, totals, sums)
    closed_edges = np.union1d(roads.metric.closed_edges, np.flatnonzero(speed == 0))
    return with_totals(roads, totals, closed_edges.astype(np.uint32))._replace(sums=pack(sums))


@helper
def weight_with_delay(weight: int, extra_cs: float, per_time: float) -> int:
    """Return the weight of a stretch that takes longer by some time, or less long."""
    return min(max(weight + wide(np.rint(extra_cs * per_time)), min(weight, 1)), HEAVIEST_EDGE)


@kernel
def _move_arcs(roads: Roads, totals: I64, is_closed: Bools, weight: U32, time_cs: U32) -> None:
    for tail in range(len(roads.graph.first_out) - 1):
        leaving = directed_edge_of(roads, tail)
        edge, side = leaving >> 1, leaving & 1
        later_cs = totals[edge, TIME + side] - edge_total(roads, leaving, wide(TIME))
        heavier = totals[edge, WEIGHT + side] - edge_total(roads, leaving, wide(WEIGHT))
        for arc in arcs_of(roads.graph, tail):
            time_cs[arc] = item(roads.metric.arc_time_cs, arc) + later_cs
            if (
                is_closed[leaving]
                or is_closed[directed_edge_of(roads, wide(roads.graph.head[arc]))]
            ):
                weight[arc] = INFINITY
            elif weight[arc] < INFINITY:
                weight[arc] = min(wide(weight[arc]) + heavier, INFINITY)


@kernel
def _slow_down(roads: Roads, speed: F64, is_by_time: bool, totals: I64, sums: I64) -> None:
    for directed_edge in range(len(speed)):
        edge, side, share = directed_edge >> 1, directed_edge & 1, speed[directed_edge]
        if share not in (0, 1):
            per_time = weight_per_time(roads, directed_edge) * is_by_time
            _slow_row(totals[edge], side, share, per_time)
            first = item(roads.metric.first_sum, edge) - 1
            count = wide(roads.edges.span[edge, 1] - roads.edges.span[edge, 0]) + 1
            for row in range(first, first + count * (first >= 0)):
                _slow_row(sums[row], side, share, per_time)


@helper
def _slow_row(row: I64, side: int, speed: float, per_time: float) -> None:
    extra_cs = min(row[TIME + side] / speed, HEAVIEST_EDGE) - row[TIME + side]
    row[TIME + side] += wide(np.rint(extra_cs))
    row[WEIGHT + side] = weight_with_delay(row[WEIGHT + side], extra_cs, per_time)
