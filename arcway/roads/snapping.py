"""Finding the nearest places on the roads."""

import math
from typing import Any, NamedTuple

import numpy as np

from arcway.algorithms.queues.heap import Heap
from arcway.base.arrays import AnyArray
from arcway.base.compiled import brief_kernel, helper, hot_kernel, inlined, packed, prefetch, wide
from arcway.base.packed_vector import item

from .closed_segments import uses_at
from .edge_filter import open_directions
from .edges import NOWHERE, block_of, directed_edge_of, edge_at, lonlat_at, text_of
from .geodesy import Plane, distance_m, east_m, north_m, plane_at, wrapped_e7
from .kinds import FERRY, LEFT_HAND, UNDERGROUND
from .model import NAME, OPEN, Roads
from .segment_tree import ClosedBoxes, TreeWalk, begin_walk, items_in, next_leaf, note_if_closed

QUERY_POINT = np.dtype(
    [
        ("lon", np.float64),
        ("lat", np.float64),
        ("radius_m", np.float64),
        ("bearing_deg", np.float64),
        ("spread_deg", np.float64),  # how far the road's direction may differ; 180 takes any
        ("side", np.int64),  # 1: the point must be on the curb's side; -1: opposite; 0: either
        ("needs", np.int64),  # bits of Connections.uses
        ("boards_anywhere", np.int64),  # or else a ferry is snapped to at its ends only
        ("prefers_surface", np.int64),  # to a tunnel that is a little nearer
    ]
)
SNAP = np.dtype(
    [
        ("lon", np.float64),
        ("lat", np.float64),
        ("distance_m", np.float64),
        ("name", np.int64),  # the number of the road's name among the texts
        ("first_id", np.int64),  # OpenStreetMap's, of the segment's two nodes
        ("second_id", np.int64),
        ("edge", np.int64),  # NOWHERE if no road fits the query point
        ("segment", np.int64),
        ("position", np.float64),
        ("directions", np.int64),  # bit 0: along the way; bit 1: against it
        ("is_free", np.int64),  # whether the query point leaves the direction open
        ("island", np.int64),
    ]
)

# Coordinates with six decimals name a junction only this well.
_JUNCTION_RADIUS_M = 0.15
# A tunnel counts as this much farther, unless the point lies right on its line.
_TUNNEL_HANDICAP_M, _ON_THE_LINE_M = 100, 0.5


@packed
class Snapper(NamedTuple):
    roads: Roads
    closed: ClosedBoxes
    queue: Heap
    lists_candidates: bool  # for matching: one snap for each edge, and only its position


@hot_kernel
def snap_points(snapper: Snapper, points: AnyArray, snaps: AnyArray) -> tuple[int, bool]:
    return snap_all(snapper, points, snaps)


@helper
def snap_all(snapper: Snapper, points: AnyArray, snaps: AnyArray) -> tuple[int, bool]:
    """Fill row 0 with each point's nearest snap, and row 1 with the nearest that has its needs.

    Return the first query point that finds no road, if any, and whether row 0 lies on one island.
    """
    missing, is_one_island = NOWHERE, True
    for index in range(len(points)):
        point, nearest = points[index], snaps[0, index]
        for row in range(2):
            needs = point["needs"] if row else OPEN
            is_settled = row and (nearest["edge"] == NOWHERE or _serves(snapper, nearest, needs))
            if is_settled or not find_snaps(snapper, point, needs, snaps[row, index : index + 1]):
                snaps[row, index] = nearest
        if nearest["edge"] == NOWHERE and missing == NOWHERE:
            missing = index
        is_one_island &= nearest["island"] == snaps[0, 0]["island"] != 0
    return missing, is_one_island


@hot_kernel
def list_snaps(snapper: Snapper, points: AnyArray, snaps: AnyArray) -> None:
    """Fill a row for each query point with its nearest snaps, the nearest first."""
    for row in range(len(points)):
        find_snaps(snapper, points[row], points[row]["needs"], snaps[row])


@brief_kernel
def snaps_at(roads: Roads, anchors: AnyArray, points: AnyArray, snaps: AnyArray) -> None:
    """Describe the place of the first anchor in each row."""
    for row in range(len(snaps)):
        snap, anchor = snaps[row], anchors[row, 0]
        edge = directed_edge_of(roads, anchor["node"]) >> 1
        last_segment = wide(roads.edges.span[edge, 1]) - 1
        snap["edge"], snap["position"] = edge, anchor["position"]
        snap["segment"] = min(wide(anchor["position"]), last_segment)
        _locate(roads, points[row], snap)


@helper
def find_snaps(snapper: Snapper, point: Any, needs: int, snaps: AnyArray) -> bool:
    roads, plane = snapper.roads, plane_at(point["lon"], point["lat"])
    tree, walk = (
        roads.segment_tree,
        TreeWalk(plane, (0.0, 0.0), snapper.queue, snapper.closed),
    )
    for place in range(len(snaps)):
        snaps[place]["edge"] = NOWHERE
        snaps[place]["distance_m"] = point["radius_m"] + 1e-3
    begin_walk(walk)
    while True:
        leaf = next_leaf(roads, walk, snaps[-1]["distance_m"])
        if leaf == NOWHERE:
            break
        for place in items_in(tree, leaf):
            segment = wide(tree.segment[place])
            prefetch(roads.shapes.lonlat_e7, 2 * segment)
            prefetch(roads.edges.first_in_block, block_of(segment))
        for place in items_in(tree, leaf):
            _consider(snapper, plane, point, needs, wide(tree.segment[place]), snaps)
        if snapper.closed.stamp:
            note_if_closed(roads, leaf, snapper.closed)
    for place in range(len(snaps)):
        if snaps[place]["edge"] != NOWHERE and not snapper.lists_candidates:
            _locate(snapper.roads, point, snaps[place])
    return bool(snaps[0]["edge"] != NOWHERE)


@inlined
def _consider(
    snapper: Snapper, plane: Plane, point: Any, needs: int, segment: int, snaps: AnyArray
) -> None:
    roads, lonlat_e7 = snapper.roads, snapper.roads.shapes.lonlat_e7
    x, y = east_m(plane, lonlat_e7[segment, 0]), north_m(plane, lonlat_e7[segment, 1])
    dx = wrapped_e7(lonlat_e7[segment + 1, 0] - lonlat_e7[segment, 0]) * plane.m_per_lon_e7
    dy = (lonlat_e7[segment + 1, 1] - lonlat_e7[segment, 1]) * plane.m_per_lat_e7
    share = min(max(-(x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12), 0.0), 1.0)
    gap_m = math.sqrt((x + share * dx) ** 2 + (y + share * dy) ** 2)
    if gap_m >= snaps[-1]["distance_m"]:
        return
    edge = edge_at(roads.edges, segment)
    if edge == NOWHERE:
        return
    kind = roads.edges.kind[2 * edge]
    if kind & UNDERGROUND and point["prefers_surface"] and gap_m > _ON_THE_LINE_M:
        gap_m = min(gap_m + _TUNNEL_HANDICAP_M, max(gap_m, point["radius_m"]))
    if kind & FERRY and not point["boards_anywhere"]:
        is_first = segment == roads.edges.span[edge, 0]
        is_last = segment + 1 == roads.edges.span[edge, 1]
        share = np.rint(share) if is_first and is_last else 1.0 * is_last
        gap_m = math.sqrt((x + share * dx) ** 2 + (y + share * dy) ** 2)
        if not (is_first or is_last):
            return
    uses = uses_at(roads, edge, segment, snapper.lists_candidates)
    rightward = x * -dy + y * dx
    curbward = -rightward if kind & LEFT_HAND else rightward
    either = open_directions(roads, edge) & uses
    directions = _directions(either, point, dx, dy, curbward)
    if directions and not _has_needs(uses, directions, needs):
        directions = either  # a vehicle that faces a closure turns round
    if not _has_needs(uses, directions, needs):
        return
    place = _make_room(snaps, edge if snapper.lists_candidates else NOWHERE, gap_m)
    if place != NOWHERE:
        snap, length_m = snaps[place], math.sqrt(dx * dx + dy * dy)
        if min(share, 1 - share) * length_m < _JUNCTION_RADIUS_M:
            share = np.rint(share)
        snap["edge"], snap["segment"], snap["position"] = edge, segment, segment + share
        snap["directions"], snap["distance_m"] = directions, gap_m


@helper
def _directions(directions: int, point: Any, dx: float, dy: float, curbward: float) -> int:
    if point["side"] and directions == 3 and curbward != 0:
        directions = 1 if (curbward > 0) == (point["side"] > 0) else 2
    if point["spread_deg"] < 180:
        bearing = math.degrees(math.atan2(dx, dy))
        off = abs((bearing - point["bearing_deg"] + 180) % 360 - 180)
        # Bearings are asked for in whole degrees.
        directions &= (off <= point["spread_deg"] + 0.5) | (179.5 - off <= point["spread_deg"]) << 1
    return directions


@helper
def _has_needs(uses: int, directions: int, needs: int) -> bool:
    """One direction may lead there and the other away, as in front of a closure."""
    return (uses * (directions & 1) | (uses >> 1) * (directions >> 1)) & needs == needs


@helper
def _serves(snapper: Snapper, snap: Any, needs: int) -> bool:
    uses = uses_at(snapper.roads, snap["edge"], snap["segment"], snapper.lists_candidates)
    return _has_needs(uses, snap["directions"], needs)


@helper
def _make_room(snaps: AnyArray, edge: int, gap_m: float) -> int:
    """Push out the edge's earlier snap or else the last one, and return the place to fill."""
    place = 0
    while place < len(snaps) - 1 and snaps[place]["edge"] not in (edge, wide(NOWHERE)):
        place += 1
    if snaps[place]["distance_m"] <= gap_m:
        return NOWHERE
    while place > 0 and snaps[place - 1]["distance_m"] > gap_m:
        snaps[place] = snaps[place - 1]
        place -= 1
    return place


@helper
def _locate(roads: Roads, point: Any, snap: Any) -> None:
    snap["lon"], snap["lat"] = lonlat_at(roads.shapes.lonlat_e7, snap["position"])
    snap["distance_m"] = distance_m(point["lon"], point["lat"], snap["lon"], snap["lat"])
    snap["is_free"] = point["spread_deg"] >= 180 and not point["side"]
    snap["island"], snap["name"] = (
        roads.connections.island[snap["edge"]],
        text_of(roads, snap["edge"], wide(NAME)),
    )
    snap["first_id"] = item(roads.shapes.node_id, snap["segment"])
    snap["second_id"] = item(roads.shapes.node_id, snap["segment"] + 1)
