"""Segments that a speed of 0 has closed. The rest of their edge stays open, from each end.

No path runs through such a directed edge, so the arcs that leave it are *cut*: they weigh INFINITY
in the graph. A route may still end before the closure, or start behind it and take a cut arc.
"""

import math

from arcway.algorithms.graph.csr import INFINITY
from arcway.base.arrays import I64
from arcway.base.compiled import helper, inlined, wide

from .edges import end_points
from .model import FED_BY_MAINLAND, LEADS_TO_MAINLAND, OPEN, Roads


@inlined
def is_blocked(roads: Roads, directed_edge: int, one: float, other: float) -> bool:
    """Say whether a closed segment lies between two positions, which may come in either order."""
    closed = roads.metric.closed_segments
    if not len(closed) or one == other:
        return False
    side = (directed_edge & 1) << 32
    place = _first_from(closed, side + wide(min(one, other)))
    return bool(place < len(closed) and closed[place] < side + math.ceil(max(one, other)))


@inlined
def uncut_weight(roads: Roads, arc: int) -> int:
    weight, cut = wide(roads.graph.weight[arc]), roads.metric.cut_arc
    if weight == INFINITY and len(cut):
        place = _first_from(cut, arc)
        if place < len(cut) and cut[place] == arc:
            return wide(roads.metric.cut_weight[place])
    return weight


@helper
def uses_at(roads: Roads, edge: int, segment: int, needs_whole_edge: bool) -> int:
    """Return the bits of `Connections.uses` that hold on one segment."""
    uses = wide(roads.connections.uses[edge])
    for side in range(2 * (len(roads.metric.closed_segments) > 0)):
        (first, last), middle = end_points(roads, 2 * edge + side), segment + 0.5
        before = is_blocked(roads, side, float(first), middle)
        after = is_blocked(roads, side, middle, float(last))
        is_on_it = is_blocked(roads, side, float(segment), middle)
        lost = OPEN * (is_on_it or (needs_whole_edge and (before or after)))
        uses &= ~((lost | FED_BY_MAINLAND * before | LEADS_TO_MAINLAND * after) << side)
    return uses


@helper
def _first_from(ordered: I64, value: int) -> int:
    low, high = wide(0), len(ordered)
    while low < high:
        middle = low + high >> 1
        low, high = (middle + 1, high) if ordered[middle] < value else (low, middle)
    return low
