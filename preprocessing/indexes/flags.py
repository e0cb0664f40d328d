"""Setting arc flags, from backward trees to the nodes through which cells are entered.

Every arc that is tight in a tree is flagged, not only the tree's own. So all of several equally
short paths keep their flags, which techniques that prune in a second way depend on.

The graph is flagged region by region. A path out of a region passes one of its *gates*, the heads
of the arcs that leave it. If the distances from the gates to two entries differ by a constant, the
same arcs of the region are tight for both. Far entries are mostly alike in that way, so few trees
are needed, and each grows from the gates over the region alone.
"""

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, Graph
from arcway.algorithms.search.phast import (
    LANES,
    Forest,
    grow_forest,
    new_forest,
    plant,
    sweep,
    tight_lanes,
)
from arcway.algorithms.search.selection import Selector
from arcway.algorithms.techniques.arcflags import Flags, Partition
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import I64, U8, U16, U32, concatenated_ranges, sorted_distinct
from arcway.base.compiled import bit_length, kernel, wide

from .context import BuildContext

NEEDS = {"hierarchy": Hierarchy, "partition": Partition}

_LEAST_REGION = 16_384  # nodes. Smaller cells are taken together.


def build(context: BuildContext) -> Flags:
    graph, (cell, count) = context.graph, context.part("partition", Partition)
    entries = sorted_distinct(graph.head[cell.repeat(np.diff(graph.first_out)) != cell[graph.head]])
    step = _LEAST_REGION * count // graph.node_count + 1
    jobs = [(range(first, first + step), entries) for first in range(0, count, step)]
    bits = np.zeros((count, (graph.arc_count + 7) // 8), np.uint8)
    for _, (arcs, words) in context.spread(_flag_region, {"graph": Graph, **NEEDS}, jobs):
        _write_rows(arcs, words, bits)
    return Flags(bits)


def _flag_region(
    graph: Graph, hierarchy: Hierarchy, partition: Partition, job: tuple[range, U32]
) -> tuple[I64, I64]:
    """Return the arcs that start in some cells, and the flags of each in a row of words."""
    (cells, entries), cell, rank = job, partition.cell, hierarchy.rank
    is_inside = (cell >= cells.start) & (cell < cells.stop)
    nodes = np.flatnonzero(is_inside)
    degree = graph.first_out[nodes + 1] - graph.first_out[nodes]
    arcs = concatenated_ranges(graph.first_out[nodes], degree)
    tail, head, weight = nodes.repeat(degree), graph.head[arcs], graph.weight[arcs]
    gates = rank[sorted_distinct(head[~is_inside[head]])]
    entries = entries[np.argsort(cell[entries], kind="stable")]  # for batches that agree more
    near, far = entries[is_inside[entries]], entries[~is_inside[entries]]
    selector = Selector(len(rank))
    offsets, tree = _distinct_offsets(hierarchy, selector, gates, rank[far])

    roots, leaves = np.append(gates, rank[near]), rank[np.append(tail, head)]
    part = selector.select(hierarchy.down, hierarchy.up, roots, leaves)
    gates, roots = np.split(part.roots, [len(gates)])
    ends, forest = part.leaves.reshape(2, -1), new_forest(part.along.node_count)
    inner = np.flatnonzero(cell[tail] == cell[head])
    words = _cell_sets(len(arcs), inner, cell[tail[inner]], partition)
    near_cells = _cell_sets(len(near), np.arange(len(near)), cell[near], partition)
    far_cells = _cell_sets(len(offsets), tree, cell[far], partition)
    for first in range(0, len(near), LANES):
        grow_forest(part.along, part.against, roots[first : first + LANES], forest)
        _flag_tight_arcs(ends, weight, forest, near_cells[first : first + LANES], words)
    for first in range(0, len(offsets), LANES):
        _grow_from_gates(part.along, part.against, gates, offsets[first : first + LANES], forest)
        _flag_tight_arcs(ends, weight, forest, far_cells[first : first + LANES], words)
    return arcs, words


def _distinct_offsets(
    hierarchy: Hierarchy, selector: Selector, gates: U32, entries: U32
) -> tuple[U32, I64]:
    """Return the distinct rows of costs from the gates, less their least, and each entry's row."""
    part = selector.select(hierarchy.up, hierarchy.down, gates, entries)
    forest, costs = new_forest(part.along.node_count), np.empty((len(entries), len(gates)), "u4")
    for first in range(0, len(gates), LANES):
        grow_forest(part.along, part.against, part.roots[first : first + LANES], forest)
        costs[:, first : first + LANES] = forest.cost[part.leaves, : len(gates) - first]
    least = costs.min(axis=1, keepdims=True, initial=INFINITY)
    np.subtract(costs, least, out=costs, where=costs < INFINITY)
    rows: dict[bytes, int] = {}
    row = np.array([rows.setdefault(offsets.tobytes(), len(rows)) for offsets in costs], np.int64)
    return costs[np.unique(row, return_index=True)[1]], row


def _cell_sets(count: int, owner: I64, cell: U16, partition: Partition) -> I64:
    sets = np.zeros((count, (partition.cell_count + 63) // 64), np.int64)
    np.bitwise_or.at(sets, (owner, cell >> 6), 1 << (cell & 63).astype(np.int64))
    return sets


@kernel
def _grow_from_gates(along: Graph, against: Graph, gates: U32, costs: U32, forest: Forest) -> None:
    for lane in range(len(costs)):
        for place in range(len(gates)):
            plant(forest, wide(gates[place]), lane, costs[lane, place])
    sweep(along, against, forest)


@kernel
def _flag_tight_arcs(ends: U32, weight: U32, forest: Forest, lane_cells: I64, words: I64) -> None:
    """Give each arc the cells of the trees in which it is tight. Row 0 of `ends` is the tail."""
    every_lane = (1 << len(lane_cells)) - 1
    for word in range(words.shape[1]):
        every_cell = word_lanes = 0
        for lane in range(len(lane_cells)):
            every_cell |= lane_cells[lane, word]
            word_lanes |= wide(lane_cells[lane, word] != 0) << lane
        for arc in range(len(weight) if word_lanes else 0):
            if every_cell & ~words[arc, word]:
                lanes = tight_lanes(forest, wide(ends[1, arc]), wide(ends[0, arc]), weight[arc])
                if lanes == every_lane:
                    words[arc, word] |= every_cell
                    continue
                lanes &= word_lanes
                while lanes:
                    lane = bit_length(lanes) - 1
                    words[arc, word] |= lane_cells[lane, word]
                    lanes ^= 1 << lane


@kernel
def _write_rows(arcs: I64, words: I64, bits: U8) -> None:
    for place in range(len(arcs)):
        byte, bit = arcs[place] >> 3, arcs[place] & 7
        for cell in range(len(bits)):
            bits[cell, byte] |= (words[place, cell >> 6] >> (cell & 63) & 1) << bit
