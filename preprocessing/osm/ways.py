"""What the tags of a way mean to one profile: who may go which way, and how fast."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from arcway.roads.tags.values import (
    Tags,
    parse_duration,
    parse_incline_percent,
    parse_length_m,
    parse_speed_limit,
)

from ..profile import Profile
from .access import OPENING_HOURS, Access, AccessReader, directed, is_shut, per_vehicle
from .selectors import any_selects, first_keys, has_any, keys_of, selected_values
from .signs import KIND_KEYS, kind_of
from .tolls import TollReader

ADDED_FOR = "arcway:added_for"  # the modes for which a way round a square or across it was made
GIVEN_SPEED = "arcway:speed:{mode}"  # km/h from a layer of lines, which no profile caps. 0 closes.

ONEWAY_OPENS = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0"], (True, True)),
    "reversible": (False, False),  # its direction changes with the hour
}
_ZONE_KEYS = "zone:maxspeed", "maxspeed:type", "source:maxspeed", "maxspeed:source", "zone:traffic"
_ADVICE_KEYS = "maxspeed:advisory", "maxspeed:practical"
_NO_SPEED = "closed by a speed of 0"
_WALKING_KEYS = directed(["foot", "access"])
_FOR_PASSENGERS = "footway", "path", "pedestrian", "cycleway", "passenger"
_OF_A_SINGLE_TRACK = "lanes=1", "narrow=yes", "passing_places=yes"


class Passage(NamedTuple):
    """How a way is travelled in one direction."""

    access: Access
    speed_kmh: float
    reluctance: float = 1.0
    is_pushed: bool = False
    is_toll: bool = False
    limit_kmh: float = math.inf  # which binds downhill too


NO_PASSAGE = Passage(Access.CLOSED, 50.0)


class Ground(NamedTuple):
    """What the tags add to the heights."""

    incline: float = 0.0  # in percent, along the way
    is_level: bool = False  # the slope does not matter, as on a ferry
    is_rough: bool = False  # if it lies among hills


class WayRule(NamedTuple):
    sides: tuple[Passage, Passage]  # along the way, and against it
    kind: int
    duration_s: float  # of the whole way, if its tags give one in place of a speed; or 0
    ground: Ground


class WayReader:
    def __init__(self, profile: Profile, access: AccessReader) -> None:
        self._profile, self._access = profile, access
        # Signs for traffic bind a pedestrian only where they name one.
        self._is_walking = profile.mode == "foot"
        self._oneway_keys = per_vehicle("oneway", profile)[: -self._is_walking or None]
        self._vehicle_keys, self._general_keys = directed(profile.vehicle), directed(["access"])
        self._mode_keys = directed([mode for mode in profile.vehicle if mode != "vehicle"])
        self._limit_keys = directed([*per_vehicle("maxspeed", profile), *_ZONE_KEYS])
        self._given_speed_keys = directed([GIVEN_SPEED.format(mode=profile.mode)])
        self._tolls, self._any_oneway_keys = (
            TollReader(profile, access.size),
            per_vehicle("oneway", profile),
        )
        rules, speed, one_way = profile.access, profile.speed, profile.one_way
        self.telling_keys = {"highway", "route", *first_keys(speed.without_highway)}
        """A way that has none of these is not travelled."""
        self.keys = {*KIND_KEYS, *_ADVICE_KEYS, "area", "duration", "bicycle", "width"}.union(
            self._any_oneway_keys,
            ["oneway:foot", "ferry", "est_width", OPENING_HOURS, ADDED_FOR],
            ["incline"] if profile.incline_reluctance or profile.slope else [],
            keys_of(profile.slope.level_ways, profile.slope.rough.ways) if profile.slope else [],
            self._tolls.keys,
            keys_of(rules.other_hours, profile.squares),
            *self._vehicle_keys,
            *_WALKING_KEYS,
            *self._limit_keys,
            *self._given_speed_keys,
            access.size_keys,
            rules.closed_by,
            speed.caps,
            profile.reluctance,
            profile.implied_oneway,
            profile.contraflow,
            keys_of(rules.never, speed.without_highway, speed.without_highway_if_tagged),
            keys_of(one_way.along, one_way.against, _OF_A_SINGLE_TRACK),
        )
        self.telling_keys |= first_keys(speed.without_highway_if_tagged)

    def is_travelled(self, tags: Tags) -> bool:
        is_ferry = tags.get("route", "") in self._profile.ferries
        sides = (self._passage(tags, side, is_ferry) for side in (0, 1))
        return not self._refusal(tags) and any(not isinstance(side, str) for side in sides)

    def rule(self, tags: Tags) -> WayRule | str:
        """Return how the way is travelled, or the reason why it is not."""
        if reason := self._refusal(tags):
            return reason
        is_ferry = tags.get("route", "") in self._profile.ferries
        sides = [self._passage(tags, side, is_ferry) for side in (0, 1)]
        if isinstance(sides[0], str) and isinstance(sides[1], str):
            return sides[0]
        forward, backward = (NO_PASSAGE if isinstance(side, str) else side for side in sides)
        is_timed = is_ferry or tags.get("bridge") == "movable"
        duration = parse_duration(tags.get("duration", "")) if is_timed else None
        ground = Ground(is_level=True) if is_ferry or duration else self._ground(tags)
        return WayRule((forward, backward), kind_of(tags, is_ferry), duration or 0.0, ground)

    def _ground(self, tags: Tags) -> Ground:
        if not (slope := self._profile.slope):
            return Ground()
        text = tags.get("incline", "").strip()
        incline = {"up": slope.up_or_down, "down": -slope.up_or_down}.get(text)
        return Ground(
            incline=(parse_incline_percent(text) or 0.0) if incline is None else incline,
            is_level=any_selects(slope.level_ways, tags),
            is_rough=any_selects(slope.rough.ways, tags),
        )

    def _refusal(self, tags: Tags) -> str:
        mode, rules = self._profile.mode, self._profile.access
        if (tags.get("area") == "yes" and mode == "car") or mode not in tags.get(ADDED_FOR, mode):
            return "an area, not a line"
        if any_selects(rules.never, tags):
            return "not a road for this profile"
        is_closed = is_shut(tags) and not any_selects(rules.other_hours, tags)
        return "closed to this profile" if is_closed else ""

    def _passage(self, tags: Tags, side: int, is_ferry: bool) -> Passage | str:
        one_way = self._profile.one_way
        if any_selects(one_way.along if side else one_way.against, tags):
            stated = next((tags[key] for key in self._any_oneway_keys if key in tags), "")
            if ONEWAY_OPENS.get(stated) != (True, True):
                return "no fixed direction of travel"
        ridden = self._ridden(tags, side, is_ferry)
        may_push = isinstance(ridden, str) and ridden != _NO_SPEED
        passage = (self._pushed(tags, side) or ridden) if may_push else ridden
        if isinstance(passage, str) or not self._tolls.is_due(tags, side):
            return passage
        return passage._replace(is_toll=True)

    def _ridden(self, tags: Tags, side: int, is_ferry: bool) -> Passage | str:
        profile = self._profile
        speed, needs_tag = self._class_speed(tags, side, is_ferry)
        if not speed:
            return "not a road for this profile"
        access = self._way_access(tags, side, needs_tag or has_any(tags, profile.access.closed_by))
        if is_ferry and profile.pushing and tags.get("bicycle") == "dismount":
            access = Access.OPEN
        if not access:
            return "closed to this profile"
        access = min(access, self._access.by_size(tags, side))
        if not access:
            return "too small for this vehicle"
        directions = self._open_directions(tags, side)
        if not directions[side]:
            return "no fixed direction of travel"
        if given := next((tags[key] for key in self._given_speed_keys[side] if key in tags), ""):
            if not (speed := _as_speed(given)):
                return _NO_SPEED
        elif not is_ferry:
            speed = self._speed(tags, side, speed, all(directions))
        limit_kmh = (self._profile.slope and self._limit(tags, side)) or math.inf
        return Passage(access, speed, self._reluctance(tags), limit_kmh=limit_kmh)

    def _class_speed(self, tags: Tags, side: int, is_ferry: bool) -> tuple[float, bool]:
        """Return the usual speed or 0, and whether only a tag for the vehicle opens the way."""
        profile, rules, highway = self._profile, self._profile.speed, tags.get("highway")
        if is_ferry:
            is_for_others = profile.mode == "car" and not self._carries_cars(tags)
            return profile.ferries[tags["route"]], is_for_others
        if not highway:
            usual = selected_values(rules.without_highway, tags)
            speeds = usual or selected_values(rules.without_highway_if_tagged, tags)
            return min(speeds, default=0), not usual
        if speed := rules.highway.get(highway) or rules.highway_if_tagged.get(highway):
            return speed, highway not in rules.highway
        is_only_pushed = profile.pushing and highway in profile.pushing.highway
        stated = self._access.stated(tags, self._mode_keys[side]) or Access.CLOSED
        is_invited = stated >= Access.DESTINATION and not is_only_pushed
        return rules.any_highway_if_tagged * is_invited, True

    def _carries_cars(self, tags: Tags) -> bool:
        """Judge a ferry by the class of road that it stands for, or by the passengers it names."""
        if tags.get("ferry", "yes") != "yes":
            return tags["ferry"] not in _FOR_PASSENGERS
        is_named = (
            tags.get(key) in ("yes", "designated", "dismount") for key in ("foot", "bicycle")
        )
        return tags.get("access") == "yes" or not any(is_named)

    def _pushed(self, tags: Tags, side: int) -> Passage | None:
        profile, highway = self._profile, tags.get("highway", "")
        if not profile.pushing or has_any(tags, profile.access.closed_by):
            return None
        others = () if highway else (profile.speed.without_highway_if_tagged,)
        is_walkable = highway in profile.speed.highway or any(any_selects(s, tags) for s in others)
        is_walkable |= bool(highway) and self._access.stated(tags, ["foot"]) == Access.OPEN
        speed = profile.pushing.highway.get(highway, is_walkable and profile.pushing.speed)
        walking_keys = _WALKING_KEYS[side]
        if tags.get("bicycle") == "dismount" and tags.get("access") == "no":
            walking_keys = [key for key in walking_keys if key.startswith("foot")]
        access = self._access.stated(tags, walking_keys)
        is_way_open = ONEWAY_OPENS.get(tags.get("oneway:foot", ""), (True, True))[side]
        if not speed or access == Access.CLOSED or not is_way_open:
            return None
        reluctance = max(self._reluctance(tags), 1) * profile.pushing.reluctance
        return Passage(access or Access.OPEN, speed, reluctance, is_pushed=True)

    def _reluctance(self, tags: Tags) -> float:
        factors = [1.0, *_values_for(tags, self._profile.reluctance)]
        steepness = abs(parse_incline_percent(tags["incline"]) or 0) if "incline" in tags else 0
        slopes = [
            factor for least, factor in self._profile.incline_reluctance if steepness >= least
        ]
        return max(factors) * min(factors) * max(slopes, default=1)

    def _way_access(self, tags: Tags, side: int, needs_tag: bool) -> Access:
        access = self._access.stated(tags, self._vehicle_keys[side])
        if access is None and needs_tag:
            return Access.CLOSED
        if access is None:
            access = self._access.stated(tags, self._general_keys[side])
        return Access.OPEN if access is None else access

    def _open_directions(self, tags: Tags, side: int) -> tuple[bool, bool]:
        for key in self._oneway_keys:
            if key == "oneway" and self._has_contraflow(tags, side):
                return True, True
            value = tags.get(key, "").lower()
            if value in ONEWAY_OPENS:
                return ONEWAY_OPENS[value]
            if value == "alternating":
                break
        return True, not has_any(tags, self._profile.implied_oneway)

    def _has_contraflow(self, tags: Tags, side: int) -> bool:
        if not self._profile.contraflow:
            return False
        is_invited = self._access.stated(tags, self._vehicle_keys[side][:1]) == Access.OPEN
        return is_invited or has_any(tags, self._profile.contraflow)

    def _limit(self, tags: Tags, side: int) -> float | None:
        named = self._profile.speed.named_limits
        keys = [] if self._is_walking else self._limit_keys[side]
        limits = (parse_speed_limit(tags[key], named) for key in keys if key in tags)
        return next(filter(None, limits), None)

    def _speed(self, tags: Tags, side: int, class_speed: float, is_two_way: bool) -> float:
        rules, limit = self._profile.speed, self._limit(tags, side)
        speeds = [(limit or 0) * rules.maxspeed_share or class_speed, rules.top]
        speeds += [limit] if limit and rules.maxspeed_share == 0 else []
        speeds += [
            parse_speed_limit(tags[key], {}) or rules.top for key in _ADVICE_KEYS if key in tags
        ]
        if rules.single_track and is_two_way and self._is_single_track(tags):
            speeds.append(rules.single_track)
        return min(*speeds, *_values_for(tags, rules.caps))

    def _is_single_track(self, tags: Tags) -> bool:
        two_abreast_m = 2 * self._profile.size.width
        width = tags.get("width") or tags.get("est_width", "")
        is_narrow = bool(width) and (parse_length_m(width) or two_abreast_m) < two_abreast_m
        return is_narrow or any_selects(_OF_A_SINGLE_TRACK, tags)


def _as_speed(text: str) -> float:
    return float(text) if re.fullmatch(r"\d{1,4}(\.\d+)?", text) else 0.0


def _values_for(tags: Tags, tables: Mapping[str, Mapping[str, float]]) -> list[float]:
    return [table[tags[key]] for key, table in tables.items() if tags.get(key) in table]
