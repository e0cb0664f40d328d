"""The public class that answers queries on a dataset of roads."""

from __future__ import annotations  # so that help() prints the types briefly

import functools
import math
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

from numpy.typing import ArrayLike

from .algorithms.techniques.registry import AUTO
from .base.errors import InvalidOptionsError
from .base.parallel import Parallel
from .bulk import BulkQueries
from .dataset.manifest import read_manifest
from .dataset.reader import Dataset
from .dataset.traffic import SECONDS_BETWEEN_LOOKS
from .queries.context import QueryContext, RoadOptions
from .queries.isochrone.query import find_isochrones
from .queries.legs.timed import TimedLegFinder
from .queries.match.query import DEFAULT_ACCURACY_M, match_trace
from .queries.nearest import find_nearest
from .queries.points.coordinates import read_coordinates
from .queries.points.snap import set_labels
from .queries.route.plain import find_plain_route
from .queries.route.query import Details, find_route
from .queries.route.timed_query import find_timed_route
from .queries.search_space import record_search
from .queries.table.query import estimate_gaps, find_table, scaled
from .queries.trip.query import find_trip
from .results.model import Isochrones, Matchings, Route, SearchSpace, Table, Trip, Waypoints
from .snapshot.profile_graph import ProfileGraph
from .snapshot.profile_names import resolve_profile
from .snapshot.snapshot import Snapshot

MAX_SNAP_DISTANCE_M = 50_000.0


class Router(BulkQueries):
    """Answers queries on the dataset in a folder. Threads may share one.

    Points are (longitude, latitude) in degrees, geometries, or data frames: see docs/geopandas.md.
    `profile` is the one to use when a query names none; by default it is the dataset's first. A
    route's points must lie within `max_snap_distance_m` of a road.

    Every query takes `radiuses`, `bearings`, `approaches`, `snapping`, `exclude`, `avoid` and
    `closed_ways`, which docs/api.md explains. It also takes `traffic`, `depart_at` or `arrive_by`,
    and the vehicle's `height`, `width`, `length`, `weight`, `axle_load` and `hazmat`, for which see
    docs/traffic.md. A Router follows the live traffic in its folder.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] | Dataset | Snapshot,
        *,
        profile: str | None = None,
        max_snap_distance_m: float = MAX_SNAP_DISTANCE_M,
    ) -> None:
        self._next_look = math.inf  # at the traffic. Who opens a dataset itself also renews it.
        if not isinstance(folder, Dataset | Snapshot):
            folder, self._next_look = Dataset(folder), 0.0
        if isinstance(folder, Dataset):
            folder = Snapshot(folder, max_snap_distance_m)
        self._snapshot, self._modes = folder, folder.modes
        self._profile = resolve_profile(profile, self._modes)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the folder's path alone."""
        network = self._snapshot.usual[self._profile]
        return _reopen, (self._snapshot.folder, self._profile, network.max_snap_distance_m)

    @property
    def profiles(self) -> list[str]:
        return list(self._modes)

    @property
    def techniques(self) -> list[str]:
        """The techniques that this dataset was built with, the slowest first."""
        return list(self._snapshot.usual[self._profile].engines)

    def route(
        self,
        points: Any,
        *,
        profile: str | None = None,
        technique: str = AUTO,
        queue: str | None = None,
        continue_straight: bool | None = None,
        waypoints: Sequence[int] | None = None,
        alternatives: int = 0,
        steps: bool = False,
        annotations: bool = False,
        **options: Unpack[RoadOptions],
    ) -> Route:
        """Return the best route that visits two or more points in their order.

        `continue_straight` forbids turning round at via points; its default is the profile's.
        `waypoints` numbers the points at which a leg ends, by default all. Between two points, up
        to `alternatives` other routes are found. `steps` adds instructions to the legs, and
        `annotations` the values of each segment. `queue` is Dijkstra's.
        """
        network = self._network(profile, options)
        with network.borrow() as buffers:
            is_plain = not (options or alternatives or steps or annotations)
            if is_plain and queue is None and waypoints is None:
                workspace = network.workspace_in(buffers)
                if route := find_plain_route(network, workspace, points, technique):
                    return route
            places, radius_m = read_coordinates(points), network.max_snap_distance_m
            context = QueryContext(network, buffers, places.lonlat, radius_m, True, **options)
            context.need_two_points("A route")
            if alternatives < 0:
                raise InvalidOptionsError(
                    f"Cannot find {alternatives} alternatives. Ask for 0 or more."
                )
            if continue_straight is None:
                continue_straight = network.continues_straight
            how = continue_straight, waypoints, alternatives, Details(steps, annotations)
            if timing := context.timing:
                finder = TimedLegFinder(context, timing, technique, queue)
                route = find_timed_route(context, timing, finder, *how)
            else:
                route = find_route(context, context.leg_finder(technique, queue), *how)
        for own in () if places.own_index is None else (route, *route.alternatives):
            set_labels(own.waypoints, places.labels)
        return route

    def nearest(
        self,
        point: Any,
        number: int = 1,
        *,
        threads: int | None = None,
        progress: bool = False,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> Waypoints:
        """Return the places on the `number` nearest road segments, for one point or for many."""
        network, places = self._network(profile, options), read_coordinates(point)
        with network.borrow() as buffers:
            is_many = len(places.lonlat) > 1
            context = QueryContext(
                network, buffers, places.lonlat, math.inf, False, is_many, **options
            )
            return find_nearest(context, number, places.labels, Parallel(threads, progress))

    def table(
        self,
        points: Any,
        *,
        sources: Sequence[int] | None = None,
        destinations: Sequence[int] | None = None,
        durations: bool = True,
        distances: bool = True,
        fallback_speed: float | None = None,
        fallback_coordinate: Literal["input", "snapped"] = "input",
        scale_factor: float = 1.0,
        profile: str | None = None,
        technique: str = AUTO,
        **options: Unpack[RoadOptions],
    ) -> Table:
        """Return the routes' durations and distances from some of the points to some, or all.

        Points are snapped however far, with a warning beyond 1 km. Where there is no route,
        `fallback_speed` in m/s gives an estimate from the straight line. `scale_factor` multiplies
        the durations.
        """
        network, places = self._network(profile, options), read_coordinates(points)
        with network.borrow() as buffers:
            context = QueryContext(network, buffers, places.lonlat, math.inf, **options)
            wanted = sources, destinations, durations, distances
            table = find_table(context, technique, *wanted, places.labels)
            if fallback_speed is not None:
                ends = None if fallback_coordinate == "snapped" else (sources, destinations)
                estimate_gaps(table, fallback_speed, context.query_points, ends)
            return scaled(table, scale_factor)

    def trip(
        self,
        points: Any,
        *,
        roundtrip: bool = True,
        source: Literal["any", "first"] = "any",
        destination: Literal["any", "last"] = "any",
        steps: bool = False,
        annotations: bool = False,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> Trip:
        """Visit all points in the quickest order, or in nearly that if they are many."""
        network, places = self._network(profile, options), read_coordinates(points)
        with network.borrow() as buffers:
            radius_m = network.max_snap_distance_m
            context = QueryContext(network, buffers, places.lonlat, radius_m, **options)
            trip = find_trip(context, roundtrip, source, destination, Details(steps, annotations))
        visits = trip.route.waypoints
        set_labels(visits, places.labels[(trip.order * 2)[: len(visits)]])
        return trip

    def match(
        self,
        points: Any,
        *,
        timestamps: ArrayLike | str | None = None,
        gaps: Literal["split", "ignore"] = "split",
        tidy: bool = False,
        waypoints: Sequence[int] | None = None,
        steps: bool = False,
        annotations: bool = False,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> Matchings:
        """Return the likeliest way that a GPS trace took, in as many parts as it breaks into.

        Here `radiuses` is the accuracy of each fix: one standard deviation, in metres.
        `timestamps` are seconds, datetimes or time spans, or the name of such a column; by default
        a frame's column `time`. A long pause splits the trace, unless `gaps` is "ignore". `tidy`
        leaves out fixes that add nothing to the one before.
        """
        network, places = self._network(profile, options), read_coordinates(points)
        times = places.times() if timestamps is None else places.column(timestamps, "timestamps")
        with network.borrow() as buffers:
            context = QueryContext(network, buffers, places.lonlat, DEFAULT_ACCURACY_M, **options)
            found = match_trace(context, times, gaps, tidy, waypoints, Details(steps, annotations))
        for matching in found:
            set_labels(matching.route.waypoints, places.labels[matching.fixes])
        return Matchings(found)

    def isochrones(
        self,
        point: Any,
        minutes: Any,
        *,
        direction: Literal["from", "to"] = "from",
        threads: int | None = None,
        progress: bool = False,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> Isochrones:
        """Return the area within each of the times, from or to one point or each of many."""
        network, places = self._network(profile, options), read_coordinates(point)
        with network.borrow() as buffers:
            how = network.max_snap_distance_m, True, len(places.lonlat) > 1
            context = QueryContext(network, buffers, places.lonlat, *how, **options)
            parallel = Parallel(threads, progress)
            return find_isochrones(context, minutes, direction, places.labels, parallel)

    def search_space(
        self,
        points: Any,
        *,
        technique: str = AUTO,
        sample: int = 5000,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> SearchSpace:
        """Show how a technique finds a route. Each list of places holds at most `sample`."""
        network, lonlat = self._network(profile, options), read_coordinates(points).lonlat
        with network.borrow() as buffers:
            context = QueryContext(network, buffers, lonlat, network.max_snap_distance_m, **options)
            return record_search(context, technique, sample)

    def _network(self, profile: str | None, options: RoadOptions) -> ProfileGraph:
        """Take `traffic` out of the options."""
        if (now := time.monotonic()) >= self._next_look:
            self._snapshot = self._snapshot.up_to_date()
            self._next_look = now + SECONDS_BETWEEN_LOOKS
        name = self._profile if profile is None else profile
        name = name if name in self._modes else resolve_profile(name, self._modes)
        with_traffic = options.pop("traffic", True)
        if with_traffic not in (True, False):
            raise InvalidOptionsError(f"traffic is {with_traffic!r}. Give True or False.")
        return self._snapshot.get(name, with_traffic)


def _reopen(folder: Path, profile: str, max_snap_distance_m: float) -> Router:
    return _open_once(folder, read_manifest(folder).id, profile, max_snap_distance_m)


@functools.lru_cache(maxsize=4)
def _open_once(folder: Path, version: str, profile: str, max_snap_distance_m: float) -> Router:
    """A worker gets the same router with one task after another."""
    return Router(folder, profile=profile, max_snap_distance_m=max_snap_distance_m)
