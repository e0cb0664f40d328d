"""The paths that leave the most charge, by Dijkstra's algorithm with potentials.

Arcs downhill have negative energy. As in Johnson's algorithm, a key leaves out the potential energy
that its path has gained, and so counts only losses, which never fall. What a full battery refuses
is such a loss too. More charge is never worse further on, so the first label of a node is its best.

A node's label is that at its near end, and is the Wh above the reserve. Back from a destination, it
is the room between the least charge that suffices and a full battery. A private road weighs more
than any energy, so that it is no shortcut.
"""

import math
from typing import Any, NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of, find_arc
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, offer, reset, settle_next
from arcway.base.arrays import F64, U32, AnyArray
from arcway.base.compiled import helper, kernel, packed, wide
from arcway.costing.weighting import usual_turn
from arcway.roads.closed_segments import is_blocked
from arcway.roads.edges import directed_edge_of, end_points
from arcway.roads.model import Roads

from .physics import Draw, Drivetrain, backwards, spare_after, stretch_draw, turn_draw

PENALTY = 1 << 28  # of a key, for each entry into a private road
_FIRST_START = NONE - 1  # as a parent
_HIGHEST_CLIMB_M = 6000


@packed
class EnergySearch(NamedTuple):
    roads: Roads
    car: Drivetrain
    graph: Graph  # the roads' own, or its reverse
    is_inward: bool
    usable_wh: float  # between the reserve and a full battery
    tree: Frontier
    spare_wh: F64  # of each node that has a cost


class Label(NamedTuple):
    key: int
    spare_wh: float


@kernel
def search_energy(
    search: EnergySearch, starts: AnyArray, ends: AnyArray, path: U32
) -> tuple[Label, int, int]:
    """Return the best label at any of the ends, and the rows of its start and its end.

    `path` gets its nodes, the last first. A start's `elapsed` is its spare Wh, and its `cost` its
    key's penalties. With no ends, the tree grows as far as the charge reaches.
    """
    tree, row = search.tree, 0
    best, last, far = Label(wide(INFINITY), 0.0), wide(NONE), 0
    reset(tree)
    while row < len(starts) or tree.queue.min_key() < best.key:
        is_start = row < len(starts)
        if is_start:
            node, position, label = _start(search, starts[row])
            parent, row = _FIRST_START - row, row + 1
        else:
            node = parent = settle_next(tree, NO_HEURISTIC)
            if node == NONE:
                continue
            position, label = (
                _ends_of(search, node)[0],
                Label(wide(tree.cost[node]), search.spare_wh[node]),
            )
        for end in range(len(ends) * is_start):
            if ends[end]["node"] == node and _is_ahead(
                search, node, position, ends[end]["position"]
            ):
                there = drive(search, node, position, ends[end]["position"], label)
                if there.key < best.key:
                    best, last, far = there, wide(NONE) - len(starts) - row, end
        label = drive(search, node, position, _ends_of(search, node)[1], label)
        for arc in arcs_of(search.graph, node) if label.key < INFINITY else range(0):
            head = wide(search.graph.head[arc])
            turned = _turn(search, node, arc, label)
            if turned.key < tree.cost[head]:
                offer(tree, head, turned.key, parent, NO_HEURISTIC)
                search.spare_wh[head] = turned.spare_wh
            for end in range(len(ends)):
                if ends[end]["node"] == head:
                    there = drive(
                        search, head, _ends_of(search, head)[0], ends[end]["position"], turned
                    )
                    if there.key < best.key:
                        best, last, far = there, parent, end
    path[0] = 0
    if best.key == INFINITY:
        return best, wide(0), wide(0)
    append(path, ends[far]["node"])
    return best, _trace(tree, last, starts, path), far


@helper
def _start(search: EnergySearch, anchor: Any) -> tuple[int, float, Label]:
    key = anchor["cost"] + _as_key(search, search.usable_wh - anchor["elapsed"])
    return anchor["node"], anchor["position"], Label(key, anchor["elapsed"])


@helper
def _trace(tree: Frontier, node: int, starts: AnyArray, path: U32) -> int:
    """Return the row of the start. Below the starts' marks lie those of paths with no turn."""
    if _FIRST_START - 2 * len(starts) < node <= _FIRST_START - len(starts):
        return _FIRST_START - len(starts) - node
    while node <= _FIRST_START - len(starts):
        append(path, node)
        node = wide(tree.parent[node])
    append(path, starts[_FIRST_START - node]["node"])
    return _FIRST_START - node


@helper
def _ends_of(search: EnergySearch, node: int) -> tuple[float, float]:
    first, last = end_points(search.roads, directed_edge_of(search.roads, node) ^ search.is_inward)
    return float(first), float(last)


@helper
def _is_ahead(search: EnergySearch, node: int, position: float, other: float) -> bool:
    near, far = _ends_of(search, node)
    return (other - position) * (far - near) >= 0


@helper
def drive(search: EnergySearch, node: int, near: float, far: float, label: Label) -> Label:
    roads, directed_edge = search.roads, directed_edge_of(search.roads, node)
    if is_blocked(roads, directed_edge, near, far):
        return Label(wide(INFINITY), -math.inf)
    start, end = (far, near) if search.is_inward else (near, far)
    draw, rise_m = stretch_draw(roads, search.car, directed_edge, start, end)
    return _after(search, label, backwards(draw) if search.is_inward else draw, rise_m)


@helper
def _turn(search: EnergySearch, node: int, arc: int, label: Label) -> Label:
    roads, head = search.roads, wide(search.graph.head[arc])
    tail, turn = (head, find_arc(roads.graph, head, node)) if search.is_inward else (node, arc)
    weight = usual_turn(roads, tail, turn)[0]
    key = label.key + PENALTY * (2 * weight >= roads.metric.restricted_entry > 0)
    label = Label(key if weight < INFINITY else wide(INFINITY), label.spare_wh)
    return _after(search, label, turn_draw(roads, search.car, tail, turn), 0.0)


@helper
def _after(search: EnergySearch, label: Label, draw: Draw, rise_m: float) -> Label:
    spare_wh = spare_after(draw, label.spare_wh, search.usable_wh)
    if spare_wh < 0:
        return Label(wide(INFINITY), -math.inf)
    loss_wh = label.spare_wh - spare_wh - search.car.forces.weight * rise_m
    return Label(min(label.key + _as_key(search, loss_wh), INFINITY), spare_wh)


@helper
def _as_key(search: EnergySearch, loss_wh: float) -> int:
    most_wh = search.usable_wh + search.car.forces.weight * _HIGHEST_CLIMB_M
    return wide(max(loss_wh, 0.0) / most_wh * PENALTY + 0.5)
