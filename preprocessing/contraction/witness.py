"""Finding the shortcuts that the removal of a node calls for.

A pair of arcs u -> v -> w needs none if a *witness* from u to w is no longer. Many nodes are
removed at once, and two of them must not be each other's excuse. So a witness pays a toll of 1
at every node that may go: it then either avoids them all, or is strictly shorter. With a toll at
every node, all of several equally short paths survive.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, arcs_of
from arcway.algorithms.search.frontier import (
    NO_HEURISTIC,
    Frontier,
    new_frontier,
    offer,
    reset,
    settle_next,
)
from arcway.base.arrays import F32, I64, AnyArray, Bools, concatenated_ranges
from arcway.base.compiled import helper, kernel, wide

from ..indexes.context import BuildContext
from .overlay import Remaining

_JOBS_PER_THREAD = 4


class Trial(NamedTuple):
    """What would happen if these nodes were removed."""

    nodes: I64
    most_settled: int  # giving up a search early can only add a shortcut that was not needed
    first_pair: I64  # each node's run in `is_needed`
    is_needed: Bools  # for each arc into a node, for each arc out of it
    growth: F32  # shortcuts per removed arc, plus the same ratio in original arcs

    def shortcuts(self, graph: Remaining, chosen: Bools) -> tuple[AnyArray, AnyArray]:
        """Return the first and the second arc of each shortcut that the chosen nodes need."""
        pair_counts = np.diff(self.first_pair)[chosen]
        pairs = concatenated_ranges(self.first_pair[:-1][chosen], pair_counts)
        is_needed = self.is_needed[pairs]
        place = np.repeat(np.flatnonzero(chosen), pair_counts)[is_needed]
        node, first_out = self.nodes[place], graph.outgoing.first_out
        row, column = np.divmod(
            pairs[is_needed] - self.first_pair[place], first_out[node + 1] - first_out[node]
        )
        return graph.outgoing_arc[graph.incoming.first_out[node] + row], first_out[node] + column


def pair_counts(graph: Remaining) -> I64:
    counts: I64 = np.diff(graph.incoming.first_out).astype(np.int64)
    return counts * np.diff(graph.outgoing.first_out)


def try_removing(
    context: BuildContext, graph: Remaining, nodes: I64, tolls: Bools, most_settled: int
) -> Trial:
    first_pair = np.append(0, np.cumsum(pair_counts(graph)[nodes]))
    growth = np.empty(len(nodes), np.float32)
    trial = Trial(nodes, most_settled, first_pair, np.zeros(first_pair[-1], np.bool_), growth)
    node_count, arc_count = graph.outgoing.node_count, graph.outgoing.arc_count
    step = len(nodes) // (_JOBS_PER_THREAD * context.threads) + 1
    context.share(
        range(0, len(nodes), step),
        (new_frontier(node_count, arc_count) for _ in range(context.threads)),
        lambda first, frontier: _try_each(graph, trial, first, step, tolls, frontier),
    )
    return trial


@kernel
def _try_each(
    graph: Remaining, trial: Trial, first: int, count: int, tolls: Bools, frontier: Frontier
) -> None:
    outgoing, incoming = graph.outgoing, graph.incoming
    for place in range(first, min(first + count, len(trial.nodes))):
        node, pair = trial.nodes[place], trial.first_pair[place]
        added = added_hops = 0
        for arc_in in arcs_of(incoming, node):
            reset(frontier)
            offer(frontier, wide(incoming.head[arc_in]), wide(0), wide(NONE), NO_HEURISTIC)
            for arc_out in arcs_of(outgoing, node):
                via = wide(incoming.weight[arc_in]) + outgoing.weight[arc_out]
                target = wide(outgoing.head[arc_out])
                if via < INFINITY and not _has_witness(
                    graph, frontier, node, target, via, tolls, trial.most_settled
                ):
                    trial.is_needed[pair] = True
                    added += 1
                    added_hops += graph.hops[graph.outgoing_arc[arc_in]]
                    added_hops += graph.hops[arc_out]
                pair += 1
        removed, removed_hops = _arcs_and_hops(graph, node)
        trial.growth[place] = added / max(removed, 1) + added_hops / max(removed_hops, 1)


@helper
def _has_witness(
    graph: Remaining,
    frontier: Frontier,
    removed: int,
    target: int,
    via: int,
    tolls: Bools,
    most_settled: int,
) -> bool:
    """Carry the search on as far as this target needs."""
    last_step = INFINITY
    for arc in arcs_of(graph.incoming, target):
        if graph.incoming.head[arc] != removed:
            last_step = min(last_step, wide(graph.incoming.weight[arc]))
    while frontier.cost[target] > via:
        if frontier.queue.min_key() + last_step > via or frontier.settled[0] >= most_settled:
            return False
        node = settle_next(frontier, NO_HEURISTIC)
        if node != NONE and node != removed:
            cost = wide(frontier.cost[node]) + tolls[node]
            for arc in arcs_of(graph.outgoing, node):
                head = wide(graph.outgoing.head[arc])
                offer(frontier, head, cost + graph.outgoing.weight[arc], node, NO_HEURISTIC)
    return True


@helper
def _arcs_and_hops(graph: Remaining, node: int) -> tuple[int, int]:
    arcs = hops = 0
    for arc in arcs_of(graph.incoming, node):
        arcs, hops = arcs + 1, hops + graph.hops[graph.outgoing_arc[arc]]
    for arc in arcs_of(graph.outgoing, node):
        arcs, hops = arcs + 1, hops + graph.hops[arc]
    return arcs, hops
