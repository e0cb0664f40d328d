"""Porto 4 x 4, a synthetic map: the build, exactness, /route, the start and a worker's memory."""

import gc
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np

import arcway
from arcway.dataset.manifest import read_manifest
from arcway.dataset.summary import stored_bytes

from .building import build_afresh, compare_builds
from .load import put_load
from .rivals import ARCWAY, Arcway, Server, serving
from .serving import compare_routes, servers
from .setting import Setting, random_points, report, url
from .tiling import Clutter, write_tiled

_SIDE = 4


def run(setting: Setting) -> None:
    _, town = setting.rivals()
    town.build()
    small = build_afresh(town)
    osrm, ours = setting.rivals(tiled_porto(setting))
    large = build_afresh(ours)
    compare_builds(large, osrm.build(), "OSRM's CH")  # which takes ten minutes
    report_size(ours)
    for what, one, many in zip(("time", "memory"), small, large, strict=False):
        report(f"growth of the build's {what}", f"{many / one / _SIDE**2:.2f} x the map's")
    check_exactness(ours, 100)
    with servers(osrm, ours) as (theirs, flask, express):
        compare_routes(ours, theirs, {"Flask": flask, "express": express}, setting.rounds)
    load_two_workers(ours)


def report_size(ours: Arcway) -> None:
    manifest = read_manifest(ours.folder)
    nodes = manifest.profiles["car"].counts["nodes"]
    report("size", f"{nodes:,} nodes, {stored_bytes(manifest) / 1e6:,.0f} MB")


def check_exactness(ours: Arcway, count: int) -> None:
    router, pairs = arcway.Router(ours.folder), random_points(ours, 2, count)
    weights = [router.costs(*pairs, technique=name).weights for name in router.techniques]
    report(f"mismatches with Dijkstra, {count} pairs", f"{np.count_nonzero(weights != weights[0])}")
    report("of which routed", f"{np.isfinite(weights[0]).sum()}")


def load_two_workers(ours: Arcway, then: Callable[[Server], None] | None = None) -> None:
    gc.collect()  # routers hold cycles, and their memory is needed now
    with serving([*ARCWAY, "serve", ours.folder, "--no-cache", "--workers", 2]) as server:
        report("ready after", f"{server.ready_s:.1f} s")
        routes = [url("route", pair) for pair in random_points(ours, 20_000, 2)]
        put_load(server, routes, 10)  # which reads the pages that are needed
        report("/route, two workers", f"{put_load(server, routes, 10).per_second:,.0f} a second")
        workers = workers_of(server)
        report("a worker's private memory", f"{max(map(private_mb, workers)):.0f} MB")
        if then:
            then(server)


def workers_of(server: Server) -> list[str]:
    return subprocess.check_output(["pgrep", "-P", str(server.pid)], text=True).split()


def tiled_porto(setting: Setting, side: int = _SIDE, clutter: Clutter | None = None) -> Path:
    tiled = setting.work / f"porto-{side}x{side}{'-built-up' if clutter else ''}.osm.pbf"
    if not tiled.exists():
        town = Arcway(setting.maps / "porto.osm.pbf", setting.work)
        town.build()
        write_tiled(town.source, town.folder, side, tiled.with_name("unfinished.osm.pbf"), clutter)
        tiled.with_name("unfinished.osm.pbf").rename(tiled)
    return tiled.resolve()


def private_mb(pid: str) -> float:
    """Pages of the dataset are left out: they are the same for all, whoever has read them."""
    lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("Private_Dirty")) / 1024
