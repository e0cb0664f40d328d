"""Finding legs on a metric that stays the same all the way, with any technique."""

from collections.abc import Callable, Sequence

import numpy as np

from arcway.algorithms.search.engine import Engine, find_path
from arcway.algorithms.search.workspace import Workspace
from arcway.base.arrays import I64, AnyArray, row_reader
from arcway.base.deadline import check_deadline, search_slices
from arcway.results.model import Search
from arcway.roads.anchors import list_anchors
from arcway.snapshot.buffers import RoadWorkspace

from .kernels import LINK, conclude, join_chain, open_at_anchors
from .model import FoundLeg

PathFinder = Callable[[Engine, I64, I64, Workspace], int]

_NODES_PER_LINK = 32  # a first guess
_read_links = row_reader(LINK, 8)


class StaticLegSearch:
    sign = 1
    stops_cs: Sequence[int] = ()

    def __init__(self, workspace: RoadWorkspace, engine: Engine, technique: str) -> None:
        self._workspace, self.engine, self.search = workspace, engine, Search(technique)
        self.roads = workspace.snapper.roads
        self.find_path: PathFinder = find_path

    def anchors(self, snaps: AnyArray, index: int, leaving: bool) -> AnyArray:
        return list_anchors(
            self.roads, snaps, index, leaving, len(self._workspace.terminals.origins)
        )

    def between(self, near: AnyArray, far: AnyArray) -> FoundLeg | None:
        check_deadline()
        workspace, search, terminals = self._workspace, self.search, self._workspace.terminals
        counts = _, _, sources, targets = open_at_anchors(workspace, near, far)
        cost = self.find_path(
            self.engine, terminals.sources[:sources], terminals.targets[:targets], workspace.work
        )
        (settled, lookups), size, measures = conclude(workspace, counts, cost)
        search.settled += settled
        search.lookups += lookups
        return FoundLeg(workspace.nodes[:size].copy(), *measures) if size else None

    def complete(self, snaps: AnyArray, legs: list[FoundLeg]) -> list[FoundLeg]:
        return legs

    def chain(self, anchors: AnyArray) -> list[FoundLeg]:
        """Join many places in one call. A route must lead from each to the next.

        A row of `anchors` holds the one at which a place is reached, and that at which it is left.
        """
        legs: list[FoundLeg] = []
        for part in search_slices(len(anchors) - 1, len(self._workspace.nodes)):
            legs += self._chain(anchors[part.start : part.stop + 1])
        return legs

    def _chain(self, anchors: AnyArray) -> list[FoundLeg]:
        legs, capacity = list[FoundLeg](), _NODES_PER_LINK * len(anchors)
        while len(anchors) > 1:
            links, nodes = np.empty(len(anchors) - 1, LINK), np.empty(capacity, np.uint32)
            done, (settled, lookups) = join_chain(
                self.engine, self._workspace, anchors, links, nodes
            )
            legs += [
                FoundLeg(nodes[first:after], start, end, weight, length_cm, time_cs, segments)
                for first, after, start, end, weight, length_cm, time_cs, segments in (
                    _read_links(links[:done].tobytes())
                )
            ]
            self.search.settled += settled
            self.search.lookups += lookups
            anchors, capacity = anchors[done:], 4 * capacity
        return legs

    def terminals(self, origins: AnyArray, goals: AnyArray) -> tuple[I64, I64]:
        """Return the sources and the targets of a search between anchors."""
        _, _, source_count, target_count = open_at_anchors(self._workspace, origins, goals)
        terminals = self._workspace.terminals
        return terminals.sources[:source_count].copy(), terminals.targets[:target_count].copy()
