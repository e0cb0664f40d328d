"""Cutting the graph into cells, and each of those into cells again."""

import itertools

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.graph.partitioning import cut_into_cells
from arcway.algorithms.techniques.ml_arcflags import Nesting
from arcway.base.arrays import U32, offsets_from_owners

from .context import BuildContext

SIZES = ("levels",)

# Most of a search runs on the top level's flags, so that level gets the most cells.
_TOP_BITS, _LOWER_BITS = 8, 3
_NODES_PER_CELL = 8  # at least, on the lowest level


def build(context: BuildContext) -> Nesting:
    widths = _shape(context.graph.node_count, context.sizes.levels)
    code = np.zeros(context.graph.node_count, np.uint32)
    for done, width in enumerate(widths[::-1]):
        context.progress.update(done, len(widths))
        code[:] = code << width | _cut_each(context.graph, code, 1 << width)
    first_bit = itertools.accumulate(widths, initial=0)
    first_flag = itertools.accumulate((1 << width for width in widths), initial=0)
    levels = np.array(list(zip(first_bit, widths, first_flag, strict=False)), np.uint8)
    return Nesting(code, levels, np.append(0, np.repeat(range(len(widths)), widths)).astype("u1"))


def _shape(node_count: int, levels: int | None) -> list[int]:
    """Return the bits of each level in a code, from the lowest."""
    spare_bits = (node_count // _NODES_PER_CELL).bit_length()
    fitting = max(1 + (spare_bits - _TOP_BITS) // _LOWER_BITS, 2)
    widths = [*[_LOWER_BITS] * ((levels or fitting) - 1), _TOP_BITS]
    while sum(widths) > spare_bits and max(widths) > 1:
        widths[widths.index(max(widths))] -= 1
    return widths


def _cut_each(graph: Graph, supercell: U32, cell_count: int) -> U32:
    """Return each node's cell within its supercell."""
    count, tail = int(supercell.max()) + 1, graph.tails()
    nodes, first_node = np.argsort(supercell, kind="stable"), offsets_from_owners(supercell, count)
    local = np.empty(len(nodes), np.uint32)
    local[nodes] = np.arange(len(nodes)) - first_node[supercell[nodes]]
    inner = np.flatnonzero(supercell[tail] == supercell[graph.head])
    inner = inner[np.argsort(supercell[tail[inner]], kind="stable")]
    first_arc = offsets_from_owners(supercell[tail[inner]], count)

    cell = np.empty(len(nodes), np.uint32)
    for number in range(count):
        members = nodes[first_node[number] : first_node[number + 1]]
        arcs = inner[first_arc[number] : first_arc[number + 1]]
        cell[members] = cut_into_cells(
            len(members), local[tail[arcs]], local[graph.head[arcs]], cell_count
        )
    return cell
