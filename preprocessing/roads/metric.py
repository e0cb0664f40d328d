"""A profile's metric: the weights and the times on its turn graph."""

from collections import Counter

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, Graph
from arcway.base.arrays import F64, I64, AnyArray, Bools, frozen, owners_from_offsets
from arcway.base.block_vector import NO_BLOCKS
from arcway.base.errors import InputError
from arcway.base.packed_vector import NO_ITEMS, pack, take
from arcway.roads.geodesy import segment_lengths_m
from arcway.roads.model import (
    COLUMNS,
    LENGTH,
    TIME,
    UNITS_PER_WHOLE,
    WEIGHT,
    Metric,
    Shapes,
    TurnGraph,
)

from ..overflow import LONGEST_DISTANCE, distance_bound
from ..profile import Profile
from .edges import Network
from .junctions import Junctions
from .rules import RoadRules
from .slopes import SlopeCosts
from .turn_costs import restricted_entry_weight, turn_costs

# The finest is taken in which all distances fit. With the last, a path may go round the Earth.
_WEIGHT_UNITS = 1, 2, 4, 8, 16
# A short ferry may be slow, as its duration holds the wait. One that takes days is not.
_DAY_S, _SLOWEST_M_PER_S, _FASTEST_M_PER_S = 86_400, 1.0, 100.0


def build_metric(
    shapes: Shapes,
    network: Network,
    rules: RoadRules,
    junctions: Junctions,
    turns: TurnGraph,
    is_shut: Bools,
    slopes: SlopeCosts | None,
    profile: Profile,
    skipped: Counter[str],
) -> Metric:
    """`is_shut` says of each arc whether it is closed, until a request opens it."""
    totals = _edge_totals(shapes, network, rules, slopes, profile, skipped)
    leaving = turns.directed_edge[owners_from_offsets(turns.first_out)]
    time_cs, weight, open_weight = turn_costs(
        network, junctions, profile, leaving, turns.directed_edge[turns.head]
    )
    time_cs += totals[leaving >> 1, TIME + (leaving & 1)]
    barred_arc = np.flatnonzero(is_shut | (weight != open_weight)).astype(np.uint32)
    for unit in _WEIGHT_UNITS:
        driving = _in_units(totals[leaving >> 1, WEIGHT + (leaving & 1)], unit)
        arc_weight = np.minimum(driving + _in_units(weight, unit), INFINITY - 1).astype(np.uint32)
        barred_weight = driving[barred_arc] + _in_units(open_weight[barred_arc], unit)
        arc_weight[is_shut] = INFINITY
        graph = frozen(Graph(turns.first_out, turns.head, arc_weight))
        heaviest = _in_units(totals[:, WEIGHT:], unit).max()
        if max(distance_bound(graph), heaviest) <= LONGEST_DISTANCE:
            break
    else:
        way_id = network.way_id[totals[:, WEIGHT:].max(axis=1).argmax()]
        raise InputError(
            f"Routes on this map may weigh too much for exact answers. Way {way_id} is the "
            "heaviest. Mend it, raise the profile's lowest speeds, or lower its costs."
        )
    totals[:, WEIGHT:] = _in_units(totals[:, WEIGHT:], unit)
    metric = Metric(
        arc_weight=graph.weight,
        arc_time_cs=pack(time_cs),
        totals=pack(totals),
        first_sum=pack(np.zeros(len(totals), np.uint8)),
        sums=NO_ITEMS,
        is_measured=np.zeros(0, np.uint8),
        weight_unit=unit,
        restricted_entry=-(-restricted_entry_weight(profile) // unit),
        barred_arc=barred_arc,
        barred_weight=barred_weight.astype(np.uint32),
        closed_edges=np.zeros(0, np.uint32),
        shares=slopes.shares if slopes else NO_BLOCKS,
        weighs_length=int(profile.optimize != "fastest"),
    )
    return frozen(metric)


def _is_absurd(duration_s: F64, length_m: AnyArray) -> Bools:
    is_too_slow = (duration_s > _DAY_S) & (length_m < duration_s * _SLOWEST_M_PER_S)
    is_absurd: Bools = is_too_slow | (length_m > duration_s * _FASTEST_M_PER_S)
    return is_absurd


def _in_units(weights: I64, unit: int) -> I64:
    return -(-weights // unit)


def _edge_totals(
    shapes: Shapes,
    network: Network,
    rules: RoadRules,
    slopes: SlopeCosts | None,
    profile: Profile,
    skipped: Counter[str],
) -> I64:
    rule, span = network.rule, network.edges.span
    # Every second sum is over a gap between two edges.
    length_m = np.add.reduceat(segment_lengths_m(shapes.lonlat_e7), span.ravel())[::2]
    seconds_per_m = 3.6 / rules.per_side("speed_kmh")[rule]
    duration_s = np.array([way_rule.duration_s for way_rule in rules.way_rules])[rule]
    way = np.unique(network.way_id, return_inverse=True)[1]
    way_length_m = np.bincount(way, length_m)[way]
    is_timed = (duration_s > 0) & (way_length_m > 0)
    is_absurd = is_timed & _is_absurd(duration_s, way_length_m)
    for way_id in np.unique(network.way_id[is_absurd]).tolist():
        skipped[f"durations: that of way {way_id} does not fit its length"] += 1
    is_timed &= ~is_absurd
    seconds_per_m[is_timed] = (duration_s[is_timed] / way_length_m[is_timed])[:, None]
    reluctance = rules.per_side("reluctance")[rule]

    totals = np.empty((len(span), COLUMNS), np.int64)
    totals[:, LENGTH] = np.diff(take(shapes.length_cm, span))[:, 0]
    time_s = length_m[:, None] * seconds_per_m
    weight = (time_s if profile.optimize == "fastest" else length_m[:, None]) * reluctance
    if slopes:
        time_s = time_s * slopes.time_factor
        weight *= slopes.weight_factor / (
            1 if profile.optimize == "fastest" else slopes.time_factor
        )
    totals[:, TIME : TIME + 2] = np.rint(time_s * UNITS_PER_WHOLE)
    # Weights are rounded up, or one very short edge would spoil A*'s top speed.
    totals[:, WEIGHT : WEIGHT + 2] = np.ceil(weight * UNITS_PER_WHOLE)
    return totals
