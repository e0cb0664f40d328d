"""Dijkstra's algorithm by the clock, forwards from a departure or back from an arrival.

A node's label is the weight and the time at its *near* end: the one at which the search comes onto
its directed edge. From there the search drives the edge and takes a turn, in either direction of
time. Potentials from lower bounds make it A*. The tree holds the weights as those stretch them.
"""

from typing import Any, NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of, find_arc
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.frontier import NO_HEURISTIC, Heuristic, offer, reset, settle_next
from arcway.algorithms.search.potentials import HierarchyHeuristic, aim_hierarchy
from arcway.algorithms.search.workspace import Workspace
from arcway.base.arrays import F64, U32, AnyArray
from arcway.base.compiled import compiled_methods, helper, hot_kernel, packed, wide
from arcway.costing.lower_bounds import UNSTRETCHED, Bounds
from arcway.costing.weighting import (
    TimeDependentWeighting,
    live_share,
    live_state,
    live_wait,
    usual_turn,
)
from arcway.roads.edges import directed_edge_of, end_points
from arcway.roads.model import Roads
from arcway.roads.tracing import RoadPath, covered

from .model import DRIVING_CS, IS_LIVE, WAITING_CS, WHOLE_CS, WHOLE_WEIGHT


@packed
class TimedSearch(NamedTuple):
    roads: Roads
    weighting: TimeDependentWeighting
    graph: Graph  # the roads' own, or its reverse
    work: Workspace
    elapsed: F64  # of each node that has a cost
    terminals: AnyArray  # room for the potentials' targets


class Found(NamedTuple):
    weight: int
    elapsed: float
    last: int  # the node before the far anchor's, or _FIRST_START less the row of a start
    far: int  # the row of the anchor


class _Stretch(NamedTuple):
    horizon: int
    factor: int  # on the weight beyond it, in units of 1 / UNSTRETCHED


_FIRST_START = NONE - 1  # as a parent


@compiled_methods
class _NearEndHeuristic(NamedTuple):
    """Back in time, a node's own directed edge still lies between its label and the origin."""

    inner: HierarchyHeuristic
    roads: Roads
    edge_weight: U32
    looks_back: bool

    def admits(self, tail: int, arc: int) -> bool:
        return True

    def potential(self, node: int) -> int:
        potential = self.inner.potential(node)
        if self.looks_back:
            potential += wide(self.edge_weight[directed_edge_of(self.roads, node)])
        return potential


@hot_kernel
def search_with_potentials(
    search: TimedSearch, bounds: Bounds, horizon: int, starts: AnyArray, ends: AnyArray, best: int
) -> tuple[int, float, int, int]:
    """Return the weight, the time, and the rows of the start and the end. `work.scratch` holds the
    nodes, in the order from the end to the start. If none is lower than `best`, the weight is
    instead an estimate from below, and at least `best`."""
    roads, looks_back, count = search.roads, search.weighting.sign < 0, 0
    for end in ends:
        for arc in arcs_of(roads.graph, end["node"]) if looks_back else range(1):
            search.terminals[count, 0] = roads.graph.head[arc] if looks_back else end["node"]
            search.terminals[count, 1], count = 0, count + 1
    rank, up, down = bounds.hierarchy.rank, bounds.hierarchy.up, bounds.hierarchy.down
    along, against = (down, up) if looks_back else (up, down)
    inner = aim_hierarchy(rank, along, against, search.terminals[:count], search.work)
    heuristic = _NearEndHeuristic(inner, roads, bounds.edge_weight, looks_back)
    return _search(search, heuristic, _Stretch(horizon, bounds.stretch), starts, ends, best)


@hot_kernel
def search_without_potentials(
    search: TimedSearch, starts: AnyArray, ends: AnyArray, best: int
) -> tuple[int, float, int, int]:
    reset(search.work.backward)
    return _search(search, NO_HEURISTIC, _Stretch(wide(0), wide(UNSTRETCHED)), starts, ends, best)


@helper
def _search(
    search: TimedSearch,
    heuristic: Heuristic,
    stretch: _Stretch,
    starts: AnyArray,
    ends: AnyArray,
    best: int,
) -> tuple[int, float, int, int]:
    roads, weighting, tree = search.roads, search.weighting, search.work.forward
    reset(tree)
    found, row = Found(best, 0.0, wide(NONE), wide(0)), 0
    while row < len(starts) or tree.queue.min_key() < _stretched(stretch, found.weight):
        if row < len(starts):
            node, position, cost, elapsed = _fields(starts[row])
            parent, row = _FIRST_START - row, row + 1
            if weighting.sign > 0:
                weight, elapsed = weighting.enter(roads, directed_edge_of(roads, node), elapsed)
                cost += weight
        else:
            node = parent = settle_next(tree, heuristic)
            if node == NONE:
                continue
            position = _end_of(search, node, True)
            cost, elapsed = _unstretched(stretch, wide(tree.cost[node])), search.elapsed[node]
        weight, elapsed = _drive(search, node, position, _end_of(search, node, False), elapsed)
        if weight >= INFINITY:
            continue
        found = _turn_off(
            search, heuristic, stretch, node, parent, cost + weight, elapsed, ends, found
        )
    if found.weight == best:
        return max(best, _unstretched(stretch, tree.queue.min_key())), 0.0, wide(0), wide(0)
    return found.weight, found.elapsed, _trace(search.work, found, starts, ends), found.far


@helper
def _stretched(stretch: _Stretch, weight: int) -> int:
    beyond = max(weight - stretch.horizon, 0)
    return min(weight - beyond + beyond * stretch.factor // UNSTRETCHED, INFINITY)


@helper
def _unstretched(stretch: _Stretch, key: int) -> int:
    beyond = max(key - stretch.horizon, 0)
    return key - beyond + (beyond * UNSTRETCHED + stretch.factor - 1) // stretch.factor


@helper
def _fields(start: Any) -> tuple[int, float, int, float]:
    return start["node"], start["position"], start["cost"], start["elapsed"]


@helper
def _end_of(search: TimedSearch, node: int, is_near: bool) -> float:
    first, last = end_points(search.roads, directed_edge_of(search.roads, node))
    return float(first if is_near == (search.weighting.sign > 0) else last)


@helper
def _drive(
    search: TimedSearch, node: int, one: float, other: float, elapsed: float
) -> tuple[int, float]:
    return search.weighting.drive(
        search.roads, directed_edge_of(search.roads, node), one, other, elapsed
    )


@helper
def _turn_off(
    search: TimedSearch,
    heuristic: Heuristic,
    stretch: _Stretch,
    node: int,
    parent: int,
    cost: int,
    elapsed: float,
    ends: AnyArray,
    found: Found,
) -> Found:
    roads, weighting, tree = search.roads, search.weighting, search.work.forward
    for arc in arcs_of(search.graph, node):
        head = wide(search.graph.head[arc])
        tail, turn = (
            (node, arc) if weighting.sign > 0 else (head, find_arc(roads.graph, head, node))
        )
        weight, there = weighting.turn(roads, tail, turn, elapsed)
        stretched = _stretched(stretch, cost + weight)
        if stretched < tree.cost[head]:
            search.elapsed[head] = there
            offer(tree, head, stretched, parent, heuristic)
        for row in range(len(ends)):
            if ends[row]["node"] == head:
                rest, at_end = _finish(search, ends[row], there)
                if cost + weight + rest < found.weight:
                    found = Found(cost + weight + rest, at_end, parent, row)
    return found


@helper
def _finish(search: TimedSearch, end: Any, elapsed: float) -> tuple[int, float]:
    node, weighting, wait = end["node"], search.weighting, wide(0)
    weight, elapsed = _drive(search, node, _end_of(search, node, True), end["position"], elapsed)
    if weighting.sign < 0 and weight < INFINITY:
        wait, elapsed = weighting.enter(search.roads, directed_edge_of(search.roads, node), elapsed)
    return end["cost"] + weight + wait, elapsed


@helper
def _trace(work: Workspace, found: Found, starts: AnyArray, ends: AnyArray) -> int:
    """Return the row of the start."""
    work.scratch[0], node = 0, found.last
    append(work.scratch, ends[found.far]["node"])
    while node <= _FIRST_START - len(starts):
        append(work.scratch, node)
        node = wide(work.forward.parent[node])
    append(work.scratch, starts[_FIRST_START - node]["node"])
    return _FIRST_START - node


@hot_kernel
def replay(
    weighting: TimeDependentWeighting, roads: Roads, path: RoadPath, elapsed: float, rows: F64
) -> float:
    """Follow a path by the clock, fill a row for each node, and return the time at its end.

    Back in time, only that result counts. It is infinite if the path is closed.
    """
    last = len(path.nodes) - 1
    for step in range(last + 1):
        place = step if weighting.sign > 0 else last - step
        (directed_edge, start, end), row, began = covered(roads, path, place), rows[place], elapsed
        row[:] = 0
        row[IS_LIVE] = (
            live_state(weighting, directed_edge) > 0
            and live_share(weighting, weighting.moment + elapsed) > 0
        )
        # The three phases come in the other order when the clock runs back.
        for phase in range(3) if weighting.sign > 0 else range(2, -1, -1):
            weight, before = wide(0), elapsed
            if phase == 0 and place == 0 and (last or start != end):
                weight, elapsed = weighting.enter(roads, directed_edge, elapsed)
                row[WAITING_CS] += elapsed - before
            elif phase == 1:
                wait_cs = live_wait(weighting, directed_edge, start, end, elapsed)
                weight, elapsed = weighting.drive(roads, directed_edge, start, end, elapsed)
                row[DRIVING_CS] = elapsed - before - wait_cs
                row[WAITING_CS] += wait_cs
            elif phase == 2 and place < last:
                tail = wide(path.nodes[place])
                arc = find_arc(roads.graph, tail, wide(path.nodes[place + 1]))
                weight, elapsed = weighting.turn(roads, tail, arc, elapsed)
                row[WAITING_CS] += elapsed - before - usual_turn(roads, tail, arc)[1]
            if weight == INFINITY:
                return np.inf
            row[WHOLE_WEIGHT] += weight * roads.metric.weight_unit
        row[WHOLE_CS] = np.rint(elapsed) - np.rint(began)
    return elapsed
