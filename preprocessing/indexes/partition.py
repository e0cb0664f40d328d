"""Cutting the graph into cells of about equal size, with few arcs between them."""

import math

import numpy as np
import pymetis

from arcway.algorithms.graph.metis import adjacency
from arcway.algorithms.techniques.arcflags import Partition
from arcway.base.arrays import U16, U32

from .context import BuildContext

SIZES = ("cells",)

_MOST_CELLS = 128  # by default: every cell costs a bit on every arc


def build(context: BuildContext) -> Partition:
    graph = context.graph
    wanted = context.sizes.cells or min(_MOST_CELLS, math.isqrt(graph.node_count) // 3 + 1)
    count = min(wanted, graph.node_count)
    return Partition(cut(graph.node_count, graph.tails(), graph.head, count), count)


def cut(node_count: int, tail: U32, head: U32, cell_count: int) -> U16:
    """Return each node's cell. The direction of the arcs plays no part."""
    # METIS complains on the terminal if it cannot fill every cell.
    if cell_count == 1 or not (tail != head).any() or node_count < 4 * cell_count:
        return (np.arange(node_count) * cell_count // max(node_count, 1)).astype(np.uint16)
    neighbours, options = adjacency(node_count, tail, head), pymetis.Options(seed=1)
    return np.array(pymetis.part_graph(cell_count, neighbours, options=options)[1], np.uint16)
