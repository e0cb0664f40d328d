"""Cutting the ways that a profile can use into edges, at its own junctions."""

from dataclasses import dataclass

import numpy as np

from arcway.base.arrays import (
    F64,
    I64,
    U8,
    U32,
    Bools,
    concatenated_ranges,
    offsets_from_counts,
    owners_from_offsets,
)
from arcway.base.packed_vector import pack, take, unpack
from arcway.roads.geodesy import E7, bearings_deg
from arcway.roads.kinds import DESTINATION, LEFT_HAND, PRIVATE, PUSHING, ROUNDABOUT, TOLL
from arcway.roads.model import NO_BEARING, POINTS_PER_BLOCK, Edges, Shapes

from ..osm.access import Access
from .cutting import spans_between_junctions
from .rules import UNUSABLE, RoadRules
from .segment_tree import unused_boxes
from .shared import RoadMap

# A road's direction is taken this far from the junction, past the kinks of its mouth.
_LOOK_AHEAD_CM = 1000
_LOOK_AHEAD_ON_RING_CM = 200  # or a roundabout's own curve would count as part of each turn
_EDGES_AT_ONCE = 50_000


@dataclass
class Network:
    """A profile's edges, and what its turn graph and its metric are made from."""

    edges: Edges
    way_id: I64  # of each edge
    rule: I64  # of each edge
    access: U8  # of each directed edge, when it is not barred
    is_barred: Bools
    headroom: U8  # by which a request may raise that access
    heading_deg: F64  # in which each directed edge sets off, or NaN if it has no length
    end_junction: U32  # of each directed edge
    junction_id: I64  # sorted: OpenStreetMap's id of each junction


def cut_into_edges(roads: RoadMap, rules: RoadRules) -> Network | None:
    """Return None if the map holds no segment that the profile can use."""
    if (rules.rule_of_way == UNUSABLE).all():
        return None
    way_start = unpack(roads.attributes.first_point)
    span = _spans(roads.shapes, way_start, rules)
    way = way_start.searchsorted(span[:, 0], "right") - 1
    rule = rules.rule_of_way[way]

    access = rules.per_side("access").astype(np.uint8)[rule]
    is_barred = np.array([[cases.is_barred for cases in sides] for sides in rules.way_cases])[rule]
    headroom = np.array(
        [[cases.headroom for cases in sides] for sides in rules.way_cases], np.uint8
    )
    if not access[~is_barred].any():
        return None
    kind = np.array([way_rule.kind for way_rule in rules.way_rules])[:, None]
    kind = kind | rules.per_side("is_pushed") * PUSHING | rules.per_side("is_toll") * TOLL
    kind = kind.astype(np.uint16)[rule]
    kind[access == Access.RESTRICTED] |= PRIVATE
    kind[access == Access.DESTINATION] |= PRIVATE | DESTINATION
    kind[rules.is_left_hand[way]] |= LEFT_HAND

    reach_cm = np.where(kind[:, 0] & ROUNDABOUT, _LOOK_AHEAD_ON_RING_CM, _LOOK_AHEAD_CM)
    runs = (slice(first, first + _EDGES_AT_ONCE) for first in range(0, len(span), _EDGES_AT_ONCE))
    heading_deg = np.concatenate(
        [_headings(roads.shapes, span[run], reach_cm[run]) for run in runs]
    )
    junction_id, end_junction = np.unique(
        take(roads.shapes.node_id, span[:, ::-1]), return_inverse=True
    )
    blocks = np.arange(0, len(roads.shapes.lonlat_e7), POINTS_PER_BLOCK)
    is_used: Bools = np.repeat(rules.rule_of_way != UNUSABLE, np.diff(way_start))
    edges = Edges(
        span=span.astype(np.uint32),
        way=pack(way),
        first_in_block=span[:, 1].searchsorted(blocks, "right").astype(np.uint32),
        is_box_unused=unused_boxes(roads.segment_tree, is_used),
        kind=kind.ravel(),
        bearing_deg=np.nan_to_num(np.rint(heading_deg) % 360, nan=NO_BEARING).astype(np.uint16),
    )
    return Network(
        edges=edges,
        way_id=take(roads.ways.osm_id, way),
        rule=rule,
        access=access.ravel(),
        is_barred=is_barred.ravel(),
        headroom=headroom[rule].ravel(),
        heading_deg=heading_deg,
        end_junction=end_junction.astype(np.uint32).ravel(),
        junction_id=junction_id,
    )


def _spans(shapes: Shapes, way_start: I64, rules: RoadRules) -> I64:
    """Return each edge's first and last point."""
    ways = np.flatnonzero(rules.rule_of_way != UNUSABLE)
    counts = np.diff(way_start)[ways]
    points = concatenated_ranges(way_start[ways], counts)
    node_id = take(shapes.node_id, points)
    via_nodes = np.array(
        [via for restriction in rules.restrictions for via in restriction.via_nodes], np.int64
    )
    first_point = offsets_from_counts(counts)
    spans: I64 = points[spans_between_junctions(node_id, first_point, rules.special_id, via_nodes)]
    return spans


def _headings(shapes: Shapes, span: I64, reach_cm: I64) -> F64:
    counts = span[:, 1] - span[:, 0] + 1
    points, first_point = concatenated_ranges(span[:, 0], counts), offsets_from_counts(counts)
    first, last = first_point[:-1], first_point[1:] - 1
    # One sorted key over all points lets a single search look along every edge.
    key = owners_from_offsets(first_point).astype(np.int64) << 32 | take(shapes.length_cm, points)
    ahead = np.minimum(key.searchsorted(key[first] + reach_cm), last)
    behind = np.maximum(key.searchsorted(key[last] - reach_cm, side="right") - 1, first)
    origin = shapes.lonlat_e7[points[np.column_stack([first, last]).ravel()]]
    aim = shapes.lonlat_e7[points[np.column_stack([ahead, behind]).ravel()]]
    return np.where(np.all(origin == aim, axis=1), np.nan, bearings_deg(origin / E7, aim / E7))
