"""Making one metric from another: with other speeds, closed segments, or the barred arcs open."""

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, arcs_of
from arcway.base.arrays import F64, I64, U32, AnyArray, concatenated_ranges, frozen
from arcway.base.compiled import helper, kernel, wide
from arcway.base.packed_vector import item, pack, unpack

from .components import with_mainland
from .edges import directed_edge_of
from .metric import edge_total, weight_per_time
from .model import COLUMNS, TIME, WEIGHT, Metric, Roads

HEAVIEST_EDGE = INFINITY // 2


def opened(roads: Roads) -> Roads:
    """Open all that is barred. An edge filter then has to judge every rule."""
    metric, none = roads.metric, frozen(np.zeros(0, np.uint32))
    weight, is_open = uncut_weights(metric), np.diff(roads.connections.first_node) > 0
    weight[metric.barred_arc] = metric.barred_weight
    metric = with_cuts(roads, metric._replace(barred_arc=none, barred_weight=none), weight)
    is_open[metric.closed_edges] &= len(metric.closed_segments) > 0
    return with_mainland(roads.with_metric(metric), is_open)


def with_totals(roads: Roads, totals: I64) -> Metric:
    """Return the metric in which the edges have these totals. Its running sums stay as they are."""
    old, time_cs = roads.metric, np.empty(roads.graph.arc_count, np.uint32)
    weight = uncut_weights(old)
    usual = weight[old.barred_arc].astype(np.int64)
    weight[old.barred_arc] = old.barred_weight
    _move_arcs(roads, totals, weight, time_cs)
    barred_weight = weight[old.barred_arc]
    moved = np.minimum(usual + barred_weight - old.barred_weight, INFINITY)
    weight[old.barred_arc] = np.where(np.maximum(usual, barred_weight) < INFINITY, moved, INFINITY)
    metric = old._replace(
        arc_time_cs=pack(time_cs), totals=pack(totals), barred_weight=barred_weight
    )
    return with_cuts(roads, metric, weight)


def at_speeds(roads: Roads, speed: F64, is_by_time: bool) -> Metric:
    """`speed` holds each directed edge's, as a share of the metric's."""
    totals, sums = (
        unpack(rows).reshape(-1, COLUMNS) for rows in (roads.metric.totals, roads.metric.sums)
    )
    _slow_down(roads, speed, is_by_time, totals, sums)
    return with_totals(roads, totals)._replace(sums=pack(sums))


def with_closed(roads: Roads, closed_edges: AnyArray, closed_segments: I64) -> Roads:
    """List more segments as closed. Their arcs are cut by the next change of the weights."""
    metric = roads.metric._replace(
        closed_edges=frozen(np.union1d(roads.metric.closed_edges, closed_edges).astype(np.uint32)),
        closed_segments=frozen(np.union1d(closed_segments_of(roads), closed_segments)),
    )
    return roads.with_metric(metric)


def closed_segments_of(roads: Roads) -> I64:
    closed_edges = roads.metric.closed_edges.astype(np.int64)
    if len(roads.metric.closed_segments):
        return roads.metric.closed_segments
    first, last = roads.edges.span[closed_edges >> 1].T
    return np.sort(concatenated_ranges((closed_edges & 1) << 32 | first, last - first))


def uncut_weights(metric: Metric) -> U32:
    weight = metric.arc_weight.copy()
    weight[metric.cut_arc] = metric.cut_weight
    return weight


def with_cuts(roads: Roads, metric: Metric, weight: U32) -> Metric:
    first_node, first_out = roads.connections.first_node, roads.graph.first_out
    first, end = (first_out[first_node[metric.closed_edges + step]] for step in (0, 1))
    cut_arc = concatenated_ranges(first, end - first)
    cut_weight = weight[cut_arc].astype(np.int64)
    weight[cut_arc] = INFINITY
    return frozen(metric._replace(arc_weight=weight, cut_arc=cut_arc, cut_weight=cut_weight))


@helper
def weight_with_delay(weight: int, extra_cs: float, per_time: float) -> int:
    """Return the weight of a stretch that takes longer by some time, or less long."""
    return min(max(weight + wide(np.rint(extra_cs * per_time)), min(weight, 1)), HEAVIEST_EDGE)


@kernel
def _move_arcs(roads: Roads, totals: I64, weight: U32, time_cs: U32) -> None:
    for tail in range(len(roads.graph.first_out) - 1):
        leaving = directed_edge_of(roads, tail)
        edge, side = leaving >> 1, leaving & 1
        later_cs = totals[edge, TIME + side] - edge_total(roads, leaving, wide(TIME))
        heavier = totals[edge, WEIGHT + side] - edge_total(roads, leaving, wide(WEIGHT))
        for arc in arcs_of(roads.graph, tail):
            time_cs[arc] = item(roads.metric.arc_time_cs, arc) + later_cs
            if weight[arc] < INFINITY:
                weight[arc] = min(wide(weight[arc]) + heavier, INFINITY)


@kernel
def _slow_down(roads: Roads, speed: F64, is_by_time: bool, totals: I64, sums: I64) -> None:
    for directed_edge in range(len(speed)):
        edge, side, share = directed_edge >> 1, directed_edge & 1, speed[directed_edge]
        if share != 1:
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
