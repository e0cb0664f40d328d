"""A nested-dissection order, its elimination tree, and the shortcuts that the order needs.

Shortcuts keep their direction. On a turn graph, most pairs of nodes are joined one way only, and
leaving the other way out saves most of the triangles.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import NONE, Graph, arcs_of, graph_from_arcs
from arcway.algorithms.graph.partitioning import nested_dissection
from arcway.algorithms.techniques.cch import Dissection, Shortcuts
from arcway.base.arrays import (
    U32,
    frozen,
    inverse_permutation,
    offsets_from_owners,
)
from arcway.base.compiled import helper, kernel, wide
from arcway.base.errors import InputError

_SHORTCUTS_PER_ARC = 3  # a first guess
_MOST_SHORTCUTS = 1 << 30


class _Fill(NamedTuple):
    """One direction's arcs while they are found, from the lowest rank upwards."""

    given: Graph  # the graph's own arcs
    end: U32  # of each rank's run, which begins where that of the next lower rank ends
    head: U32
    tail: U32
    latest: U32  # of the arcs that end at each rank
    earlier: U32  # of each arc: the one before it with the same head
    seen_by: U32  # the last rank that took each head


def dissect(graph: Graph) -> Dissection:
    order = nested_dissection(graph.node_count, graph.tails(), graph.head)
    node_at, parent = _elimination_tree(graph, order)
    rank = inverse_permutation(node_at)
    tail, head = rank[graph.tails()], rank[graph.head]
    given = [_climbing(len(rank), *ends) for ends in ((tail, head), (head, tail))]
    up, down = _shortcuts(given, _SHORTCUTS_PER_ARC * graph.arc_count + 16)
    row_of_arc = np.empty(graph.arc_count, np.uint32)
    _find_rows(up, down, tail, head, row_of_arc)
    return frozen(Dissection(rank, node_at, parent, up, down, row_of_arc))


def _climbing(node_count: int, lower: U32, upper: U32) -> Graph:
    climbs = upper < lower
    return graph_from_arcs(node_count, lower[climbs], upper[climbs], upper[climbs])


def _elimination_tree(graph: Graph, node_at: U32) -> tuple[U32, U32]:
    """Return the order with each subtree in one run, and each rank's parent."""
    rank = inverse_permutation(node_at)
    ends = rank[graph.tails()], rank[graph.head]
    below = graph_from_arcs(len(rank), np.minimum(*ends), np.maximum(*ends), ends[0])
    parent, ancestor = np.full((2, len(rank)), NONE, np.uint32)
    size, renumbered = np.ones((2, len(rank)), np.uint32)
    _grow_tree(below, parent, ancestor, size, renumbered)
    order = inverse_permutation(renumbered)
    is_root = parent[order] == NONE
    return node_at[order], np.where(is_root, NONE, renumbered[parent[order] * ~is_root])


@kernel
def _grow_tree(below: Graph, parent: U32, ancestor: U32, size: U32, renumbered: U32) -> None:
    """Liu's algorithm, and then a preorder."""
    for rank in range(len(parent) - 1, -1, -1):
        for arc in arcs_of(below, rank):
            lower = wide(below.head[arc])
            while lower != rank:
                above, ancestor[lower] = wide(ancestor[lower]), rank
                if above == NONE:
                    parent[lower], above = rank, rank
                    size[rank] += size[lower]
                lower = above
    next_free, next_root = ancestor, 0
    for rank in range(len(parent)):
        if parent[rank] == NONE:
            renumbered[rank], next_root = next_root, next_root + size[rank]
        else:
            renumbered[rank] = next_free[parent[rank]]
            next_free[parent[rank]] += size[rank]
        next_free[rank] = renumbered[rank] + 1


def _shortcuts(given: list[Graph], capacity: int) -> list[Shortcuts]:
    while capacity <= _MOST_SHORTCUTS:
        up, down = (_new_fill(graph, capacity) for graph in given)
        if _contract(up, down):
            return [_finished(up), _finished(down)]
        capacity *= 2
    raise InputError("This graph has no small separators, so cch cannot be built. Use ch.")


def _new_fill(given: Graph, capacity: int) -> _Fill:
    head, tail, earlier = np.empty((3, capacity), np.uint32)
    latest, seen_by = np.full((2, given.node_count), NONE, np.uint32)
    end = np.zeros(given.node_count + 1, np.uint32)
    return _Fill(given, end, head, tail, latest, earlier, seen_by)


@kernel
def _contract(up: _Fill, down: _Fill) -> bool:
    """Return False if the arcs do not fit."""
    for rank in range(len(up.latest) - 1, -1, -1):
        if not (_gather(up, down, rank) and _gather(down, up, rank)):
            return False
    return True


@helper
def _gather(fill: _Fill, other: _Fill, rank: int) -> bool:
    """A rank gets its own arcs, and those of each lower rank that it leads to the other way."""
    fill.end[rank] = fill.end[rank + 1]
    for arc in arcs_of(fill.given, rank):
        if not _add(fill, rank, wide(fill.given.head[arc])):
            return False
    link = wide(other.latest[rank])
    while link != NONE:
        lower = wide(other.tail[link])
        for arc in range(wide(fill.end[lower + 1]), wide(fill.end[lower])):
            if fill.head[arc] < rank and not _add(fill, rank, wide(fill.head[arc])):
                return False
        link = wide(other.earlier[link])
    return True


@helper
def _add(fill: _Fill, rank: int, head: int) -> bool:
    arc = wide(fill.end[rank])
    if fill.seen_by[head] == rank or arc == len(fill.head):
        return bool(fill.seen_by[head] == rank)
    fill.head[arc], fill.tail[arc], fill.earlier[arc] = head, rank, fill.latest[head]
    fill.latest[head], fill.seen_by[head], fill.end[rank] = arc, rank, arc + 1
    return True


def _finished(fill: _Fill) -> Shortcuts:
    count, arcs = len(fill.latest), slice(fill.end[0])
    pairs = np.sort(fill.tail[arcs].astype(np.int64) << 32 | fill.head[arcs])
    head = pairs.astype(np.uint32)
    lower_arc = np.sort(head.astype(np.int64) << 32 | np.arange(len(head))).astype(np.uint32)
    lower_rank = (pairs >> 32).astype(np.uint32)[lower_arc]
    first_out, first_lower = (offsets_from_owners(owners, count) for owners in (lower_rank, head))
    return frozen(Shortcuts(first_out, head, first_lower, lower_rank, lower_arc))


@kernel
def _find_rows(up: Shortcuts, down: Shortcuts, tail: U32, head: U32, rows: U32) -> None:
    for arc in range(len(rows)):
        shortcuts, climbs = (up, True) if head[arc] < tail[arc] else (down, False)
        lower, upper = max(tail[arc], head[arc]), min(tail[arc], head[arc])
        first, end = wide(shortcuts.first_out[lower]), wide(shortcuts.first_out[lower + 1])
        row = (
            first + np.searchsorted(shortcuts.head[first:end], upper) + (not climbs) * len(up.head)
        )
        rows[arc] = NONE if lower == upper else row
