"""One profile of a dataset, open for queries."""

import functools
from collections.abc import Mapping
from typing import TypeVar

from arcway.algorithms.customizing.customization import Customizer
from arcway.algorithms.customizing.dissection import dissect
from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.techniques.cch import Dissection
from arcway.base.byte_cache import ByteCache
from arcway.base.memo import Memo
from arcway.dataset.reader import Dataset
from arcway.roads.anchors import most_anchors
from arcway.roads.model import UNITS_PER_WHOLE, Heights, Roads, Rules

from .buffers import Buffers, RoadWorkspace, new_road_workspace
from .indexed_graph import IndexedGraph

Part = TypeVar("Part")

_MOST_NODES_TO_DISSECT = 500_000  # for a query, which then waits a few seconds, once


class ProfileGraph(IndexedGraph):
    """Its roads have the *base* metric, which is the one that its indexes were built for.

    `memo` keeps what follows from the dataset alone. `cache` keeps what requests derive, for all
    profiles together.
    """

    def __init__(
        self, dataset: Dataset, name: str, max_snap_distance_m: float, cache: ByteCache
    ) -> None:
        super().__init__(dataset, name)
        self.roads = dataset.parts(name, Roads)
        self.max_snap_distance_m = float(max_snap_distance_m)
        self.continues_straight: bool = self.entry.options["continue_straight"]
        self.is_by_time: bool = self.entry.options["optimize"] == "fastest"
        self.models: dict[str, str] = self.entry.options.get("models", {})  # as JSON, by name
        self.weights_per_whole = UNITS_PER_WHOLE / self.roads.metric.weight_unit
        self.most_anchors = most_anchors(self.roads)
        self.text = functools.lru_cache(maxsize=1 << 14)(self.roads.names.texts.read)
        self.memo, self.cache = Memo(), cache
        self.dissection = self.stored("dissection", Dissection) if self.has("dissection") else None
        self.heights = self.stored("heights", Heights) if self.has("heights") else None
        self.hierarchy_technique = next((n for n in ("ch", "cch") if n in self.engines), None)

    def stored(self, part: str, kind: type[Part]) -> Part:
        return self.memo.get(part, lambda: self.dataset.part(self.name, part, kind))

    def has(self, part: str) -> bool:
        return self.dataset.has_part(self.name, part)

    def local_names(self, tag: str) -> Mapping[int, str]:
        """Map the numbers of texts to what the map calls them in a catalogue's language."""
        return {}

    @property
    def rules(self) -> Rules:
        return self.stored("rules", Rules)

    @property
    def reverse(self) -> Graph:
        return self.stored("reverse", Graph)

    @property
    def is_customizable(self) -> bool:
        return self.dissection is not None or self.graph.node_count <= _MOST_NODES_TO_DISSECT

    def customizer(self) -> Customizer:
        """A small graph that was built without cch gets its dissection here, in memory."""

        def make() -> Customizer:
            self.dissection = self.dissection or dissect(self.graph)
            return Customizer(self.dissection)

        return self.memo.get("customizer", make)

    def workspace_in(self, buffers: Buffers) -> RoadWorkspace:
        return buffers.get(
            "workspace", lambda: new_road_workspace(self.roads, buffers.work, self.most_anchors)
        )
