"""What each segment of a path is, and what it costs."""

import dataclasses
import math

import numpy as np

from arcway.base.arrays import I64, U32
from arcway.base.compiled import brief_kernel, wide
from arcway.base.packed_vector import item
from arcway.costing.costing import Costing
from arcway.queries.legs.model import DRIVING_CS, IS_LIVE, FoundLeg
from arcway.results.model import Annotations
from arcway.roads.edges import end_points, way_id_of
from arcway.roads.metric import is_measured, sums_before
from arcway.roads.model import UNITS_PER_WHOLE, Roads
from arcway.roads.tracing import RoadPath, covered, segments_between

_NODE, _WAY, _IS_MEASURED, _PLACE, _LENGTH = range(5)  # the time and the weight follow


def annotate(costing: Costing, roads: Roads, live: Roads, pieces: list[FoundLeg]) -> Annotations:
    parts = [_annotate_piece(costing, roads, live, piece) for piece in pieces]
    if len(parts) == 1:
        return parts[0]
    nodes = np.concatenate([parts[0].nodes[:1], *(part.nodes[1:] for part in parts)])
    names = [field.name for field in dataclasses.fields(Annotations)[1:]]
    return Annotations(nodes, *(np.concatenate([getattr(p, n) for p in parts]) for n in names))


def _annotate_piece(costing: Costing, roads: Roads, live: Roads, leg: FoundLeg) -> Annotations:
    """By the clock, the segments share their edge's time as in `live`, where that counts."""
    profile, columns = costing.profile, _columns(roads, leg)
    is_base = roads.metric is profile.roads.metric
    free_s = (columns if is_base else _columns(profile.roads, leg))[
        _LENGTH + 1, 1:
    ] / UNITS_PER_WHOLE
    if leg.timed is not None and leg.timed[:, IS_LIVE].any():
        is_live = leg.timed[columns[_PLACE], IS_LIVE] > 0
        usual_cs, usual_weight = columns[_LENGTH + 1 :, is_live]
        columns[:, is_live] = _columns(live, leg)[:, is_live]
        if profile.is_by_time:  # `live` lacks any model's priorities
            usual_weight = usual_weight * columns[_LENGTH + 1, is_live] / np.maximum(usual_cs, 1)
        columns[_LENGTH + 2, is_live] = np.rint(usual_weight)
    distance_m, duration_s, weight = columns[_LENGTH:, 1:] / UNITS_PER_WHOLE
    ways, measured = columns[_WAY, 1:], columns[_IS_MEASURED, 1:] > 0
    speed_share = np.full(len(ways), np.nan)
    if leg.timed is not None:
        place = columns[_PLACE, 1:]
        usual_cs = np.bincount(place, duration_s)[place] * UNITS_PER_WHOLE
        slowness = leg.timed[place, DRIVING_CS] / np.maximum(usual_cs, 1)
        duration_s, weight = (
            duration_s * slowness,
            weight * slowness if profile.is_by_time else weight,
        )
        if profile.has("typical"):
            speed_share = 1 / np.maximum(np.where(usual_cs > 0, slowness, 1), 1)
    if costing.traffic and measured.any():  # a model's lower speeds are no congestion
        is_jammed = measured if leg.timed is None else measured & (leg.timed[place, IS_LIVE] > 0)
        live_s = _columns(costing.traffic.roads, leg)[_LENGTH + 1, 1:] / UNITS_PER_WHOLE
        speed_share[is_jammed] = ((free_s + 0.01) / (live_s + 0.01))[is_jammed]
    return Annotations(
        columns[_NODE], ways, distance_m, duration_s, weight, measured, free_s, speed_share
    )


def edges_of_segments(roads: Roads, leg: FoundLeg) -> U32:
    return roads.turn_graph.directed_edge[leg.nodes[_columns(roads, leg)[_PLACE, 1:]]]


def _columns(roads: Roads, leg: FoundLeg) -> I64:
    columns = np.zeros((7, leg.segment_count + 1), np.int64)
    _fill(roads, leg.path, columns)
    return columns


@brief_kernel
def _fill(roads: Roads, path: RoadPath, columns: I64) -> None:
    """Row r describes the segment that ends at vertex r of the path's line."""
    node_id, row = roads.shapes.node_id, 0
    for place in range(len(path.nodes)):
        directed_edge, start, end = covered(roads, path, place)
        point, step = (math.ceil(start), -1) if directed_edge & 1 else (wide(start), 1)
        count = segments_between(start, end)
        if count == row == 0 and place == len(path.nodes) - 1:
            # A path that goes nowhere is still on a segment.
            count = 1
            point -= step * (point == end_points(roads, directed_edge)[1])
        way_id, done = (
            way_id_of(roads, directed_edge >> 1),
            sums_before(roads, directed_edge, start),
        )
        for _ in range(count):
            if row == 0:
                columns[_NODE, 0] = item(node_id, point)
            row, point = row + 1, point + step
            reached = max(end, point) if directed_edge & 1 else min(end, point)
            columns[_NODE, row], columns[_WAY, row] = item(node_id, point), way_id
            columns[_PLACE, row] = place
            columns[_IS_MEASURED, row] = is_measured(roads, directed_edge, min(point, point - step))
            sums = sums_before(roads, directed_edge, reached)
            for column in range(3):
                columns[_LENGTH + column, row] = sums[column] - done[column]
            done = sums
