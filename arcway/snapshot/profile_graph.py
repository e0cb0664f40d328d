"""A network whose graph stands for roads."""

import functools
import itertools
from typing import Any, NamedTuple, TypeVar

import numpy as np

from arcway.algorithms.customizing.customization import Customizer
from arcway.algorithms.customizing.dissection import dissect
from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.queues.heap import new_heap
from arcway.algorithms.search.workspace import Workspace
from arcway.algorithms.techniques.alt import Landmarks
from arcway.algorithms.techniques.cch import Dissection, as_hierarchy
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import U32, AnyArray, frozen
from arcway.base.compiled import packed
from arcway.base.memo import Memo
from arcway.base.packed_vector import PackedVector, wrap
from arcway.dataset.reader import Dataset
from arcway.queries.guidance.steps import StepBuilder
from arcway.roads.anchors import Terminals, most_anchors, new_terminals
from arcway.roads.model import LENGTH, UNITS_PER_WHOLE, HierarchyMeasures, Roads, Rules
from arcway.roads.segment_tree import ClosedBoxes
from arcway.roads.shortcut_measures import measure_shortcuts
from arcway.roads.snapping import QUERY_POINT, SNAP, Snapper

from .indexed_graph import Buffers, IndexedGraph

Part = TypeVar("Part")

_MOST_NODES_TO_DISSECT = 500_000  # for a query, which then waits a few seconds, once
_NODES_PER_SEARCH = 1500  # that are customized in the time of one guided search
_FEW_SEARCHES = 64
_stamps = itertools.count()


def new_stamp() -> int:
    return next(_stamps) % (2**32 - 1) + 1


@packed
class RoadWorkspace(NamedTuple):
    """What a query on roads needs beside a search's workspace."""

    snapper: Snapper
    terminals: Terminals
    work: Workspace
    nodes: U32
    two_query_points: AnyArray
    two_snaps: AnyArray  # as `snap_points` fills them

    def on(self, roads: Roads) -> "RoadWorkspace":
        """Return the same memory, for other weights or closed roads."""
        closed = ClosedBoxes(self.snapper.closed.marks, new_stamp() * roads.edge_filter.is_active)
        return RoadWorkspace(Snapper(roads, closed, *self.snapper[2:]), *self[1:])


class ProfileGraph(IndexedGraph):
    """One profile with its own metric. `usual` leads back to that from a network with another."""

    def __init__(self, dataset: Dataset, name: str, max_snap_distance_m: float) -> None:
        super().__init__(dataset, name)
        self.usual: ProfileGraph = self
        self.roads = dataset.parts(name, Roads)
        self.max_snap_distance_m = float(max_snap_distance_m)
        self.continues_straight: bool = self.entry.options["continue_straight"]
        self.is_by_time: bool = self.entry.options["optimize"] == "fastest"
        self.weights_per_whole = UNITS_PER_WHOLE / self.roads.metric.weight_unit
        self.most_anchors = most_anchors(self.roads)
        self.text = functools.lru_cache(maxsize=1 << 14)(self.roads.names.texts.read)
        self.step_builder = StepBuilder(self.roads, self.entry.mode, self.text)
        self.landmarks = frozen(np.zeros((self.graph.node_count, 0), np.int32))  # their columns
        if dataset.has_part(name, "landmarks"):
            self.landmarks = dataset.part(name, "landmarks", Landmarks).columns
        self.kept, self.recent = Memo(), Memo(4)  # what is derived from this metric
        self.dissection = self.stored("dissection", Dissection) if self.has("dissection") else None

    def stored(self, part: str, kind: type[Part]) -> Part:
        return self.usual.kept.get(part, lambda: self.dataset.part(self.name, part, kind))

    def has(self, part: str) -> bool:
        return self.dataset.has_part(self.name, part)

    @property
    def rules(self) -> Rules:
        return self.stored("rules", Rules)

    def reverse(self) -> Graph:
        return self.stored("reverse", Graph)

    def hierarchy_technique(self) -> str | None:
        """Name the best technique whose hierarchy is exact for this metric."""
        return next((name for name in ("ch", "cch") if name in self.engines), None)

    def hierarchy(self) -> Hierarchy | None:
        technique = self.hierarchy_technique()
        return self.hierarchy_of(technique) if technique else None

    def hierarchy_of(self, technique: str) -> Hierarchy:
        def make() -> Hierarchy:
            engine: Any = self.choose(technique)[1]
            return engine.hierarchy if technique == "ch" else as_hierarchy(*engine)

        return self.kept.get(("hierarchy", technique), make)

    def measures(self, technique: str, column: int) -> PackedVector:
        """Return the lengths or the times of a hierarchy's arcs."""
        if technique == "ch":
            return self.stored("hierarchy_measures", HierarchyMeasures)[column == LENGTH]
        return self.kept.get(
            ("measures", column),
            lambda: wrap(measure_shortcuts(self.roads, self.hierarchy_of(technique), column)[:-1]),
        )

    def customizer(self) -> Customizer | None:
        """A small graph that was built without cch gets its dissection here, in memory."""
        if not self.is_customizable():
            return None
        usual = self.usual
        return usual.kept.get(
            "customizer", lambda: Customizer(usual.dissection or dissect(usual.graph))
        )

    def are_many(self, searches: int) -> bool:
        """Say whether a pass over the graph takes less time than that many guided searches."""
        return searches > max(self.graph.node_count // _NODES_PER_SEARCH, _FEW_SEARCHES)

    def is_customizable(self) -> bool:
        return self.usual.dissection is not None or self.graph.node_count <= _MOST_NODES_TO_DISSECT

    def workspace_in(self, buffers: Buffers) -> RoadWorkspace:
        return buffers.get("workspace", self._new_workspace)

    def _new_workspace(self, buffers: Buffers) -> RoadWorkspace:
        box_count = len(self.roads.segment_tree.boxes)
        closed = ClosedBoxes(np.zeros(box_count, np.uint32), 0)
        return RoadWorkspace(
            snapper=Snapper(self.roads, closed, new_heap(box_count), lists_candidates=False),
            terminals=new_terminals(self.most_anchors),
            work=buffers.work,
            nodes=np.empty(self.graph.node_count + 1, np.uint32),
            two_query_points=np.zeros(2, QUERY_POINT),
            two_snaps=np.zeros((2, 2), SNAP),
        )
