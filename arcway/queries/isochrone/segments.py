"""The segments that a shortest-path tree has reached, and the streets that it is far from."""

import math
from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY
from arcway.base.arrays import F64, U32, AnyArray
from arcway.base.compiled import helper, hot_kernel, kernel, wide
from arcway.roads.edge_filter import open_directions
from arcway.roads.edges import NOWHERE, directed_edge_of, edge_at, end_points, lonlat_at
from arcway.roads.geodesy import E7, Plane, east_m, north_m, plane_at
from arcway.roads.kinds import FERRY, PRIVATE, RANK, SERVICE, UNDERGROUND
from arcway.roads.metric import edge_total, sum_between
from arcway.roads.model import TIME, Roads
from arcway.roads.segment_tree import TreeWalk, begin_walk, items_in, next_leaf
from arcway.roads.snapping import Snapper

from .outline import EAST, END, IS_APART, NORTH, WHEN, Grid, mark_far
from .shortest_path_tree import TreeSearch, ends_of

_BRIEF_CS = 2000
_TOUCHING_M = 0.1


class Reached(NamedTuple):
    cost: U32  # as in the tree
    elapsed: F64
    is_inward: bool
    first_edge: int
    first_position: float


@kernel
def list_segments(
    roads: Roads, anchors: AnyArray, search: TreeSearch, centre: tuple[float, float], rows: F64
) -> int:
    """Write a row for each segment that is reached, as outline.py reads them. Return their number.

    If that is more than there are rows, come again.
    """
    count, plane = 0, plane_at(*centre)
    for place in range(-len(anchors), wide(search.tree.settled[0])):
        node = anchors[place]["node"] if place < 0 else wide(search.tree.settled[place + 1])
        directed_edge, (near, far) = directed_edge_of(roads, node), ends_of(roads, search, node)
        position, elapsed = (
            (anchors[place]["position"], 0.0) if place < 0 else (near, search.elapsed[node])
        )
        landing_cs, kind = 0.0, roads.edges.kind[directed_edge]
        if kind & FERRY:  # which reaches nothing until it lands
            landing_cs = search.weighting.drive(roads, directed_edge, position, far, elapsed)[1]
        while max(elapsed, landing_cs) <= search.limit_cs:
            onward, later = _next_place(roads, search, directed_edge, position, far, elapsed)
            if count < len(rows):
                rows[count, IS_APART] = kind & (FERRY | UNDERGROUND)
                for column, end, time_cs in ((0, position, elapsed), (END, onward, later)):
                    east, north = _on_plane(roads, plane, end)
                    rows[count, column + EAST], rows[count, column + NORTH] = east, north
                    rows[count, column + WHEN] = max(time_cs, landing_cs)
            count, position, elapsed = count + 1, onward, later if onward != far else math.inf
    return count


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
    onward = position if far == position else onward
    later = search.weighting.drive(roads, directed_edge, position, onward, elapsed)[1]
    for _ in range(20 * (math.inf > later > elapsed + _BRIEF_CS)):
        middle = (position + onward) / 2
        sooner = search.weighting.drive(roads, directed_edge, position, middle, elapsed)[1]
        if later - elapsed <= _BRIEF_CS or abs(2 * sooner - elapsed - later) < _BRIEF_CS / 10:
            break
        onward, later = middle, sooner
    return onward, later


@hot_kernel
def mark_far_streets(
    grid: Grid, snapper: Snapper, centre: tuple[float, float], reached: Reached, far_cs: float
) -> None:
    """Mark those that the tree has not reached by `far_cs`."""
    roads, plane, (rows, columns) = snapper.roads, plane_at(*centre), grid.marks.shape
    half_e7 = (
        columns / 2 * grid.cell_m / plane.m_per_lon_e7,
        rows / 2 * grid.cell_m / plane.m_per_lat_e7,
    )
    middle = plane_at(
        centre[0] + (grid.corner[0] * grid.cell_m / plane.m_per_lon_e7 + half_e7[0]) / E7,
        centre[1] + (grid.corner[1] * grid.cell_m / plane.m_per_lat_e7 + half_e7[1]) / E7,
    )
    walk = TreeWalk(middle, half_e7, snapper.queue, snapper.closed)
    begin_walk(walk)
    leaf = next_leaf(roads, walk, _TOUCHING_M)
    while leaf != NOWHERE:
        for place in items_in(roads.segment_tree, leaf):
            segment = wide(roads.segment_tree.segment[place])
            edge = edge_at(roads.edges, segment)
            if edge == NOWHERE:
                continue
            start = _share_in_reach(roads, 2 * edge, segment, reached, far_cs)
            end = 1 - _share_in_reach(roads, 2 * edge + 1, segment, reached, far_cs)
            if start < end and _is_street(roads, edge):
                one, other = segment + start, segment + end
                mark_far(grid, _on_plane(roads, plane, one), _on_plane(roads, plane, other))
        leaf = next_leaf(roads, walk, _TOUCHING_M)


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
