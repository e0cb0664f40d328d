"""Conditional tags, such as `access:conditional = no @ (22:00-06:00 AND weight>7.5)`."""

import functools
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from arcway.roads.hours import COMMENT, OUTSIDE, parse_hours
from arcway.roads.tags.values import Tags, parse_length_m, parse_weight_t, split_list

from .access import OPENING_HOURS, SHUT, SIZE_KEYS

SUFFIX = ":conditional"

_RULE = re.compile(r"([^@]*)@\s*((?:\([^@]*\)|[^@;])*(?:;[^@;]*(?=;|$))*);?")
_COMPARISON = re.compile(r"([a-z_]+)\s*([<>]=?|=)\s*(.+)")
_EITHER = re.compile(r"\s+or\s+|\)?\s*;\s*\(?(?=[a-z_]+\s*[<>])", re.IGNORECASE)
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_WEIGHTS = {"weight": "weight", "weightrating": "weight", "axleload": "axle_load"}
_PURPOSES = {"destination", "delivery", "customers", "customer", "residents", "private"}
_GRANTS = {"yes", "permissive", "designated", "destination"}


class Comparison(NamedTuple):
    quantity: str
    sign: str
    value: float

    def holds(self, size: Mapping[str, float]) -> bool:
        compare = _OPERATORS.get(self.sign, operator.eq)
        return bool(size.get(self.quantity)) and compare(size[self.quantity], self.value)


class Rule(NamedTuple):
    """A value, and all that must hold for it."""

    value: str
    hours: tuple[str, ...]
    comparisons: tuple[Comparison, ...]
    words: frozenset[str]  # a purpose, a kind of user or of weather


@functools.cache
def parse_rules(text: str) -> tuple[Rule | None, ...]:
    """A rule that makes no sense is None."""
    found = [
        _parse_rule(value.strip(" ;"), terms)
        for value, condition in _RULE.findall(COMMENT.sub('"comment"', text))
        for terms in _EITHER.split(condition)
    ]
    return tuple(found) or (None,)


def _parse_rule(value: str, condition: str) -> Rule | None:
    hours, comparisons, words = [], [], set()
    for term in re.split(r"\s+and\s+", condition, flags=re.IGNORECASE):
        term = _unbracketed(term)
        if match := _COMPARISON.fullmatch(term):
            parse = parse_weight_t if match[1] in _WEIGHTS else parse_length_m
            quantity, limit = _WEIGHTS.get(match[1], match[1]), parse(match[3])
            if limit is None and quantity in SIZE_KEYS:
                return None
            comparisons.append(Comparison(quantity, match[2], limit or 0.0))
        elif term == "hazmat":
            comparisons.append(Comparison(term, ">", 0.0))
        elif valid := parse_hours(term):
            hours.append(valid)
        elif re.fullmatch(r"[a-z_:;, ]+", term):
            words.add(split_list(term)[0])
        else:
            return None
    return Rule(value, tuple(hours), tuple(comparisons), frozenset(words))


def _unbracketed(term: str) -> str:
    """Drop the brackets round a term, and those whose other half went with another term."""
    opened, partner = [], {}
    for place, letter in enumerate(term):
        if letter == "(":
            opened.append(place)
        elif letter == ")" and opened:
            partner[opened.pop()] = place
    paired = {*partner, *partner.values()}
    kept = [place for place, letter in enumerate(term) if letter not in "()" or place in paired]
    while kept:
        if term[kept[0]] in "; ":
            del kept[0]
        elif term[kept[-1]] in "; ":
            del kept[-1]
        elif partner.get(kept[0]) == kept[-1]:
            kept = kept[1:-1]
        else:
            break
    return "".join(term[place] for place in kept)


def closing_hours(opening_hours: str) -> str | None:
    """Return the condition under which a place with these hours is shut, if it ever is."""
    hours = opening_hours != "24/7" and parse_hours(opening_hours)
    return OUTSIDE + hours if hours else None


def rules_of(tags: Tags) -> Iterator[tuple[str, Rule]]:
    """Yield each rule with the key that it overrules. Of two that hold, the later one wins."""
    for key, text in tags.items():
        if key.endswith(SUFFIX):
            yield from ((key.removesuffix(SUFFIX), rule) for rule in parse_rules(text) if rule)
        elif key == OPENING_HOURS and (hours := closing_hours(text)):
            yield key, Rule(SHUT, (hours,), (), frozenset())


def settled(
    tags: Tags, size: Mapping[str, float], is_now: Callable[[str], bool], has_business: bool
) -> Tags:
    """Return the plain tags that hold for a vehicle, at a time that `is_now` knows.

    One that `has_business` on the road is granted what deliveries or residents are.
    """
    plain = dict(tags)
    for key, rule in rules_of(tags):
        fits = all(comparison.holds(size) for comparison in rule.comparisons)
        if not (fits and rule.words <= _PURPOSES and all(map(is_now, rule.hours))):
            continue
        if not rule.words:
            plain[key] = rule.value
        elif key.startswith("max"):
            plain[f"{key}:destination"] = rule.value
        elif has_business and rule.value in _GRANTS:
            plain[key] = ";".join([plain.get(key, "no"), *sorted(rule.words)])
    return plain


def variants(tags: Tags) -> Iterator[Tags]:
    """Yield the tags as they are when no rule holds, when each one does, and when all do."""
    changes = [(key, rule.value) for key, rule in rules_of(tags)]
    yield tags
    yield from ({**tags, key: value} for key, value in changes)
    yield {**tags, **dict(changes)}
