"""Energy against measured trips, and the time to plan charging stops on Porto 4 x 4."""

from pathlib import Path

import geopandas
import numpy as np
import pandas
import shapely

import arcway
from arcway.base.arrays import F64
from arcway.base.notices import with_warnings

from .rivals import Arcway
from .scale import tiled_porto
from .serving import seconds_of
from .setting import Setting, random_points, report

_MEASURED_CAR = {"battery_kwh": 60, "charge": 0.6, "mass_kg": 1400, "drag_area_m2": 0.7}
_CHARGERS, _PLANS, _POWERS_KW = 1000, 100, (11, 22, 50, 150, 300)


def run(setting: Setting) -> None:
    for what, knows_comfort in (("known", True), ("by default", False)):
        errors = trip_errors(setting.maps, setting.work / "electric-trips", knows_comfort)
        figures = f"{np.abs(errors).mean():.1%}, median {np.median(np.abs(errors)):.1%}"
        report(
            f"measured trips, heating {what}: mean error", f"{figures}, bias {errors.mean():+.1%}"
        )
    _time_plans(setting)


def trip_errors(maps: Path, folder: Path, knows_comfort: bool = True) -> F64:
    """Lay each trip out as a road of its own, with a line and a speed for each 200 m."""
    trips = [rows for _, rows in pandas.read_csv(maps / "electric-trips.csv.gz").groupby("trip")]
    shapes, speeds_kph = [], []
    for row, trip in enumerate(trips):
        places = np.column_stack(
            [trip.distance_m + 420_000, [3000 * row] * len(trip), trip.height_m]
        )
        shapes.append(shapely.linestrings(np.stack([places[:-1], places[1:]], axis=1)))
        speeds_kph += list(3.6 * np.diff(trip.distance_m) / np.diff(trip.time_s))
    lines = geopandas.GeoSeries(np.concatenate(shapes), crs=32632).to_crs(4326)
    frame = geopandas.GeoDataFrame({"speed_kph": speeds_kph}, geometry=lines)
    router, errors = arcway.Router(arcway.build(frame, folder, techniques="none")), []
    for trip, own in zip(
        trips, np.split(lines.array, np.cumsum([*map(len, shapes)])[:-1]), strict=True
    ):
        whole = trip.iloc[-1, 1:] - trip.iloc[0, 1:]
        known = {"auxiliary_w": 3600 * whole.comfort_wh / whole.time_s} if knows_comfort else {}
        route = router.route(shapely.get_coordinates(own)[[0, -1]], ev=_MEASURED_CAR | known)
        errors.append(route.energy_wh / whole.energy_wh - 1)
    return np.array(errors)


def _time_plans(setting: Setting) -> None:
    """Each trip gets a battery of 45% of its energy, so that it needs two or three stops."""
    ours, file = (
        Arcway(tiled_porto(setting), setting.work / "electric"),
        setting.work / "chargers.csv",
    )
    if not file.exists():
        ours.build()
        chargers = pandas.DataFrame(random_points(ours, _CHARGERS, seed=2), columns=["lon", "lat"])
        chargers["power_kw"] = np.random.default_rng(2).choice(_POWERS_KW, _CHARGERS)
        chargers.to_csv(file, index=False)
    ours.build("--chargers", file)
    router, pairs = arcway.Router(ours.folder), random_points(ours, 4 * _PLANS, 2)
    distances_m = router.costs(pairs[:, 0], pairs[:, 1]).distances_m
    longest = np.argsort(-np.nan_to_num(distances_m, posinf=0))[:_PLANS]

    def plan(pair: F64, ev: dict[str, float]) -> arcway.Route:
        return with_warnings(router.route, pair, ev=ev)[0]

    rows = []
    for pair in pairs[longest]:
        ev = {"battery_kwh": 0.45 * plan(pair, {"battery_kwh": 1000}).energy_wh / 1000}
        first_s = seconds_of(lambda pair=pair, ev=ev: plan(pair, ev))
        rows.append((first_s, len(plan(pair, ev).charging)))
    plan_s, stops = np.array(rows[1:]).T
    plain_s = [seconds_of(lambda pair=pair: router.route(pair)) for pair in pairs[longest[1:]]]
    times = f"{np.median(plan_s) * 1e3:.1f} ms and {np.median(plain_s) * 1e6:.0f} µs"
    report("a plan, against a plain route", f"{np.median(plan_s / plain_s):.0f} x ({times})")
    report("the same at the 90th percentile", f"{np.percentile(plan_s / plain_s, 90):.0f} x")
    report("stops", f"{stops.min():.0f} to {stops.max():.0f}")
    other_s = seconds_of(lambda: plan(pairs[longest[-1]], ev | {"mass_kg": 1601}))
    report("the first plan for a new vehicle", f"{other_s:.2f} s")
