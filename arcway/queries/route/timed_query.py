"""Routes with a time of departure or of arrival."""

import contextlib
import math
from collections.abc import Sequence

import numpy as np

from arcway.base.arrays import F64, AnyArray
from arcway.base.errors import NoRouteError, NoSegmentError
from arcway.costing.timing import SOON_CS, Timing
from arcway.costing.weighting import TimeDependentWeighting
from arcway.queries.context import QueryContext
from arcway.queries.legs.static import (
    TIMED_COLUMNS,
    WAITING_CS,
    WHOLE_CS,
    WHOLE_WEIGHT,
    FoundLeg,
    no_route,
)
from arcway.queries.legs.time_dependent_astar import replay
from arcway.queries.legs.timed import TimedLegFinder
from arcway.queries.points.snap import no_segment, snap_together, try_snapping
from arcway.results.model import Route, Search
from arcway.roads.anchors import list_anchors
from arcway.roads.edges import NOWHERE
from arcway.roads.model import UNITS_PER_WHOLE, Roads
from arcway.roads.tracing import RoadPath, measure_path

from .alternatives import MOST_STRETCH, differs, find_alternatives
from .query import Details, checked_stops, make_route


def find_timed_route(
    context: QueryContext,
    timing: Timing,
    finder: TimedLegFinder,
    continue_straight: bool,
    stops: Sequence[int] | None,
    alternatives: int,
    details: Details,
) -> Route:
    snaps = snap_by_the_clock(context, timing)
    stops = stops if stops is None else checked_stops(stops, len(snaps))
    snaps, departure, legs = join_by_the_clock(context, timing, finder, snaps, continue_straight)

    def as_route(departure: float, legs: list[FoundLeg], search: Search) -> Route:
        route = make_route(context, legs, context.query_points, snaps, search, details, stops)
        route.waiting_s = _waiting_cs(legs) / UNITS_PER_WHOLE
        timing.set_times(route, snaps, departure)
        return route

    route = as_route(departure, legs, finder.search)
    if alternatives and len(snaps) == 2:
        others = _alternatives(context, timing, snaps, legs[0], alternatives)
        route.alternatives = [as_route(at, [leg], finder.search) for at, leg in others]
    return route


def snap_by_the_clock(context: QueryContext, timing: Timing, at: float | None = None) -> AnyArray:
    """The point whose time is given needs a road that is open then, and the others soon or `at`.

    That only chooses the place. Which way leads from there, and when, is the clock's to say.
    """
    points, known = context.query_points, (len(context.query_points) - 1) * (timing.sign < 0)
    later = context.on(*(timing.open_soon() if at is None else timing.open_at(at)))
    snaps = snap_together(later.network, later.workspace, points)
    then = context.on(*timing.open_at(timing.clock.moment))
    both, _, is_one_island = try_snapping(then.network, then.workspace, points)
    snaps[known] = both[0 if is_one_island else 1, known]
    if snaps[known]["edge"] == NOWHERE:
        raise no_segment(then.network, then.workspace.snapper, points, known)
    ever_open = context.roads.connections.uses[snaps["edge"]] & 3
    snaps["directions"] = np.where(snaps["is_free"], ever_open, snaps["directions"])
    return snaps


def join_by_the_clock(
    context: QueryContext, timing: Timing, finder: TimedLegFinder, snaps: AnyArray, straight: bool
) -> tuple[AnyArray, float, list[FoundLeg]]:
    """Return the snaps, the departure and the legs.

    A point's road may close just before the vehicle gets there. Rather than wait for hours, the
    point then takes one that is open.
    """
    clock, roads, most = timing.clock, context.roads, context.network.most_anchors

    def join(own: AnyArray) -> tuple[AnyArray, float, list[FoundLeg]]:
        ends = [
            (list_anchors(roads, own, row, True, most), list_anchors(roads, own, row, False, most))
            for row in range(len(own))
        ]
        return own, *_driven(clock, roads, finder.through(ends, straight))

    _, departure, legs = found = join(snaps)
    duration_cs = sum(leg.time_cs for leg in legs)
    driving_cs = duration_cs - _waiting_cs(legs)
    if max(duration_cs, clock.moment - departure) - driving_cs > SOON_CS:
        with contextlib.suppress(NoSegmentError, NoRouteError):
            return join(snap_by_the_clock(context, timing, clock.moment + timing.sign * driving_cs))
    return found


def _waiting_cs(legs: list[FoundLeg]) -> int:
    return round(sum(leg.timed[:, WAITING_CS].sum() for leg in legs if leg.timed is not None))


def _driven(
    clock: TimeDependentWeighting, roads: Roads, paths: list[RoadPath]
) -> tuple[float, list[FoundLeg]]:
    """Return the time of departure, and the legs with their costs from then on."""
    rows = [np.empty((len(path.nodes), TIMED_COLUMNS)) for path in paths]
    if clock.sign < 0:
        elapsed = 0.0
        for index in reversed(range(len(paths))):
            elapsed = _replayed(clock, roads, paths, index, elapsed, rows)
        clock = clock._replace(moment=clock.moment - math.ceil(elapsed), sign=1)
    legs, elapsed = [], 0.0
    for index, (path, own) in enumerate(zip(paths, rows, strict=True)):
        elapsed = _replayed(clock, roads, paths, index, elapsed, rows)
        length_cm, _, segments = measure_path(roads, path)
        weight = int(own[:, WHOLE_WEIGHT].sum()) // roads.metric.weight_unit
        legs.append(
            FoundLeg(*path, weight, length_cm, int(own[:, WHOLE_CS].sum()), segments, 0, own)
        )
    return clock.moment, legs


def _replayed(
    clock: TimeDependentWeighting,
    roads: Roads,
    paths: list[RoadPath],
    index: int,
    elapsed: float,
    rows: list[F64],
) -> float:
    elapsed = replay(clock, roads, paths[index], elapsed, rows[index])
    if elapsed == math.inf:
        raise no_route(index)
    return elapsed


def _alternatives(
    context: QueryContext, timing: Timing, snaps: AnyArray, best: FoundLeg, wanted: int
) -> list[tuple[float, FoundLeg]]:
    """They are sought on the roads as they are at the given time, and then driven by the clock."""
    frozen, found = context.on(*timing.frozen()), list[tuple[float, FoundLeg]]()
    finder, candidates = frozen.leg_finder(), list[FoundLeg]()
    with contextlib.suppress(NoRouteError):
        candidates = finder.through(snaps, False)
        candidates += find_alternatives(frozen, finder, snaps, candidates[0], wanted)
    for candidate in candidates:
        with contextlib.suppress(NoRouteError):
            departure, (leg,) = _driven(timing.clock, context.roads, [candidate.path])
            is_new = differs(context, leg, [best, *(own for _, own in found)])
            if is_new and 0 < leg.weight <= MOST_STRETCH * best.weight:
                found.append((departure, leg))
    return sorted(found, key=lambda own: own[1].weight)[:wanted]
