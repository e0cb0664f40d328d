"""The energy of legs and routes, and the charge along them."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from arcway.base.arrays import F64
from arcway.base.notices import warn
from arcway.energy.traces import Trace, trace_energy
from arcway.queries.context import QueryContext
from arcway.queries.legs.model import DRIVING_CS, WHOLE_CS, FoundLeg
from arcway.results.model import ChargeProfile, Route

_MOST_SAMPLES = 200  # of each leg's charge, beside its extremes


def trace_of(context: QueryContext, leg: FoundLeg) -> Trace:
    assert context.car
    clock_cs = None if leg.timed is None else leg.timed[:, [DRIVING_CS, WHOLE_CS]]
    size = leg.segment_count, leg.length_cm
    return trace_energy(context.roads, context.car, leg.path, size, clock_cs)


def charges_along(
    context: QueryContext, traces: Sequence[Trace], departures_wh: Mapping[int, float]
) -> list[F64]:
    """Return the Wh along each leg. `departures_wh` has them for the legs after a charger."""
    ev, charges = context.ev, list[F64]()
    for number, trace in enumerate(traces):
        start_wh = charges[-1][-1] if charges else ev.charge * ev.battery_wh
        charges.append(trace.charges_wh(departures_wh.get(number, start_wh), ev.battery_wh))
    return charges


def keeps_reserve(context: QueryContext, charges: Sequence[F64]) -> bool:
    ev, lowest_wh = context.ev, min(each.min() for each in charges)
    final_wh = ev.final_reserve * ev.battery_wh
    return bool(lowest_wh >= ev.reserve * ev.battery_wh and charges[-1][-1] >= final_wh)


def suffices(context: QueryContext, legs: Sequence[FoundLeg]) -> bool:
    traces = [trace_of(context, leg) for leg in legs]
    return keeps_reserve(context, charges_along(context, traces, {}))


def add_energy(
    context: QueryContext,
    route: Route,
    found: Sequence[FoundLeg],
    stops: Sequence[int],
    departures_wh: Mapping[int, float],
) -> None:
    battery_wh, traces = context.ev.battery_wh, [trace_of(context, leg) for leg in found]
    charges = charges_along(context, traces, departures_wh)
    if not keeps_reserve(context, charges):
        warn("The charge falls below the reserve on this route, and no charging is planned.")
    for leg, (first, last) in zip(route.legs, itertools.pairwise(stops), strict=True):
        leg.energy_wh = float(charges[first][0] - charges[last - 1][-1])
        leg.arrival_charge = float(charges[last - 1][-1] / battery_wh)
    route.energy_wh = sum(leg.energy_wh or 0 for leg in route.legs)
    route.arrival_charge = route.legs[-1].arrival_charge
    route.flat_ground = context.profile.heights is None
    distances_m, shares, start_m = [], [], 0.0
    for trace, wh in zip(traces, charges, strict=True):
        evenly = trace.distance_m.searchsorted(np.linspace(0, trace.distance_m[-1], _MOST_SAMPLES))
        kept = np.unique([*evenly, wh.argmin(), wh.argmax(), len(wh) - 1])
        distances_m.append(start_m + trace.distance_m[kept])
        shares.append(wh[kept] / battery_wh)
        start_m += trace.distance_m[-1]
    route.battery = ChargeProfile(np.concatenate(distances_m), np.concatenate(shares))
