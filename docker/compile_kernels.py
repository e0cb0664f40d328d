"""Fills the kernel cache, by asking for everything on the sample map.

Some kernels are compiled anew for each technique. With --common, those are left out for all but
the default build, which saves minutes.
"""

import multiprocessing
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import arcway
from arcway.algorithms.paths.solver import ALGORITHMS
from arcway.algorithms.techniques.queued_dijkstra import QUEUES
from arcway.algorithms.techniques.registry import DEFAULT_TECHNIQUES, TECHNIQUES
from arcway.base.folders import SAMPLE_MAP
from arcway.base.machine import usable_cores
from arcway.service import create_app

HERE, THERE = (24.9384, 60.1699), (24.9522, 60.1693)


def serve_roads(techniques):
    with tempfile.TemporaryDirectory() as folder:
        create_app(arcway.build(SAMPLE_MAP, folder, techniques=techniques), reload=False)


def compile_technique(name):
    """Matching takes a dataset's fastest technique, so each gets a dataset of its own."""
    serve_roads(name)
    with tempfile.TemporaryDirectory() as folder:
        router = arcway.Router(arcway.build(SAMPLE_MAP, folder, techniques=name))
        router.costs([HERE], [THERE], technique=name)
        router.costs([HERE], [THERE], exclude="ferry")
        router.costs([HERE], [THERE], exclude="ferry", technique="cch")
        router = arcway.GraphRouter(arcway.build(tiny_graph(), folder, techniques=name))
        router.route(0, 2, technique=name)
        for queue in QUEUES if name == "dijkstra" else ():
            router.route(0, 2, queue=queue)


def compile_speeds():
    with tempfile.TemporaryDirectory() as folder:
        traces, typical, speeds = (Path(folder, name) for name in ("traces", "typical", "speeds"))
        route = arcway.Router(arcway.build(SAMPLE_MAP, folder)).route(
            [HERE, THERE], annotations=True
        )
        fixes = (f"{10**9 + 10 * row},{lon},{lat}" for row, (lon, lat) in enumerate(route.geometry))
        traces.write_text("\n".join(["time,lon,lat", *fixes]))
        speeds.write_text("{},{},0".format(*route.legs[0].annotations.nodes))
        arcway.learn(folder, traces, typical)
        arcway.apply_traffic(arcway.build(SAMPLE_MAP, folder, typical_speeds=typical), speeds)
        create_app(folder, reload=False)


def compile_heights():
    """The sample map gets made-up hills."""
    with tempfile.TemporaryDirectory() as folder:
        tile, waves = Path(folder, "N60E024.hgt"), np.sin(np.arange(1201) / 2)
        (100 + 20 * np.add.outer(waves, waves)).astype(">i2").tofile(tile)
        dataset = arcway.build(SAMPLE_MAP, Path(folder, "hills"), profile="bike", elevation=tile)
        create_app(dataset, reload=False)


def compile_electric():
    """The battery is so small that the trip needs a stop."""
    with tempfile.TemporaryDirectory() as folder:
        chargers, ev = Path(folder, "chargers.csv"), {"battery_kwh": 1, "arrival_reserve": 0.8}
        chargers.write_text("lon,lat,power_kw\n{},{},50".format(*THERE))
        for techniques in ("ch", "cch"):
            options = {"techniques": techniques, "chargers": chargers}
            router = arcway.Router(arcway.build(SAMPLE_MAP, Path(folder, "data"), **options))
            for exclude in ((), "ferry"):
                router.route([HERE, THERE], ev=ev | {"minimize": "energy"}, exclude=exclude)
        router.isochrones(HERE, ev=ev)


def compile_analyses():
    with tempfile.TemporaryDirectory() as folder:
        for techniques in (DEFAULT_TECHNIQUES, "dijkstra"):
            router = arcway.Router(arcway.build(SAMPLE_MAP, folder, techniques=techniques))
            router.matrix([HERE, THERE])
            router.closest([HERE, THERE], [THERE])
            router.accessibility([HERE, THERE], [THERE], 5)
            router.search_space([HERE, THERE])


def tiny_graph(weight=1):
    return arcway.Digraph([0, 1], [1, 2], [weight, weight])


def compile_paths():
    for algorithm in ALGORITHMS:
        tiny_graph().shortest_paths(0, algorithm)
    for graph in (tiny_graph(-1), arcway.Digraph([0, 1], [1, 0], [1, -2])):
        list(graph.all_pairs())


if __name__ == "__main__":
    is_common = sys.argv[1:] == ["--common"]
    for techniques in ("all", DEFAULT_TECHNIQUES):
        serve_roads(techniques)
    compile_heights()
    if not is_common:
        compile_paths()
        compile_speeds()
        compile_analyses()
        compile_electric()
        with ProcessPoolExecutor(usable_cores(), multiprocessing.get_context("spawn")) as pool:
            list(pool.map(compile_technique, TECHNIQUES))
