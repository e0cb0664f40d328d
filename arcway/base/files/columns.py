"""What one cell of a header says: which column it names, and in what unit."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

# Names of the columns that number a file's own rows: in OSMnx, pgRouting, pandas and GIS exports.
_ROW_IDS = re.compile(
    r"(edge|arc|link|way|osm|osmway|segment|seg|road|row|object|ogcf|[fgoe])?(id|key|index|idx)"
    r"|n[or]|seq|row|unnamed\d*|"
)
_MEASURE = re.compile(
    r"len(gth)?|dist(ance)?|(travel)?time|duration|k?m|miles|met(re|er)s|hours|min(utes)?"
    r"|sec(onds)?"
)


class Quantity(NamedTuple):
    """What a column of numbers measures."""

    unit: str  # that the program works in
    factors: Mapping[str, float]  # to that unit, by a pattern for each unit that can be converted
    foreign: str  # a pattern for the units that cannot


_PER = r" ?(/|p|per)? ?"
SPEED = Quantity(
    "km/h",
    {
        rf"(km|k|kilomet(re|er)s){_PER}(h|hr|hour|u|t|std|godz)": 1,
        rf"m ?p ?h|(mi|miles?){_PER}(h|hr|hour)": 1.609344,
        rf"(m|met(re|er)s){_PER}(s|sec|second)": 3.6,
        rf"fps|(ft|feet){_PER}(s|sec|second)": 0.3048 * 3.6,
        r"kn|kts?|knots": 1.852,
    },
    r"s|secs?|seconds|minutes|hours|m|km|mi|miles|%|pct|percent|factor|ratio",
)
ANGLE = Quantity(
    "degrees",
    {
        r"micro ?deg(rees)?|(1 )?e 6": 1e-6,
        r"(1 )?e 7": 1e-7,
        r"rad|radians?": math.degrees(1),
        r"semicircles": 180 / 2**31,
        r"°|deg|degrees?|dd|wgs 84|(epsg )?4326": 1,
    },
    r"m|km|met(re|er)s|ft|feet|utm|dms|dmm|ddmm",
)


class Column(NamedTuple):
    names: tuple[str, ...]  # in lower case and without punctuation, the likeliest first
    is_number: bool = False
    is_required: bool = True
    quantity: Quantity | None = None
    mate: str = ""  # the column whose names pair up with these, one by one

    def spellings(self, header: str) -> list[str]:
        """Return the bare letters of a header: whole, without brackets, and without its unit."""
        unit = self.quantity and _find_unit(header, self.quantity)
        plain = re.sub(rf"\bin\b|(?<!\S){unit[0]}(?!\S)", "", _spaced(header)) if unit else header
        return [bare(header), bare(re.sub(r"[(\[].*", "", header)), bare(plain)]

    def is_hinted_at(self, header: str) -> bool:
        """Say whether any word of a header is one of the names. Single letters say too little."""
        words = {word for word in (*words_of(header), bare(header)) if len(word) > 1}
        is_in_word = self.quantity is not None and self.names[0] in bare(header)  # as in maxspeed
        return is_in_word or not words.isdisjoint(self.names)


def bare(header: str) -> str:
    return re.sub(r"[\W_]", "", header.casefold())


def words_of(header: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", _spaced(header))


def is_row_id(header: str) -> bool:
    return bool(_ROW_IDS.fullmatch(bare(header)))


def is_measure(header: str) -> bool:
    return any(map(_MEASURE.fullmatch, words_of(header)))


def unit_factor(header: str, quantity: Quantity) -> float | None:
    """Return None if the header names no unit. Raise ValueError with one that does not fit."""
    if unit := _find_unit(header, quantity):
        return unit[1]
    # Only what stands alone in brackets, or else last, is taken for a unit.
    last = re.search(r"[(\[](.*)", header)
    if re.fullmatch(
        quantity.foreign, word := _spaced(last[1]) if last else _spaced(header).rpartition(" ")[2]
    ):
        raise ValueError(word)
    return None


def names_unit(text: str, quantity: Quantity) -> bool:
    return _find_unit(text, quantity) is not None


def factor_of_unit(text: str, quantity: Quantity) -> float | None:
    """Return None unless the text is a unit and nothing else."""
    unit = _find_unit(text, quantity)
    return unit[1] if unit and unit[0] == _spaced(text) else None


def names_other_unit(text: str, quantity: Quantity) -> bool:
    unit = _find_unit(text, quantity)
    return unit is not None and unit[1] != 1


def _find_unit(header: str, quantity: Quantity) -> tuple[str, float] | None:
    for pattern, factor in quantity.factors.items():
        if found := _search(pattern, header):
            return found[0], factor
    return None


def _search(pattern: str, header: str) -> re.Match[str] | None:
    return re.search(rf"(?<![^\s])({pattern})(?![^\s])", _spaced(header))


def _spaced(header: str) -> str:
    """Put single spaces between the words, also between those of speedMph or speed85mph."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()
    parted = re.sub(r"speed(?!s\b)", "speed ", parted)
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[/%°]", parted))
