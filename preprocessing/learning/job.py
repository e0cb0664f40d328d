"""From traces to a file of typical speeds, and a report of how good those are."""

import functools
import itertools
import re
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from arcway.base.arrays import F64
from arcway.base.errors import InputError
from arcway.base.files.point_tables import Reading
from arcway.base.files.traces import Trace, TraceReader
from arcway.base.machine import map_in_order
from arcway.base.packed_vector import take, unpack
from arcway.base.progress import Progress
from arcway.dataset.reader import Dataset
from arcway.roads.model import COLUMNS, LENGTH, Attributes, Roads
from arcway.router import Router
from arcway.snapshot.profile_names import resolve_profile

from ..roads.rules import highway_classes
from ..roads.week import DAYS
from .evidence import Drive, drives_in
from .model import HOURS_PER_WEEK, Cells, Paces, fit, summed

_HELD_OUT_EVERY, _MOST_HELD_OUT = 5, 2000
_LEAST_TESTED_M = 500
_MOST_PARTS = 2000  # before they are summed
_SAME = 0.005  # a factor that is this near to 1 is not written


class Report(NamedTuple):
    traces: int
    matched_traces: int
    driven_km: float
    share_of_roads: float  # by length, that any trace has covered
    hours_of_week: int  # that have any evidence
    held_out_trips: int
    # Of those trips' durations, along the ways that they took. None if none was held out.
    mean_error: float | None
    median_ratio: float | None
    mean_error_before: float | None
    median_ratio_before: float | None

    def describe(self) -> str:
        lines = [
            f"Matched {self.matched_traces:,} of {self.traces:,} traces: {self.driven_km:,.0f} km.",
            f"They cover {self.share_of_roads:.1%} of the roads' length, and {self.hours_of_week} "
            f"of the week's {HOURS_PER_WEEK} hours.",
        ]
        if not self.held_out_trips:
            return "\n".join(
                [*lines, "There are too few trips to hold any out, and measure the error."]
            )
        lines += [
            f"On {self.held_out_trips:,} trips that were held out, along the ways that they took:",
            f"  mean error    {self.mean_error:6.1%} (before: {self.mean_error_before:.1%})",
            f"  median ratio  {self.median_ratio:6.2f} (before: {self.median_ratio_before:.2f})",
        ]
        return "\n".join(lines)


class _Ways:
    """The ways of one profile, by their ids."""

    def __init__(self, roads: Roads, attributes: Attributes) -> None:
        way = unpack(roads.edges.way)
        ids = take(roads.ways.osm_id, way)
        self.osm_id, first, way_of_edge = np.unique(ids, return_index=True, return_inverse=True)
        self.highway, self.classes = highway_classes(attributes, way[first])
        self.length_cm = np.bincount(way_of_edge, unpack(roads.metric.totals)[LENGTH::COLUMNS])
        self._zone = take(attributes.way_zone, way[first])
        self._zone_named = functools.cache(lambda zone: ZoneInfo(attributes.zones.read(zone)))
        self.main_zone = self._zone_named(int(np.bincount(self._zone).argmax()))

    def cells_of(self, drive: Drive) -> Cells:
        way = self.osm_id.searchsorted(drive.way_id)
        zone = self._zone_named(int(self._zone[way[0]]))
        times, time_index = np.unique(drive.time_s, return_inverse=True)
        moments = (datetime.fromtimestamp(at, zone) for at in times.tolist())
        hour = np.array([24 * at.weekday() + at.hour for at in moments])[time_index]
        is_entered = np.diff(way, prepend=-1) != 0
        return summed([Cells(way, hour, drive.usual_s, drive.taken_s, 1.0 * is_entered)])


def learn(
    folder: Path,
    traces: list[Path],
    output: Path,
    profile: str | None = None,
    threads: int | None = None,
    reading: Reading | None = None,
    progress: Progress | None = None,
) -> Report:
    dataset, progress = Dataset(folder), progress or Progress()
    router, name = Router(dataset), resolve_profile(profile, dataset.manifest.modes)
    ways = _Ways(dataset.parts(name, Roads), dataset.part(name, "attributes", Attributes))
    _check_output(output, traces)
    reader = TraceReader(reading or Reading(), needs_times=True, zone=ways.main_zone)

    def observe(trace: Trace) -> list[tuple[Drive, Cells]]:
        return [(driven, ways.cells_of(driven)) for driven in drives_in(router, name, trace)]

    parts, held_out = list[Cells](), list[tuple[Drive, Cells]]()
    count = matched = trips = 0
    driven_m = 0.0
    with progress.stage("matching"):
        for count, found in enumerate(map_in_order(observe, reader.read(traces), threads), 1):
            progress.update(count, total=None)
            matched += bool(found)
            for drive, cells in found:
                trips += drive.length_m >= _LEAST_TESTED_M
                driven_m += drive.length_m
                is_tested = drive.length_m >= _LEAST_TESTED_M and trips % _HELD_OUT_EVERY == 0
                if is_tested and len(held_out) < _MOST_HELD_OUT:
                    held_out.append((drive, cells))
                else:
                    parts.append(cells)
            parts = [summed(parts)] if len(parts) > _MOST_PARTS else parts
    if not parts:
        raise InputError(_no_evidence(count, reader.first_fault))
    reader.warn_of_faults()
    tested = fit(summed(parts), ways.highway)
    cells = summed([*parts, *(drive_cells for _, drive_cells in held_out)])
    _write(output, fit(cells, ways.highway), ways)
    return Report(
        count,
        matched,
        driven_m / 1000,
        float(ways.length_cm[np.unique(cells.way)].sum() / ways.length_cm.sum()),
        len(np.unique(cells.hour)),
        len(held_out),
        *_errors(held_out, lambda trip: tested.at(trip.way, ways.highway, trip.hour)),
        *_errors(held_out, lambda trip: np.ones(len(trip.way))),
    )


def _no_evidence(count: int, fault: str) -> str:
    if not count:
        return f"The traces hold no fix with a time and a place. {fault}".strip()
    return (
        f"None of the {count:,} traces moves along the roads of this dataset. Check that the map "
        "covers them, that longitude and latitude are not swapped, and that each trace has several "
        "fixes within minutes."
    )


def _errors(
    trips: list[tuple[Drive, Cells]], pace: Callable[[Cells], F64]
) -> tuple[float | None, float | None]:
    ratios = [
        (cells.usual_s @ pace(cells) + drive.turns_s) / (cells.taken_s.sum() + drive.turns_s)
        for drive, cells in trips
    ]
    if not ratios:
        return None, None
    return float(np.mean(np.abs(np.subtract(ratios, 1)))), float(np.median(ratios))


def _check_output(output: Path, traces: list[Path]) -> None:
    if not output.parent.is_dir() or output.is_dir():
        raise InputError(f"Cannot write {output}. Name a file in a folder that exists.")
    if output.resolve() in map(Path.resolve, traces):
        raise InputError(f"{output} holds the traces. Name another file to write.")


def _write(output: Path, paces: Paces, ways: _Ways) -> None:
    lines = itertools.chain(
        ["way,highway,days,hours,factor"],
        _weekly("", paces.of_hour),
        *map(_weekly, ways.classes, paces.of_class),
        (f"{ways.osm_id[way]},,,,{1 / paces.of_way[way]:.3f}" for way in _telling(paces.of_way)),
    )
    draft = output.with_name(f".{output.name}.part")
    try:
        draft.write_text("\n".join([*lines, ""]), encoding="utf-8")
        draft.replace(output)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"Cannot write {output}: {error.strerror}. Name another file.") from error


def _weekly(highway: str, pace: F64) -> Iterator[str]:
    for hour in _telling(pace) if highway else range(HOURS_PER_WEEK):
        day, start = divmod(hour, 24)
        if re.fullmatch(r"\w*", highway):
            yield f",{highway},{DAYS[day]},{start:02}:00-{start + 1:02}:00,{1 / pace[hour]:.3f}"


def _telling(pace: F64) -> list[int]:
    places: list[int] = np.flatnonzero(np.abs(pace - 1) > _SAME).tolist()
    return places
