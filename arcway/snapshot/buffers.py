"""The memory of one query at a time, which comes from a graph's pool."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from arcway.algorithms.queues.heap import new_heap
from arcway.algorithms.search.workspace import Workspace
from arcway.base.arrays import U32, AnyArray
from arcway.base.compiled import packed
from arcway.roads.anchors import Terminals, new_terminals
from arcway.roads.model import Roads
from arcway.roads.segment_tree import ClosedBoxes
from arcway.roads.snapping import QUERY_POINT, SNAP, Snapper

Buffer = TypeVar("Buffer")

MOST_ORIGINS = 64  # that turn off into a search at once, as in map matching
_stamps = itertools.count()


class Buffers:
    """They go back to their pool when a `with` block ends."""

    def __init__(self, work: Workspace, pool: list["Buffers"]) -> None:
        self.work, self._pool = work, pool
        self._by_name: dict[str, Any] = {}
        self.find: Callable[[str], Any] = self._by_name.get  # which gives None for what is not here

    def get(self, name: str, make: Callable[[], Buffer]) -> Buffer:
        if name not in self._by_name:
            self._by_name[name] = make()
        buffer: Buffer = self._by_name[name]
        return buffer

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.append(self)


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
        stamp = (next(_stamps) % (2**32 - 1) + 1) * roads.edge_filter.is_active
        closed = ClosedBoxes(self.snapper.closed.marks, stamp)
        return RoadWorkspace(Snapper(roads, closed, *self.snapper[2:]), *self[1:])


def new_road_workspace(roads: Roads, work: Workspace, most_anchors: int) -> RoadWorkspace:
    box_count = len(roads.segment_tree.boxes)
    closed = ClosedBoxes(np.zeros(box_count, np.uint32), 0)
    return RoadWorkspace(
        snapper=Snapper(roads, closed, new_heap(box_count), lists_candidates=False),
        terminals=new_terminals(most_anchors),
        work=work,
        nodes=np.empty(roads.graph.node_count + 1, np.uint32),
        two_query_points=np.zeros(2, QUERY_POINT),
        two_snaps=np.zeros((2, 2), SNAP),
    )
