"""From a query's points to its legs: the planned search, and the snaps that it joins."""

import contextlib
import itertools
from collections.abc import Sequence

import numpy as np

from arcway.algorithms.techniques.registry import AUTO
from arcway.base.arrays import AnyArray
from arcway.base.errors import NoRouteError, NoSegmentError
from arcway.costing.indexes import engine_for
from arcway.costing.plan import Demand
from arcway.costing.timing import Timing
from arcway.costing.weighting import MINUTE_CS
from arcway.queries.context import QueryContext
from arcway.queries.points.snap import no_segment, snap_together, try_snapping
from arcway.roads.edges import NOWHERE

from .model import FoundLeg, LegSearch
from .static import StaticLegSearch
from .timed import TimedLegSearch
from .via import find_legs

_SOON_CS, _QUARTER_CS = 60 * MINUTE_CS, 15 * MINUTE_CS


def leg_search(
    context: QueryContext,
    pairs: int,
    technique: str = AUTO,
    queue: str | None = None,
    stops_cs: Sequence[int] = (),
) -> LegSearch:
    if not context.follows_clock:
        return static_leg_search(context, pairs, technique, queue)
    plan = context.plan(Demand(pairs, technique, queue, follows_clock=True))
    return TimedLegSearch(context, plan.technique, stops_cs)


def static_leg_search(
    context: QueryContext, pairs: int, technique: str = AUTO, queue: str | None = None
) -> StaticLegSearch:
    chosen = context.plan(Demand(pairs, technique, queue)).technique
    return StaticLegSearch(context.workspace, engine_for(context.metric, chosen, queue), chosen)


def snap_stops(context: QueryContext, stops_cs: Sequence[int] = ()) -> AnyArray:
    if not (context.follows_clock and (timing := context.timing)):
        return snap_together(context.profile, context.workspace, context.query_points)
    soon = [timing.moment + timing.sign * cs for cs in range(0, _SOON_CS + 1, _QUARTER_CS)]
    return _snap_by_the_clock(context, timing, soon, stops_cs)


def join_stops(
    context: QueryContext, search: LegSearch, snaps: AnyArray, continue_straight: bool
) -> tuple[AnyArray, list[FoundLeg]]:
    """Return the snaps and the legs.

    By the clock, a point's road may close just before the vehicle gets there. Rather than wait for
    hours, the point then takes one that is open.
    """
    legs, timing = find_legs(search, snaps, continue_straight), context.timing
    if timing and (departure := legs[0].departure) is not None:
        duration_cs = sum(leg.time_cs for leg in legs)
        driving_cs = duration_cs - round(sum(leg.waiting_cs for leg in legs))
        before_cs = timing.moment - departure - sum(search.stops_cs[1:])
        if max(duration_cs, before_cs) - driving_cs > _SOON_CS:
            with contextlib.suppress(NoSegmentError, NoRouteError):
                there = timing.moment + timing.sign * driving_cs
                moved = _snap_by_the_clock(context, timing, [there], search.stops_cs)
                return moved, find_legs(search, moved, continue_straight)
    return snaps, legs


def _snap_by_the_clock(
    context: QueryContext, timing: Timing, times: list[float], stops_cs: Sequence[int]
) -> AnyArray:
    """The point whose time is given needs a road that is open then, and the others at any of these.

    The stops on the way to a point add to these. That only chooses the place. Which way leads from
    there, and when, is the clock's to say.
    """
    profile, points = context.profile, context.query_points
    known, stopped = (len(points) - 1) * (timing.sign < 0), _stopped_cs(stops_cs, timing.sign)
    keys = {cs: timing.open_at(*(at + timing.sign * cs for at in times)) for cs in {*stopped}}
    on_each = {
        key: snap_together(profile, context.on(key).workspace, points) for key in {*keys.values()}
    }
    snaps = on_each[keys[stopped[0]]]
    for index, cs in enumerate(stopped if len(on_each) > 1 else ()):
        snaps[index] = on_each[keys[cs]][index]
    first_cs = stopped[known if stops_cs else 0]
    if (key := timing.open_at(timing.moment + first_cs)) != keys[first_cs]:
        then = context.on(key)
        both, _, is_one_island = try_snapping(profile, then.workspace, points)
        snaps[known] = both[0 if is_one_island else 1, known]
        if snaps[known]["edge"] == NOWHERE:
            raise no_segment(profile, then.workspace.snapper, points, known)
    ever_open = context.roads.connections.uses[snaps["edge"]] & 3
    snaps["directions"] = np.where(snaps["is_free"], ever_open, snaps["directions"])
    return snaps


def _stopped_cs(stops_cs: Sequence[int], sign: int) -> list[int]:
    """Return the time at stops between the moment and each point: its arrival, or the departure."""
    if not stops_cs:
        return [0]
    before = [stops_cs[0], *itertools.accumulate(stops_cs[:-1])]
    return before if sign > 0 else [before[-1] - cs for cs in before]
