"""One graph of a dataset, open for queries."""

from collections.abc import Callable
from typing import Any, Self, TypeVar

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.engine import Engine
from arcway.algorithms.search.workspace import Workspace, new_workspace
from arcway.algorithms.techniques.queued_dijkstra import dijkstra_with
from arcway.algorithms.techniques.registry import AUTO, TECHNIQUES, find_technique
from arcway.base.errors import InvalidOptionsError
from arcway.dataset.manifest import ArrayEntry
from arcway.dataset.reader import Dataset
from arcway.queries.match.viterbi import STATES

Buffer = TypeVar("Buffer")
_MOST_ORIGINS = 2 * STATES  # that turn off into a search at once, which map matching has
_LISTS = ("transit", "hub_labels")  # parts that are stored as graphs, but never searched


class Buffers:
    """Memory for one query at a time. It goes back to its network when a `with` block ends."""

    def __init__(self, work: Workspace, pool: list["Buffers"]) -> None:
        self.work, self._pool = work, pool
        self._by_name: dict[str, Any] = {}
        self._owner: object = None
        self._owned: Any = None

    def get(self, name: str, make: Callable[["Buffers"], Buffer]) -> Buffer:
        if name not in self._by_name:
            self._by_name[name] = make(self)
        buffer: Buffer = self._by_name[name]
        return buffer

    def latest(self, owner: object, make: Callable[[], Buffer]) -> Buffer:
        """Keep something for the last owner that asked, and so no earlier one alive."""
        if owner is not self._owner:
            self._owned, self._owner = make(), owner
        buffer: Buffer = self._owned
        return buffer

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.append(self)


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
        if queue is not None:
            if technique not in (AUTO, "dijkstra"):
                raise InvalidOptionsError(
                    f"Only dijkstra has a choice of queue, not {technique}. Leave one of them out."
                )
            return "dijkstra", dijkstra_with(queue, self.graph)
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
            at_start = _MOST_ORIGINS * int(np.diff(self.graph.first_out).max())
            work = new_workspace(self.graph.node_count, max(searched) + at_start)
            return Buffers(work, self._spare_buffers)
