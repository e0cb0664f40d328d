"""Setting multi-level arc flags, supercell by supercell.

The trees are grown over just that part of the hierarchy which a supercell needs, so they are
cheap, and yet their distances are those of the whole graph.
"""

import numpy as np

from arcway.arrays import I64, U32, concatenated_ranges, offsets_from_owners
from arcway.compiled import kernel, wide
from arcway.graph.csr import INFINITY, Graph
from arcway.search.phast import LANES, Forest, grow_forest, new_forest
from arcway.search.selection import Selector
from arcway.techniques.ch import Hierarchy
from arcway.techniques.ml_arcflags import LevelFlags, Nesting

from .workshop import Workshop

NEEDS = {"hierarchy": Hierarchy, "nesting": Nesting}


def build(shop: Workshop) -> LevelFlags:
    return LevelFlags(flag_levels(shop, shop.graph))


def flag_levels(shop: Workshop, graph: Graph) -> I64:
    """Return the flags of each arc of the shop's graph, or of one that has shortcuts too."""
    code, levels, _ = shop.part("nesting", Nesting)
    tail_code, head_code = code[graph.tails()], code[graph.head]
    words = (tail_code == head_code).astype(np.int64) << (tail_code & (1 << levels[0, 1]) - 1)
    for level in levels.tolist():
        _flag_level(shop, graph, code >> level[0], *level[1:], words)
    return words


def _flag_level(
    shop: Workshop, graph: Graph, cell: U32, width: int, first_flag: int, words: I64
) -> None:
    hierarchy, supercell = shop.part("hierarchy", Hierarchy), cell >> width
    count = int(supercell.max()) + 1
    nodes, first_node = np.argsort(supercell, kind="stable"), offsets_from_owners(supercell, count)
    is_entry = np.zeros(len(cell), np.bool_)
    is_entry[graph.head[cell[graph.tails()] != cell[graph.head]]] = True
    tail_rank, head_rank = hierarchy.rank[graph.tails()], hierarchy.rank[graph.head]
    degree = np.diff(graph.first_out)
    # The one supercell at the top is shared out by its cells.
    shares = shop.threads if count == 1 else 1
    found: list[tuple[I64, I64]] = []

    def flag_supercell(job: int, selector: Selector) -> None:
        own = nodes[first_node[job // shares] : first_node[job // shares + 1]]
        arcs = concatenated_ranges(graph.first_out[own], degree[own])
        entries = own[is_entry[own] & (cell[own] % shares == job % shares)]
        entries = entries[np.argsort(cell[entries], kind="stable")]
        ranks = np.append(tail_rank[arcs], head_rank[arcs])
        part = selector.select(hierarchy.rank[entries], ranks)
        ends, weight = part.leaves.reshape(2, -1), graph.weight[arcs]
        flag = (first_flag + (cell[entries] & (1 << width) - 1)).astype(np.int64)
        forest, flags = new_forest(part.along.node_count), np.zeros(len(arcs), np.int64)
        for first in range(0, len(entries), LANES):
            grow_forest(part.along, part.against, part.roots[first : first + LANES], forest)
            flag_tight_arcs(ends, weight, forest, 1 << flag[first : first + LANES], flags)
        found.append((arcs, flags))

    shop.run(range(count * shares), lambda: Selector(hierarchy.down, hierarchy.up), flag_supercell)
    for arcs, flags in found:
        words[arcs] |= flags


@kernel
def flag_tight_arcs(ends: U32, weight: U32, forest: Forest, lane_flag: I64, words: I64) -> None:
    """Give each arc the flags of the trees in which it is tight. Row 0 of `ends` is the farther."""
    for arc in range(len(weight)):
        far, near = forest.cost[ends[0, arc]], forest.cost[ends[1, arc]]
        word = words[arc]
        for lane in range(len(lane_flag)):
            is_equal = np.uint32(near[lane] + weight[arc]) == far[lane]
            word |= lane_flag[lane] & -wide(is_equal & (far[lane] != INFINITY))
        words[arc] = word
