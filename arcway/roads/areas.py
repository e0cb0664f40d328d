"""Polygons, and the edges that touch them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from arcway.algorithms.graph.stack import append, items_of, new_stack
from arcway.base.arrays import F64, I32, U8, U32
from arcway.base.compiled import brief_kernel, helper, hot_kernel, wide
from arcway.base.deadline import timed_slices
from arcway.base.errors import InvalidValueError

from .edges import NOWHERE, edge_at
from .geodesy import E7, plane_at, wrapped_e7
from .model import Roads
from .segment_tree import TreeWalk, begin_walk, items_in, next_leaf
from .snapping import Snapper

Polygon = list[F64]  # its rings

_TOUCHING_M = 0.01


class Polygons(list[Polygon]):
    """Polygons that have been read and checked."""


def read_polygons(shapes: Any) -> Polygons:
    """Take GeoJSON, objects that have a `__geo_interface__`, rings of points, or lists of these."""
    if isinstance(shapes, Polygons):
        return shapes
    try:
        return Polygons(
            [_ring(ring) for ring in rings] for rings in _polygons(shapes) if len(rings)
        )
    except (TypeError, ValueError, KeyError, IndexError, OverflowError, RecursionError) as error:
        raise InvalidValueError(
            "Give each area to avoid as a GeoJSON polygon, or as three or more "
            "(longitude, latitude) corners."
        ) from error


def _polygons(shape: Any) -> Iterator[Any]:
    if getattr(shape, "crs", None):
        shape = shape.geometry.to_crs(4326)
    shape = getattr(shape, "__geo_interface__", shape)
    if isinstance(shape, str):
        raise TypeError(shape)
    if not isinstance(shape, Mapping):
        is_ring = (
            len(shape)
            and isinstance(shape[0], list | tuple | np.ndarray)
            and np.isscalar(shape[0][0])
        )
        yield from [[shape]] if is_ring else (part for item in shape for part in _polygons(item))
    elif shape["type"] in ("Polygon", "MultiPolygon"):
        yield from [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
    else:
        yield from _polygons(
            shape[{"Feature": "geometry", "FeatureCollection": "features"}[shape["type"]]]
        )


def _ring(corners: Any) -> F64:
    ring = np.array(corners, np.float64)[:, :2]
    if (
        ring.ndim != 2
        or len(ring) < 3
        or ring.shape[1] < 2
        or not (np.abs(ring) <= (360, 90)).all()
    ):
        raise ValueError(corners)
    return ring


def close_edges_in(snapper: Snapper, polygon: Polygon, closed: U8) -> bool:
    """Set the bits of the edges that the polygon touches, and return whether there are any."""
    corners = [ring * E7 for ring in polygon]
    sides, bounds = np.empty((sum(map(len, corners)), 4)), np.empty(4)
    sides[:, :2] = np.concatenate(corners)
    sides[:, 2:] = np.concatenate([part for ring in corners for part in (ring[-1:], ring[:-1])])
    _centre(sides, bounds)
    leaves = new_stack(len(snapper.roads.segment_tree.boxes))
    _find_leaves(snapper, bounds, leaves)
    touches = False
    for part in timed_slices(int(leaves[0]), least=64):
        touches |= _close_touching(snapper.roads, items_of(leaves)[part], sides, bounds, closed)
    return touches


@brief_kernel
def _centre(sides: F64, bounds: F64) -> None:
    """Write the sides' box to `bounds`, and measure them from its centre."""
    first_lon = sides[0, 0]
    for row in range(len(sides)):
        for column in (0, 2):
            east = (sides[row, column] - first_lon + 180 * E7) % (360 * E7) - 180 * E7
            sides[row, column] = first_lon + east
    for axis in range(2):
        low = high = sides[0, axis]
        for value in sides[:, axis]:
            low, high = min(low, value), max(high, value)
        bounds[axis], bounds[axis + 2] = (low + high) / 2, (high - low) / 2
        for row in range(len(sides)):
            sides[row, axis] -= bounds[axis]
            sides[row, axis + 2] -= bounds[axis]


@hot_kernel
def _find_leaves(snapper: Snapper, bounds: F64, leaves: U32) -> None:
    """Stack the leaves that meet `bounds`, which is a box like the tree's."""
    plane = plane_at(bounds[0] / E7, bounds[1] / E7)
    walk = TreeWalk(plane, (bounds[2], bounds[3]), snapper.queue, snapper.closed)
    begin_walk(walk)
    while True:
        leaf = next_leaf(snapper.roads, walk, _TOUCHING_M)
        if leaf == NOWHERE:
            return
        append(leaves, leaf)


@hot_kernel
def _close_touching(roads: Roads, leaves: U32, sides: F64, bounds: F64, closed: U8) -> bool:
    """The sides are measured from the centre of `bounds`."""
    tree, touches = roads.segment_tree, False
    for leaf in leaves:
        for place in items_in(tree, wide(leaf)):
            segment = wide(tree.segment[place])
            edge, ends = (
                edge_at(roads.edges, segment),
                roads.shapes.lonlat_e7[segment : segment + 2],
            )
            is_known = edge == NOWHERE or (touches and closed[edge >> 3] >> (edge & 7) & 1 > 0)
            if not is_known and _touches(ends, sides, bounds):
                closed[edge >> 3] |= 1 << (edge & 7)
                touches = True
    return touches


@helper
def _touches(ends: I32, sides: F64, bounds: F64) -> bool:
    """Say whether a segment crosses a side, or starts inside."""
    x, y = wrapped_e7(ends[0, 0] - bounds[0]), ends[0, 1] - bounds[1]
    dx, dy = wrapped_e7(float(ends[1, 0]) - ends[0, 0]), float(ends[1, 1]) - ends[0, 1]
    is_inside = False
    for row in range(len(sides)):
        ax, ay, bx, by = sides[row, 0] - x, sides[row, 1] - y, sides[row, 2] - x, sides[row, 3] - y
        start_side = ax * by - ay * bx
        end_side = start_side + dx * (ay - by) - dy * (ax - bx)
        # A corner that lies on the segment's line counts for one of its two sides.
        if start_side * end_side <= 0 and (dx * ay > dy * ax) != (dx * by > dy * bx):
            return True
        is_inside ^= (ay > 0) != (by > 0) and (start_side > 0) == (by > ay)
    return is_inside
