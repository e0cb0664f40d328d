"""Setting CHASE's flags, from a tree to and a tree from every node of the hierarchy's core."""

import math

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.graph.partitioning import cut_into_cells
from arcway.algorithms.search.phast import LANES, Forest, grow_forest, new_forest
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.algorithms.techniques.chase import CoreFlags
from arcway.base.arrays import I64, U8

from .context import BuildContext
from .level_flags import flag_tight_arcs

NEEDS = {"hierarchy": Hierarchy}

_CORE_PER_ROOT = 40  # times the square root of the nodes, which keeps the work linear
_CELLS = 64  # the bits of a word


def build(context: BuildContext) -> CoreFlags:
    hierarchy, node_count = context.part("hierarchy", Hierarchy), context.graph.node_count
    size = min(_CORE_PER_ROOT * math.isqrt(node_count), node_count // 3 + 1)
    up, down = _top(hierarchy.up, size), _top(hierarchy.down, size)
    tail, head = np.append(up.tails(), down.tails()), np.append(up.head, down.head)
    # Long shortcuts would pull distant nodes into one cell.
    weight = np.append(up.weight, down.weight)
    is_short = weight <= (np.median(weight) if len(weight) else 0)
    tail, head = tail[is_short], head[is_short]
    cell = cut_into_cells(size, tail, head, min(_CELLS, size)).astype(np.uint8)
    return CoreFlags(cell, _flags(context, up, down, cell), _flags(context, down, up, cell))


def _top(graph: Graph, size: int) -> Graph:
    arcs = slice(graph.first_out[size])
    return Graph(graph.first_out[: size + 1], graph.head[arcs], graph.weight[arcs])


def _flags(context: BuildContext, climbing: Graph, other: Graph, cell: U8) -> I64:
    ends, weight = np.stack([climbing.tails(), climbing.head]), climbing.weight.copy()
    shares: list[I64] = []

    def new_buffers() -> tuple[Forest, I64]:
        shares.append(np.zeros(climbing.arc_count, np.int64))
        return new_forest(len(cell)), shares[-1]

    def flag_batch(first: int, buffers: tuple[Forest, I64]) -> None:
        roots = np.arange(first, min(first + LANES, len(cell)), dtype=np.uint32)
        grow_forest(other, climbing, roots, buffers[0])
        flag_tight_arcs(ends, weight, buffers[0], 1 << cell[roots].astype(np.int64), buffers[1])

    context.run(range(0, len(cell), LANES), new_buffers, flag_batch)
    return np.bitwise_or.reduce(shares)
