"""Banners and voice prompts, in the form of Mapbox's Directions API.

Those of a step describe the maneuver at its end, and their distances count back from there.
"""

import functools
import html
import re
from typing import NamedTuple

import msgspec

from arcway.languages import Language
from arcway.roads.lanes import INDICATIONS

from . import model
from .phrases import Phrase


class Banner(msgspec.Struct, rename="camel", omit_defaults=True):
    distance_along_geometry: float
    primary: msgspec.Raw
    secondary: msgspec.Raw | None = None
    sub: msgspec.Raw | None = None


class Prompt(msgspec.Struct, rename="camel"):
    distance_along_geometry: float
    announcement: str
    ssml_announcement: str


class Stage(msgspec.Struct):
    """A step, as prompts see it."""

    phrase: Phrase
    maneuver: int
    mode: int
    length_m: float  # as the answer rounds it
    time_s: float
    primary: msgspec.Raw  # the phrase's, or for a roundabout with its angle
    lanes: msgspec.Raw | None  # at its maneuver


class _Timing(NamedTuple):
    """How long before a maneuver it is called, and announced."""

    call_s: float
    least_call_m: float
    announce_s: float


_BY_CAR, _BY_BIKE, _ON_FOOT = _Timing(6, 40, 25), _Timing(6, 20, 30), _Timing(10, 15, 45)
_TIMINGS = _BY_CAR, _BY_BIKE, _ON_FOOT, _ON_FOOT, _BY_CAR, _BY_CAR  # of each of the MODES
_SLOWEST_M_PER_S, _HIGHWAY_M_PER_S = (8, 3, 1, 1, 8, 8), 21
_THEN_WITHIN = 2.5  # calls' distances
# Distances that are easy to say, in metres; and those of an early word on a fast road.
_ROUND_M = (50, 100, 150, 200, 300, 400, 500, 600, 800, 1000), (61, 91, 152, 244, 402, 805)
_EARLY_M = 2000.0, 1609.0
_LEAVING_RING = model.EXIT_ROUNDABOUT, model.EXIT_ROTARY
_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


class Prompter:
    def __init__(self, language: Language, is_imperial: bool) -> None:
        self._language, self._is_imperial = language, is_imperial
        self._in_words = functools.lru_cache(maxsize=4096)(
            lambda metres: language.distance(metres, is_imperial)
        )

    def tell(
        self, stages: list[Stage], with_banners: bool, with_voice: bool
    ) -> list[tuple[list[Banner], list[Prompt]]]:
        told: list[tuple[list[Banner], list[Prompt]]] = []
        for stage, coming, following in zip(stages, stages[1:], [*stages[2:], None], strict=False):
            call_m, announce_m, speed = self._distances(stage)
            if following and (
                coming.length_m > _THEN_WITHIN * call_m or following.maneuver in _LEAVING_RING
            ):
                following = None
            banners = _banners(stage, coming, following, announce_m) if with_banners else []
            distances = call_m, announce_m, _EARLY_M[self._is_imperial] * (speed > _HIGHWAY_M_PER_S)
            prompts = self._prompts(stage, coming, following, distances) if with_voice else []
            told.append((banners, prompts))
        return [*told, ([], [])]

    def _distances(self, stage: Stage) -> tuple[float, float, float]:
        """A jam may clear, so no speed counts as very low."""
        call_s, least_call_m, announce_s = _TIMINGS[stage.mode]
        speed = max(stage.length_m / (stage.time_s or 1), _SLOWEST_M_PER_S[stage.mode])
        for announce_m in _ROUND_M[self._is_imperial]:
            if announce_m >= announce_s * speed:
                break
        return float(max(int(call_s * speed), least_call_m)), float(announce_m), speed

    def _prompts(
        self, stage: Stage, coming: Stage, following: Stage | None, distances: tuple[float, ...]
    ) -> list[Prompt]:
        language, length_m, (call_m, *earlier_m) = self._language, stage.length_m, distances
        if coming.maneuver == model.ARRIVE:  # which is told as done
            call_m /= 2
        said = [
            (at_m, language.ahead(self._in_words(at_m), coming.phrase.ahead))
            for at_m in reversed(earlier_m)
            if 0 < at_m < length_m / 1.6
        ]
        if said and stage.maneuver != model.DEPART and length_m > 2.5 * said[0][0]:
            opening = language.carry_on(stage.phrase.road, self._in_words(round(length_m, -1)))
            said.insert(0, (length_m, opening))
        elif not said and length_m > _THEN_WITHIN * call_m:
            opening = language.ahead(self._in_words(round(length_m, -1)), coming.phrase.ahead)
            said.append((length_m, opening))
        call = coming.phrase.now
        if following:
            call = language.then(call, following.phrase.ahead)
        said.append((min(call_m, length_m), call))
        if stage.maneuver == model.DEPART:
            if said[0][0] < length_m and length_m > _THEN_WITHIN * call_m:
                said.insert(0, (length_m, stage.phrase.now))
            else:
                first = said[0][1] if len(said) > 1 else coming.phrase.ahead
                said[0] = length_m, language.then(stage.phrase.now, first)
        return [_prompt(at_m, language.sentence(clause)) for at_m, clause in said]


def _prompt(at_m: float, text: str) -> Prompt:
    spoken = text if text.isprintable() else _NOT_IN_XML.sub(" ", text)
    return Prompt(at_m, text, f"<speak>{html.escape(spoken, quote=False)}</speak>")


def _banners(stage: Stage, coming: Stage, following: Stage | None, near_m: float) -> list[Banner]:
    """Lanes, or else the maneuver that follows closely, show once the maneuver is near."""
    secondary, sub = coming.phrase.secondary, coming.lanes or (following and following.primary)
    if not sub or stage.length_m <= 2 * near_m:
        return [Banner(stage.length_m, coming.primary, secondary, sub or None)]
    return [
        Banner(stage.length_m, coming.primary, secondary),
        Banner(near_m, coming.primary, secondary, sub),
    ]


@functools.lru_cache(maxsize=1024)
def lane_line(arrows: tuple[int, ...], valid_lanes: int, modifier: int) -> msgspec.Raw:
    """A valid lane's active arrow is the one nearest to the maneuver's direction."""
    parts = []
    for lane, bits in enumerate(arrows):
        ways = [bit for bit in range(model.U_TURN + 1) if bits >> bit & 1] or [model.STRAIGHT]
        part = {"text": "", "type": "lane", "directions": [INDICATIONS[way] for way in ways]}
        active = {"active": bool(valid_lanes >> lane & 1)}
        nearest = min(
            ways, key=lambda way: abs(way - modifier) + 9 * (way == model.U_TURN != modifier)
        )
        parts.append(
            part | active | ({"active_direction": INDICATIONS[nearest]} if active["active"] else {})
        )
    return msgspec.Raw(msgspec.json.encode({"text": "", "components": parts}))
