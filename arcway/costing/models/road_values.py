"""A profile's roads as columns of values.

Directed edges with the same tags, direction and time zone form a *group*. A city has a few thousand
groups, and most values are read once for each of them.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import U32, AnyArray, frozen
from arcway.base.errors import InvalidOptionsError, suggest
from arcway.base.packed_vector import take, unpack
from arcway.roads.model import Attributes
from arcway.roads.tags.stored import is_stored
from arcway.snapshot.profile_graph import ProfileGraph

from .catalog import CHOICE, NUMBER, SWITCH, TEXT, VALUES, Road, Value, find_value
from .custom_model import built_in_models, read_model

LACKS_HEIGHTS = "this dataset has no heights. Build it again with --elevation."


class Column(NamedTuple):
    values: AnyArray  # with labels, their numbers
    labels: tuple[str, ...] = ()
    is_grouped: bool = True  # or else it has a value for each directed edge


class _Groups(NamedTuple):
    of_edge: U32  # of each directed edge
    roads: list[Road]


class RoadValues:
    def __init__(self, profile: ProfileGraph) -> None:
        self._profile, self.keys = profile, set[str]()
        if profile.has("attributes"):
            sets = profile.stored("attributes", Attributes).tag_sets
            self.keys = set(map(sets.texts.read, np.unique(sets.tags[:, 0]).tolist()))

    @property
    def group(self) -> U32:
        return self._groups().of_edge

    @property
    def group_count(self) -> int:
        return max(len(self._groups().roads), 1)

    def column(self, name: str) -> Column:
        found: Column | None = self._profile.cache.find((self, name))
        return found or self._profile.cache.get((self, name), lambda: self._read(name))

    def on_edges(self, name: str, directed_edges: AnyArray) -> AnyArray:
        """Return the values as answers give them: words in lower case, but for countries."""
        values, labels, is_grouped = self.column(name)
        values = values[self.group[directed_edges] if is_grouped else directed_edges]
        is_lowered = name in VALUES and VALUES[name].type == CHOICE
        words = [
            x.lower() if is_lowered and (name != "country" or len(x) > 3) else x for x in labels
        ]
        return np.array(words, object)[values] if labels else values

    def describe(self) -> dict[str, Any]:
        """List the named models, the values that this dataset knows, and the keys of its tags."""
        known = {
            name: list(value.choices)
            or {SWITCH: "boolean", NUMBER: "number", TEXT: "text"}[value.type]
            for name, value in VALUES.items()
            if not self._lack(value)
        }
        models = sorted({*filter(self._can_run, built_in_models()), *self._profile.models})
        return {"models": models, "values": known, "tags": sorted(self.keys)}

    def _can_run(self, name: str) -> bool:
        model = read_model(name, {})
        values = (
            (VALUES.get(x.name) for x in model.references("speed", "priority")) if model else ()
        )
        return bool(self._profile.heights) or not any(x and x.needs_heights for x in values)

    def _groups(self) -> _Groups:
        return self._profile.memo.get("groups of roads", self._find_groups)

    def _find_groups(self) -> _Groups:
        edges = self._profile.roads.edges
        if not self._profile.has("attributes"):
            return _Groups(frozen(np.zeros(len(edges.kind), np.uint32)), [])
        attributes = self._profile.stored("attributes", Attributes)
        sets, way = attributes.tag_sets, unpack(edges.way).repeat(2)
        tag_set, zone = take(attributes.way_tags, way), take(attributes.way_zone, way)
        traits = (tag_set << 10 | zone) << 17 | edges.kind.astype(np.int64) << 1
        traits[1::2] |= 1
        _, first, group = np.unique(traits, return_index=True, return_inverse=True)
        text, zone_name = functools.cache(sets.texts.read), functools.cache(attributes.zones.read)

        @functools.cache
        def tags_of(number: int) -> dict[str, str]:
            pairs = sets.tags[sets.first_tag[number] : sets.first_tag[number + 1]].tolist()
            return {text(key): text(value) for key, value in pairs}

        rows = np.column_stack([tag_set[first], first & 1, edges.kind[first], zone[first]]).tolist()
        roads = [
            Road(tags_of(tags), side, kind, zone_name(place), self._profile.entry.mode)
            for tags, side, kind, place in rows
        ]
        return _Groups(frozen(group.astype(np.uint32)), roads)

    def _read(self, name: str) -> Column:
        if not (value := find_value(name)):
            advice = suggest(name[:40], [*VALUES, *(f"tag:{key}" for key in sorted(self.keys))])
            raise InvalidOptionsError(f"Roads have no {name[:40]!r}. {advice}")
        if lack := self._lack(value):
            raise InvalidOptionsError(f"Cannot tell {name[:60]}: {lack}")
        if value.measure:
            return Column(frozen(value.measure(self._profile)), is_grouped=False)
        assert value.read
        read = list(map(value.read, self._groups().roads))
        if value.type in (SWITCH, NUMBER):
            return Column(frozen(np.array(read, np.bool_ if value.type == SWITCH else np.float64)))
        numbers = {label: number for number, label in enumerate(dict.fromkeys(read))}
        return Column(frozen(np.array([numbers[x] for x in read], np.int32)), tuple(numbers))

    def _lack(self, value: Value) -> str:
        if value.mode not in ("", mode := self._profile.entry.mode):
            return f"it is for a profile of the mode {value.mode}, and this one's is {mode}."
        if value.needs_heights and not self._profile.heights:
            return LACKS_HEIGHTS
        if value.read and not self._profile.has("attributes"):
            return "this dataset holds no tags. Build it again from its map."
        named = self._profile.entry.options.get("stored_tags")
        for key in value.keys:
            if key not in self.keys and not is_stored(key, named):
                if is_stored(key, []):
                    return f"an older release built this dataset without {key}. Build it again."
                close = suggest(key[:40], sorted(self.keys))
                return (
                    f"this dataset does not store the tag {key[:40]!r}. Add it to stored_tags in "
                    "the profile, and build again. " + close * close.startswith("Did")
                ).strip()
        return ""


def road_values(profile: ProfileGraph) -> RoadValues:
    found: RoadValues | None = profile.memo.find("road values")
    return found or profile.memo.get("road values", lambda: RoadValues(profile))
