"""The charging stops with the least total time, by A* on the graph of the chargers.

A label is an arrival at a charger, with its time and its charge. The power is constant between two
steps of the vehicle's curve. So for given stops, the total time is piecewise linear in the charges,
and some best plan leaves each charger at a kink (Baum et al., CHArge): with just enough for the
next stop, at a step of the curve, with so much that the battery is full on the way, or so as to
arrive at a step where the power rises. Only those charges are tried.

The potential is the time to the end if all missing energy came at the greatest power there is.
A *stage* is the part of the trip between two of the user's own points. Charges are Wh above the
reserve.
"""

import math
from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.queues.heap import Heap, new_heap
from arcway.base.arrays import F32, F64, I64, AnyArray
from arcway.base.compiled import helper, kernel, packed, wide
from arcway.base.deadline import check_deadline
from arcway.base.errors import InvalidOptionsError

from .physics import MOST, NET, NO_DRAW, SECONDS, Draw, joined, read_draw, spare_after

START = -1  # in place of a charger
_MOST_LABELS, _LABELS_PER_SLICE = 2_000_000, 2000
_TINY_WH, _TINY_S = 1e-6, 1e-6
_LABEL = np.dtype(
    [
        ("stage", "i4"),
        ("charger", "i4"),
        ("parent", "i4"),
        ("next_settled", "i4"),  # at the same charger in the same stage
        ("seconds", "f8"),
        ("spare_wh", "f8"),
        ("left_with_wh", "f8"),  # from the parent
    ]
)
_COUNT, _BEST = range(2)
_NONE = -1


class Arcs(NamedTuple):
    """Draws, by their last axis."""

    among: F32  # [to, from], which is the order in which the bounds read it
    leaving: F32  # [stage, charger]: from the stage's first point
    arriving: F32  # [stage, charger]: to its last point
    direct: F32  # [stage]


class Battery(NamedTuple):
    start_wh: float
    usable_wh: float
    final_wh: float
    stop_s: float
    steps_wh: F64  # where the curve's power changes, from 0 to `usable_wh`
    seconds_to: F64  # [charger, step]: to charge there from 0


class Stop(NamedTuple):
    stage: int
    charger: int
    arrival_wh: float
    departure_wh: float


@packed
class _Search(NamedTuple):
    arcs: Arcs
    battery: Battery
    wh_per_s: float
    least_s: F64  # [stage, charger]: to the end, from an arrival with nothing
    labels: AnyArray
    last_settled: I64  # [stage, charger]
    queue: Heap
    state: I64


def best_stops(arcs: Arcs, battery: Battery, top_wh_per_s: float) -> list[Stop] | None:
    """No charger gives more than `top_wh_per_s`, and no arc between two gains more in its time."""
    least_s = np.full(arcs.leaving.shape[:2], np.inf)
    for stage in reversed(range(len(least_s))):
        check_deadline()
        _bound_stage(arcs, battery, top_wh_per_s, stage, least_s, np.zeros(len(arcs.among), bool))
    search = _run(arcs, battery, top_wh_per_s, least_s)
    if search.state[_BEST] == _NONE:
        return None
    stops, label = [], search.labels[search.state[_BEST]]
    while (before := search.labels[label["parent"]])["charger"] != START:
        charges_wh = float(before["spare_wh"]), float(label["left_with_wh"])
        stops.append(Stop(int(before["stage"]), int(before["charger"]), *charges_wh))
        label = before
    return stops[::-1]


def reached_chargers(arcs: Arcs, battery: Battery) -> AnyArray:
    """Return [stage, charger]: whether any plan gets there."""
    at_once = battery._replace(seconds_to=np.zeros_like(battery.seconds_to))
    search = _run(arcs, at_once, math.inf, np.zeros(arcs.leaving.shape[:2]))
    return search.last_settled != _NONE


def _run(arcs: Arcs, battery: Battery, wh_per_s: float, least_s: F64) -> _Search:
    labels, queue = np.empty(_MOST_LABELS, _LABEL), new_heap(_MOST_LABELS)
    labels[0] = 0, START, _NONE, _NONE, 0, battery.start_wh, 0
    queue.push(0, 0)
    last_settled, state = np.full(least_s.shape, _NONE), np.array([1, _NONE])
    search = _Search(arcs, battery, wh_per_s, least_s, labels, last_settled, queue, state)
    while _settle_some(search):
        check_deadline()
    if state[_COUNT] == _MOST_LABELS:
        raise InvalidOptionsError("There are too many ways to charge on this trip. Split it.")
    return search


@kernel
def _bound_stage(
    arcs: Arcs, battery: Battery, wh_per_s: float, stage: int, least_s: F64, is_done: AnyArray
) -> None:
    """Dijkstra's algorithm on the dense graph, back from the stage's end."""
    beyond_s, bounds = battery.final_wh / wh_per_s, least_s[stage]
    for later in range(len(least_s) - 1, stage, -1):
        beyond_s += _least_s(arcs.direct[later], battery, wh_per_s)
        for charger in range(len(bounds)):
            onward_s = _least_s(arcs.leaving[later, charger], battery, wh_per_s)
            beyond_s = min(beyond_s, onward_s + least_s[later, charger])
    for charger in range(len(bounds)):
        onward_s = _least_s(arcs.arriving[stage, charger], battery, wh_per_s)
        bounds[charger] = battery.stop_s + onward_s + beyond_s
    while True:
        nearest, nearest_s = _NONE, math.inf
        for charger in range(len(bounds)):
            if bounds[charger] < nearest_s and not is_done[charger]:
                nearest, nearest_s = charger, bounds[charger]
        if nearest == _NONE:
            return
        is_done[nearest] = True
        for charger in range(len(bounds)):
            if not is_done[charger]:
                onward_s = _least_s(arcs.among[nearest, charger], battery, wh_per_s)
                bounds[charger] = min(bounds[charger], battery.stop_s + onward_s + nearest_s)


@helper
def _least_s(draw: F32, battery: Battery, wh_per_s: float) -> float:
    if draw[MOST] > battery.usable_wh:
        return math.inf
    return draw[SECONDS] + draw[NET] / wh_per_s


@kernel
def _settle_some(search: _Search) -> bool:
    """Return whether there is more to do."""
    labels, state = search.labels, search.state
    for _ in range(_LABELS_PER_SLICE):
        if search.queue.min_key() >= _best_key(search) or state[_COUNT] == len(labels):
            return False
        number = search.queue.pop()[1]
        label = labels[number]
        stage, charger = wide(label["stage"]), wide(label["charger"])
        if charger != START:
            if _is_dominated(search, stage, charger, label["seconds"], label["spare_wh"]):
                continue
            label["next_settled"] = search.last_settled[stage, charger]
            search.last_settled[stage, charger] = number
        _expand(search, number, stage, charger)
    return True


@helper
def _best_key(search: _Search) -> int:
    best = search.state[_BEST]
    return wide(INFINITY) if best == _NONE else wide(100 * search.labels[best]["seconds"])


@helper
def _expand(search: _Search, number: int, first_stage: int, charger: int) -> None:
    """Drive on to each charger of this stage, and past the user's points to those of later ones."""
    arcs, so_far, stages = search.arcs, NO_DRAW, len(search.least_s)
    for stage in range(first_stage, stages + 1):
        is_at_charger = stage == first_stage and charger != START
        if so_far.most > search.battery.usable_wh:
            return
        for onward in range(search.least_s.shape[1] if stage < stages else 1):
            draw = so_far
            if stage < stages:
                row = arcs.among[onward, charger] if is_at_charger else arcs.leaving[stage, onward]
                if (
                    row[MOST] > search.battery.usable_wh
                    or search.least_s[stage, onward] == math.inf
                ):
                    continue
                draw = joined(so_far, read_draw(row))
            _try_charges(search, number, stage, onward, draw)
        if stage < stages:
            row = arcs.arriving[stage, charger] if is_at_charger else arcs.direct[stage]
            if row[MOST] == math.inf:
                return
            so_far = joined(so_far, read_draw(row))


@helper
def _try_charges(search: _Search, number: int, stage: int, onward: int, draw: Draw) -> None:
    battery, label, is_end = search.battery, search.labels[number], stage == len(search.least_s)
    charger, spare_wh, steps = wide(label["charger"]), label["spare_wh"], battery.steps_wh
    needed_wh = max(draw.from_start, draw.net + battery.final_wh * is_end) + _TINY_WH
    low = spare_wh if charger == START else max(spare_wh, needed_wh)
    high = min(battery.usable_wh, battery.usable_wh - draw.to_end + draw.net)
    high = low if charger == START or is_end else max(high, low)
    before_s = label["seconds"] + draw.seconds
    if charger != START:
        before_s += battery.stop_s - _seconds_to(battery, charger, spare_wh)
    for choice in range(2 * len(steps) if low < high else 1):
        wh = low if choice == 0 else high
        if choice > 1:
            step = choice >> 1
            wh = steps[step] + draw.net * (choice & 1)
            if not low < wh < high or (choice & 1 and not _power_rises(battery, onward, step)):
                continue
        arrival_wh = spare_after(draw, wh, battery.usable_wh)
        if wh <= battery.usable_wh and arrival_wh >= battery.final_wh * is_end:
            seconds = before_s + (_seconds_to(battery, charger, wh) if charger != START else 0.0)
            _add_label(search, number, stage, onward, (seconds, arrival_wh, wh))


@helper
def _add_label(
    search: _Search, parent: int, stage: int, charger: int, values: tuple[float, float, float]
) -> None:
    (seconds, spare_wh, _), number, bound_s = values, search.state[_COUNT], 0.0
    is_end = stage == len(search.least_s)
    if not is_end:
        bound_s = max(search.least_s[stage, charger] - spare_wh / search.wh_per_s, 0.0)
    key = wide(min(100 * (seconds + bound_s), INFINITY))
    if key >= _best_key(search) or number == len(search.labels):
        return
    if is_end:
        search.state[_BEST] = number
    elif _is_dominated(search, stage, charger, seconds, spare_wh):
        return
    else:
        search.queue.push(key, number)
    label, search.state[_COUNT] = search.labels[number], number + 1
    label["stage"], label["charger"], label["parent"] = stage, charger, parent
    label["seconds"], label["spare_wh"], label["left_with_wh"] = values


@helper
def _is_dominated(
    search: _Search, stage: int, charger: int, seconds: float, spare_wh: float
) -> bool:
    """Say whether an arrival that is settled can leave with any charge as soon as this one."""
    battery, number = search.battery, search.last_settled[stage, charger]
    while number != _NONE:
        other = search.labels[number]
        lacking_s = _seconds_to(battery, charger, spare_wh)
        lacking_s -= _seconds_to(battery, charger, other["spare_wh"])
        if other["seconds"] + max(lacking_s, 0.0) <= seconds + _TINY_S:
            return True
        number = wide(other["next_settled"])
    return False


@helper
def _seconds_to(battery: Battery, charger: int, wh: float) -> float:
    steps, step = battery.steps_wh, 1
    while step < len(steps) - 1 and steps[step] < wh:
        step += 1
    return battery.seconds_to[charger, step] - (steps[step] - wh) * _pace(battery, charger, step)


@helper
def _pace(battery: Battery, charger: int, step: int) -> float:
    """Return the seconds for each Wh below a step."""
    seconds = battery.seconds_to[charger, step] - battery.seconds_to[charger, step - 1]
    return seconds / (battery.steps_wh[step] - battery.steps_wh[step - 1])


@helper
def _power_rises(battery: Battery, charger: int, step: int) -> bool:
    is_inner = step < len(battery.steps_wh) - 1
    return is_inner and _pace(battery, charger, step + 1) < 0.999 * _pace(battery, charger, step)
