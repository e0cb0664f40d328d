"""The memory that one process takes for each kind of query, and what its cache keeps of it."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import arcway
from arcway.base.machine import release_freed_memory
from arcway.base.notices import with_warnings
from arcway.costing.recurrence import wait_for_background
from arcway.dataset.manifest import read_manifest

from .rivals import Arcway
from .scale import tiled_porto
from .serving import seconds_of
from .setting import RUSH_HOUR, Setting, random_points, report

_CLASSES = "toll", "motorway", "ferry", "tunnel", None


def run(setting: Setting) -> None:
    town = setting.with_typical_speeds(setting.maps / "porto.osm.pbf")
    large = setting.with_typical_speeds(tiled_porto(setting))
    for measure, ours in ((_many_tables, town), (_each_kind, large)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(measure, ours, town).result()


def _many_tables(ours: Arcway, small: Arcway) -> None:
    _load_kernels(small)
    router, before = arcway.Router(ours.folder), private_mb()
    for number, points in enumerate(random_points(ours, 48, 100)):
        when = f"2026-06-02T{6 + number // 4:02}:{15 * (number % 4):02}"
        with_warnings(router.table, points, depart_at=when, exclude=_CLASSES[number % 5])
    report("Porto: 48 tables with other times and excludes", f"{private_mb() - before:.0f} MB")


def _each_kind(ours: Arcway, small: Arcway) -> None:
    _load_kernels(small)
    millions = read_manifest(ours.folder).profiles["car"].counts["nodes"] / 1e6
    before = private_mb()
    router = arcway.Router(ours.folder)
    for what, ask in _queries(router, ours).items():
        seconds = seconds_of(lambda ask=ask: with_warnings(ask))
        wait_for_background()
        added, before = private_mb() - before, private_mb()
        report(
            f"Porto 4 x 4: {what}", f"{added / millions:.0f} MB a million nodes, {seconds:.2f} s"
        )


def _queries(router: arcway.Router, ours: Arcway) -> dict:
    pairs, many = random_points(ours, 50, 2), random_points(ours, 100)
    times = [f"{RUSH_HOUR[:-2]}{minute:02}" for minute in range(0, 30, 5)]
    return {
        "plain routes and a table": lambda: ([*map(router.route, pairs)], router.table(many)),
        "routes by the hour": lambda: router.routes(*pairs[:5].swapaxes(0, 1), depart_at=RUSH_HOUR),
        "an exclude that recurs": lambda: router.routes(
            *pairs[:9].swapaxes(0, 1), exclude="toll", threads=1
        ),
        "six 5 x 5 tables in one rush hour": lambda: [
            router.table(many[:5], depart_at=when) for when in times
        ],
        "a 100 x 100 table at other speeds": lambda: router.table(
            many, depart_at="2026-06-02T17:00"
        ),
    }


def _load_kernels(small: Arcway) -> None:
    for ask in _queries(arcway.Router(small.folder), small).values():
        with_warnings(ask)
    wait_for_background()


def private_mb() -> float:
    """Mapped files are left out: all processes share them."""
    release_freed_memory()
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("RssAnon")) * 1024 / 1e6
