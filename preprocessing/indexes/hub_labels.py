"""Building hub labels from the top of the hierarchy down.

A rank inherits the hubs of the ranks that it can climb to. It drops a hub if the way over another
one is no longer, which that hub's own label for the other direction tells.
"""

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of
from arcway.algorithms.graph.stack import append
from arcway.algorithms.search.frontier import Frontier, new_frontier, reset
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.algorithms.techniques.hl import HubLabels
from arcway.base.compiled import helper, kernel, wide
from arcway.base.errors import InputError

from .context import BuildContext

NEEDS = {"hierarchy": Hierarchy}

_GROWTH = 1.5  # of the room for labels, when it runs out


def build(context: BuildContext) -> HubLabels:
    hierarchy, count = context.part("hierarchy", Hierarchy), context.graph.node_count
    outward, inward = (
        Graph(np.zeros(count + 1, np.uint32), *(np.empty(0, np.uint32) for _ in range(2)))
        for _ in range(2)
    )
    candidates, done = new_frontier(count, 0), 0
    while done < count:
        context.progress.update(done, count)
        for labels in (outward, inward):
            _resize(labels, int(labels.first_out[done] * _GROWTH) + 8 * count)
        done = _label(hierarchy, HubLabels(outward, inward), done, candidates)
    for labels in (outward, inward):
        _resize(labels, int(labels.first_out[-1]))
    return HubLabels(outward, inward)


def _resize(labels: Graph, capacity: int) -> None:
    if capacity >= NONE:
        raise InputError("This graph's hub labels are too large to store. Leave hl out.")
    for column in (labels.head, labels.weight):
        column.resize(capacity, refcheck=False)  # in place, which needs no second copy


@kernel
def _label(hierarchy: Hierarchy, labels: HubLabels, first: int, candidates: Frontier) -> int:
    """Go on from rank `first` while there is room. Return the first rank that is not done."""
    outward, inward = labels
    for rank in range(first, len(hierarchy.rank)):
        for side in labels:
            if side.first_out[rank] + rank >= len(side.head):
                return rank
        _inherit(hierarchy.up, outward, inward, rank, candidates)
        _inherit(hierarchy.down, inward, outward, rank, candidates)
    return len(hierarchy.rank)


@helper
def _inherit(
    climbing: Graph, labels: Graph, opposite: Graph, rank: int, candidates: Frontier
) -> None:
    reset(candidates)
    cost, hubs = candidates.cost, candidates.touched
    for arc in arcs_of(climbing, rank):
        for entry in arcs_of(labels, wide(climbing.head[arc])):
            hub, through = labels.head[entry], wide(labels.weight[entry]) + climbing.weight[arc]
            if through < cost[hub]:
                if cost[hub] == INFINITY:
                    append(hubs, wide(hub))
                cost[hub] = through
    for hub in hubs[1 : hubs[0] + 1]:
        if not _is_covered(opposite, wide(hub), candidates):
            candidates.queue.push(wide(hub), wide(cost[hub]))  # which sorts them by rank
    candidates.queue.push(rank, wide(0))

    end = wide(labels.first_out[rank])
    while candidates.queue.min_key() < INFINITY:
        labels.head[end], labels.weight[end] = candidates.queue.pop()
        end += 1
    labels.first_out[rank + 1] = end


@helper
def _is_covered(opposite: Graph, hub: int, candidates: Frontier) -> bool:
    # A label ends with its own rank. The hubs just above that are the likeliest to cover it.
    for entry in range(
        wide(opposite.first_out[hub + 1]) - 2, wide(opposite.first_out[hub]) - 1, -1
    ):
        over = wide(candidates.cost[opposite.head[entry]]) + opposite.weight[entry]
        if over <= candidates.cost[hub]:
            return True
    return False
