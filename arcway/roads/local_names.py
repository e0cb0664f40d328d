"""What the map's `name:xx` tags call the roads."""

import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from arcway.base.arrays import U32

from .model import Texts

_MOST_CACHED = 1 << 13


class LocalNames(NamedTuple):
    languages: Texts
    first_name: U32  # of each language
    plain: U32  # the number of each name in Names.texts, rising within a language
    local: Texts


class Translations(Mapping[int, str]):
    """One language's names by the numbers of the plain ones, read as they are asked for."""

    def __init__(self, names: LocalNames, language: str) -> None:
        stored = list(map(names.languages.read, range(len(names.first_name) - 1)))
        first = end = 0
        if language in stored:
            first, end = names.first_name[stored.index(language) :][:2].tolist()
        self._first, self._plain, self._local = first, names.plain[first:end], names.local
        self._cached = functools.lru_cache(_MOST_CACHED)(self._find)

    def __getitem__(self, number: int) -> str:
        if name := self._cached(number):
            return name
        raise KeyError(number)

    def __iter__(self) -> Iterator[int]:
        return iter(self._plain.tolist())

    def __len__(self) -> int:
        return len(self._plain)

    def _find(self, number: int) -> str:
        # A number of another type would make NumPy convert the whole array.
        place = int(self._plain.searchsorted(self._plain.dtype.type(number)))
        is_found = place < len(self._plain) and self._plain[place] == number
        return self._local.read(self._first + place) if is_found else ""
