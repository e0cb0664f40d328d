"""Matching a trace: choosing its fixes, splitting it, and routing between the matched places."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from arcway.base.arrays import F64, I64, AnyArray
from arcway.base.compiled import brief_kernel
from arcway.base.deadline import search_slices, timed_slices
from arcway.base.errors import InvalidOptionsError, NoMatchError
from arcway.queries.context import QueryContext
from arcway.queries.legs.joining import static_leg_search
from arcway.queries.legs.static import StaticLegSearch
from arcway.queries.points.query_points import lonlat_of, one_for_each
from arcway.queries.points.snap import no_segment
from arcway.queries.route.details import Details
from arcway.queries.route.query import checked_stops, make_route
from arcway.results.model import Matching
from arcway.roads.anchors import ANCHOR
from arcway.roads.edges import NOWHERE
from arcway.roads.geodesy import distance_m, gaps_m
from arcway.roads.model import OPEN
from arcway.roads.snapping import SNAP, Snapper, list_snaps, snaps_at

from .timestamps import in_seconds
from .viterbi import CANDIDATES, STATE, STATES, Lattice, Trace, follow, trace_back

DEFAULT_ACCURACY_M = 10.0
_FINEST_M, _COARSEST_M = 2, 200  # of accuracies
_SEARCH_RADIUS = 5  # times the accuracy
_LONG_PAUSE = 5  # times the usual one, and at least:
_LONG_PAUSE_S = 60
_TIDY_GAP_M = 15


def match_trace(
    context: QueryContext,
    *,
    timestamps: ArrayLike | None,
    gaps: str,
    tidy: bool,
    stops: Sequence[int] | None,
    details: Details,
) -> list[Matching]:
    context.need_two_points("A trace")
    if gaps not in ("split", "ignore"):
        raise InvalidOptionsError(f"gaps is {gaps!r}. Give 'split' or 'ignore'.")
    trace, count = _with_candidates(context, timestamps), len(context.query_points)
    stops = None if stops is None else checked_stops(stops, count)
    is_used = trace.snaps[:, 0]["edge"] != NOWHERE
    if not is_used.any():
        raise no_segment(context.profile, context.workspace.snapper, context.query_points, 0)
    if tidy:
        is_used &= _is_informative(trace.query_points, stops)

    lattice = Lattice(np.empty((count, STATES), STATE), np.zeros(count, np.int64))
    leg_search, matchings = static_leg_search(context, pairs=1), []
    for fixes in _split_at_pauses(np.flatnonzero(is_used), trace.time_s, gaps == "split"):
        while len(fixes) > 1:
            end = _follow(context, trace, fixes, lattice) + 1
            reached, fixes = fixes[:end][lattice.size[fixes[:end]] > 0], fixes[end:]
            if len(reached) > 1:
                matchings.append(
                    _matching(context, leg_search, trace, lattice, reached, stops, details)
                )
    if not matchings:
        raise NoMatchError(
            "No two fixes of the trace can be joined over the roads. Check the profile and the "
            "timestamps, or give larger radiuses."
        )
    return matchings


def _follow(context: QueryContext, trace: Trace, fixes: I64, lattice: Lattice) -> int:
    """Return the place of the last fix that can be reached from the first."""
    workspace, last = context.workspace, 0
    for part in search_slices(len(fixes), context.profile.graph.node_count):
        so_far = fixes[: part.stop]
        last = follow(
            workspace.snapper, trace, so_far, (part.start, last), workspace.work.forward, lattice
        )
    return last


def _with_candidates(context: QueryContext, timestamps: ArrayLike | None) -> Trace:
    query_points = context.query_points
    accuracy_m = np.minimum(np.maximum(query_points["radius_m"], _FINEST_M), _COARSEST_M)
    query_points["radius_m"] = _SEARCH_RADIUS * np.maximum(accuracy_m, DEFAULT_ACCURACY_M)
    query_points["needs"], query_points["boards_anywhere"] = OPEN, True
    query_points["prefers_surface"] = False
    time_s = np.full(len(query_points), np.nan)
    if timestamps is not None:
        time_s[:] = one_for_each(query_points, in_seconds(timestamps), "timestamps")
    snaps = np.empty((len(query_points), CANDIDATES), SNAP)
    snapper = _snapper_of_candidates(context)
    for part in timed_slices(len(query_points)):
        list_snaps(snapper, query_points[part], snaps[part])
    return Trace(query_points, accuracy_m, time_s, snaps, _resolution_s(time_s))


def _resolution_s(time_s: F64) -> float:
    """Rounded times are all whole minutes, or some of them repeat."""
    pauses = time_s[1:] - time_s[:-1]
    if not (time_s % 60).any():
        return 60.0
    is_coarse = (pauses == 0).any() and (pauses > 0).any()
    return max(float(pauses[pauses > 0].min()), 1.0) if is_coarse else 1.0


def _snapper_of_candidates(context: QueryContext) -> Snapper:
    """Keep the one for open roads: packing it takes as long as snapping several fixes."""

    def make() -> Snapper:
        return context.workspace.snapper._replace(lists_candidates=True)

    return (
        make()
        if context.roads is not context.profile.roads
        else context.buffers.get("snapper of candidates", make)
    )


def _is_informative(query_points: AnyArray, stops: list[int] | None) -> AnyArray:
    """Keep one fix for every few metres that the trace moves on."""
    stage = np.cumsum(gaps_m(lonlat_of(query_points))) // _TIDY_GAP_M
    is_kept = np.append(True, np.diff(stage, prepend=0) > 0)
    is_kept[stops or -1] = True
    return is_kept


def _split_at_pauses(fixes: I64, time_s: F64, splits: bool) -> list[I64]:
    pauses = time_s[1:] - time_s[:-1]
    if not (splits and (pauses > _LONG_PAUSE_S).any()):
        return [fixes]
    part = np.cumsum(
        np.append(0, pauses > max(_LONG_PAUSE * np.median(pauses[pauses > 0]), _LONG_PAUSE_S))
    )
    return np.split(fixes, np.flatnonzero(np.diff(part[fixes])) + 1)


def _matching(
    context: QueryContext,
    leg_search: StaticLegSearch,
    trace: Trace,
    lattice: Lattice,
    fixes: I64,
    stops: list[int] | None,
    details: Details,
) -> Matching:
    profile, query_points, numbers = context.profile, trace.query_points[fixes], fixes.tolist()
    anchors, doubts = np.zeros((len(fixes), 2), ANCHOR), np.zeros(len(fixes), np.int64)
    trace_back(profile.roads, lattice, fixes, anchors, doubts)
    snaps = np.empty(len(fixes), SNAP)
    snaps_at(profile.roads, anchors, query_points, snaps)
    ends = {numbers[0], numbers[-1], *(numbers if stops is None else stops)}
    places = [place for place, fix in enumerate(numbers) if fix in ends]
    route = make_route(
        context, leg_search.chain(anchors), query_points, snaps, leg_search.search, details, places
    )
    confidence = _confidence(query_points, snaps, trace.accuracy_m[fixes], route.distance_m)
    return Matching(route, numbers, [numbers[p] for p in places], doubts.tolist(), confidence)


@brief_kernel
def _confidence(query_points: AnyArray, snaps: AnyArray, accuracy_m: F64, length_m: float) -> float:
    """A good match lies near its fixes, is about as long as they say, and rests on many of them."""
    misfit = trace_m = 0.0
    for row in range(len(query_points)):
        fix, before = query_points[row], query_points[max(row - 1, 0)]
        misfit += (snaps[row]["distance_m"] / accuracy_m[row]) ** 2 / len(query_points) / 16
        trace_m += distance_m(before["lon"], before["lat"], fix["lon"], fix["lat"])
    likeness = (min(length_m, trace_m) + 50) / (max(length_m, trace_m) + 50)
    return math.exp(-misfit) * likeness * (1 - 1 / len(query_points) ** 2)
