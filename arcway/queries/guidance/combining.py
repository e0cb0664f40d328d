"""Making one instruction of maneuvers that are one to a driver, although the map has two."""

from typing import Any

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper, wide
from arcway.roads import kinds
from arcway.roads.metric import edge_total
from arcway.roads.model import LENGTH, Roads

from .angles import PLAIN, SLIGHT, modifier_for, turn_angle
from .crossings import is_junction
from .maneuvers import MEDIAN_CM
from .model import (
    ABSENT,
    CONTINUE,
    END_OF_ROAD,
    FORK,
    MERGE,
    ON_RAMP,
    STRAIGHT,
    TURN,
    U_TURN,
)
from .signs import is_same_road, is_unnamed
from .survey import BEND, is_expressway, is_one_way

# The longest road between two parts of one maneuver
_STAGGER_CM, _JUNCTION_CM, _SLIP_LANE_CM = 300, 3000, 13_000
_CORNER_CM = 6000  # from a slip lane's end to the corner that it cuts
_BACK = 150


@helper
def combine_maneuvers(roads: Roads, crossings: AnyArray, is_driving: bool) -> None:
    for row in range(1, len(crossings) - 1):
        first = crossings[row]
        is_bend = first["maneuver"] == ABSENT and abs(first["angle"]) > PLAIN
        if _is_turn(first) or (is_bend and not first["is_told"]):
            _combine_following(roads, crossings[row:-1], is_driving)


@helper
def _combine_following(roads: Roads, crossings: AnyArray, is_driving: bool) -> None:
    first, is_one_way_link = crossings[0], True
    is_slip_lane = first["maneuver"] != ABSENT and first["maneuver"] != END_OF_ROAD
    for row in range(1, len(crossings)):
        second = crossings[row]
        gap_cm = second["length_cm"] - first["length_cm"]
        is_slip_lane &= _is_slip_lane(roads, first["arriving"], second["arriving"])
        is_one_way_link &= is_one_way(roads, second["arriving"])
        is_curve = is_one_way_link and abs(first["angle"]) <= BEND
        if gap_cm > (_SLIP_LANE_CM if is_slip_lane or is_curve else MEDIAN_CM):
            break
        is_plain = _is_turn(second) or second["maneuver"] in (ABSENT, MERGE)
        modes = (roads.edges.kind[first["arriving"]] ^ first["kind"]) | first["kind"] ^ second[
            "kind"
        ]
        if not is_plain or modes & kinds.MODE:
            break
        if not is_driving and min(abs(first["angle"]), abs(second["angle"])) >= PLAIN:
            break  # at a slow pace, each of two turns is seen and made on its own
        if is_junction(second) and (
            _make_u_turn(roads, first, second, gap_cm, is_slip_lane or is_curve)
            or _combine(roads, first, second, gap_cm, is_slip_lane)
        ):
            first["signed"], second["maneuver"], is_slip_lane = second["leaving"], ABSENT, False
            for covered in crossings[: row + 1]:
                covered["is_told"] = True
            if first["maneuver"] == ABSENT:  # straight on, where a new name may still be said
                second["is_told"], second["angle"], second["modifier"] = False, 0, STRAIGHT
                break
        if second["maneuver"] != ABSENT or first["modifier"] == U_TURN:
            break


@helper
def _is_turn(crossing: Any) -> bool:
    is_turn = crossing["maneuver"] in (TURN, CONTINUE, END_OF_ROAD, FORK, ON_RAMP)
    return is_turn and crossing["modifier"] != U_TURN


@helper
def _is_slip_lane(roads: Roads, main_road: int, directed_edge: int) -> bool:
    kind, main_kind = roads.edges.kind[directed_edge], roads.edges.kind[main_road]
    if not is_one_way(roads, directed_edge) or is_expressway(main_kind) or main_kind & kinds.LINK:
        return False
    is_nameless = is_unnamed(roads, directed_edge) and kind & kinds.RANK < kinds.SERVICE
    return bool(kind & kinds.LINK or is_nameless or is_same_road(roads, main_road, directed_edge))


@helper
def _make_u_turn(roads: Roads, first: Any, second: Any, gap_cm: int, is_curve: bool) -> bool:
    """A street of some length between two carriageways is a turn of its own."""
    arriving, link, leaving = first["arriving"], first["leaving"], second["leaving"]
    is_street = not (first["kind"] & kinds.LINK or is_unnamed(roads, link) or is_curve)
    if abs(turn_angle(roads, arriving, leaving)) < _BACK or (is_street and gap_cm > _JUNCTION_CM):
        return False
    is_dual = is_one_way(roads, arriving) and is_one_way(roads, leaving)
    is_nameless = is_unnamed(roads, arriving) and is_unnamed(roads, leaving)
    is_back = is_same_road(roads, arriving, leaving) or (is_dual and is_nameless)
    is_said = first["maneuver"] != ABSENT or second["maneuver"] != ABSENT
    return is_back and is_said and _become(first, wide(CONTINUE), wide(U_TURN))


@helper
def _combine(roads: Roads, first: Any, second: Any, gap_cm: int, is_slip_lane: bool) -> bool:
    """Let the first crossing say what happens at the second too, if that is right."""
    arriving, leaving = first["arriving"], second["leaving"]
    whole, second_angle = turn_angle(roads, arriving, leaving), second["angle"]
    is_same, is_said = is_same_road(roads, arriving, leaving), second["maneuver"] != ABSENT
    if first["maneuver"] == ABSENT:
        return False
    maneuver = CONTINUE if is_same else TURN
    if is_slip_lane and not _is_slip_lane(roads, arriving, leaving):
        is_onward = PLAIN <= abs(whole) < _BACK and whole * (first["modifier"] - STRAIGHT) >= 0
        if is_onward and second["maneuver"] != ON_RAMP and _cuts_corner(roads, first, second):
            return _become(first, maneuver, modifier_for(whole))
    if gap_cm > _JUNCTION_CM or not is_said or second["maneuver"] in (MERGE, ON_RAMP, FORK):
        return False
    if first["angle"] * second_angle < 0 and min(abs(first["angle"]), abs(second_angle)) >= PLAIN:
        is_staggered = gap_cm <= _STAGGER_CM and abs(whole) < PLAIN
        return is_staggered and _become(first, wide(ABSENT), wide(STRAIGHT))
    if first["modifier"] == second["modifier"] == STRAIGHT and first["maneuver"] != ON_RAMP:
        return _become(first, ABSENT if is_same else TURN, wide(STRAIGHT))
    is_one_bend = (
        min(abs(first["angle"]), abs(second_angle)) < PLAIN and SLIGHT <= abs(whole) < _BACK
    )
    is_one_bend &= whole * (first["modifier"] - STRAIGHT) >= 0
    if is_one_bend and first["maneuver"] != ON_RAMP:
        is_end = first["maneuver"] == END_OF_ROAD
        return _become(first, END_OF_ROAD if is_end else maneuver, modifier_for(whole))
    return False


@helper
def _cuts_corner(roads: Roads, first: Any, second: Any) -> bool:
    """Say whether the main road, going straight on, soon meets the road that the lane joins."""
    ends, main_road, main_cm = roads.connections.end_junction, first["arriving"], 0
    while main_road != ABSENT and main_cm < _SLIP_LANE_CM:
        main_road = _straight_on(roads, main_road, first["leaving"])
        cross_road, cross_cm = second["leaving"] ^ 1, 0
        while main_road != ABSENT and cross_road != ABSENT and cross_cm < _CORNER_CM:
            cross_road = _straight_on(roads, cross_road, second["arriving"] ^ 1)
            if cross_road != ABSENT and ends[cross_road] == ends[main_road]:
                return True
            cross_cm += _length_cm(roads, cross_road)
        main_cm += _length_cm(roads, main_road)
    return False


@helper
def _length_cm(roads: Roads, directed_edge: int) -> int:
    """At least a metre, so that a walk ends."""
    return max(edge_total(roads, max(directed_edge, 0), wide(LENGTH)), 100)


@helper
def _straight_on(roads: Roads, arriving: int, apart_from: int) -> int:
    links, best, least = roads.connections, wide(ABSENT), wide(PLAIN + SLIGHT)
    junction = links.end_junction[arriving]
    first, end = links.first_arrival[junction], links.first_arrival[junction + 1]
    for arrival in links.arrivals[first:end]:
        angle = abs(turn_angle(roads, arriving, wide(arrival) ^ 1))
        if angle < least and arrival ^ 1 != apart_from:
            best, least = wide(arrival) ^ 1, angle
    return best


@helper
def _become(crossing: Any, maneuver: int, modifier: int) -> bool:
    crossing["maneuver"], crossing["modifier"] = maneuver, modifier
    return True
