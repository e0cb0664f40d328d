"""Grouping points by square degree, so that each tile is read once and meets only its own."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from arcway.base.arrays import I32, U32
from arcway.roads.geodesy import E7

from .grid import Box

_SORTED_AT_ONCE = 1 << 20
_BATCH_POINTS = 1 << 18


class Squares:
    """Takes four bytes a point."""

    def __init__(self, lonlat_e7: I32) -> None:
        self._runs = defaultdict[tuple[int, int], list[U32]](list)
        for start in range(0, len(lonlat_e7), _SORTED_AT_ONCE):
            degrees = lonlat_e7[start : start + _SORTED_AT_ONCE] // int(E7)
            square = (degrees[:, 0] + 180) % 360 * 180 + degrees[:, 1].clip(-90, 89) + 90
            order = np.argsort(square.astype(np.uint16), kind="stable")
            starts = np.flatnonzero(np.diff(square[order], prepend=-1))
            runs = np.split((order + start).astype(np.uint32), starts[1:])
            for number, run in zip(square[order[starts]].tolist(), runs, strict=True):
                self._runs[number // 180 - 180, number % 180 - 90].append(run)

    def corners(self) -> list[tuple[int, int]]:
        """Return the west and south of each square that has points."""
        return sorted(self._runs)

    def batches_in(self, corner: tuple[int, int]) -> Iterator[U32]:
        if runs := self._runs.get(corner):
            waiting: list[U32] = []
            for run in runs:
                waiting.append(run)
                if run is runs[-1] or sum(map(len, waiting)) >= _BATCH_POINTS:
                    points, waiting = np.concatenate(waiting), []
                    yield from np.array_split(points, math.ceil(len(points) / _BATCH_POINTS))

    def batches_near(self, box: Box) -> Iterator[U32]:
        """Yield the numbers of the points in the squares that the box touches."""
        wests = range(math.floor(box.west), math.floor(box.east) + 1)[:360]
        for west in wests:
            for south in range(math.floor(max(box.south, -90)), math.floor(min(box.north, 90)) + 1):
                yield from self.batches_in(((west + 180) % 360 - 180, south))
