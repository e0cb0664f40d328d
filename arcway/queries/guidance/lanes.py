"""Which lanes lead the right way at each crossing."""

from typing import Any

from arcway.base.arrays import U16, AnyArray
from arcway.base.compiled import helper, wide
from arcway.roads import kinds
from arcway.roads.lanes import NO_ARROW
from arcway.roads.model import LANES, Roads

from .angles import SLIGHT, turn_angle
from .crossings import branch_rows, is_junction
from .model import (
    ABSENT,
    ARRIVE,
    END_OF_ROAD,
    FORK,
    NEW_NAME,
    OFF_RAMP,
    ON_RAMP,
    ROTARY,
    ROUNDABOUT,
    ROUNDABOUT_TURN,
    STRAIGHT,
    TURN,
    U_TURN,
    Guidance,
)
from .signs import text_on

_ARROW_DEG = -135, -90, -35, 0, 35, 90, 135  # in the order of the modifiers
_SAME_JUNCTION_CM = 3500  # arrows may speak of a turn that comes this far after their way's end
_CLOSELY_CM = 20_000  # too short a way for changing lanes at ease
_MOST_OFF_DEG = 70
_MOST_LANES = 62


@helper
def mark_lanes(roads: Roads, guidance: Guidance, crossings: AnyArray) -> None:
    for row in range(1, len(crossings) - 1):
        number = _lanes_before(roads, crossings[row])
        if number and lane_count(roads, number) <= _MOST_LANES:
            _mark(roads, guidance, crossings[row:-1], number)
    _narrow(roads, crossings)


@helper
def lane_rows(roads: Roads, number: int) -> slice:
    return slice(wide(roads.names.first_lane[number]), wide(roads.names.first_lane[number + 1]))


@helper
def lane_count(roads: Roads, number: int) -> int:
    return wide(roads.names.first_lane[number + 1]) - wide(roads.names.first_lane[number])


@helper
def _mark(roads: Roads, guidance: Guidance, crossings: AnyArray, number: int) -> None:
    """The lanes end at the first crossing. The turn that they are for may come a little later."""
    count, turn = wide(1), crossings[0]
    while count < len(crossings) and turn["maneuver"] == ABSENT:
        gap_cm = crossings[count]["length_cm"] - crossings[0]["length_cm"]
        if gap_cm > _SAME_JUNCTION_CM or _lanes_before(roads, crossings[count]):
            break
        count, turn = count + 1, crossings[count]
    turn = crossings[0] if turn["maneuver"] in (ABSENT, NEW_NAME) else turn
    lanes = roads.names.arrows[lane_rows(roads, number)]
    valid = _lanes_towards(roads, lanes, turn, guidance.branches[branch_rows(turn)])
    for crossing in crossings[: count if valid else 0]:
        if is_junction(crossing) or crossing["maneuver"] != ABSENT:
            crossing["lanes"], crossing["valid_lanes"] = number, valid


@helper
def _lanes_before(roads: Roads, crossing: Any) -> int:
    return text_on(roads, crossing["arriving"], LANES + (crossing["arriving"] & 1))


@helper
def _lanes_towards(roads: Roads, lanes: U16, crossing: Any, branches: AnyArray) -> int:
    painted = wide(0)
    for arrows in lanes:
        painted |= _arrows_or_straight(arrows)
    if crossing["modifier"] == U_TURN:
        inner_lane = (len(lanes) - 1) * (crossing["kind"] & kinds.LEFT_HAND > 0)
        return _lanes_with(lanes, wide(1 << U_TURN)) or wide(1 << inner_lane)
    if crossing["maneuver"] in (ROUNDABOUT, ROTARY, ROUNDABOUT_TURN):
        whole = turn_angle(roads, crossing["arriving"], crossing["signed"])
        if abs(whole) > _ARROW_DEG[-1]:  # so far round that the inner lane is right
            whole = _ARROW_DEG[-1] * (1 if crossing["kind"] & kinds.LEFT_HAND else -1)
        return _lanes_with(lanes, _nearest_arrow(painted, whole))
    valid = _lanes_with(lanes, _arrows_to_exit(roads, painted, crossing, branches))
    if valid:
        return valid
    # A turn with no arrow is made from the lane on its side.
    edge_lane = (len(lanes) - 1) * (crossing["angle"] > 0)
    return wide(1 << edge_lane) if lanes[edge_lane] & NO_ARROW else wide(0)


@helper
def _arrows_to_exit(roads: Roads, painted: int, crossing: Any, branches: AnyArray) -> int:
    """With an exit for each arrow, they pair up in order. Or else each takes the nearest exit."""
    arriving, taken_angle = crossing["arriving"], crossing["angle"]
    exits = to_the_left = arrows = nearest = 0
    for branch in branches:
        if branch["is_open"] and branch["directed_edge"] != arriving ^ 1:
            exits += 1
            to_the_left += turn_angle(roads, arriving, branch["directed_edge"]) < taken_angle
    if exits == 2 and crossing["maneuver"] in (FORK, OFF_RAMP):
        to_the_left = crossing["modifier"] > STRAIGHT
    in_order = 0
    for arrow in range(len(_ARROW_DEG)):
        if not painted >> arrow & 1:
            continue
        in_order |= (arrows == to_the_left) << arrow
        arrows += 1
        off = abs(_ARROW_DEG[arrow] - taken_angle)
        is_nearest = off < _MOST_OFF_DEG and (
            arrow == STRAIGHT or abs(taken_angle) >= SLIGHT or exits > 1
        )
        for branch in branches:
            if branch["is_open"] and branch["directed_edge"] != arriving ^ 1:
                angle = turn_angle(roads, arriving, branch["directed_edge"])
                is_nearest &= abs(_ARROW_DEG[arrow] - angle) >= off
        nearest |= is_nearest << arrow
    return in_order if exits == arrows else nearest


@helper
def _nearest_arrow(painted: int, angle: int) -> int:
    nearest, least = wide(0), wide(360)
    for arrow in range(len(_ARROW_DEG)):
        if painted >> arrow & 1 and abs(_ARROW_DEG[arrow] - angle) < least:
            nearest, least = 1 << arrow, abs(_ARROW_DEG[arrow] - angle)
    return nearest


@helper
def _arrows_or_straight(arrows: int) -> int:
    return wide(arrows) | (arrows & NO_ARROW > 0) << STRAIGHT


@helper
def _lanes_with(lanes: U16, wanted: int) -> int:
    valid = wide(0)
    for lane in range(len(lanes)):
        valid |= (_arrows_or_straight(lanes[lane]) & wanted > 0) << lane
    return valid


@helper
def _narrow(roads: Roads, crossings: AnyArray) -> None:
    """Going backwards, keep only the lanes that lead on into those needed just ahead."""
    ahead = crossings[-1]
    for row in range(len(crossings) - 2, 0, -1):
        crossing = crossings[row]
        is_close = ahead["length_cm"] - crossing["length_cm"] <= _CLOSELY_CM
        if crossing["lanes"] and is_close and ahead["maneuver"] != ARRIVE:
            side, count = _needs(roads, ahead)
            if side:
                crossing["valid_lanes"] = _outermost(crossing["valid_lanes"], side, count)
        if crossing["maneuver"] not in (ABSENT, NEW_NAME):
            ahead = crossing


@helper
def _needs(roads: Roads, crossing: Any) -> tuple[int, int]:
    """Return the side to keep to for a crossing, or 0, and how many lanes will do."""
    valid, total, count = crossing["valid_lanes"], lane_count(roads, crossing["lanes"]), 0
    for lane in range(total):
        count += valid >> lane & 1
    if not total:
        is_turn = crossing["maneuver"] in (TURN, END_OF_ROAD, FORK, ON_RAMP, OFF_RAMP)
        side = wide(crossing["modifier"] > STRAIGHT) - (crossing["modifier"] < STRAIGHT)
        return side * is_turn, 1
    return wide(valid >> total - 1 & 1) - (valid & 1), count


@helper
def _outermost(valid: int, side: int, count: int) -> int:
    kept = wide(0)
    for step in range(_MOST_LANES):
        lane = step if side < 0 else _MOST_LANES - 1 - step
        if count and valid >> lane & 1:
            kept, count = kept | 1 << lane, count - 1
    return kept
