"""The roads at a junction, as they look from the one on which a driver comes."""

from typing import NamedTuple

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper, wide
from arcway.roads import kinds
from arcway.roads.model import OPEN, Roads

from .angles import SHARP, SLIGHT, turn_angle
from .signs import is_same_road, is_unnamed

AHEAD = 45
NONE = 999


class Others(NamedTuple):
    """The branches that the route does not use. The first three are angles, or NONE."""

    straightest: int  # of those that are open, driveways aside
    rival: int  # the straightest that is as important as the way on
    joining: int  # of one that comes in from behind
    straightest_edge: int
    rival_edge: int
    joining_edge: int  # towards the junction
    is_flanked: bool  # the way on has rivals ahead on both sides
    is_through_street: bool  # the way on continues one of them
    keeps_name: bool  # the road that the driver is on turns off into one of them
    is_barred_ahead: bool
    is_t_junction: bool


@helper
def survey(roads: Roads, arriving: int, leaving: int, branches: AnyArray, is_same: bool) -> Others:
    taken_angle, taken_kind = turn_angle(roads, arriving, leaving), roads.edges.kind[leaving]
    least_rank = max(taken_kind & kinds.RANK, roads.edges.kind[arriving] & kinds.RANK)
    straightest = rival = joining = wide(NONE)
    straightest_edge = rival_edge = joining_edge = leaving
    goes_on = has_other_arm = has_left_rival = has_right_rival = False
    is_through = keeps_name = is_barred = False
    for branch in branches:
        other = branch["directed_edge"]
        if other in (leaving, arriving ^ 1):
            continue
        angle, kind = turn_angle(roads, arriving, other), roads.edges.kind[other]
        goes_on |= abs(angle) < AHEAD
        has_other_arm |= angle * taken_angle < 0 and abs(angle) < 180 - AHEAD
        is_through |= abs(angle - taken_angle) > AHEAD and _continues(roads, other, leaving)
        if abs(angle) > SHARP and (joining == NONE or not branch["is_open"]):
            joining, joining_edge = angle, other ^ 1
        is_minor = kind & kinds.RANK >= kinds.SERVICE
        is_minor |= kind & (kinds.PRIVATE | kinds.PUSHING) & ~taken_kind > 0
        if is_minor and least_rank < kinds.SERVICE:
            continue
        if not branch["is_open"]:
            is_barred |= abs(angle) < abs(taken_angle)
            continue
        if abs(angle) < abs(straightest):
            straightest, straightest_edge = angle, other
        is_namesake = is_same_road(roads, arriving, other)
        keeps_name |= is_namesake and abs(angle) < SHARP and not is_unnamed(roads, other)
        is_side_road = is_same and not is_namesake and abs(angle) > abs(taken_angle) + SLIGHT
        if _is_lesser(kind, taken_kind, is_side_road) and (kind & kinds.LINK or not is_namesake):
            continue
        if abs(angle) < abs(rival):
            rival, rival_edge = angle, other
        has_left_rival |= -AHEAD <= angle < taken_angle
        has_right_rival |= taken_angle < angle <= AHEAD
    return Others(
        straightest,
        rival,
        joining,
        straightest_edge,
        rival_edge,
        joining_edge,
        has_left_rival and has_right_rival,
        is_through,
        keeps_name,
        is_barred,
        has_other_arm and not goes_on and abs(taken_angle) > AHEAD,
    )


@helper
def _continues(roads: Roads, one: int, other: int) -> bool:
    return not is_unnamed(roads, other) and is_same_road(roads, one, other)


@helper
def _is_lesser(kind: int, taken_kind: int, is_side_road: bool) -> bool:
    if kind & taken_kind & kinds.LINK:
        return False
    rank, taken_rank = kind & kinds.RANK, taken_kind & kinds.RANK
    is_link = kind & kinds.LINK > taken_kind & kinds.LINK
    return rank > taken_rank + 1 or is_link or (is_side_road and rank >= taken_rank)


@helper
def is_expressway(kind: int) -> bool:
    return kind & kinds.RANK <= kinds.EXPRESSWAY


@helper
def is_ramp(kind: int) -> bool:
    return is_expressway(kind) and kind & kinds.LINK > 0


@helper
def is_one_way(roads: Roads, directed_edge: int) -> bool:
    is_open_back = roads.connections.uses[directed_edge >> 1] >> (~directed_edge & 1) & OPEN
    return not is_open_back or roads.edges.kind[directed_edge ^ 1] & kinds.PUSHING > 0
