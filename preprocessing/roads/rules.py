"""What the roads' attributes mean to one profile."""

import functools
import itertools
from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import I64, AnyArray, Bools
from arcway.base.packed_vector import take, unpack
from arcway.roads.hours import holds_at_any_hour
from arcway.roads.model import Attributes, Restrictions, TagSets
from arcway.roads.tags.values import Tags

from ..osm.access import OPENING_HOURS
from ..osm.block_filter import ROLES
from ..osm.cases import NO_CASES, CaseReader, Cases, Sides
from ..osm.conditions import SUFFIX, rules_of
from ..osm.nodes import PLAIN_NODE, NodeRule
from ..osm.tags import TagReader
from ..osm.vocabulary import report_unknown
from ..osm.ways import ADDED_FOR, WayRule
from .zones import drives_on_left

UNUSABLE = -1


class Restriction(NamedTuple):
    kind: str
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]
    cases: Cases | None = None  # unless it always binds


@dataclass
class RoadRules:
    way_rules: list[WayRule]
    way_cases: list[Sides]  # of each of those
    rule_of_way: I64  # an index into `way_rules`, or UNUSABLE
    is_left_hand: Bools  # of each way
    special_id: I64  # the barriers, signals, signs and the like
    special_rule: list[tuple[NodeRule, Sides]]
    restrictions: list[Restriction]

    def per_side(self, field: str) -> AnyArray:
        """Return [rule, 2] of one field of a `Passage`."""
        return np.array([[getattr(side, field) for side in rule.sides] for rule in self.way_rules])


def read_rules(attributes: Attributes, reader: TagReader, skipped: Counter[str]) -> RoadRules:
    sets = read_tag_sets(attributes.tag_sets)
    cases = CaseReader(reader)
    ways, rule_of_set = judge_ways(sets, attributes.tag_sets.way_count, reader, skipped)
    node_sets = unpack(attributes.node_tags).tolist()
    node_rule = {number: cases.node(sets[number]) for number in set(node_sets)}
    is_special = [node_rule[number] != (PLAIN_NODE, (NO_CASES, NO_CASES)) for number in node_sets]
    counts = attributes.tag_sets.way_count * (rule_of_set != UNUSABLE)
    counts += np.bincount(node_sets, minlength=len(sets)).astype(np.uint32)
    skipped.update(report_unknown(zip(sets, counts.tolist(), strict=True), reader))
    return RoadRules(
        way_rules=[rule for rule, _ in ways],
        way_cases=[sides for _, sides in ways],
        rule_of_way=rule_of_set[unpack(attributes.way_tags)],
        is_left_hand=_is_left_hand(attributes, sets, reader.profile.costs.drives_on),
        special_id=unpack(attributes.node_id)[np.array(is_special, np.bool_)],
        special_rule=[node_rule[tag_set] for tag_set in itertools.compress(node_sets, is_special)],
        restrictions=_restrictions(attributes.restrictions, sets, cases, skipped),
    )


def _is_left_hand(attributes: Attributes, sets: list[Tags], profile_side: str | None) -> Bools:
    """The profile's word comes first, then a way's own tag, and then its country's rule."""
    zones = range(len(attributes.zones.first_byte) - 1)
    by_zone = np.array([drives_on_left(attributes.zones.read(zone)) for zone in zones])
    sides = [profile_side or tags.get("driving_side") for tags in sets]
    is_left, is_right = (
        np.array([stated == side for stated in sides])[unpack(attributes.way_tags)]
        for side in ("left", "right")
    )
    is_left_hand: Bools = is_left | (by_zone[unpack(attributes.way_zone)] & ~is_right)
    return is_left_hand


def conditions_in_force(stored: TagSets, day: date) -> list[str]:
    """Return all of the map that depends on the day of the build."""
    text = stored.texts.read
    keys = [
        key for key in np.unique(stored.tags[:, 0]) if text(key).endswith((SUFFIX, OPENING_HOURS))
    ]
    tags = {*map(tuple, stored.tags[np.isin(stored.tags[:, 0], keys)].tolist())}
    rules = (rule for key, value in tags for _, rule in rules_of({text(key): text(value)}))
    hours = {span for rule in rules for span in rule.hours}
    return sorted(span for span in hours if holds_at_any_hour(span, day))


def read_tag_sets(stored: TagSets) -> list[Tags]:
    text = functools.cache(stored.texts.read)
    tags = [(text(key), text(value)) for key, value in stored.tags.tolist()]
    return [dict(tags[first:end]) for first, end in itertools.pairwise(stored.first_tag.tolist())]


def highway_classes(attributes: Attributes, ways: I64) -> tuple[I64, list[str]]:
    """Return the number of each way's highway=* among the values that these ways have."""
    values = [tags.get("highway", "none") for tags in read_tag_sets(attributes.tag_sets)]
    names, of_set = np.unique(values, return_inverse=True)
    used, number = np.unique(of_set[take(attributes.way_tags, ways)], return_inverse=True)
    return number, names[used].tolist()


def judge_ways(
    sets: list[Tags], way_count: AnyArray, reader: TagReader, skipped: Counter[str]
) -> tuple[list[tuple[WayRule, Sides]], I64]:
    """Return the distinct rules, and which one each tag set has."""
    numbers: dict[tuple[WayRule, Sides], int] = {}
    rule_of_set, cases = np.full(len(sets), UNUSABLE), CaseReader(reader)
    judge = functools.cache(lambda tag_set: cases.way(dict(tag_set)))
    for place in np.flatnonzero(way_count).tolist():
        rule, sides = judge(tuple(tag for tag in sets[place].items() if tag[0] in reader.way_keys))
        if isinstance(rule, str):
            skipped[f"ways: {rule}"] += int(way_count[place]) * (ADDED_FOR not in sets[place])
        else:
            rule_of_set[place] = numbers.setdefault((rule, sides), len(numbers))
    return list(numbers), rule_of_set


def _restrictions(
    stored: Restrictions, sets: list[Tags], reader: CaseReader, skipped: Counter[str]
) -> list[Restriction]:
    found, runs = [], itertools.pairwise(stored.first_member.tolist())
    kinds_of = functools.cache(lambda number: reader.restrictions(sets[number]))
    for number, (first, end) in zip(stored.tags.tolist(), runs, strict=True):
        skipped["restrictions: for other vehicles"] += not kinds_of(number)
        role, osm_id = stored.role[first:end], stored.osm_id[first:end]
        froms, via_nodes, vias, tos = (osm_id[role == n].tolist() for n in range(len(ROLES)))
        for kind, cases in kinds_of(number).items():
            found.append(Restriction(kind, froms, via_nodes, vias, tos, cases))
    return found
