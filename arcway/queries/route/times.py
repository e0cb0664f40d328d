"""The time that a route spends at its points, and when it and its legs depart and arrive."""

import itertools
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcway.base.arrays import AnyArray
from arcway.base.errors import InvalidOptionsError, InvalidValueError
from arcway.queries.context import QueryContext
from arcway.queries.legs.model import FoundLeg
from arcway.queries.points.query_points import one_for_each
from arcway.results.model import Route
from arcway.roads.model import UNITS_PER_WHOLE
from arcway.roads.schedule import DAY_S

MOST_STOP_DAYS = 5  # as the signs' hours are known for only 8


def read_stops(context: QueryContext, given: Any) -> list[int]:
    """Return centiseconds for each point. A route ends on its arrival, so the last is 0."""
    if not context.follows_clock:
        raise InvalidOptionsError("stop_durations need a clock. Give depart_at or arrive_by.")
    listed = np.asarray(given, object)
    if listed.ndim != 1:
        raise InvalidValueError("Give stop_durations as a list, with seconds for each point.")
    seconds = [each or 0 for each in one_for_each(context.query_points, listed, "stop_durations")]
    are_valid = all(isinstance(each, numbers.Real) and float(each) >= 0 for each in seconds)
    if not are_valid or sum(seconds) > MOST_STOP_DAYS * DAY_S:
        raise InvalidValueError(
            f"Give stop_durations as seconds, 0 or more, and up to {MOST_STOP_DAYS} days in all."
        )
    return [*(round(each * UNITS_PER_WHOLE) for each in seconds[:-1]), 0]


def set_times(
    context: QueryContext,
    route: Route,
    snaps: AnyArray,
    found: list[FoundLeg],
    stops: Sequence[int] | None = None,
    stops_cs: Sequence[int] = (),
) -> None:
    """Each is given in the zone of its own place. `stops` numbers those at which the legs end."""
    if not (timing := context.timing):
        return
    departures = [leg.departure for leg in found if leg.departure is not None]
    if not departures:  # the speeds are those of one moment
        *begun_cs, whole_cs = itertools.accumulate((leg.time_cs for leg in found), initial=0)
        departures = [timing.moment - whole_cs * (timing.sign < 0) + cs for cs in begun_cs]
    ends = itertools.pairwise(stops or range(len(snaps)))
    for leg, (first, last) in zip(route.legs, ends, strict=True):
        leg.depart_at = timing.local(departures[first], snaps[first])
        leg.arrive_at = timing.local(departures[last - 1] + found[last - 1].time_cs, snaps[last])
    route.depart_at, route.arrive_at = route.legs[0].depart_at, route.legs[-1].arrive_at
    if stops_cs:
        route.depart_at = timing.local(departures[0] - stops_cs[0], snaps[0])
    route.waiting_s = round(sum(leg.waiting_cs for leg in found)) / UNITS_PER_WHOLE
