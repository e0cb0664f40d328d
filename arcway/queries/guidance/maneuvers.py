"""What to tell a driver at one junction, if anything.

Nothing is said where the way on is obvious: where it is the only one, or about twice as straight
as any other, or a main road passing lesser ones.
"""

from typing import Any

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper
from arcway.base.packed_vector import item
from arcway.roads import kinds
from arcway.roads.edges import way_id_of
from arcway.roads.model import Roads

from .angles import PLAIN, SLIGHT, modifier_for, side_at_split, turn_angle
from .crossings import is_junction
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
from .survey import (
    AHEAD,
    BEND,
    NONE,
    Others,
    is_expressway,
    is_one_way,
    is_ramp,
    is_rival,
    survey,
)

_SWING = 100  # a road may swing this far past side roads behind it, and still merely bend
_CLEARLY = 5  # by which one branch is straighter than another
_DEAD_AHEAD = 10
MEDIAN_CM = 6000  # the widest, between two carriageways of one road
_SECONDARY = 3  # the least rank of a road that a driver expects to follow round a corner


@helper
def choose_maneuver(
    roads: Roads, previous: Any, crossing: Any, branches: AnyArray, is_driving: bool
) -> tuple[int, int]:
    """Return the maneuver, or ABSENT, and its modifier."""
    arriving, leaving = crossing["arriving"], crossing["leaving"]
    if leaving == arriving ^ 1:
        return CONTINUE, U_TURN
    angle, before = turn_angle(roads, arriving, leaving), roads.edges.kind[arriving]
    is_to_ramp = is_ramp(roads.edges.kind[leaving]) and not before & kinds.LINK
    is_on_ramp, modifier = is_to_ramp and not is_expressway(before), modifier_for(angle)
    if len(branches) <= 2 or before & roads.edges.kind[leaving] & kinds.FERRY:
        return ON_RAMP if is_on_ramp else ABSENT, modifier
    is_same = is_same_road(roads, arriving, leaving)
    others = survey(roads, arriving, leaving, branches, is_driving)
    if modifier == STRAIGHT and _is_straight_unclear(roads, arriving, leaving, angle, others):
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
    if _is_fork(roads, arriving, leaving, angle, others):
        if _are_on_one_square(roads, leaving, others.rival_edge):
            return ABSENT if abs(angle) < SLIGHT else TURN, modifier_for(angle)
        side = side_at_split(roads, leaving, others.rival_edge)
        return FORK, STRAIGHT + side * (not others.is_flanked)
    rank, old_rank = roads.edges.kind[leaving] & kinds.RANK, before & kinds.RANK
    is_to_driveway = is_driving and old_rank < kinds.SERVICE <= rank and others.straightest != NONE
    if is_to_driveway or not _is_obvious(angle, others, is_same):
        return CONTINUE if is_same else END_OF_ROAD if others.is_t_junction else TURN, modifier
    if is_same or is_unnamed(roads, leaving):
        return ABSENT, modifier
    if others.is_through_street:
        is_acute = len(branches) == 3 and 180 - PLAIN < abs(others.joining) < NONE
        return TURN, STRAIGHT if is_acute and abs(angle) < PLAIN else modifier
    is_left_behind = others.keeps_name and kinds.EXPRESSWAY < old_rank <= _SECONDARY
    if is_junction(previous) and crossing["length_cm"] - previous["length_cm"] < MEDIAN_CM:
        was_followed = is_same_road(roads, previous["arriving"], arriving)  # and not only crossed
        is_left_behind &= was_followed and abs(previous["angle"]) < BEND
    return TURN if is_left_behind else ABSENT, modifier


@helper
def _is_straight_unclear(
    roads: Roads, arriving: int, leaving: int, angle: int, others: Others
) -> bool:
    """Say whether "straight" would be taken to mean another branch."""
    if abs(others.straightest) > min(SLIGHT + _CLEARLY, abs(angle) + SLIGHT):
        return False
    if not is_rival(roads, arriving, others.straightest_edge, leaving):
        return True
    return abs(others.straightest) < abs(angle) - _DEAD_AHEAD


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
def _is_fork(roads: Roads, arriving: int, leaving: int, angle: int, others: Others) -> bool:
    """Say whether neither branch looks more like the way on than the other."""
    rival, before = others.rival_edge, roads.edges.kind[arriving]
    least, most = min(abs(angle), abs(others.rival)), max(abs(angle), abs(others.rival))
    if most > (BEND if angle * others.rival > 0 and least < PLAIN else AHEAD):
        return False
    rank, rival_rank = roads.edges.kind[leaving] & kinds.RANK, roads.edges.kind[rival] & kinds.RANK
    if others.is_flanked or (is_expressway(before) and abs(rank - rival_rank) <= 2):
        return True
    if abs(rank - rival_rank) > 1 and min(rank, rival_rank) == before & kinds.RANK:
        return abs(abs(angle) - abs(others.rival)) < _CLEARLY and rank > rival_rank
    return is_rival(roads, arriving, rival, leaving)


@helper
def _are_on_one_square(roads: Roads, one: int, other: int) -> bool:
    """The lines across a square are ways of their own, with its id. A walker sees none of them."""
    are_two_ways = item(roads.edges.way, one >> 1) != item(roads.edges.way, other >> 1)
    return are_two_ways and way_id_of(roads, one >> 1) == way_id_of(roads, other >> 1)


@helper
def _is_obvious(angle: int, others: Others, is_same: bool) -> bool:
    if not others.has_streets:
        return True
    if others.straightest == NONE:
        if is_same and abs(angle) < _SWING:
            return abs(angle) < BEND or not others.is_barred_ahead
        return abs(angle) < PLAIN
    if not is_same and abs(angle) > AHEAD:
        return False
    is_bend = is_same and abs(angle) < _SWING and abs(others.straightest) >= abs(angle) + BEND
    return others.rival == NONE or (is_bend and not others.is_t_junction)
