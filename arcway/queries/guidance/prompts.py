"""Banners and voice prompts, in the form of Mapbox's Directions API.

Those of a step describe the maneuver at its end, and their distances count back from there.
A kernel writes them as JSON, from pieces that Python has worded and escaped. The library reads it.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import I64, U8, AnyArray, frozen
from arcway.base.compiled import brief_kernel, helper, packed, wide
from arcway.base.json_text import close, put, put_all, put_number
from arcway.languages import Language
from arcway.roads.model import Roads

from . import model
from .banners import PER_LANE, put_banner
from .lanes import lane_count
from .model import Guidance
from .phrases import AHEAD, LENGTH, NOW, PIECES, PRIMARY, ROAD, SECONDARY, Phrase, as_piece
from .voice import FIRST, SECOND, put_filled, put_prompt

GAP = b"\0"  # ends each piece, and each step's members. JSON never holds it.

# For each of the MODES: the seconds before a maneuver at which it is called, the least metres for
# that, the seconds at which it is announced, and the least speed, since a jam may clear.
_BY_CAR, _BY_BIKE, _ON_FOOT = (6, 40, 25, 8), (6, 20, 30, 3), (10, 15, 45, 1)
_TIMINGS = _BY_CAR, _BY_BIKE, _ON_FOOT, _ON_FOOT, _BY_CAR, _BY_CAR
_FAST_M_PER_S = 21
_THEN_WITHIN = 2.5  # calls' distances
_ROOM = 1.6  # an announcement needs a step that is this many times as long as its distance
# Distances that are easy to say, in metres. The last is for an early word on a fast road.
_METRIC_M = 50, 100, 150, 200, 300, 400, 500, 600, 800, 1000, 2000
_IMPERIAL_M = 61, 91, 152, 244, 402, 805, 1609
# The pieces before the steps': templates, and then each of those distances in words.
_IN, _CARRY_ON, _CARRY_ON_ROAD, _THEN, _DISTANCES = range(5)
_END_LIST = ord("]")


@packed
class _Wording(NamedTuple):
    round_m: I64
    step_bytes: int  # the most that templates and punctuation add to a step


class _Script(NamedTuple):
    """All pieces of text for one leg."""

    text: U8  # with room for two clauses after them
    size: int
    first: I64  # of each piece
    first_of_steps: int


class Prompter:
    def __init__(self, language: Language, is_imperial: bool) -> None:
        round_m, one, other = _IMPERIAL_M if is_imperial else _METRIC_M, chr(FIRST), chr(SECOND)
        templates = [language.ahead(one, other), language.carry_on("", other)]
        templates += language.carry_on(one, other), language.then(one, other)
        self._in_words = functools.lru_cache(maxsize=4096)(
            lambda metres: as_piece(language.distance(metres, is_imperial)) + GAP
        )
        escaped = (as_piece(text, slots=one + other) + GAP for text in templates)
        pieces = [*escaped, *map(self._in_words, round_m)]
        self._shared, self._count = b"".join(pieces), len(pieces)
        self._wording = _Wording(frozen(np.array(round_m)), 72 * max(map(len, pieces)) + 1000)

    def tell(
        self, roads: Roads, guidance: Guidance, phrases: list[Phrase], kinds: tuple[bool, bool]
    ) -> list[bytes]:
        """Return each step's members, with a comma after each. `kinds`: banners, and voice."""
        pieces, in_words = [self._shared], self._in_words
        for phrase, length_cm in zip(phrases, guidance.steps["length_cm"].tolist(), strict=True):
            pieces += phrase.pieces, in_words((length_cm + 500) // 1000 * 10)
        words = b"".join(pieces)
        first = np.empty(self._count + PIECES * len(phrases) + 1, np.int64)
        script = _Script(
            np.frombuffer(bytearray(words) * 3, np.uint8), len(words), first, self._count
        )
        text, size = (
            np.empty(0, np.uint8),
            24 * len(words) + 2 * self._wording.step_bytes * len(phrases),
        )
        while size > len(text):
            text = np.empty(size, np.uint8)
            size = _write(self._wording, roads, guidance, script, kinds, text)
        return text[: size - 1].tobytes().split(GAP)


@brief_kernel
def _write(
    wording: _Wording,
    roads: Roads,
    guidance: Guidance,
    script: _Script,
    kinds: tuple[bool, bool],
    text: U8,
) -> int:
    """Return the size, or the room that is needed if there is less."""
    steps, most = guidance.steps, 24 * script.size  # six bytes for a letter, in four prompts
    for step in steps:
        lanes = guidance.crossings[step["first_crossing"]]["lanes"]
        most += wording.step_bytes + PER_LANE * lane_count(roads, lanes)
    if most > len(text):
        return most
    count, script.first[0] = 1, 0
    for place in range(script.size):
        if script.text[place] == 0:
            script.first[count], count = place + 1, count + 1
    size = wide(0)
    for row in range(len(steps)):
        timing, is_last = _timing_of(wording, steps, row), row == len(steps) - 1
        if kinds[0]:
            size = put_all(text, size, b'"bannerInstructions":[')
            if not is_last:
                size = _put_banners(text, size, roads, guidance, script, row, timing)
            size = put_all(text, close(text, size, _END_LIST), b",")
        if kinds[1]:
            size = put_all(text, size, b'"voiceInstructions":[')
            if not is_last:
                size = _put_prompts(text, size, wording, steps, script, row, timing)
            size = put_all(text, close(text, size, _END_LIST), b",")
        size = put(text, size, wide(0))
    return size


class _Timing(NamedTuple):
    length_m: float  # as the answer rounds it
    call_m: float
    announcement: int  # a place in `round_m`
    announce_m: float
    is_fast: bool
    has_then: bool  # whether a second maneuver follows closely


@helper
def _timing_of(wording: _Wording, steps: AnyArray, row: int) -> _Timing:
    step, round_m = steps[row], wording.round_m
    call_s, least_call_m, announce_s, least_speed = _TIMINGS[step["mode"]]
    speed = max(step["length_cm"] / max(step["time_cs"], 100), least_speed)
    call_m, place = float(max(wide(call_s * speed), least_call_m)), wide(0)
    while place < len(round_m) - 2 and round_m[place] < announce_s * speed:
        place += 1
    has_then = row + 2 < len(steps) and steps[row + 1]["length_cm"] <= 100 * _THEN_WITHIN * call_m
    if has_then:  # an entry into a roundabout has told its exit
        has_then = steps[row + 2]["maneuver"] not in model.OFF_RING
    length_m = (step["length_cm"] + 5) // 10 / 10
    return _Timing(length_m, call_m, place, float(round_m[place]), speed > _FAST_M_PER_S, has_then)


@helper
def _piece(script: _Script, number: int) -> slice:
    return slice(script.first[number], script.first[number + 1] - 1)


@helper
def _of_step(script: _Script, row: int, piece: int) -> slice:
    return _piece(script, script.first_of_steps + PIECES * row + piece)


@helper
def _put_banners(
    text: U8, size: int, roads: Roads, guidance: Guidance, script: _Script, row: int, timing: Any
) -> int:
    """Lanes, or else the maneuver that follows closely, show once the maneuver is near."""
    has_lanes = guidance.crossings[guidance.steps[row + 1]["first_crossing"]]["lanes"] != 0
    has_sub = has_lanes or timing.has_then
    is_split = has_sub and timing.length_m > 2 * timing.announce_m
    primary = script.text[_of_step(script, row + 1, wide(PRIMARY))]
    lines = primary, script.text[_of_step(script, row + 1, wide(SECONDARY))]
    then = script.text[_of_step(script, row + 1 + timing.has_then, wide(PRIMARY))]
    for place in range(1 + is_split):
        at_m = timing.announce_m if place else timing.length_m
        size = put_number(text, put_all(text, size, b'{"distanceAlongGeometry":'), at_m, wide(1))
        size = put_banner(
            text, size, roads, guidance, row + 1, lines, then, has_sub and place == is_split
        )
    return size


@helper
def _put_prompts(
    text: U8, size: int, wording: _Wording, steps: AnyArray, script: _Script, row: int, timing: Any
) -> int:
    length_m, early = timing.length_m, len(wording.round_m) - 1
    is_arrival = steps[row + 1]["maneuver"] == model.ARRIVE  # which is told as done, and so later
    call_m, first_m = timing.call_m / (1 + is_arrival), 0.0
    for place in (timing.announcement, early):
        if _ROOM * wording.round_m[place] < length_m and (place != early or timing.is_fast):
            first_m = float(wording.round_m[place])
    has_room = length_m > _THEN_WITHIN * call_m
    opening = script.text[_opening(script, row, length_m, first_m, has_room)]
    if len(opening):
        size = put_prompt(text, size, length_m, opening)
    for place in (early, timing.announcement):
        if wording.round_m[place] <= first_m:
            ahead = _of_step(script, row + 1, wide(AHEAD))
            clause = _filled(script, wide(_IN), _piece(script, _DISTANCES + place), ahead)
            size = put_prompt(text, size, float(wording.round_m[place]), script.text[clause])
    if row == 0 and not (has_room or first_m):  # the opening has said it all
        return size
    clause = _of_step(script, row + 1, wide(NOW))
    if timing.has_then:
        clause = _filled(script, wide(_THEN), clause, _of_step(script, row + 2, wide(AHEAD)))
    return put_prompt(text, size, min(call_m, length_m), script.text[clause])


@helper
def _opening(script: _Script, row: int, length_m: float, first_m: float, has_room: bool) -> slice:
    """Return what is said as a step begins. `first_m` is where its first announcement is, or 0."""
    how_far, coming = _of_step(script, row, wide(LENGTH)), _of_step(script, row + 1, wide(AHEAD))
    if has_room and not first_m:
        coming = _filled(script, wide(_IN), how_far, coming)
    if row == 0:
        setting_off = _of_step(script, row, wide(NOW))
        return setting_off if first_m else _filled(script, wide(_THEN), setting_off, coming)
    if 0 < _THEN_WITHIN * first_m < length_m:
        road = _of_step(script, row, wide(ROAD))
        return _filled(script, _CARRY_ON + (road.stop > road.start), road, how_far)
    return coming if has_room and not first_m else slice(wide(0), wide(0))


@helper
def _filled(script: _Script, template: int, first: slice, second: slice) -> slice:
    """Write a clause after the pieces, and after any other clause that it holds."""
    text, start = script.text, max(script.size, second.stop)
    return slice(
        start, put_filled(text, start, text[_piece(script, template)], text[first], text[second])
    )
