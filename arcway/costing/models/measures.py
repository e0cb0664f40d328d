"""The values that follow from a road's shape and costs. Each is given for every directed edge."""

from collections.abc import Callable

import numpy as np

from arcway.base.arrays import F64, Bools
from arcway.base.packed_vector import unpack
from arcway.roads.components import open_edges
from arcway.roads.geodesy import segment_lengths_m
from arcway.roads.heights import Pieces, pieces_of
from arcway.roads.model import COLUMNS, LENGTH, TIME, UNITS_PER_WHOLE
from arcway.snapshot.profile_graph import ProfileGraph


def is_open(profile: ProfileGraph) -> Bools:
    return open_edges(profile.roads.connections)


def length_m(profile: ProfileGraph) -> F64:
    return unpack(profile.roads.metric.totals)[LENGTH::COLUMNS].repeat(2) / UNITS_PER_WHOLE


def speed_kmh(profile: ProfileGraph) -> F64:
    totals = unpack(profile.roads.metric.totals).reshape(-1, COLUMNS)
    return 3.6 * totals[:, LENGTH].repeat(2) / np.maximum(totals[:, TIME : TIME + 2].ravel(), 1)


def straightness(profile: ProfileGraph) -> F64:
    ends = profile.roads.shapes.lonlat_e7[profile.roads.edges.span.ravel()]
    beeline_m = segment_lengths_m(ends)[::2].repeat(2)
    return np.minimum((beeline_m + 0.01) / (length_m(profile) + 0.01), 1).round(3)


def average_slope(profile: ProfileGraph) -> F64:
    return _slopes(profile, _mean)


def climb(profile: ProfileGraph) -> F64:
    return _slopes(profile, lambda pieces, grade: _mean(pieces, np.maximum(grade, 0)))


def steepest_slope(profile: ProfileGraph) -> F64:
    def steepest(pieces: Pieces, grade: F64) -> F64:
        up, down = np.fmax.reduceat(grade, pieces.first), np.fmin.reduceat(grade, pieces.first)
        return np.where(up >= -down, up, down)

    return _slopes(profile, steepest)


def _slopes(profile: ProfileGraph, of_edges: Callable[[Pieces, F64], F64]) -> F64:
    """They are in percent, or NaN where the heights are unknown."""
    assert profile.heights
    slopes = np.empty((len(profile.roads.edges.span), 2))
    for pieces in pieces_of(profile.roads.shapes, profile.heights, profile.roads.edges.span):
        for side, grade in enumerate((pieces.grade, -pieces.grade)):
            slopes[pieces.edges, side] = of_edges(pieces, grade)
    return slopes.ravel().round(1) + 0.0  # which leaves no -0.0


def _mean(pieces: Pieces, values: F64) -> F64:
    whole_m = np.maximum(np.add.reduceat(pieces.length_m, pieces.first), 0.01)
    return np.add.reduceat(values * pieces.length_m, pieces.first) / whole_m
