"""Trips: the order of the visits comes from a table of times, and the legs from routes."""

import numpy as np

from arcway.algorithms.techniques.registry import AUTO
from arcway.base.arrays import F64
from arcway.base.errors import InvalidOptionsError, NoTripError
from arcway.queries.context import QueryContext
from arcway.queries.legs.joining import static_leg_search
from arcway.queries.legs.via import find_legs
from arcway.queries.points.query_points import AS_GOAL, AS_ORIGIN
from arcway.queries.points.snap import snap_together, warn_if_far
from arcway.queries.route.details import Details
from arcway.queries.route.query import make_route
from arcway.queries.route.times import set_times
from arcway.queries.table.search import TableSearch
from arcway.results.model import Trip
from arcway.roads.model import OPEN, TIME, UNITS_PER_WHOLE

from .tours import FORBIDDEN, best_tour


def find_trip(
    context: QueryContext, *, roundtrip: bool, source: str, destination: str, details: Details
) -> Trip:
    context.need_two_points("A trip")
    if context.car:
        context.ev.refuse_least_energy()
    if source not in ("any", "first") or destination not in ("any", "last"):
        raise InvalidOptionsError("source is 'any' or 'first', and destination 'any' or 'last'.")
    profile, query_points = context.profile, context.query_points
    query_points["needs"] = OPEN | AS_ORIGIN | AS_GOAL
    snaps = snap_together(profile, context.workspace, query_points)
    if not context.has_radiuses:
        warn_if_far(context.workspace.snapper, query_points, snaps["distance_m"])
    times_s = TableSearch(context, AUTO, len(snaps), len(snaps)).between(snaps, snaps, TIME)
    order = _order(times_s, roundtrip, source == "first", destination == "last")
    visits = [*order, order[0]] if roundtrip else order
    if np.isinf(times_s[visits[:-1], visits[1:]]).any():
        stranded = int(np.argmax(np.isinf(times_s).sum(axis=0) + np.isinf(times_s).sum(axis=1)))
        raise NoTripError(
            f"No trip visits all coordinates. Coordinate {stranded} is the most cut off: "
            "move it, or leave it out."
        )
    leg_search = static_leg_search(context, pairs=len(visits) - 1)
    legs = find_legs(leg_search, snaps[visits], continue_straight=False)
    route = make_route(
        context, legs, query_points[visits], snaps[visits], leg_search.search, details
    )
    set_times(context, route, snaps[visits], legs)
    return Trip(route, order)


def _order(times_s: F64, roundtrip: bool, starts_first: bool, ends_last: bool) -> list[int]:
    cost = np.minimum(np.rint(times_s * UNITS_PER_WHOLE), FORBIDDEN).astype(np.int64)
    if roundtrip and not (starts_first and ends_last):
        tour = best_tour(cost)
        start = tour.index(len(tour) - 1) if ends_last else 0
        return tour[start:] + tour[:start]
    # A path is a round trip through one more stop, which joins its end to its start for free.
    cost = np.pad(cost, (1, 0))
    cost[0, 2:] += starts_first * FORBIDDEN * len(cost)
    cost[1:-1, 0] += ends_last * FORBIDDEN * len(cost)
    return [stop - 1 for stop in best_tour(cost)[1:]]
