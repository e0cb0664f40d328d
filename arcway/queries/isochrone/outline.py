"""Drawing the polygon around some roads, as a contour on a grid.

The polygon is a margin around the roads that are reached, less the grid cells that hold a street
far out of reach. Reached roads always stay inside. Of a tunnel or a ferry under such a street a
hairline stays, which keeps the polygon in one piece.
"""

import math
from typing import NamedTuple

import contourpy
import numpy as np

from arcway.base.arrays import F32, F64, U8
from arcway.base.compiled import helper, hot_kernel, wide

# Columns of a segment: metres from the centre and the time for each end, and whether it runs in a
# tunnel or on a ferry.
EAST, NORTH, WHEN, END, IS_APART = 0, 1, 2, 3, 6
SEGMENT_COLUMNS = 7

_LEAST_MARGIN_M = 40
_MARGINS_ACROSS = 120  # the margin around the roads grows with their extent
_MARGIN_CELLS = 3
_LEAST_HOLE_CELLS = 225
_HAIRLINE = 0.02  # of a cell, to each side
# Bits of a grid point. The first is the nearest to a reached road, and the others are the corners
# of a cell that a road passes.
_ON_SPINE, _BY_REACHED, _BY_FAR = 1, 2, 4


class Grid(NamedTuple):
    corner: tuple[float, float]  # in cells from the centre
    cell_m: float
    marks: U8  # [row, column]
    nearest: F32  # [row, column, axis]: from a point on the spine to its road, in cells


def lay_grid(segments: F64, limit_cs: float) -> Grid:
    """Mark the parts of the segments that are within the limit."""
    west, south, east, north = _extent(segments, limit_cs)
    margin_m = max(_LEAST_MARGIN_M, max(east - west, north - south) / _MARGINS_ACROSS)
    cell_m, border = margin_m / _MARGIN_CELLS, _MARGIN_CELLS + 3
    corner = float(west // cell_m - border), float(south // cell_m - border)
    shape = [
        int(edge / cell_m - at) + border + 1 for edge, at in ((north, corner[1]), (east, corner[0]))
    ]
    grid = Grid(corner, cell_m, np.zeros(shape, np.uint8), np.ones((*shape, 2), np.float32))
    _mark_reached(grid, segments, limit_cs)
    return grid


def outline(grid: Grid) -> list[F64]:
    """Return the rings in metres: the shell, and then the holes."""
    depth = np.full(grid.marks.shape, (_MARGIN_CELLS + 1) ** 2, np.float32)
    _find_depths(grid, depth)
    generator = contourpy.contour_generator(z=depth, fill_type="OuterOffset")
    shapes = zip(*generator.filled(0, 2), strict=True)
    points, ends = max(
        shapes, key=lambda shape: np.ptp(shape[0], axis=0).sum()
    )  # the roads connect
    shell, *holes = np.split(points, ends[1:-1])
    kept = [shell, *(hole for hole in holes if _is_worth_keeping(grid, hole))]
    return [(ring + grid.corner) * grid.cell_m for ring in kept]


def _is_worth_keeping(grid: Grid, hole: F64) -> bool:
    (west, south), (east, north) = hole.min(axis=0).astype(int), hole.max(axis=0).astype(int)
    if (grid.marks[south + 1 : north + 1, west + 1 : east + 1] & _BY_FAR).any():
        return True
    area = abs(hole[:-1, 0] @ hole[1:, 1] - hole[1:, 0] @ hole[:-1, 1]) / 2
    return bool(area >= _LEAST_HOLE_CELLS)


@helper
def mark_far(grid: Grid, one: tuple[float, float], other: tuple[float, float]) -> None:
    """Keep a segment out of the polygon. Its ends are in metres, and may lie beyond the grid."""
    x, y, dx, dy, steps = _in_cells(grid, one, other)
    rows, columns = grid.marks.shape
    for step in range(steps + 1):
        at_x, at_y = x + dx * step / steps, y + dy * step / steps
        if 0 <= at_x < columns - 1 and 0 <= at_y < rows - 1:
            _mark_cell(grid.marks, at_x, at_y, wide(_BY_FAR))


@helper
def _in_cells(
    grid: Grid, one: tuple[float, float], other: tuple[float, float]
) -> tuple[float, float, float, float, int]:
    """Return a line's start, its run, and in how many steps of half a cell it is covered."""
    dx, dy = (other[0] - one[0]) / grid.cell_m, (other[1] - one[1]) / grid.cell_m
    x, y = one[0] / grid.cell_m - grid.corner[0], one[1] / grid.cell_m - grid.corner[1]
    return x, y, dx, dy, wide(2 * max(abs(dx), abs(dy))) + 1


@helper
def _mark_cell(marks: U8, x: float, y: float, bit: int) -> None:
    for row in range(wide(y), wide(y) + 2):
        for column in range(wide(x), wide(x) + 2):
            marks[row, column] |= bit


@helper
def _reached_end(segment: F64, limit_cs: float) -> tuple[float, float]:
    span_cs = segment[END + WHEN] - segment[WHEN]
    share = min((limit_cs - segment[WHEN]) / span_cs, 1.0) if span_cs > 0 else 1.0
    return (
        segment[EAST] + share * (segment[END + EAST] - segment[EAST]),
        segment[NORTH] + share * (segment[END + NORTH] - segment[NORTH]),
    )


@hot_kernel
def _extent(segments: F64, limit_cs: float) -> tuple[float, float, float, float]:
    west = south = east = north = 0.0
    for row in range(len(segments)):
        segment = segments[row]
        if segment[WHEN] <= limit_cs:
            for x, y in ((segment[EAST], segment[NORTH]), _reached_end(segment, limit_cs)):
                west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
    return west, south, east, north


@hot_kernel
def _mark_reached(grid: Grid, segments: F64, limit_cs: float) -> None:
    _mark_line(grid, (0.0, 0.0), (0.0, 0.0), False)
    for row in range(len(segments)):
        segment = segments[row]
        if segment[WHEN] <= limit_cs:
            start, end = (segment[EAST], segment[NORTH]), _reached_end(segment, limit_cs)
            _mark_line(grid, start, end, segment[IS_APART] > 0)


@helper
def _mark_line(
    grid: Grid, one: tuple[float, float], other: tuple[float, float], is_apart: bool
) -> None:
    x, y, dx, dy, steps = _in_cells(grid, one, other)
    last_row = wide(y + 0.5)
    for step in range(steps + 1):
        at_x, at_y = x + dx * step / steps, y + dy * step / steps
        row, column = wide(at_y + 0.5), wide(at_x + 0.5)
        for on in (last_row, row):  # so that the spine takes no diagonal step
            nearest, east, north = grid.nearest[on, column], at_x - column, at_y - on
            grid.marks[on, column] |= _ON_SPINE
            if east**2 + north**2 < nearest[0] ** 2 + nearest[1] ** 2:
                nearest[0], nearest[1] = east, north
        if not is_apart:
            _mark_cell(grid.marks, at_x, at_y, wide(_BY_REACHED))
        last_row = row


@hot_kernel
def _find_depths(grid: Grid, depth: F32) -> None:
    """Write how far each point lies inside. None is near 0, so no two rings touch when rounded."""
    marks, reach = grid.marks, _MARGIN_CELLS + 1
    for row in range(reach, marks.shape[0] - reach):
        for column in range(reach, marks.shape[1] - reach):
            across = marks[row, column - 1] & marks[row, column + 1]
            is_amid = across & marks[row - 1, column] & marks[row + 1, column] & _ON_SPINE
            if marks[row, column] & _ON_SPINE:
                depth[row, column] = 0
                if not is_amid:
                    _lower_squares(depth, row, column, grid.nearest[row, column])
    for row in range(marks.shape[0]):
        for column in range(marks.shape[1]):
            mark, inside = marks[row, column], _MARGIN_CELLS - math.sqrt(depth[row, column])
            inside = math.copysign(min(max(abs(inside), 0.1), 1.0), inside)
            if mark & _BY_FAR:
                inside = 0.1 if mark & _BY_REACHED else _HAIRLINE if mark & _ON_SPINE else -1.0
            depth[row, column] = inside


@helper
def _lower_squares(squares: F32, row: int, column: int, offset: F32) -> None:
    reach = _MARGIN_CELLS + 1
    for north in range(-reach, reach + 1):
        line = squares[row + north, column - reach : column + reach + 1]
        for place in range(2 * reach + 1):
            square = (np.float32(place - reach) - offset[0]) ** 2 + (
                np.float32(north) - offset[1]
            ) ** 2
            line[place] = min(line[place], square)
