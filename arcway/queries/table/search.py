"""Finding a table's cells between snaps, in the way that the planner chooses."""

import copy

import numpy as np

from arcway.algorithms.search.selection import Selector
from arcway.base.arrays import F64, U64, AnyArray
from arcway.base.deadline import check_deadline
from arcway.base.memo import Memo
from arcway.costing.indexes import (
    engine_for,
    hierarchy_of,
    landmarks_for,
    measures_of,
)
from arcway.costing.plan import Demand
from arcway.queries.context import QueryContext
from arcway.queries.legs.static import StaticLegSearch
from arcway.roads.model import COLUMNS

from .buckets import MOST_ENDS, fill_by_buckets
from .draws import DrawSearch
from .ends import Ends, ends_of, finish_cells
from .one_to_many import fill_one_to_many
from .pairwise import PairwiseTable
from .rphast import Rphast

ENERGY = COLUMNS  # a table's own column, beside those of a metric


class TableSearch:
    """It holds what it has derived from the metric, whatever the cache drops meanwhile."""

    def __init__(self, context: QueryContext, technique: str, rows: int, columns: int) -> None:
        plan = context.plan(Demand(rows * columns, technique, table_rows=max(rows, 1)))
        self.technique, self._is_pairwise = plan.technique, plan.is_pairwise
        self._engine, self._measures = engine_for(context.metric, plan.technique), Memo()
        self._use(context)

    def within(self, context: QueryContext) -> "TableSearch":
        """Return the same search in another thread's memory."""
        other = copy.copy(self)
        other._use(context)
        return other

    def fill(self, starts: AnyArray, ends: AnyArray, column: int) -> F64:
        """Each side holds the nearest snaps, and then those that serve in their role."""
        values = self.between(starts[1], ends[1], column)
        # As for a route, two points on one island stay there.
        islands = {*starts["island"][0].tolist()} - {0}
        for island in islands and islands.intersection(ends["island"][0].tolist()):
            check_deadline()
            rows, places = starts[0]["island"] == island, ends[0]["island"] == island
            values[np.ix_(rows, places)] = self.between(starts[0, rows], ends[0, places], column)
        return values

    def between(self, origins: AnyArray, goals: AnyArray, column: int) -> F64:
        """Return the lengths, the times or the energies between snaps."""
        if column == ENERGY:
            return DrawSearch(self._context).energies_wh(origins, goals)
        if self._pairwise:
            return self._pairwise.fill(origins, goals, column)
        if self.technique == "ch" and len(origins) + len(goals) <= MOST_ENDS:
            values = fill_by_buckets(self._context, self._engine.hierarchy, origins, goals, column)
            if values is not None:
                return values
        metric, workspace = self._context.metric, self._context.workspace
        ends = (
            ends_of(workspace, origins, leaving=True, column=column),
            ends_of(workspace, goals, leaving=False, column=column),
        )
        if self.technique in ("ch", "cch"):
            words = self._sweep(ends, column)
        else:
            graph, landmarks = self._engine.graph, landmarks_for(metric, self.technique)
            words = fill_one_to_many(metric.roads, graph, landmarks, ends, column, workspace.work)
        return finish_cells(workspace, origins, goals, column, words)

    def _use(self, context: QueryContext) -> None:
        self._context, self._pairwise = context, None
        self._rphast: Rphast | None = None
        if self._is_pairwise:
            legs = StaticLegSearch(context.workspace, self._engine, self.technique)
            self._pairwise = PairwiseTable(legs)

    def _sweep(self, ends: tuple[Ends, Ends], column: int) -> U64:
        context, hierarchy = self._context, hierarchy_of(self._engine)
        measures = self._measures.get(
            column, lambda: measures_of(context.metric, self._engine, column)
        )
        if self._rphast is None:
            selector = context.buffers.get("selector", lambda: Selector(len(hierarchy.rank)))
            self._rphast = Rphast(hierarchy, selector)
        return np.ascontiguousarray(self._rphast.fill(*ends, measures))
