"""What the routes between many snaps draw from a battery."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32, F64, I64, AnyArray, concatenated_ranges
from arcway.costing.indexes import engine_for, halves_in, hierarchy_of
from arcway.costing.plan import FEW_PAIRS
from arcway.energy.climbs import Climber, Climbs, climb_from, join_climbs, new_shortcut_draws
from arcway.energy.physics import DRAW_COLUMNS, NET, TO_END
from arcway.queries.context import QueryContext
from arcway.queries.legs.joining import static_leg_search
from arcway.queries.route.energy import trace_of
from arcway.roads.model import UNITS_PER_WHOLE

_MOST_ROWS, _MOST_COLUMNS = 512, 2048  # whose climbs are held at once
_serials = itertools.count(1)


class Side(NamedTuple):
    snaps: AnyArray
    climbs: Climbs


class DrawSearch:
    """Its tables are [origin, goal, column], with inf where there is no route."""

    def __init__(self, context: QueryContext) -> None:
        self._context, key = context, context.metric.key
        has_ch = key.is_stored and not key.traffic and "ch" in key.profile.engines
        self._technique = "ch" if has_ch else "cch"
        self.has_hierarchy = has_ch or key.profile.is_customizable

    def energies_wh(self, origins: AnyArray, goals: AnyArray) -> F64:
        """Each route starts with the vehicle's charge, and makes no stop."""
        ev, values = self._context.ev, np.empty((len(origins), len(goals)))
        ev.refuse_least_energy()

        def energies(draws: F32) -> F32:
            return np.maximum(draws[..., NET], draws[..., TO_END] - (1 - ev.charge) * ev.battery_wh)

        if values.size <= FEW_PAIRS or not self.has_hierarchy:
            for row in range(len(origins)):
                values[row] = energies(self.by_routes(origins[[row] * len(goals)], goals))
            return values
        for left in range(0, len(goals), _MOST_COLUMNS):
            ends = self.side(goals[left : left + _MOST_COLUMNS], leaving=False)
            for top in range(0, len(origins), _MOST_ROWS):
                draws = self.between(self.side(origins[top : top + _MOST_ROWS], leaving=True), ends)
                values[top : top + _MOST_ROWS, left : left + _MOST_COLUMNS] = energies(draws)
        return values

    def side(self, snaps: AnyArray, leaving: bool) -> Side:
        snaps = np.ascontiguousarray(snaps)
        return Side(snaps, climb_from(self._climber, snaps, leaving))

    def between(self, origins: Side, goals: Side) -> F32:
        draws = join_climbs(self._context.workspace, origins.climbs, goals.climbs)
        rows, columns = self._neighbours(origins.snaps, goals.snaps)
        draws[rows, columns] = self.by_routes(origins.snaps[rows], goals.snaps[columns])
        return draws

    def by_routes(self, origins: AnyArray, goals: AnyArray) -> F32:
        """Return a row for each origin, with the goal in the same row."""
        draws = np.full((len(origins), len(DRAW_COLUMNS)), np.inf, np.float32)
        if len(draws):
            search = static_leg_search(self._context, pairs=len(draws))
        for row in range(len(draws)):
            ends = search.anchors(origins, row, True), search.anchors(goals, row, False)
            if leg := search.between(*ends):
                draws[row] = trace_of(self._context, leg).as_draw(leg.time_cs / UNITS_PER_WHOLE)
        return draws

    def _neighbours(self, origins: AnyArray, goals: AnyArray) -> tuple[AnyArray, ...]:
        """Find the cells whose route may take no turn, as both its ends touch one edge."""
        (rows, edges), (columns, goal_edges) = map(self._touched_edges, (origins, goals))
        order = np.argsort(goal_edges)
        first, last = (goal_edges[order].searchsorted(edges, side) for side in ("left", "right"))
        columns = columns[order[concatenated_ranges(first, last - first)]]
        return np.divmod(np.unique(rows.repeat(last - first) * len(goals) + columns), len(goals))

    def _touched_edges(self, snaps: AnyArray) -> tuple[I64, I64]:
        """Pair the number of each snap with its edge, and with all that meet at its junction."""
        roads, edges = self._context.roads, snaps["edge"].astype(np.int64)
        numbers, ends = np.nonzero(snaps["position"][:, None] == roads.edges.span[edges])
        # The forward direction, which comes first, ends at the edge's last point.
        junctions = roads.connections.end_junction[2 * edges[numbers] + 1 - ends]
        first, last = (roads.connections.first_arrival[junctions + step] for step in (0, 1))
        met = roads.connections.arrivals[concatenated_ranges(first, last - first)] >> 1
        return np.append(np.arange(len(snaps)), numbers.repeat(last - first)), np.append(edges, met)

    @functools.cached_property
    def _climber(self) -> Climber:
        context, profile = self._context, self._context.profile
        assert context.car
        engine, nodes = engine_for(context.metric, self._technique), profile.graph.node_count
        memory = context.buffers.get(
            "draws", lambda: new_shortcut_draws(nodes, profile.most_anchors)
        )
        owner = context.metric.key.cached("serial", _serials.__next__), context.car.forces
        if (last := context.buffers.get("owner of the draws", list[object])) != [owner]:
            memory.forget()
            last[:] = [owner]
        return Climber(
            context.workspace, hierarchy_of(engine), halves_in(engine), context.car, memory
        )
