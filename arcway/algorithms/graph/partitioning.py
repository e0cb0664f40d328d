"""Cutting a graph into cells, or dissecting it: by METIS, or by flows where that is missing.

METIS has no wheel for Linux on ARM. Directions, loops and parallel arcs play no part in either.
"""

import importlib.util
from typing import Any

import numpy as np

from arcway.base.arrays import I32, I64, U16, U32, offsets_from_owners, sorted_distinct


def has_metis() -> bool:
    return importlib.util.find_spec("pymetis") is not None


def cut_into_cells(node_count: int, tail: U32, head: U32, cell_count: int) -> U16:
    """Return each node's cell."""
    # METIS complains on the terminal if it cannot fill every cell.
    if cell_count == 1 or not (tail != head).any() or node_count < 4 * cell_count:
        return (np.arange(node_count) * cell_count // max(node_count, 1)).astype(np.uint16)
    adjacency = _undirected(node_count, tail, head)
    if not has_metis():
        from .recursive_bisection import cells_by_flows

        return cells_by_flows(*adjacency, cell_count)
    import pymetis

    found = pymetis.part_graph(cell_count, _for_metis(*adjacency), options=pymetis.Options(seed=1))
    return np.array(found[1], np.uint16)


def nested_dissection(node_count: int, tail: U32, head: U32) -> U32:
    """Return the nodes, with each separator before the nodes that it separates."""
    if not (tail != head).any():
        return np.arange(node_count, dtype=np.uint32)
    adjacency = _undirected(node_count, tail, head)
    if not has_metis():
        from .recursive_bisection import dissection_by_flows

        return dissection_by_flows(*adjacency)
    import pymetis

    order = pymetis.nested_dissection(_for_metis(*adjacency), options=pymetis.Options(seed=1))[0]
    return np.array(order, np.uint32)[::-1]


def _undirected(node_count: int, tail: U32, head: U32) -> tuple[I64, I32]:
    one, other = tail[tail != head].astype(np.int64), head[tail != head].astype(np.int64)
    edges = sorted_distinct(np.append(one << 32 | other, other << 32 | one))
    return offsets_from_owners(edges >> 32, node_count).astype(np.int64), edges.astype(np.int32)


def _for_metis(first_out: I64, head: I32) -> Any:
    import pymetis

    index = pymetis.zero_copy_dtype()
    return pymetis.CSRAdjacency(first_out.astype(index, copy=False), head.astype(index, copy=False))
