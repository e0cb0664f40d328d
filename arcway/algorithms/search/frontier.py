"""One direction of Dijkstra's algorithm, in the steps that every technique is made of."""

from typing import NamedTuple, Protocol

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of
from arcway.algorithms.graph.stack import append, new_stack
from arcway.algorithms.queues.heap import new_heap
from arcway.base.arrays import I64, U32
from arcway.base.compiled import compiled_methods, inlined, wide


class Queue(Protocol):
    """A priority queue of nodes."""

    def clear(self) -> None: ...

    def min_key(self) -> int:
        """Bound the keys from below, as tightly as the queue knows. INFINITY if it is empty."""

    def push(self, key: int, node: int) -> None:
        """Add a node, or give it a smaller key."""

    def pop(self) -> tuple[int, int]:
        """Remove an entry whose key cannot improve, and return it. `min_key` comes first."""


class Frontier(NamedTuple):
    queue: Queue
    cost: U32  # of the best path known so far; INFINITY where the search has not been
    parent: U32  # the node before on that path; NONE where it starts
    touched: U32  # a stack of the nodes with a cost, so that a reset is as cheap as the search
    settled: U32  # a stack of the settled nodes, in order


class Heuristic(Protocol):
    """How a technique steers the search."""

    def admits(self, tail: int, arc: int) -> bool:
        """Say whether the arc may be needed."""

    def potential(self, node: int) -> int:
        """Bound the remaining cost from below. It never falls by more than an arc's weight."""


@compiled_methods
class NoHeuristic(NamedTuple):
    unused: int  # Numba cannot call a method of an empty tuple

    def admits(self, tail: int, arc: int) -> bool:
        return True

    def potential(self, node: int) -> int:
        return 0


NO_HEURISTIC = NoHeuristic(0)


def new_frontier(node_count: int, arc_count: int) -> Frontier:
    """Allocate for the largest search. Pages that no search reaches take up no memory."""
    return Frontier(
        queue=new_heap(node_count + arc_count),
        cost=np.full(node_count, INFINITY, np.uint32),
        parent=np.empty(node_count, np.uint32),
        touched=new_stack(node_count),
        settled=new_stack(node_count),
    )


@inlined
def reset(frontier: Frontier) -> None:
    for place in range(1, frontier.touched[0] + 1):
        frontier.cost[frontier.touched[place]] = INFINITY
    frontier.touched[0] = 0
    frontier.settled[0] = 0
    frontier.queue.clear()


@inlined
def offer(frontier: Frontier, node: int, cost: int, parent: int, heuristic: Heuristic) -> None:
    """Take a path to `node` if it is the best so far."""
    known = frontier.cost[node]
    if cost < known:
        key = cost + heuristic.potential(node)
        if key < INFINITY:
            if known == INFINITY:
                append(frontier.touched, node)
            frontier.cost[node] = cost
            frontier.parent[node] = parent
            frontier.queue.push(key, node)


@inlined
def start(frontier: Frontier, terminals: I64, heuristic: Heuristic) -> None:
    """Begin a search from rows of (node, offset)."""
    reset(frontier)
    for row in range(len(terminals)):
        offer(frontier, terminals[row, 0], terminals[row, 1], wide(NONE), heuristic)


@inlined
def settle_next(frontier: Frontier, heuristic: Heuristic) -> int:
    """Take the queue's first entry. Return its node, or NONE if the entry was stale."""
    key, node = frontier.queue.pop()
    if key != frontier.cost[node] + heuristic.potential(node):
        return NONE
    append(frontier.settled, node)
    return node


@inlined
def relax(frontier: Frontier, graph: Graph, node: int, heuristic: Heuristic) -> None:
    cost = wide(frontier.cost[node])
    for arc in arcs_of(graph, node):
        if heuristic.admits(node, arc):
            offer(frontier, wide(graph.head[arc]), cost + graph.weight[arc], node, heuristic)


@inlined
def exhaust(frontier: Frontier, graph: Graph, limit: int) -> None:
    """Go on until every node that costs less than `limit` is settled."""
    while frontier.queue.min_key() < min(limit, INFINITY):
        node = settle_next(frontier, NO_HEURISTIC)
        if node != NONE:
            relax(frontier, graph, node, NO_HEURISTIC)
