"""Reading GPS traces, one at a time."""

import itertools
import logging
import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64

from .columns import Column
from .coordinates import POINT_COLUMNS, TIME_COLUMN
from .point_tables import Reading, open_points

log = logging.getLogger("arcway")

_IDS = "trip", "tripid", "trace", "traceid", "track", "trackid", "vehicle", "vehicleid", "deviceid"
_TRIP = Column((*_IDS, "device", "taxiid"), is_required=False)
_SUFFIXES = {".csv", ".tsv", ".txt", ".gpx", ".geojson", ".parquet"}
_MOST_FIXES, _MOST_WAITING_FIXES = 5000, 1_000_000
_SECONDS = re.compile(r"\d{1,13}(\.\d*)?")
_FIRST_MILLISECOND = 1e11  # as seconds, that would be the year 5138


class Trace(NamedTuple):
    time_s: F64  # rising, or all NaN
    lonlat: F64
    name: str = ""


Fix = tuple[float, float, float]  # a time and a place


class TraceReader:
    """A time without an offset is local to `zone`. Fixes that cannot be read are left out."""

    def __init__(self, reading: Reading, needs_times: bool, zone: tzinfo = UTC) -> None:
        self._reading, self._needs_times, self._zone = reading, needs_times, zone
        self.skipped, self.first_fault = 0, ""

    def read(self, paths: list[Path]) -> Iterator[Trace]:
        files = list(itertools.chain.from_iterable(map(_files_at, paths)))
        for path in files:
            yield from _grouped(self._fixes(path, f"{path.name} " * (len(files) > 1)))

    def warn_of_faults(self) -> None:
        if self.skipped:
            log.warning("%d fixes were left out. %s", self.skipped, self.first_fault)

    def _fixes(self, path: Path, prefix: str) -> Iterator[tuple[str, Fix]]:
        others = {"trip": _TRIP, "time": TIME_COLUMN._replace(is_required=self._needs_times)}
        table = open_points(path, "traces", self._reading, others)
        for row in table:
            trip, time = (
                row.cells[table.place[k]].strip() if k in table.place else "" for k in others
            )
            if table.header[:3] == ["track", "name", "time"] and not trip:
                continue  # a GPX file's waypoint
            try:
                lon, lat = table.coordinates(row, list(POINT_COLUMNS))
                time_s = self._in_seconds(time) if time or self._needs_times else math.nan
            except ValueError as error:
                self.skipped += 1
                self.first_fault = self.first_fault or str(table.fault(row, error))
            else:
                yield (prefix + trip).strip(), (time_s, lon, lat)

    def _in_seconds(self, text: str) -> float:
        if _SECONDS.fullmatch(text):
            return float(text) / (1000 if float(text) > _FIRST_MILLISECOND else 1)
        try:
            moment = datetime.fromisoformat(text.replace(" UTC", "Z"))
        except ValueError:
            raise ValueError(
                f"its time {text[:40]!r} is neither ISO 8601 nor seconds since 1970"
            ) from None
        return moment.replace(tzinfo=moment.tzinfo or self._zone).timestamp()


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(
        file for file in path.rglob("*") if _SUFFIXES & {s.lower() for s in file.suffixes}
    )


def _grouped(fixes: Iterator[tuple[str, Fix]]) -> Iterator[Trace]:
    """The rows of several vehicles may come in turn. Only so many wait for their trace to end."""
    waiting: dict[str, list[Fix]] = {}
    count = 0
    for trip, fix in fixes:
        trip_fixes = waiting.setdefault(trip, [])
        trip_fixes.append(fix)
        count += 1
        if len(trip_fixes) == _MOST_FIXES or count > _MOST_WAITING_FIXES:
            done = trip if len(trip_fixes) == _MOST_FIXES else next(iter(waiting))
            count -= len(waiting[done])
            yield _as_trace(done, waiting.pop(done))
    yield from itertools.starmap(_as_trace, waiting.items())


def _as_trace(name: str, fixes: list[Fix]) -> Trace:
    rows = np.array(fixes)
    if np.isnan(rows[:, 0]).any():
        return Trace(np.full(len(rows), np.nan), rows[:, 1:], name)
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    return Trace(rows[:, 0], rows[:, 1:], name)
