"""A small table on a contraction hierarchy, by one climb from each end.

The climbs from the targets are kept as lists. Each source's climb then meets every list, which
makes this the bucket algorithm without its sorting. Unlike a sweep, it selects and copies nothing.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, offer, reset, settle_next
from arcway.algorithms.search.workspace import Workspace
from arcway.algorithms.techniques.ch import Hierarchy, is_stalled
from arcway.base.arrays import F64, I64, U64, AnyArray
from arcway.base.compiled import helper, hot_kernel, inlined, packed, wide
from arcway.base.packed_vector import PackedVector, item
from arcway.costing.indexes import stored_measures
from arcway.queries.context import QueryContext
from arcway.snapshot.buffers import RoadWorkspace

from .ends import NO_PATH, Ends, Keys, Sides, lay_ends, new_ends, new_keys, read_words

MOST_ENDS = 80  # sources and targets together, beyond which sweeps are quicker
_LIST_ROWS = 1 << 17


@packed
class _Memory(NamedTuple):
    sources: Ends
    targets: Ends
    keys: Keys
    lists: I64


def fill_by_buckets(
    context: QueryContext, hierarchy: Hierarchy, origins: AnyArray, goals: AnyArray, column: int
) -> F64 | None:
    """Return None if the climbs are too long for their lists."""
    workspace, measures = context.workspace, stored_measures(context.profile, column)

    def new_memory() -> _Memory:
        sources, targets = (new_ends(workspace, MOST_ENDS) for _ in range(2))
        return _Memory(sources, targets, new_keys(MOST_ENDS), np.empty((_LIST_ROWS, 2), np.int64))

    memory, words = (
        context.buffers.get("buckets", new_memory),
        np.empty((len(origins), len(goals)), np.uint64),
    )
    is_done = _fill(workspace, hierarchy, measures, memory, (origins, goals), column, words)
    return words.view(np.float64) if is_done else None


@hot_kernel
def _fill(
    workspace: RoadWorkspace,
    hierarchy: Hierarchy,
    measures: PackedVector,
    memory: _Memory,
    snaps: Sides,
    column: int,
    words: U64,
) -> bool:
    lay_ends(workspace, snaps[0], True, column, memory.sources)
    lay_ends(workspace, snaps[1], False, column, memory.targets)
    ends = memory.sources, memory.targets
    is_done = _meet(hierarchy, measures, ends, workspace.work, memory.lists, words)
    if is_done:
        read_words(workspace, snaps, column, memory.keys, words)
    return is_done


@helper
def _meet(
    hierarchy: Hierarchy,
    measures: PackedVector,
    ends: tuple[Ends, Ends],
    work: Workspace,
    lists: I64,
    words: U64,
) -> bool:
    """Return False if `lists` is too short. A row of it is a rank and its word, or ends a list."""
    frontier, size = work.forward, 0
    for target in range(words.shape[1]):
        _climb(frontier, hierarchy, measures, ends[1], target, False)
        if size + frontier.settled[0] >= len(lists):
            return False
        for rank in frontier.settled[1 : frontier.settled[0] + 1]:
            lists[size, 0], lists[size, 1], size = rank, _word_at(frontier, wide(rank)), size + 1
        lists[size, 0], size = NONE, size + 1
    for source in range(words.shape[0]):
        _climb(frontier, hierarchy, measures, ends[0], source, True)
        target, least = 0, wide(NO_PATH)
        for row in range(size):
            rank = lists[row, 0]
            if rank == NONE:
                words[source, target], target, least = least, target + 1, wide(NO_PATH)
            elif frontier.cost[rank] + (lists[row, 1] >> 32) < INFINITY:
                least = min(least, _word_at(frontier, rank) + lists[row, 1])
    return True


@helper
def _climb(
    frontier: Frontier,
    hierarchy: Hierarchy,
    measures: PackedVector,
    ends: Ends,
    end: int,
    is_upward: bool,
) -> None:
    """Leave the ranks that were not stalled as settled, each with its measure for a parent."""
    along: Graph = hierarchy.up if is_upward else hierarchy.down
    against: Graph = hierarchy.down if is_upward else hierarchy.up
    first_row = 0 if is_upward else len(hierarchy.up.head)
    reset(frontier)
    for row in range(ends.first[end], ends.first[end + 1]):
        _offer_word(frontier, wide(hierarchy.rank[ends.node[row]]), wide(ends.word[row]))
    while frontier.queue.min_key() < INFINITY:
        rank = settle_next(frontier, NO_HEURISTIC)
        if rank == NONE:
            continue
        if is_stalled(frontier, against, rank):
            frontier.settled[0] -= 1
            continue
        word = _word_at(frontier, rank)
        for arc in arcs_of(along, rank):
            head, weight = wide(along.head[arc]), wide(along.weight[arc])
            if (word >> 32) + weight <= min(wide(frontier.cost[head]), INFINITY - 1):
                _offer_word(frontier, head, word + (weight << 32) + item(measures, first_row + arc))


@inlined
def _offer_word(frontier: Frontier, rank: int, word: int) -> None:
    if word >> 32 == frontier.cost[rank]:
        frontier.parent[rank] = min(wide(frontier.parent[rank]), word & NONE)
    else:
        offer(frontier, rank, word >> 32, word & NONE, NO_HEURISTIC)


@inlined
def _word_at(frontier: Frontier, rank: int) -> int:
    return wide(frontier.cost[rank]) << 32 | wide(frontier.parent[rank])
