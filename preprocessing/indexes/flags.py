"""Setting arc flags, from one backward tree for each node through which a cell is entered.

Every arc that is tight in a tree is flagged, not only the tree's own. So all of several equally
short paths keep their flags, which techniques that prune in a second way depend on.
"""

import numpy as np

from arcway.arrays import U8, U32
from arcway.compiled import kernel, wide
from arcway.graph.bitset import has_bit, pack_bits, set_bit
from arcway.graph.csr import Graph, arcs_of
from arcway.search.phast import LANES, Forest, grow_forest, is_tight, new_forest
from arcway.techniques.arcflags import Flags, Partition
from arcway.techniques.ch import Hierarchy

from .workshop import Workshop

NEEDS = {"hierarchy": Hierarchy, "partition": Partition}


def build(shop: Workshop) -> Flags:
    graph, hierarchy = shop.graph, shop.part("hierarchy", Hierarchy)
    cell, cell_count = shop.part("partition", Partition)
    tail_cell, head_cell = cell[graph.tails()], cell[graph.head]
    entries = np.unique(graph.head[tail_cell != head_cell])
    inner_cell = np.where(tail_cell == head_cell, head_cell, cell_count)
    bits = np.empty((cell_count, (graph.arc_count + 7) // 8), np.uint8)

    def flag_cell(number: int, forest: Forest) -> None:
        bits[number] = pack_bits(inner_cell == number)
        roots = hierarchy.rank[entries[cell[entries] == number]]
        for first in range(0, len(roots), LANES):
            grow_forest(hierarchy.down, hierarchy.up, roots[first : first + LANES], forest)
            _flag_tight_arcs(graph, hierarchy.rank, forest, bits, number)

    shop.run(range(cell_count), lambda: new_forest(graph.node_count), flag_cell)
    return Flags(bits)


@kernel
def _flag_tight_arcs(graph: Graph, rank: U32, forest: Forest, bits: U8, row: int) -> None:
    for tail in range(len(rank)):
        for arc in arcs_of(graph, tail):
            head = wide(rank[graph.head[arc]])
            if not has_bit(bits, row, arc) and is_tight(
                forest, head, wide(rank[tail]), graph.weight[arc]
            ):
                set_bit(bits, row, arc)
