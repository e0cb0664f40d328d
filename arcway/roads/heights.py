"""Reading the roads' heights: along a path, and along whole edges."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, I64, U32, AnyArray, frozen, owners_from_offsets
from arcway.base.compiled import brief_kernel, helper, kernel, wide
from arcway.base.packed_vector import item, take

from .model import SAMPLE_CM, Heights, Roads, Shapes
from .tracing import RoadPath, covered, segments_between

# Columns of a height profile. A row is a vertex of the line, or a sample inside a long segment.
DISTANCE_M, HEIGHT_M, IS_VERTEX = range(3)

_GRADE_REACH_M = 10  # to each side, or the stored decimetres would show in short segments
_SHORTEST_RUN_M = 8
_EDGES_AT_ONCE = 20_000
_ROUNDING = 1e-4  # of a piece between two samples


class Pieces(NamedTuple):
    """Some edges, cut at each known height. Values hold along the way."""

    edges: slice
    first: I64  # of each edge
    edge: U32  # of each piece, counted from the first of `edges`
    ends_segment: AnyArray
    length_m: F64
    height_m: F64  # at its end
    grade: F64  # in percent, or NaN


def pieces_of(shapes: Shapes, heights: Heights, span: U32) -> Iterator[Pieces]:
    for start in range(0, len(span), _EDGES_AT_ONCE):
        edges = slice(start, start + _EDGES_AT_ONCE)
        ends = span[edges].astype(np.int64)
        size = np.diff(ends).sum() + np.diff(take(shapes.length_cm, ends)).sum() // SAMPLE_CM
        rows, first_row = np.empty((size + len(ends), 3)), np.zeros(len(ends) + 1, np.int64)
        _trace_edges(shapes, heights, frozen(ends), rows, first_row)
        along, height, is_vertex = rows[: first_row[-1]].T
        first = first_row - np.arange(len(first_row))
        edge = owners_from_offsets(first)
        row = np.arange(len(edge)) + edge + 1
        middle = (along[row - 1] + along[row]) / 2
        low = np.maximum(middle - _GRADE_REACH_M, along[first_row[:-1]][edge])
        high = np.minimum(middle + _GRADE_REACH_M, along[first_row[1:] - 1][edge])
        rise = np.interp(high, along, height) - np.interp(low, along, height)
        grade = 100 * rise / np.maximum(high - low, _SHORTEST_RUN_M)
        length_m = along[row] - along[row - 1]
        yield Pieces(edges, first[:-1], edge, is_vertex[row] > 0, length_m, height[row], grade)


def rows_for(segment_count: int, length_cm: int) -> F64:
    """Return room for the height profile of a path."""
    return np.empty((segment_count + length_cm // SAMPLE_CM + 4, 3))


@brief_kernel
def trace_heights(
    heights: Heights, roads: Roads, nodes: U32, first: float, last: float, rows: F64
) -> tuple[int, float, float]:
    return trace_path(heights, roads, RoadPath(nodes, first, last), rows)


@helper
def trace_path(
    heights: Heights, roads: Roads, path: RoadPath, rows: F64
) -> tuple[int, float, float]:
    """Write a path's height profile, and return its number of rows, its ascent and its descent.

    Those leave out where heights are unknown, and are NaN if all are.
    """
    row = 0
    _write(rows, row, 0.0, height_at(heights, path.start), True)
    for place in range(len(path.nodes)):
        _, start, end = covered(roads, path, place)
        row = _trace(roads.shapes, heights, start, end, rows, row)
    if row == 0:
        row = 1
        _write(rows, row, 0.0, rows[0, HEIGHT_M], True)
    ascent_m, descent_m, is_known = 0.0, 0.0, False
    for step in range(row):
        rise_m = rows[step + 1, HEIGHT_M] - rows[step, HEIGHT_M]
        if not math.isnan(rise_m):
            ascent_m, descent_m = ascent_m + max(rise_m, 0.0), descent_m + max(-rise_m, 0.0)
            is_known = True
    return (row + 1, ascent_m, descent_m) if is_known else (row + 1, math.nan, math.nan)


@kernel
def _trace_edges(shapes: Shapes, heights: Heights, span: I64, rows: F64, first_row: I64) -> None:
    """Distances run on from edge to edge, with a gap between two."""
    for edge in range(len(span)):
        row, start = first_row[edge], float(span[edge, 0])
        along_m = rows[row - 1, DISTANCE_M] + 1 if row else 0.0
        _write(rows, row, along_m, height_at(heights, start), True)
        first_row[edge + 1] = _trace(shapes, heights, start, float(span[edge, 1]), rows, row) + 1


@helper
def _trace(shapes: Shapes, heights: Heights, start: float, end: float, rows: F64, row: int) -> int:
    """Write the rows that follow `row`, which is at `start`. Return the last."""
    if start == end:
        return row
    start_m, before_m, is_along = metres_at(shapes, start), rows[row, DISTANCE_M], start < end
    for index in range(segments_between(start, end)):
        segment = wide(start) + index if is_along else math.ceil(start) - 1 - index
        first, count = _samples_in(heights, segment)
        for step in range(1, count + 1):
            place = step if is_along else count - step
            position = segment + place / count
            if min(start, end) < position < max(start, end):
                row += 1
                distance_m = before_m + abs(metres_at(shapes, position) - start_m)
                height_m = _sample(heights, segment, first, count, place)
                _write(rows, row, distance_m, height_m, step == count)
    distance_m = before_m + abs(metres_at(shapes, end) - start_m)
    _write(rows, row + 1, distance_m, height_at(heights, end), True)
    return row + 1


@helper
def _write(rows: F64, row: int, distance_m: float, height_m: float, is_vertex: bool) -> None:
    rows[row, DISTANCE_M], rows[row, HEIGHT_M] = distance_m, height_m
    rows[row, IS_VERTEX] = is_vertex


@helper
def metres_at(shapes: Shapes, position: float) -> float:
    point = wide(position)
    length_cm = float(item(shapes.length_cm, point))
    if position > point:
        length_cm += (position - point) * (item(shapes.length_cm, point + 1) - length_cm)
    return length_cm / 100


@helper
def height_at(heights: Heights, position: float) -> float:
    segment = wide(position)
    first, count = _samples_in(heights, segment)
    place, share = divmod((position - segment) * count, 1.0)
    height_m = _sample(heights, segment, first, count, wide(place))
    if share:
        height_m += share * (_sample(heights, segment, first, count, wide(place) + 1) - height_m)
    return height_m


@helper
def next_sample(heights: Heights, segment: int, start: float, end: float) -> float:
    """Return the position of a segment's next height after `start`, or `end` if that is nearer."""
    count = _samples_in(heights, segment)[1]
    place = (start - segment) * count
    if start < end:
        return min(segment + min(math.floor(place + _ROUNDING) + 1, count) / count, end)
    return max(segment + max(math.ceil(place - _ROUNDING) - 1, 0) / count, end)


@helper
def _samples_in(heights: Heights, segment: int) -> tuple[int, int]:
    """Return a segment's first inner sample, and its number of equal pieces."""
    if not item(heights.at_point, segment) & 1:
        return wide(0), wide(1)
    low, high = wide(0), len(heights.uneven_segment) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (
            (middle + 1, high) if heights.uneven_segment[middle] < segment else (low, middle)
        )
    first = wide(heights.first_inner[low])
    return first, wide(heights.first_inner[low + 1]) - first + 1


@helper
def _sample(heights: Heights, segment: int, first: int, count: int, place: int) -> float:
    if 0 < place < count:
        level = item(heights.inner, first + place - 1)
    else:
        level = item(heights.at_point, segment + (place > 0)) >> 1
    return (level + heights.floor_dm) / 10 if level else math.nan
