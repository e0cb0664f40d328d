"""Isochrones: one search for the longest of the times or distances, and an outline for each."""

import contextlib
import datetime
from typing import Any, NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.graph.stack import items_of, new_stack
from arcway.base.arrays import F64, AnyArray
from arcway.base.deadline import check_deadline
from arcway.base.errors import InvalidOptionsError, NoSegmentError
from arcway.base.notices import with_warnings
from arcway.base.parallel import Parallel
from arcway.costing.ev import ElectricVehicle
from arcway.costing.weighting import MINUTE_CS, StaticWeighting
from arcway.queries.context import QueryContext
from arcway.queries.points.query_points import AS_GOAL, AS_ORIGIN
from arcway.queries.points.snap import snap_twice, warn_if_far, warn_of_lost, waypoints_at
from arcway.results.model import Isochrone, Isochrones
from arcway.roads.anchors import list_anchors
from arcway.roads.edges import NOWHERE
from arcway.roads.geodesy import degrees_per_m
from arcway.roads.model import OPEN, UNITS_PER_WHOLE

from .by_charge import Way, roads_in_range
from .by_length import by_length
from .calendar_queue import new_calendar_queue
from .outline import FLAGS, lay_grid, outline
from .segments import Reached, list_vertices, mark_far_streets
from .shortest_path_tree import TreeSearch, grow

_MOST_MINUTES, _MOST_METERS = 10_000, 5_000_000
_ISLAND_GAP_M = 250  # a point stays on its island if the mainland is this much farther
_VERTICES_PER_NODE = 6  # a first guess
_MOST_BOXES = 256  # that wait in a walk down the segment tree


class GrownTree(NamedTuple):
    snaps: AnyArray
    anchors: AnyArray
    search: TreeSearch


def read_minutes(times: Any) -> F64:
    given = np.ravel(times)
    if given.dtype.kind == "m" or any(isinstance(time, datetime.timedelta) for time in given):
        given = given.astype("m8[us]") / np.timedelta64(1, "m")
    minutes = given.astype(np.float64)
    if not (len(minutes) and ((minutes > 0) & (minutes <= _MOST_MINUTES)).all()):
        raise InvalidOptionsError(f"Give minutes above 0 and up to {_MOST_MINUTES:,}, as in 5,10.")
    return minutes


class Limits(NamedTuple):
    values: F64  # minutes, or metres; none for a vehicle's range
    are_meters: bool
    is_roundtrip: bool = False


def read_limits(minutes: Any, meters: Any, ev: ElectricVehicle | None, roundtrip: bool) -> Limits:
    if ev:
        if minutes is not None or meters is not None:
            raise InvalidOptionsError(
                "With ev, the area is its range. Leave out minutes and meters."
            )
        ev.check_start()
        return Limits(np.empty(0), are_meters=False, is_roundtrip=bool(roundtrip))
    if roundtrip:
        raise InvalidOptionsError("roundtrip is for the range of an electric vehicle. Give ev.")
    if (minutes is None) == (meters is None):
        raise InvalidOptionsError("Give either minutes or meters.")
    if meters is None:
        return Limits(read_minutes(minutes), are_meters=False)
    given = np.ravel(meters)
    with contextlib.suppress(TypeError, ValueError):
        values = given.astype(np.float64)
        if (
            given.dtype.kind != "m"
            and len(values)
            and 0 < values.min() <= values.max() <= _MOST_METERS
        ):
            return Limits(values, are_meters=True)
    raise InvalidOptionsError(f"Give meters above 0 and up to {_MOST_METERS:,}, as in 500,1000.")


def find_isochrones(
    context: QueryContext, limits: Limits, direction: str, labels: Any, parallel: Parallel
) -> Isochrones:
    """A lone point must have a road. Of several, those without one are left out."""
    points = context.query_points

    def around(row: int) -> list[Isochrone]:
        with context.in_this_thread() as local, contextlib.suppress(NoSegmentError):
            alone = local.about(points[row : row + 1])
            return with_warnings(_around_one, alone, limits, direction)[0]
        return []

    if len(points) == 1:
        found = [_around_one(context, limits, direction)]
    else:
        found = parallel.run("isochrones", around, range(len(points)))
        warn_of_lost(np.array([not areas for areas in found]))
        if not context.has_radiuses:
            gaps_m = np.array([areas[0].waypoint.distance_m if areas else 0 for areas in found])
            warn_if_far(context.workspace.snapper, points, gaps_m)
    for areas, label in zip(found, labels.tolist(), strict=True):
        for area in areas:
            area.waypoint.label = label
    return Isochrones(area for areas in found for area in areas)


def _is_inward(direction: str) -> bool:
    if direction not in ("from", "to"):
        raise InvalidOptionsError(f"direction is {direction!r}. Give 'from' or 'to'.")
    return direction == "to"


def _snap_centre(context: QueryContext, needs: int) -> AnyArray:
    context.query_points["needs"] = OPEN | needs
    both = snap_twice(context.profile, context.workspace, context.query_points)[0]
    nearest_m, mainland_m = both["distance_m"][:, 0]
    snaps: AnyArray = both[0 if mainland_m - nearest_m > _ISLAND_GAP_M else 1]
    if not context.has_radiuses:
        warn_if_far(context.workspace.snapper, context.query_points, snaps["distance_m"])
    return snaps


def grow_tree_from(context: QueryContext, limit_cs: float, direction: str) -> GrownTree:
    profile, timing, is_inward = context.profile, context.timing, _is_inward(direction)
    if timing and is_inward != (timing.sign < 0):
        raise InvalidOptionsError(
            "The time is that at the point. Give depart_at with the direction 'from', and "
            "arrive_by with 'to'."
        )
    then = context.on(timing.open_at(timing.moment)) if timing else context
    snaps = _snap_centre(then, AS_GOAL if is_inward else AS_ORIGIN)
    anchors = list_anchors(then.roads, snaps, 0, not is_inward, profile.most_anchors)
    graphs, work = (context.roads.graph, profile.reverse), context.workspace.work
    queue = context.buffers.get("calendar", lambda: new_calendar_queue(work.forward.queue))
    search = TreeSearch(
        weighting=timing.with_model() if timing else StaticWeighting(0),
        graph=graphs[is_inward],
        against=graphs[not is_inward],
        is_inward=is_inward,
        is_static=not timing,
        limit_cs=int(limit_cs),
        tree=work.forward._replace(queue=queue),
        probe=work.backward,
        elapsed=context.buffers.get("elapsed", lambda: np.empty(profile.graph.node_count)),
    )
    grow(context.roads, anchors, search)
    return GrownTree(snaps, anchors, search)


def _far_beyond(limit_cs: float) -> float:
    """Return the time from which a street counts as far out of reach."""
    return float(1.05 * limit_cs + MINUTE_CS)


def _range_of(context: QueryContext, direction: str, is_roundtrip: bool) -> Isochrone:
    """With a time, the roads and their speeds are those of that moment."""
    context = context.on(context.timing.frozen()) if context.timing else context
    way: Way = "to" if _is_inward(direction) else "from"
    way = "both" if is_roundtrip else way
    snaps = _snap_centre(context, AS_ORIGIN * (way != "to") | AS_GOAL * (way != "from"))
    (waypoint,), roads, ev = waypoints_at(context.profile, snaps), context.roads, context.ev
    lead = np.zeros(len(roads.shapes.lonlat_e7), np.uint8)
    grid = lay_grid(roads_in_range(context, snaps, way, lead), 1.0)
    # The leads say all: a street without one is far.
    tree, nothing = context.workspace.work.forward, np.zeros(0)
    tree.cost[items_of(tree.touched)] = INFINITY
    nodes, centre = np.zeros(0, np.uint32), waypoint.location
    reached = Reached(tree.cost, nothing, nodes, False, NOWHERE, 0.0, centre, nothing, 1.0, lead)
    mark_far_streets(grid, roads, reached, 0.5, new_stack(_MOST_BOXES))
    rings = outline(grid, centre, degrees_per_m(centre[1]))
    return Isochrone(None, rings, waypoint, energy_wh=ev.spare_wh)


def _around_one(context: QueryContext, limits: Limits, direction: str) -> list[Isochrone]:
    if not len(limits.values):
        return [_range_of(context, direction, limits.is_roundtrip)]
    if limits.are_meters:
        context = by_length(context)
    limits_cs = limits.values * (1 if limits.are_meters else 60) * UNITS_PER_WHOLE
    timing = context.timing
    snaps, anchors, search = grow_tree_from(context, _far_beyond(limits_cs.max()), direction)
    (waypoint,), roads = waypoints_at(context.profile, snaps), context.roads
    reached = Reached(
        cost=search.tree.cost,
        elapsed=search.elapsed,
        nodes=np.sort(items_of(search.tree.settled)),
        is_inward=search.is_inward,
        first_edge=int(snaps[0]["edge"]),
        first_position=float(snaps[0]["position"]),
        centre=waypoint.location,
        limits_cs=np.sort(limits_cs),
        horizon_cs=_far_beyond(limits_cs.max()),
        lead=np.zeros(len(roads.shapes.lonlat_e7), np.uint8),
    )
    count, vertices = _VERTICES_PER_NODE * len(reached.nodes) + 1, np.empty((0, 0), np.float32)
    while count > len(vertices):
        vertices = np.empty((count, FLAGS + 1), np.float32)
        count = list_vertices(roads, anchors, search, reached, vertices)

    scale, found = degrees_per_m(waypoint.location[1]), []
    for limit, limit_cs in zip(limits.values.tolist(), limits_cs.tolist(), strict=True):
        check_deadline()
        grid = lay_grid(vertices[:count], limit_cs)
        mark_far_streets(grid, roads, reached, _far_beyond(limit_cs), new_stack(_MOST_BOXES))
        rings = outline(grid, waypoint.location, scale)
        minutes, meters = (None, limit) if limits.are_meters else (limit, None)
        area = Isochrone(minutes, rings, waypoint, meters=meters)
        if timing:
            ends = sorted([timing.moment, timing.moment + timing.sign * limit_cs])
            area.depart_at, area.arrive_at = (timing.local(at, snaps[0]) for at in ends)
        found.append(area)
    return found
