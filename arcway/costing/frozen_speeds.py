"""The speeds of one moment as a metric, for the queries that do not follow the clock."""

import functools

import numpy as np
import xxhash

from arcway.base.arrays import F32, F64
from arcway.base.compiled import brief_kernel, kernel, wide
from arcway.base.packed_vector import unpack
from arcway.roads.derived_metrics import at_speeds, closed_segments_of, with_closed
from arcway.roads.metric import edge_total
from arcway.roads.model import TIME, WHOLE_SCALE, Roads
from arcway.snapshot.profile_graph import ProfileGraph
from arcway.snapshot.snapshot import LiveTraffic

from .metrics import FrozenSpeeds
from .weighting import (
    STEP_CS,
    TimeDependentWeighting,
    live_share,
    live_state,
    pattern_speed,
    speed_at,
)


def freeze_speeds(
    profile: ProfileGraph,
    traffic: LiveTraffic | None,
    weighting: TimeDependentWeighting,
    of_rules: F32,
) -> FrozenSpeeds | None:
    """Return None if they are those of the profile, or of the traffic."""
    of_patterns = np.ones(len(weighting.typical.speeds))
    share = _read_step(weighting, of_patterns) if traffic or len(of_patterns) else 0.0
    is_scaled = profile.memo.get(
        "has typical scales", lambda: (unpack(weighting.typical.scale) != WHOLE_SCALE).any()
    )
    is_usual = not is_scaled and (of_rules == 1).all() and (of_patterns == 1).all()
    if is_usual and (share == 1 or not traffic):
        return None

    factors = np.concatenate([of_rules, of_patterns, [share]])
    make_roads = functools.partial(roads_at, profile, traffic, weighting, is_fresh=share > 0)
    return FrozenSpeeds(xxhash.xxh3_128_digest(factors.data), make_roads)


def roads_at(
    profile: ProfileGraph,
    traffic: LiveTraffic | None,
    weighting: TimeDependentWeighting,
    is_fresh: bool,
) -> Roads:
    """Scaling the live metric keeps a jam where it is on its edge, for as long as it counts."""
    live = traffic.roads if traffic else profile.roads
    roads, speed = live if is_fresh else profile.roads, np.empty(len(live.edges.kind))
    _speeds_at(weighting, profile.roads, roads, speed)
    roads = with_closed(roads, live.metric.closed_edges, closed_segments_of(live))
    roads = roads.with_metric(at_speeds(roads, speed, profile.is_by_time))
    return roads._replace(connections=live.connections)


@brief_kernel
def _read_step(weighting: TimeDependentWeighting, of_patterns: F64) -> float:
    """Write each pattern's speed, and return how much the live speeds count."""
    step = wide(weighting.moment // STEP_CS) * STEP_CS
    for pattern in range(1, len(of_patterns)):
        of_patterns[pattern] = pattern_speed(weighting, pattern, step)
    return live_share(weighting, float(step))


@kernel
def _speeds_at(weighting: TimeDependentWeighting, base: Roads, scaled: Roads, speed: F64) -> None:
    """Write each as a share of that in `scaled`."""
    for directed_edge in range(len(speed)):
        base_cs, live_pace = max(edge_total(base, directed_edge, wide(TIME)), 1), 0.0
        if live_state(weighting, directed_edge):
            live_cs = edge_total(weighting.live.roads, directed_edge, wide(TIME))
            live_pace = max(live_cs, 1) / base_cs
        speed[directed_edge] = speed_at(weighting, directed_edge, live_pace, weighting.moment)[0]
        speed[directed_edge] *= max(edge_total(scaled, directed_edge, wide(TIME)), 1) / base_cs
