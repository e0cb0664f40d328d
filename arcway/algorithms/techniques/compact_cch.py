"""A customization of cch in under half the memory, for metrics that a process keeps for a while.

In place of a shortcut's two halves, it notes which of the shortcut's lower triangles gave the
weight. That takes a few bits, and the dissection tells the rest.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import NONE, find_arc
from arcway.algorithms.graph.stack import append, take_last
from arcway.algorithms.search.workspace import MEETING, Workspace, begin_path, extend_path
from arcway.base.arrays import I64, U32
from arcway.base.block_vector import BlockVector, block_item, prefetch_block_item
from arcway.base.compiled import (
    bit_length,
    compiled_methods,
    helper,
    inlined,
    packed,
    prefetch,
    wide,
)

from .cch import Dissection, find_parents, graphs_of, search_ancestors


@packed
@compiled_methods
class CompactCustomization(NamedTuple):
    dissection: Dissection
    weight: U32
    triangles: BlockVector  # of each row: see `triangle_code`, or 0 for an arc of the graph

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        return search_ancestors(self.dissection, self.weight, sources, targets, work)

    def unpack(self, work: Workspace) -> None:
        find_parents(self.dissection, self.weight, work)
        source = _stack_summit(self, work)
        _load_ahead(self, work)
        extend_path(work, wide(self.dissection.node_at[source]))
        while work.scratch[0] > 0:
            rank, row = take_last(work.scratch), take_last(work.scratch)
            first, second, lower = _split(self, row, rank)
            while first != NONE:
                _push(work.scratch, second, lower)
                row, rank = first, lower
                first, second, lower = _split(self, row, rank)
            up = self.dissection.up
            end = wide(up.head[row]) if row < len(up.head) else rank
            extend_path(work, wide(self.dissection.node_at[end]))

    def halves_of(self, row: int, rank: int) -> tuple[int, int]:
        return _split(self, row, rank)[:2]


@inlined
def triangle_code(number: int, far: int, place: int) -> int:
    """`number` counts a rank's lower neighbours from 1, and `far` is a place among that one's arcs.

    Those lead to ranks that this one leads to as well, so `far` is at most the arc's own `place`.
    """
    return number << bit_length(place) | far


@inlined
def _split(engine: CompactCustomization, row: int, rank: int) -> tuple[int, int, int]:
    """Return the two halves of an arc at its lower rank, and the rank between them. Or NONE."""
    code = block_item(engine.triangles, row)
    if not code:
        return wide(NONE), wide(NONE), rank
    place, far, climbs = _decode(engine, row, rank, code)
    up, down = engine.dissection.up, engine.dissection.down
    if climbs:
        lower = down.lower_rank[place]
        return len(up.head) + wide(down.lower_arc[place]), up.first_out[lower] + far, wide(lower)
    lower = up.lower_rank[place]
    return len(up.head) + wide(down.first_out[lower]) + far, wide(up.lower_arc[place]), wide(lower)


@inlined
def _decode(engine: CompactCustomization, row: int, rank: int, code: int) -> tuple[int, int, bool]:
    up, down, at = engine.dissection.up, engine.dissection.down, np.uint64(rank)
    climbs = row < len(up.head)
    first_row = wide(up.first_out[at]) if climbs else len(up.head) + wide(down.first_out[at])
    first_lower = wide(down.first_lower[at] if climbs else up.first_lower[at])
    bits = bit_length(row - first_row)
    return first_lower + (code >> bits) - 1, code & (1 << bits) - 1, climbs


@helper
def _push(stack: U32, row: int, rank: int) -> None:
    append(stack, row)
    append(stack, rank)


@helper
def _stack_summit(engine: CompactCustomization, work: Workspace) -> int:
    """Stack the path's arcs, the first on top, and return the rank at which it starts."""
    up, down = graphs_of(engine.dissection, engine.weight)
    begin_path(work)
    rank = work.notes[MEETING]
    while rank != NONE:
        append(work.path, rank)
        rank = wide(work.backward.parent[rank])
    lower = take_last(work.path)
    while work.path[0] > 0:
        rank = take_last(work.path)
        _push(work.scratch, len(up.head) + find_arc(down, lower, rank), lower)
        lower = rank
    rank = work.notes[MEETING]
    while work.forward.parent[rank] != NONE:
        lower = wide(work.forward.parent[rank])
        _push(work.scratch, find_arc(up, lower, rank), lower)
        rank = lower
    return rank


@helper
def _load_ahead(engine: CompactCustomization, work: Workspace) -> None:
    """Bring into the cache what unpacking reads, level by level, so that many loads run at once.

    The queue goes on where the stack ends.
    """
    up, down, queue = engine.dissection.up, engine.dissection.down, work.scratch
    start, end = 1, wide(queue[0]) + 1
    while start < end and end + 2 * (end - start) < len(queue):
        for place in range(start, end, 2):
            row, rank = wide(queue[place]), wide(queue[place + 1])
            code = block_item(engine.triangles, row)
            if code:
                triangle, _, climbs = _decode(engine, row, rank, code)
                other = down if climbs else up
                prefetch(other.lower_rank, triangle)
                prefetch(other.lower_arc, triangle)
            else:
                prefetch(up.head, row * (row < len(up.head)))
        onward = end
        for place in range(start, end, 2):
            first, second, lower = _split(engine, wide(queue[place]), wide(queue[place + 1]))
            if first != NONE:
                queue[onward], queue[onward + 1] = first, lower
                queue[onward + 2], queue[onward + 3] = second, lower
                onward += 4
                prefetch_block_item(engine.triangles, first)
                prefetch_block_item(engine.triangles, second)
                for side in (up, down):
                    prefetch(side.first_out, lower)
                    prefetch(side.first_lower, lower)
                prefetch(engine.dissection.node_at, lower)
        start, end = end, onward
