"""The graph of the chargers. Its arcs are the routes between them, with time and energy."""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32, F64, I64, AnyArray, Bools
from arcway.base.errors import InvalidOptionsError
from arcway.energy.physics import NET, SECONDS
from arcway.energy.stops import Arcs
from arcway.queries.context import QueryContext
from arcway.queries.points.query_points import AS_GOAL, AS_ORIGIN, lonlat_of, make_query_points
from arcway.queries.points.snap import snap_twice, try_snapping
from arcway.queries.table.draws import DrawSearch, Side
from arcway.roads.edges import NOWHERE
from arcway.roads.geodesy import to_space_m
from arcway.roads.model import OPEN

RADIUS_M = 500  # within which a station must have a road
_BESIDE_M = 30  # within which a vehicle charges where it stands


class Network(NamedTuple):
    """What all trips of one vehicle on one metric share."""

    stations: I64
    origins: Side
    goals: Side
    among: F32
    top_gain_wh_per_s: float  # on any of those routes


def points_at(lonlat: F64) -> AnyArray:
    points = make_query_points(lonlat.reshape(-1, 2), RADIUS_M)
    points["needs"] = OPEN | AS_ORIGIN | AS_GOAL
    return points


def are_beside(query_points: AnyArray, lonlat: F64) -> Bools:
    """Return [point, station]. On a one-way street, a few metres back would be a long way."""
    offsets_m = to_space_m(lonlat_of(query_points))[:, None] - to_space_m(lonlat)
    is_beside: Bools = np.linalg.norm(offsets_m, axis=2) <= _BESIDE_M
    return is_beside


def find_arcs(context: QueryContext, stations: I64, lonlat: F64) -> tuple[Network, Arcs]:
    """`context` does not follow the clock, and `lonlat` has a row for each of the dataset's."""
    assert context.car
    search = DrawSearch(context)
    if not search.has_hierarchy:
        raise InvalidOptionsError(
            "Planning charging stops on these costs needs the technique cch. Build again with it."
        )
    both, is_one_island = snap_twice(context.profile, context.workspace, context.query_points)
    row = 0 if is_one_island else 1  # a trip within an island uses that island's stations
    network = context.metric.key.cached(
        ("chargers", context.car.forces, stations.tobytes(), row),
        lambda: _network(context, search, stations, lonlat, row),
    )
    snaps = both[row]
    starts, ends = search.side(snaps[:-1], leaving=True), search.side(snaps[1:], leaving=False)
    arcs = Arcs(
        among=network.among,
        leaving=search.between(starts, network.goals),
        arriving=search.between(network.origins, ends).swapaxes(0, 1).copy(),
        direct=search.by_routes(snaps[:-1], snaps[1:]),
    )
    is_beside = are_beside(context.query_points, lonlat[network.stations])
    arcs.leaving[is_beside[:-1]] = arcs.arriving[is_beside[1:]] = 0
    return network, arcs


def _network(
    context: QueryContext, search: DrawSearch, stations: I64, lonlat: F64, row: int
) -> Network:
    snaps = try_snapping(context.profile, context.workspace, points_at(lonlat[stations]))[0][row]
    has_road = snaps["edge"] != NOWHERE
    origins, goals = (search.side(snaps[has_road], leaving) for leaving in (True, False))
    among = search.between(origins, goals).swapaxes(0, 1).copy()
    gains = among[among[..., NET] < 0]
    top_gain = (-gains[:, NET] / np.maximum(gains[:, SECONDS], 0.01)).max(initial=0)
    return Network(stations[has_road], origins, goals, among, float(top_gain))
