"""Durations against real taxi trips, with speeds that were learned from other trips."""

import csv
import gzip
import itertools
from datetime import datetime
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
    trips, ours = (
        _read_trips(setting),
        Arcway(setting.maps / "porto.osm.pbf", setting.work / "hours"),
    )
    ours.build("--techniques", "ch")
    plain, traces, learned = (
        arcway.Router(ours.folder),
        setting.work / "traces.csv",
        setting.work / "typical.csv",
    )
    timed, found = Arcway(ours.source, setting.work / "hours-learned"), []
    for fold in range(_FOLDS):
        others = (trip.rows for place, trip in enumerate(trips) if place % _FOLDS != fold)
        with traces.open("w") as file:
            csv.writer(file).writerows([["trip", "time", "lon", "lat"], *itertools.chain(*others)])
        arcway.learn(ours.folder, traces, learned)
        timed.build("--techniques", "ch", "--typical-speeds", learned)
        router = arcway.Router(timed.folder)
        found += filter(None, (_ratios(plain, router, trip) for trip in trips[fold::_FOLDS]))
    hour, *ratios = np.array(found).T
    for what, ratio in zip(("the profile's speeds", "learned speeds"), ratios, strict=True):
        parts = {
            "all": ratio,
            "before 7": ratio[hour < 7],
            "8 to 10": ratio[(hour >= 8) & (hour < 10)],
        }
        for part, values in parts.items():
            error, median = np.abs(values - 1).mean(), np.median(values)
            report(
                f"{what}, {part}",
                f"mean error {error:.1%}, median ratio {median:.2f} ({len(values)} trips)",
            )


def _read_trips(setting: Setting) -> list[Trip]:
    with gzip.open(setting.maps / "porto-taxi-trips.csv.gz", "rt") as file:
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
