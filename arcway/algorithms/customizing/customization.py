"""Giving a dissection's arcs their weights.

An arc's weight is the least of its own and of each way round by one lower node. A rank's arcs need
only those of its subtree, so ranks in different branches are customized at the same time.
"""

import itertools
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph
from arcway.algorithms.techniques.cch import Customization, Dissection, Shortcuts
from arcway.algorithms.techniques.compact_cch import CompactCustomization, triangle_code
from arcway.base.arrays import I64, U32, U64, frozen
from arcway.base.block_vector import pack_blocks
from arcway.base.compiled import inlined, kernel, wide
from arcway.base.deadline import check_deadline
from arcway.base.errors import InputError
from arcway.base.machine import usable_cores

_JOBS_PER_THREAD = 4
_LEAST_RANKS_PER_JOB, _MOST_RANKS_PER_JOB = 2000, 250_000


class _Rows(NamedTuple):
    """Of the last two, what is not wanted is empty."""

    weight: U32
    halves: U32
    triangles: U32


class Customizer:
    """Knows the order in which one dissection's ranks can be worked on. Threads may share it."""

    def __init__(self, dissection: Dissection, threads: int | None = None) -> None:
        self.dissection, self._threads = dissection, threads or usable_cores()
        sides = dissection.up, dissection.down
        self.row_count = len(dissection.up.head) + len(dissection.down.head)
        self._bits = max(int(np.diff(side.first_out).max()) for side in sides).bit_length()
        if max(int(np.diff(side.first_lower).max()) for side in sides) + 1 << self._bits > NONE:
            raise InputError("This graph has too dense a core for cch. Use ch.")
        share = len(dissection.parent) // (_JOBS_PER_THREAD * self._threads)
        most = min(max(share, _LEAST_RANKS_PER_JOB), _MOST_RANKS_PER_JOB)
        self._rounds = _schedule(dissection.parent, most)

    def customize(self, graph: Graph) -> Customization:
        """`graph` is the one that was dissected, with any weights. INFINITY closes an arc."""
        found = self._run(graph, halves=self.row_count)
        return frozen(Customization(found.weight, found.halves))

    def customize_compactly(self, graph: Graph, threads: int | None = None) -> CompactCustomization:
        found = self._run(graph, triangles=self.row_count, threads=threads)
        return CompactCustomization(
            self.dissection, frozen(found.weight), pack_blocks(found.triangles)
        )

    def weigh(self, graph: Graph, threads: int | None = None) -> U32:
        """Return the weights alone, which give distances but no paths."""
        return frozen(self._run(graph, threads=threads).weight)

    def _run(
        self, graph: Graph, halves: int = 0, triangles: int = 0, threads: int | None = None
    ) -> _Rows:
        dissection, threads = self.dissection, threads or self._threads
        found = _Rows(
            weight=np.full(self.row_count, INFINITY, np.uint32),
            halves=np.empty((halves, 2), np.uint32),
            triangles=np.zeros(triangles, np.uint32),
        )
        _lay_weights(dissection.row_of_arc, graph.weight, found.weight)
        spare: list[U64] = []

        def work_on(ranks: tuple[int, int]) -> None:
            try:
                best = spare.pop()
            except IndexError:
                best = np.empty(graph.node_count, np.uint64)
            _customize(dissection, ranks, self._bits, found, best)
            spare.append(best)

        with ThreadPoolExecutor(threads) as pool:
            for jobs in self._rounds:
                is_shared = len(jobs) > 1 and threads > 1
                for _ in (pool.map if is_shared else map)(work_on, jobs):
                    check_deadline()
        return found


def _schedule(parent: U32, most: int) -> list[list[tuple[int, int]]]:
    """Return rounds of runs of ranks: first the small subtrees, then the separators above them."""
    size = np.ones(len(parent), np.int64)
    _count_subtrees(parent, size)
    large = np.flatnonzero(size > most)
    # Between two large ranks lie whole small subtrees, which can be cut at any of their roots.
    parent_size = np.append(size, most + 1)[np.minimum(parent, len(size))]
    roots = np.flatnonzero((size <= most) & (parent_size > most))
    is_cut = (np.diff(roots // most, prepend=-1) > 0) | np.isin(roots - 1, large)
    cuts = np.union1d(np.append(roots[is_cut], large), [len(parent)]).tolist()
    is_large, height = set(large.tolist()), defaultdict[int, int](lambda: 1)
    rounds = defaultdict[int, list[tuple[int, int]]](list)
    rounds[0] = [run for run in itertools.pairwise(cuts) if run[0] not in is_large]
    children = np.bincount(parent[large][parent[large] != NONE], minlength=1)
    for rank in large[::-1].tolist():
        runs, above = rounds[height[rank]], int(parent[rank])
        if runs and runs[-1][0] == rank + 1 and parent[rank + 1] == rank:
            runs[-1] = rank, runs[-1][1]
        else:
            runs.append((rank, rank + 1))
        goes_on = above == rank - 1 and children[above] == 1
        height[above] = max(height[above], height[rank] + (not goes_on))
    return [rounds[number] for number in sorted(rounds)]


@kernel
def _count_subtrees(parent: U32, size: I64) -> None:
    for rank in range(len(parent) - 1, -1, -1):
        if parent[rank] != NONE:
            size[parent[rank]] += size[rank]


@kernel
def _lay_weights(row_of_arc: U32, given: U32, weight: U32) -> None:
    for arc in range(len(given)):
        if row_of_arc[arc] != NONE:
            weight[row_of_arc[arc]] = min(weight[row_of_arc[arc]], given[arc])


@kernel
def _customize(
    dissection: Dissection, ranks: tuple[int, int], bits: int, found: _Rows, best: U64
) -> None:
    up, down, first_down = dissection.up, dissection.down, len(dissection.up.head)
    for rank in range(ranks[1] - 1, ranks[0] - 1, -1):
        _try_triangles(up, down, found.weight, found.weight[first_down:], rank, bits, best)
        _take_best(dissection, True, rank, bits, best, found)
        _try_triangles(down, up, found.weight[first_down:], found.weight, rank, bits, best)
        _take_best(dissection, False, rank, bits, best, found)


@inlined
def _try_triangles(
    side: Shortcuts,
    other: Shortcuts,
    side_weight: U32,
    other_weight: U32,
    rank: int,
    bits: int,
    best: U64,
) -> None:
    """Each head's word gets its least weight, above the number of the triangle that gave it."""
    for arc in range(wide(side.first_out[rank]), wide(side.first_out[rank + 1])):
        best[side.head[arc]] = wide(side_weight[arc]) << 32
    first = wide(other.first_lower[rank])
    for place in range(first, wide(other.first_lower[rank + 1])):
        lower = other.lower_rank[place]
        word = np.uint64(
            wide(other_weight[other.lower_arc[place]]) << 32 | place - first + 1 << bits
        )
        far, end = np.uint64(side.first_out[lower]), np.uint64(side.first_out[lower + 1])
        while far < end and side.head[far] < rank:
            head = side.head[far]
            best[head] = min(best[head], word + (np.uint64(side_weight[far]) << np.uint64(32)))
            far, word = far + np.uint64(1), word + np.uint64(1)


@inlined
def _take_best(
    dissection: Dissection, climbs: bool, rank: int, bits: int, best: U64, found: _Rows
) -> None:
    side, other = (dissection.up, dissection.down) if climbs else (dissection.down, dissection.up)
    side_start, other_start = (0, len(side.head)) if climbs else (len(other.head), 0)
    first = wide(side.first_out[rank])
    for arc in range(first, wide(side.first_out[rank + 1])):
        word, row = wide(best[side.head[arc]]), side_start + arc
        found.weight[row], number, far = word >> 32, (word & NONE) >> bits, word & (1 << bits) - 1
        if len(found.triangles):
            found.triangles[row] = triangle_code(number, far, arc - first)
        elif len(found.halves) and number:
            place = wide(other.first_lower[rank]) + number - 1
            far += wide(side.first_out[other.lower_rank[place]])
            found.halves[row, 1 - climbs] = other_start + other.lower_arc[place]
            found.halves[row, wide(climbs)] = side_start + far
        elif len(found.halves):
            found.halves[row, 0] = NONE
            found.halves[row, 1] = dissection.node_at[side.head[arc] if climbs else rank]
