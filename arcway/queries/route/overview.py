"""Thinning out a line for an overview, by the Douglas-Peucker algorithm."""

import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcway.base.arrays import F32, F64
from arcway.base.compiled import bit_length, brief_kernel, helper, wide

# The line may move by this share of its extent: about a pixel, when it fills a screen.
_TOLERANCE = 1 / 1000
BLOCK = 32  # spare items at the end of each row of the buffer


def simplified(line: F64, stops: list[int]) -> F64:
    """Return fewer vertices. `stops` lists the rows that must stay, the first and the last too.

    A column of heights comes along, and has no say.
    """
    kept, buffer = (
        np.empty((len(line) + len(stops), line.shape[1])),
        np.empty((3, len(line) + BLOCK), np.float32),
    )
    return kept[: _simplify(line, array("q", stops), buffer, kept)]


@brief_kernel
def _simplify(line: F64, stops: Sequence[int], buffer: F32, kept: F64) -> int:
    return keep_vertices(line, stops, buffer, kept)


@helper
def keep_vertices(line: F64, stops: Sequence[int], buffer: F32, kept: F64) -> int:
    """`kept` may be the line itself."""
    x, y, waiting = buffer[0], buffer[1], buffer[2].view(np.int32)
    tolerance, done, count = _project(line, x, y) * _TOLERANCE, 0, 0
    for stop in stops:
        waiting[0], depth = stop, 1
        while depth:
            end = wide(waiting[depth - 1])
            step = _farthest(x[done:], y[done:], end - done, tolerance)
            if step:
                waiting[depth], depth = done + step, depth + 1
            else:
                for axis in range(line.shape[1]):
                    kept[count, axis] = line[end, axis]
                done, depth, count = end, depth - 1, count + 1
    return count


@helper
def _project(line: F64, x: F32, y: F32) -> float:
    """Lay the line out on a flat map, and return its larger extent."""
    lon, lat, squeeze = line[0, 0], line[0, 1], math.cos(math.radians(line[0, 1]))
    west = east = south = north = 0.0
    for row in range(len(line)):
        turn, rise = line[row, 0] - lon, line[row, 1] - lat
        if abs(turn) > 180:
            turn -= math.copysign(360, turn)
        x[row], y[row] = turn * squeeze, rise
        west, east, south, north = (
            min(west, turn),
            max(east, turn),
            min(south, rise),
            max(north, rise),
        )
    return max((east - west) * squeeze, north - south)


@helper
def _farthest(x: F32, y: F32, last: int, tolerance: float) -> int:
    """Return the row that strays most from the segment from row 0 to `last`, or 0 if none does.

    Floats that are not negative compare as their bits do. With the row in the lowest of those,
    the loop has no branch, and runs on vector instructions in whole blocks.
    """
    if last < 2:
        return 0
    x0, y0, dx, dy = x[0], y[0], x[last] - x[0], y[last] - y[0]
    per_square = np.float32(1) / max(dx * dx + dy * dy, np.float32(1e-30))
    row_bits, most = (1 << bit_length(last)) - 1, np.int32(0)
    for row in range((last + BLOCK - 1) & -BLOCK):
        east, north = x[row] - x0, y[row] - y0
        share = min(max((east * dx + north * dy) * per_square, np.float32(0)), np.float32(1))
        east, north = east - share * dx, north - share * dy
        word = np.int32(_bits(east * east + north * north) & ~row_bits | row)
        most = max(most, word if np.int32(row) < np.int32(last) else np.int32(0))
    return wide(most & row_bits) if most > _bits(tolerance * tolerance) | row_bits else 0


@helper
def _bits(square: float) -> Any:
    return np.float32(square).view(np.int32)
