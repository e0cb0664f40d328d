"""Drawing the polygon around some roads, as a contour on a grid.

The polygon is a margin around the roads that are reached, less the grid cells that hold a street
far out of reach. Reached roads always stay inside. Of a tunnel or a ferry under such a street a
hairline stays, which keeps the polygon in one piece.
"""

import itertools
import math
from typing import NamedTuple

import contourpy
import numpy as np

from arcway.base.arrays import F32, F64, U8, U32, Bools
from arcway.base.compiled import brief_kernel, helper, hot_kernel, inlined, packed, wide

# Columns of a vertex of the reached roads: metres from the centre, the time, and these two flags.
EAST, NORTH, WHEN, FLAGS = range(4)
BEGINS_LINE, IS_APART = 1, 2  # the latter in a tunnel or on a ferry

_LEAST_MARGIN_M = 40
_MARGINS_ACROSS = 120  # the margin around the roads grows with their extent
_MARGIN_CELLS = 3
_LEAST_HOLE_CELLS = 225
_HAIRLINE = 0.02  # of a cell, to each side
# Bits of a grid point: a reached road passes the cell to its north-east; a far one passes any of
# its four cells.
_BY_REACHED, _BY_FAR = 1, 2
_OFF_SPINE = 2**32 - 1  # the *spine* is the grid points that are nearest to a reached road
_FINE_BITS = 6  # of a place within a cell
_FINE = 1 << _FINE_BITS
_BLOCK_BITS = 2
_NEAR_BLOCKS = 3  # span the margin, and the radius of a hole that is too small to keep


@packed
class Grid(NamedTuple):
    corner: tuple[float, float]  # in cells from the centre
    cell_m: float
    marks: U8  # [row, column]
    # From a point on the spine to its road, in fine steps: the square of the distance, and then a
    # byte for the north and one for the east, which count from -128.
    nearest: U32
    is_near: Bools  # for each block of points: whether a far street there could change the polygon


def lay_grid(vertices: F32, limit_cs: float) -> Grid:
    """Mark the parts of the lines that are within the limit."""
    limit_cs = float(np.float32(limit_cs))  # as the vertices' times are rounded
    west, south, east, north = _extent(vertices, limit_cs)
    margin_m = max(_LEAST_MARGIN_M, max(east - west, north - south) / _MARGINS_ACROSS)
    cell_m, border = margin_m / _MARGIN_CELLS, _MARGIN_CELLS + 3
    corner = float(west // cell_m - border), float(south // cell_m - border)
    shape = [
        int(edge / cell_m - at) + border + 1 for edge, at in ((north, corner[1]), (east, corner[0]))
    ]
    is_near = np.zeros([(size >> _BLOCK_BITS) + 1 for size in shape], np.bool_)
    nearest = np.full(shape, _OFF_SPINE, np.uint32)
    grid = Grid(corner, cell_m, np.zeros(shape, np.uint8), nearest, is_near)
    _mark_reached(grid, vertices, limit_cs)
    for blocks in (is_near, is_near.T) * _NEAR_BLOCKS:
        blocks[1:] |= blocks[:-1]
        blocks[:-1] |= blocks[1:]
    return grid


def outline(
    grid: Grid, centre: tuple[float, float], degrees_per_m: tuple[float, float]
) -> list[F64]:
    """Return the rings in degrees: the shell, and then the holes."""
    depth = np.full(grid.marks.shape, (_MARGIN_CELLS + 1) ** 2, np.float32)
    _find_depths(grid, depth)
    generator = contourpy.contour_generator(z=depth, fill_type="OuterOffset")
    shapes = zip(*generator.filled(0, 2), strict=True)
    # The roads connect, so the other shapes are crumbs of the margin.
    points, ends = max(shapes, key=lambda shape: _survey(grid, shape[0][: shape[1][1]], False))
    lonlat = (points + grid.corner) * grid.cell_m * degrees_per_m + centre
    shell, *holes = (slice(*pair) for pair in itertools.pairwise(ends.tolist()))
    kept = [shell, *(hole for hole in holes if _survey(grid, points[hole], True)[1])]
    return [lonlat[ring] for ring in kept]


@helper
def _bounds(ring: F64) -> tuple[float, float, float, float]:
    west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
    for row in range(len(ring)):
        x, y = ring[row, 0], ring[row, 1]
        west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
    return west, south, east, north


@brief_kernel
def _survey(grid: Grid, ring: F64, is_hole: bool) -> tuple[float, bool]:
    """Return a ring's span, and whether it is a hole that is worth keeping."""
    west, south, east, north = _bounds(ring)
    return east - west + north - south, is_hole and _is_worth_keeping(grid, ring)


@helper
def _is_worth_keeping(grid: Grid, hole: F64) -> bool:
    west, south, east, north = _bounds(hole)
    for row in range(wide(south) + 1, wide(north) + 1):
        for column in range(wide(west) + 1, wide(east) + 1):
            if grid.marks[row, column] & _BY_FAR:
                return True
    area = 0.0
    for row in range(len(hole) - 1):
        area += (hole[row, 0] * hole[row + 1, 1] - hole[row + 1, 0] * hole[row, 1]) / 2
    return abs(area) >= _LEAST_HOLE_CELLS


@inlined
def could_change(grid: Grid, middle: tuple[float, float], half: tuple[float, float]) -> bool:
    """Say whether a far street in a box, which is in metres, could still change the polygon."""
    (rows, columns), per_m = grid.marks.shape, 1 / grid.cell_m
    x, y = middle[0] * per_m - grid.corner[0], middle[1] * per_m - grid.corner[1]
    west, east = wide(max(x - half[0] * per_m, 0.0)), min(wide(x + half[0] * per_m + 2), columns)
    for row in range(wide(max(y - half[1] * per_m, 0.0)), min(wide(y + half[1] * per_m + 2), rows)):
        for column in range(west, east):
            is_near = grid.is_near[row >> _BLOCK_BITS, column >> _BLOCK_BITS]
            if is_near and not grid.marks[row, column] & _BY_FAR:
                return True
    return False


@helper
def mark_far(grid: Grid, one: tuple[float, float], other: tuple[float, float]) -> None:
    """Keep a segment out of the polygon. Its ends are in metres, and may lie beyond the grid."""
    dx, dy = (other[0] - one[0]) / grid.cell_m, (other[1] - one[1]) / grid.cell_m
    x, y = one[0] / grid.cell_m - grid.corner[0], one[1] / grid.cell_m - grid.corner[1]
    (rows, columns), steps = grid.marks.shape, wide(2 * max(abs(dx), abs(dy))) + 1
    for step in range(steps + 1):
        at_x, at_y = x + dx * step / steps, y + dy * step / steps
        if 0 <= at_x < columns - 1 and 0 <= at_y < rows - 1:
            for row in range(wide(at_y), wide(at_y) + 2):
                grid.marks[row, wide(at_x)] |= _BY_FAR
                grid.marks[row, wide(at_x) + 1] |= _BY_FAR


@inlined
def _reached_end(vertices: F32, row: int, limit_cs: float) -> tuple[bool, float, float]:
    """Return whether any of the line up to a vertex is within the limit, and where that ends."""
    at = np.uint64(row)
    east, north, when = (
        np.float64(vertices[at, EAST]),
        np.float64(vertices[at, NORTH]),
        vertices[at, WHEN],
    )
    if when <= limit_cs:
        return True, east, north
    if vertices[row - 1, WHEN] > limit_cs or wide(vertices[at, FLAGS]) & BEGINS_LINE:
        return False, east, north
    x, y, before = vertices[row - 1, EAST], vertices[row - 1, NORTH], vertices[row - 1, WHEN]
    share = (limit_cs - before) / (when - before)
    return True, x + share * (east - x), y + share * (north - y)


@hot_kernel
def _extent(vertices: F32, limit_cs: float) -> tuple[float, float, float, float]:
    west = south = east = north = 0.0
    for row in range(len(vertices)):
        is_reached, x, y = _reached_end(vertices, row, limit_cs)
        if is_reached and not (west <= x <= east and south <= y <= north):
            west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
    return west, south, east, north


@hot_kernel
def _mark_reached(grid: Grid, vertices: F32, limit_cs: float) -> None:
    """Follow the lines in steps of at most half a cell."""
    per_m, west, south = _FINE / grid.cell_m, _FINE * grid.corner[0], _FINE * grid.corner[1]
    last_x = last_y = 0
    for row in range(len(vertices)):
        is_reached, east, north = _reached_end(vertices, row, limit_cs)
        if not is_reached:
            continue
        x, y = wide(east * per_m - west), wide(north * per_m - south)
        flags = wide(vertices[row, FLAGS])
        goes_on, bit = ~flags & BEGINS_LINE, _BY_REACHED * (flags < IS_APART)
        dx, dy = (x - last_x) * goes_on, (y - last_y) * goes_on
        last_x, last_y = x, y
        if dy < 0 or (dy == 0 and dx < 0):  # so that both directions of a road leave the same marks
            _mark_place(grid, x, y, y, bit)
            x, y, dx, dy = x - dx, y - dy, -dx, -dy
        steps, before = (max(abs(dx), dy) >> _FINE_BITS - 1) + 1, y - dy
        for left in range(steps - 1, 0, -1):
            share = left / steps
            at_y = y - wide(dy * share)
            _mark_place(grid, x - wide(dx * share), at_y, before, bit)
            before = at_y
        _mark_place(grid, x, y, before, bit)
    for row in range(grid.nearest.shape[0]):
        for column in range(grid.nearest.shape[1]):
            if grid.nearest[row, column] != _OFF_SPINE:
                grid.is_near[row >> _BLOCK_BITS, column >> _BLOCK_BITS] = True


@inlined
def _mark_place(grid: Grid, x: int, y: int, last_y: int, bit: int) -> None:
    grid.marks[np.uint64(y >> _FINE_BITS), np.uint64(x >> _FINE_BITS)] |= bit
    _join_spine(grid.nearest, x, y, y + _FINE // 2 >> _FINE_BITS)
    _join_spine(grid.nearest, x, y, last_y + _FINE // 2 >> _FINE_BITS)  # so no step is diagonal


@inlined
def _join_spine(nearest: U32, x: int, y: int, row: int) -> None:
    column = x + _FINE // 2 >> _FINE_BITS
    east, north, at = x - _FINE * column, y - _FINE * row, (np.uint64(row), np.uint64(column))
    word = east * east + north * north << 16 | north + 128 << 8 | east + 128
    nearest[at] = min(wide(nearest[at]), word)


@hot_kernel
def _find_depths(grid: Grid, depth: F32) -> None:
    """Write how far each point lies inside. None is near 0, so no two rings touch when rounded."""
    marks, nearest, reach = grid.marks, grid.nearest, _MARGIN_CELLS + 1
    for row in range(reach, marks.shape[0] - reach):
        for column in range(reach, marks.shape[1] - reach):
            if nearest[row, column] != _OFF_SPINE:
                depth[row, column] = 0
                around = nearest[row, column - 1] | nearest[row, column + 1]
                if around | nearest[row - 1, column] | nearest[row + 1, column] == _OFF_SPINE:
                    _lower_squares(depth, row, column, wide(nearest[row, column]))
    for row in range(marks.shape[0]):
        for column in range(marks.shape[1]):
            inside = np.float32(_MARGIN_CELLS) - math.sqrt(depth[row, column])
            size = min(max(abs(inside), np.float32(0.1)), np.float32(1))
            depth[row, column] = math.copysign(size, inside)
        for column in range(marks.shape[1]):
            if marks[row, column] & _BY_FAR:
                cells = marks[row, column] | marks[row, column - 1]
                cells |= marks[row - 1, column] | marks[row - 1, column - 1]
                hairline = _HAIRLINE if nearest[row, column] != _OFF_SPINE else -1.0
                depth[row, column] = 0.1 if cells & _BY_REACHED else hairline


@inlined
def _lower_squares(squares: F32, row: int, column: int, word: int) -> None:
    """Cover the eight columns nearest to the road, which make one vector."""
    reach = _MARGIN_CELLS + 1
    east, north = ((word & 255) - 128) / _FINE, ((word >> 8 & 255) - 128) / _FINE
    first = column - reach + (east >= 0)
    across = np.float32(first - column - east)
    for step in range(-reach, reach + 1):
        line, up = np.uint64(row + step), np.float32(step - north)
        for place in range(2 * reach):
            at, aside = np.uint64(first) + np.uint64(place), across + np.float32(place)
            squares[line, at] = min(squares[line, at], aside * aside + up * up)
