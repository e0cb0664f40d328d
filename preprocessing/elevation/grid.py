"""Reading heights off a grid of cells, across its voids and above its seabed."""

from typing import NamedTuple, Protocol

import numpy as np

from arcway.base.arrays import F32, F64, I64, AnyArray, Bools
from arcway.base.errors import InputError

from .sea import LOWEST_LAND_M, lowest_ground_m

METRES_PER_DEGREE = 111_195
WIDEST_VOID_M, WIDEST_VOID_CELLS = 2000, 128

_DEEPEST_SEA_M, _HIGHEST_LAND_M = -11_000, 9000
_VOID_MARKS = -32768, -32767, -9999, -99999, 32767, 65535  # which files often fail to declare
_HUGE = 1e30
_LINES = (0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1)


class Box(NamedTuple):
    """In degrees. Across the antimeridian, `east` is above 180."""

    west: float
    south: float
    east: float
    north: float

    def __str__(self) -> str:
        return f"longitude {self.west:.3f} to {self.east:.3f}, " + (
            f"latitude {self.south:.3f} to {self.north:.3f}"
        )


class Samples(NamedTuple):
    height_m: F32
    is_measured: Bools  # and not filled in
    too_deep: int  # how many lie far below any land


class Raster(Protocol):
    """A tile or a GeoTIFF."""

    name: str
    box: Box
    cell_m: float

    def sample(self, lon: F64, lat: F64) -> Samples:
        """The points lie in the box, and within a degree of each other."""

    def close(self) -> None:
        """Let go of what sampling has read."""


def mark_voids(cells: F32) -> None:
    for mark in _VOID_MARKS:
        cells[cells == mark] = np.nan
    cells[np.abs(cells) > _HUGE] = np.nan


class Grid:
    """`height_m` is NaN in a void."""

    def __init__(self, name: str, height_m: F32, cell_m: float, has_seabed: bool = False) -> None:
        least, most = np.fmin.reduce(height_m, axis=None), np.fmax.reduce(height_m, axis=None)
        if least < _DEEPEST_SEA_M or most > _HIGHEST_LAND_M:
            raise InputError(
                f"{name} has values from {least:,.0f} to {most:,.0f}, which are not heights in "
                "metres. Give an elevation model, with its unit and its nodata value set."
            )
        # In a user's file, such a depth may as well be a nodata value that it does not declare.
        self._is_too_deep = None
        if least < LOWEST_LAND_M and not has_seabed:
            self._is_too_deep = height_m.ravel() < LOWEST_LAND_M
            height_m = np.where(height_m < LOWEST_LAND_M, np.float32(np.nan), height_m)
        self._height_m = height_m
        self._is_empty = bool(np.isnan(least))
        self._has_seabed = bool(least < (0 if has_seabed else LOWEST_LAND_M))
        self._widest_void = widest_void_cells(cell_m)

    def sample(self, row: F64, column: F64, lon: F64, lat: F64) -> Samples:
        """Whole rows and columns are the centres of cells. The outermost reach to the edge."""
        cells, weights = corners_around(row, column, self._height_m.shape)
        corners = self._height_m.ravel()[cells]
        is_void = np.isnan(corners)
        is_measured = np.logical_not(is_void.any(axis=0))
        gaps = np.flatnonzero(~is_measured)
        too_deep = 0 if self._is_too_deep is None else int(self._is_too_deep[cells[0]].sum())
        if len(gaps) and not self._is_empty:
            voids, place = np.unique(cells[is_void], return_inverse=True)
            corners[is_void] = self._filled(voids)[place]
        if self._has_seabed:
            corners = np.maximum(corners, lowest_ground_m(lon, lat))
        height_m = (corners * weights).sum(axis=0)
        height_m[gaps] = _mean_of_known(corners[:, gaps], weights[:, gaps])
        return Samples(height_m, is_measured, too_deep)

    def _filled(self, voids: I64) -> F32:
        """Average the straight lines that cross each void cell, the short ones counting most.

        A line needs ground at both ends, so a margin is not filled.
        """
        row, column = np.divmod(voids, self._height_m.shape[1])
        heights, weights = np.full((2, len(_LINES), len(voids)), np.nan, np.float32)
        for line, (down, right) in enumerate(_LINES):
            stride = float(np.hypot(down, right))
            most_steps = np.full(len(voids), int(self._widest_void / stride))
            ahead_m, ahead = self._first_ground(row, column, (down, right), most_steps)
            steps_left = np.where(np.isnan(ahead_m), 0, most_steps + 1 - ahead)
            behind_m, behind = self._first_ground(row, column, (-down, -right), steps_left)
            heights[line] = (ahead_m * behind + behind_m * ahead) / (ahead + behind)
            weights[line] = 1 / (ahead * behind * stride**2)
        return _mean_of_known(heights, weights)

    def _first_ground(
        self, row: I64, column: I64, direction: tuple[int, int], most_steps: I64
    ) -> tuple[F32, I64]:
        """Return its height, or NaN, and the steps to it."""
        rows, columns = self._height_m.shape
        height_m, steps = np.full(len(row), np.nan, np.float32), np.ones(len(row), np.int64)
        walking, step = np.flatnonzero(most_steps), 0
        while len(walking):
            step += 1
            y, x = row[walking] + step * direction[0], column[walking] + step * direction[1]
            is_inside = (y >= 0) & (y < rows) & (x >= 0) & (x < columns)
            walking, found = walking[is_inside], self._height_m[y[is_inside], x[is_inside]]
            height_m[walking], steps[walking] = found, step
            walking = walking[np.isnan(found) & (step < most_steps[walking])]
        return height_m, steps


def widest_void_cells(cell_m: float) -> int:
    return min(max(round(WIDEST_VOID_M / cell_m), 1), WIDEST_VOID_CELLS)


def corners_around(row: F64, column: F64, shape: tuple[int, ...]) -> tuple[I64, F32]:
    """Return [4, point] of the cells, numbered row by row, and of their bilinear weights."""
    rows, columns = shape
    row, column = row.clip(0, rows - 1), column.clip(0, columns - 1)
    top, left = row.astype(np.int64), column.astype(np.int64)
    down, right = (row - top).astype(np.float32), (column - left).astype(np.float32)
    first, across, below = top * columns + left, right > 0, (down > 0) * columns
    cells = np.stack([first, first + across, first + below, first + below + across])
    up, back = 1 - down, 1 - right
    return cells, np.stack([up * back, up * right, down * back, down * right])


def _mean_of_known(values: AnyArray, weights: AnyArray) -> F32:
    total = np.where(np.isnan(values), 0, weights).sum(axis=0)
    return np.nansum(values * weights, axis=0) / np.where(total > 0, total, np.nan)
