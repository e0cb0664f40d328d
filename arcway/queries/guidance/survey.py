"""The roads at a junction, as they look from the one on which a driver comes."""

from typing import NamedTuple

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper, wide
from arcway.roads import kinds
from arcway.roads.model import OPEN, Roads

from .angles import PLAIN, SHARP, SLIGHT, turn_angle
from .signs import is_same_road, is_unnamed

AHEAD = 45
BEND = 60  # up to which a road may swing at a junction and still go on
NONE = 999
STREET = kinds.SERVICE - 1  # the rank below the classified roads
_APART = 10  # the least by which a branch must be less straight, not to be taken for the way on
_TWINS_APART = 16  # and if both have the road's name


class Others(NamedTuple):
    """The branches that the route does not use. The first three are angles, or NONE."""

    straightest: int  # of those that are open, driveways aside
    rival: int  # the straightest that a driver could take for the way on
    joining: int  # of one that comes in from behind
    straightest_edge: int
    rival_edge: int
    joining_edge: int  # towards the junction
    is_flanked: bool  # the way on has rivals ahead on both sides
    is_through_street: bool  # the way on continues one of them in a line
    keeps_name: bool  # the road that the driver is on turns off into one of them
    is_barred_ahead: bool
    has_streets: bool  # not only driveways, whether open or not
    is_t_junction: bool


@helper
def survey(
    roads: Roads, arriving: int, leaving: int, branches: AnyArray, is_driving: bool
) -> Others:
    taken_angle, taken_kind = turn_angle(roads, arriving, leaving), roads.edges.kind[leaving]
    least_rank = max(taken_kind & kinds.RANK, roads.edges.kind[arriving] & kinds.RANK)
    straightest = rival = joining = wide(NONE)
    straightest_edge = rival_edge = joining_edge = leaving
    goes_on = has_other_arm = has_left_rival = has_right_rival = False
    is_through = keeps_name = is_barred = has_streets = False
    for branch in branches:
        other = branch["directed_edge"]
        if other in (leaving, arriving ^ 1):
            continue
        angle, kind = turn_angle(roads, arriving, other), roads.edges.kind[other]
        goes_on |= abs(angle) < AHEAD
        has_other_arm |= angle * taken_angle < 0 and abs(angle) < 180 - AHEAD
        if abs(angle) > SHARP and (joining == NONE or not branch["is_open"]):
            joining, joining_edge = angle, other ^ 1
        is_minor = kind & kinds.RANK >= kinds.SERVICE
        is_minor |= kind & (kinds.PRIVATE | kinds.PUSHING) & ~taken_kind > 0
        if is_minor and least_rank < kinds.SERVICE:
            has_streets |= not is_driving  # on foot or by bike, a path is a way like any other
            continue
        has_streets = True
        if abs(abs(angle - taken_angle) - 180) < PLAIN and not is_unnamed(roads, leaving):
            is_through |= is_same_road(roads, other, leaving)
        if not branch["is_open"]:
            is_barred |= abs(angle) < abs(taken_angle)
            continue
        if abs(angle) < abs(straightest):
            straightest, straightest_edge = angle, other
        if abs(angle) < SHARP and not (kind & kinds.LINK or is_unnamed(roads, other)):
            keeps_name |= is_same_road(roads, arriving, other)
        if is_rival(roads, arriving, leaving, other):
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
        has_streets,
        has_other_arm and not goes_on and abs(taken_angle) > AHEAD,
    )


@helper
def is_rival(roads: Roads, arriving: int, taken: int, other: int) -> bool:
    """Say whether a driver who is told nothing might go into `other`, and not into `taken`."""
    before, kind, other_kind = (
        roads.edges.kind[arriving],
        roads.edges.kind[taken],
        roads.edges.kind[other],
    )
    bend, off = abs(turn_angle(roads, arriving, taken)), abs(turn_angle(roads, arriving, other))
    rank, other_rank, old_rank = kind & kinds.RANK, other_kind & kinds.RANK, before & kinds.RANK
    if other_kind & ~(kind | before) & kinds.LINK and rank <= max(other_rank, old_rank + 1):
        return bend > BEND and off < SLIGHT
    if bend > BEND:
        return True
    is_same, is_namesake = (
        is_same_road(roads, arriving, taken),
        is_same_road(roads, arriving, other),
    )
    if max(rank, old_rank) < STREET <= other_rank and not is_namesake:
        is_sign_a_help = not (is_unnamed(roads, other) or is_same_road(roads, taken, other))
        if is_sign_a_help or other_rank > STREET:
            return False
    if is_expressway(before) and other_rank <= rank + 1:
        return off < bend + PLAIN
    if kind & ~(other_kind | before) & kinds.LINK:
        return off <= BEND or bend > SLIGHT
    if max(old_rank, other_rank) < STREET <= rank and not is_same and off <= BEND:
        return True
    if is_same and rank == old_rank != other_rank:
        return 5 * off < 7 * bend
    return off < max(2 * bend, bend + (_TWINS_APART if is_same and is_namesake else _APART))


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
