"""What a request asks of its steps' words."""

from typing import Any, Literal, TypedDict

import msgspec

from arcway.base.errors import InvalidOptionsError
from arcway.languages import find_language

_UNITS = None, "metric", "imperial"


class SpeechOptions(TypedDict, total=False):
    """For the steps of routes, trips and matches. docs/navigation.md explains them."""

    language: str | None  # such as "de". Street names follow it where the map has them.
    roundabout_exits: bool  # False makes a roundabout one step
    banner_instructions: bool
    voice_instructions: bool
    voice_units: Literal["metric", "imperial"] | None  # by default the country's


class Speech(msgspec.Struct, frozen=True):
    language: str | None = None
    roundabout_exits: bool = True
    banner_instructions: bool = False
    voice_instructions: bool = False
    voice_units: str | None = None

    @property
    def has_prompts(self) -> bool:
        return self.banner_instructions or self.voice_instructions


USUAL_SPEECH = Speech()


def take_speech(options: Any, has_steps: bool) -> Speech:
    """Read the options that bear on words, and take them out of the dictionary."""
    if not options or options.keys().isdisjoint(Speech.__struct_fields__):
        return USUAL_SPEECH
    speech = Speech(**{n: options.pop(n) for n in Speech.__struct_fields__ if n in options})
    if speech.voice_units not in _UNITS:
        raise InvalidOptionsError(
            f"voice_units is {speech.voice_units!r}. Give metric or imperial."
        )
    if speech.has_prompts and not has_steps:
        raise InvalidOptionsError("Banners and voice prompts belong to steps. Add steps=true.")
    if speech.language is None:
        return speech
    return msgspec.structs.replace(speech, language=find_language(str(speech.language)).tag)
