"""One graph of a dataset, open for queries."""

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.engine import Engine
from arcway.algorithms.search.workspace import new_workspace
from arcway.algorithms.techniques.queued_dijkstra import dijkstra_with
from arcway.algorithms.techniques.registry import AUTO, TECHNIQUES, find_technique
from arcway.base.errors import InvalidOptionsError
from arcway.dataset.manifest import ArrayEntry
from arcway.dataset.reader import Dataset

from .buffers import MOST_ORIGINS, Buffers

_LISTS = ("transit", "hub_labels")  # parts that are stored as graphs, but never searched


class IndexedGraph:
    """Threads may share it. Its memory follows the number of queries that run at once."""

    def __init__(self, dataset: Dataset, name: str) -> None:
        self.dataset, self.name = dataset, name
        self.entry = dataset.manifest.profiles[name]
        self.graph = dataset.part(name, "graph", Graph)
        self.engines: dict[str, Engine] = {
            technique.name: dataset.parts(name, technique.engine)
            for technique in TECHNIQUES.values()
            if technique.name in self.entry.techniques
        }
        self.fastest = list(self.engines)[-1]
        self._spare_buffers: list[Buffers] = []

    def choose(self, technique: str, queue: str | None = None) -> tuple[str, Engine]:
        """Return the name and the engine of the technique that will answer."""
        name = self.check_choice(technique, queue)
        return name, self.engines[name] if queue is None else dijkstra_with(queue, self.graph)

    def check_choice(self, technique: str, queue: str | None = None) -> str:
        if queue is not None:
            if technique not in (AUTO, "dijkstra"):
                raise InvalidOptionsError(
                    f"Only dijkstra has a choice of queue, not {technique}. Leave one of them out."
                )
            return "dijkstra"
        if technique == AUTO:
            technique = self.fastest
        if technique not in self.engines:
            find_technique(technique)
            indexed = [name for name in self.engines if not TECHNIQUES[name].always_built]
            raise InvalidOptionsError(
                f"The technique '{technique}' is not built in this dataset, which has "
                f"{', '.join(self.engines)}. Add it with: "
                f"arcway build MAP -o DIR --techniques {','.join([*indexed, technique])}"
            )
        return technique

    def borrow(self) -> Buffers:
        try:
            return self._spare_buffers.pop()
        except IndexError:
            # A search pushes a node at most once for each arc of the graph that it runs on.
            searched = (
                field.shape[0]
                for name, part in self.entry.parts.items()
                for path, field in part.fields.items()
                if isinstance(field, ArrayEntry) and path.endswith("head") and name not in _LISTS
            )
            at_start = MOST_ORIGINS * int(np.diff(self.graph.first_out).max())
            work = new_workspace(self.graph.node_count, max(searched) + at_start)
            return Buffers(work, self._spare_buffers)
