"""Finding the roads within a time of a snap, along the routes that a query would return.

A node's label is that at its *near* end: its start on the way out, and its end on the way in.

Routes are the lightest and not the quickest, so the times come in no order. A private road is
entered at a heavy penalty, and to settle all that is lighter would take an hour's worth of roads.
So after a while, a node beyond the limit is *dropped*: it is settled, but leads on to nothing.
From then on, a path with a penalty enters only *pockets*, to which the dropped nodes have no way.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of, find_arc
from arcway.algorithms.graph.stack import append, take_last
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, offer, reset, settle_next
from arcway.base.arrays import F64, AnyArray
from arcway.base.compiled import helper, inlined, kernel, packed, wide
from arcway.base.packed_vector import item
from arcway.costing.weighting import Weighting
from arcway.roads.edge_filter import arc_weight
from arcway.roads.edges import directed_edge_of, end_points
from arcway.roads.metric import edge_total
from arcway.roads.model import WEIGHT, Roads

_NODES_BEFORE_DROPPING = 1000
_SMALL_POCKET_NODES, _MOST_POCKET_NODES = 300, 20_000


@packed
class TreeSearch(NamedTuple):
    weighting: Weighting
    graph: Graph  # the roads' own, or its reverse
    against: Graph  # the other of these two
    is_inward: bool
    is_static: bool
    limit_cs: int
    tree: Frontier  # in place of a node's parent, it notes how many penalties its path has paid
    probe: Frontier
    elapsed: F64  # of each node that has a cost


@kernel
def grow(roads: Roads, anchors: AnyArray, search: TreeSearch) -> None:
    tree, graph, row, last_useful = search.tree, search.graph, 0, 0
    spare, late_count = _NODES_BEFORE_DROPPING, 0
    usual_penalties = wide(NONE)  # on the way to the first nodes beyond the limit
    reset(tree)
    reset(search.probe)
    while row < len(anchors) or tree.queue.min_key() < INFINITY:
        is_anchor = row < len(anchors)
        if is_anchor:
            node, row = wide(anchors[row]["node"]), row + 1
            cost, elapsed, penalties = wide(0), 0.0, wide(0)
        else:
            node = settle_next(tree, NO_HEURISTIC)
            if node == NONE:
                continue
            node &= NONE  # which tells the compiler that it is not negative
            cost, elapsed = wide(tree.cost[node]), search.elapsed[node]
            penalties = wide(tree.parent[node])
        if elapsed > search.limit_cs:
            late_count += 1
            if late_count == _NODES_BEFORE_DROPPING:
                usual_penalties = penalties
            if cost > last_useful:
                spare -= 1
                if spare < 0:
                    continue
        needs_pocket = spare < 0 and 2 * cost >= roads.metric.restricted_entry
        takes_whole_arcs = search.is_static and not (search.is_inward or is_anchor)
        if not takes_whole_arcs:
            near, far = ends_of(roads, search, node)
            near = anchors[row - 1]["position"] if is_anchor else near
            edge = directed_edge_of(roads, node)
            weight, elapsed = search.weighting.drive(roads, edge, near, far, elapsed)
            cost += weight
        for arc in range(wide(graph.first_out[node]), wide(graph.first_out[node + 1])):
            head = wide(graph.head[arc & NONE])
            if takes_whole_arcs:
                weight = arc_weight(roads, node, arc & NONE)
                there = elapsed + item(roads.metric.arc_time_cs, arc)
            else:
                weight, there = _turn(roads, search, node, arc, elapsed)
            if cost + weight >= tree.cost[head]:
                continue
            if needs_pocket and not _is_pocket(roads, search, head, usual_penalties):
                continue
            is_penalty = _is_penalty(roads, weight)
            if is_penalty and takes_whole_arcs:
                is_penalty = _is_penalty(roads, weight - _driving_weight(roads, node))
            offer(tree, head, cost + weight, penalties + is_penalty, NO_HEURISTIC)
            search.elapsed[head] = there
            is_usual = spare >= 0 and penalties <= usual_penalties and not is_penalty
            if is_usual and there <= search.limit_cs:
                last_useful = max(last_useful, cost + weight)


@helper
def ends_of(roads: Roads, search: TreeSearch, node: int) -> tuple[float, float]:
    first, last = end_points(roads, directed_edge_of(roads, node))
    return (float(last), float(first)) if search.is_inward else (float(first), float(last))


@helper
def _turn(
    roads: Roads, search: TreeSearch, node: int, arc: int, elapsed: float
) -> tuple[int, float]:
    head = wide(search.graph.head[arc])
    tail, turn = (head, find_arc(roads.graph, head, node)) if search.is_inward else (node, arc)
    return search.weighting.turn(roads, tail, turn, elapsed)


@inlined
def _is_penalty(roads: Roads, weight: int) -> bool:
    return 2 * weight >= roads.metric.restricted_entry > 0


@helper
def _is_pocket(roads: Roads, search: TreeSearch, node: int, usual_penalties: int) -> bool:
    """Say whether no way without a penalty leads here from the roads that were dropped.

    A small dead end passes for a pocket anyway. The probe keeps the nodes of all pockets so far.
    """
    seen, tree, most = search.probe, search.tree, _MOST_POCKET_NODES
    if seen.cost[node] == 0:
        return True
    known = done = wide(seen.touched[0])
    seen.cost[node] = 0
    append(seen.touched, node)
    while done < seen.touched[0] < known + most:
        done += 1
        near = wide(seen.touched[done])
        for arc in arcs_of(search.against, near):
            other = wide(search.against.head[arc])
            if seen.cost[other] == 0:
                continue
            is_in_tree = tree.cost[other] < INFINITY
            if is_in_tree and tree.parent[other] > usual_penalties:
                continue
            tail, head = (near, other) if search.is_inward else (other, near)
            weight = arc_weight(roads, tail, find_arc(roads.graph, tail, head))
            if _is_penalty(roads, weight - _driving_weight(roads, tail)):
                continue
            if is_in_tree:
                most = _SMALL_POCKET_NODES
            else:
                seen.cost[other] = 0
                append(seen.touched, other)
    if done == seen.touched[0]:
        return True
    while seen.touched[0] > known:
        seen.cost[take_last(seen.touched)] = INFINITY
    return False


@helper
def _driving_weight(roads: Roads, node: int) -> int:
    return edge_total(roads, directed_edge_of(roads, node), wide(WEIGHT))
