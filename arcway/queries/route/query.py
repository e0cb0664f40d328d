"""Routes: through given points, and from the legs that were found to the result."""

import itertools
import operator
from collections.abc import Sequence

import msgspec
import numpy as np

from arcway.base.arrays import AnyArray
from arcway.base.errors import InvalidValueError
from arcway.queries.context import QueryContext
from arcway.queries.legs.static import WHOLE_CS, WHOLE_WEIGHT, FoundLeg, LegFinder
from arcway.queries.points.snap import snap_together, waypoints_at
from arcway.results.model import Leg, Route, Search
from arcway.roads.model import UNITS_PER_WHOLE
from arcway.roads.tracing import draw_line
from arcway.snapshot.profile_graph import ProfileGraph

from .alternatives import find_alternatives
from .annotations import annotate, joined

_segment_count = operator.attrgetter("segment_count")


class Details(msgspec.Struct):
    """What the legs hold beside their line."""

    steps: bool
    annotations: bool


def find_route(
    context: QueryContext,
    finder: LegFinder,
    continue_straight: bool,
    stops: Sequence[int] | None,
    alternatives: int,
    details: Details,
) -> Route:
    network, query_points = context.network, context.query_points
    snaps = snap_together(network, context.workspace, query_points)
    found = finder.through(snaps, continue_straight)
    stops = stops if stops is None else checked_stops(stops, len(snaps))
    route = make_route(context, found, query_points, snaps, finder.search, details, stops)
    if alternatives and len(snaps) == 2:
        for other in find_alternatives(context, finder, snaps, found[0], alternatives):
            route.alternatives.append(
                make_route(context, [other], query_points, snaps, finder.search, details)
            )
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
    legs, network, roads, vertex = [], context.network, context.roads, 0
    for first, last in itertools.pairwise(stops or range(len(snaps))):
        pieces, start = found[first:last], vertex
        moving = pieces if last == first + 1 else _moving(pieces)
        for piece in moving:
            vertex = draw_line(roads, piece.nodes, piece.start, piece.end, geometry, vertex)
        leg = Leg(*_totals(network, pieces), geometry[start : vertex + 1])
        if details.steps:
            asked = query_points[first].item()[:2] + query_points[last].item()[:2]
            _add_steps(context, leg, moving, asked)
        if details.annotations:
            live = context.timing.clock.live.roads if context.timing else roads
            parts = [annotate(roads, live, network.usual, piece) for piece in moving]
            leg.annotations = parts[0] if len(parts) == 1 else joined(parts)
        legs.append(leg)
    waypoints = waypoints_at(network, snaps)
    if len(legs) == 1:
        return Route(
            leg.distance_m, leg.duration_s, leg.weight, leg.geometry, legs, waypoints, search
        )
    return Route(*_totals(network, found), geometry[: vertex + 1], legs, waypoints, search)


def _moving(pieces: list[FoundLeg]) -> list[FoundLeg]:
    return [piece for piece in pieces if piece.length_cm] or pieces[:1]


def _add_steps(
    context: QueryContext, leg: Leg, pieces: list[FoundLeg], asked: tuple[float, ...]
) -> None:
    vertices = itertools.accumulate(map(_segment_count, pieces), initial=0)
    paths = [(piece.path, next(vertices)) for piece in pieces]
    rows = [piece.timed[:, [WHOLE_CS, WHOLE_WEIGHT]] for piece in pieces if piece.timed is not None]
    timed = np.concatenate(rows) if rows else None
    leg.steps = steps = context.network.step_builder.steps(
        context.roads, paths, leg.geometry, asked, timed
    )
    leg.summary = steps.summary


def _totals(network: ProfileGraph, pieces: list[FoundLeg]) -> tuple[float, float, float]:
    length_cm = time_cs = weight = 0
    for piece in pieces:
        length_cm += piece.length_cm
        time_cs += piece.time_cs
        weight += piece.weight
    return (
        length_cm / UNITS_PER_WHOLE,
        time_cs / UNITS_PER_WHOLE,
        weight / network.weights_per_whole,
    )
