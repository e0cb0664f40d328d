"""Finding a dataset's streets and places by name."""

import itertools
import re
import unicodedata
from typing import Any

import numpy as np

from arcway.base.arrays import F64, I64, offsets_from_counts
from arcway.base.packed_vector import take, unpack
from arcway.roads.geodesy import E7
from arcway.roads.model import NAME, PLACES, Roads, Scenery

_MOST_NAMES, _MOST_HITS = 2000, 8
_APART_DEG = 0.02  # from which two roads of one name are two streets
_PLAIN_LETTERS = str.maketrans("\u00f8\u0142\u0111\u00e6\u0153\u0131", "oldaoi")


def folded(text: str) -> str:
    """Return the words without case, accents and punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS)
    return " ".join(
        re.findall(r"\w+", "".join(itertools.filterfalse(unicodedata.combining, letters)))
    )


class Gazetteer:
    def __init__(self, roads: Roads, scenery: Scenery | None) -> None:
        self._roads, self._scenery = roads, scenery
        text = roads.names.signs[take(roads.ways.sign, unpack(roads.edges.way)), NAME]
        self._edges = np.argsort(text, kind="stable").astype(np.uint32)
        numbers, self._first_edge, self._edge_count = np.unique(
            text[self._edges], return_index=True, return_counts=True
        )
        self._place_count = len(scenery.place_rank) if scenery else 0
        self._names = [*map(scenery.place_name.read, range(self._place_count))] if scenery else []
        self._names += map(roads.names.texts.read, numbers.tolist())
        lines = [f" {folded(name)}\n" for name in self._names]
        self._text = "".join(lines)
        self._first_letter = offsets_from_counts(np.array(list(map(len, lines))))

    def find(self, asked: str, near: F64) -> list[dict[str, Any]]:
        """Each word must begin a word of the name. Whole names come first, then the nearest."""
        if not (words := folded(asked).split()):
            return []
        starts = (
            hit.start() for hit in re.finditer(re.escape(f" {max(words, key=len)}"), self._text)
        )
        entries = (int(self._first_letter.searchsorted(at, "right")) - 1 for at in starts)
        fitting = (
            candidate
            for candidate, _ in itertools.groupby(entries)
            if all(f" {w}" in self._line(candidate) for w in words)
        )
        whole, ranked = f" {' '.join(words)}", []
        for entry in itertools.islice(fitting, _MOST_NAMES):
            line, is_street = self._line(entry), entry >= self._place_count
            for place in (
                self._streets(entry - self._place_count) if is_street else self._place(entry)
            ):
                merit = line != whole + "\n", is_street, not line.startswith(whole)
                ranked.append(
                    (merit, float(np.hypot(*(place - near))), entry, place.round(6).tolist())
                )
        return [self._hit(entry, place) for _, _, entry, place in sorted(ranked)[:_MOST_HITS]]

    def _line(self, entry: int) -> str:
        return self._text[self._first_letter[entry] : self._first_letter[entry + 1]]

    def _place(self, entry: int) -> F64:
        assert self._scenery
        return self._scenery.place_e7[entry : entry + 1] / E7

    def _streets(self, name: int) -> list[F64]:
        """Return a place in the middle of each group of the roads with one name."""
        first, shapes = self._first_edge[name], self._roads.shapes.lonlat_e7
        ends: I64 = self._roads.edges.span[self._edges[first : first + self._edge_count[name]]].sum(
            axis=1, dtype=np.int64
        )
        left, found = (shapes[ends // 2] / E7 + shapes[(ends + 1) // 2] / E7) / 2, []
        while len(left):
            is_near = np.abs(left - left[0]).max(axis=1) < _APART_DEG
            street, left = left[is_near], left[~is_near]
            found.append(street[np.abs(street - street.mean(axis=0)).sum(axis=1).argmin()])
        return found

    def _hit(self, entry: int, location: list[float]) -> dict[str, Any]:
        scenery, detail = self._scenery, "street"
        if scenery and entry < self._place_count:
            detail = PLACES[scenery.place_rank[entry]]
        elif scenery and self._place_count:
            gaps = np.abs(scenery.place_e7 / E7 - location).max(axis=1)
            detail += f" near {self._names[gaps.argmin()]}" * bool(gaps.min() < 2 * _APART_DEG)
        return {"name": self._names[entry], "detail": detail, "location": location}
