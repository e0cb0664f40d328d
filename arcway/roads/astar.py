"""A* on the roads as an edge filter leaves them, with potentials from a hierarchy.

A filter only raises weights, so the hierarchy's distances bound the true ones from below. Where it
is not in the way they are exact, and the search walks straight along the route.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of, find_arc
from arcway.algorithms.search.frontier import NO_HEURISTIC, offer, settle_next, start
from arcway.algorithms.search.potentials import aim_hierarchy
from arcway.algorithms.search.workspace import MEETING, Workspace, trace_to_meeting
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import I64
from arcway.base.compiled import compiled_methods, hot_kernel, packed, wide

from .edge_filter import arc_weight
from .model import Roads

CH_POTENTIALS = "ch-potentials"


@packed
@compiled_methods
class FilteredAStar(NamedTuple):
    roads: Roads
    bounds: Hierarchy

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        graph, frontier, bounds = self.roads.graph, work.forward, self.bounds
        heuristic = aim_hierarchy(bounds.rank, bounds.up, bounds.down, targets, work)
        start(frontier, sources, heuristic)
        best = wide(INFINITY)
        while frontier.queue.min_key() < best:
            node = settle_next(frontier, heuristic)
            if node == NONE:
                continue
            cost = wide(frontier.cost[node])
            for row in range(len(targets)):
                if targets[row, 0] == node and cost + targets[row, 1] < best:
                    best, work.notes[MEETING] = cost + targets[row, 1], node
            for arc in arcs_of(graph, node):
                head = wide(graph.head[arc])
                if cost + graph.weight[arc] < frontier.cost[head]:
                    offer(frontier, head, cost + arc_weight(self.roads, node, arc), node, heuristic)
        return best

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)


@hot_kernel
def settle_corridor(
    search: FilteredAStar,
    reverse: Graph,
    sources: I64,
    targets: I64,
    limit: int,
    most_nodes: int,
    work: Workspace,
) -> None:
    """Give each node on a path of up to `limit` its cost from the sources and to the targets.

    Of more than `most_nodes`, those on the lightest paths are taken.
    """
    roads, bounds, forward, backward = search.roads, search.bounds, work.forward, work.backward
    heuristic = aim_hierarchy(bounds.rank, bounds.up, bounds.down, targets, work)
    start(forward, sources, heuristic)
    while forward.queue.min_key() <= min(limit, INFINITY - 1) and forward.settled[0] < most_nodes:
        node = settle_next(forward, heuristic)
        for arc in arcs_of(roads.graph, node) if node != NONE else range(0):
            cost = forward.cost[node] + arc_weight(roads, node, arc)
            offer(forward, wide(roads.graph.head[arc]), cost, node, heuristic)
    start(backward, targets, NO_HEURISTIC)
    while backward.queue.min_key() < INFINITY:
        node = settle_next(backward, NO_HEURISTIC)
        for arc in arcs_of(reverse, node) if node != NONE else range(0):
            tail = wide(reverse.head[arc])
            cost = backward.cost[node] + arc_weight(roads, tail, find_arc(roads.graph, tail, node))
            if cost + forward.cost[tail] <= limit:
                offer(backward, tail, cost, node, NO_HEURISTIC)
