"""Patterns of tags, as profiles write them: `barrier=kerb highway=crossing|footway !locked`."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from arcway.roads.tags.values import Tags, split_list

TERM = r"(?:![^\s=!|]+|[^\s=!|]+(?:=[^\s=]+)?)"
SELECTOR = rf"^{TERM}(?: {TERM})*$"


class _Term(NamedTuple):
    key: str
    values: frozenset[str]  # empty for any value
    is_wanted: bool

    def holds(self, tags: Tags) -> bool:
        if self.key not in tags or not self.is_wanted:
            return (self.key in tags) == self.is_wanted
        return not self.values or not self.values.isdisjoint(_items(tags[self.key]))


_items = functools.lru_cache(maxsize=4096)(split_list)


@functools.cache
def _terms(selector: str) -> list[_Term]:
    parts = re.findall(r"(!?)([^\s=]+)=?(\S*)", selector)
    return [
        _Term(key, frozenset(values.split("|")) - {""}, not negation)
        for negation, key, values in parts
    ]


def selects(selector: str, tags: Tags) -> bool:
    terms = _terms(selector)
    if terms[0].is_wanted and terms[0].key not in tags:  # as for most selectors and most ways
        return False
    return all(term.holds(tags) for term in terms)


def any_selects(selectors: Iterable[str], tags: Tags) -> bool:
    return any(selects(selector, tags) for selector in selectors)


def selected_values(table: Mapping[str, float], tags: Tags) -> list[float]:
    return [value for selector, value in table.items() if selects(selector, tags)]


def keys_of(*selectors: Iterable[str]) -> set[str]:
    return {term.key for group in selectors for selector in group for term in _terms(selector)}


def first_keys(*selectors: Iterable[str]) -> set[str]:
    """Return keys, of which whatever is selected has at least one."""
    wanted = ((t.key for t in _terms(one) if t.is_wanted) for group in selectors for one in group)
    return {next(keys, "highway") for keys in wanted}


def has_any(tags: Tags, listed: Mapping[str, list[str]]) -> bool:
    return any(tags.get(key) in values for key, values in listed.items())
