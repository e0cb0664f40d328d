"""Porto 14 x 14, a synthetic map of Germany's size: with hours, a model, heights and traffic."""

import itertools
import math
from pathlib import Path

import numpy as np

import arcway
from arcway.dataset.reader import Dataset
from arcway.roads.geodesy import E7
from arcway.roads.model import Roads, Shapes

from .building import build_afresh
from .mixed_load import MODEL, put_mixed_load
from .rivals import ARCWAY, Arcway, Cost, timed
from .scale import check_exactness, load_two_workers, report_size, tiled_porto
from .serving import seconds_of
from .setting import Setting, random_points, report
from .traffic import write_speeds

_PAIRS, _TABLES = 5, 30  # Dijkstra's algorithm takes seconds for each pair
_TILE_SIDE = 1201
_EVERY_DAY = """hours,highway,factor
07:00-09:30,,0.7
07:00-09:30,primary,0.4
16:00-18:00,,0.8
"""


def run(setting: Setting) -> None:
    ours = Arcway(tiled_porto(setting, setting.side), setting.work / "country")
    (week := setting.work / "every-day.csv").write_text(_EVERY_DAY)
    options = "--typical-speeds", week, "--models", MODEL, "--elevation", _write_terrain(setting)
    _report_cost("build", build_afresh(ours, *options))
    report_size(ours)
    _time_first_route(ours)
    _compare_table(ours, "a 5 x 5 table")
    check_exactness(ours, _PAIRS)
    load_two_workers(ours, lambda server: put_mixed_load(server, ours))

    speeds = setting.work / "traffic.csv"
    rows = write_speeds(Dataset(ours.folder).parts("car", Roads), 0.05, speeds)
    _report_cost(f"an update of {rows:,} rows", timed([*ARCWAY, "traffic", ours.folder, speeds]))
    _compare_table(ours, "a 5 x 5 table in traffic")
    load_two_workers(ours, lambda server: put_mixed_load(server, ours))
    router, pairs = arcway.Router(ours.folder), random_points(ours, 2, _PAIRS)
    quick, plain = (router.costs(*pairs, technique=name).weights for name in ("cch", "dijkstra"))
    report("mismatches with Dijkstra in traffic", f"{np.count_nonzero(quick != plain)}")


def _write_terrain(setting: Setting) -> Path:
    """Write rolling hills, some 5 km from top to top, as the SRTM tiles under the map."""
    town = Arcway(setting.maps / "porto.osm.pbf", setting.work)
    town.build()
    lonlat = Dataset(town.folder).part("car", "shapes", Shapes).lonlat_e7 / E7
    low = lonlat.min(axis=0)
    high = low + np.ptp(lonlat, axis=0) * setting.side * 1.1  # with the gaps between the towns
    folder = setting.work / f"terrain-{setting.side}x{setting.side}"
    folder.mkdir(exist_ok=True)
    within = np.linspace(0, 1, _TILE_SIDE)
    degrees = (range(math.floor(a), math.ceil(b)) for a, b in zip(low, high, strict=True))
    for west, south in itertools.product(*degrees):
        lon, lat = west + within, south + within[::-1, None]
        height_m = (
            400 + 200 * np.sin(9 * lon + 7 * lat) + 40 * np.sin(100 * lon) * np.cos(130 * lat)
        )
        name = f"N{south:02}{'W' if west < 0 else 'E'}{abs(west):03}.hgt"
        height_m.round().astype(">i2").tofile(folder / name)
    return folder


def _report_cost(what: str, cost: Cost) -> None:
    report(what, f"{cost.seconds:,.0f} s, {cost.peak_mb:,.0f} MB at the peak")


def _time_first_route(ours: Arcway) -> None:
    pair = random_points(ours, 2).tolist()
    cost = timed([ARCWAY[0], "-c", f"import arcway; arcway.Router('{ours.folder}').route({pair})"])
    report("a new process's first route", f"{cost.seconds:.1f} s")


def _compare_table(ours: Arcway, what: str) -> None:
    """Each is asked twice, and the quicker counts, so that neither pays for reading the disk."""
    router = arcway.Router(ours.folder)

    def table(points: np.ndarray) -> None:
        router.table(points, sources=range(5), destinations=range(5, 10))

    def routes(points: np.ndarray) -> None:
        for pair in itertools.product(points[:5], points[5:]):
            router.route(pair)

    times = [
        [seconds_of(lambda ask=ask, points=points: ask(points)) for ask in (table, routes) * 2]
        for points in random_points(ours, _TABLES, 10)
    ]
    table_ms, routes_ms = np.median(np.reshape(times, (-1, 2, 2)).min(axis=1), axis=0) * 1e3
    report(what, f"{table_ms / routes_ms:.2f} x its routes ({table_ms:.1f} and {routes_ms:.1f} ms)")
