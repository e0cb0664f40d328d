"""The arrows that are painted on a way's lanes."""

import re

from arcway.roads.lanes import INDICATIONS
from arcway.roads.tags.values import Tags, split_list

Lanes = tuple[int, ...]  # from left to right, each with a bit for each of its INDICATIONS

_WORDS = {"through": "straight", "reverse": "uturn", "": "none"}
_WORDS |= {"merge_to_left": "none", "merge_to_right": "none"}
_ACCESS_KEYS = "motorcar", "motor_vehicle", "vehicle", "access"
_NOT_FOR_CARS = {"no", "psv", "bus", "taxi", "agricultural", "emergency"}


def arrows_of(lane: str) -> int | None:
    """Return None if a value makes no sense."""
    words = [_WORDS.get(word, re.sub("[_-]", " ", word)) for word in split_list(lane.lower())]
    if not set(words) <= set(INDICATIONS):
        return None
    return sum(1 << INDICATIONS.index(word) for word in set(words))


def lanes_of(tags: Tags, direction: str, is_ahead: bool) -> Lanes:
    """`is_ahead` says whether tags with no direction in their key speak of this one."""

    def value(key: str) -> str:
        return tags.get(f"{key}:{direction}") or (tags.get(key, "") if is_ahead else "")

    lanes = (value("turn:lanes") or value("turn")).split("|")
    if lanes == [""]:
        return ()
    count = tags.get(f"lanes:{direction}") or ("oneway" in tags and value("lanes")) or ""
    if not value("turn:lanes") and len(lanes) == 1 and count in ("2", "3", "4"):
        lanes *= int(count)
    access = next(filter(None, (value(f"{key}:lanes") for key in _ACCESS_KEYS)), "").split("|")
    if len(access) == len(lanes):
        lanes = [
            lane
            for lane, allowed in zip(lanes, access, strict=True)
            if allowed not in _NOT_FOR_CARS
        ]
    arrows = [arrows_of(lane) for lane in lanes]
    return () if None in arrows else tuple(arrow or 0 for arrow in arrows)
