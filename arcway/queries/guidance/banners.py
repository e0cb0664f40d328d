"""Writing one banner as JSON. Its lines come without their last brace."""

from typing import Any

from arcway.base.arrays import U8
from arcway.base.compiled import helper, wide
from arcway.base.json_text import close, put_all, put_small, put_word, word_table
from arcway.roads.kinds import ROUNDABOUT
from arcway.roads.lanes import INDICATIONS, NO_ARROW
from arcway.roads.model import Roads

from . import model
from .lanes import lane_rows
from .model import ABSENT, STRAIGHT, U_TURN, Guidance

PER_LANE = 250  # bytes at most
_INDICATIONS = word_table(INDICATIONS)
_END_LIST, _END_OBJECT = b"]}"


@helper
def put_banner(
    text: U8,
    size: int,
    roads: Roads,
    guidance: Guidance,
    row: int,
    lines: tuple[U8, U8],
    then: U8,
    has_sub: bool,
) -> int:
    """Complete the banner for the maneuver of a step. `then` is the line of the one after it."""
    step = guidance.steps[row]
    size = _put_line(text, put_all(text, size, b',"primary":'), guidance, step, lines[0])
    if len(lines[1]):
        size = _put_line(text, put_all(text, size, b',"secondary":'), guidance, step, lines[1])
    if has_sub:
        size, crossing = put_all(text, size, b',"sub":'), guidance.crossings[step["first_crossing"]]
        if crossing["lanes"]:
            size = _put_lanes(text, size, roads, crossing, step["modifier"])
        else:
            size = _put_line(text, size, guidance, guidance.steps[row + 1], then)
    return put_all(text, size, b"},")


@helper
def _put_line(text: U8, size: int, guidance: Guidance, step: Any, line: U8) -> int:
    """At a roundabout, add how far round the route goes. Straight on is 180 degrees."""
    size = put_all(text, size, line)
    if step["maneuver"] in model.ONTO_RING:
        for crossing in guidance.crossings[step["first_crossing"] : step["end_crossing"] + 1]:
            if not crossing["kind"] & ROUNDABOUT and crossing["exit"] != ABSENT:
                bearing = guidance.branches[crossing["first_branch"] + crossing["exit"]][
                    "bearing_deg"
                ]
                turn = (bearing - step["bearing_before"]) * (1 if step["is_left_hand"] else -1)
                size = put_small(text, put_all(text, size, b',"degrees":'), (180 + turn) % 360)
                break
    return put_all(text, size, b"}")


@helper
def _put_lanes(text: U8, size: int, roads: Roads, crossing: Any, modifier: int) -> int:
    """A valid lane's active arrow is the one nearest to the maneuver's direction."""
    size = put_all(text, size, b'{"text":"","components":[')
    lanes = roads.names.arrows[lane_rows(roads, crossing["lanes"])]
    for lane in range(len(lanes)):
        arrows, nearest, least = lanes[lane] & NO_ARROW - 1 or 1 << STRAIGHT, 0, 99
        size = put_all(text, size, b'{"text":"","type":"lane","directions":[')
        for way in range(U_TURN + 1):
            if arrows >> way & 1:
                size = put_word(text, size, _INDICATIONS[way])
                off = 9 if (way == U_TURN) != (modifier == U_TURN) else abs(way - modifier)
                nearest, least = (way, off) if off < least else (nearest, least)
        size = close(text, size, _END_LIST)
        if crossing["valid_lanes"] >> lane & 1:
            size = put_all(text, size, b',"active":true,"active_direction":')
            size = put_word(text, size, _INDICATIONS[nearest])
        else:
            size = put_all(text, size, b',"active":false')
        size = put_all(text, close(text, size, _END_OBJECT), b",")
    return put_all(text, close(text, size, wide(_END_LIST)), b"}")
