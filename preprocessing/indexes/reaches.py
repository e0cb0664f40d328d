"""Upper bounds on reach, from partial shortest-path trees.

A node's reach is below a threshold unless a path shows otherwise, and if one does, then so does
one of about twice the threshold's length. So small trees from all nodes bound the small reaches.
Those nodes are taken out, and penalties stand in for the paths that came or went over them. The
threshold grows, and the trees stay small because the graph thins out.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of, graph_from_arcs
from arcway.algorithms.search.frontier import (
    NO_HEURISTIC,
    Frontier,
    exhaust,
    new_frontier,
    offer,
    reset,
)
from arcway.algorithms.techniques.reach import Reaches
from arcway.base.arrays import I64, U32, Bools, frozen
from arcway.base.compiled import helper, kernel, wide

from .context import BuildContext

_FIRST_THRESHOLD = 3  # times the median arc
_THRESHOLD_GROWTH = 3
# The nodes that are left when a round would settle this many per node of the graph keep no bound.
_MOST_SETTLED_PER_NODE = 1500
_ROOTS_PER_JOB = 64


class _Round(NamedTuple):
    graph: Graph  # of the nodes without a bound
    before: I64  # how much of a path's beginning can count towards a reach, ahead of each node
    after: I64  # the same for its end
    threshold: int


class _Tools(NamedTuple):
    tree: Frontier
    farthest: I64  # how far the paths through each node of the tree get from its root
    found: I64  # the largest reach of each node in the trees so far


def build(context: BuildContext) -> Reaches:
    graph = context.graph.open_part()
    bound = np.full(graph.node_count, INFINITY, np.uint32)
    threshold = _FIRST_THRESHOLD * int(np.median(graph.weight) if graph.arc_count else 0) + 1
    while threshold < INFINITY and len(left := np.flatnonzero(bound == INFINITY)):
        context.progress.update(graph.node_count - len(left), graph.node_count)
        found = _bound_reaches(context, _new_round(graph, bound, threshold))
        if found is None:
            break
        bound[left[found < threshold]] = found[found < threshold]
        threshold *= _THRESHOLD_GROWTH
    return Reaches(bound)


def _new_round(graph: Graph, bound: U32, threshold: int) -> _Round:
    is_left: Bools = bound == INFINITY
    tail, head, weight = graph.tails(), graph.head, graph.weight.astype(np.int64)
    before, after = np.zeros((2, graph.node_count), np.int64)
    np.maximum.at(before, head, np.where(is_left[tail], 0, bound[tail] + weight))
    np.maximum.at(after, tail, np.where(is_left[head], 0, bound[head] + weight))
    # A long arc would blow its tail's tree up. Its head's tree answers for it.
    before[head[weight > threshold]] = threshold
    number, kept = np.cumsum(is_left) - 1, is_left[tail] & is_left[head]
    rest = graph_from_arcs(int(is_left.sum()), number[tail[kept]], number[head[kept]], weight[kept])
    return frozen(_Round(rest, before[is_left], after[is_left], threshold))


def _bound_reaches(context: BuildContext, this: _Round) -> I64 | None:
    """Return each node's reach, right if it is below the threshold; or None if that is too slow."""
    count, arc_count = this.graph.node_count, this.graph.arc_count
    buffers = [
        _Tools(new_frontier(count, arc_count), *np.zeros((2, count), np.int64))
        for _ in range(context.threads)
    ]
    jobs = count // _ROOTS_PER_JOB + 1
    if (
        _grow_trees(this, 0, jobs, buffers[0]) * jobs
        > _MOST_SETTLED_PER_NODE * context.graph.node_count
    ):
        return None
    context.share(
        range(1, jobs), buffers, lambda first, tools: _grow_trees(this, first, jobs, tools)
    )
    found: I64 = np.max([tools.found for tools in buffers], axis=0)
    return found


@kernel
def _grow_trees(this: _Round, first: int, step: int, buffers: _Tools) -> int:
    """Return how many nodes were settled."""
    graph, tree, settled = this.graph, buffers.tree, 0
    for root in range(first, len(this.before), step):
        first_arc = 0
        for arc in arcs_of(graph, root):
            first_arc = max(first_arc, min(wide(graph.weight[arc]), this.threshold))
        reset(tree)
        offer(tree, root, wide(0), wide(NONE), NO_HEURISTIC)
        exhaust(tree, graph, first_arc + 2 * this.threshold)
        _measure(this, root, buffers)
        settled += tree.settled[0]
    return settled


@helper
def _measure(this: _Round, root: int, buffers: _Tools) -> None:
    tree, farthest, found = buffers
    reached = tree.touched[1 : tree.touched[0] + 1]
    for node in reached:
        farthest[node] = tree.cost[node] + this.after[node]
    while _pull_farthest(this.graph, tree, farthest):
        pass
    for node in reached:
        depth = wide(tree.cost[node])
        found[node] = max(found[node], min(this.before[root] + depth, farthest[node] - depth))


@helper
def _pull_farthest(graph: Graph, tree: Frontier, farthest: I64) -> bool:
    """Pass over all tight arcs, not only the tree's. Say whether another pass is needed: arcs of
    no weight need not follow the order of settling."""
    has_changed = has_level_arc = False
    for place in range(wide(tree.settled[0]), 0, -1):
        node = wide(tree.settled[place])
        for arc in arcs_of(graph, node):
            head = graph.head[arc]
            if wide(tree.cost[node]) + graph.weight[arc] == tree.cost[head] < INFINITY:
                has_level_arc |= graph.weight[arc] == 0
                has_changed |= farthest[head] > farthest[node]
                farthest[node] = max(farthest[node], farthest[head])
    return has_changed and has_level_arc
