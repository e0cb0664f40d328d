"""All that is said and shown of one maneuver. It is worked out once, as many routes share it."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import msgspec

from arcway.languages import Language
from arcway.languages.signs import holds_number, spoken_road

from . import model

# A step's fields that its words follow from. The bearing counts for a departure alone.
FIELDS = (
    "maneuver",
    "modifier",
    "exit_number",
    "mode",
    "is_left_hand",
    "bearing_after",
    *model.TEXTS,
)
Key = tuple[int, ...]
Json = dict[str, Any]

_MOST_PHRASES = 1 << 14  # for each language of a profile, of about 1 KB each
_encode = msgspec.json.Encoder().encode


class Phrase(msgspec.Struct):
    words: dict[str, Any]  # as keywords of a `Step`
    instruction: str
    instruction_json: bytes  # this and the next are members of objects, with a comma after each
    texts_json: bytes
    road: str = ""  # for the voice
    ahead: str = ""  # a clause for the voice, before the maneuver
    now: str = ""  # and one at it
    primary: msgspec.Raw = msgspec.Raw()  # the lines of a banner
    secondary: msgspec.Raw | None = None


class PhraseBook:
    def __init__(
        self, language: Language, text: Callable[[int], str], names: Mapping[int, str]
    ) -> None:
        self.language, self._text, self._names = language, text, names
        self.phrase = functools.lru_cache(maxsize=_MOST_PHRASES)(self._make)

    def _make(
        self, key: Key, before: Key | None, after: Key | None, is_last_leg: bool, has_prompts: bool
    ) -> Phrase:
        language, words = self.language, self._words(key)
        around = (
            self._words(before) if before else words,
            words,
            self._words(after) if after else words,
        )
        instruction = language.instruction(*around)
        texts = {name: words[name] for name in model.TEXTS if words[name] or name == "name"}
        instruction_json = b'"instruction":%b,' % _encode(instruction)
        phrase = Phrase(words, instruction, instruction_json, _encode(texts)[1:-1] + b",")
        if has_prompts:
            phrase.road = spoken_road(words["name"], words["ref"])
            phrase.ahead = language.spoken(*around, is_last_leg=is_last_leg, is_ahead=True)
            phrase.now = language.spoken(*around, is_last_leg=is_last_leg, is_ahead=False)
            primary, secondary = self._lines(words, around[2], is_last_leg)
            phrase.primary = msgspec.Raw(_encode(primary))
            phrase.secondary = msgspec.Raw(_encode(secondary)) if secondary else None
        return phrase

    def _words(self, key: Key) -> dict[str, Any]:
        maneuver, modifier, exit_number, mode, is_left_hand, bearing, *texts = key
        words: dict[str, Any] = dict(zip(model.TEXTS, map(self._text, texts), strict=True))
        if name := self._names.get(texts[0]):
            words["name"], words["pronunciation"] = name, ""
        words["rotary_name"] = self._names.get(texts[-1]) or words["rotary_name"]
        words["maneuver"], words["mode"] = model.MANEUVERS[maneuver], model.MODES[mode]
        words["modifier"] = None if modifier == model.ABSENT else model.MODIFIERS[modifier]
        words["exit"], words["bearing_after"] = exit_number or None, bearing
        words["driving_side"] = "left" if is_left_hand else "right"
        return words

    def _lines(self, words: Json, after: Json, is_last_leg: bool) -> tuple[Json, Json | None]:
        """The first line names the road, or else where it leads, or else the maneuver."""
        maneuver, start = words["maneuver"], list[Json]()
        numbers, _, places = words["destinations"].rpartition(": ")
        road, goal = (
            _road(words["name"], words["ref"].split("; ")),
            _road(places, numbers.split(", ")),
        )
        if maneuver == "arrive":
            road = goal = []
        if maneuver.endswith("ramp") and not (road or goal):
            road = _road(after["name"], after["ref"].split("; "))
        if words["exits"] and maneuver in ("off ramp", "fork"):
            start = [_part("exit", self.language.exit_word), _part("exit-number", words["exits"])]
        named = start + (road or goal)
        label = named or [_part("text", self.language.label(words, is_last_leg=is_last_leg))]
        how = {"type": maneuver, "modifier": words["modifier"] or "straight"}
        how["driving_side"] = words["driving_side"]
        return _line(label, how), _line(goal, how) if road and goal else None


def _part(kind: str, text: str) -> Json:
    return {"text": text, "type": kind}


def _road(name: str, numbers: list[str]) -> list[Json]:
    """A number that the name holds already is left out."""
    parts = [_part("text", name)] if name else []
    for number in numbers:
        if number and not holds_number(name, number):
            parts += [_part("delimiter", "/"), _part("icon", number)][not parts :]
    return parts


def _line(parts: list[Json], how: Json) -> Json:
    return {"text": " ".join([part["text"] for part in parts]), "components": parts, **how}
