"""What to tell a driver at one junction, if anything.

Nothing is said where the way on is obvious: where it is the only one, or clearly the straightest,
or the same road passing lesser ones.
"""

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper
from arcway.base.packed_vector import item
from arcway.roads import kinds
from arcway.roads.edges import way_id_of
from arcway.roads.model import Roads

from .angles import PLAIN, SLIGHT, modifier_for, side_at_split, turn_angle
from .model import (
    ABSENT,
    CONTINUE,
    END_OF_ROAD,
    FORK,
    MERGE,
    OFF_RAMP,
    ON_RAMP,
    STRAIGHT,
    TURN,
    U_TURN,
)
from .signs import is_same_road, is_unnamed
from .survey import AHEAD, NONE, Others, is_expressway, is_one_way, is_ramp, survey

_BEND = 100  # a road may swing this far at a junction and still merely bend
_CLEARLY = 5  # by which one branch is straighter than another
_DEAD_AHEAD = 10


@helper
def choose_maneuver(
    roads: Roads, arriving: int, leaving: int, branches: AnyArray
) -> tuple[int, int]:
    """Return the maneuver, or ABSENT, and its modifier."""
    if leaving == arriving ^ 1:
        return CONTINUE, U_TURN
    angle, before = turn_angle(roads, arriving, leaving), roads.edges.kind[arriving]
    is_to_ramp = is_ramp(roads.edges.kind[leaving]) and not before & kinds.LINK
    is_on_ramp, modifier = is_to_ramp and not is_expressway(before), modifier_for(angle)
    if len(branches) <= 2:
        return ON_RAMP if is_on_ramp else ABSENT, modifier
    is_same = is_same_road(roads, arriving, leaving)
    others = survey(roads, arriving, leaving, branches, is_same)
    if modifier == STRAIGHT and _is_straight_unclear(angle, others, is_same):
        modifier += side_at_split(roads, leaving, others.straightest_edge)

    if others.joining != NONE and _is_merge(roads, arriving, leaving, angle, others):
        return MERGE, STRAIGHT + side_at_split(roads, arriving ^ 1, others.joining_edge ^ 1)
    if is_on_ramp:
        return ON_RAMP, modifier
    main_road = others.straightest_edge
    if is_to_ramp and others.straightest != NONE and not is_ramp(roads.edges.kind[main_road]):
        if abs(angle) < PLAIN + SLIGHT:
            modifier = STRAIGHT + side_at_split(roads, leaving, main_road)
        return OFF_RAMP, modifier
    if _is_fork(before, angle, others):
        if _are_on_one_square(roads, leaving, others.rival_edge):
            return ABSENT if abs(angle) < SLIGHT else TURN, modifier_for(angle)
        side = side_at_split(roads, leaving, others.rival_edge)
        return FORK, STRAIGHT + side * (not others.is_flanked)
    if not _is_obvious(roads, before, angle, others, is_same):
        return CONTINUE if is_same else END_OF_ROAD if others.is_t_junction else TURN, modifier
    if others.is_through_street and not is_same and abs(angle) < PLAIN:
        is_acute = 180 - PLAIN < abs(others.joining) < NONE and abs(angle) < PLAIN - _CLEARLY
        return TURN, STRAIGHT if is_acute else modifier
    is_left_behind = others.keeps_name and not (is_same or is_unnamed(roads, leaving))
    return TURN if is_left_behind and not is_expressway(before) else ABSENT, modifier


@helper
def _is_straight_unclear(angle: int, others: Others, is_same: bool) -> bool:
    """Say whether "straight" could be taken to mean another branch."""
    is_main_road = is_same and others.rival == NONE
    margin = abs(others.straightest) - abs(angle)
    return margin < (-_DEAD_AHEAD if is_main_road else _CLEARLY // 2)


@helper
def _is_merge(roads: Roads, arriving: int, leaving: int, angle: int, others: Others) -> bool:
    before, after = roads.edges.kind[arriving], roads.edges.kind[leaving]
    if after & kinds.LINK or not is_expressway(after) or abs(angle) >= PLAIN + SLIGHT:
        return False
    if before & kinds.LINK:
        return True
    other = others.joining_edge
    if roads.edges.kind[other] & kinds.LINK or not is_expressway(roads.edges.kind[other]):
        return False
    if not (is_one_way(roads, other) and is_one_way(roads, leaving)):
        return False
    # Of two carriageways that join, the one that goes on by name, or else straight, is not told.
    is_same, is_other_same = is_same_road(roads, arriving, leaving), others.is_through_street
    if is_same != is_other_same:
        return is_other_same
    if not is_same and not is_unnamed(roads, leaving):
        return True
    return abs(angle) >= max(_CLEARLY, abs(turn_angle(roads, other, leaving)) - 1)


@helper
def _is_fork(before: int, angle: int, others: Others) -> bool:
    if max(abs(angle), abs(others.rival)) > AHEAD:
        return False
    if others.is_flanked or is_expressway(before) or abs(angle) >= _DEAD_AHEAD:
        return abs(others.rival) < abs(angle) + 2 * SLIGHT
    return abs(others.rival) < abs(angle) + SLIGHT - _CLEARLY


@helper
def _are_on_one_square(roads: Roads, one: int, other: int) -> bool:
    """The lines across a square are ways of their own, with its id. A walker sees none of them."""
    are_two_ways = item(roads.edges.way, one >> 1) != item(roads.edges.way, other >> 1)
    return are_two_ways and way_id_of(roads, one >> 1) == way_id_of(roads, other >> 1)


@helper
def _is_obvious(roads: Roads, before: int, angle: int, others: Others, is_same: bool) -> bool:
    if others.straightest == NONE:
        if is_same and abs(angle) < _BEND:
            return abs(angle) < PLAIN + SLIGHT or not others.is_barred_ahead
        return abs(angle) < PLAIN
    margin, other = abs(others.straightest) - abs(angle), roads.edges.kind[others.straightest_edge]
    if abs(angle) < SLIGHT and others.rival == NONE and other & kinds.LINK:
        return is_same or is_expressway(before) or margin >= 0
    if abs(angle) < SLIGHT:
        is_far_lesser = other & kinds.RANK > (before & kinds.RANK) + 2
        is_clear = margin >= (0 if is_far_lesser else _CLEARLY)
        return is_clear and (is_same or abs(others.rival) >= AHEAD)
    if abs(angle) < PLAIN:
        if is_same:
            return margin >= SLIGHT + _DEAD_AHEAD * (others.rival != NONE)
        return margin >= 0 and abs(others.rival) >= abs(angle) + PLAIN
    return is_same and abs(angle) < _BEND and margin >= PLAIN + SLIGHT and not others.is_t_junction
