"""One graph of a dataset, open for queries."""

import threading

from arcway.dataset.reader import Dataset
from arcway.errors import InvalidOptionsError
from arcway.graph.csr import Graph
from arcway.search.engine import Engine
from arcway.search.workspace import Workspace, new_workspace
from arcway.techniques.queued_dijkstra import dijkstra_with
from arcway.techniques.registry import AUTO, TECHNIQUES, find_technique


class Network:
    """It may be shared by threads: each gets memory of its own to search in."""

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
        self._own = threading.local()

    def choose(self, technique: str, queue: str | None = None) -> tuple[str, Engine]:
        """Return the name and the engine of the technique that will answer."""
        if queue is not None:
            return "dijkstra", self._dijkstra_with(queue, technique)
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
        return technique, self.engines[technique]

    def _dijkstra_with(self, queue: str, technique: str) -> Engine:
        if technique not in (AUTO, "dijkstra"):
            raise InvalidOptionsError(
                f"Only dijkstra has a choice of queue, not {technique}. Leave one of the two out."
            )
        engines: dict[str, Engine] = vars(self._own).setdefault("queued", {})
        if queue not in engines:
            engines[queue] = dijkstra_with(queue, self.graph)
        return engines[queue]

    @property
    def workspace(self) -> Workspace:
        try:
            work: Workspace = self._own.workspace
        except AttributeError:
            # A search pushes a node at most once for each arc of the graph that it runs on.
            parts = self.entry.parts.values()
            shapes = (f for p in parts for n, f in p.fields.items() if n.endswith("head"))
            arcs = max(getattr(field, "shape", [0])[0] for field in shapes)
            work = self._own.workspace = new_workspace(self.graph.node_count, arcs)
        return work
