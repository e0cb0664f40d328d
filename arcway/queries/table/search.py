"""Choosing how a table's cells are found, and finding them between snaps."""

import math

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE
from arcway.algorithms.search.selection import Selector
from arcway.algorithms.techniques.registry import AUTO
from arcway.base.arrays import F64, U64, AnyArray, frozen
from arcway.base.compiled import kernel
from arcway.base.deadline import check_deadline
from arcway.base.errors import InvalidOptionsError
from arcway.queries.context import QueryContext
from arcway.roads.astar import CH_POTENTIALS
from arcway.roads.model import UNITS_PER_WHOLE
from arcway.snapshot.profile_graph import ProfileGraph

from .ends import Ends, ends_of, mend_neighbours
from .one_to_many import fill_one_to_many
from .pairwise import PairwiseTable
from .rphast import fill_by_rphast

TABLE_TECHNIQUES = ("ch", "cch", "alt", "dijkstra")


class TableSearch:
    def __init__(self, context: QueryContext, technique: str, cells: int) -> None:
        self._context, self._pairs, network = context, None, context.network
        if technique != AUTO:
            context.weighed().choose(technique)
            if technique not in TABLE_TECHNIQUES:
                raise InvalidOptionsError(
                    f"The technique '{technique}' answers one pair at a time. For a table, use "
                    f"auto, or one of: {', '.join(TABLE_TECHNIQUES)}."
                )
        elif context.is_closing and network.are_many(cells) and network.customizer():
            technique = "cch"
        elif not context.is_closing and (own := network.hierarchy_technique()):
            technique = own
        elif context.is_closing and not network.are_many(cells) and network.hierarchy():
            technique, self._pairs = CH_POTENTIALS, PairwiseTable(context.leg_finder())
        else:
            has_landmarks = context.is_closing and context.weighed().landmarks.size
            technique = "alt" if has_landmarks else "dijkstra"
        self.technique = technique

    def fill(self, starts: AnyArray, ends: AnyArray, column: int) -> F64:
        """Each side holds the nearest snaps, and then those that serve in their role."""
        values = self.between(starts[1], ends[1], column)
        # As for a route, two points on one island stay there.
        for island in {*starts[0]["island"].tolist()} & {*ends[0]["island"].tolist()} - {0}:
            check_deadline()
            rows, places = starts[0]["island"] == island, ends[0]["island"] == island
            values[np.ix_(rows, places)] = self.between(starts[0, rows], ends[0, places], column)
        return values

    def between(self, origins: AnyArray, goals: AnyArray, column: int) -> F64:
        """Return the lengths or the times between snaps."""
        if self._pairs:
            return self._pairs.fill(origins, goals, column)
        network, workspace = self._context.weighed(), self._context.workspace
        ends = ends_of(workspace, origins, True, column), ends_of(workspace, goals, False, column)
        if self.technique in ("ch", "cch"):
            words = np.ascontiguousarray(self._sweep(network, ends, column))
        else:
            landmarks = (
                network.landmarks if self.technique == "alt" else frozen(network.landmarks[:, :0])
            )
            graph, work = network.graph, workspace.work
            words = fill_one_to_many(network.roads, graph, landmarks, ends, column, work)
        mend_neighbours(workspace, origins, goals, column, words)
        values = words.view(np.float64)
        _read_words(words, values)
        return values

    def _sweep(self, network: ProfileGraph, ends: tuple[Ends, Ends], column: int) -> U64:
        hierarchy = network.hierarchy_of(self.technique)
        selector = self._context.buffers.get("selector", lambda _: Selector(len(hierarchy.rank)))
        return fill_by_rphast(hierarchy, selector, *ends, network.measures(self.technique, column))


@kernel
def _read_words(words: U64, values: F64) -> None:
    for row in range(words.shape[0]):
        for place in range(words.shape[1]):
            word = np.int64(words[row, place])
            values[row, place] = (
                (word & NONE) / UNITS_PER_WHOLE if word >> 32 < INFINITY else math.inf
            )
