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
    FORK,
    MERGE,
    NEW_NAME,
    OFF_RAMP,
    ONTO_RING,
    STRAIGHT,
    U_TURN,
    Guidance,
)
from .signs import text_on

_ARROW_DEG = -135, -90, -35, 0, 35, 90, 135  # in the order of the modifiers
_SAME_JUNCTION_CM = 3500  # arrows may speak of a turn that comes this far after their way's end
_CLOSELY_CM = 20_000  # too short a way for changing lanes at ease, and again for each to cross
_LEFTS, _RIGHTS = 0b111, 0b111_0000
_MOST_OFF_DEG = 70
_MOST_LANES = 62


@helper
def mark_lanes(roads: Roads, guidance: Guidance, crossings: AnyArray) -> None:
    said = crossings[0]
    for row in range(1, len(crossings) - 1):
        crossing = crossings[row]
        number = _lanes_before(roads, crossing)
        is_on_ring = roads.edges.kind[crossing["arriving"]] & kinds.ROUNDABOUT
        if number and not is_on_ring and lane_count(roads, number) <= _MOST_LANES:
            _mark(roads, guidance, crossings[row:-1], number)
        if crossing["maneuver"] != ABSENT:
            said = crossing
        elif crossing["is_told"] and crossing["leaving"] == said["signed"] and not is_on_ring:
            _share_panel(said, crossing)
    _narrow(roads, guidance, crossings)


@helper
def _share_panel(said: Any, covered: Any) -> None:
    """The two ends of a slip lane are one maneuver, with one panel."""
    if said["lanes"] and covered["lanes"]:
        covered["lanes"], covered["valid_lanes"] = said["lanes"], said["valid_lanes"]
    elif covered["lanes"]:
        said["lanes"], said["valid_lanes"] = covered["lanes"], covered["valid_lanes"]
        covered["lanes"] = covered["valid_lanes"] = 0


@helper
def lane_rows(roads: Roads, number: int) -> slice:
    return slice(wide(roads.names.first_lane[number]), wide(roads.names.first_lane[number + 1]))


@helper
def lane_count(roads: Roads, number: int) -> int:
    return wide(roads.names.first_lane[number + 1]) - wide(roads.names.first_lane[number])


@helper
def _mark(roads: Roads, guidance: Guidance, crossings: AnyArray, number: int) -> None:
    """The lanes end at the first crossing. An arrow with no road there is for a later one."""
    lanes, first = roads.names.arrows[lane_rows(roads, number)], crossings[0]
    painted = wide(0)
    for arrows in lanes:
        painted |= _arrows_or_straight(arrows)
    turn, waiting, has_choice, end = first, painted & (_LEFTS | _RIGHTS), False, wide(0)
    for crossing in crossings:
        if crossing["length_cm"] - first["length_cm"] > _SAME_JUNCTION_CM:
            break
        served = _arrows_served(roads, crossing, guidance.branches[branch_rows(crossing)])
        is_turn = crossing["maneuver"] != ABSENT and crossing["modifier"] != STRAIGHT
        if has_choice and (served or is_turn) and not served & waiting:
            break
        end, has_choice, waiting = end + 1, has_choice or served != 0, waiting & ~served
        if is_turn:
            turn = crossing
            break
    valid = _lanes_towards(roads, lanes, painted, turn, guidance.branches[branch_rows(turn)])
    if not has_choice and (not valid or turn["maneuver"] in (ABSENT, NEW_NAME, MERGE)):
        valid = (1 << len(lanes)) - 1
    for row in range(end if valid else 0):
        crossing = crossings[row]
        if row and _lanes_before(roads, crossing):
            break
        if is_junction(crossing) or crossing["maneuver"] != ABSENT:
            crossing["lanes"], crossing["valid_lanes"] = number, valid


@helper
def _arrows_served(roads: Roads, crossing: Any, branches: AnyArray) -> int:
    """Return the arrows to the sides on which an open road branches off from the straightest."""
    least, most, straightest = wide(180), wide(-180), wide(180)
    for branch in branches:
        if branch["is_open"] and branch["directed_edge"] != crossing["arriving"] ^ 1:
            angle = turn_angle(roads, crossing["arriving"], branch["directed_edge"])
            least, most = min(least, angle), max(most, angle)
            straightest = angle if abs(angle) < abs(straightest) else straightest
    return _LEFTS * (least < straightest) | _RIGHTS * (most > straightest)


@helper
def _lanes_before(roads: Roads, crossing: Any) -> int:
    return text_on(roads, crossing["arriving"], LANES + (crossing["arriving"] & 1))


@helper
def _lanes_towards(
    roads: Roads, lanes: U16, painted: int, crossing: Any, branches: AnyArray
) -> int:
    if crossing["modifier"] == U_TURN:
        inner_lane = (len(lanes) - 1) * (crossing["kind"] & kinds.LEFT_HAND > 0)
        return _lanes_with(lanes, wide(1 << U_TURN)) or wide(1 << inner_lane)
    if crossing["maneuver"] in ONTO_RING:
        whole = turn_angle(roads, crossing["arriving"], crossing["signed"])
        if abs(whole) > _ARROW_DEG[-1]:  # so far round that the inner lane is right
            whole = _ARROW_DEG[-1] * (1 if crossing["kind"] & kinds.LEFT_HAND else -1)
        return _lanes_with(lanes, _nearest_arrow(painted, whole))
    valid = _lanes_with(lanes, _arrows_to_exit(roads, painted, crossing, branches))
    if not valid and crossing["modifier"] != STRAIGHT and crossing["maneuver"] != ABSENT:
        valid = _lanes_with(lanes, wide(_RIGHTS if crossing["modifier"] > STRAIGHT else _LEFTS))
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
def _narrow(roads: Roads, guidance: Guidance, crossings: AnyArray) -> None:
    """Going backwards, keep only the lanes that lead on into those needed just ahead.

    Nothing is known of how lanes go on over a junction with no arrows, so that ends a chain.
    """
    ahead = crossings[-1]
    for row in range(len(crossings) - 2, 0, -1):
        crossing = crossings[row]
        is_said = crossing["maneuver"] != ABSENT
        if crossing["lanes"] and ahead["lanes"]:
            has_choice = _arrows_served(roads, crossing, guidance.branches[branch_rows(crossing)])
            is_turn = is_said and crossing["maneuver"] != NEW_NAME
            if has_choice or is_turn or not _lanes_before(roads, crossing):
                _lead_into(roads, crossing, ahead)
        if is_said or is_junction(crossing):
            ahead = crossing


@helper
def _lead_into(roads: Roads, crossing: Any, ahead: Any) -> None:
    first, count = _valid_span(crossing["valid_lanes"])
    first_ahead, needed = _valid_span(ahead["valid_lanes"])
    spare, gap_cm = count - needed, ahead["length_cm"] - crossing["length_cm"]
    to_the_right = lane_count(roads, ahead["lanes"]) - first_ahead - needed
    if spare <= 0 or first_ahead + to_the_right == 0 or gap_cm > _CLOSELY_CM * (1 + spare):
        return
    if first_ahead and to_the_right:
        skipped = min(max(first_ahead - first, 0), spare)
    else:
        skipped = spare * (first_ahead > 0)
    kept = crossing["valid_lanes"] & (1 << needed) - 1 << first + skipped
    crossing["valid_lanes"] = kept or crossing["valid_lanes"]


@helper
def _valid_span(valid: int) -> tuple[int, int]:
    """Return the first valid lane, and how many lanes lie from it to the last."""
    first = count = wide(0)
    while valid >> first + count:
        if count or valid >> first & 1:
            count += 1
        else:
            first += 1
    return first, count
