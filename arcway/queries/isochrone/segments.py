"""The segments that a shortest-path tree has reached, and the streets that it is far from."""

import math
from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE
from arcway.algorithms.graph.stack import append, take_last
from arcway.base.arrays import F32, F64, U8, U32, AnyArray
from arcway.base.compiled import helper, hot_kernel, inlined, kernel, packed, wide
from arcway.roads.edge_filter import open_directions
from arcway.roads.edges import NOWHERE, directed_edge_of, edge_at, end_points, lonlat_at
from arcway.roads.geodesy import E7, Plane, east_m, north_m, plane_at
from arcway.roads.kinds import FERRY, PRIVATE, RANK, SERVICE, UNDERGROUND
from arcway.roads.metric import edge_total, sum_between
from arcway.roads.model import FANOUT, TIME, Roads
from arcway.roads.segment_tree import items_in

from .outline import BEGINS_LINE, EAST, FLAGS, IS_APART, NORTH, WHEN, Grid, could_change, mark_far
from .shortest_path_tree import TreeSearch, ends_of

_BRIEF_CS = 2000
MOST_LEAD = 255


@packed
class Reached(NamedTuple):
    cost: U32  # as in the tree
    elapsed: F64
    nodes: U32  # the settled ones, sorted, so that the roads are read in their own order
    is_inward: bool
    first_edge: int
    first_position: float
    centre: tuple[float, float]
    limits_cs: F64  # sorted
    horizon_cs: float  # up to which the tree has grown
    lead: U8  # of each segment: how long before the horizon all of it is surely reached, or 0


@kernel
def list_vertices(
    roads: Roads, anchors: AnyArray, search: TreeSearch, reached: Reached, rows: F32
) -> int:
    """Write the reached roads as outline.py reads them, and their leads. Return the rows' number.

    If that is more than there are rows, come again. Only the edges on which a limit falls are timed
    point by point. The others are written once for both directions, with the limit that holds them.
    """
    plane, limits_cs = plane_at(*reached.centre), reached.limits_cs
    count = _put(rows, wide(0), (0.0, 0.0), 0.0, wide(BEGINS_LINE))
    last_edge, last_cs, last_count = NOWHERE, 0.0, 0
    for place in range(-len(anchors), len(reached.nodes)):
        node = wide(anchors[place]["node"]) if place < 0 else wide(reached.nodes[place])
        position, elapsed = (
            (anchors[place]["position"], 0.0) if place < 0 else (0.0, search.elapsed[node])
        )
        if elapsed > reached.horizon_cs:
            continue
        directed_edge = directed_edge_of(roads, node)
        edge, kind = directed_edge >> 1, roads.edges.kind[directed_edge]
        first, last = wide(roads.edges.span[edge, 0]), wide(roads.edges.span[edge, 1])
        end_cs = elapsed + edge_total(roads, directed_edge, wide(TIME))
        lead = _lead(reached, end_cs) - 1  # less 1, so that rounding never favours it
        if place >= 0 and lead > reached.lead[first]:
            for segment in range(first, last):
                reached.lead[segment & NONE] = lead
        band = 0
        for limit_cs in limits_cs:
            band += limit_cs < elapsed
        if band == len(limits_cs):
            continue
        limit_cs, flags = limits_cs[band], IS_APART * (kind & (FERRY | UNDERGROUND) > 0)
        if edge == last_edge and last_cs <= limit_cs:
            continue
        near, far = ends_of(roads, search, node)
        position = position if place < 0 else near
        if place < 0 or not search.is_static or len(roads.metric.closed_segments):
            end_cs = search.weighting.drive(roads, directed_edge, position, far, elapsed)[1]
        if place >= 0 and end_cs <= limit_cs:
            count = last_count if edge == last_edge else count
            last_edge, last_cs, last_count = edge, limit_cs, count
            for point in range(first, last + 1):
                lon, lat = (
                    roads.shapes.lonlat_e7[point & NONE, 0],
                    roads.shapes.lonlat_e7[point & NONE, 1],
                )
                at = east_m(plane, float(lon)), north_m(plane, float(lat))
                count = _put(rows, count, at, limit_cs, flags + BEGINS_LINE * (point == first))
            continue
        last_edge, begins = NOWHERE, wide(BEGINS_LINE)
        landing_cs = end_cs if kind & FERRY else 0.0  # it reaches nothing until it lands
        while True:
            when = max(elapsed, landing_cs)
            count = _put(rows, count, _on_plane(roads, plane, position), when, flags + begins)
            if position == far or when > limits_cs[-1]:
                break
            position, elapsed = _next_place(roads, search, directed_edge, position, far, elapsed)
            begins = 0
    return count


@inlined
def _put(rows: F32, count: int, at: tuple[float, float], when: float, flags: int) -> int:
    if count < len(rows):
        row = count & NONE
        rows[row, EAST], rows[row, NORTH], rows[row, WHEN], rows[row, FLAGS] = (
            at[0],
            at[1],
            when,
            flags,
        )
    return count + 1


@inlined
def _lead(reached: Reached, time_cs: float) -> int:
    """Return how long before the horizon a time is, on a scale from 1 to MOST_LEAD."""
    return wide(MOST_LEAD + 0.5 - time_cs * ((MOST_LEAD - 1) / reached.horizon_cs))


@helper
def _next_place(
    roads: Roads,
    search: TreeSearch,
    directed_edge: int,
    position: float,
    far: float,
    elapsed: float,
) -> tuple[float, float]:
    """Return the next point and its time, or a place before it if the speed changes on the way."""
    onward = math.floor(position) + 1.0 if far > position else math.ceil(position) - 1.0
    later = search.weighting.drive(roads, directed_edge, position, onward, elapsed)[1]
    for _ in range(20 * (math.inf > later > elapsed + _BRIEF_CS)):
        middle = (position + onward) / 2
        sooner = search.weighting.drive(roads, directed_edge, position, middle, elapsed)[1]
        if later - elapsed <= _BRIEF_CS or abs(2 * sooner - elapsed - later) < _BRIEF_CS / 10:
            break
        onward, later = middle, sooner
    return onward, later


@hot_kernel
def mark_far_streets(grid: Grid, roads: Roads, reached: Reached, far_cs: float, boxes: U32) -> None:
    """Mark those that the tree has not reached by `far_cs`. `boxes` is an empty stack."""
    tree, plane, lead = roads.segment_tree, plane_at(*reached.centre), _lead(reached, far_cs)
    append(boxes, 0)
    while boxes[0]:
        box = take_last(boxes)
        if roads.edges.is_box_unused[box]:
            continue
        places, least = items_in(tree, box), MOST_LEAD
        if box >= tree.first_leaf:
            for place in places:
                least = min(least, wide(reached.lead[tree.segment[place & NONE]]))
            if least >= lead:
                continue
        middle = east_m(plane, float(tree.boxes[box, 0])), north_m(plane, float(tree.boxes[box, 1]))
        half = tree.boxes[box, 2] * plane.m_per_lon_e7, tree.boxes[box, 3] * plane.m_per_lat_e7
        if not could_change(grid, middle, half):
            continue
        if box < tree.first_leaf:
            for child in range(min(FANOUT * (box + 1), len(tree.boxes) - 1), FANOUT * box, -1):
                append(boxes, child)
            continue
        for place in places:
            segment = wide(tree.segment[place])
            if reached.lead[segment] >= lead:
                continue
            edge = edge_at(roads.edges, segment)
            if edge == NOWHERE or not _is_street(roads, edge):
                continue
            start = _share_in_reach(roads, 2 * edge, segment, reached, far_cs)
            end = 1 - _share_in_reach(roads, 2 * edge + 1, segment, reached, far_cs)
            if start < end:
                one, other = segment + start, segment + end
                mark_far(grid, _on_plane(roads, plane, one), _on_plane(roads, plane, other))


@helper
def _on_plane(roads: Roads, plane: Plane, position: float) -> tuple[float, float]:
    lon, lat = lonlat_at(roads.shapes.lonlat_e7, position)
    return east_m(plane, lon * E7), north_m(plane, lat * E7)


@helper
def _share_in_reach(
    roads: Roads, onward: int, segment: int, reached: Reached, far_cs: float
) -> float:
    """Return how much of a segment is reached by `far_cs`, as the tree grows along `onward`."""
    directed_edge, first_node = onward ^ reached.is_inward, roads.connections.first_node
    near, left_cs = float(end_points(roads, onward)[0]), -math.inf
    for node in range(wide(first_node[directed_edge]), wide(first_node[directed_edge + 1])):
        if reached.cost[node] < INFINITY:
            left_cs = max(left_cs, far_cs - reached.elapsed[node])
    is_back = onward & 1
    segment_end = float(segment + 1 - is_back)
    if onward >> 1 == reached.first_edge and (segment_end < reached.first_position) == is_back:
        near, left_cs = reached.first_position, far_cs
    if left_cs <= 0 or left_cs >= edge_total(roads, directed_edge, wide(TIME)):
        return 1.0 * (left_cs > 0)
    end_cs = abs(sum_between(roads, directed_edge, near, segment_end, wide(TIME)))
    whole_cs = abs(sum_between(roads, directed_edge, float(segment), segment + 1.0, wide(TIME)))
    return min(max(1 - (end_cs - left_cs) / max(whole_cs, 1), 0.0), 1.0)


@helper
def _is_street(roads: Roads, edge: int) -> bool:
    """Driveways and stray bits of path would only riddle the polygon."""
    kind = roads.edges.kind[2 * edge] | roads.edges.kind[2 * edge + 1]
    is_minor = kind & RANK >= SERVICE
    is_stray = is_minor and (kind & PRIVATE or roads.connections.island[edge])
    return not (kind & (FERRY | UNDERGROUND) or is_stray) and open_directions(roads, edge) > 0
