"""The memory of one thread's searches, and the path that they leave in it."""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import NONE
from arcway.algorithms.graph.stack import append, new_stack, take_last
from arcway.base.arrays import I64, U32
from arcway.base.compiled import helper, inlined, packed, wide

from .frontier import Frontier, new_frontier

# Places in Workspace.notes.
MEETING = 0  # the node from which the best path can be traced
LOOKUPS = 1  # how many table entries the search read
FREE_NOTES = 2  # from here on, a technique keeps what it likes


@packed
class Workspace(NamedTuple):
    forward: Frontier
    backward: Frontier
    notes: I64
    scratch: U32  # for a heuristic's data during the search, then a stack for unpacking
    path: U32  # a stack of the path's nodes, from its source to its target
    place_in_path: U32  # right for the nodes of the path, arbitrary for the others


def new_workspace(node_count: int, arc_count: int) -> Workspace:
    return Workspace(
        forward=new_frontier(node_count, arc_count),
        backward=new_frontier(node_count, arc_count),
        notes=np.zeros(8, np.int64),
        scratch=new_stack(4 * node_count + 1024),
        path=new_stack(node_count),
        place_in_path=np.zeros(node_count, np.uint32),
    )


@helper
def begin_path(work: Workspace) -> None:
    work.path[0] = 0
    work.scratch[0] = 0


@inlined
def extend_path(work: Workspace, node: int) -> None:
    """Add a node. Coming back to an earlier one cuts out the cycle, which had no weight."""
    place = work.place_in_path[node]
    if 0 < place <= work.path[0] and work.path[place] == node:
        work.path[0] = place
    else:
        append(work.path, node)
        work.place_in_path[node] = work.path[0]


@helper
def trace_to_meeting(work: Workspace) -> None:
    """Start the path with the forward search's branch to the meeting node."""
    begin_path(work)
    node = work.notes[MEETING]
    while node != NONE:
        append(work.scratch, node)
        node = wide(work.forward.parent[node])
    while work.scratch[0] > 0:
        extend_path(work, take_last(work.scratch))


@helper
def trace_from_meeting(work: Workspace) -> None:
    """End the path with the backward search's branch from the meeting node."""
    node = wide(work.backward.parent[work.notes[MEETING]])
    while node != NONE:
        extend_path(work, node)
        node = wide(work.backward.parent[node])
