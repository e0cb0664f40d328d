"""A hierarchy on the least weights of any hour, as potentials for a search by the clock."""

from typing import NamedTuple

import msgspec
import numpy as np
import xxhash

from arcway.algorithms.techniques.cch import as_hierarchy
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import F64
from arcway.base.compiled import packed
from arcway.base.packed_vector import PackedVector, unpack
from arcway.base.shared_arrays import shared_array
from arcway.roads.derived_metrics import at_speeds
from arcway.roads.model import COLUMNS, TIME, WHOLE_SCALE, Roads
from arcway.snapshot.profile_graph import ProfileGraph

from .indexes import best_hierarchy
from .metrics import unfiltered_metric
from .models.metric import LIMIT, UNLIMITED
from .timing import Timing
from .weighting import TimeDependentWeighting

_MARGIN = 1.001  # against rounding


@packed
class Bounds(NamedTuple):
    hierarchy: Hierarchy
    totals: PackedVector  # as in Metric


def find_bounds(timing: Timing) -> Bounds:
    """A model that only raises weights leaves the bounds without it true."""
    key = timing.searched.bounding()
    profile = key.profile

    def make() -> Bounds:
        metric = unfiltered_metric(key)
        roads, speed = metric.roads, _top_speeds(profile.roads, timing.weighting)
        if key.model:  # whose weights need not grow with the time
            speed = np.maximum(speed * timing.with_model().model[:, UNLIMITED], 1)
            speed = np.minimum(speed, timing.with_model().model[:, LIMIT])
        if profile.is_by_time and (speed != 1).any():
            roads = roads.with_metric(at_speeds(roads, speed * _MARGIN, is_by_time=True))
        elif profile.hierarchy_technique and key.is_stored:
            return Bounds(best_hierarchy(metric), roads.metric.totals)
        if key.model:
            customizer = profile.customizer()
            hierarchy = as_hierarchy(customizer.dissection, customizer.weigh(roads.graph))
            return Bounds(hierarchy, roads.metric.totals)
        return Bounds(_shared_hierarchy(profile, roads), roads.metric.totals)

    return msgspec.structs.replace(key, traffic=timing.traffic).cached("bounds", make)


def _shared_hierarchy(profile: ProfileGraph, roads: Roads) -> Hierarchy:
    """All workers need the same one, so the first to get here customizes it for the others."""
    customizer, digest = profile.customizer(), xxhash.xxh3_128()
    for array in (*roads.graph, customizer.dissection.rank):
        digest.update(array.data)
    weight = shared_array(
        f"bounds-{digest.hexdigest()}",
        length=customizer.row_count,
        make=lambda: customizer.weigh(roads.graph),
        budget_bytes=profile.cache.budget_bytes,
    )
    return as_hierarchy(customizer.dissection, weight)


def _top_speeds(roads: Roads, weighting: TimeDependentWeighting) -> F64:
    rules, typical, live = weighting.rules, weighting.typical, weighting.live
    speed = np.maximum.reduceat(rules.speed, rules.first_outcome[:-1])[unpack(rules.of_edge)]
    speed = np.maximum(speed, 1, dtype=np.float64)
    if typical.pattern.size:
        speed = speed * unpack(typical.scale) / WHOLE_SCALE
    if live.state.size:
        base_cs, live_cs = (
            np.maximum(unpack(totals).reshape(-1, COLUMNS)[:, TIME : TIME + 2].ravel(), 1)
            for totals in (roads.metric.totals, live.roads.metric.totals)
        )
        speed = np.maximum(speed, base_cs / live_cs * (unpack(live.state) > 0))
    top: F64 = speed
    return top
