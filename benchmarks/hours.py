"""Durations against real taxi trips, with speeds that were learned from other trips."""

import csv
import gzip
import itertools
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

import arcway
from arcway.base.arrays import F64
from arcway.roads.geodesy import gaps_m

from .rivals import Arcway
from .setting import Setting, report

_FOLDS = 4
# A trip counts as direct if its trace is about as long as the route, and it took some minutes.
_DIRECT_LENGTH, _LEAST_S, _LEAST_M = (0.8, 1.3), 120, 500


class Trip(NamedTuple):
    rows: list[list[str]]
    start: datetime
    duration_s: float
    line: F64


def run(setting: Setting) -> None:
    ours = Arcway(setting.maps / "porto.osm.pbf", setting.work / "hours")
    ours.build("--techniques", "ch")
    plain, trips = arcway.Router(ours.folder), _read_trips(setting.maps / "porto-taxi-trips.csv.gz")
    found = []
    for fold in range(_FOLDS):
        others = [trip for place, trip in enumerate(trips) if place % _FOLDS != fold]
        timed = _learned(setting, ours, others)
        found += filter(None, (_ratios(plain, timed, trip) for trip in trips[fold::_FOLDS]))
    same_day = np.array(found)
    _report("same day", same_day)
    _report("before 7", same_day[same_day[:, 0] < 7])
    _report("8 to 10", same_day[(same_day[:, 0] >= 8) & (same_day[:, 0] < 10)])

    # These trips only judge the model. Nothing may be tuned on them.
    later = _read_trips(setting.maps / "porto-taxi-other-days.csv.gz")
    timed = _learned(setting, ours, trips)
    _report("other days", np.array([r for trip in later if (r := _ratios(plain, timed, trip))]))


def _learned(setting: Setting, plain: Arcway, trips: list[Trip]) -> arcway.Router:
    traces, typical = setting.work / "traces.csv", setting.work / "typical.csv"
    with traces.open("w") as file:
        rows = itertools.chain.from_iterable(trip.rows for trip in trips)
        csv.writer(file).writerows([["trip", "time", "lon", "lat"], *rows])
    arcway.learn(plain.folder, traces, typical)
    timed = Arcway(plain.source, setting.work / "hours-learned")
    timed.build("--techniques", "ch", "--typical-speeds", typical)
    return arcway.Router(timed.folder)


def _report(part: str, rows: F64) -> None:
    for what, ratios in zip(("the profile's speeds", "learned speeds"), rows.T[1:], strict=True):
        error, median = np.abs(ratios - 1).mean(), np.median(ratios)
        report(
            f"{what}, {part}",
            f"mean error {error:.1%}, median ratio {median:.2f} ({len(ratios)} trips)",
        )


def _read_trips(path: Path) -> list[Trip]:
    with gzip.open(path, "rt") as file:
        groups = itertools.groupby(list(csv.reader(file))[1:], lambda row: row[0])
    trips = []
    for rows in (list(group) for _, group in groups):
        start, end = (datetime.fromisoformat(rows[place][1]) for place in (0, -1))
        line = np.array([row[2:] for row in rows], float)
        trips.append(Trip(rows, start, (end - start).total_seconds(), line))
    return trips


def _ratios(plain: arcway.Router, timed: arcway.Router, trip: Trip) -> tuple | None:
    """Return the local hour, and each router's duration over the true one."""
    if trip.duration_s < _LEAST_S:
        return None
    try:
        before = plain.route(trip.line[[0, -1]], radiuses=200)
        after = timed.route(trip.line[[0, -1]], depart_at=trip.start)
    except arcway.QueryError:
        return None
    share = gaps_m(trip.line).sum() / max(before.distance_m, 1)
    if before.distance_m < _LEAST_M or not _DIRECT_LENGTH[0] <= share <= _DIRECT_LENGTH[1]:
        return None
    return after.depart_at.hour, *(route.duration_s / trip.duration_s for route in (before, after))
