"""A hierarchy on the least weights that a clock can give, as potentials for a search by it."""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import F64
from arcway.base.compiled import packed
from arcway.base.packed_vector import PackedVector, unpack
from arcway.roads.derived_metrics import at_speeds
from arcway.roads.model import COLUMNS, MEASURED, TIME, WHOLE_SCALE, Roads
from arcway.snapshot.profile_graph import ProfileGraph

from .metrics import ReweighedNetwork
from .weighting import TimeDependentWeighting

_MARGIN = 1.001  # against rounding


@packed
class Bounds(NamedTuple):
    hierarchy: Hierarchy
    totals: PackedVector  # as in Metric


def find_bounds(
    searched: ProfileGraph, owner: ProfileGraph, clock: TimeDependentWeighting
) -> Bounds | None:
    """`owner` keeps them. It is the network with the clock's traffic."""

    def make() -> Bounds | None:
        network, roads = searched, searched.roads
        speed = _top_speeds(roads, clock)
        if clock.is_by_time and (speed != 1).any():
            roads = roads.with_metric(at_speeds(roads, speed * _MARGIN, True))
            if searched.customizer():
                network = ReweighedNetwork(searched, roads, "follow the hour")
            elif (speed > 1).any():
                return None
        hierarchy = network.hierarchy()
        return hierarchy and Bounds(hierarchy, network.roads.metric.totals)

    return owner.kept.get(("bounds", searched is searched.usual), make)


def _top_speeds(roads: Roads, clock: TimeDependentWeighting) -> F64:
    rules, typical, live = clock.rules, clock.typical, clock.live
    speed = np.maximum.reduceat(rules.speed, rules.first_outcome[:-1])[unpack(rules.of_edge)]
    speed = np.maximum(speed, 1, dtype=np.float64)
    if typical.pattern.size:
        speed = speed * unpack(typical.scale) / WHOLE_SCALE
    if live.state.size:
        usual_cs, live_cs = (
            np.maximum(unpack(own).reshape(-1, COLUMNS)[:, TIME : TIME + 2].ravel(), 1)
            for own in (roads.metric.totals, live.roads.metric.totals)
        )
        speed = np.maximum(speed, usual_cs / live_cs * (unpack(live.state) == MEASURED))
    top: F64 = speed
    return top
