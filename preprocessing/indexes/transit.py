"""Building the transit nodes' table, the access nodes and the locality filter.

A node inherits the access nodes and the cells of the nodes that it can climb to, so one pass
down the hierarchy finds them all. An access node is dropped if the way to it over another one
is no longer.
"""

import math

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of
from arcway.algorithms.search.frontier import (
    NO_HEURISTIC,
    Frontier,
    new_frontier,
    offer,
    reset,
    settle_next,
)
from arcway.algorithms.search.phast import LANES, grow_forest, new_forest
from arcway.algorithms.techniques.arcflags import Partition
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.algorithms.techniques.tnr import Access, Transit
from arcway.base.arrays import (
    I64,
    U16,
    U32,
    U64,
    concatenated_ranges,
    inverse_permutation,
    offsets_from_counts,
)
from arcway.base.compiled import helper, kernel, wide
from arcway.base.packed_vector import pack

from .context import BuildContext

NEEDS = {"hierarchy": Hierarchy, "partition": Partition}
SIZES = ("transit_nodes",)

_NODES_AT_ONCE = 100_000
_ROWS_PER_JOB = 8 * LANES
_TRANSIT_NODES_PER_ROOT = 5  # of the number of nodes, so the table has 25 cells for each
_MOST_TRANSIT_NODES = 16_384  # by default, which keeps the table under a gigabyte


def build(context: BuildContext) -> Transit:
    hierarchy, partition = (
        context.part("hierarchy", Hierarchy),
        context.part("partition", Partition),
    )
    node_count = context.graph.node_count
    usual = _TRANSIT_NODES_PER_ROOT * math.isqrt(node_count)
    usual = min(usual, _MOST_TRANSIT_NODES, node_count // 4 + 1)
    count = min(context.sizes.transit_nodes or usual, node_count)
    cell = partition.cell[hierarchy.node_at]
    rank_at = np.argsort(cell[:count], kind="stable").astype(np.uint32)
    slot = inverse_permutation(rank_at)
    table = _table(context, rank_at)

    def find_access(climbing: Graph, outward: bool) -> Access:
        nodes = _by_node(_access_nodes(climbing, slot, table, outward), hierarchy.rank)
        cells = np.zeros((node_count, (partition.cell_count + 63) // 64), np.uint64)
        _inherit_cells(climbing, count, cell, cells)
        sets, cell_set = _distinct_rows(cells)
        return Access(
            first_entry=nodes.first_out,
            slot=pack(nodes.head),
            distance=pack(nodes.weight),
            cell_set=pack(cell_set[hierarchy.rank]),
            cell_sets=sets,
        )

    # One after the other: they are quick, and together they would be the build's peak of memory.
    outward = find_access(hierarchy.up, outward=True)
    inward = find_access(hierarchy.down, outward=False)
    longest = max(int(row.max(where=row < INFINITY, initial=0)) for row in table)
    return Transit(slot, rank_at, pack(table, largest=longest + 1), outward, inward)


def _distinct_rows(words: U64) -> tuple[U64, I64]:
    """Return them, and which one each row is. `np.unique` would compare rows as bytes, slowly."""
    order = np.lexsort(words.T)
    is_new = np.append(True, (np.diff(words[order], axis=0) != 0).any(axis=1))
    return words[order[is_new]], (np.cumsum(is_new) - 1)[inverse_permutation(order)]


def _table(context: BuildContext, rank_at: U32) -> U32:
    table = np.empty((len(rank_at), len(rank_at)), np.uint32)
    jobs = [(rank_at, slice(n, n + _ROWS_PER_JOB)) for n in range(0, len(table), _ROWS_PER_JOB)]
    for (_, rows), distances in context.spread(_table_rows, {"hierarchy": Hierarchy}, jobs):
        table[rows] = distances
    return table


def _table_rows(hierarchy: Hierarchy, job: tuple[U32, slice]) -> U32:
    rank_at, roots = job[0], job[0][job[1]].copy()
    forest, rows = new_forest(len(rank_at)), np.empty((len(roots), len(rank_at)), np.uint32)
    for first in range(0, len(roots), LANES):
        grow_forest(hierarchy.up, hierarchy.down, roots[first : first + LANES], forest)
        rows[first : first + LANES] = forest.cost[rank_at, : len(roots) - first].T
    return rows


def _access_nodes(climbing: Graph, slot: U32, table: U32, outward: bool) -> Graph:
    """Return each rank's access nodes."""
    count, done = len(slot), len(slot)
    first_out = np.arange(climbing.node_count + 1, dtype=np.uint32)
    access = Graph(first_out, slot.copy(), np.zeros(count, np.uint32))
    while done < climbing.node_count:
        capacity = len(access.head) + 2 * climbing.node_count + count
        for column in (access.head, access.weight):
            column.resize(capacity, refcheck=False)  # in place, which needs no second copy
        candidates = new_frontier(count, count * int(np.diff(climbing.first_out).max()))
        done = _inherit_access(climbing, table, outward, access, done, candidates)
    return access


def _by_node(by_rank: Graph, rank: U32) -> Graph:
    counts = np.diff(by_rank.first_out)[rank]
    first_out = offsets_from_counts(counts)
    head, weight = np.empty((2, first_out[-1]), np.uint32)
    for first in range(0, len(rank), _NODES_AT_ONCE):
        nodes = slice(first, first + _NODES_AT_ONCE)
        arcs = concatenated_ranges(by_rank.first_out[rank[nodes]], counts[nodes])
        span = slice(first_out[first], first_out[first] + len(arcs))
        head[span], weight[span] = by_rank.head[arcs], by_rank.weight[arcs]
    return Graph(first_out, head, weight)


@kernel
def _inherit_access(
    climbing: Graph, table: U32, outward: bool, access: Graph, first: int, candidates: Frontier
) -> int:
    """Go on from rank `first` while there is room. Return the first rank that is not done."""
    for rank in range(first, len(climbing.first_out) - 1):
        begin = end = wide(access.first_out[rank])
        if end + len(table) > len(access.head):
            return rank
        reset(candidates)
        for arc in arcs_of(climbing, rank):
            for entry in arcs_of(access, wide(climbing.head[arc])):
                cost = wide(climbing.weight[arc]) + access.weight[entry]
                offer(candidates, wide(access.head[entry]), cost, wide(NONE), NO_HEURISTIC)
        while candidates.queue.min_key() < INFINITY:
            slot = settle_next(candidates, NO_HEURISTIC)
            if slot == NONE:
                continue
            cost = wide(candidates.cost[slot])
            if _best_over(access, range(begin, end), table, outward, slot) > cost:
                access.head[end], access.weight[end] = slot, cost
                end += 1
        access.first_out[rank + 1] = end
    return len(climbing.first_out) - 1


@helper
def _best_over(access: Graph, entries: range, table: U32, outward: bool, slot: int) -> int:
    best = INFINITY
    for entry in entries:
        between = table[access.head[entry], slot] if outward else table[slot, access.head[entry]]
        best = min(best, wide(access.weight[entry]) + between)
    return best


@kernel
def _inherit_cells(climbing: Graph, transit_count: int, cell: U16, cells: U64) -> None:
    for rank in range(transit_count, len(cell)):
        cells[rank, cell[rank] >> 6] = np.uint64(1) << np.uint64(cell[rank] & 63)
        for arc in arcs_of(climbing, rank):
            for word in range(cells.shape[1]):
                cells[rank, word] |= cells[climbing.head[arc], word]
