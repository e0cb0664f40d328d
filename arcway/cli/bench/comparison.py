"""The table of all techniques on random pairs of nodes."""

from typing import Any

import numpy as np

from arcway.algorithms.search.engine import node_pairs
from arcway.algorithms.techniques.queued_dijkstra import DEFAULT_QUEUE, QUEUES, dijkstra_with
from arcway.algorithms.techniques.registry import TECHNIQUES
from arcway.snapshot.indexed_graph import IndexedGraph

from .timing import time_engines

_BLOCKS = 5


def compare(indexed_graph: IndexedGraph, count: int, seed: int) -> dict[str, Any]:
    """Dijkstra's row is that of its fastest queue, which every speed-up is measured against."""
    ends = np.random.default_rng(seed).integers(indexed_graph.graph.node_count, size=(2, count))
    blocks = np.array_split(node_pairs(*ends), min(_BLOCKS, count))
    engines = {queue: dijkstra_with(queue, indexed_graph.graph) for queue in QUEUES}
    engines |= {
        name: engine for name, engine in indexed_graph.engines.items() if name != "dijkstra"
    }
    for engine in engines.values():
        _touch_pages(engine)

    costs = time_engines(indexed_graph, engines, blocks, unpack=False)
    query_us = {name: sum(timing.seconds) / count * 1e6 for name, timing in costs.items()}
    fastest = min(QUEUES, key=query_us.__getitem__)
    shown = {name: fastest if name == "dijkstra" else name for name in indexed_graph.engines}
    paths = time_engines(
        indexed_graph, {key: engines[key] for key in shown.values()}, blocks, unpack=True
    )

    def row(key: str) -> dict[str, Any]:
        cost, settled, lookups = costs[key].results.T
        return {
            "query_us": round(query_us[key], 3),
            "settled": round(float(settled.mean()), 1),
            "lookups": round(float(lookups.mean()), 1),
            "speedup": round(query_us[fastest] / query_us[key], 2),
            "mismatches": int(np.count_nonzero(cost != costs[DEFAULT_QUEUE].results[:, 0])),
        }

    techniques = {
        name: row(key)
        | {"path_us": round(sum(paths[key].seconds) / count * 1e6, 3)}
        | _index_costs(indexed_graph, name)
        for name, key in shown.items()
    }
    return {
        "profile": indexed_graph.name,
        "nodes": indexed_graph.graph.node_count,
        "arcs": indexed_graph.graph.arc_count,
        "queries": count,
        "seed": seed,
        "fastest_queue": fastest,
        "techniques": techniques,
        "queues": {queue: row(queue) for queue in QUEUES},
    }


def _touch_pages(part: Any) -> None:
    """A server that has run for a while has its mapped files in place."""
    if isinstance(part, np.ndarray):
        part.reshape(-1).view(np.uint8)[::4096].sum()
    elif isinstance(part, tuple):
        for field in part:
            _touch_pages(field)


def _index_costs(indexed_graph: IndexedGraph, technique: str) -> dict[str, Any]:
    """Count all that the technique reads beside the graph, whoever else reads it too."""
    parts = [
        indexed_graph.entry.parts[name] for name in TECHNIQUES[technique].parts if name != "graph"
    ]
    return {
        "build_s": round(sum(part.build_s for part in parts), 3),
        "bytes": sum(part.bytes for part in parts),
    }
