"""Listing the roads that meet along a leg."""

import math
from typing import Any

from arcway.algorithms.graph.csr import INFINITY, arcs_of, find_arc
from arcway.base.arrays import F64, U32, AnyArray
from arcway.base.compiled import brief_kernel, helper, prefetch, wide
from arcway.base.packed_vector import item, prefetch_item
from arcway.roads.edge_filter import arc_weight
from arcway.roads.edges import end_points
from arcway.roads.geodesy import E7, east_m, north_m, plane_at
from arcway.roads.metric import arc_measure, sums_before
from arcway.roads.model import LENGTH, TIME, Roads
from arcway.roads.tracing import RoadPath, covered, segments_between

from .model import ABSENT, ARRIVE, DEPART, Guidance


@brief_kernel
def lay_stretches(roads: Roads, path: RoadPath, vertex: int, stretches: AnyArray) -> None:
    _load_junctions_ahead(roads, path.nodes)
    last = len(path.nodes) - 1
    for place in range(last + 1):
        stretch, node = stretches[place], wide(path.nodes[place])
        directed_edge, start, end = covered(roads, path, place)
        vertex += segments_between(start, end)
        stretch["node"], stretch["directed_edge"] = node, directed_edge
        stretch["last_vertex"], stretch["is_empty"] = vertex, start == end
        stretch["ends_at_junction"] = end == end_points(roads, directed_edge)[1]
        if place < last:
            arc = find_arc(roads.graph, node, wide(path.nodes[place + 1]))
            length_cm = arc_measure(roads, node, arc, wide(LENGTH))
            time_cs = arc_measure(roads, node, arc, wide(TIME))
            weight = arc_weight(roads, node, arc) * roads.metric.weight_unit
        else:
            length_cm, time_cs, weight = sums_before(roads, directed_edge, end)
        done = sums_before(roads, directed_edge, start) if place == 0 else (0, 0, 0)
        stretch["length_cm"], stretch["time_cs"] = length_cm - done[0], time_cs - done[1]
        stretch["weight"] = weight - done[2]


@helper
def _load_junctions_ahead(roads: Roads, nodes: U32) -> None:
    """Bring into the cache what narration will read. Each loop follows the one before by a link."""
    links, signs = roads.connections, roads.names.signs
    directed_edge = roads.turn_graph.directed_edge
    for node in nodes:
        way = item(roads.edges.way, wide(directed_edge[node] >> 1))
        prefetch(links.first_arrival, wide(links.end_junction[directed_edge[node]]))
        prefetch(signs, item(roads.ways.sign, way) * signs.shape[1])
        prefetch_item(roads.ways.osm_id, way)
        prefetch(roads.graph.weight, wide(roads.graph.first_out[node]))
    for node in nodes:
        prefetch(links.arrivals, wide(links.first_arrival[links.end_junction[directed_edge[node]]]))
    for node in nodes:
        first = links.first_arrival[links.end_junction[directed_edge[node]]]
        for arrival in links.arrivals[first : first + 3]:  # a fixed count needs no branch
            prefetch(roads.edges.bearing_deg, wide(arrival))
            prefetch(roads.edges.kind, wide(arrival))


@helper
def list_crossings(roads: Roads, stretches: AnyArray, guidance: Guidance) -> int:
    """Return their number. The first is the departure, and the last is the arrival.

    A point on a junction adds a stretch of no length. It gets no crossing, so that each step but
    the arrival has a segment of the line.
    """
    line, end = guidance.line, len(stretches)
    onward = _next_driven(stretches, wide(0)) % end
    leaving = stretches[onward]["directed_edge"]
    crossing = _open_crossing(roads, guidance, wide(0), wide(0), leaving, leaving)
    add_branch(guidance, crossing, leaving, heading_at(line, wide(0), wide(1)), True)
    crossing["exit"], crossing["maneuver"] = 0, DEPART
    count, done, length_cm, time_cs, weight = wide(1), 0, 0, 0, 0
    while onward < end:
        stretch, onward = stretches[onward], _next_driven(stretches, onward + 1)
        for costed in stretches[done:onward]:
            length_cm, time_cs = length_cm + costed["length_cm"], time_cs + costed["time_cs"]
            weight += costed["weight"]
        done, is_last, arriving = onward, onward == end, stretch["directed_edge"]
        leaving = arriving if is_last else stretches[onward]["directed_edge"]
        if leaving == arriving and not (is_last or stretch["ends_at_junction"]):
            continue  # only a silent via point lies between the two
        vertex = len(line) - 1 if is_last else stretch["last_vertex"]
        crossing = _open_crossing(roads, guidance, count, vertex, arriving, leaving)
        crossing["length_cm"], crossing["time_cs"], crossing["weight"] = length_cm, time_cs, weight
        if stretch["ends_at_junction"] and not is_last:
            _fill_junction(roads, guidance, crossing, stretch, leaving)
        else:  # the route ends, or turns round at a via point, in the middle of a road
            add_branch(guidance, crossing, leaving, heading_at(line, vertex, wide(-1)), True)
            crossing["entry"], crossing["exit"] = 0, ABSENT if is_last else 0
        count += 1
    crossing["maneuver"], crossing["kind"] = ARRIVE, 0
    return count


@helper
def branch_rows(crossing: Any) -> slice:
    return slice(crossing["first_branch"], crossing["end_branch"])


@helper
def is_junction(crossing: Any) -> bool:
    return bool(crossing["end_branch"] - crossing["first_branch"] > 2)


@helper
def heading_at(line: F64, vertex: int, step: int) -> int:
    """Return the direction from a vertex to the line after it, or to that before it."""
    bearing, other = 0, vertex + step
    while 0 <= other < len(line):
        bearing, gap_m = towards(line, vertex, line[other, 0], line[other, 1])
        other = ABSENT if gap_m > 1 else other + step
    return bearing


@helper
def towards(line: F64, vertex: int, lon: float, lat: float) -> tuple[int, float]:
    plane = plane_at(line[vertex, 0], line[vertex, 1])
    east, north = east_m(plane, lon * E7), north_m(plane, lat * E7)
    return wide(math.degrees(math.atan2(east, north)) + 360.5) % 360, math.hypot(east, north)


@helper
def _next_driven(stretches: AnyArray, place: int) -> int:
    while place < len(stretches) and stretches[place]["is_empty"]:
        place += 1
    return place


@helper
def _open_crossing(
    roads: Roads, guidance: Guidance, row: int, vertex: int, arriving: int, leaving: int
) -> Any:
    crossing = guidance.crossings[row]
    first = guidance.crossings[row - 1]["end_branch"] if row else 0
    crossing["first_branch"] = crossing["end_branch"] = first
    crossing["vertex"], crossing["kind"] = vertex, roads.edges.kind[leaving]
    crossing["arriving"], crossing["leaving"], crossing["signed"] = arriving, leaving, leaving
    crossing["entry"] = crossing["exit"] = crossing["maneuver"] = crossing["modifier"] = ABSENT
    return crossing


@helper
def add_branch(
    guidance: Guidance, crossing: Any, directed_edge: int, bearing: int, is_open: bool
) -> None:
    """Keep the branches in clockwise order."""
    branches, place = guidance.branches, crossing["end_branch"]
    while place > crossing["first_branch"] and branches[place - 1]["bearing_deg"] > bearing:
        branches[place] = branches[place - 1]
        place -= 1
    branch = branches[place]
    branch["directed_edge"], branch["bearing_deg"], branch["is_open"] = (
        directed_edge,
        bearing,
        is_open,
    )
    crossing["end_branch"] += 1


@helper
def _fill_junction(
    roads: Roads, guidance: Guidance, crossing: Any, stretch: Any, leaving: int
) -> None:
    """Add all roads at the end of a stretch."""
    links, arriving = roads.connections, stretch["directed_edge"]
    junction = links.end_junction[arriving]
    for place in range(links.first_arrival[junction], links.first_arrival[junction + 1]):
        directed_edge = wide(links.arrivals[place]) ^ 1
        is_open = directed_edge == leaving
        for arc in arcs_of(roads.graph, stretch["node"]):
            is_turn = roads.turn_graph.directed_edge[roads.graph.head[arc]] == directed_edge
            is_open |= is_turn and roads.graph.weight[arc] < INFINITY
        add_branch(
            guidance,
            crossing,
            directed_edge,
            roads.edges.bearing_deg[directed_edge] % 360,
            is_open,
        )
    branches = guidance.branches[branch_rows(crossing)]
    crossing["entry"] = crossing["exit"] = 0
    for place in range(len(branches)):
        if branches[place]["directed_edge"] == arriving ^ 1:
            crossing["entry"] = place
        if branches[place]["directed_edge"] == leaving:
            crossing["exit"] = place
