"""What a search asks of an arc: its usual costs, or those of the moment when it gets there.

Speeds depend on the time, and not on when a road was entered, so a later vehicle never overtakes
an earlier one (Ichoua, Gendreau and Potvin). For the same reason, it waits at a closed road.

Times here are centiseconds that have *elapsed* since the request's moment. A search that ends at
that moment runs back in time, and its `sign` is -1.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.base.arrays import F64, I64, Bools
from arcway.base.compiled import compiled_methods, helper, packed, wide
from arcway.base.packed_vector import PackedVector, item
from arcway.roads.closed_segments import is_blocked
from arcway.roads.derived_metrics import weight_with_delay
from arcway.roads.edge_filter import entry_weight, leaving_weight
from arcway.roads.edges import directed_edge_of
from arcway.roads.metric import edge_total, sum_between, weight_per_time
from arcway.roads.model import (
    CLOSED,
    HOURS,
    SLOTS_PER_DAY,
    SLOTS_PER_WEEK,
    TIME,
    WEIGHT,
    WHOLE_SCALE,
    Roads,
    Rules,
    TypicalSpeeds,
)
from arcway.roads.schedule import Schedule, state_at

from .models.metric import LIMIT, UNLIMITED, WEIGHT_PER_TIME

MINUTE_CS = 6000
STEP_CS = 5 * MINUTE_CS  # for which the typical and the live speeds are constant
LIVE_WHOLLY_CS, LIVE_PARTLY_CS = 15 * MINUTE_CS, 60 * MINUTE_CS
LONGEST_WAIT_CS = 24 * 60 * MINUTE_CS
NO_ARC = -1
_M_PER_WAITED_S = 10  # where the shortest route is sought
SLOT_CS = LONGEST_WAIT_CS // SLOTS_PER_DAY
_FIRST_SLOT = 3 * SLOTS_PER_DAY  # 1970 began on a Thursday


class Weighting(Protocol):
    """Each method returns a weight, which may be INFINITY, and the time elapsed by then."""

    def drive(
        self, roads: Roads, directed_edge: int, one: float, other: float, elapsed: float
    ) -> tuple[int, float]:
        """Cover a directed edge between two positions, which may come in either order."""

    def turn(self, roads: Roads, tail: int, arc: int, elapsed: float) -> tuple[int, float]: ...

    def enter(self, roads: Roads, directed_edge: int, elapsed: float) -> tuple[int, float]:
        """Set off on a directed edge, at the start of a leg."""


@compiled_methods
class StaticWeighting(NamedTuple):
    unused: int  # Numba cannot call a method of an empty tuple

    def drive(
        self, roads: Roads, directed_edge: int, one: float, other: float, elapsed: float
    ) -> tuple[int, float]:
        if is_blocked(roads, directed_edge, one, other):
            return wide(INFINITY), np.inf
        weight, usual_cs = _stretch(roads, directed_edge, one, other)
        return weight, elapsed + usual_cs

    def turn(self, roads: Roads, tail: int, arc: int, elapsed: float) -> tuple[int, float]:
        weight, turn_cs = usual_turn(roads, tail, arc)
        return weight, elapsed + turn_cs

    def enter(self, roads: Roads, directed_edge: int, elapsed: float) -> tuple[int, float]:
        return wide(0), elapsed


class Live(NamedTuple):
    state: PackedVector  # as in LiveEdges, or empty
    roads: Roads  # with its metric
    base: Roads  # with the profile's
    now: float
    until: float
    reopens: bool  # whether its closures are known to end then


@packed
@compiled_methods
class TimeDependentWeighting(NamedTuple):
    moment: float  # in centiseconds since 1970
    sign: int
    is_by_time: bool
    rules: Rules
    truths: Bools  # of the conditions on the vehicle
    schedule: Schedule
    typical: TypicalSpeeds  # which may be empty
    live: Live
    model: F64  # a row for each directed edge, as models/metric.py has them; or empty

    def drive(
        self, roads: Roads, directed_edge: int, one: float, other: float, elapsed: float
    ) -> tuple[int, float]:
        wait_cs = live_wait(self, directed_edge, one, other, elapsed)
        if wait_cs == np.inf or is_blocked(roads, directed_edge, one, other):
            return wide(INFINITY), np.inf
        weight, usual_cs = _stretch(roads, directed_edge, one, other)
        elapsed += wait_cs
        left_cs, taken_cs, live_pace = float(usual_cs), 0.0, 0.0
        if live_state(self, directed_edge):
            live_cs = _stretch(self.live.roads, directed_edge, one, other)[1]
            base_cs = _stretch(self.live.base, directed_edge, one, other)[1]
            live_pace = max(live_cs, 1) / max(base_cs, 1)
        while left_cs > 0 and elapsed < np.inf:
            at = self.moment + self.sign * (elapsed + taken_cs)
            speed, lasts_cs = speed_at(self, directed_edge, live_pace, at)
            if len(self.model):
                speed *= self.model[directed_edge, UNLIMITED]
                speed = min(speed, self.model[directed_edge, LIMIT])
            taken_cs += min(left_cs / speed, lasts_cs)
            left_cs -= speed * lasts_cs
        if taken_cs != usual_cs and self.is_by_time:
            per_time = weight_per_time(roads, directed_edge)
            if len(self.model):
                per_time = self.model[directed_edge, WEIGHT_PER_TIME]
            weight = weight_with_delay(weight, taken_cs - usual_cs, per_time)
        if self.sign < 0 and live_wait(self, directed_edge, one, other, elapsed + taken_cs):
            return wide(INFINITY), np.inf
        return weight + _weight_of_waiting(self, roads, wait_cs), elapsed + taken_cs

    def turn(self, roads: Roads, tail: int, arc: int, elapsed: float) -> tuple[int, float]:
        weight, turn_cs = usual_turn(roads, tail, arc)
        onward = directed_edge_of(roads, wide(roads.graph.head[arc]))
        there = elapsed + turn_cs * (self.sign > 0)
        wait_cs, ahead = _wait(self, onward, arc, there)
        if ahead:
            rule = item(self.rules.of_edge, directed_edge_of(roads, tail))
            behind = self.rules.verdict[outcome_at(self, rule, _at(self, there + wait_cs))[0]]
            weight += INFINITY if ahead == CLOSED else entry_weight(roads, wide(behind), ahead)
        weight += _weight_of_waiting(self, roads, wait_cs)
        return min(weight, INFINITY), elapsed + turn_cs + wait_cs

    def enter(self, roads: Roads, directed_edge: int, elapsed: float) -> tuple[int, float]:
        wait_cs, verdict = _wait(self, directed_edge, wide(NO_ARC), elapsed)
        weight = INFINITY if verdict == CLOSED else _weight_of_waiting(self, roads, wait_cs)
        return weight, elapsed + wait_cs


@helper
def _stretch(roads: Roads, directed_edge: int, one: float, other: float) -> tuple[int, int]:
    """Return its weight and its time in the metric."""
    span, edge = roads.edges.span, directed_edge >> 1
    if abs(one - other) < span[edge, 1] - span[edge, 0]:
        weight = abs(sum_between(roads, directed_edge, one, other, wide(WEIGHT)))
        return weight, abs(sum_between(roads, directed_edge, one, other, wide(TIME)))
    weight = edge_total(roads, directed_edge, wide(WEIGHT))
    return weight, edge_total(roads, directed_edge, wide(TIME))


@helper
def _weight_of_waiting(weighting: TimeDependentWeighting, roads: Roads, wait_cs: float) -> int:
    per_time = 1 if weighting.is_by_time else _M_PER_WAITED_S
    return wide(wait_cs * per_time / roads.metric.weight_unit + 0.5)


@helper
def usual_turn(roads: Roads, tail: int, arc: int) -> tuple[int, int]:
    """Return the weight and the time of an arc without the directed edge that it leaves."""
    leaving, weight = directed_edge_of(roads, tail), leaving_weight(roads, tail, arc)
    weight -= edge_total(roads, leaving, wide(WEIGHT)) * (weight < INFINITY)
    return weight, item(roads.metric.arc_time_cs, arc) - edge_total(roads, leaving, wide(TIME))


@helper
def _at(weighting: TimeDependentWeighting, elapsed: float) -> float:
    return weighting.moment + weighting.sign * elapsed


@helper
def outcome_at(weighting: TimeDependentWeighting, rule: int, at: float) -> tuple[int, float]:
    """Return a rule's outcome, and how long that surely lasts."""
    rules, lasts_cs = weighting.rules, np.inf
    first, outcome = wide(rules.first_condition[rule]), wide(rules.first_outcome[rule])
    for place in range(first, wide(rules.first_condition[rule + 1])):
        condition = wide(rules.condition[place])
        holds = wide(weighting.truths[condition])
        if rules.conditions.measure[condition] == HOURS:
            holds, change = state_at(weighting.schedule, condition, at, weighting.sign)
            lasts_cs = min(lasts_cs, abs(change - at))
        outcome += holds << place - first
    return outcome, lasts_cs


@helper
def _wait(
    weighting: TimeDependentWeighting, directed_edge: int, arc: int, elapsed: float
) -> tuple[float, int]:
    """Return how long it is until a road may be entered, and the verdict then."""
    rules, wait_cs = weighting.rules, 0.0
    on_edge = item(rules.of_edge, directed_edge)
    on_turn = item(rules.of_arc, arc) if arc != NO_ARC else 0
    if not (on_edge or on_turn):
        return wait_cs, wide(0)
    while wait_cs <= LONGEST_WAIT_CS:
        at, verdict, lasts_cs = _at(weighting, elapsed + wait_cs), wide(0), np.inf
        for rule in (on_edge, on_turn):
            outcome, rule_cs = outcome_at(weighting, rule, at)
            verdict, lasts_cs = max(verdict, wide(rules.verdict[outcome])), min(lasts_cs, rule_cs)
        if verdict != CLOSED:
            return wait_cs, verdict
        wait_cs += lasts_cs + 1  # a moment more, so that rounding cannot close it again
    return 0.0, wide(CLOSED)


@helper
def live_wait(
    weighting: TimeDependentWeighting, directed_edge: int, one: float, other: float, elapsed: float
) -> float:
    """Return how long live traffic keeps a stretch closed. Back in time, it has always been."""
    live, at = weighting.live, _at(weighting, elapsed)
    if live_state(weighting, directed_edge) != CLOSED or (live.reopens and at >= live.until):
        return 0.0
    if not is_blocked(live.roads, directed_edge, one, other):
        return 0.0
    can_wait = live.reopens and weighting.sign > 0 and live.until - at <= LONGEST_WAIT_CS
    return live.until - at + 1 if can_wait else np.inf


@helper
def live_state(weighting: TimeDependentWeighting, directed_edge: int) -> int:
    return item(weighting.live.state, directed_edge) if weighting.live.state.size else wide(0)


@helper
def speed_at(
    weighting: TimeDependentWeighting, directed_edge: int, live_pace: float, at: float
) -> tuple[float, float]:
    """Return the speed as a share of the metric's, and how long that surely lasts.

    `live_pace` is the live time over the metric's, or 0 where none is measured.
    """
    typical, rule = weighting.typical, item(weighting.rules.of_edge, directed_edge)
    pattern = item(typical.pattern, directed_edge) if typical.pattern.size else wide(0)
    if not (rule or pattern or live_pace):
        return 1.0, np.inf
    step = (
        math.floor(at / STEP_CS) if weighting.sign > 0 else math.ceil(at / STEP_CS) - 1
    ) * STEP_CS
    outcome, lasts_cs = outcome_at(weighting, rule, at)
    speed, lasts_cs = (
        float(weighting.rules.speed[outcome]),
        min(lasts_cs, abs(step + STEP_CS * (weighting.sign > 0) - at)),
    )
    if pattern:
        usual = item(typical.scale, directed_edge) / WHOLE_SCALE
        usual *= pattern_speed(weighting, pattern, step)
        speed = min(speed, usual) if speed < 1 else speed * usual  # a lower limit is only a cap
    if live_pace:
        share = live_share(weighting, float(step))
        speed = 1 / (share * live_pace + (1 - share) / speed)
    return speed, max(lasts_cs, 0.01)  # or a change that rounding has just missed would stall


@helper
def pattern_speed(weighting: TimeDependentWeighting, pattern: int, step: int) -> float:
    """Return a pattern's typical speed in the step that begins at a time."""
    change, before, after = weighting.schedule.offsets[weighting.typical.zone[pattern]]
    slot = wide((step + (before if step < change else after)) // SLOT_CS) + _FIRST_SLOT
    return weighting.typical.speeds[pattern, slot % SLOTS_PER_WEEK]


def slots_at(weighting: TimeDependentWeighting, steps: I64) -> I64:
    """Return [zone, step]: the slot of the week that `pattern_speed` reads."""
    change, before, after = weighting.schedule.offsets.T[:, :, None]
    slots: I64 = ((steps + np.where(steps < change, before, after)) // SLOT_CS).astype(np.int64)
    return (slots + _FIRST_SLOT) % SLOTS_PER_WEEK


@helper
def live_share(weighting: TimeDependentWeighting, at: float) -> float:
    """Return how much the live speeds count in the step that begins at a time."""
    share = (LIVE_PARTLY_CS - abs(at - weighting.live.now)) / (LIVE_PARTLY_CS - LIVE_WHOLLY_CS)
    return min(max(share, 0.0), 1.0) * (at < weighting.live.until)
