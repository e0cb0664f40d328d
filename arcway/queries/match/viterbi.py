"""Viterbi's algorithm on a hidden Markov model, whose states are places and directions near a fix.

A state is less likely with the square of its distance from the fix, and a transition with the
length of its route. As both are costs that add up, one search from all states of a fix finds the
best way into every state of the next. Costs are in centimetres of route.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, arcs_of
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, offer, reset, settle_next
from arcway.base.arrays import F64, I64, AnyArray
from arcway.base.compiled import brief_kernel, helper, hot_kernel, inlined, wide
from arcway.roads import kinds
from arcway.roads.edge_filter import arc_weight, is_open
from arcway.roads.edges import NOWHERE, directed_edge_of, lonlat_at
from arcway.roads.geodesy import E7, Plane, distance_m, east_m, north_m, plane_at
from arcway.roads.metric import edge_total, sum_before
from arcway.roads.model import LENGTH, Roads
from arcway.roads.snapping import Snapper
from arcway.snapshot.buffers import MOST_ORIGINS

CANDIDATES = 10  # edges near each fix
STATES = MOST_ORIGINS // 2  # each may be left in two directions
STATE = np.dtype(
    [
        ("node", np.int64),
        ("position", np.float64),
        ("candidate", np.int64),
        ("cost", np.int64),  # beyond that of the fix's best state
        ("before", np.int64),  # twice the previous state's row, plus 1 if it was left by a U-turn
    ]
)

_CM_PER_NAT = 1200  # a route that is longer by this is e times less likely
_U_TURN_CM, _PRIVATE_CM, _PUSHING_CM = 8000, 5000, 2000
_BEAM_CM = 40_000  # states that are worse than the best by this are dropped
_DETOUR_FACTOR, _DETOUR_M = 2, 1000  # the longest route between two fixes, by their distance
_TOP_SPEED_M_PER_S = 70
_MOST_OUTLIERS = 2  # in a row


class Trace(NamedTuple):
    query_points: AnyArray
    accuracy_m: F64
    time_s: F64  # NaN if unknown
    snaps: AnyArray  # [fix, candidate]
    resolution_s: float  # to which the times may have been rounded


class Lattice(NamedTuple):
    states: AnyArray  # [fix, state]
    size: I64  # of each fix's states


class _Fix(NamedTuple):
    plane: Plane  # with the fix at its centre
    accuracy_m: float
    radius_m: float


@hot_kernel
def follow(
    snapper: Snapper,
    trace: Trace,
    fixes: I64,
    done: tuple[int, int],
    tree: Frontier,
    lattice: Lattice,
) -> int:
    """Fill the lattice for the fixes, and return the place of the last one that is reached.

    `done` says how many are filled already, and which of those was the last to be reached.
    Fixes that cannot be reached get no state. After several of them the way is lost.
    """
    first, last = done
    for place in range(first, len(fixes)):
        if place > last + 1 + _MOST_OUTLIERS:
            break
        fix, query_point = fixes[place], trace.query_points[fixes[place]]
        seen = _Fix(
            plane_at(query_point["lon"], query_point["lat"]),
            trace.accuracy_m[fix],
            query_point["radius_m"],
        )
        states = lattice.states[fix]
        states = states[: _lay_states(snapper.roads, trace.snaps[fix], states)]
        if place:
            earlier = lattice.states[fixes[last], : lattice.size[fixes[last]]]
            _transit(snapper, earlier, states, _longest_cm(trace, fixes[last], fix), tree)
            _stand_still(snapper.roads, seen, earlier, states)
        lattice.size[fix] = _keep_likely(snapper.roads, seen, states)
        last = place if lattice.size[fix] else last
    return last


@helper
def _lay_states(roads: Roads, snaps: AnyArray, states: AnyArray) -> int:
    first_node, count = roads.connections.first_node, 0
    for candidate in range(len(snaps)):
        snap = snaps[candidate]
        for side in range(0 if snap["edge"] == NOWHERE else 2):
            directed_edge = 2 * snap["edge"] + side
            for node in range(first_node[directed_edge], first_node[directed_edge + 1]):
                if snap["directions"] >> side & 1 and count < len(states):
                    state = states[count]
                    state["node"], state["position"] = node, snap["position"]
                    state["candidate"], state["cost"], state["before"] = candidate, 0, 0
                    count += 1
    return count


@helper
def _longest_cm(trace: Trace, earlier: int, fix: int) -> int:
    one, other = trace.query_points[earlier], trace.query_points[fix]
    longest_m = _DETOUR_FACTOR * distance_m(one["lon"], one["lat"], other["lon"], other["lat"])
    longest_m, elapsed_s = longest_m + _DETOUR_M, trace.time_s[fix] - trace.time_s[earlier]
    if not math.isnan(elapsed_s):
        longest_m = min(
            longest_m, (elapsed_s + trace.resolution_s) * _TOP_SPEED_M_PER_S + 2 * other["radius_m"]
        )
    return wide(min(100 * longest_m, INFINITY / 2))


@helper
def departure(roads: Roads, state: Any, turns_round: int) -> int:
    """Return the node on which a state is left, or NONE."""
    if not turns_round:
        return state["node"]
    back = directed_edge_of(roads, state["node"]) ^ 1
    return wide(roads.connections.first_node[back] if is_open(roads, back) else NONE)


@helper
def _before_cm(roads: Roads, node: int, position: float) -> int:
    return sum_before(roads, directed_edge_of(roads, node), position, LENGTH)


@helper
def _transit(
    snapper: Snapper, earlier: AnyArray, states: AnyArray, longest_cm: int, tree: Frontier
) -> None:
    """A node's parent in this search is the `before` of the way that reached it."""
    roads = snapper.roads
    reset(tree)
    for state in states:
        state["cost"] = INFINITY
    for before in range(2 * len(earlier)):
        node = departure(roads, earlier[before >> 1], before & 1)
        if node != NONE:
            done_cm = _before_cm(roads, node, earlier[before >> 1]["position"])
            cost = earlier[before >> 1]["cost"] + (before & 1) * _U_TURN_CM - done_cm
            _arrive(roads, node, cost, before, done_cm, states)
            _turn_off(snapper, node, cost, before, tree)
    useful_cm = longest_cm
    while tree.queue.min_key() < useful_cm:
        node = settle_next(tree, NO_HEURISTIC)
        if node != NONE:
            cost, before = wide(tree.cost[node]), wide(tree.parent[node])
            if _arrive(roads, node, cost, before, -1, states):
                useful_cm = min(useful_cm, _worst_useful(states))
            _turn_off(snapper, node, cost, before, tree)
    for state in states:
        state["cost"] = state["cost"] if state["cost"] < longest_cm else INFINITY


@inlined
def _arrive(
    roads: Roads, node: int, cost: int, before: int, done_cm: int, states: AnyArray
) -> bool:
    has_arrived = False
    for state in states:
        if state["node"] == node:
            ahead_cm = _before_cm(roads, node, state["position"])
            if ahead_cm > done_cm and cost + ahead_cm < state["cost"]:
                state["cost"], state["before"], has_arrived = cost + ahead_cm, before, True
    return has_arrived


@helper
def _worst_useful(states: AnyArray) -> int:
    least, most = wide(INFINITY), wide(0)
    for state in states:
        least, most = min(least, state["cost"]), max(most, state["cost"])
    return min(least + _BEAM_CM, most)


@inlined
def _turn_off(snapper: Snapper, node: int, cost: int, before: int, tree: Frontier) -> None:
    roads = snapper.roads
    directed_edge = directed_edge_of(roads, node)
    cost += edge_total(roads, directed_edge, LENGTH)
    for arc in arcs_of(roads.graph, node):
        head = wide(roads.graph.head[arc])
        onward = directed_edge_of(roads, head)
        if arc_weight(roads, node, arc) < INFINITY:
            entered = roads.edges.kind[onward] & ~roads.edges.kind[directed_edge]
            extra = _U_TURN_CM * (onward == directed_edge ^ 1) + _PRIVATE_CM * (
                entered & kinds.PRIVATE > 0
            )
            offer(
                tree,
                head,
                cost + extra + _PUSHING_CM * (entered & kinds.PUSHING > 0),
                before,
                NO_HEURISTIC,
            )


@helper
def _stand_still(roads: Roads, fix: _Fix, earlier: AnyArray, states: AnyArray) -> None:
    """Noise can put a fix behind the one before it. The vehicle then stays where it was."""
    for state in states:
        for row in range(len(earlier)):
            old = earlier[row]
            if old["node"] != state["node"]:
                continue
            ahead_cm = _before_cm(roads, old["node"], state["position"])
            if ahead_cm <= _before_cm(roads, old["node"], old["position"]):
                staying = old["cost"] + _emission_cm(roads, fix, old["position"])
                moving = state["cost"] + _emission_cm(roads, fix, state["position"])
                if staying < moving and _square_m(roads, fix, old["position"]) <= fix.radius_m**2:
                    state["cost"], state["position"] = old["cost"], old["position"]
                    state["before"] = 2 * row


@helper
def _square_m(roads: Roads, fix: _Fix, position: float) -> float:
    lon, lat = lonlat_at(roads.shapes.lonlat_e7, position)
    return east_m(fix.plane, lon * E7) ** 2 + north_m(fix.plane, lat * E7) ** 2


@helper
def _emission_cm(roads: Roads, fix: _Fix, position: float) -> int:
    return wide(_CM_PER_NAT / 2 * _square_m(roads, fix, position) / fix.accuracy_m**2)


@helper
def _keep_likely(roads: Roads, fix: _Fix, states: AnyArray) -> int:
    least, count = wide(INFINITY), 0
    for state in states:
        state["cost"] += _emission_cm(roads, fix, state["position"])
        least = min(least, state["cost"])
    for row in range(len(states)):
        if states[row]["cost"] < min(least + _BEAM_CM, INFINITY):
            states[count] = states[row]
            states[count]["cost"] -= least
            count += 1
    return count


@brief_kernel
def trace_back(roads: Roads, lattice: Lattice, fixes: I64, anchors: AnyArray, doubts: I64) -> None:
    """For each of the reached fixes, write how it is arrived at and how it is left, and how many
    other roads were nearly as likely when it was the latest."""
    row = turns_round = 0
    while lattice.states[fixes[-1], row]["cost"]:
        row += 1
    for place in range(len(fixes) - 1, -1, -1):
        states = lattice.states[fixes[place], : lattice.size[fixes[place]]]
        state, arrival, leaving = states[row], anchors[place, 0], anchors[place, 1]
        arrival["node"], leaving["node"] = state["node"], departure(roads, state, turns_round)
        arrival["position"] = leaving["position"] = state["position"]
        counted = 1 << state["candidate"]
        for other in states:
            if (
                other["cost"] < state["cost"] + _CM_PER_NAT
                and not counted >> other["candidate"] & 1
            ):
                counted |= 1 << other["candidate"]
                doubts[place] += 1
        row, turns_round = state["before"] >> 1, state["before"] & 1
