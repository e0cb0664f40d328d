"""A network whose graph stands for roads."""

import functools
from typing import NamedTuple

import numpy as np

from arcway.arrays import U32, frozen
from arcway.dataset.reader import Dataset
from arcway.queues.heap import new_heap
from arcway.roads.anchors import Terminals, most_anchors, new_terminals
from arcway.roads.model import Roads
from arcway.roads.snapping import Snapper
from arcway.search.workspace import Workspace

from .network import Network

NONE_CLOSED = frozen(np.zeros(0, np.bool_))


class Desk(NamedTuple):
    """One thread's memory for queries on roads."""

    snapper: Snapper
    terminals: Terminals
    work: Workspace
    nodes: U32


class RoadNetwork(Network):
    def __init__(self, dataset: Dataset, name: str, max_snap_distance_m: float) -> None:
        super().__init__(dataset, name)
        self.roads = dataset.parts(name, Roads)
        self.max_snap_distance_m = max_snap_distance_m
        self.continues_straight: bool = self.entry.options["continue_straight"]
        self.most_anchors = most_anchors(self.roads)
        labels = self.roads.labels
        # Single items come several times faster from a memoryview than from an array.
        self.node_ids, self._name_numbers = labels.node_id.data, labels.name.data
        self.text = functools.lru_cache(maxsize=1 << 14)(self._read_text)

    def road_name(self, section: int) -> str:
        return self.text(self._name_numbers[section])

    def _read_text(self, number: int) -> str:
        first, last = self.roads.labels.first_byte[number : number + 2]
        return self.roads.labels.text[first:last].tobytes().decode()

    @property
    def desk(self) -> Desk:
        try:
            desk: Desk = self._own.desk
        except AttributeError:
            queue = new_heap(len(self.roads.segment_tree.boxes))
            desk = self._own.desk = Desk(
                snapper=Snapper(self.roads, NONE_CLOSED, queue, one_per_section=False),
                terminals=new_terminals(self.most_anchors),
                work=self.workspace,
                nodes=np.empty(self.graph.node_count + 1, np.uint32),
            )
        return desk
