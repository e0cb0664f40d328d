"""Whole shortest-path trees by Dijkstra's algorithm, for graphs without a hierarchy."""

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, Graph
from arcway.base.arrays import I64, AnyArray
from arcway.base.compiled import kernel

from .frontier import NO_HEURISTIC, Frontier, exhaust, new_frontier, start


def grow_tree(graph: Graph, roots: AnyArray, frontier: Frontier | None = None) -> Frontier:
    """Settle all that the roots can reach, each node from its nearest root."""
    frontier = frontier or new_frontier(graph.node_count, graph.arc_count)
    terminals = np.zeros((len(roots), 2), np.int64)
    terminals[:, 0] = roots
    settle_below(frontier, graph, terminals, INFINITY)
    return frontier


@kernel
def settle_below(frontier: Frontier, graph: Graph, terminals: I64, limit: int) -> None:
    start(frontier, terminals, NO_HEURISTIC)
    exhaust(frontier, graph, limit)
