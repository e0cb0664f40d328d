"""Finding the roads within a time of a snap, along the routes that a query would return.

A node's label is that at its *near* end: its start on the way out, and its end on the way in.

Routes are the lightest and not the quickest, so the times come in no order. A private road is
entered at a heavy penalty, and to settle all that is lighter would take an hour's worth of roads.
So after a while, a node beyond the limit is *dropped*: it is settled, but leads on to nothing.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of, find_arc
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, offer, reset, settle_next
from arcway.base.arrays import F64, AnyArray
from arcway.base.compiled import helper, kernel, wide
from arcway.costing.weighting import Weighting
from arcway.roads.edge_filter import arc_weight
from arcway.roads.edges import directed_edge_of, end_points
from arcway.roads.metric import edge_total
from arcway.roads.model import WEIGHT, Roads

_NODES_BEFORE_DROPPING = 1000
_MOST_POCKET_NODES = 300


class TreeSearch(NamedTuple):
    weighting: Weighting
    graph: Graph  # the roads' own, or its reverse
    against: Graph  # the other of these two
    is_inward: bool
    limit_cs: int
    tree: Frontier
    probe: Frontier
    elapsed: F64  # of each node that has a cost


@kernel
def grow(roads: Roads, anchors: AnyArray, search: TreeSearch) -> None:
    tree, row, last_useful, spare = search.tree, 0, 0, _NODES_BEFORE_DROPPING
    reset(tree)
    while row < len(anchors) or tree.queue.min_key() < INFINITY:
        if row < len(anchors):
            node, position, row = anchors[row]["node"], anchors[row]["position"], row + 1
            cost, elapsed = wide(0), 0.0
        else:
            node = settle_next(tree, NO_HEURISTIC)
            if node == NONE:
                continue
            position = ends_of(roads, search, node)[0]
            cost, elapsed = wide(tree.cost[node]), search.elapsed[node]
        if cost > last_useful and elapsed > search.limit_cs:
            spare -= 1
            if spare < 0:
                continue
        directed_edge, far = directed_edge_of(roads, node), ends_of(roads, search, node)[1]
        weight, elapsed = search.weighting.drive(roads, directed_edge, position, far, elapsed)
        is_behind_penalty = spare < 0 and 2 * cost >= roads.metric.restricted_entry
        useful = _turn_off(roads, search, node, cost + weight, elapsed, is_behind_penalty)
        last_useful = max(last_useful, useful) if spare >= 0 else last_useful


@helper
def ends_of(roads: Roads, search: TreeSearch, node: int) -> tuple[float, float]:
    first, last = end_points(roads, directed_edge_of(roads, node))
    return (float(last), float(first)) if search.is_inward else (float(first), float(last))


@helper
def _turn_off(
    roads: Roads, search: TreeSearch, node: int, cost: int, elapsed: float, needs_pocket: bool
) -> int:
    """Relax a node's arcs. Return the highest cost at which that reached a road in time, and with
    no penalty."""
    graph, useful = search.graph, 0
    for arc in arcs_of(graph, node):
        head = wide(graph.head[arc])
        tail, turn = (head, find_arc(roads.graph, head, node)) if search.is_inward else (node, arc)
        weight, there = search.weighting.turn(roads, tail, turn, elapsed)
        if cost + weight >= search.tree.cost[head]:
            continue
        if needs_pocket and not _is_pocket(roads, search, head):
            continue
        offer(search.tree, head, cost + weight, node, NO_HEURISTIC)
        search.elapsed[head] = there
        if there <= search.limit_cs and not _is_penalty(roads, weight):
            useful = max(useful, cost + weight)
    return useful


@helper
def _is_penalty(roads: Roads, weight: int) -> bool:
    return 2 * weight >= roads.metric.restricted_entry > 0


@helper
def _is_pocket(roads: Roads, search: TreeSearch, node: int) -> bool:
    """Say whether no way without a penalty leads here from the roads that were dropped."""
    seen, done = search.probe, 0
    reset(seen)
    seen.cost[node] = 0
    append(seen.touched, node)
    while done < seen.touched[0] < _MOST_POCKET_NODES:
        done += 1
        near = wide(seen.touched[done])
        for arc in arcs_of(search.against, near):
            other = wide(search.against.head[arc])
            if seen.cost[other] == 0 or search.tree.cost[other] < INFINITY:
                continue
            tail, head = (near, other) if search.is_inward else (other, near)
            weight = arc_weight(roads, tail, find_arc(roads.graph, tail, head))
            if not _is_penalty(roads, weight - _driving_weight(roads, tail)):
                seen.cost[other] = 0
                append(seen.touched, other)
    return bool(done == seen.touched[0])


@helper
def _driving_weight(roads: Roads, node: int) -> int:
    return edge_total(roads, directed_edge_of(roads, node), wide(WEIGHT))
