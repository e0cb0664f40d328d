"""What Arcway's own partitioner costs on Porto, as a multiple of the figures with METIS."""

import itertools
import time
from unittest import mock

import numpy as np

from arcway.algorithms.graph import partitioning
from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.engine import Engine, find_costs, node_pairs
from arcway.algorithms.search.workspace import new_workspace
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.algorithms.techniques.registry import TECHNIQUES
from arcway.building import build
from arcway.dataset.reader import Dataset
from arcway.preprocessing.indexes.context import BuildContext

from .setting import Setting, report

_TECHNIQUES = "arcflags", "ml-arcflags", "sharc", "cch", "chase", "tnr", "tnr-af"
# Each comes after those that it needs, so that no time is counted twice.
_PARTS = "partition", "flags", "nesting", "level_flags", "flagged_shortcuts", "dissection"
_PARTS += "customization", "core_flags", "transit", "access_flags"
_PAIRS = 1000


class _Indexes:
    """One partitioner's engines, and the least process time that each of their parts has taken."""

    def __init__(self, given: dict, with_metis: bool) -> None:
        self._given, self._with_metis = given, with_metis
        self.engines: dict[str, Engine] = {}
        self.seconds: dict[str, float] = {}

    def build(self) -> None:
        context = BuildContext(self._given)
        with mock.patch.object(partitioning, "has_metis", return_value=self._with_metis):
            kinds = {k: v for name in _TECHNIQUES for k, v in TECHNIQUES[name].parts.items()}
            for part in _PARTS:
                started = time.process_time()
                context.part(part, kinds[part])
                taken = time.process_time() - started
                self.seconds[part] = min(taken, self.seconds.get(part, taken))
            for name in _TECHNIQUES:
                parts = itertools.starmap(context.part, TECHNIQUES[name].parts.items())
                self.engines[name] = TECHNIQUES[name].engine(*parts)


def run(setting: Setting) -> None:
    if not partitioning.has_metis():
        report("skipped", "pymetis is not installed")
        return
    folder = build(setting.maps / "porto.osm.pbf", setting.work / "partitioners", techniques="ch")
    dataset = Dataset(folder)
    graph = dataset.part("car", "graph", Graph)
    given = {"graph": graph, "hierarchy": dataset.part("car", "hierarchy", Hierarchy)}
    metis, ours = _Indexes(given, with_metis=True), _Indexes(given, with_metis=False)
    for _, indexes in itertools.product(range(setting.rounds), (metis, ours)):
        indexes.build()
    for name in _TECHNIQUES:
        _compare(name, graph, (metis, ours), setting.rounds)


def _compare(name: str, graph: Graph, sides: tuple[_Indexes, _Indexes], rounds: int) -> None:
    """Each list holds METIS's figure and then ours."""
    engines, parts = [side.engines[name] for side in sides], set(TECHNIQUES[name].parts)
    if "transit" in parts:  # which is built from the cells, though no query reads them
        parts.add("partition")
    build_s = [sum(side.seconds.get(part, 0) for part in parts) for side in sides]
    sizes = [_bytes(engine) - _bytes(getattr(engine, "graph", ())) for engine in engines]

    pairs = node_pairs(*np.random.default_rng(1).integers(graph.node_count, size=(2, _PAIRS)))
    work = new_workspace(graph.node_count, 9 * graph.arc_count)
    results, query_s = np.full((2, _PAIRS, 3), -1), [np.inf, np.inf]
    for _, side in itertools.product(range(5 * rounds), range(2)):
        started = time.process_time()
        find_costs(engines[side], pairs, work, False, results[side])
        query_s[side] = min(query_s[side], time.process_time() - started)
    if not np.array_equal(*results[:, :, 0]):
        raise AssertionError(f"{name} finds other costs without METIS.")

    settled = results[:, :, 1].sum(axis=1)
    figures = {"query": query_s, "settled": settled, "size": sizes, "build": build_s}
    ratios = (f"{what} {ours / metis:.2f}" for what, (metis, ours) in figures.items())
    report(name, f"{', '.join(ratios)} ({build_s[1]:.1f} s)")


def _bytes(part: object) -> int:
    return sum(map(_bytes, part)) if isinstance(part, tuple) else getattr(part, "nbytes", 0)
