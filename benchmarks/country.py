"""Porto 14 x 14, a synthetic map of Germany's size: built, served, and given traffic."""

import numpy as np

import arcway
from arcway.dataset.reader import Dataset
from arcway.roads.model import Roads

from .building import build_afresh
from .rivals import ARCWAY, Arcway, Cost, timed
from .scale import check_exactness, load_two_workers, report_size, tiled_porto
from .serving import seconds_of
from .setting import Setting, random_points, report
from .traffic import write_speeds

_SIDE, _PAIRS = 14, 20


def run(setting: Setting) -> None:
    ours = Arcway(tiled_porto(setting, _SIDE), setting.work)
    _report_cost("build", build_afresh(ours))
    report_size(ours)
    _time_library(ours)
    check_exactness(ours, _PAIRS)
    load_two_workers(ours)

    speeds = setting.work / "traffic.csv"
    rows = write_speeds(Dataset(ours.folder).parts("car", Roads), 0.05, speeds)
    for what in ("adding cch with the first update", f"an update of {rows:,} rows"):
        _report_cost(what, timed([*ARCWAY, "traffic", ours.folder, speeds]))
    report_size(ours)
    load_two_workers(ours)
    router, pairs = arcway.Router(ours.folder), random_points(ours, 2, _PAIRS)
    quick, plain = (router.costs(*pairs, technique=name).weights for name in ("cch", "dijkstra"))
    report("mismatches with Dijkstra in traffic", f"{np.count_nonzero(quick != plain)}")


def _report_cost(what: str, cost: Cost) -> None:
    report(what, f"{cost.seconds:,.0f} s, {cost.peak_mb:,.0f} MB at the peak")


def _time_library(ours: Arcway) -> None:
    points = random_points(ours, 101, 5)
    first_route = f"import arcway; arcway.Router('{ours.folder}').route({points[0, :2].tolist()})"
    cost = timed([ARCWAY[0], "-c", first_route])
    report("a new process's first route", f"{cost.seconds:.1f} s")
    router = arcway.Router(ours.folder)
    times = [seconds_of(lambda group=group: router.table(group)) for group in points]
    report("a 5 x 5 table", f"{np.median(times) * 1e3:.1f} ms")
