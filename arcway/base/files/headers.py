"""Judging a whole header: where the columns are, and whether their positions can be trusted."""

import logging
from collections.abc import Mapping
from pathlib import Path

from arcway.base.errors import InputError

from .columns import (
    ANGLE,
    Column,
    bare,
    is_measure,
    is_row_id,
    names_other_unit,
    names_unit,
    unit_factor,
)
from .coordinates import IF_PROJECTED

log = logging.getLogger("arcway")


def find_columns(header: list[str], columns: Mapping[str, Column]) -> dict[str, int] | None:
    """Return each column's place, or None if one that is required is missing."""
    found = {key: _places(column, header) for key, column in columns.items()}
    place = {}
    for key, column in columns.items():
        # So from_id goes with to_id, though another column is named source.
        paired = [number for number in found[key] if number in found.get(column.mate, ())]
        if found[key]:
            place[key] = found[key][min(paired or found[key])]
        elif column.is_required:
            return None
    return place


def speaks_against(header: list[str], columns: Mapping[str, Column], place: dict[str, int]) -> bool:
    """Say whether a header that is not known gives reason to doubt the columns' usual order."""
    for key, title in ((key, header[p]) for key, p in place.items()):
        column = columns[key]
        if column.is_hinted_at(title):
            continue
        is_named_elsewhere = any(map(column.is_hinted_at, header))
        is_another = any(other.is_hinted_at(title) for other in columns.values())
        takes_any_measure = column.is_number and not column.is_required
        if takes_any_measure and not is_measure(title):
            is_named_elsewhere |= any(map(is_measure, header[len(place) :]))
        if not takes_any_measure and is_measure(title) and len(bare(title)) > 1:
            is_another |= not (column.quantity and names_unit(title, column.quantity))
        if is_row_id(title) or is_named_elsewhere or is_another:
            return True
    return False


def factor_for(path: Path, key: str, column: Column, header: str, remarks: list[str]) -> float:
    """Return what converts a column from its header's unit. `remarks` are the lines above that."""
    if (quantity := column.quantity) is None:
        return 1
    try:
        if factor := unit_factor(header, quantity):
            return factor
    except ValueError as unit:
        raise InputError(
            f"The column {header.strip()!r} of {path} is in '{unit}', and its {key} must be in "
            f"{quantity.unit}. Convert it, or pass --column {key}=HEADER for another."
            + f" {IF_PROJECTED}."
            * (quantity is ANGLE)
        ) from None
    doubts = [text for text in remarks if names_other_unit(text, quantity)]
    for text in [*doubts, *[header] * ("(" in header or "[" in header)][:1]:
        log.warning(
            "The %s in %s is taken to be in %s, though the file says %r. If it is in another "
            "unit, name that in its header.",
            *(key, path, quantity.unit, text.strip()[:80]),
        )
    return 1


def _places(column: Column, header: list[str]) -> dict[int, int]:
    """Return the best place of each name that the header has, by the name's number."""
    spellings = [column.spellings(cell) for cell in header]
    places: dict[int, int] = {}
    for number, name in enumerate(column.names):
        fits = [
            (spelled.index(name), place)
            for place, spelled in enumerate(spellings)
            if name in spelled
        ]
        if fits:
            places[number] = min(fits)[1]
    return places
