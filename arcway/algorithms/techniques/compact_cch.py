"""A customization of cch in under half the memory, for metrics that a process keeps for a while.

In place of a shortcut's two halves, it notes which of the shortcut's lower triangles gave the
weight. That takes a few bits, and the dissection tells the rest.

It is for roads, on which a path does not go round and round on cycles without weight.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import NONE, find_arc
from arcway.algorithms.graph.stack import append, take_last
from arcway.algorithms.search.workspace import MEETING, Workspace, extend_path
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

from .cch import Dissection, Shortcuts, find_parents, graphs_of, search_ancestors

# A path is unpacked breadth first into a linked list. A link waits in the queue as a shortcut with
# its lower rank, and then holds the rank in that shortcut's middle.
_ROW, _RANK, _BEFORE, _NEXT = range(4)
_LINK_WORDS = 4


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
        links = work.scratch
        first, end = _link_summit(self, work)
        while first < end:
            first, end = end, _split_all(self, links, first, end)
        work.path[0] = link = 0
        while link != NONE:
            extend_path(work, wide(self.dissection.node_at[links[link + _RANK]]))
            link = wide(links[link + _NEXT])

    def halves_of(self, row: int, rank: int) -> tuple[int, int]:
        if not block_item(self.triangles, row):
            return wide(NONE), wide(NONE)
        triangle, far = _triangle_of(self, row, rank)
        return _halves_of(self, row, triangle, far)[:2]


@inlined
def triangle_code(number: int, far: int, place: int) -> int:
    """`number` counts a rank's lower neighbours from 1, and `far` is a place among that one's arcs.

    Those lead to ranks that this one leads to as well, so `far` is at most the arc's own `place`.
    """
    return number << bit_length(place) | far


@inlined
def _sides_of(engine: CompactCustomization, row: int) -> tuple[Shortcuts, Shortcuts]:
    """Return the direction that has the row, and the other."""
    up, down = engine.dissection.up, engine.dissection.down
    return (up, down) if row < len(up.head) else (down, up)


@inlined
def _triangle_of(engine: CompactCustomization, row: int, rank: int) -> tuple[int, int]:
    """Return a shortcut's place among the lower neighbours, and `far`. `rank` is its lower end."""
    (side, other), code = _sides_of(engine, row), block_item(engine.triangles, row)
    first_down, at = len(engine.dissection.up.head), np.uint64(rank)
    bits = bit_length(row - first_down * (row >= first_down) - wide(side.first_out[at]))
    return wide(other.first_lower[at]) + (code >> bits) - 1, code & (1 << bits) - 1


@inlined
def _halves_of(
    engine: CompactCustomization, row: int, triangle: int, far: int
) -> tuple[int, int, int]:
    """Return the half that falls, the one that rises, and the rank between them."""
    (side, other), first_down = _sides_of(engine, row), len(engine.dissection.up.head)
    lower, near = other.lower_rank[np.uint64(triangle)], wide(other.lower_arc[np.uint64(triangle)])
    far += wide(side.first_out[lower])
    falling, rising = (near, far) if row < first_down else (far, near)
    return first_down + falling, rising, wide(lower)


@helper
def _split_all(engine: CompactCustomization, links: U32, first: int, end: int) -> int:
    """Split the queued shortcuts, queue their halves after them, and return the new end.

    Each pass starts the loads that the next one needs, so that all of them run at once.
    """
    up, down, onward = engine.dissection.up, engine.dissection.down, end
    for link in range(first, end, _LINK_WORDS):
        row = wide(links[link + _ROW])
        triangle, far = _triangle_of(engine, row, wide(links[link + _RANK]))
        links[link + _RANK], links[link + _NEXT] = triangle, far
        other = _sides_of(engine, row)[1]
        prefetch(other.lower_rank, triangle)
        prefetch(other.lower_arc, triangle)
    for link in range(first, end, _LINK_WORDS):
        lower = wide(_sides_of(engine, wide(links[link + _ROW]))[1].lower_rank[links[link + _RANK]])
        for side in (up, down):
            prefetch(side.first_out, lower)
            prefetch(side.first_lower, lower)
        prefetch(engine.dissection.node_at, lower)
    for link in range(first, end, _LINK_WORDS):
        triangle, far = wide(links[link + _RANK]), wide(links[link + _NEXT])
        falling, rising, lower = _halves_of(engine, wide(links[link + _ROW]), triangle, far)
        links[link + _ROW], links[link + _NEXT], links[link + _RANK] = falling, rising, lower
        prefetch_block_item(engine.triangles, falling)
        prefetch_block_item(engine.triangles, rising)
    for link in range(first, end, _LINK_WORDS):
        falling, rising = wide(links[link + _ROW]), wide(links[link + _NEXT])
        lower, before = wide(links[link + _RANK]), wide(links[link + _BEFORE])
        links[link + _NEXT], links[before + _NEXT] = links[before + _NEXT], link
        assert onward + 2 * _LINK_WORDS <= len(links), "a path is no longer than the graph"
        onward = _queue_shortcut(engine, links, onward, falling, lower, before)
        onward = _queue_shortcut(engine, links, onward, rising, lower, link)
    return onward


@inlined
def _queue_shortcut(
    engine: CompactCustomization, links: U32, end: int, row: int, rank: int, before: int
) -> int:
    """Return the queue's new end. An arc of the graph is written over by the next."""
    links[end + _ROW], links[end + _RANK], links[end + _BEFORE] = row, rank, before
    return end + _LINK_WORDS * (block_item(engine.triangles, row) > 0)


@helper
def _link_summit(engine: CompactCustomization, work: Workspace) -> tuple[int, int]:
    """Link the ends of the path's arcs. Return the queue of those arcs that are shortcuts."""
    (up, down), links, ranks = graphs_of(engine.dissection, engine.weight), work.scratch, work.path
    ranks[0], rank, first = 0, work.notes[MEETING], 0
    while rank != NONE:
        append(ranks, rank)
        rank = wide(work.forward.parent[rank])
    rank = take_last(ranks)
    while rank != NONE:
        links[first + _RANK], links[first + _NEXT] = rank, first + _LINK_WORDS
        first += _LINK_WORDS
        rank = take_last(ranks) if ranks[0] else wide(work.backward.parent[rank])
    links[first - _LINK_WORDS + _NEXT], end = NONE, first
    for before in range(0, first - _LINK_WORDS, _LINK_WORDS):
        tail, head = wide(links[before + _RANK]), wide(links[before + _LINK_WORDS + _RANK])
        row = find_arc(up, tail, head) if head < tail else len(up.head) + find_arc(down, head, tail)
        end = _queue_shortcut(engine, links, end, row, max(tail, head), before)
    return first, end
