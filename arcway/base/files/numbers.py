"""Numbers as people and spreadsheets write them: 1234.5, 1234,5, 1.234,5 or 1 234,5."""

import math
import re
from collections.abc import Iterable

_PLAIN = str.maketrans({"\u2212": "-", **dict.fromkeys("\u00a0\u202f\u2009'\u2019", " ")})
_PLAIN |= str.maketrans({"\uff0e": ".", "\uff0c": ",", "\uff0d": "-"})  # in full width
_MISSING = re.compile(r"|-+|nan|#?n/?a|null|none|\\n", re.IGNORECASE)
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<lead>[-A-Z]?) ?(?P<degrees>{_PART}) ?[°º]?"
    rf"(?:(?<=[°º ]) ?(?P<minutes>{_PART}) ?['\u2019\u2032]"
    rf"(?: ?(?P<seconds>{_PART}) ?(?:[\"\u201d\u2033]|''))?)? ?(?P<tail>[A-Z]?)"
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*(?!\1)([.,]\d+)?")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark that the first cell without doubt shows, if there is one."""
    for cell in cells:
        if grouped := _GROUPED.fullmatch(cell.translate(_PLAIN)):
            if grouped[2]:
                return grouped[2][0]
            if grouped[1] != " " and cell.count(grouped[1]) > 1:
                return "." if grouped[1] == "," else ","
        elif plain := re.fullmatch(r"[-+\u2212]?\d*([.,])\d+", cell):
            return plain[1]
    return None


def read_number(cell: str, mark: str | None) -> float:
    """Raise ValueError with words that follow the cell in a message."""
    text = cell if cell.isascii() and "'" not in cell else cell.translate(_PLAIN)
    if (mark == "," or "," in text or " " in text) and (grouped := _GROUPED.fullmatch(text)):
        has_one_mark = grouped[1] != " " and not grouped[2] and text.count(grouped[1]) == 1
        if has_one_mark and mark is None:
            raise ValueError("could have decimals or thousands. Write it with a decimal point")
        if not (has_one_mark and grouped[1] == mark):
            text = text.replace(grouped[1], "")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in text:
        raise ValueError("is not a number" if cell else "is empty")
    return value


def read_angle(cell: str, hemispheres: str) -> float | None:
    """Read 60°10'12"N or 8.61 W. `hemispheres` is "NS" or "EW"."""
    if not (found := _ANGLE.fullmatch(cell.upper())):
        return None
    side = found["lead"] + found["tail"]
    degrees, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if side not in ("", "-", *hemispheres) or max(minutes, seconds) >= 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", hemispheres[1]) else 1)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    try:
        read_number(cell, ".")
    except ValueError:
        return False
    return True
