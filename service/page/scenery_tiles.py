"""Water and the names of places, as map tiles."""

import itertools
from typing import Any

import numpy as np

from arcway.base.arrays import F64
from arcway.roads.model import Scenery

from .mercator import EXTENT, Tile

_FIRST_ZOOM, _LAST_ZOOM = np.array([(4, 9, 12, 12, 14, 15, 14), (14, 15, 16, 16, 17, 17, 17)])
_WATER_MARGIN, _NAME_MARGIN = 0.02, 1
_CELLS_PER_TILE = 2, 6  # each holds one name. A neighbouring tile has the same cells.
_MOST_BODIES = 2000


class SceneryTiles:
    def __init__(self, scenery: Scenery) -> None:
        self._scenery = scenery
        firsts = scenery.first_vertex[scenery.first_ring[:-1]]
        self._low, self._high = (
            extreme.reduceat(scenery.vertex_e7, firsts) if len(firsts) else scenery.vertex_e7
            for extreme in (np.minimum, np.maximum)
        )

    def tile(self, tile: Tile) -> dict[str, list[Any]]:
        scenery, found = self._scenery, dict[str, list[Any]]()
        bodies = np.flatnonzero(tile.meets(self._low, self._high, _WATER_MARGIN))
        size = np.abs(tile.project(self._high[bodies]) - tile.project(self._low[bodies])).max(
            axis=1
        )
        largest = np.argsort(-size)[: min(np.count_nonzero(size > 2 / EXTENT), _MOST_BODIES)]
        for body in bodies[largest].tolist():
            firsts = scenery.first_vertex[
                scenery.first_ring[body] : scenery.first_ring[body + 1] + 1
            ]
            runs = (
                tile.project(scenery.vertex_e7[a:b]) for a, b in itertools.pairwise(firsts.tolist())
            )
            if thinned := list(filter(None, map(_thinned, runs))):
                found.setdefault("water" if scenery.is_area[body] else "rivers", []).append(thinned)
        return found | ({"places": places} if (places := self._places(tile)) else {})

    def _places(self, tile: Tile) -> list[list[Any]]:
        """They are stored with the most important first."""
        scenery, rank = self._scenery, self._scenery.place_rank
        is_shown = (_FIRST_ZOOM[rank] <= tile.zoom) & (tile.zoom <= _LAST_ZOOM[rank])
        near = np.flatnonzero(
            is_shown & tile.meets(scenery.place_e7, scenery.place_e7, _NAME_MARGIN)
        )
        xy = tile.project(scenery.place_e7[near])
        first = np.sort(np.unique(np.floor(xy * _CELLS_PER_TILE), axis=0, return_index=True)[1])
        rows = np.column_stack([xy[first] * EXTENT, rank[near[first]]]).round().astype(int).tolist()
        return [
            [scenery.place_name.read(place), *row]
            for place, row in zip(near[first], rows, strict=True)
        ]


def _thinned(xy: F64) -> list[int]:
    """Drop the vertices that change nothing in the tile: those amid a run in one region outside."""
    units = np.rint(xy * EXTENT).astype(np.int64)
    region = (xy > 1 + _WATER_MARGIN).astype(int) - (xy < -_WATER_MARGIN)
    is_step = (np.diff(region, axis=0) != 0).any(axis=1)
    is_kept = ~region.any(axis=1) | np.append(True, is_step) | np.append(is_step, True)
    is_kept[1:] &= (np.diff(units, axis=0) != 0).any(axis=1)
    run: list[int] = units[is_kept].ravel().tolist() if is_kept.sum() > 1 else []
    return run
