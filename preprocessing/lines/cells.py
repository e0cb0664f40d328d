"""The values in a layer's columns: as the text of a tag, as a speed, and as a direction."""

import functools
import json
import math
import re
from typing import Any

import numpy as np

from arcway.base.files.columns import SPEED, bare, factor_of_unit
from arcway.base.files.numbers import is_missing, read_number

# Directions are OpenStreetMap's values of oneway=*, but for the last.
FORWARD, BACKWARD, BOTH, NEITHER = "yes", "-1", "no", "closed"

_SPELLINGS = {
    FORWARD: "yes y true 1 ft forward forwards fwd oneway along with positive indirection",
    BACKWARD: "tf backward backwards bwd back reverse reversed against negative opposite "
    "inoppositedirection",
    BOTH: "no false 0 b both bothways bothdirections twoway bidirectional",
    NEITHER: "closed neither",
    "reversible": "reversible",
    "alternating": "alternating",
}
_DIRECTION_OF = {word: meant for meant, words in _SPELLINGS.items() for word in words.split()}
_PRINTED_LIST = re.compile(r"\[('.*'|\d+(, \d+)+|(True|False)(, (True|False))+)\]")
_NUMBER_AND_UNIT = re.compile(r"(.*\d)\s*([^\W\d][^\d]*)?")
_SLOWEST_KMH, _FASTEST_KMH = 0.1, 1000


def as_text(cell: Any) -> str:
    """Write a value as OpenStreetMap would: true is yes, and a list has semicolons."""
    if isinstance(cell, str):
        if cell.startswith("[") and _PRINTED_LIST.fullmatch(cell):  # as OSMnx saves its lists
            return ";".join(item.strip("'\"") for item in cell[1:-1].split(", "))
        # Fixed-width exports pad with spaces or NULs.
        return " ".join(cell.replace("\0", " ").split()).encode(errors="replace").decode()
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if isinstance(cell, float | np.floating):
        return f"{cell + 0.0:.15g}" if math.isfinite(cell) else ""
    if isinstance(cell, list | tuple | np.ndarray):
        return ";".join(filter(None, map(as_text, cell)))
    if isinstance(cell, dict):
        return json.dumps(cell, default=str)
    return "" if cell is None or isinstance(cell, bytes) else str(cell)


def as_texts(cells: list[Any]) -> list[str]:
    """Equal values share one text."""
    known = functools.lru_cache(maxsize=None, typed=True)(as_text)
    return [known(cell) if isinstance(cell, str | int | float) else as_text(cell) for cell in cells]


def read_speed(text: str, kmh_per_unit: float) -> str:
    """Return km/h, or "" for none. Raise ValueError with words that follow the cell."""
    if is_missing(text):
        return ""
    found = _NUMBER_AND_UNIT.fullmatch(text)
    factor = factor_of_unit(found[2], SPEED) if found and found[2] else kmh_per_unit
    if not (found and factor):
        raise ValueError("is no speed. Give a number, or leave it empty")
    # No speed is in the thousands, so either mark is a decimal one.
    kmh = read_number(found[1], "," if "," in text else ".") * factor
    if kmh and not _SLOWEST_KMH <= kmh <= _FASTEST_KMH:
        raise ValueError(
            f"is not from {_SLOWEST_KMH} to {_FASTEST_KMH} km/h. Leave it empty if it is "
            "unknown, or give 0 to close the line"
        )
    return as_text(round(kmh, 4))


class Directions:
    """Reads one column. What its letters F, T and N mean depends on its other values."""

    def __init__(self, texts: set[str]) -> None:
        words, self._known = set(map(bare, texts)), dict(_DIRECTION_OF)
        if "b" in words:  # Geofabrik's and HERE's "from" and "to"
            self._known |= {"f": FORWARD, "t": BACKWARD}
        if words.isdisjoint(("ft", "tf")) or "y" in words:
            self._known["n"] = BOTH
        elif not words.isdisjoint(("", "b", "both")):  # ArcGIS's "no travel"
            self._known["n"] = NEITHER

    def read(self, text: str) -> str:
        """Return "" for none. Raise ValueError with words that follow the cell."""
        if is_missing(text):
            return ""
        if re.fullmatch(r"[-+\u2212]?[01]([.,]0+)?", text):
            return {1: FORWARD, -1: BACKWARD, 0: BOTH}[int(read_number(text.split(",")[0], "."))]
        if (word := bare(text)) in self._known:
            return self._known[word]
        problem = "has several meanings" if word in ("f", "t", "n", "2") else "is no direction"
        raise ValueError(
            f"{problem}. Write forward, backward or both. If the column means something else, "
            "pass --column direction=HEADER for another, or --column direction= for none"
        )
