"""From a query's points to its legs: the planned search, and the snaps that it joins."""

import contextlib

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
    context: QueryContext, pairs: int, technique: str = AUTO, queue: str | None = None
) -> LegSearch:
    if not context.follows_clock:
        return static_leg_search(context, pairs, technique, queue)
    plan = context.plan(Demand(pairs, technique, queue, follows_clock=True))
    return TimedLegSearch(context, plan.technique)


def static_leg_search(
    context: QueryContext, pairs: int, technique: str = AUTO, queue: str | None = None
) -> StaticLegSearch:
    chosen = context.plan(Demand(pairs, technique, queue)).technique
    return StaticLegSearch(context.workspace, engine_for(context.metric, chosen, queue), chosen)


def snap_stops(context: QueryContext) -> AnyArray:
    if not (context.follows_clock and (timing := context.timing)):
        return snap_together(context.profile, context.workspace, context.query_points)
    soon = [timing.moment + timing.sign * cs for cs in range(0, _SOON_CS + 1, _QUARTER_CS)]
    return _snap_by_the_clock(context, timing, soon)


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
        if max(duration_cs, timing.moment - departure) - driving_cs > _SOON_CS:
            with contextlib.suppress(NoSegmentError, NoRouteError):
                there = timing.moment + timing.sign * driving_cs
                moved = _snap_by_the_clock(context, timing, [there])
                return moved, find_legs(search, moved, continue_straight)
    return snaps, legs


def _snap_by_the_clock(context: QueryContext, timing: Timing, times: list[float]) -> AnyArray:
    """The point whose time is given needs a road that is open then, and the others at any of these.

    That only chooses the place. Which way leads from there, and when, is the clock's to say.
    """
    profile, points = context.profile, context.query_points
    later = context.on(timing.open_at(*times))
    snaps = snap_together(profile, later.workspace, points)
    if (key := timing.open_at(timing.moment)) != later.metric.key:
        then, known = context.on(key), (len(points) - 1) * (timing.sign < 0)
        both, _, is_one_island = try_snapping(profile, then.workspace, points)
        snaps[known] = both[0 if is_one_island else 1, known]
        if snaps[known]["edge"] == NOWHERE:
            raise no_segment(profile, then.workspace.snapper, points, known)
    ever_open = context.roads.connections.uses[snaps["edge"]] & 3
    snaps["directions"] = np.where(snaps["is_free"], ever_open, snaps["directions"])
    return snaps
