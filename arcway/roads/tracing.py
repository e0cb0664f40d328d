"""Following a path of the graph over the ground, from one position to another."""

import math
from typing import NamedTuple

from arcway.algorithms.graph.csr import find_arc
from arcway.base.arrays import F64, U32
from arcway.base.compiled import brief_kernel, helper, prefetch, wide
from arcway.base.packed_vector import prefetch_item

from .edges import directed_edge_of, end_points, lonlat_at
from .geodesy import E7
from .metric import arc_measure, sum_before
from .model import COLUMNS, LENGTH, TIME, Roads


class RoadPath(NamedTuple):
    """The way of one leg. It covers its first and its last node's directed edge only in part."""

    nodes: U32
    start: float
    end: float


@helper
def covered(roads: Roads, path: RoadPath, place: int) -> tuple[int, float, float]:
    """Return the directed edge at a place in the path, and the positions that bound its use."""
    directed_edge = directed_edge_of(roads, path.nodes[place])
    first, last = end_points(roads, directed_edge)
    start = path.start if place == 0 else float(first)
    return directed_edge, start, path.end if place == len(path.nodes) - 1 else float(last)


@helper
def measure(roads: Roads, path: RoadPath) -> tuple[int, int, int]:
    """Return the path's length, its time, and its number of segments."""
    _load_ahead(roads, path.nodes)
    nodes, length_cm, time_cs, segments = path.nodes, 0, 0, 0
    for place in range(len(nodes)):
        _, start, end = covered(roads, path, place)
        segments += segments_between(start, end)
        if place > 0:
            tail = wide(nodes[place - 1])
            arc = find_arc(roads.graph, tail, wide(nodes[place]))
            length_cm += arc_measure(roads, tail, arc, wide(LENGTH))
            time_cs += arc_measure(roads, tail, arc, wide(TIME))
    for place, position, sign in ((wide(0), path.start, -1), (len(nodes) - 1, path.end, 1)):
        directed_edge = directed_edge_of(roads, wide(nodes[place]))
        length_cm += sign * sum_before(roads, directed_edge, position, wide(LENGTH))
        time_cs += sign * sum_before(roads, directed_edge, position, wide(TIME))
    return length_cm, time_cs, max(segments, 1)


@helper
def _load_ahead(roads: Roads, nodes: U32) -> None:
    """Bring a path's data into the cache. In loops without a branch, many loads run at once."""
    graph, metric = roads.graph, roads.metric
    for node in nodes:
        edge = directed_edge_of(roads, wide(node)) >> 1
        prefetch(roads.edges.span, 2 * edge)
        prefetch_item(metric.totals, COLUMNS * edge)
        prefetch(graph.head, wide(graph.first_out[node]))
        prefetch_item(metric.arc_time_cs, wide(graph.first_out[node]))
    for node in nodes:
        for point in end_points(roads, directed_edge_of(roads, wide(node))):
            prefetch(roads.shapes.lonlat_e7, 2 * point)


@helper
def segments_between(start: float, end: float) -> int:
    return math.ceil(max(start, end)) - wide(min(start, end)) if start != end else 0


@brief_kernel
def draw_line(roads: Roads, nodes: U32, first: float, last: float, line: F64, vertex: int) -> int:
    return draw_path(roads, RoadPath(nodes, first, last), line, vertex)


@helper
def draw_path(roads: Roads, path: RoadPath, line: F64, vertex: int) -> int:
    """Write the (lon, lat) of a path's start to row `vertex`, and of the end of each of its
    segments to the rows after it. Return the last row."""
    lonlat_e7, row = roads.shapes.lonlat_e7, vertex
    for place in range(len(path.nodes)):
        directed_edge, start, end = covered(roads, path, place)
        point, step = (math.ceil(start), -1) if directed_edge & 1 else (wide(start), 1)
        for _ in range(segments_between(start, end)):
            point, row = point + step, row + 1
            line[row, 0], line[row, 1] = lonlat_e7[point, 0] / E7, lonlat_e7[point, 1] / E7
    row = max(row, vertex + 1)
    line[vertex, 0], line[vertex, 1] = lonlat_at(lonlat_e7, path.start)
    line[row, 0], line[row, 1] = lonlat_at(lonlat_e7, path.end)
    return row
