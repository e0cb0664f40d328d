"""Measured speeds, from a file in OSRM's traffic format: from node, to node, km/h."""

import contextlib
import functools
import logging
from array import array
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import F64, I64, Bools
from arcway.base.errors import InputError
from arcway.base.files.columns import SPEED, Column, bare, unit_factor
from arcway.base.files.numbers import is_missing
from arcway.base.files.sheets import Lines, open_text_or_sheet
from arcway.base.files.tables import EmptyFileError, Table

log = logging.getLogger("arcway")

_UNIT_NAMES = "unit", "units", "speedunit"
_FROM = "from", "fromnode", "fromosmid", "fromnodeid", "fromid", "sourceosm", "source", "u"
_TO = "to", "tonode", "toosmid", "tonodeid", "toid", "targetosm", "target", "v"
SPEED_COLUMNS = {
    "from": Column(_FROM, is_number=True, mate="to"),
    "to": Column(_TO, is_number=True, mate="from"),
    "speed": Column(
        ("speed", "kmh", "speedkmh", "edgespeed", "kph", "mph"), is_number=True, quantity=SPEED
    ),
}
SPEED_RANGE_KMH = 0.1, 1000
_USUAL_UNMATCHED_SHARE = 0.1  # a map changes, and a feed covers more than an extract


class Speeds(NamedTuple):
    ends: I64  # [row, 2]: OpenStreetMap's ids
    kmh: F64
    skipped_rows: int = 0  # that have no speed


def read_speeds(paths: list[Path], encoding: str | None, columns: dict[str, str] | None) -> Speeds:
    speeds = read_feed(paths, encoding, columns)
    if not len(speeds.kmh):
        raise InputError(f"{paths[0]} holds no speeds. Give rows of from node, to node and km/h.")
    return speeds


def read_feed(
    paths: list[Path],
    encoding: str | None,
    columns: dict[str, str] | None,
    sheet: str | None = None,
) -> Speeds:
    """A feed may be empty, as it is on a quiet night."""
    ends, kmh, skipped = zip(*(_read_file(p, encoding, columns, sheet) for p in paths), strict=True)
    return Speeds(np.concatenate(ends), np.concatenate(kmh), sum(skipped))


def _read_file(
    path: Path, encoding: str | None, columns: dict[str, str] | None, sheet: str | None
) -> Speeds:
    def open_table(lines: Lines) -> Table:
        return Table(
            path, SPEED_COLUMNS, chosen=columns, by_position=True, lines=lines(), is_ragged=True
        )

    try:
        table = open_text_or_sheet(path, encoding, sheet, open_table)
    except EmptyFileError:
        return Speeds(np.empty((0, 2), np.int64), np.empty(0))
    units = [p for p, name in enumerate(table.header) if bare(name) in _UNIT_NAMES]
    speeds = (None if units else _read_at_once(table)) or _read_by_rows(table, units)
    is_mostly_closed = 2 * np.sum(speeds.kmh == 0) > len(speeds.kmh)
    if not table.header and table.width > len(table.place) and is_mostly_closed:
        log.warning(
            "%s has no header, and its third column is taken for the speed. That closes most of "
            "its roads. If the speed is in another column, give the file a header.",
            path,
        )
    return speeds


def _read_at_once(table: Table) -> Speeds | None:
    columns = table.plain_columns({"from": np.int64, "to": np.int64, "speed": np.float64})
    if columns is None or not _is_real(columns["speed"]).all():
        return None
    return Speeds(np.column_stack([columns["from"], columns["to"]]), columns["speed"])


def _read_by_rows(table: Table, units: list[int]) -> Speeds:
    ends, kmh, skipped_lines = array("q"), array("d"), array("q")
    for row in table:
        try:
            pair = [table.whole_number(row, key) for key in ("from", "to")]
            if is_missing(table.cell(row, "speed")):
                skipped_lines.append(row.line)
                continue
            ends.extend(pair)
            kmh.append(table.number(row, "speed") * (_factor(row.cells[units[0]]) if units else 1))
            if not _is_real(kmh[-1]):
                raise ValueError(
                    f"its speed is {kmh[-1]:g} km/h. Give a real one, or 0 to close the road"
                )
        except ValueError as error:
            raise table.fault(row, error) from None
    if skipped_lines:
        log.warning(
            "Skipped %s of %s without a speed, first on line %d.",
            f"{len(skipped_lines):,} row{'s' * (len(skipped_lines) > 1)}",
            *(table.path, skipped_lines[0]),
        )
    return Speeds(np.array(ends).reshape(-1, 2), np.array(kmh), len(skipped_lines))


def _is_real(kmh: Any) -> Any:
    return (kmh == 0) | ((kmh >= SPEED_RANGE_KMH[0]) & (kmh <= SPEED_RANGE_KMH[1]))


@functools.cache
def _factor(unit: str) -> float:
    with contextlib.suppress(ValueError):
        if factor := unit_factor(unit.strip() or SPEED.unit, SPEED):
            return factor
    raise ValueError(f"its unit {unit[:40]!r} is not known. Give km/h, mph, m/s or knots")


def in_traffic(modes: dict[str, str]) -> list[str]:
    """Return the profiles that speeds apply to: those of motor traffic, unless there is none."""
    return [name for name, mode in modes.items() if mode == "car"] or list(modes)


def refuse_unmatched(is_used: Bools) -> None:
    """Refuse a file of which no row names a road, and warn if many do not."""
    if not is_used.any():
        raise InputError(
            "No row of the speeds file names two nodes that follow each other on a road, or the "
            "two ends of an edge. Give OpenStreetMap's node ids, from the same map."
        )
    if (unmatched := int(np.sum(~is_used))) > _USUAL_UNMATCHED_SHARE * len(is_used):
        log.warning(
            "%s of the %s rows of speeds match no road, and are not used. The likely cause is that "
            "their node ids come from another map, date or profile, or that a row spans several "
            "junctions. Give two nodes that follow each other on a road, or an edge's u and v.",
            *(f"{unmatched:,}", f"{len(is_used):,}"),
        )
