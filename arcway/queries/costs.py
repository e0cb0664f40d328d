"""The totals of many routes at once, from snapping on, in compiled code on all cores."""

import contextlib
import math

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.search.engine import Engine
from arcway.base.arrays import F64, AnyArray
from arcway.base.compiled import hot_kernel
from arcway.base.errors import InvalidValueError, NoRouteError, NoSegmentError
from arcway.base.notices import warn
from arcway.base.parallel import Parallel
from arcway.costing.timing import Timing
from arcway.queries.legs.joining import join_stops, leg_search, snap_stops
from arcway.queries.legs.kernels import close_leg, open_leg
from arcway.queries.legs.model import LegSearch
from arcway.queries.legs.static import StaticLegSearch
from arcway.queries.points.coordinates import Coordinates
from arcway.queries.points.query_points import AS_GOAL, AS_ORIGIN
from arcway.queries.points.snap import try_snapping, warn_if_far
from arcway.queries.route.energy import charges_along, trace_of
from arcway.results.model import Costs
from arcway.roads.anchors import best_without_turning
from arcway.roads.edges import NOWHERE
from arcway.roads.model import OPEN, UNITS_PER_WHOLE
from arcway.snapshot.buffers import RoadWorkspace

from .context import QueryContext

_MOST_PAIRS_PER_JOB = 4096
_LEAST_JOBS = 64


def interleaved(origins: Coordinates, destinations: Coordinates) -> F64:
    if len(origins.lonlat) != len(destinations.lonlat):
        raise InvalidValueError(
            f"There are {len(origins.lonlat):,} origins and {len(destinations.lonlat):,} "
            "destinations. Give as many of each, or ask for a matrix of all pairs."
        )
    return np.stack([origins.lonlat, destinations.lonlat], 1).reshape(-1, 2)


def find_pair_costs(
    context: QueryContext,
    technique: str,
    weights_only: bool,
    parallel: Parallel,
) -> Costs:
    if context.car:
        context.ev.refuse_least_energy()
    query_points, is_missing = context.query_points, context.query_points["radius_m"] < 0
    search = leg_search(context, len(query_points) // 2, technique)
    query_points["needs"].reshape(-1, 2)[:] = OPEN | AS_ORIGIN, OPEN | AS_GOAL
    totals, gaps_m = np.empty((len(query_points) // 2, 4)), np.empty((len(query_points) // 2, 2))
    step = min(_MOST_PAIRS_PER_JOB, len(totals) // _LEAST_JOBS + 1)

    def work_on(first: int) -> None:
        rows, points = slice(first, first + step), query_points[2 * first : 2 * (first + step)]
        with context.in_this_thread() as local:
            if context.car or not isinstance(search, StaticLegSearch):
                _route_one_by_one(local, points, technique, totals[rows], gaps_m[rows])
                return
            workspace, is_brief = local.workspace, bool(weights_only)
            snaps = try_snapping(local.profile, workspace, points)[0]
            _route_pairs(search.engine, workspace, snaps, is_brief, totals[rows], gaps_m[rows])

    parallel.run("routes", work_on, range(0, len(totals), step))
    if count := is_missing.reshape(-1, 2).any(axis=1).sum():
        warn(f"A coordinate is missing in {count:,} of the {len(totals):,} pairs. Those get NaN.")
    if not context.has_radiuses:
        gaps_or_far_m = np.nan_to_num(gaps_m.ravel(), nan=math.inf)
        warn_if_far(context.workspace.snapper, query_points, np.where(is_missing, 0, gaps_or_far_m))
    weights, durations_s, distances_m, energy_wh = np.ascontiguousarray(totals.T)
    if weights_only:
        return Costs(weights, None, None, gaps_m)
    return Costs(
        weights, durations_s, distances_m, gaps_m, energy_wh=energy_wh if context.car else None
    )


def _route_one_by_one(
    context: QueryContext, query_points: AnyArray, technique: str, totals: F64, gaps_m: F64
) -> None:
    totals[:], gaps_m[:] = math.nan, math.nan
    searches: dict[Timing | None, LegSearch] = {}  # one for each time zone
    for row, pair in enumerate(query_points.reshape(-1, 2)):
        with contextlib.suppress(NoSegmentError, NoRouteError):
            here = context.about(pair)
            if here.timing not in searches:
                searches[here.timing] = leg_search(here, pairs=1, technique=technique)
            snaps = snap_stops(here)
            totals[row], gaps_m[row] = math.inf, snaps["distance_m"]
            snaps, (leg,) = join_stops(here, searches[here.timing], snaps, continue_straight=False)
            gaps_m[row] = snaps["distance_m"]
            weight = leg.weight * context.roads.metric.weight_unit
            totals[row, :3] = np.divide((weight, leg.time_cs, leg.length_cm), UNITS_PER_WHOLE)
            if context.car:
                (charges_wh,) = charges_along(here, [trace_of(here, leg)], {})
                totals[row, 3] = charges_wh[0] - charges_wh[-1]


@hot_kernel
def _route_pairs(
    engine: Engine,
    workspace: RoadWorkspace,
    snaps: AnyArray,
    weights_only: bool,
    totals: F64,
    gaps_m: F64,
) -> None:
    roads, terminals, work = workspace.snapper.roads, workspace.terminals, workspace.work
    for row in range(len(totals)):
        start, end = snaps[0, 2 * row], snaps[0, 2 * row + 1]
        if not start["island"] == end["island"] != 0:
            start, end = snaps[1, 2 * row], snaps[1, 2 * row + 1]
        for side, snap in enumerate((start, end)):
            gaps_m[row, side] = math.nan if snap["edge"] == NOWHERE else snap["distance_m"]
        if NOWHERE in (start["edge"], end["edge"]):
            totals[row] = math.nan
            continue
        counts = origins, goals, sources, targets = open_leg(workspace, start, end)
        cost = engine.search(terminals.sources[:sources], terminals.targets[:targets], work)
        direct = best_without_turning(roads, terminals.origins[:origins], terminals.goals[:goals])[
            0
        ]
        weight = min(cost, direct)
        totals[row] = (
            math.inf if weight == INFINITY else weight * roads.metric.weight_unit / UNITS_PER_WHOLE
        )
        if weights_only or weight == INFINITY:
            continue
        if cost < INFINITY:
            engine.unpack(work)
        length_cm, time_cs = close_leg(workspace, counts, cost)[1][3:5]
        totals[row, 1], totals[row, 2] = time_cs / UNITS_PER_WHOLE, length_cm / UNITS_PER_WHOLE
