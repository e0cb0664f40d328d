"""What the tags of a way, a node or a restriction mean to one profile, on one day."""

import functools
import re
from collections.abc import Container, Mapping
from datetime import date

from arcway.roads.hours import holds_at_any_hour
from arcway.roads.tags.values import Tags, split_list

from ..profile import Profile
from .access import OPENING_HOURS, AccessReader, per_vehicle
from .conditions import SUFFIX, settled, variants
from .nodes import NodeReader, NodeRule
from .ways import WayReader, WayRule

_LANES = ":lanes"


class TagReader:
    """`size` and `hours`, which are those that hold, replace the profile's own and the day's."""

    def __init__(
        self,
        profile: Profile,
        day: date | None = None,
        size: Mapping[str, float] | None = None,
        hours: Container[str] | None = None,
    ) -> None:
        self.profile, self.day, self._hours = profile, day or date.today(), hours
        self.access = AccessReader(profile, profile.size.by_measure() if size is None else size)
        self.ways, self.nodes = WayReader(profile, self.access), NodeReader(profile, self.access)
        self._restriction_keys = per_vehicle("restriction", profile)
        if profile.mode == "foot":
            self._restriction_keys.pop()
        self.way_keys = {
            variant for key in self.ways.keys for variant in (key, key + SUFFIX, _by_lane(key))
        }
        """All the keys that `way` looks at."""
        self._is_usable: dict[tuple[tuple[str, str], ...], bool] = {}
        self.node_keys = {key + end for key in self.nodes.keys for end in ("", SUFFIX)}

    def way(self, tags: Tags) -> WayRule | str:
        """Return how the way is travelled, or the reason why it is not."""
        return max(map(self.ways.rule, self._readings(tags)), key=_openness)

    def is_ever_usable(self, tags: Tags) -> bool:
        """Say whether a way is travelled at any time, and by a vehicle of any size."""
        read = tuple(tag for tag in tags.items() if tag[0] in self.way_keys)
        if read not in self._is_usable:
            self._is_usable[read] = self._has_usable_case(dict(read))
        return self._is_usable[read]

    def _has_usable_case(self, tags: Tags) -> bool:
        cases = [*self._readings(tags), *(variants(tags) if _has_conditions(tags) else ())]
        return any(map(self._sizeless.is_travelled, cases))

    @functools.cached_property
    def _sizeless(self) -> WayReader:
        size = {} if self.profile.mode == "car" else self.access.size
        return WayReader(self.profile, AccessReader(self.profile, size))

    def node(self, tags: Tags) -> NodeRule:
        return max(map(self.nodes.rule, self._readings(tags)), key=lambda rule: sum(rule.access))

    def restriction(self, tags: Tags) -> str | None:
        """Return the restriction's kind, such as no_left_turn, if it binds this vehicle."""
        tags, vehicle = self._readings(tags)[0], self.profile.vehicle
        only_for = tags.get("type", "").removesuffix(SUFFIX).partition(":")[2]
        if only_for and only_for not in vehicle:
            return None
        if set(split_list(tags.get("except", ""))) & set(vehicle):
            return None
        keys = [*self._restriction_keys, *["restriction"] * bool(only_for)]
        kind = next((tags[key] for key in keys if key in tags), None)
        return None if kind == "none" else kind

    def _readings(self, tags: Tags) -> list[Tags]:
        """Return the plain tags for anyone, and then for those whom a condition exempts."""
        if not _has_conditions(tags):
            return [_with_lanes(tags)]
        size = self.access.size
        return [
            _with_lanes(settled(tags, size, self.is_now, has_business))
            for has_business in (False, True)
        ]

    def is_now(self, hours: str) -> bool:
        return holds_at_any_hour(hours, self.day) if self._hours is None else hours in self._hours


def _openness(rule: WayRule | str) -> int:
    return -1 if isinstance(rule, str) else sum(side.access for side in rule.sides)


@functools.cache
def _by_lane(key: str) -> str:
    return re.sub(r"(:forward|:backward|)$", rf"{_LANES}\1", key, count=1)


def _with_lanes(tags: Tags) -> Tags:
    """What all lanes say holds for the way."""
    by_lanes = {
        key.replace(_LANES, ""): value.partition("|")[0]
        for key, value in tags.items()
        if _LANES in key and len(set(value.split("|"))) == 1
    }
    return {**by_lanes, **tags}


def _has_conditions(tags: Tags) -> bool:
    return OPENING_HOURS in tags or any(key.endswith(SUFFIX) for key in tags)
