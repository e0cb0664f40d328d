"""Storing places and water. The sea is what lies to the right of the coasts."""

import numpy as np

from arcway.base.arrays import F64, I32, offsets_from_counts
from arcway.roads.geodesy import E7
from arcway.roads.model import Scenery

from ..osm.pbf import UNKNOWN
from ..osm.reader import Extract
from ..osm.scenery import Chain
from .shared import as_texts

_FRAME_MARGIN = 3  # times the map's size, to each side
_CORNERS = np.array([(0, 1), (1, 1), (1, 0), (0, 0)])  # clockwise, each where a side begins


def store_scenery(extract: Extract) -> Scenery | None:
    def line(chain: Chain) -> I32:
        vertices = extract.lonlat_e7[extract.node_id.searchsorted(chain)]
        known: I32 = vertices[vertices[:, 1] != UNKNOWN]
        return known

    waters, places = extract.waters, sorted(extract.places)
    coasts = [coast for coast in map(line, waters.coasts) if len(coast) > 1]
    roads_e7 = extract.lonlat_e7[extract.is_on_way] if coasts else extract.lonlat_e7[:0]
    areas = [_sea(coasts, roads_e7), *([*map(line, rings)] for rings in waters.areas)]
    bodies = [(rings, True) for rings in areas] + [
        ([line(river)], False) for river in waters.rivers
    ]
    bodies = [([ring for ring in rings if len(ring) > 1], is_area) for rings, is_area in bodies]
    bodies = [body for body in bodies if body[0]]
    if not (places or bodies):
        return None
    rings = [ring for body, _ in bodies for ring in body]
    return Scenery(
        place_name=as_texts(place.name for place in places),
        place_rank=np.array([place.rank for place in places], np.uint8),
        place_e7=np.array([place[2:] for place in places], np.int32).reshape(-1, 2),
        first_ring=offsets_from_counts(np.array([len(body) for body, _ in bodies], np.int64)),
        first_vertex=offsets_from_counts(np.array([len(ring) for ring in rings], np.int64)),
        vertex_e7=np.concatenate([np.empty((0, 2)), *rings]).astype(np.int32),
        is_area=np.array([is_area for _, is_area in bodies], np.bool_),
    )


def _sea(coasts: list[I32], roads_e7: I32) -> list[I32]:
    """A coast that the extract cuts off goes straight on to the nearest side of a frame.

    From there the sea's outline follows the frame clockwise, to where the next coast begins.
    """
    if not coasts:
        return []
    known = np.concatenate([*coasts, roads_e7[roads_e7[:, 1] != UNKNOWN]]).astype(np.float64)
    low, size = known.min(axis=0), np.maximum(np.ptp(known, axis=0), 1)
    rings = [coast for coast in coasts if (coast[0] == coast[-1]).all()]
    cut = [(coast - low) / size for coast in coasts if (coast[0] != coast[-1]).any()]
    outlines = [] if cut else [_widened(_CORNERS)]
    starts, left = np.array([_way_round(coast[0]) for coast in cut]), set(range(len(cut)))
    while left:
        number, parts = min(left), list[F64]()
        while number in left:
            left.remove(number)
            end = _way_round(cut[number][-1])
            following = int(np.argmin((starts - end) % 4))
            turns = np.arange(np.ceil(end), end + (starts[following] - end) % 4)
            along = np.array([_on_frame(position) for position in (end, *turns, starts[following])])
            parts, number = [*parts, cut[number], _widened(along)], following
        outlines.append(np.concatenate(parts))
    limit = np.array([180, 85]) * E7
    return [
        *rings,
        *((outline * size + low).clip(-limit, limit).astype(np.int32) for outline in outlines),
    ]


def _way_round(point: F64) -> float:
    """Return how far along the unit square's outline the nearest place on it is, from 0 to 4."""
    x, y = point.tolist()
    return min((1 - y, x), (1 - x, 2 - y), (y, 3 - x), (x, 3 + y))[1] % 4


def _on_frame(way_round: float) -> F64:
    side, share = divmod(way_round, 1)
    start, end = _CORNERS[int(side) % 4], _CORNERS[(int(side) + 1) % 4]
    place: F64 = start + share * (end - start)
    return place


def _widened(points: F64) -> F64:
    return np.where(points == 0, -_FRAME_MARGIN, np.where(points == 1, 1 + _FRAME_MARGIN, points))
