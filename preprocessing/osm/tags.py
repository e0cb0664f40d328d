"""What the tags of a way, a node or a restriction mean to one profile."""

import enum
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..profile import Profile, TagList
from .values import parse_duration, parse_speed_limit, split_list

Tags = Mapping[str, str]

_DIRECTIONS = ("forward", "backward")
_ONEWAY_OPENS = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0", "alternating"], (True, True)),
    "reversible": (False, False),  # its direction changes with the hour, which we do not know
}


class Access(enum.IntEnum):
    CLOSED = 0
    RESTRICTED = 1
    OPEN = 2


class WayRule(NamedTuple):
    """Pairs are (forward, backward)."""

    access: tuple[Access, Access]
    speed_kmh: tuple[float, float]
    reluctance: float
    duration_s: float  # of the whole way, if its tags give one in place of a speed; or 0


class NodeRule(NamedTuple):
    access: Access
    signal: tuple[bool, bool]  # for traffic along the way, and against it


PLAIN_NODE = NodeRule(Access.OPEN, (False, False))


class TagReader:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._access_of = {
            **dict.fromkeys(profile.access.open, Access.OPEN),
            **dict.fromkeys(profile.access.restricted, Access.RESTRICTED),
            **dict.fromkeys(profile.access.closed, Access.CLOSED),
        }
        self._oneway_keys = self._per_vehicle("oneway")
        self._restriction_keys = self._per_vehicle("restriction")
        self._vehicle_keys = [_directed(profile.vehicle, side) for side in _DIRECTIONS]
        self._general_keys = [_directed(["access"], side) for side in _DIRECTIONS]
        self._limit_keys = [_directed(self._per_vehicle("maxspeed"), side) for side in _DIRECTIONS]
        self.way_keys = frozenset(
            ["highway", "route", "area", "duration", "foot", "bicycle"]
        ).union(
            self._oneway_keys,
            *self._vehicle_keys,
            *self._general_keys,
            *self._limit_keys,
            profile.access.closed_by,
            profile.speed.caps,
            profile.reluctance,
            profile.implied_oneway,
        )
        """All the keys that `way` looks at."""

    def way(self, tags: Tags) -> WayRule | str:
        """Return how the way is travelled, or the reason why it is not."""
        profile = self._profile
        ferry_speed = profile.ferries.get(tags.get("route", ""))
        highway = tags.get("highway", "")
        speed = ferry_speed or profile.speed.highway.get(highway)
        # A ferry that names its passengers carries no one else.
        needs_tag = speed is None or (ferry_speed is not None and _names_passengers(tags))
        speed = speed or profile.speed.highway_if_tagged.get(highway)
        if speed is None:
            return "not a road for this profile"
        if tags.get("area") == "yes":
            return "an area, not a line"
        needs_tag = needs_tag or _has_any(tags, profile.access.closed_by)
        access = [self._way_access(tags, side, needs_tag) for side in (0, 1)]
        if not any(access):
            return "closed to this profile"
        opens = self._open_directions(tags)
        forward, backward = (a if o else Access.CLOSED for a, o in zip(access, opens, strict=True))
        if not (forward or backward):
            return "no fixed direction of travel"
        reluctance = max(_values_for(tags, profile.reluctance), default=1.0)
        if ferry_speed is not None:
            duration = parse_duration(tags.get("duration", "")) or 0.0
            return WayRule((forward, backward), (speed, speed), reluctance, duration)
        speeds = self._speed(tags, 0, speed), self._speed(tags, 1, speed)
        return WayRule((forward, backward), speeds, reluctance, 0.0)

    def node(self, tags: Tags) -> NodeRule:
        access: Access | None = Access.OPEN
        if "barrier" in tags:
            access = self._stated_access(tags, [*self._profile.vehicle, "access"])
        if access is None:
            rules = self._profile.barriers
            passable = tags["barrier"] in rules.passable or _has_any(tags, rules.passable_by)
            access = Access.OPEN if passable else Access.CLOSED
        signal = tags.get("highway") == "traffic_signals"
        faces = tags.get("traffic_signals:direction")
        return NodeRule(access, (signal and faces != "backward", signal and faces != "forward"))

    def restriction(self, tags: Tags) -> str | None:
        """Return the restriction's kind, such as no_left_turn, if it binds this vehicle."""
        vehicle = self._profile.vehicle
        _, _, only_for = tags.get("type", "").partition(":")
        if only_for and only_for not in vehicle:
            return None
        if set(split_list(tags.get("except", ""))) & set(vehicle):
            return None
        return next((tags[key] for key in self._restriction_keys if key in tags), None)

    def _per_vehicle(self, key: str) -> list[str]:
        return [*(f"{key}:{mode}" for mode in self._profile.vehicle), key]

    def _way_access(self, tags: Tags, side: int, needs_tag: bool) -> Access:
        access = self._stated_access(tags, self._vehicle_keys[side])
        if access is None and needs_tag:
            return Access.CLOSED
        if access is None:
            access = self._stated_access(tags, self._general_keys[side])
        return Access.OPEN if access is None else access

    def _stated_access(self, tags: Tags, keys: Iterable[str]) -> Access | None:
        """Take the first key with a known value. A list grants what any of its items grants."""
        for key in keys:
            if key in tags:
                known = [self._access_of[v] for v in split_list(tags[key]) if v in self._access_of]
                if known:
                    return max(known)
        return None

    def _open_directions(self, tags: Tags) -> tuple[bool, bool]:
        for key in self._oneway_keys:
            if (value := tags.get(key, "").lower()) in _ONEWAY_OPENS:
                return _ONEWAY_OPENS[value]
        return True, not _has_any(tags, self._profile.implied_oneway)

    def _speed(self, tags: Tags, side: int, class_speed: float) -> float:
        rules = self._profile.speed
        stated = (tags[key] for key in self._limit_keys[side] if key in tags)
        limit = next(filter(None, (parse_speed_limit(v, rules.named_limits) for v in stated)), None)
        speed = limit * rules.maxspeed_share if limit else class_speed
        return min(speed, rules.top, *_values_for(tags, rules.caps))


def _directed(keys: Iterable[str], direction: str) -> list[str]:
    return [variant for key in keys for variant in (f"{key}:{direction}", key)]


def _has_any(tags: Tags, listed: TagList) -> bool:
    return any(tags.get(key) in values for key, values in listed.items())


def _values_for(tags: Tags, tables: Mapping[str, Mapping[str, float]]) -> list[float]:
    return [table[tags[key]] for key, table in tables.items() if tags.get(key) in table]


def _names_passengers(tags: Tags) -> bool:
    return any(tags.get(key) in ("yes", "designated") for key in ("foot", "bicycle"))
