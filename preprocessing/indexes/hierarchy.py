"""Building a contraction hierarchy: all nodes are removed, and ranked by when they went."""

import math

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import U32, inverse_permutation, offsets_from_owners

from ..contraction.overlay import Arcs, joined_arcs
from ..contraction.rounds import Contraction
from .context import BuildContext


def build(context: BuildContext) -> Hierarchy:
    contraction = Contraction(context)
    removed_nodes, removed_arcs = zip(*contraction.rounds(), strict=True)
    node_at = _ranking(np.concatenate(removed_nodes)[::-1], contraction.level)
    rank, overlay, arcs = (
        inverse_permutation(node_at),
        contraction.overlay,
        joined_arcs(removed_arcs),
    )
    del removed_arcs  # this is the build's peak of memory
    for ends in (arcs.tail, arcs.head):
        ends[:] = rank[ends]
    up, up_serial = _climbing(len(rank), arcs.tail, arcs.head, arcs)
    down, down_serial = _climbing(len(rank), arcs.head, arcs.tail, arcs)
    del arcs, ends
    return Hierarchy(rank, node_at, up, down, overlay.halves(np.append(up_serial, down_serial)))


def _ranking(last_removed_first: U32, level: U32) -> U32:
    """Keep the order of the top. Below it, sort by level and then by place, for sweeps' sake."""
    top = max(len(level) // 10, 10 * math.isqrt(len(level)))
    rest = np.sort(last_removed_first[top:])
    return np.append(last_removed_first[:top], rest[np.argsort(~level[rest], kind="stable")])


def _climbing(node_count: int, lower: U32, upper: U32, arcs: Arcs) -> tuple[Graph, U32]:
    """Return the graph of those arcs that do climb from `lower`, and their serials."""
    climbing = np.flatnonzero(upper < lower)
    climbing = climbing[np.argsort(lower[climbing].astype(np.int64) << 32 | upper[climbing])]
    first_out = offsets_from_owners(lower[climbing], node_count)
    return Graph(first_out, upper[climbing], arcs.weight[climbing]), arcs.serial[climbing]
