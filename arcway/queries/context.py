"""What every query on roads begins with: its points, and the metric that its costing gives."""

import contextlib
import copy
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, tzinfo
from typing import Any, Literal, Self, TypedDict

from arcway.base.arrays import AnyArray
from arcway.base.errors import InvalidOptionsError
from arcway.base.notices import warn
from arcway.costing.costing import Costing
from arcway.costing.datetimes import Moment
from arcway.costing.ev import ElectricVehicle
from arcway.costing.metrics import MetricKey, WeightedRoads, find_metric, timeless_metric
from arcway.costing.plan import Demand, Plan, plan_search
from arcway.costing.recurrence import note_use
from arcway.costing.timing import Timing, only_zone, zone_of
from arcway.energy.physics import Drivetrain, drivetrain_of
from arcway.queries.points.query_points import (
    Bearings,
    Radiuses,
    lonlat_of,
    make_query_points,
    read_query_points,
)
from arcway.queries.points.snap import snap_twice
from arcway.roads.model import Heights
from arcway.snapshot.buffers import Buffers

_WHOLLY_COVERED = 0.99


class RoadOptions(TypedDict, total=False):
    """The options that all queries of a `Router` take. Lists have an item, or None, per point."""

    radiuses: Radiuses  # how many metres a point may be moved to a road
    bearings: Bearings  # the (direction, range) in degrees that the road must have there
    approaches: Sequence[Literal["curb", "opposite", "unrestricted"] | None] | None
    snapping: Literal["default", "any"]  # "any" takes the nearest road, even mid-ferry or a tunnel
    exclude: str | Iterable[str]  # toll, motorway, ferry, tunnel, restricted
    avoid: Any  # polygons: GeoJSON, objects with a __geo_interface__, or lists of corners
    closed_ways: Iterable[int]  # OpenStreetMap's ids
    custom_model: Mapping[str, Any] | str | os.PathLike[str]  # see docs/models.md
    pace_kmh: float | None  # a walker's or a rider's own speed on a good and level road
    ev: Mapping[str, Any] | str | None  # an electric vehicle: see docs/electric.md
    traffic: bool  # False asks without the live traffic
    depart_at: Moment  # a datetime, ISO 8601 or "now". Without a zone, it is the map's local time.
    arrive_by: Moment
    height: float | None  # in metres
    width: float | None
    length: float | None
    weight: float | None  # in tonnes
    axle_load: float | None
    hazmat: bool | None


class QueryContext:
    """With a time, the metric is frozen at it, unless the query `follows_clock`."""

    def __init__(
        self,
        costing: Costing,
        buffers: Buffers,
        query_points: AnyArray,
        *,
        has_radiuses: bool = False,
        follows_clock: bool = False,
    ) -> None:
        self.costing, self.profile, self.buffers = costing, costing.profile, buffers
        self.query_points, self.has_radiuses = query_points, has_radiuses
        self.follows_clock = follows_clock and costing.moment is not None
        self.timing: Timing | None = None
        if costing.moment is None:
            self._use(timeless_metric(costing, buffers))
        else:
            self._timings: dict[tzinfo, Timing] = {}
            self.timing = timing = self._timing_here()
            self._use(find_metric(timing.searched if follows_clock else timing.frozen(), buffers))
        for warning in self.metric.warnings:
            warn(warning)
        self.car = _drivetrain(costing.ev, self.profile.heights) if costing.ev else None

    @property
    def ev(self) -> ElectricVehicle:
        assert self.costing.ev
        return self.costing.ev

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.buffers.__exit__()

    def plan(self, demand: Demand) -> Plan:
        plan = plan_search(self.metric.key, demand)
        if not demand.follows_clock:
            note_use(self.metric, demand, plan)
        return plan

    def on(self, key: MetricKey) -> "QueryContext":
        """Return the same query on another metric, which does not follow the clock."""
        other = copy.copy(self)
        other.follows_clock = False
        if key != self.metric.key:
            other._use(find_metric(key, self.buffers))
        return other

    def about(self, query_points: AnyArray) -> "QueryContext":
        """Return the same query for one row of many. A local time is then that of this row."""
        other = copy.copy(self)
        other.query_points = query_points
        if self.follows_clock:
            other.timing = other._timing_here()
        return other

    @contextlib.contextmanager
    def in_this_thread(self) -> Iterator["QueryContext"]:
        """Yield the same query with memory of its own."""
        other = copy.copy(self)
        with self.profile.borrow() as other.buffers:
            other.workspace = self.metric.workspace_in(other.buffers)
            yield other

    def need_two_points(self, what: str) -> None:
        if len(self.query_points) < 2:
            raise InvalidOptionsError(f"{what} needs at least two coordinates.")

    def _use(self, metric: WeightedRoads) -> None:
        self.metric, self.roads = metric, metric.roads
        self.workspace = metric.workspace_in(self.buffers)

    def _timing_here(self) -> Timing:
        zone = self._zone_here()
        if zone not in self._timings:
            self._timings[zone] = Timing(self.costing, zone)
        return self._timings[zone]

    def _zone_here(self) -> tzinfo:
        """A time without a zone is local to the first point, or for an arrival to the last."""
        profile, moment = self.profile, self.costing.moment
        if moment is None or moment.tzinfo:
            return UTC
        if zone := only_zone(profile, must_choose=not len(self.query_points)):
            return zone
        place = lonlat_of(self.query_points)[-1 if self.costing.is_arrival else 0]
        workspace = profile.workspace_in(self.buffers)
        snaps = snap_twice(profile, workspace, make_query_points(place, math.inf))[0]
        return zone_of(profile, snaps[0, 0])


def _drivetrain(ev: ElectricVehicle, heights: Heights | None) -> Drivetrain:
    if heights is None:
        warn("The energy takes the ground as flat. For hills, build the dataset with --elevation.")
    elif heights.covered_share < _WHOLLY_COVERED:
        uncovered = 1 - heights.covered_share
        warn(f"The energy takes {uncovered:.0%} of the roads as flat, as they have no heights.")
    return drivetrain_of(ev, heights)


def open_query(
    costing: Costing,
    lonlat: Any,
    point_options: Any,
    *,
    radius_m: float | None = None,
    takes_missing: bool = False,
    follows_clock: bool = False,
) -> QueryContext:
    """Use it in a `with` block, which gives its buffers back.

    `radius_m` is the profile's limit by default. With `takes_missing`, NaN finds no road.
    """
    radius_m = costing.profile.max_snap_distance_m if radius_m is None else radius_m
    query_points = read_query_points(lonlat, radius_m, takes_missing, **point_options)
    has_radiuses = point_options.get("radiuses") is not None
    buffers = costing.profile.borrow()
    try:
        return QueryContext(
            costing, buffers, query_points, has_radiuses=has_radiuses, follows_clock=follows_clock
        )
    except BaseException:
        buffers.__exit__()
        raise
