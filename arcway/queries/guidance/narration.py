"""From a leg's stretches to its steps, by several passes over its crossings."""

from typing import Any

from arcway.base.arrays import AnyArray
from arcway.base.compiled import brief_kernel, helper, wide
from arcway.roads import kinds
from arcway.roads.model import DESTINATIONS, EXIT_NAME, EXITS, NAME, PRONUNCIATION, REF, Roads

from . import model
from .angles import turn_angle
from .combining import combine_maneuvers
from .crossings import branch_rows, is_junction, list_crossings, towards
from .lanes import mark_lanes
from .maneuvers import choose_maneuver
from .model import ABSENT, STRAIGHT, Guidance
from .renaming import mark_changes
from .roundabouts import pass_roundabouts
from .signs import text_on

_SIDE_RANGE_M = 5, 300  # in which a waypoint is said to be on the left or the right


@brief_kernel
def narrate(
    roads: Roads, stretches: AnyArray, asked: tuple[float, ...], mode: int, guidance: Guidance
) -> tuple[int, int, int]:
    """`asked` holds the leg's two points before snapping. Return the number of steps, and the
    texts that name its two longest roads."""
    crossings = guidance.crossings[: list_crossings(roads, stretches, guidance)]
    is_driving = mode == model.DRIVING
    for row in range(1, len(crossings) - 1):
        crossing, branches = crossings[row], guidance.branches[branch_rows(crossings[row])]
        crossing["angle"] = turn_angle(roads, crossing["arriving"], crossing["leaving"])
        crossing["maneuver"], crossing["modifier"] = choose_maneuver(
            roads, crossings[row - 1], crossing, branches, is_driving
        )
    pass_roundabouts(roads, guidance, crossings)
    combine_maneuvers(roads, crossings, is_driving)
    mark_changes(roads, crossings)
    if is_driving:
        mark_lanes(roads, guidance, crossings)
    steps = guidance.steps[: _write_steps(roads, guidance, crossings, mode)]
    _tell_side(guidance, steps[0], steps[0]["bearing_after"], asked[0], asked[1])
    _tell_side(guidance, steps[-1], steps[-1]["bearing_before"], asked[2], asked[3])
    first, second = _main_roads(steps[:-1])
    return len(steps), first, second


@helper
def _write_steps(roads: Roads, guidance: Guidance, crossings: AnyArray, mode: int) -> int:
    count = 0
    for row in range(len(crossings)):
        crossing, is_said = crossings[row], crossings[row]["maneuver"] != ABSENT
        crossing["is_shown"] = is_said or is_junction(crossing)
        if is_said:
            _begin(roads, guidance, guidance.steps[count], row, mode)
            count += 1
        step, following = guidance.steps[count - 1], crossings[min(row + 1, len(crossings) - 1)]
        start = crossings[step["first_crossing"]]
        step["last_vertex"], step["end_crossing"] = following["vertex"], row + 1
        step["length_cm"] = following["length_cm"] - start["length_cm"]
        step["time_cs"] = following["time_cs"] - start["time_cs"]
        step["weight"] = following["weight"] - start["weight"]
        if crossing["kind"] & start["kind"] & kinds.LINK and not step["destinations"]:
            step["destinations"] = _destinations(roads, crossing["leaving"])  # farther up a ramp
    return count


@helper
def _begin(roads: Roads, guidance: Guidance, step: Any, row: int, mode: int) -> None:
    crossing = guidance.crossings[row]
    branches, leaving, signed = (
        guidance.branches[branch_rows(crossing)],
        crossing["leaving"],
        crossing["signed"],
    )
    step["first_vertex"], step["first_crossing"] = crossing["vertex"], row
    step["maneuver"], step["modifier"] = crossing["maneuver"], crossing["modifier"]
    step["exit_number"] = crossing["exit_number"]
    if crossing["entry"] != ABSENT:
        step["bearing_before"] = (branches[crossing["entry"]]["bearing_deg"] + 180) % 360
    if crossing["exit"] != ABSENT:
        step["bearing_after"] = branches[crossing["exit"]]["bearing_deg"]
    kind = roads.edges.kind[leaving]
    if kind & kinds.FERRY:
        mode = model.BY_TRAIN if kind & kinds.TRAIN else model.BY_FERRY
    step["mode"] = model.BY_PUSHING if kind & kinds.PUSHING else mode
    step["is_left_hand"] = kind & kinds.LEFT_HAND > 0
    step["name"], step["ref"] = text_on(roads, signed, NAME), text_on(roads, signed, REF)
    step["pronunciation"] = text_on(roads, signed, PRONUNCIATION)
    step["exits"] = text_on(roads, leaving, EXITS)
    step["exit_name"] = text_on(roads, leaving, EXIT_NAME)
    step["destinations"] = _destinations(roads, leaving) or _destinations(roads, signed)
    if crossing["maneuver"] == model.ROTARY:
        step["rotary_name"] = text_on(roads, leaving, NAME)


@helper
def _destinations(roads: Roads, directed_edge: int) -> int:
    return text_on(roads, directed_edge, DESTINATIONS + (directed_edge & 1))


@helper
def _tell_side(guidance: Guidance, step: Any, heading: int, lon: float, lat: float) -> None:
    bearing, gap_m = towards(guidance.line, step["first_vertex"], lon, lat)
    angle = (bearing - heading + 180) % 360 - 180
    is_beside = _SIDE_RANGE_M[0] <= gap_m <= _SIDE_RANGE_M[1] and 30 < abs(angle) < 150
    step["modifier"] = STRAIGHT + (2 if angle > 0 else -2) if is_beside else ABSENT


@helper
def _main_roads(steps: AnyArray) -> tuple[int, int]:
    """Return the names, or else the numbers, of the two longest roads, in the leg's order."""
    best = second = wide(0), wide(0), wide(0)  # length, place, text
    for place in range(len(steps)):
        text, length_cm = steps[place]["name"] or steps[place]["ref"], 1
        if text in (0, best[2], second[2]):
            continue
        for later in steps[place:]:
            length_cm += later["length_cm"] * ((later["name"] or later["ref"]) == text)
        if length_cm > best[0]:
            best, second = (length_cm, place, text), best
        elif length_cm > second[0]:
            second = length_cm, place, text
    return (second[2], best[2]) if second[1] < best[1] else (best[2], second[2])
