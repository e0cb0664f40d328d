"""The public class that answers queries on a dataset that was built from a plain graph."""

from __future__ import annotations  # so that help() prints the types briefly

import os

import numpy as np
from numpy.typing import ArrayLike

from .algorithms.graph.csr import INFINITY
from .algorithms.graph.stack import items_of
from .algorithms.paths.node_ids import NodeId, NodeIds, StoredNodes
from .algorithms.search.engine import find_costs, node_pairs
from .algorithms.techniques.registry import AUTO
from .base.arrays import F64, I64, U32
from .base.errors import DatasetError, InvalidOptionsError, NoRouteError
from .dataset.manifest import GRAPH_MODE
from .dataset.reader import Dataset
from .results.model import GraphRoute, Search
from .snapshot.indexed_graph import IndexedGraph


class GraphRouter:
    """Answers by node id, in the graph's own weights. Threads may share one."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        dataset = Dataset(folder)
        if GRAPH_MODE not in dataset.manifest.modes.values():
            raise DatasetError(f"The dataset in {folder} holds roads. Open it with arcway.Router.")
        self._indexed_graph = IndexedGraph(dataset, GRAPH_MODE)
        self._stored = dataset.part(GRAPH_MODE, "nodes", StoredNodes)
        self._ids = NodeIds.restored(self._stored)

    @property
    def techniques(self) -> list[str]:
        """The techniques that this dataset was built with, the slowest first."""
        return list(self._indexed_graph.engines)

    def route(
        self, source: NodeId, target: NodeId, *, technique: str = AUTO, queue: str | None = None
    ) -> GraphRoute:
        name, distances, results, path = self._ask(
            [source], [target], technique, queue, unpack=True
        )
        if distances[0] == np.inf:
            raise NoRouteError(f"No path leads from {source!r} to {target!r}.")
        nodes = self._ids.values[path].tolist()
        return GraphRoute(float(distances[0]), nodes, Search(name, *results[0, 1:].tolist()))

    def distances(self, sources: ArrayLike, targets: ArrayLike, *, technique: str = AUTO) -> F64:
        """Return the distance from each source to the target in the same place, or inf."""
        return self._ask(sources, targets, technique, queue=None, unpack=False)[1]

    def _ask(
        self,
        sources: ArrayLike,
        targets: ArrayLike,
        technique: str,
        queue: str | None,
        unpack: bool,
    ) -> tuple[str, F64, I64, U32]:
        name, engine = self._indexed_graph.choose(technique, queue)
        first, last = self._ids.indices(sources), self._ids.indices(targets)
        if len(first) != len(last):
            raise InvalidOptionsError(f"Pair the {len(first)} sources and {len(last)} targets.")
        results = np.empty((len(first), 3), np.int64)
        with self._indexed_graph.borrow() as buffers:
            find_costs(engine, node_pairs(first, last), buffers.work, unpack, results)
            path = items_of(buffers.work.path).copy()
        _, _, potential, scale = self._stored
        distances = (results[:, 0] + potential[last] - potential[first]) / scale
        return name, np.where(results[:, 0] < INFINITY, distances, np.inf), results, path
