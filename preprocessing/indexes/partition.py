"""Cutting the graph into cells of about equal size, with few arcs between them."""

import math

from arcway.algorithms.graph.partitioning import cut_into_cells
from arcway.algorithms.techniques.arcflags import Partition

from .context import BuildContext

SIZES = ("cells",)

_MOST_CELLS = 128  # by default: every cell costs a bit on every arc


def build(context: BuildContext) -> Partition:
    graph = context.graph
    wanted = context.sizes.cells or min(_MOST_CELLS, math.isqrt(graph.node_count) // 3 + 1)
    count = min(wanted, graph.node_count)
    return Partition(cut_into_cells(graph.node_count, graph.tails(), graph.head, count), count)
