"""Thinning out a line for an overview, by the Douglas-Peucker algorithm."""

import math

import numpy as np

from arcway.arrays import F32, F64, I64
from arcway.compiled import brief_kernel, helper, wide
from arcway.graph.csr import NONE

# The line may move by this share of its extent: about a pixel, when it fills a screen.
_TOLERANCE = 1 / 1000
_BLOCK = 16


def simplified(line: F64, stops: list[int]) -> F64:
    """Return fewer vertices. `stops` lists rows that must stay, from the last one to the first."""
    waiting = np.empty(len(line) + len(stops), np.int64)
    waiting[: len(stops)] = stops
    kept = np.empty((len(line) + len(stops), 2))
    return kept[
        : _simplify(line, waiting, len(stops), np.empty((2, len(line) + _BLOCK), np.float32), kept)
    ]


@brief_kernel
def _simplify(line: F64, waiting: I64, waiting_count: int, room: F32, kept: F64) -> int:
    x, y, squeeze = room[0], room[1], math.cos(math.radians(line[0, 1]))
    west = east = south = north = np.float32(0)
    for row in range(len(line)):
        turn = line[row, 0] - line[0, 0]
        x[row] = (turn - 360 * ((turn > 180) - (turn < -180))) * squeeze
        y[row] = line[row, 1] - line[0, 1]
        west, east = min(west, x[row]), max(east, x[row])
        south, north = min(south, y[row]), max(north, y[row])
    tolerance = float(max(east - west, north - south)) * _TOLERANCE

    done = count = 0
    while waiting_count:
        end = waiting[waiting_count - 1] + 1
        step = _farthest(x[done:], y[done:], end - 1 - done, tolerance)
        if step:
            waiting[waiting_count] = done + step
            waiting_count += 1
        else:
            waiting_count, done = waiting_count - 1, end - 1
            kept[count, 0], kept[count, 1] = line[done, 0], line[done, 1]
            count += 1
    return count


@helper
def _farthest(x: F32, y: F32, last: int, tolerance: float) -> int:
    """Return the row that strays most from the segment from row 0 to `last`, or 0 if none does."""
    x0, y0, dx, dy = x[0], y[0], x[last] - x[0], y[last] - y[0]
    per_square, most = np.float32(1) / max(dx * dx + dy * dy, np.float32(1e-30)), wide(0)
    for row in range((last + _BLOCK - 1) & -_BLOCK):  # whole blocks run on vector instructions
        east, north = x[row] - x0, y[row] - y0
        share = min(max((east * dx + north * dy) * per_square, np.float32(0)), np.float32(1))
        east, north = east - share * dx, north - share * dy
        word = _bits(east * east + north * north) << 32 | row
        most = max(most, word if row < last else 0)
    return most & NONE if most >> 32 > _bits(tolerance * tolerance) else 0


@helper
def _bits(square: float) -> int:
    """Floats that are not negative compare as their bits do, which needs no branch."""
    return wide(np.float32(square).view(np.int32))
