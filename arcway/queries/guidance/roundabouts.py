"""Entering and leaving roundabouts, and counting their exits."""

from typing import Any

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper, wide
from arcway.roads import kinds
from arcway.roads.metric import edge_total
from arcway.roads.model import LENGTH, NAME, OPEN, Roads

from . import model
from .angles import modifier_for, turn_angle
from .crossings import branch_rows
from .model import ABSENT, U_TURN, Guidance
from .signs import is_same_road, text_on

_SMALL_CM, _MOST_ARMS = 9500, 4  # a ring that looks like a plain junction: 15 m in radius
_ARMS_APART_DEG = 60
_BACK_DEG = 160


@helper
def pass_roundabouts(roads: Roads, guidance: Guidance, crossings: AnyArray) -> None:
    """Replace the maneuvers at the crossings that lie on a ring."""
    entered = exits = wide(0)
    for row in range(1, len(crossings) - 1):
        crossing = crossings[row]
        arriving, leaving = crossing["arriving"], crossing["leaving"]
        was_on, is_on = _is_ring(roads, arriving), _is_ring(roads, leaving)
        if leaving == arriving ^ 1:
            continue
        branches = guidance.branches[branch_rows(crossing)]
        if not (was_on or is_on):
            _touch(roads, crossing, branches)
            continue
        crossing["maneuver"], crossing["modifier"] = ABSENT, modifier_for(crossing["angle"])
        crossing["is_told"] = is_on
        if not was_on:
            crossing["maneuver"] = model.ROTARY
            entered, exits = row, wide(_has_exit_ahead(roads, crossing, branches))
        if entered and not _has_own_name(roads, crossings[entered]["leaving"], branches):
            crossings[entered]["maneuver"] = model.ROUNDABOUT
        if was_on and is_on:
            exits += _has_exit(roads, branches)
        elif was_on:
            _leave(roads, crossings[entered], crossing, exits + 1)
            entered = exits = wide(0)


@helper
def _is_ring(roads: Roads, directed_edge: int) -> bool:
    return roads.edges.kind[directed_edge] & kinds.ROUNDABOUT > 0


@helper
def _has_own_name(roads: Roads, ring: int, branches: AnyArray) -> bool:
    name = text_on(roads, ring, NAME)
    for branch in branches:
        arm = branch["directed_edge"]
        name *= _is_ring(roads, arm) or text_on(roads, arm, NAME) != name
    return name != 0


@helper
def _is_exit(roads: Roads, branch: Any) -> bool:
    """A driveway counts only when it is taken."""
    kind = roads.edges.kind[branch["directed_edge"]]
    is_minor = kind & kinds.RANK >= kinds.SERVICE or kind & kinds.PUSHING
    return bool(branch["is_open"] and not (is_minor or kind & kinds.ROUNDABOUT))


@helper
def _has_exit(roads: Roads, branches: AnyArray) -> bool:
    found = False
    for branch in branches:
        found |= _is_exit(roads, branch)
    return found


@helper
def _has_exit_ahead(roads: Roads, crossing: Any, branches: AnyArray) -> bool:
    """Say whether an exit shares the entry's node, and lies between the entry and the ring."""
    found = False
    for branch in branches:
        is_outward = _is_outside(roads, crossing, branch["directed_edge"], crossing["leaving"])
        is_back = branch["directed_edge"] == crossing["arriving"] ^ 1
        found |= _is_exit(roads, branch) and is_outward and not is_back
    return found


@helper
def _touch(roads: Roads, crossing: Any, branches: AnyArray) -> None:
    """From one arm into the next, at the node that they share, is the first exit. A road that
    cuts through the ring has it on both sides, and takes no exit."""
    is_touching = False
    for branch in branches:
        ring = branch["directed_edge"]
        if _is_ring(roads, ring):
            if not _is_outside(roads, crossing, crossing["leaving"], ring):
                return
            is_touching |= branch["is_open"] > 0 and not _is_open(roads, ring ^ 1)
    if is_touching and crossing["kind"] & kinds.RANK < kinds.SERVICE:
        crossing["maneuver"], crossing["exit_number"] = model.ROUNDABOUT, 1
        crossing["modifier"] = modifier_for(crossing["angle"])


@helper
def _is_outside(roads: Roads, crossing: Any, arm: int, ring: int) -> bool:
    arriving = crossing["arriving"]
    is_left = turn_angle(roads, arriving, arm) < turn_angle(roads, arriving, ring)
    return bool(is_left == (crossing["kind"] & kinds.LEFT_HAND > 0))


@helper
def _leave(roads: Roads, entry: Any, crossing: Any, number: int) -> None:
    is_rotary = entry["maneuver"] == model.ROTARY
    crossing["maneuver"] = model.EXIT_ROTARY if is_rotary else model.EXIT_ROUNDABOUT
    crossing["exit_number"] = number
    if entry["maneuver"] == model.DEPART:
        return
    entry["exit_number"], entry["signed"] = number, crossing["leaving"]
    if _is_small(roads, entry["leaving"]):
        angle = turn_angle(roads, entry["arriving"], crossing["leaving"])
        is_back = abs(angle) > _BACK_DEG and is_same_road(roads, entry["arriving"], entry["signed"])
        entry["maneuver"], crossing["maneuver"] = model.ROUNDABOUT_TURN, ABSENT
        entry["modifier"] = U_TURN if is_back else modifier_for(angle)


@helper
def _is_open(roads: Roads, directed_edge: int) -> bool:
    return bool(roads.connections.uses[directed_edge >> 1] >> (directed_edge & 1) & OPEN)


@helper
def _is_small(roads: Roads, start: int) -> bool:
    """Go round the ring. Its arms must be few, single and well apart."""
    links, bearing_deg = roads.connections, roads.edges.bearing_deg
    ring, length_cm, arms, previous = start, 0, 0, wide(ABSENT)
    for _ in range(4 * _MOST_ARMS):
        length_cm += edge_total(roads, ring, wide(LENGTH))
        junction, arrived, junction_arms = links.end_junction[ring], ring, 0
        for place in range(links.first_arrival[junction], links.first_arrival[junction + 1]):
            branch = wide(links.arrivals[place]) ^ 1
            if _is_ring(roads, branch):
                ring = ring if branch == arrived ^ 1 else branch
            elif roads.edges.kind[branch] & kinds.RANK < kinds.RANK:
                gap = abs((wide(bearing_deg[branch]) - previous + 180) % 360 - 180)
                junction_arms += 1 + (previous != ABSENT and gap < _ARMS_APART_DEG)
                previous = wide(bearing_deg[branch])
        arms += junction_arms
        if length_cm > _SMALL_CM or junction_arms > 1 or arms > _MOST_ARMS:
            return False
        if ring == start:
            return True
    return False
