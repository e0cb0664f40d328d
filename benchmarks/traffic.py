"""Live traffic: cch against RoutingKit's, and an update and /route against OSRM's MLD."""

import json
import subprocess
from pathlib import Path

import numpy as np

import arcway
from arcway.algorithms.customizing.customization import Customizer
from arcway.algorithms.graph.csr import INFINITY, Graph
from arcway.algorithms.search.engine import find_costs, node_pairs
from arcway.algorithms.search.workspace import new_workspace
from arcway.algorithms.techniques.cch import CustomizableHierarchy
from arcway.base.arrays import concatenated_ranges
from arcway.base.packed_vector import take
from arcway.dataset.reader import Dataset
from arcway.roads.components import open_edges
from arcway.roads.model import Roads

from .load import SERVER_CORE
from .rivals import ARCWAY, Arcway, OsrmMld, serving
from .scale import tiled_porto
from .serving import compare_routes, seconds_of, spread
from .setting import Setting, report

_PAIRS, _RUNS_PER_ROUND = 2000, 3


def run(setting: Setting) -> None:
    for source in (setting.maps / "porto.osm.pbf", tiled_porto(setting)):
        name, speeds = source.name.partition(".")[0], setting.work / "traffic.csv"
        osrm, ours = OsrmMld(source, setting.work), Arcway(source, setting.work / "with-cch")
        osrm.build()
        ours.build("--techniques", "ch,cch")
        runs = setting.rounds * _RUNS_PER_ROUND
        _compare_cch(name, Dataset(ours.folder), osrm.python, setting.work, runs)
        for share in (0.05, 1):
            rows = write_speeds(Dataset(ours.folder).parts("car", Roads), share, speeds)
            _compare_updates(f"{name}: an update of {rows:,} rows", osrm, ours, speeds, runs)
        command = [*ARCWAY, "serve", ours.folder, "--no-cache", "--workers", 1, "--express"]
        with osrm.serve(SERVER_CORE) as theirs, serving(command, SERVER_CORE) as express:
            compare_routes(ours, theirs, {f"{name} in traffic, express": express}, setting.rounds)
        arcway.clear_traffic(ours.folder)


def _compare_cch(name: str, dataset: Dataset, python: Path, work: Path, runs: int) -> None:
    """Both get the same order of nodes, and one core."""
    graph, engine = dataset.part("car", "graph", Graph), dataset.parts("car", CustomizableHierarchy)
    pairs = np.random.default_rng(1).integers(graph.node_count, size=(_PAIRS, 2))
    arrays = engine.dissection.node_at[::-1], graph.tails(), graph.head, graph.weight, pairs
    given = zip(("order", "tail", "head", "weight", "pairs"), arrays, strict=True)
    (work / "graph.json").write_text(json.dumps({key: array.tolist() for key, array in given}))
    customizer, results = Customizer(engine.dissection, 1), np.empty((_PAIRS, 3), np.int64)
    space, queries, times = (
        new_workspace(graph.node_count, graph.arc_count),
        node_pairs(*pairs.T),
        [],
    )
    command = [python, Path(__file__).with_name("routingkit_peer.py"), work / "graph.json"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:
        for _ in range(runs + 1):
            print(file=peer.stdin, flush=True)
            *theirs, total = map(float, peer.stdout.readline().split())
            customize_s = seconds_of(lambda: customizer.customize(graph))
            query_s = seconds_of(lambda: find_costs(engine, queries, space, False, results))
            times.append([theirs, [customize_s, query_s]])
    if total != results[results[:, 0] < INFINITY, 0].sum():
        raise SystemExit("RoutingKit's distances differ from ours.")
    for what, unit, scale, both in zip(
        ("customization", "query"),
        ("ms", "µs"),
        (1e3, 1e6 / _PAIRS),
        np.array(times)[1:].T,
        strict=True,
    ):
        theirs, ours = np.median(both, axis=1) * scale
        ratios = both[0] / both[1]
        report(
            f"{name}: {what}",
            f"{spread(ratios)} RoutingKit's speed ({ours:.0f} and {theirs:.0f} {unit})",
        )


def write_speeds(roads: Roads, share: float, path: Path) -> int:
    """Give a share of the directed edges a speed of 10 to 60 km/h on all their segments."""
    random, is_open = np.random.default_rng(1), open_edges(roads.connections)
    chosen = np.flatnonzero(is_open & (random.random(len(is_open)) < share))
    first, last = roads.edges.span[chosen >> 1].astype(np.int64).T
    segment, side = concatenated_ranges(first, last - first), (chosen & 1).repeat(last - first)
    ends = (take(roads.shapes.node_id, segment + end) for end in (side, 1 - side))
    kmh = random.integers(10, 61, len(chosen)).repeat(last - first)
    np.savetxt(path, np.column_stack([*ends, kmh]), "%d", ",")
    return len(kmh)


def _compare_updates(what: str, osrm: OsrmMld, ours: Arcway, speeds: Path, runs: int) -> None:
    times = [
        (
            osrm.customize(speeds).seconds,
            seconds_of(lambda: arcway.apply_traffic(ours.folder, speeds)),
        )
        for _ in range(runs + 1)
    ]
    their_s, our_s = np.array(times[1:]).T
    medians = f"{np.median(our_s):.2f} and {np.median(their_s):.2f} s"
    report(
        what,
        f"{spread(our_s / their_s)} osrm-customize's time ({medians})",
    )
