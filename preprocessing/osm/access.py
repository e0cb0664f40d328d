"""Whether a vehicle may use a way or pass a node: its access tags and its size limits."""

import enum
import math
from collections.abc import Iterable, Mapping

from arcway.roads.tags.values import Tags, parse_length_m, parse_weight_t, split_list

from ..profile import Profile

_DIRECTIONS = "forward", "backward"
# The keys that limit each of a vehicle's measures.
SIZE_KEYS = {
    "height": ("maxheight", "maxheight:physical"),
    "width": ("maxwidth", "maxwidth:physical", "width", "est_width"),
    "length": ("maxlength",),
    "weight": ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating"),
    "axle_load": ("maxaxleload",),
}
OPENING_HOURS, SHUT = "opening_hours", "closed"
# A load that is only known to be dangerous has to obey the signs for each class.
HAZMAT_KEYS = "hazmat", *(f"hazmat:{load}" for load in ("water", "explosive", *"ABCDE"))


class Access(enum.IntEnum):
    CLOSED = 0
    RESTRICTED = 1
    DESTINATION = 2  # restricted too, but less so
    OPEN = 3


def directed(keys: Iterable[str]) -> list[list[str]]:
    """Return the keys to try in turn along a way, and those against it."""
    return [[variant for key in keys for variant in (f"{key}:{side}", key)] for side in _DIRECTIONS]


def is_shut(tags: Tags) -> bool:
    return tags.get(OPENING_HOURS) in (SHUT, "off")


def per_vehicle(key: str, profile: Profile) -> list[str]:
    return [*(f"{key}:{mode}" for mode in profile.vehicle), key]


def parse_size(measure: str, text: str) -> float | None:
    return parse_weight_t(text) if measure in ("weight", "axle_load") else parse_length_m(text)


class AccessReader:
    def __init__(self, profile: Profile, size: Mapping[str, float]) -> None:
        rules = profile.access
        self.access_of = {
            **dict.fromkeys(rules.closed, Access.CLOSED),
            **dict.fromkeys([*rules.open, *profile.vehicle], Access.OPEN),
            **dict.fromkeys(rules.restricted, Access.RESTRICTED),
            **dict.fromkeys(set(rules.restricted) & set(rules.destination), Access.DESTINATION),
            **dict.fromkeys(set(rules.closed) - set(profile.vehicle), Access.CLOSED),
        }
        self.size, is_motor = size, profile.mode == "car"
        self._hazmat_keys = [directed([key]) for key in HAZMAT_KEYS if is_motor]
        self._limit_keys = [
            (measure, key, directed(per_vehicle(key, profile)))
            for measure in (SIZE_KEYS if is_motor else size)
            for key in SIZE_KEYS[measure]
        ]
        self.size_keys = {
            variant
            for _, key, sides in self._limit_keys
            for variant in (f"{key}:destination", *sides[0], *sides[1])
        }.union(*(keys for sides in self._hazmat_keys for keys in sides))

    def stated(self, tags: Tags, keys: Iterable[str]) -> Access | None:
        """Take the first key with a known value. A list grants what any of its items grants."""
        for key in keys:
            if key in tags:
                items = split_list(tags[key].lower())
                if known := [self.access_of[item] for item in items if item in self.access_of]:
                    return max(known)
        return None

    def by_size(self, tags: Tags, side: int) -> Access:
        access = Access.OPEN
        if self.size_keys.isdisjoint(tags):
            return access
        for measure, key, sides in self._limit_keys:
            text = next((tags[variant] for variant in sides[side] if variant in tags), None)
            is_outdone = key == "est_width" and "width" in tags
            if text and not is_outdone and self._exceeds(measure, text):
                is_exempt = not self._exceeds(measure, tags.get(f"{key}:destination", text))
                access = min(access, Access.DESTINATION if is_exempt else Access.CLOSED)
        for sides in self._hazmat_keys if self.size.get("hazmat") else ():
            stated = self.stated(tags, sides[side])
            access = access if stated is None else min(access, stated)
        return access

    def _exceeds(self, measure: str, limit: str) -> bool:
        return self.size.get(measure, 0) > (parse_size(measure, limit) or math.inf)
