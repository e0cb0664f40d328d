"""Saying how far a vehicle gets, where no plan takes it all the way."""

import numpy as np

from arcway.base.arrays import F64
from arcway.base.errors import NoRouteError
from arcway.queries.context import QueryContext
from arcway.queries.route.energy import charges_along, trace_of
from arcway.queries.route.query import Joined
from arcway.roads.geodesy import step_lengths_m
from arcway.roads.tracing import draw_line

from .stations import Stations


def line_of(context: QueryContext, joined: Joined) -> F64:
    line, vertex = np.empty((sum(leg.segment_count for leg in joined.legs) + 1, 2)), 0
    for leg in joined.legs:
        vertex = draw_line(context.roads, leg.nodes, leg.start, leg.end, line, vertex)
    return line[: vertex + 1]


def shortfall(
    context: QueryContext, joined: Joined, stations: Stations, station: int | None = None
) -> NoRouteError:
    """`joined` starts at the trip's start, or with a full battery at a station."""
    ev, traces = context.ev, [trace_of(context, leg) for leg in joined.legs]
    charges = charges_along(context, traces, {} if station is None else {0: ev.battery_wh})
    spare_wh = np.concatenate(charges) - ev.reserve * ev.battery_wh
    along_m = np.concatenate([np.diff(trace.distance_m, prepend=0) for trace in traces]).cumsum()
    whole_km = along_m[-1] / 1000
    if len(short := np.flatnonzero(spare_wh < 0)):
        around = [short[0], short[0] - 1]
        reach_m, line = np.interp(0, spare_wh[around], along_m[around]), line_of(context, joined)
        vertices_m = np.append(0, step_lengths_m(line).cumsum())
        lon, lat = (np.interp(reach_m, vertices_m, axis) for axis in line.T)
        outcome = (
            f"gets {reach_m / 1000:,.1f} km of {whole_km:,.1f} km before its reserve, "
            f"to {lon:.5f},{lat:.5f}"
        )
    else:
        outcome = (
            f"drives all {whole_km:,.1f} km, but ends with {charges[-1][-1] / ev.battery_wh:.0%}"
        )
    if station is not None:
        name, (lon, lat) = stations.describe(station)[0], stations.lonlat[station]
        where = (
            f"The last charger in reach is {name or 'the one'} at {lon:.5f},{lat:.5f}. From there"
        )
    elif not len(stations.lonlat):
        where = "This dataset has no chargers: build it again, or with --chargers. From the start"
    else:
        lack = "is in reach" if stations.power_kw.any() else "has its plugs"
        where = f"No charger {lack}. From the start"
    return NoRouteError(
        f"The charge does not suffice. {where}, the vehicle {outcome}. Start with more charge, "
        "lower the reserve, or get the energy alone with plan_charging false in ev."
    )
