"""Finding the legs that leave the most charge, each from the charge that the one before it left."""

from collections.abc import Sequence

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.graph.stack import items_of
from arcway.base.arrays import AnyArray
from arcway.base.deadline import check_deadline
from arcway.energy.search import PENALTY, EnergySearch, search_energy
from arcway.queries.context import QueryContext
from arcway.results.model import Search
from arcway.roads.anchors import STAYS, find_direct, list_anchors

from .kernels import measure_leg
from .model import FoundLeg

_ENDLESS_WH = 1000  # for each kilogram: more than any trip across a continent takes


def energy_search(context: QueryContext, usable_wh: float, is_inward: bool = False) -> EnergySearch:
    """Its tree is the workspace's forward one, or on the way in its backward one."""
    assert context.car
    profile, work = context.profile, context.workspace.work
    name = "room" if is_inward else "elapsed"
    return EnergySearch(
        roads=context.roads,
        car=context.car,
        graph=profile.reverse if is_inward else context.roads.graph,
        is_inward=is_inward,
        usable_wh=float(usable_wh),
        tree=work.backward if is_inward else work.forward,
        spare_wh=context.buffers.get(name, lambda: np.empty(profile.graph.node_count)),
    )


class LeastEnergySearch:
    """While it searches, a leg weighs its penalties, and its `elapsed` is the Wh drawn so far."""

    sign = 1
    stops_cs: Sequence[int] = ()

    def __init__(self, context: QueryContext) -> None:
        ev = context.ev
        floor_wh = ev.reserve * ev.battery_wh if ev.plan_charging else -_ENDLESS_WH * ev.mass_kg
        self.roads, self.search = context.roads, Search("dijkstra")
        self._energy = energy_search(context, ev.battery_wh - floor_wh)
        self._start_wh, self._context = ev.charge * ev.battery_wh - floor_wh, context

    def anchors(self, snaps: AnyArray, index: int, leaving: bool) -> AnyArray:
        anchors = list_anchors(
            self.roads, snaps, index, leaving, self._context.profile.most_anchors
        )
        anchors["cost"] = PENALTY * (anchors["cost"] > 0)
        return anchors

    def between(self, near: AnyArray, far: AnyArray) -> FoundLeg | None:
        check_deadline()
        _, row, goal = find_direct(self.roads, near, far)
        if goal == STAYS:
            node, position, _, drawn_wh = near[row].item()
            nodes = np.array([node], np.uint32)
            return FoundLeg(nodes, position, position, 0, near_row=row, elapsed=drawn_wh)
        starts, path = near.copy(), self._context.workspace.work.path
        starts["elapsed"] = self._start_wh - near["elapsed"]
        (key, spare_wh), row, goal = search_energy(self._energy, starts, far, path)
        self.search.settled += int(self._energy.tree.settled[0])
        if key == INFINITY:
            return None
        ends, drawn_wh = (near[row].item()[1], far[goal].item()[1]), self._start_wh - spare_wh
        nodes = items_of(path)[::-1].copy()
        return FoundLeg(nodes, *ends, key - key % PENALTY, near_row=row, elapsed=drawn_wh)

    def complete(self, snaps: AnyArray, legs: list[FoundLeg]) -> list[FoundLeg]:
        return [FoundLeg(*leg.path, *measure_leg(self.roads, leg.path)) for leg in legs]
