"""What slopes do to a profile's times and weights. They come from heights, or else from tags."""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, I64, AnyArray, Bools, concatenated_ranges
from arcway.base.block_vector import NO_BLOCKS, BlockVector, pack_blocks
from arcway.base.packed_vector import take
from arcway.roads.geodesy import E7
from arcway.roads.heights import pieces_of
from arcway.roads.model import WHOLE_SHARE, Heights, Shapes

from ..profile import Profile, SlopeSpeeds
from .edges import Network
from .rules import RoadRules

_CELL_DEG = 0.005  # an edge's surroundings are three by three of these, or about 1.5 km
_CELL_ROW = 1 << 20
_SHORTEST_PUSH_M = 30  # that directions name. Shorter ones are mostly noise.


class SlopeCosts(NamedTuple):
    """Each of the first three is [edge, side]. The factors are on the costs of a level road."""

    time_factor: F64
    weight_factor: F64
    is_pushed: Bools
    shares: BlockVector  # as in Metric


def slope_costs(
    shapes: Shapes, heights: Heights | None, network: Network, rules: RoadRules, profile: Profile
) -> SlopeCosts | None:
    if not profile.slope:
        return None
    span, ways = network.edges.span, _Ways(rules, profile)
    factors, is_pushed = np.ones((2, len(span), 2)), np.zeros((len(span), 2), np.bool_)
    if heights is None:
        edges = np.flatnonzero(ways.incline[network.rule])
        for side in (0, 1):
            unknown, is_hilly = np.full(len(edges), np.nan), np.zeros(len(edges), np.bool_)
            found = ways.costs(network.rule[edges], side, unknown, is_hilly)
            factors[0, edges, side], factors[1, edges, side], is_pushed[edges, side] = found
        return SlopeCosts(factors[0], factors[1], is_pushed, NO_BLOCKS)

    all_pieces = list(pieces_of(shapes, heights, span))
    low_m, high_m = (
        np.concatenate([extreme.reduceat(pieces.height_m, pieces.first) for pieces in all_pieces])
        for extreme in (np.fmin, np.fmax)
    )
    is_hilly = (
        _relief_m(shapes.lonlat_e7[span[:, 0]], low_m, high_m) >= profile.slope.rough.relief_m
    )
    shares = np.zeros((len(shapes.lonlat_e7), 2), np.uint32)
    for edges_here, first, edge, ends_segment, length_m, _, grade in all_pieces:
        rule, hilly = network.rule[edges_here][edge], is_hilly[edges_here][edge]
        ends = span[edges_here].astype(np.int64)
        segments = concatenated_ranges(ends[:, 0], ends[:, 1] - ends[:, 0])
        start_cm, end_cm = take(shapes.length_cm, ends)[edge[ends_segment]].T
        done_cm = take(shapes.length_cm, segments + 1) - start_cm
        even = WHOLE_SHARE * done_cm // np.maximum(end_cm - start_cm, 1)
        length_m = np.maximum(length_m, 0.001)
        for side in (0, 1):
            costs = ways.costs(rule, side, grade, hilly)
            whole_m, time, weight, pushed = (
                np.add.reduceat(length_m * values, first) for values in (1, *costs)
            )
            factors[:, edges_here, side] = time / whole_m, weight / whole_m
            is_pushed[edges_here, side] = pushed > np.maximum(whole_m / 2, _SHORTEST_PUSH_M)
            done = np.cumsum(length_m * costs[0]) - (np.cumsum(time) - time)[edge]
            excess = (WHOLE_SHARE * done / time[edge] + 0.01).astype(np.int64)[ends_segment] - even
            shares[segments, side] = excess << 1 ^ excess >> 63
    return SlopeCosts(factors[0], factors[1], is_pushed, pack_blocks(shares.ravel()))


class _Ways:
    def __init__(self, rules: RoadRules, profile: Profile) -> None:
        self._profile = profile
        self.incline, self._is_level, self._is_rough = (
            np.array([getattr(rule.ground, field) for rule in rules.way_rules])
            for field in ("incline", "is_level", "is_rough")
        )
        self._kmh, self._limit_kmh, self._is_pushed = map(
            rules.per_side, ("speed_kmh", "limit_kmh", "is_pushed")
        )

    def costs(self, rule: I64, side: int, grade: F64, is_hilly: Bools) -> tuple[F64, F64, Bools]:
        """Return the factors on time and weight of some pieces, and whether each is too steep."""
        slope, pushing = self._profile.slope, self._profile.pushing
        assert slope
        grade = np.where(np.isnan(grade), self.incline[rule], grade) * (1 - 2 * side)
        is_level = self._is_level[rule]
        grade[is_level] = 0
        usual_kmh, is_rough = self._kmh[:, side][rule], self._is_rough[rule] & is_hilly
        level_kmh = np.where(is_rough, np.minimum(usual_kmh, slope.rough.speed), usual_kmh)
        reluctance = np.where(is_rough, slope.rough.reluctance, 1.0)
        kmh = _on_slope(slope, level_kmh, grade)
        is_too_steep = np.zeros(len(rule), np.bool_)
        if pushing:
            was_pushed = self._is_pushed[:, side][rule]
            is_too_steep = ((grade > pushing.above) | (grade < pushing.below)) & ~was_pushed
            walked = np.flatnonzero(is_too_steep | was_pushed)
            kmh[walked] = np.where(is_too_steep, np.minimum(level_kmh, pushing.speed), level_kmh)[
                walked
            ]
            if pushing.slope:
                kmh[walked] = _on_slope(pushing.slope, kmh[walked], grade[walked])
            reluctance[is_too_steep] *= pushing.reluctance
        kmh = np.minimum(kmh, np.maximum(self._limit_kmh[:, side][rule], usual_kmh))
        slowness = np.where(is_level, 1, usual_kmh / kmh)
        return slowness, slowness * reluctance, is_too_steep


def _on_slope(rule: SlopeSpeeds, level_kmh: F64, grade: F64) -> F64:
    grades, speeds = np.array(sorted(rule.speeds)).T
    pace, level_pace = np.interp(grade, grades, 1 / speeds), np.interp(0, grades, 1 / speeds)
    if rule.is_limit:
        return np.where(pace > level_pace, np.minimum(level_kmh, 1 / pace), level_kmh)
    # A way that is faster than the table's level gains no more than its share downhill.
    least = np.minimum(pace / level_pace, 1) / level_kmh
    kmh: F64 = 1 / np.maximum(1 / level_kmh + pace - level_pace, least)
    return kmh


def _relief_m(lonlat_e7: AnyArray, low_m: F64, high_m: F64) -> F64:
    """Return the difference in height among the roads around each place."""
    column, row = (lonlat_e7 // (_CELL_DEG * E7)).astype(np.int64).T
    cells, cell = np.unique(row * _CELL_ROW + column, return_inverse=True)
    extremes = np.full((2, len(cells)), np.nan)
    np.fmax.at(extremes[0], cell, -low_m)
    np.fmax.at(extremes[1], cell, high_m)
    around = extremes.copy()
    for step in (row * _CELL_ROW + column for row in (-1, 0, 1) for column in (-1, 0, 1)):
        other = np.minimum(cells.searchsorted(cells + step), len(cells) - 1)
        np.fmax(around, extremes[:, other], out=around, where=cells[other] == cells + step)
    relief_m: F64 = around.sum(axis=0)[cell]
    return relief_m
