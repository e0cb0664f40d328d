"""Writing a leg's steps as JSON. As Python objects they would take longer than all the rest."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from msgspec import Raw

from arcway.base.arrays import F64, U8, U16
from arcway.base.compiled import brief_kernel, helper, wide
from arcway.queries.guidance.crossings import branch_rows
from arcway.queries.guidance.lanes import lane_count, lane_rows
from arcway.queries.guidance.model import ABSENT, MANEUVERS, MODES, MODIFIERS, TEXTS, Guidance
from arcway.queries.guidance.steps import Steps
from arcway.roads.kinds import CLASSES
from arcway.roads.lanes import INDICATIONS
from arcway.roads.model import UNITS_PER_WHOLE, Roads

from .fields import DECIMALS, PER_LETTER, PER_VERTEX, put_field, put_geometry, put_text
from .messages import encode_json
from .numbers import close, put, put_all, put_small

# Upper bounds on the bytes of each.
_PER_STEP, _PER_CROSSING, _PER_BRANCH, _PER_LANE = 700, 200, 10, 200
_FIRST_GUESS_BYTES = 120_000
_COMMA, _END_LIST, _END_OBJECT = b",]}"


def _table(words: Iterable[str], then: str = ",") -> U8:
    quoted = np.array([f'"{word}"{then}'.encode() for word in words])
    return quoted.view(np.uint8).reshape(len(quoted), -1)


_MANEUVERS, _MODIFIERS, _MODES, _CLASSES = map(_table, (MANEUVERS, MODIFIERS, MODES, CLASSES))
_INDICATIONS, _TEXT_KEYS = _table(INDICATIONS), _table(TEXTS, ":")
_CLASS_BITS = tuple(CLASSES.values())
_GAP = b"\0"  # which JSON never holds


def steps_json(steps: Steps, geometries: str, with_sentences: bool) -> Raw:
    """For words, the kernel leaves two gaps in each step: one in its maneuver, and one after."""
    speech, text, size = steps.speech, np.empty(0, np.uint8), _FIRST_GUESS_BYTES
    has_words = bool(with_sentences or speech.has_prompts or speech.language)
    while size > len(text):
        text = np.empty(size, np.uint8)
        size = _write(steps.guidance, steps.builder.roads, DECIMALS[geometries], has_words, text)
    if not has_words:
        return Raw(text.data[:size])
    phrases = steps.phrases()
    members = [phrase.texts_json for phrase in phrases]
    for row, (banners, prompts) in enumerate(steps.prompts(phrases) if speech.has_prompts else ()):
        if speech.banner_instructions:
            members[row] += b'"bannerInstructions":%b,' % encode_json(banners)
        if speech.voice_instructions:
            members[row] += b'"voiceInstructions":%b,' % encode_json(prompts)
    pieces = [b""] * (4 * len(phrases) + 1)
    pieces[::2], pieces[3::4] = text[:size].tobytes().split(_GAP), members
    pieces[1::4] = [phrase.instruction_json for phrase in phrases]
    return Raw(b"".join(pieces))


@brief_kernel
def _write(guidance: Guidance, roads: Roads, decimals: int, has_gaps: bool, text: U8) -> int:
    """Return the size, or the room that is needed if there is less."""
    texts, most = roads.names.texts, _most_bytes(guidance, roads)
    if most > len(text):
        return most
    size = put_all(text, wide(0), b"[")
    for step in guidance.steps:
        size = put_all(text, size, b'{"intersections":[')
        for crossing in guidance.crossings[step["first_crossing"] : step["end_crossing"]]:
            if crossing["is_shown"]:
                size = _put_crossing(text, size, guidance, roads, crossing)
        size = put_all(text, close(text, size, _END_LIST), b',"driving_side":')
        size = put_all(text, size, b'"left",' if step["is_left_hand"] else b'"right",')
        line = guidance.line[step["first_vertex"] : step["last_vertex"] + 1]
        size = put_geometry(text, put_all(text, size, b'"geometry":'), line, decimals)
        size = _put_maneuver(text, size, guidance.line, step, has_gaps)
        size, numbers = put(text, size, wide(0)) - (not has_gaps), _texts_of(step)
        for row in range(0 if has_gaps else len(numbers)):
            if numbers[row] or row == 0:
                size = put_text(text, _put_word(text, size, _TEXT_KEYS[row]), texts, numbers[row])
        size = _put_word(text, put_all(text, size, b'"mode":'), _MODES[step["mode"]])
        size = put_field(text, size, b'"weight":', step["weight"] / UNITS_PER_WHOLE, 1)
        size = put_field(text, size, b'"duration":', step["time_cs"] / UNITS_PER_WHOLE, 1)
        size = put_field(text, size, b'"distance":', step["length_cm"] / UNITS_PER_WHOLE, 1)
        size = put(text, close(text, size, _END_OBJECT), _COMMA)
    return close(text, size, _END_LIST)


@helper
def _texts_of(step: Any) -> tuple[int, ...]:
    """They come in the order of TEXTS."""
    of_exit = step["exits"], step["exit_name"], step["destinations"]
    return step["name"], step["ref"], *of_exit, step["pronunciation"], step["rotary_name"]


@helper
def _most_bytes(guidance: Guidance, roads: Roads) -> int:
    crossings = guidance.crossings[: guidance.steps[-1]["end_crossing"]]
    size = PER_VERTEX * len(guidance.line) + _PER_BRANCH * crossings[-1]["end_branch"]
    for crossing in crossings:
        size += _PER_CROSSING + _PER_LANE * lane_count(roads, crossing["lanes"])
    first_byte = roads.names.texts.first_byte
    for step in guidance.steps:
        size += _PER_STEP
        for text in _texts_of(step):
            size += PER_LETTER * wide(first_byte[text + 1] - first_byte[text])
    return size


@helper
def _put_crossing(text: U8, size: int, guidance: Guidance, roads: Roads, crossing: Any) -> int:
    size = put_all(text, size, b"{")
    if crossing["lanes"]:
        size = _put_lanes(
            text,
            size,
            roads.names.arrows[lane_rows(roads, crossing["lanes"])],
            crossing["valid_lanes"],
        )
    if crossing["exit"] != ABSENT:
        size = put_field(text, size, b'"out":', float(crossing["exit"]), 0)
    if crossing["entry"] != ABSENT:
        size = put_field(text, size, b'"in":', float(crossing["entry"]), 0)
    with_classes = start = put_all(text, size, b'"classes":[')
    for row in range(len(_CLASS_BITS)):
        if crossing["kind"] & _CLASS_BITS[row]:
            with_classes = _put_word(text, with_classes, _CLASSES[row])
    if with_classes > start:
        size = put(text, close(text, with_classes, _END_LIST), _COMMA)
    branches = guidance.branches[branch_rows(crossing)]
    size = put_all(text, size, b'"entry":[')
    for branch in branches:
        size = put_all(text, size, b"true," if branch["is_open"] else b"false,")
    size = put_all(text, close(text, size, _END_LIST), b',"bearings":[')
    for branch in branches:
        size = _put_bearing(text, size, b"", branch["bearing_deg"])
    size = put(text, close(text, size, _END_LIST), _COMMA)
    return put_all(text, _put_location(text, size, guidance.line, crossing["vertex"]), b"},")


@helper
def _put_lanes(text: U8, size: int, lanes: U16, valid: int) -> int:
    size = put_all(text, size, b'"lanes":[')
    for lane in range(len(lanes)):
        size = put_all(text, size, b'{"valid":true,' if valid >> lane & 1 else b'{"valid":false,')
        size = put_all(text, size, b'"indications":[')
        for bit in range(len(_INDICATIONS)):
            if lanes[lane] >> bit & 1:
                size = _put_word(text, size, _INDICATIONS[bit])
        size = put_all(text, close(text, size, _END_LIST), b"},")
    return put(text, close(text, size, _END_LIST), _COMMA)


@helper
def _put_maneuver(text: U8, size: int, line: F64, step: Any, has_gap: bool) -> int:
    size = put_all(text, size, b',"maneuver":{')
    size = put(text, size, wide(0)) - (not has_gap)
    if step["exit_number"]:
        size = put_field(text, size, b'"exit":', float(step["exit_number"]), 0)
    size = _put_bearing(text, size, b'"bearing_after":', step["bearing_after"])
    size = _put_bearing(text, size, b'"bearing_before":', step["bearing_before"])
    if step["modifier"] != ABSENT:
        size = _put_word(text, put_all(text, size, b'"modifier":'), _MODIFIERS[step["modifier"]])
    size = _put_word(text, put_all(text, size, b'"type":'), _MANEUVERS[step["maneuver"]])
    return put_all(text, _put_location(text, size, line, step["first_vertex"]), b"},")


@helper
def _put_location(text: U8, size: int, line: F64, vertex: int) -> int:
    size = put_field(text, size, b'"location":[', line[vertex, 0], 6)
    return close(text, put_field(text, size, b"", line[vertex, 1], 6), _END_LIST)


@helper
def _put_bearing(text: U8, size: int, key: bytes, degrees: int) -> int:
    return put(text, put_small(text, put_all(text, size, key), degrees), _COMMA)


@helper
def _put_word(text: U8, size: int, padded: U8) -> int:
    for letter in padded:
        text[size] = letter
        size += letter != 0
    return size
