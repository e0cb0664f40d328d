"""What tags mean for every vehicle and at every time, as a truth table.

The tags name a few limits and hours. They are read once for each combination of those, so a
request needs no knowledge of tags, and cannot come to another result than a build would.
"""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from arcway.roads.model import CLOSED, MEASURES
from arcway.roads.tags.values import Tags

from .access import HAZMAT_KEYS, SIZE_KEYS, Access, parse_size
from .conditions import SUFFIX, rules_of
from .nodes import NodeRule
from .tags import TagReader
from .ways import NO_PASSAGE, Passage, WayRule

Reading = TypeVar("Reading")

_MOST_CONDITIONS = 10
_JUST_BELOW = 1e-6
_MEASURE_OF = {
    key.partition(":")[0]: measure for measure, keys in SIZE_KEYS.items() for key in keys
}


class Limit(NamedTuple):
    """It holds for a vehicle that is above it."""

    measure: str
    value: float


Condition = Limit | str  # or some hours
Outcome = tuple[int, float]  # a verdict, and a share of the usual speed


class Cases(NamedTuple):
    conditions: tuple[Condition, ...]
    outcomes: tuple[Outcome, ...]  # for each set of conditions that hold, with the first as bit 0
    usual: int  # the case of the profile's own vehicle, with no time given

    @property
    def is_barred(self) -> bool:
        return self.outcomes[self.usual][0] == CLOSED

    @property
    def headroom(self) -> int:
        """By how many steps the most open case is more open than a usual one that is not barred."""
        return self.outcomes[self.usual][0] % CLOSED

    def together_with(self, other: "Cases") -> "Cases":
        pairs = itertools.product(other.outcomes, self.outcomes)
        outcomes = tuple((max(one[0], two[0]), min(one[1], two[1])) for one, two in pairs)
        usual = self.usual | other.usual << len(self.conditions)
        return Cases(self.conditions + other.conditions, outcomes, usual)


NO_CASES = Cases((), ((0, 1.0),), 0)
Sides = tuple[Cases, Cases]  # along a way, and against it


class CaseReader:
    """What is closed in the usual case alone is returned as it is when it is open."""

    def __init__(self, reader: TagReader) -> None:
        self._reader = reader
        self._supposing = functools.cache(
            lambda size, hours: TagReader(reader.profile, reader.day, dict(size), hours)
        )

    def way(self, tags: Tags) -> tuple[WayRule | str, Sides]:
        conditions, rules, usual = self._read_all(tags, TagReader.way)
        travelled = [rule for rule in (rules[usual], *rules) if not isinstance(rule, str)]
        if not (travelled and conditions):
            return rules[usual], (NO_CASES, NO_CASES)
        hours = sum(
            1 << bit for bit, condition in enumerate(conditions) if isinstance(condition, str)
        )
        sides, cases = [], []
        for side in (0, 1):
            passages = [NO_PASSAGE if isinstance(rule, str) else rule.sides[side] for rule in rules]
            stored = passages[usual] if passages[usual].access else max(passages)
            best = max(
                passage.access for passage in passages if passage.is_pushed <= stored.is_pushed
            )
            outcomes = [
                _outcome(passage, stored, best, passages[case & ~hours | usual & hours])
                for case, passage in enumerate(passages)
            ]
            # A route that avoids tolls avoids them at every hour.
            is_toll = any(
                p.is_toll for case, p in enumerate(passages) if not (case ^ usual) & ~hours
            )
            sides.append(stored._replace(is_toll=stored.is_toll or is_toll))
            cases.append(_cases(conditions, outcomes, usual) if stored.access else NO_CASES)
        return travelled[0]._replace(sides=(sides[0], sides[1])), (cases[0], cases[1])

    def node(self, tags: Tags) -> tuple[NodeRule, Sides]:
        conditions, rules, usual = self._read_all(tags, TagReader.node)
        sides, cases = [], []
        for side in (0, 1):
            access = [rule.access[side] for rule in rules]
            stored = access[usual] or max(access)
            outcomes = [(_verdict(level, max(access)), 1.0) for level in access]
            sides.append(stored)
            cases.append(_cases(conditions, outcomes, usual) if stored else NO_CASES)
        return rules[usual]._replace(access=(sides[0], sides[1])), (cases[0], cases[1])

    def restrictions(self, tags: Tags) -> dict[str, Cases | None]:
        """Return each kind that a relation can have, with when it binds, or None for always."""
        conditions, kinds, usual = self._read_all(tags, TagReader.restriction)
        return {
            kind: None
            if len(set(kinds)) == 1
            else _cases(
                conditions, [(CLOSED * (case_kind == kind), 1.0) for case_kind in kinds], usual
            )
            for kind in kinds
            if kind
        }

    def _read_all(
        self, tags: Tags, read: Callable[[TagReader, Tags], Reading]
    ) -> tuple[tuple[Condition, ...], list[Reading], int]:
        """Return the conditions, the reading in each case, and the usual case."""
        reader, (limits, hours) = self._reader, self._conditions(tags)
        conditions: tuple[Condition, ...] = (*limits, *hours)
        readings = [read(reader, tags)] * (1 << len(conditions))
        if not conditions:
            return conditions, readings, 0
        usual = _case(conditions, reader)
        for size in itertools.product(*(_samples(measure, limits) for measure in MEASURES)):
            for holding in itertools.product((False, True), repeat=len(hours)):
                given = dict(reader.access.size) | dict(filter(None, size))
                other = self._supposing(
                    tuple(given.items()), frozenset(itertools.compress(hours, holding))
                )
                if (case := _case(conditions, other)) != usual:
                    readings[case] = read(other, tags)
        return conditions, readings, usual

    def _conditions(self, tags: Tags) -> tuple[list[Limit], list[str]]:
        limits, hours = set[Limit](), set[str]()
        plain = [(key, value) for key, value in tags.items() if not key.endswith(SUFFIX)]
        for key, rule in rules_of(tags):
            plain.append((key, rule.value))
            hours.update(rule.hours)
            for measure, sign, value in (
                comparison for comparison in rule.comparisons if comparison[0] in MEASURES
            ):
                limits |= {Limit(measure, value)} if sign in (">", "<=", "=") else set()
                limits |= (
                    {Limit(measure, value - _JUST_BELOW)} if sign in ("<", ">=", "=") else set()
                )
        for key, text in plain:
            stem = key.partition(":")[0]
            if stem in _MEASURE_OF and (limit := parse_size(_MEASURE_OF[stem], text)):
                limits.add(Limit(_MEASURE_OF[stem], limit))
            elif stem == HAZMAT_KEYS[0]:
                limits.add(Limit(stem, 0.0))
        listed = sorted(limits if self._reader.profile.mode == "car" else ())[:_MOST_CONDITIONS]
        return listed, sorted(hours) if len(listed) + len(hours) <= _MOST_CONDITIONS else []


def _samples(measure: str, limits: list[Limit]) -> list[Limit | None]:
    """Return a value of the measure from each range between its limits."""
    of_measure = [limit for limit in limits if limit.measure == measure]
    return [*of_measure, Limit(measure, of_measure[-1].value + 1)] if of_measure else [None]


def _case(conditions: tuple[Condition, ...], reader: TagReader) -> int:
    size = reader.access.size
    truths = (
        reader.is_now(condition)
        if isinstance(condition, str)
        else size.get(condition.measure, 0) > condition.value
        for condition in conditions
    )
    return sum(truth << bit for bit, truth in enumerate(truths))


def _cases(conditions: tuple[Condition, ...], outcomes: list[Outcome], usual: int) -> Cases:
    return (
        NO_CASES if {*outcomes} == {*NO_CASES.outcomes} else Cases(conditions, (*outcomes,), usual)
    )


def _verdict(access: Access, best: Access) -> int:
    return best - access if access else CLOSED


def _outcome(passage: Passage, stored: Passage, best: Access, timeless: Passage) -> Outcome:
    """The hour alone changes the speed. Where it forbids riding, the road is closed."""
    if not passage.access or passage.is_pushed > stored.is_pushed:
        return CLOSED, 1.0
    usual_kmh = (timeless if timeless.access else stored).speed_kmh
    speed = 1.0 if stored.is_pushed else passage.speed_kmh / usual_kmh
    return _verdict(passage.access, best), speed
