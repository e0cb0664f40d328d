"""Setting multi-level arc flags, supercell by supercell.

The trees are grown over just that part of the hierarchy which a supercell needs, so they are
cheap, and yet their distances are those of the whole graph.
"""

import itertools
import threading

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.phast import LANES, Forest, grow_forest, new_forest, tight_lanes
from arcway.algorithms.search.selection import Selector
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.algorithms.techniques.ml_arcflags import LevelFlags, Nesting
from arcway.base.arrays import I64, U8, U32, concatenated_ranges, offsets_from_owners
from arcway.base.compiled import kernel, wide

from .context import BuildContext

NEEDS = {"hierarchy": Hierarchy, "nesting": Nesting}

_FLAGS_PER_JOB = 32  # all in one word


def build(context: BuildContext) -> LevelFlags:
    return LevelFlags(flag_levels(context, context.graph))


def flag_levels(context: BuildContext, graph: Graph) -> I64:
    """Return the flags of each arc of the graph, or of one that has shortcuts too."""
    code, levels, _ = context.part("nesting", Nesting)
    tail_code, head_code = code[graph.tails()], code[graph.head]
    tail_flag = (tail_code & (1 << int(levels[0, 1])) - 1).astype(np.int64)
    words = flags_between(tail_flag, tail_flag + (tail_code == head_code), levels)
    for first_bit, width, first_flag in levels.tolist():
        _flag_level(context, graph, code >> first_bit, width, first_flag, words)
    return words


def flags_between(first: I64, end: I64, levels: U8) -> I64:
    """Return words in which each arc has a range of flags."""
    starts = np.arange(0, int(levels[-1, 2]) + (1 << int(levels[-1, 1])), 64)[:, None]
    below_first, below_end = (~(-1 << np.clip(flag - starts, 0, 64)) for flag in (first, end))
    words: I64 = below_end & ~below_first
    return words


def _flag_level(
    context: BuildContext, graph: Graph, cell: U32, width: int, first_flag: int, words: I64
) -> None:
    hierarchy, supercell = context.part("hierarchy", Hierarchy), cell >> width
    count = int(supercell.max()) + 1
    nodes, first_node = np.argsort(supercell, kind="stable"), offsets_from_owners(supercell, count)
    is_entry = np.zeros(len(cell), np.bool_)
    is_entry[graph.head[cell[graph.tails()] != cell[graph.head]]] = True
    tail_rank, head_rank = hierarchy.rank[graph.tails()], hierarchy.rank[graph.head]
    degree = np.diff(graph.first_out)
    flag = first_flag + (cell & (1 << width) - 1).astype(np.int64)
    writing = threading.Lock()

    def flag_cells(job: tuple[int, int], selector: Selector) -> None:
        number, group = job
        members = nodes[first_node[number] : first_node[number + 1]]
        arcs = concatenated_ranges(graph.first_out[members], degree[members])
        entries = members[is_entry[members] & (flag[members] // _FLAGS_PER_JOB == group)]
        leaves = np.append(tail_rank[arcs], head_rank[arcs])
        part = selector.select(hierarchy.down, hierarchy.up, hierarchy.rank[entries], leaves)
        ends, weight = part.leaves.reshape(2, -1), graph.weight[arcs]
        forest, found = new_forest(part.along.node_count), np.zeros(len(arcs), np.int64)
        for batch in (slice(first, first + LANES) for first in range(0, len(entries), LANES)):
            grow_forest(part.along, part.against, part.roots[batch], forest)
            flag_tight_arcs(ends, weight, forest, 1 << (flag[entries[batch]] & 63), found)
        with writing:
            words[group * _FLAGS_PER_JOB >> 6, arcs] |= found

    jobs = itertools.product(range(count), np.unique(flag // _FLAGS_PER_JOB).tolist())
    context.run(list(jobs), lambda: Selector(len(hierarchy.rank)), flag_cells)


@kernel
def flag_tight_arcs(ends: U32, weight: U32, forest: Forest, lane_flag: I64, words: I64) -> None:
    """Give each arc the flags of the trees in which it is tight. Row 0 of `ends` is the farther."""
    for arc in range(len(weight)):
        lanes = tight_lanes(forest, wide(ends[1, arc]), wide(ends[0, arc]), weight[arc])
        word = words[arc]
        for lane in range(len(lane_flag) if lanes else 0):
            word |= lane_flag[lane] & -(lanes >> lane & 1)
        words[arc] = word
