"""Query time by Dijkstra rank: the target is the 2^k-th node that Dijkstra's algorithm settles."""

from pathlib import Path
from typing import Any

import numpy as np

from arcway.algorithms.graph.stack import items_of
from arcway.algorithms.search.engine import node_pairs
from arcway.algorithms.search.tree import grow_tree
from arcway.base.errors import InputError
from arcway.snapshot.indexed_graph import IndexedGraph

from .timing import time_engines

_SOURCES = 100


def new_figure() -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise InputError("Plotting needs Matplotlib: pip install matplotlib") from error
    return Figure(figsize=(8, 5), layout="constrained")


def time_by_rank(
    indexed_graph: IndexedGraph, seed: int
) -> tuple[list[int], dict[str, list[float]]]:
    """Return the ranks, and each technique's mean microseconds at them."""
    ends: dict[int, list[tuple[int, int]]] = {}
    random = np.random.default_rng(seed)
    for source in random.integers(indexed_graph.graph.node_count, size=_SOURCES):
        order = items_of(grow_tree(indexed_graph.graph, np.array([source])).settled)
        for power in range(len(order).bit_length()):
            ends.setdefault(1 << power, []).append((source, order[(1 << power) - 1]))
    ranks = [rank for rank in ends if rank >= min(16, max(ends))]
    blocks = [node_pairs(*np.array(ends[rank]).T) for rank in ranks]
    timings = time_engines(indexed_graph, indexed_graph.engines, blocks, unpack=False)
    return ranks, {
        name: [
            1e6 * seconds / len(pairs) for seconds, pairs in zip(block_seconds, blocks, strict=True)
        ]
        for name, (block_seconds, _) in timings.items()
    }


def plot_ranks(figure: Any, indexed_graph: IndexedGraph, seed: int, path: Path) -> None:
    ranks, times_us = time_by_rank(indexed_graph, seed)
    axes = figure.subplots()
    for number, (name, rank_times_us) in enumerate(times_us.items()):
        axes.plot(ranks, rank_times_us, label=name, marker="os^"[number % 3], markersize=4)
    axes.set_xscale("log", base=2)
    axes.set(yscale="log", xlabel="Dijkstra rank", ylabel="Mean time of a query (µs)")
    axes.set_title(
        f"{indexed_graph.dataset.manifest.source.name}, {indexed_graph.graph.node_count:,} nodes"
    )
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    try:
        figure.savefig(path)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write the plot to {path}: {error}.") from error
