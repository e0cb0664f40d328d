"""A query's roads with their lengths as times, so that an isochrone on them is one by distance.

Each centimetre takes a centisecond and weighs 1, and turns are free. What is closed stays closed.
The only penalty left is that for private roads, which keeps them from being shortcuts.
"""

import copy

import msgspec
import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.base.arrays import I64, U32
from arcway.base.block_vector import NO_BLOCKS
from arcway.base.packed_vector import pack, unpack
from arcway.costing.metrics import MetricKey, WeightedRoads, unfiltered_metric
from arcway.queries.context import QueryContext
from arcway.roads.derived_metrics import uncut_weights, with_cuts
from arcway.roads.model import COLUMNS, LENGTH, WEIGHT, Metric, Roads

_RESTRICTED_ENTRY_CM = 10_000_000
_ROUNDING = 2  # by which a turn's weight may fall short of its penalty


def by_length(context: QueryContext) -> QueryContext:
    """With a time, the roads are those that are open at that moment."""
    timing = context.timing
    other = context.on(timing.open_at(timing.moment)) if timing else copy.copy(context)
    key = other.metric.key.unfiltered()
    other.roads = other.roads.with_metric(key.cached("by length", lambda: _length_metric(key)))
    other.metric, other.timing = WeightedRoads(other.metric.key, other.roads), None
    other.workspace = other.metric.workspace_in(other.buffers)
    return other


def _length_metric(key: MetricKey) -> Metric:
    roads = unfiltered_metric(key).roads
    old, edge_cm = roads.metric, unpack(roads.metric.totals)[LENGTH::COLUMNS].astype(np.int64)
    leaving = roads.turn_graph.directed_edge.repeat(np.diff(roads.graph.first_out))
    arc_cm = edge_cm[leaving >> 1]
    # A model's own penalties on turns must not pass for those of private roads.
    without_model = unfiltered_metric(msgspec.structs.replace(key, model=None)).roads
    weight = arc_cm + _steps_into_private(without_model, leaving) * (_RESTRICTED_ENTRY_CM // 2)
    weight[uncut_weights(old) >= INFINITY] = INFINITY
    metric = old._replace(
        arc_time_cs=pack(arc_cm),
        totals=pack(edge_cm.repeat(COLUMNS)),
        first_sum=pack(np.zeros_like(edge_cm)),
        shares=NO_BLOCKS,
        weight_unit=1,
        restricted_entry=_RESTRICTED_ENTRY_CM if old.restricted_entry else 0,
    )
    return with_cuts(roads, metric, np.minimum(weight, INFINITY).astype(np.uint32))


def _steps_into_private(roads: Roads, leaving: U32) -> I64:
    """Return for each arc how many halves of the penalty it has, for a sign or for a gate."""
    metric = roads.metric
    if not metric.restricted_entry:
        return np.zeros(len(leaving), np.int64)
    edge_weight = unpack(metric.totals).reshape(-1, COLUMNS)[:, WEIGHT:].ravel()
    turn_weight = uncut_weights(metric).astype(np.int64) - edge_weight[leaving]
    steps: I64 = np.clip(2 * (turn_weight + _ROUNDING) // metric.restricted_entry, 0, 2)
    return steps
