"""The straight lines by which a polygon with holes is crossed between its entrances.

A shortest path in a polygon bends only at corners that jut into it, so it lies in the visibility
graph of those and the entrances. All of that graph would be too much: a junction's turns grow with
the square of its edges. So a path is added only where those before it and the outline make a
detour, from the shortest up, as in a greedy spanner.
"""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, I32, I64, AnyArray, Bools
from arcway.roads.geodesy import E7

_M_PER_UNIT = 111_195 / E7
_FEW_ENTRANCES = 6
_DETOUR_AMONG_FEW, _DETOUR_AMONG_MANY = 1.02, 1.1
_SLACK_M_PER_ENTRANCE, _MOST_SLACK_M = 2.0, 15.0
_MOST_VERTICES = 600  # of the visibility graph, whose paths take cubic time
_TESTS_AT_ONCE = 1 << 16


class _Polygon(NamedTuple):
    """Places are complex numbers with whole parts, so that which side one lies on is exact."""

    at: AnyArray
    before: AnyArray  # the place of the vertex before each, and of the one after it
    after: AnyArray
    ring: I64
    following: I64  # the number of the vertex after each


def crossing_lines(rings: list[I32], is_entrance: Bools) -> list[tuple[int, int]]:
    """Return pairs of vertices, numbered through all rings. No ring repeats its first vertex."""
    polygon, east_scale = _polygon(rings), np.cos(np.radians(rings[0][0, 1] / E7))
    vertices = np.flatnonzero(is_entrance | (is_corner := _juts_in(polygon)))
    if len(vertices) > _MOST_VERTICES:
        return []
    is_entrance, at = is_entrance[vertices], polygon.at[vertices]
    straight = _length_m(at[:, None] - at, east_scale)
    walked = _along_the_outline(polygon, vertices, east_scale)
    walked[straight == 0] = 0
    count = np.count_nonzero(is_entrance)
    detour = _DETOUR_AMONG_FEW if count <= _FEW_ENTRANCES else _DETOUR_AMONG_MANY
    slack_m = min(_SLACK_M_PER_ENTRANCE * int(count), _MOST_SLACK_M)
    is_pair = is_entrance[:, None] & is_entrance
    if not (is_pair & (walked > straight * detour + slack_m)).any():
        return []

    is_visible = _visibility(polygon, vertices, is_entrance, is_wanted=straight < walked - 0.01)
    best, step = _shortest_paths(np.where(is_visible, straight, walked), is_corner[vertices])
    bearable, lines = best * detour + slack_m, []
    starts, ends = _pairs(is_pair & (walked > bearable))
    order = np.argsort(best[starts, ends], kind="stable")
    for here, end in zip(starts[order].tolist(), ends[order].tolist(), strict=True):
        if walked[here, end] <= bearable[here, end]:
            continue
        while here != end:
            there = int(step[here, end])
            if is_visible[here, there] and walked[here, there] > straight[here, there] + 0.01:
                lines.append((int(vertices[here]), int(vertices[there])))
                over_line = walked[here, :, None] + (walked[there] + straight[here, there])
                walked = np.minimum(walked, np.minimum(over_line, over_line.T))
            here = there
    return lines


def _polygon(rings: list[I32]) -> _Polygon:
    offset = np.concatenate(rings).astype(np.int64) - rings[0][0]
    at = (offset[:, 0] + 180 * E7) % (360 * E7) - 180 * E7 + 1j * offset[:, 1]
    counts = np.array([len(ring) for ring in rings])
    ends, following = counts.cumsum(), np.arange(1, len(at) + 1)
    following[ends - 1] = ends - counts
    before = np.empty_like(at)
    before[following] = at
    return _Polygon(at, before, at[following], np.arange(len(rings)).repeat(counts), following)


def _pairs(is_pair: Bools) -> tuple[I64, I64]:
    starts, ends = is_pair.nonzero()
    return starts[starts < ends], ends[starts < ends]


def _cross(one: AnyArray, other: AnyArray) -> F64:
    product: F64 = (one.conj() * other).imag
    return product


def _length_m(vector: AnyArray, east_scale: float) -> F64:
    length: F64 = np.sqrt((vector.real * east_scale) ** 2 + vector.imag**2) * _M_PER_UNIT
    return length


def _juts_in(polygon: _Polygon) -> Bools:
    """Roles are often wrong, so a ring is a hole if it lies within an odd number of others."""
    at, before, after, ring, _ = polygon
    inside = np.sign(np.bincount(ring, _cross(at, after)))
    if len(inside) > 1:
        first = ring.searchsorted(np.arange(len(inside)))
        is_other = ring != ring[first, None]
        crossed = _lies_east(polygon, (at[first] + after[first]) / 2) & is_other
        inside[crossed.sum(axis=1) % 2 == 1] *= -1
    return _cross(at - before, after - at) * inside[ring] < 0


def _lies_east(polygon: _Polygon, places: AnyArray) -> Bools:
    """Say for each place which sides a ray to the east meets."""
    start, end = polygon.at - places[:, None], polygon.after - places[:, None]
    is_rising = end.imag > 0
    is_met: Bools = ((start.imag > 0) != is_rising) & ((_cross(start, end) > 0) == is_rising)
    return is_met


def _along_the_outline(polygon: _Polygon, vertices: I64, east_scale: float) -> F64:
    sides, ring = _length_m(polygon.after - polygon.at, east_scale), polygon.ring[vertices]
    along = (sides.cumsum() - sides)[vertices]
    one_way = np.abs(along[:, None] - along)
    shorter = np.minimum(one_way, np.bincount(polygon.ring, sides)[ring] - one_way)
    return np.where(ring[:, None] == ring, shorter, np.inf)


def _visibility(polygon: _Polygon, vertices: I64, is_entrance: Bools, is_wanted: Bools) -> Bools:
    at, before, after = (places[vertices, None] for places in polygon[:3])
    # A path that bends round a corner only touches it.
    sight = at.T - at
    may_end = is_entrance[:, None] | (_cross(sight, before - at) * _cross(sight, after - at) >= 0)
    starts, ends = _pairs(is_wanted & may_end & may_end.T)
    is_visible, at_once = np.zeros_like(is_wanted), _TESTS_AT_ONCE // len(polygon.at) + 1
    for first in range(0, len(starts), at_once):
        start, end = starts[first : first + at_once], ends[first : first + at_once]
        is_visible[start, end] = _stays_inside(polygon, at[start, 0], at[end, 0])
    return is_visible | is_visible.T


def _stays_inside(polygon: _Polygon, start: AnyArray, end: AnyArray) -> Bools:
    """A line through a vertex does not count: it comes as two lines, or it leaves there."""
    sight = (end - start)[:, None]
    offset = _cross(sight, start[:, None])
    turn = _cross(sight, polygon.at) - offset
    next_turn = turn[:, polygon.following]
    line, side = np.nonzero((turn * next_turn <= 0) & (turn != next_turn))
    corner, direction = polygon.at[side], (polygon.after - polygon.at)[side]
    is_cut = _cross(direction, start[line] - corner) * _cross(direction, end[line] - corner) < 0
    is_clear = np.ones(len(start), np.bool_)
    is_clear[line[is_cut]] = False
    is_clear[is_clear] = _lies_east(polygon, (start + end)[is_clear] / 2).sum(axis=1) % 2 == 1
    return is_clear


def _shortest_paths(length: F64, is_corner: Bools) -> tuple[F64, I64]:
    """Return the lengths, and each path's second vertex, by Floyd and Warshall."""
    step = np.arange(len(length))[None].repeat(len(length), axis=0)
    for corner in np.flatnonzero(is_corner).tolist():
        round_it = length[corner, :, None] + length[corner]
        is_shorter = round_it < length - 1e-6
        np.copyto(length, round_it, where=is_shorter)
        np.copyto(step, step[:, corner, None], where=is_shorter)
    return length, step
