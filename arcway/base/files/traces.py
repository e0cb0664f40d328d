"""Reading GPS traces, one at a time."""

import itertools
import logging
import math
from collections.abc import Iterator
from datetime import UTC, tzinfo
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64
from arcway.base.errors import InputError

from .columns import bare
from .coordinates import POINT_COLUMNS
from .point_tables import PointTable, Reading, open_points
from .records import Row
from .times import TIME_COLUMNS, TimeColumn, past_midnight
from .trace_columns import ID_COLUMNS, UnusedColumns, adopt_dates

log = logging.getLogger("arcway")

_SUFFIXES = {".csv", ".tsv", ".txt", ".gpx", ".geojson", ".parquet", ".xlsx", ".xls", ".ods"}
_SUFFIXES |= {".gpkg", ".shp", ".geoparquet", ".kml", ".kmz"}  # KML is refused, and not passed over
_MOST_FIXES, _MOST_WAITING_FIXES = 5000, 1_000_000


class Trace(NamedTuple):
    time_s: F64  # never falling, or all NaN
    lonlat: F64  # empty for a feature without geometry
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
            table = open_points(path, "traces", self._reading, ID_COLUMNS | TIME_COLUMNS)
            adopt_dates(table)
            times, unused = self._times_of(table), UnusedColumns(table)
            if self._needs_times and not times:
                header = next(iter(unused.possible_times()), "HEADER")
                raise InputError(
                    f"{table.path} has no times. It needs the columns lon, lat, time. Rename its "
                    f"columns, or pass --column 'time={header}'."
                )
            for trip, fixes in _grouped(self._fixes(table, times, unused)):
                name = f"{path.name} {trip}".strip() if len(files) > 1 else trip
                yield _as_trace(name, fixes, bool(times and times.is_time_of_day))
            unused.warn(has_times=bool(times))

    def warn_of_faults(self) -> None:
        if self.skipped:
            log.warning("%d fixes were left out. %s", self.skipped, self.first_fault)

    def _times_of(self, table: PointTable) -> TimeColumn | None:
        if not (places := [table.place[key] for key in ("date", "time") if key in table.place]):
            return None
        return TimeColumn(
            header=" ".join(table.header[place] for place in places),
            sample=[_time_cells(table, row) for row in table.first_rows],
            zone=UTC if table.is_gpx or _has_utc_column(table) else self._zone,
            order=self._reading.date_order,
            needs_dates=self._needs_times,
        )

    def _fixes(
        self, table: PointTable, times: TimeColumn | None, unused: UnusedColumns
    ) -> Iterator[tuple[str, Fix | None]]:
        first_vehicles: dict[str, str] = {}  # of each trip
        for row in _once_dates_are_clear(table, times) if times else table:
            trip, vehicle = table.cell(row, "trip"), table.cell(row, "vehicle")
            if table.is_gpx and not trip:
                continue  # a waypoint
            # Each vehicle may number its trips from 1.
            if trip and vehicle and first_vehicles.setdefault(trip, vehicle) != vehicle:
                trip = f"{trip} ({vehicle})"
            unused.observe(row)
            try:
                lon, lat = table.coordinates(row, list(POINT_COLUMNS))
                time, day = _time_cells(table, row)
                time_s = math.nan
                if times and (time or self._needs_times):
                    time_s = times.seconds(time, day)
            except ValueError as error:
                self.skipped += 1
                self.first_fault = self.first_fault or str(table.fault(row, error))
                if trip and table.lacks_geometry(row) and not self._needs_times:
                    yield trip, None
            else:
                yield trip or vehicle, (time_s, lon, lat)


def _has_utc_column(table: PointTable) -> bool:
    places = [p for p, name in enumerate(table.header) if bare(name) in ("timezone", "tz", "zone")]
    cells = {cell for row in table.first_rows for p in places for cell in row.cells[p : p + 1]}
    return bool(cells) and {cell.strip().upper() for cell in cells} <= {"UTC", "GMT"}


def _time_cells(table: PointTable, row: Row) -> tuple[str, str]:
    """Return the time and the date. A column of dates alone may hold the times too."""
    day = table.cell(row, "date")
    return (table.cell(row, "time"), day) if "time" in table.place else (day, "")


def _once_dates_are_clear(table: PointTable, times: TimeColumn) -> Iterator[Row]:
    """Hold rows back until one of them tells the day from the month."""
    waiting: list[Row] = []
    for row in table:
        times.observe(*_time_cells(table, row))
        waiting.append(row)
        if not times.doubts:
            yield from waiting
            waiting.clear()
        elif len(waiting) == _MOST_WAITING_FIXES:
            break
    if times.needs_order or len(waiting) == _MOST_WAITING_FIXES:
        raise InputError(
            f"No row of {table.path} tells the day from the month in {times.doubts[0]!r}. "
            "Pass --date-order dmy or --date-order mdy (date_order in Python)."
        )
    yield from waiting


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    # Finder and Excel leave files of their own beside the real ones.
    files = (f for f in path.rglob("*") if f.is_file() and not f.name.startswith((".", "~$")))
    return sorted(file for file in files if _SUFFIXES & {s.lower() for s in file.suffixes})


def _grouped(fixes: Iterator[tuple[str, Fix | None]]) -> Iterator[tuple[str, list[Fix]]]:
    """The rows of several vehicles may come in turn. Only so many wait for their trace to end."""
    waiting: dict[str, list[Fix]] = {}
    count = 0
    for trip, fix in fixes:
        trip_fixes = waiting.setdefault(trip, [])
        if fix:
            trip_fixes.append(fix)
            count += 1
        if len(trip_fixes) == _MOST_FIXES or count > _MOST_WAITING_FIXES:
            done = trip if len(trip_fixes) == _MOST_FIXES else next(iter(waiting))
            count -= len(waiting[done])
            yield done, waiting.pop(done)
    yield from waiting.items()


def _as_trace(name: str, fixes: list[Fix], is_time_of_day: bool) -> Trace:
    rows = np.array(fixes).reshape(-1, 3)
    if not fixes or np.isnan(rows[:, 0]).any():
        return Trace(np.full(len(rows), np.nan), rows[:, 1:], name)
    if is_time_of_day:
        rows[:, 0] = past_midnight(rows[:, 0])
    if rows[0, 0] > rows[-1, 0]:  # the newest first, and so among equal times too
        rows = rows[::-1]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    rows = rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]  # without repeated rows
    return Trace(rows[:, 0], rows[:, 1:], name)
