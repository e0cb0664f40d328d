"""Restricted PHAST: the part of a hierarchy that trees between some roots and leaves need.

It is all that the roots can climb to, and all that can descend to the leaves. Sweeps over it
give the leaves their distances in the whole graph.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import Graph, arcs_of
from arcway.algorithms.graph.stack import append, items_of, new_stack
from arcway.base.arrays import U8, U32, frozen
from arcway.base.compiled import helper, kernel, wide

_ABOVE_ROOT, _ABOVE_LEAF = 1, 2


class Selection(NamedTuple):
    """All in ranks of its own, which keep the hierarchy's order."""

    along: Graph
    against: Graph
    roots: U32
    leaves: U32
    along_arc: U32  # of each arc, in the hierarchy's graph
    against_arc: U32


class Selector:
    """One thread's memory for selections."""

    def __init__(self, node_count: int) -> None:
        self._marks = np.zeros(node_count, np.uint8)
        self._selected_rank = np.empty(node_count, np.uint32)
        self._found = new_stack(node_count)

    def select(self, along: Graph, against: Graph, roots: U32, leaves: U32) -> Selection:
        """`along` and `against` are as for `grow_forest`."""
        above_roots, along_count = self._mark(along, roots, _ABOVE_ROOT)
        above_leaves, against_count = self._mark(against, leaves, _ABOVE_LEAF)
        ranks = np.sort(
            np.append(above_leaves, above_roots[self._marks[above_roots] == _ABOVE_ROOT])
        )
        self._selected_rank[ranks] = np.arange(len(ranks))
        along, along_arc = self._restricted(along, ranks, _ABOVE_ROOT, along_count)
        against, against_arc = self._restricted(against, ranks, _ABOVE_LEAF, against_count)
        self._marks[ranks] = 0
        roots, leaves = self._selected_rank[roots], self._selected_rank[leaves]
        return Selection(along, against, roots, leaves, along_arc, against_arc)

    def _mark(self, climbing: Graph, ranks: U32, mark: int) -> tuple[U32, int]:
        arc_count = _mark_above(climbing, ranks, mark, self._marks, self._found)
        return items_of(self._found).copy(), arc_count

    def _restricted(self, graph: Graph, ranks: U32, mark: int, arc_count: int) -> tuple[Graph, U32]:
        head, weight, arcs = np.empty((3, arc_count), np.uint32)
        subgraph = Graph(np.zeros(len(ranks) + 1, np.uint32), head, weight)
        _copy_marked(graph, ranks, mark, self._marks, self._selected_rank, subgraph, arcs)
        return frozen(subgraph), arcs


@kernel
def _mark_above(climbing: Graph, ranks: U32, mark: int, marks: U8, found: U32) -> int:
    """Return the number of arcs among them."""
    found[0] = 0
    for rank in ranks:
        _visit(wide(rank), mark, marks, found)
    done = arc_count = 0
    while done < found[0]:
        done += 1
        for arc in arcs_of(climbing, wide(found[done])):
            _visit(wide(climbing.head[arc]), mark, marks, found)
            arc_count += 1
    return arc_count


@kernel
def _copy_marked(
    graph: Graph, ranks: U32, mark: int, marks: U8, selected_rank: U32, subgraph: Graph, arcs: U32
) -> None:
    count = 0
    for place in range(len(ranks)):
        for arc in arcs_of(graph, wide(ranks[place])) if marks[ranks[place]] & mark else range(0):
            subgraph.head[count], subgraph.weight[count] = (
                selected_rank[graph.head[arc]],
                graph.weight[arc],
            )
            arcs[count] = arc
            count += 1
        subgraph.first_out[place + 1] = count


@helper
def _visit(rank: int, mark: int, marks: U8, found: U32) -> None:
    if not marks[rank] & mark:
        marks[rank] |= mark
        append(found, rank)
