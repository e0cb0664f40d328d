"""The roads of a dataset as map tiles. A tile takes the most important roads, up to a cap."""

import math
from typing import Any

import numpy as np

from arcway.base.arrays import F64, I32, AnyArray, concatenated_ranges
from arcway.base.packed_vector import take
from arcway.roads import kinds
from arcway.roads.geodesy import E7
from arcway.roads.model import NAME, REF, Roads

from .mercator import EXTENT, Tile

MOST_POINTS = 150_000  # that are read for one tile
_MARGIN = 0.02  # of a tile, for the width of the lines just outside it
_FIRST_ZOOM = (0, 0, 7, 9, 10, 12, 14, 14, 7)  # of each rank, and of ferries
_FIRST_NAMED_ZOOM, _MOST_NAMES = (12, 13, 14, 14, 15, 15, 17, 17, 14), 40
_FERRIES = len(_FIRST_ZOOM) - 1
_BUNDLE = 32  # edges that share a box. They are neighbours, as they are stored along a curve.


class RoadTiles:
    def __init__(self, roads: Roads) -> None:
        self._span, self._lonlat_e7 = roads.edges.span, roads.shapes.lonlat_e7
        self._roads = roads
        kind = roads.edges.kind[::2]
        layer = np.where(kind & kinds.FERRY, _FERRIES, kind & kinds.RANK)
        ends = self._lonlat_e7[self._span[:, 1]]
        low, high = (
            extreme(extreme.reduceat(self._lonlat_e7, self._span.ravel())[::2], ends)
            for extreme in (np.minimum, np.maximum)
        )
        self.bounds: list[float] = (np.append(low.min(axis=0), high.max(axis=0)) / E7).tolist()
        self._layers: list[tuple[int, AnyArray, I32, I32]] = []
        for number in np.unique(layer).tolist():
            edges = np.flatnonzero(layer == number).astype(np.uint32)
            firsts = np.arange(0, len(edges), _BUNDLE)
            box = np.minimum.reduceat(low[edges], firsts), np.maximum.reduceat(high[edges], firsts)
            self._layers.append((number, edges, *box))

    def tile(self, tile: Tile) -> dict[str, list[Any]]:
        """Return each layer as a run of x, y and whether a line starts there, and some names."""
        found: dict[str, list[Any]] = {}
        capacity, span, zoom, names = MOST_POINTS, self._span, tile.zoom, []
        for number, edges, low, high in self._layers:
            if zoom < _FIRST_ZOOM[number] and number != self._layers[0][0]:
                continue
            meets = tile.meets(low, high, _MARGIN)
            places = (np.flatnonzero(meets)[:, None] * _BUNDLE + np.arange(_BUNDLE)).ravel()
            shown = edges[places[places < len(edges)]]
            counts = span[shown, 1] - span[shown, 0] + 1
            if (size := int(counts.sum())) > capacity and found:
                continue
            stride = max(math.ceil(size / capacity), 1) if capacity else len(shown) + 1
            shown, counts, capacity = shown[::stride], counts[::stride], max(capacity - size, 0)
            if len(shown):
                xy = tile.project(self._lonlat_e7[concatenated_ranges(span[shown, 0], counts)])
                found[str(number)] = _lines(xy, counts)
                if zoom >= _FIRST_NAMED_ZOOM[number]:
                    names += self._names(shown, xy, counts)
        return found | ({"streets": names[:_MOST_NAMES]} if names else {})

    def _names(self, edges: AnyArray, xy: F64, counts: AnyArray) -> list[list[Any]]:
        """Return each name with the middle and the direction of its longest segment in the tile."""
        roads, step, middle = self._roads, np.diff(xy, axis=0), (xy[:-1] + xy[1:]) / 2
        signs = roads.names.signs[take(roads.ways.sign, take(roads.edges.way, edges))]
        text = np.where(signs[:, NAME], signs[:, NAME], signs[:, REF]).repeat(counts)[:-1]
        length = np.hypot(*step.T) * (np.abs(middle - 0.5) < 0.4).all(axis=1) * (text > 0)
        length[np.cumsum(counts)[:-1] - 1] = 0
        order = np.argsort(-length, kind="stable")[: np.count_nonzero(length)]
        longest = order[np.sort(np.unique(text[order], return_index=True)[1])][:_MOST_NAMES]
        angle = (np.degrees(np.arctan2(step[longest, 1], step[longest, 0])) + 90) % 180 - 90
        rows = np.column_stack([middle[longest] * EXTENT, angle]).round().astype(int).tolist()
        return [
            [roads.names.texts.read(name), *row]
            for name, row in zip(text[longest], rows, strict=True)
        ]


def _lines(xy: F64, counts: AnyArray) -> list[int]:
    """Keep the segments that may touch the tile, and that move by a unit."""
    is_joined = np.ones(len(xy) - 1, np.bool_)
    is_joined[np.cumsum(counts)[:-1] - 1] = False
    low, high = np.minimum(xy[:-1], xy[1:]), np.maximum(xy[:-1], xy[1:])
    units = np.rint(xy * EXTENT).astype(np.int64)
    is_joined &= ((low < 1 + _MARGIN) & (high > -_MARGIN)).all(axis=1)
    kept = np.flatnonzero(is_joined & (units[:-1] != units[1:]).any(axis=1))
    starts = np.ones(len(kept), np.bool_)
    starts[1:] = (units[kept[1:]] != units[kept[:-1] + 1]).any(axis=1)
    rows = np.zeros((len(kept), 2, 3), np.int64)
    rows[:, 0, :2], rows[:, 0, 2], rows[:, 1, :2] = units[kept], 1, units[kept + 1]
    run: list[int] = rows[np.column_stack([starts, np.ones_like(starts)])].ravel().tolist()
    return run
