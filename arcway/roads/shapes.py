"""Thinning out a line for an overview, by the Douglas-Peucker algorithm."""

import math

import numpy as np

from arcway.arrays import F64, I64
from arcway.compiled import helper, hot_kernel

# The line may move by this share of its extent: about a pixel, when it fills a screen.
_TOLERANCE = 1 / 1000


def simplified(line: F64, stops: list[int]) -> F64:
    """Return fewer vertices. `stops` lists rows that must stay, from the last one to the first."""
    waiting = np.empty(len(line) + len(stops), np.int64)
    waiting[: len(stops)] = stops
    kept = np.empty((len(line) + len(stops), 2))
    return kept[: _simplify(line, waiting, len(stops), kept)]


@hot_kernel
def _simplify(line: F64, waiting: I64, waiting_count: int, kept: F64) -> int:
    squeeze = math.cos(math.radians(line[0, 1]))
    west = east = south = north = 0.0
    for row in range(len(line)):
        x, y = _offset(line, 0, row, squeeze)
        west, east, south, north = min(west, x), max(east, x), min(south, y), max(north, y)
    tolerance = max(east - west, north - south) * _TOLERANCE
    done = count = 0
    while waiting_count:
        row = _farthest(line, done, waiting[waiting_count - 1], squeeze, tolerance)
        if row == done:
            waiting_count -= 1
            done = waiting[waiting_count]
            kept[count, 0], kept[count, 1] = line[done, 0], line[done, 1]
            count += 1
        else:
            waiting[waiting_count] = row
            waiting_count += 1
    return count


@helper
def _farthest(line: F64, first: int, last: int, squeeze: float, tolerance: float) -> int:
    """Return the row between two that strays most from their segment, or `first` if none does."""
    dx, dy = _offset(line, first, last, squeeze)
    per_square = 1 / max(dx * dx + dy * dy, 1e-30)
    farthest, most = first, tolerance * tolerance
    for row in range(first + 1, last):
        x, y = _offset(line, first, row, squeeze)
        share = min(max((x * dx + y * dy) * per_square, 0.0), 1.0)
        square = (x - share * dx) ** 2 + (y - share * dy) ** 2
        if square > most:
            farthest, most = row, square
    return farthest


@helper
def _offset(line: F64, origin: int, row: int, squeeze: float) -> tuple[float, float]:
    east = line[row, 0] - line[origin, 0]
    if abs(east) > 180:
        east -= math.copysign(360.0, east)
    return east * squeeze, line[row, 1] - line[origin, 1]
