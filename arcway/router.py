"""The public class that answers queries on a dataset of roads."""

from __future__ import annotations  # so that help() prints the types briefly

import functools
import math
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

import msgspec
from numpy.typing import ArrayLike

from .algorithms.techniques.registry import AUTO
from .base.errors import InputError, InvalidOptionsError
from .base.parallel import Parallel
from .bulk import BulkQueries
from .costing.costing import Costing, take_costing
from .costing.models.custom_model import CustomModel, chained
from .costing.models.edge_costs import read_edge_costs
from .dataset.manifest import read_manifest
from .dataset.reader import Dataset
from .dataset.traffic import SECONDS_BETWEEN_LOOKS
from .queries.context import RoadOptions, open_query
from .queries.guidance.speech import SpeechOptions
from .queries.isochrone.query import find_isochrones, read_limits
from .queries.match.query import DEFAULT_ACCURACY_M, match_trace
from .queries.nearest import find_nearest
from .queries.points.coordinates import read_coordinates
from .queries.points.snap import set_labels
from .queries.route.details import read_details
from .queries.route.plain import find_plain_route
from .queries.route.query import RouteOptions, find_route
from .queries.search_space import record_search
from .queries.table.query import find_cells
from .queries.trip.query import find_trip
from .results.model import Isochrones, Matchings, Route, SearchSpace, Table, Trip, Waypoints
from .snapshot.profile_names import resolve_profile
from .snapshot.snapshot import Snapshot

MAX_SNAP_DISTANCE_M = 50_000.0


class LegOptions(RoadOptions, SpeechOptions, total=False):
    """The options of the queries whose answers have legs."""


class Router(BulkQueries):
    """Answers queries on the dataset in a folder. Threads may share one.

    Points are (longitude, latitude) in degrees, geometries, or data frames: see docs/geopandas.md.
    `profile` is the one to use when a query names none; by default it is the dataset's first. A
    route's points must lie within `max_snap_distance_m` of a road. `metric_cache_bytes` bounds the
    memory for costs that differ from the profile's; 0 follows the size of the graph.

    Every query takes `radiuses`, `bearings`, `approaches`, `snapping`, `exclude`, `avoid` and
    `closed_ways`, which docs/api.md explains. It also takes `traffic`, `depart_at` or `arrive_by`,
    and the vehicle's `height`, `width`, `length`, `weight`, `axle_load` and `hazmat`, for which see
    docs/traffic.md; and a `custom_model`, for which see docs/models.md. `pace_kmh` is a walker's
    or a rider's own speed on the level. A Router follows the live traffic in its folder.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] | Dataset | Snapshot,
        *,
        profile: str | None = None,
        max_snap_distance_m: float = MAX_SNAP_DISTANCE_M,
        metric_cache_bytes: int = 0,
    ) -> None:
        if not (isinstance(metric_cache_bytes, int | float) and 0 <= metric_cache_bytes < math.inf):
            raise InputError(
                f"metric_cache_bytes is {metric_cache_bytes!r}. Give a number of bytes, or 0 for "
                "the default."
            )
        self._metric_cache_bytes = math.ceil(metric_cache_bytes)
        self._next_look = math.inf  # at the traffic. Who opens a dataset itself also renews it.
        if not isinstance(folder, Dataset | Snapshot):
            folder, self._next_look = Dataset(folder), 0.0
        if isinstance(folder, Dataset):
            folder = Snapshot(folder, max_snap_distance_m, self._metric_cache_bytes)
        self._snapshot, self._modes = folder, folder.modes
        self._profile = resolve_profile(profile, self._modes)
        self._edge_costs: CustomModel | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the folder's path, and any costs of the user's own."""
        snapshot = self._snapshot
        radius_m = snapshot.profiles[self._profile].max_snap_distance_m
        how = snapshot.folder, self._profile, radius_m, self._metric_cache_bytes
        if self._edge_costs is None:
            return _reopen, how
        return _reopen_with_costs, (how, snapshot.dataset.manifest.id, self._edge_costs)

    def with_costs(
        self, edges: Any, *, speed: str | None = None, priority: str | None = None
    ) -> Router:
        """Return a router on your own values for some or all of the edges of `network()`.

        `speed` names a column in km/h, and `priority` one that divides the weight. 0 closes an
        edge. With NaN, or without a row, it keeps the profile's value.
        """
        profile = self._snapshot.profiles[self._profile]
        return self._with_edge_costs(read_edge_costs(profile, edges, speed, priority))

    def _with_edge_costs(self, costs: CustomModel) -> Router:
        other = Router(
            self._snapshot, profile=self._profile, metric_cache_bytes=self._metric_cache_bytes
        )
        other._next_look, other._edge_costs = self._next_look, costs
        return other

    @property
    def profiles(self) -> list[str]:
        return list(self._modes)

    @property
    def techniques(self) -> list[str]:
        """The techniques that this dataset was built with, the slowest first."""
        return list(self._snapshot.profiles[self._profile].engines)

    def route(
        self,
        points: Any,
        *,
        profile: str | None = None,
        technique: str = AUTO,
        queue: str | None = None,
        continue_straight: bool | None = None,
        waypoints: Sequence[int] | None = None,
        stop_durations: Sequence[float | None] | None = None,
        alternatives: int = 0,
        steps: bool = False,
        annotations: bool = False,
        details: str | Sequence[str] = (),
        elevation: bool = False,
        **options: Unpack[LegOptions],
    ) -> Route:
        """Return the best route that visits two or more points in their order.

        `continue_straight` forbids turning round at via points; its default is the profile's.
        `waypoints` numbers the points at which a leg ends, by default all. Between two points, up
        to `alternatives` other routes are found. `steps` adds instructions to the legs, and
        `annotations` the values of each segment. `details` names values of the roads to give along
        each leg, such as surface, and `elevation` adds the height profile. `queue` is Dijkstra's.

        With a time, `stop_durations` has the seconds that are spent at each point, and each leg has
        its `depart_at` and `arrive_at`.

        Steps take `language`, `roundabout_exits`, `banner_instructions`, `voice_instructions` and
        `voice_units`, for which see docs/navigation.md.
        """
        costing = self._take_costing(profile, options)
        wanted = read_details(costing.profile, steps, annotations, details, elevation, options)
        is_plain = not (options or alternatives or details or costing.moment)
        if is_plain and queue is None and waypoints is None and stop_durations is None:
            with costing.profile.borrow() as buffers:
                if route := find_plain_route(costing, buffers, points, technique, wanted):
                    return route
        if continue_straight is None:
            continue_straight = costing.profile.continues_straight
        places = read_coordinates(points)
        asked = RouteOptions(
            technique, queue, continue_straight, waypoints, alternatives, wanted, stop_durations
        )
        with open_query(costing, places.lonlat, options, follows_clock=True) as context:
            route = find_route(context, asked)
        for found in () if places.pandas_index is None else (route, *route.alternatives):
            set_labels(found.waypoints, places.labels)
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
        costing, places = self._take_costing(profile, options), read_coordinates(point)
        is_many = len(places.lonlat) > 1
        with open_query(
            costing, places.lonlat, options, radius_m=math.inf, takes_missing=is_many
        ) as context:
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
        costing, places = self._take_costing(profile, options), read_coordinates(points)
        point_options: Any = options
        cells = find_cells(
            costing,
            places.lonlat,
            durations=durations,
            distances=distances,
            technique=technique,
            sources=sources,
            destinations=destinations,
            fallback_speed=fallback_speed,
            fallback_coordinate=fallback_coordinate,
            scale_factor=scale_factor,
            **point_options,
        )
        return cells.as_table(costing.profile, places.labels)

    def trip(
        self,
        points: Any,
        *,
        roundtrip: bool = True,
        source: Literal["any", "first"] = "any",
        destination: Literal["any", "last"] = "any",
        steps: bool = False,
        annotations: bool = False,
        details: str | Sequence[str] = (),
        elevation: bool = False,
        profile: str | None = None,
        **options: Unpack[LegOptions],
    ) -> Trip:
        """Visit all points in the quickest order, or in nearly that if they are many."""
        costing, places = self._take_costing(profile, options), read_coordinates(points)
        wanted = read_details(costing.profile, steps, annotations, details, elevation, options)
        with open_query(costing, places.lonlat, options) as context:
            trip = find_trip(
                context,
                roundtrip=roundtrip,
                source=source,
                destination=destination,
                details=wanted,
            )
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
        details: str | Sequence[str] = (),
        elevation: bool = False,
        profile: str | None = None,
        **options: Unpack[LegOptions],
    ) -> Matchings:
        """Return the likeliest way that a GPS trace took, in as many parts as it breaks into.

        Here `radiuses` is the accuracy of each fix: one standard deviation, in metres.
        `timestamps` are seconds, datetimes or time spans, or the name of such a column; by default
        a frame's column `time`. A long pause splits the trace, unless `gaps` is "ignore". `tidy`
        leaves out fixes that add nothing to the one before.
        """
        costing, places = self._take_costing(profile, options), read_coordinates(points)
        times = places.times() if timestamps is None else places.column(timestamps, "timestamps")
        wanted = read_details(costing.profile, steps, annotations, details, elevation, options)
        with open_query(costing, places.lonlat, options, radius_m=DEFAULT_ACCURACY_M) as context:
            found = match_trace(
                context,
                timestamps=times,
                gaps=gaps,
                tidy=tidy,
                stops=waypoints,
                details=wanted,
            )
        for matching in found:
            set_labels(matching.route.waypoints, places.labels[matching.fixes])
        return Matchings(found)

    def isochrones(
        self,
        point: Any,
        minutes: Any = None,
        *,
        meters: Any = None,
        direction: Literal["from", "to"] = "from",
        threads: int | None = None,
        progress: bool = False,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> Isochrones:
        """Return the area within each of the times, from or to one point or each of many.

        `meters`, in place of `minutes`, gives the areas within distances by the shortest way.
        """
        limits = read_limits(minutes, meters)
        costing, places = self._take_costing(profile, options), read_coordinates(point)
        is_many = len(places.lonlat) > 1
        with open_query(
            costing, places.lonlat, options, follows_clock=True, takes_missing=is_many
        ) as context:
            parallel = Parallel(threads, progress)
            return find_isochrones(context, limits, direction, places.labels, parallel)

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
        costing, lonlat = self._take_costing(profile, options), read_coordinates(points).lonlat
        with open_query(costing, lonlat, options) as context:
            return record_search(context, technique, sample)

    def _take_costing(self, profile: str | None, options: RoadOptions) -> Costing:
        """What stays in the options bears on the points alone."""
        if (now := time.monotonic()) >= self._next_look:
            self._snapshot = self._snapshot.up_to_date()
            self._next_look = now + SECONDS_BETWEEN_LOOKS
        name = self._profile if profile is None else profile
        name = name if name in self._modes else resolve_profile(name, self._modes)
        costing = take_costing(self._snapshot, name, options)
        if self._edge_costs is None:
            return costing
        if name != self._profile:
            raise InvalidOptionsError(
                f"This router's own costs are for the profile {self._profile}. Use another router."
            )
        return msgspec.structs.replace(costing, model=chained(self._edge_costs, costing.model))


def _reopen(folder: Path, profile: str, radius_m: float, cache_bytes: int = 0) -> Router:
    return _open_once(folder, read_manifest(folder).id, profile, radius_m, cache_bytes)


def _reopen_with_costs(
    how: tuple[Path, str, float, int], version: str, costs: CustomModel
) -> Router:
    if read_manifest(how[0]).id != version:
        raise InputError(
            f"{how[0]} has been built again. Export its edges, and add the costs anew."
        )
    return _reopen(*how)._with_edge_costs(costs)


@functools.lru_cache(maxsize=4)
def _open_once(
    folder: Path, version: str, profile: str, radius_m: float, cache_bytes: int
) -> Router:
    """A worker gets the same router with one task after another."""
    return Router(
        folder, profile=profile, max_snap_distance_m=radius_m, metric_cache_bytes=cache_bytes
    )
