"""Walking the R-tree of segments, from the leaves nearest to a place outwards.

Distances are compared in a plane that touches the Earth at that place.
"""

import math
from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.queues.heap import Heap
from arcway.base.arrays import I32, U32
from arcway.base.compiled import helper, wide

from .edge_filter import open_directions
from .edges import NOWHERE, edge_at
from .geodesy import Plane, east_m, north_m
from .model import FANOUT, Roads, SegmentTree


class ClosedBoxes(NamedTuple):
    """The boxes that one request's snapping has found to hold no open road."""

    marks: U32  # of each box
    stamp: int  # the mark of those, or 0 if no road is closed


class TreeWalk(NamedTuple):
    plane: Plane
    half_size_e7: tuple[float, float]  # of the box around the plane's centre that gaps count from
    queue: Heap
    closed: ClosedBoxes


@helper
def begin_walk(walk: TreeWalk) -> None:
    walk.queue.clear()
    walk.queue.push(wide(0), wide(0))


@helper
def next_leaf(roads: Roads, walk: TreeWalk, within_m: float) -> int:
    """Return the nearest leaf that may hold an open road and was not returned yet, or NOWHERE."""
    tree, queue = roads.segment_tree, walk.queue
    while queue.min_key() < min(within_m * 10, INFINITY):
        _, box = queue.pop()
        if box >= tree.first_leaf:
            return box
        for child in _boxes_in(tree, box):
            gap_m = _gap_m(walk, tree.boxes, child)
            if gap_m < within_m and not _is_ruled_out(roads, walk.closed, child):
                queue.push(wide(gap_m * 10), child)
    return NOWHERE


@helper
def items_in(tree: SegmentTree, leaf: int) -> range:
    first = FANOUT * (leaf - tree.first_leaf)
    return range(first, min(first + FANOUT, len(tree.segment)))


@helper
def note_if_closed(roads: Roads, leaf: int, closed: ClosedBoxes) -> None:
    """Mark a leaf that holds closed roads alone, and the boxes above it that then do so too.

    So only the first of a query's points has to crawl through a closed area.
    """
    tree, box = roads.segment_tree, leaf
    for place in items_in(tree, leaf):
        edge = edge_at(roads.edges, wide(tree.segment[place]))
        if edge != NOWHERE and open_directions(roads, edge):
            return
    closed.marks[leaf] = closed.stamp
    while box > 0:
        box = (box - 1) // FANOUT
        for child in _boxes_in(tree, box):
            if not _is_ruled_out(roads, closed, child):
                return
        closed.marks[box] = closed.stamp


@helper
def _boxes_in(tree: SegmentTree, box: int) -> range:
    return range(FANOUT * box + 1, min(FANOUT * (box + 1) + 1, len(tree.boxes)))


@helper
def _is_ruled_out(roads: Roads, closed: ClosedBoxes, box: int) -> bool:
    return roads.edges.is_box_unused[box] or (
        closed.stamp > 0 and closed.marks[box] == closed.stamp
    )


@helper
def _gap_m(walk: TreeWalk, boxes: I32, box: int) -> float:
    plane, (width, height) = walk.plane, walk.half_size_e7
    east = abs(east_m(plane, boxes[box, 0])) - (boxes[box, 2] + width) * plane.m_per_lon_e7
    north = abs(north_m(plane, boxes[box, 1])) - (boxes[box, 3] + height) * plane.m_per_lat_e7
    return math.sqrt(max(east, 0.0) ** 2 + max(north, 0.0) ** 2)
