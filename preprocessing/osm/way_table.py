"""The usable ways of a map, while its relations and its squares change them and add to them."""

import functools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import I64, places_among
from arcway.roads.tags.values import Tags

from .pbf import TagSet
from .protobuf import Runs
from .signs import SIGN_KEYS

ID, VERSION, TAGS, SIGN, NODE_COUNT = range(5)  # the columns


class Way(NamedTuple):
    osm_id: int
    tags: Tags
    refs: I64


class Numbering:
    """Gives each distinct tag set a number."""

    def __init__(self) -> None:
        self.sets: list[TagSet] = []
        self._numbers: dict[TagSet, int] = {}

    def number(self, tag_set: TagSet) -> int:
        if (number := self._numbers.setdefault(tag_set, len(self.sets))) == len(self.sets):
            self.sets.append(tag_set)
        return number

    def numbers(self, sets: Iterable[TagSet]) -> I64:
        return np.array(list(map(self.number, sets)), np.int64)


class WayTable:
    def __init__(
        self,
        rows: I64,
        refs: Runs,
        tags: Numbering,
        signs: Numbering,
        is_kept: Callable[[str], bool],
    ) -> None:
        self.rows, self.refs, self.tags, self.signs = rows, refs, tags, signs
        self._is_kept = is_kept

    def ways(self, rows: I64) -> list[Way]:
        return [
            Way(row[ID], dict(self.tags.sets[row[TAGS]] + self.signs.sets[row[SIGN]]), refs)
            for row, refs in zip(self.rows[rows].tolist(), self.refs.of(rows).split(), strict=True)
        ]

    def add(self, ways: list[Way]) -> None:
        rows = [
            (
                way.osm_id,
                0,
                self.tags.number(tuple(t for t in way.tags.items() if self._is_kept(t[0]))),
                self.signs.number(tuple(t for t in way.tags.items() if t[0] in SIGN_KEYS)),
                len(way.refs),
            )
            for way in ways
        ]
        if rows:
            self.rows = np.concatenate([self.rows, rows])
            values = np.concatenate([self.refs.values, *(way.refs for way in ways)])
            self.refs = Runs(self.rows[:, NODE_COUNT].copy(), values)

    def remove(self, osm_ids: Iterable[int]) -> None:
        if listed := list(osm_ids):
            kept = np.flatnonzero(~np.isin(self.rows[:, ID], listed))
            self.rows, self.refs = self.rows[kept], self.refs.of(kept)

    def with_ids(self, osm_ids: Iterable[int]) -> I64:
        """Return the rows of those that the table has."""
        return places_among(self.rows[:, ID].copy(), np.array(sorted(osm_ids), np.int64))[0]

    def signed_with(self, key: str) -> list[Way]:
        has_key = np.array([key in dict(tag_set) for tag_set in self.signs.sets], np.bool_)
        return self.ways(np.flatnonzero(has_key[self.rows[:, SIGN]]))

    def set_tag(self, key: str, value_of: dict[int, str]) -> None:
        """Tag the ways with these ids, if the table has them."""
        column, sets = (SIGN, self.signs) if key in SIGN_KEYS else (TAGS, self.tags)

        @functools.cache
        def with_tag(number: int, value: str) -> int:
            return sets.number(tuple((dict(sets.sets[number]) | {key: value}).items()))

        if value_of:
            rows = self.with_ids(value_of)
            found = self.rows[rows][:, [ID, column]].tolist()
            self.rows[rows, column] = [with_tag(tags, value_of[osm_id]) for osm_id, tags in found]
