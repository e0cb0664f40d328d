"""Timing engines on the same queries, inside a compiled loop.

The engines take turns, block by block, so that the machine's moods hit all alike. Before each
block an engine warms up on other queries: it is timed in its steady state, but never on a query
whose data it has just read.
"""

import time
from typing import NamedTuple

import numpy as np

from arcway.algorithms.search.engine import Engine, find_costs, node_pairs
from arcway.base.arrays import I64
from arcway.snapshot.indexed_graph import IndexedGraph

_WARM_UP_S = 0.03


class Timing(NamedTuple):
    seconds: list[float]  # of each block
    results: I64  # of each query: the cost, the settled nodes and the look-ups


def time_engines(
    indexed_graph: IndexedGraph, engines: dict[str, Engine], blocks: list[I64], unpack: bool
) -> dict[str, Timing]:
    random = np.random.default_rng(0)
    runs: dict[str, list[tuple[float, I64]]] = {name: [] for name in engines}
    for pairs in blocks:
        for name, engine in engines.items():
            spent, count = 0.0, 1
            while spent < _WARM_UP_S:
                others = node_pairs(
                    *random.integers(indexed_graph.graph.node_count, size=(2, count))
                )
                spent, count = spent + _run(indexed_graph, engine, others, unpack)[0], 2 * count
            runs[name].append(_run(indexed_graph, engine, pairs, unpack))
    return {
        name: Timing(
            [seconds for seconds, _ in engine_runs],
            np.concatenate([found for _, found in engine_runs]),
        )
        for name, engine_runs in runs.items()
    }


def _run(
    indexed_graph: IndexedGraph, engine: Engine, pairs: I64, unpack: bool
) -> tuple[float, I64]:
    results = np.full((len(pairs), 3), -1)
    with indexed_graph.borrow() as buffers:
        find_costs(engine, pairs[:0], buffers.work, unpack, results)  # loads the kernel
        started = time.perf_counter()
        find_costs(engine, pairs, buffers.work, unpack, results)
        return time.perf_counter() - started, results
