"""Routes: through given points, and from the legs that were found to the result."""

import itertools
import operator
from collections.abc import Sequence

import msgspec
import numpy as np

from arcway.base.arrays import AnyArray
from arcway.base.errors import InvalidOptionsError, InvalidValueError
from arcway.queries.context import QueryContext
from arcway.queries.legs.joining import join_stops, leg_search, snap_stops
from arcway.queries.legs.model import FoundLeg
from arcway.queries.points.snap import warn_if_far, waypoints_at
from arcway.results.model import Leg, Route, Search, ViaPoint
from arcway.roads.model import UNITS_PER_WHOLE
from arcway.roads.tracing import draw_line
from arcway.snapshot.profile_graph import ProfileGraph

from .alternatives import find_alternatives
from .annotations import annotate
from .climbs import add_climbs, sum_up_climbs
from .details import Details, add_steps, runs_along
from .times import read_stops, set_times

_segment_count = operator.attrgetter("segment_count")


class RouteOptions(msgspec.Struct):
    technique: str
    queue: str | None
    continue_straight: bool
    stops: Sequence[int] | None  # the points at which legs end
    alternatives: int
    details: Details
    stop_durations: Sequence[float | None] | None = None


def find_route(context: QueryContext, options: RouteOptions) -> Route:
    context.need_two_points("A route")
    if options.alternatives < 0:
        raise InvalidOptionsError(
            f"Cannot find {options.alternatives} alternatives. Ask for 0 or more."
        )
    points, details = context.query_points, options.details
    stops_cs = () if options.stop_durations is None else read_stops(context, options.stop_durations)
    search = leg_search(context, len(points) - 1, options.technique, options.queue, stops_cs)
    stops = None if options.stops is None else checked_stops(options.stops, len(points))
    snaps = snap_stops(context, stops_cs)
    snaps, legs = join_stops(context, search, snaps, options.continue_straight)
    if not context.has_radiuses:
        warn_if_far(context.workspace.snapper, points, snaps["distance_m"])
    route = make_route(context, legs, points, snaps, search.search, details, stops)
    set_times(context, route, snaps, legs, stops, stops_cs)
    if options.alternatives and len(snaps) == 2:
        for leg in find_alternatives(context, search, snaps, legs[0], options.alternatives):
            other = make_route(context, [leg], points, snaps, search.search, details)
            set_times(context, other, snaps, [leg], stops, stops_cs)
            route.alternatives.append(other)
    return route


def checked_stops(stops: Sequence[int], count: int) -> list[int]:
    rises = all(one < other for one, other in itertools.pairwise(stops))
    if not (len(stops) and rises and stops[0] == 0 and stops[-1] == count - 1):
        raise InvalidValueError(
            f"Give the waypoints as rising numbers of coordinates, from 0 to {count - 1}."
        )
    return list(stops)


def make_route(
    context: QueryContext,
    found: list[FoundLeg],
    query_points: AnyArray,
    snaps: AnyArray,
    search: Search,
    details: Details,
    stops: Sequence[int] | None = None,
) -> Route:
    """`found` joins the snaps. Legs end at those that `stops` numbers, by default at all."""
    geometry = np.empty((sum(map(_segment_count, found)) + 1, 2))
    legs, profile, roads, vertex = [], context.profile, context.roads, 0
    for first, last in itertools.pairwise(stops or range(len(snaps))):
        pieces, start = found[first:last], vertex
        moving = pieces if last == first + 1 else _moving(pieces)
        for piece in moving:
            vertex = draw_line(roads, piece.nodes, piece.start, piece.end, geometry, vertex)
        leg = Leg(*_totals(profile, pieces), geometry[start : vertex + 1])
        if last > first + 1:
            leg.via_points = _via_points(pieces, first)
        if details.steps:
            asked = query_points[first].item()[:2] + query_points[last].item()[:2]
            add_steps(profile, roads, leg, moving, asked, details.speech, last == len(snaps) - 1)
        if details.annotations:
            live = context.timing.weighting.live.roads if context.timing else roads
            leg.annotations = annotate(context.costing, roads, live, moving)
        if details.values:
            leg.details = runs_along(profile, moving, details.values)
        if profile.heights:
            add_climbs(profile.heights, roads, leg, moving, details.elevation)
        legs.append(leg)
    waypoints = waypoints_at(profile, snaps)
    route = Route(*_totals(profile, found), geometry[: vertex + 1], legs, waypoints, search)
    if profile.heights:
        sum_up_climbs(route)
    return route


def _moving(pieces: list[FoundLeg]) -> list[FoundLeg]:
    return [piece for piece in pieces if piece.length_cm] or pieces[:1]


def _via_points(pieces: list[FoundLeg], first: int) -> list[ViaPoint]:
    found, vertex, length_cm = [], 0, 0
    for waypoint, piece in enumerate(pieces[:-1], first + 1):
        vertex += piece.segment_count if piece.length_cm else 0
        length_cm += piece.length_cm
        found.append(ViaPoint(waypoint, vertex, length_cm / UNITS_PER_WHOLE))
    return found


def _totals(profile: ProfileGraph, pieces: list[FoundLeg]) -> tuple[float, float, float]:
    length_cm = time_cs = weight = 0
    for piece in pieces:
        length_cm += piece.length_cm
        time_cs += piece.time_cs
        weight += piece.weight
    return (
        length_cm / UNITS_PER_WHOLE,
        time_cs / UNITS_PER_WHOLE,
        weight / profile.weights_per_whole,
    )
