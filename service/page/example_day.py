"""Places for the example of a fleet's day."""

from typing import Any

import numpy as np

from arcway.base.packed_vector import take
from arcway.roads import kinds
from arcway.roads.geodesy import E7
from arcway.roads.model import NAME, Roads

_PLACES = 25
_STREETS_OF_A_TOWN, _MOST_TOWNS = 6000, 200


def example_places(roads: Roads) -> list[dict[str, Any]]:
    """Return places that are spread over the map's densest part, with the middle one first."""
    rank = roads.edges.kind[::2] & (kinds.PRIVATE | kinds.FERRY | kinds.RANK)
    is_street = (rank > kinds.EXPRESSWAY) & (rank < kinds.SERVICE)
    merit = 2 * (roads.connections.island == 0).view(np.uint8) + is_street
    streets = np.flatnonzero(merit == merit.max()).astype(np.uint32)

    def points_of(edges: Any) -> Any:
        return roads.shapes.lonlat_e7[roads.edges.span[edges].sum(axis=1) // 2] / E7

    # Edges are stored along a curve, so a run of them is one district.
    towns = np.array_split(streets, len(streets) // _STREETS_OF_A_TOWN + 1)
    tried = towns[:: len(towns) // _MOST_TOWNS + 1]
    edges = min(tried, key=lambda town: points_of(town).std(axis=0).sum())
    points = points_of(edges)
    middle = np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()
    spread = np.linspace(0, len(edges), _PLACES, endpoint=False).astype(int)
    chosen = list(dict.fromkeys([middle, *spread]))[:_PLACES]
    signs = roads.names.signs[take(roads.ways.sign, take(roads.edges.way, edges[chosen]))]
    return [
        {"name": roads.names.texts.read(name), "location": point}
        for name, point in zip(signs[:, NAME], points[chosen].round(6).tolist(), strict=True)
    ]
