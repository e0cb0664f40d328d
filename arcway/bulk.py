"""The methods of `Router` that answer for many points at once."""

from __future__ import annotations  # so that help() prints the types briefly

import contextlib
import math
import numbers
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from .algorithms.techniques.registry import AUTO
from .base.errors import InvalidOptionsError, NoRouteError, NoSegmentError
from .base.notices import warn, with_warnings
from .base.parallel import Parallel
from .costing.costing import COSTING_OPTIONS, Costing
from .queries.context import RoadOptions, open_query
from .queries.costs import find_pair_costs, interleaved
from .queries.export import network_features
from .queries.isochrone.query import read_minutes
from .queries.points.coordinates import Coordinates, read_coordinates
from .queries.points.snap import waypoints_at
from .queries.table.analyses import (
    Decay,
    fill_matrix,
    find_closest,
    read_opportunities,
    sum_opportunities,
)
from .queries.table.blocks import Pairs
from .results.features import Features
from .results.frames import as_frame
from .results.model import Accessibility, Closest, Costs, Route, Routes, Table
from .results.tours import FleetPlan
from .roads.model import LENGTH, TIME

_ROUTES_PER_JOB, _MOST_WARNINGS = 256, 5


class BulkQueries:
    """They run on all cores, or on `threads`, and show a bar with `progress=True`."""

    route: Callable[..., Route]
    _profile: str
    _take_costing: Callable[[str | None, RoadOptions], Costing]

    def costs(
        self,
        origins: Any,
        destinations: Any,
        *,
        weights_only: bool = False,
        threads: int | None = None,
        progress: bool = False,
        profile: str | None = None,
        technique: str = AUTO,
        **options: Unpack[RoadOptions],
    ) -> Costs:
        """Return the totals of the route from each origin to the destination in the same row.

        `weights_only` is faster, as no path is unpacked. Lists among the options have two items for
        each pair. A pair with a missing coordinate gets NaN.
        """
        starts, ends = read_coordinates(origins), read_coordinates(destinations)
        costing, points = self._take_costing(profile, options), interleaved(starts, ends)
        with open_query(
            costing, points, options, follows_clock=True, takes_missing=True
        ) as context:
            costs = find_pair_costs(context, technique, weights_only, Parallel(threads, progress))
        costs.labels = starts.labels, ends.labels
        return costs

    def routes(
        self,
        origins: Any,
        destinations: Any,
        *,
        details: str | Sequence[str] = (),
        elevation: bool = False,
        threads: int | None = None,
        progress: bool = False,
        **options: Any,
    ) -> Routes:
        """Return the route from each origin to the destination in the same row, or None.

        The options are those of `route`, and hold for each pair. With `details`, the frame has the
        metres on each of their values, in columns such as surface_asphalt_m. With `elevation`,
        its lines have heights.
        """
        starts, ends = read_coordinates(origins), read_coordinates(destinations)
        pairs = interleaved(starts, ends).reshape(-1, 2, 2)

        def one(pair: Any) -> Route | None:
            with contextlib.suppress(NoRouteError, NoSegmentError):
                if np.isfinite(pair).all():
                    return self.route(pair, details=details, elevation=elevation, **options)
            return None

        def some(first: int) -> tuple[list[Route | None], list[str]]:
            return with_warnings(lambda: list(map(one, pairs[first : first + _ROUTES_PER_JOB])))

        parts = Parallel(threads, progress).run(
            "routes", some, range(0, len(pairs), _ROUTES_PER_JOB)
        )
        routes = Routes(route for found, _ in parts for route in found)
        routes.labels = starts.labels, ends.labels
        for warning in [*dict.fromkeys(t for _, texts in parts for t in texts)][:_MOST_WARNINGS]:
            warn(warning)
        if count := routes.count(None):
            warn(f"{count:,} of the {len(routes):,} pairs have no route, or a point with no road.")
        return routes

    def matrix(
        self,
        origins: Any,
        destinations: Any = None,
        *,
        distances: bool = True,
        threads: int | None = None,
        progress: bool = False,
        profile: str | None = None,
        technique: str = AUTO,
        **options: Unpack[RoadOptions],
    ) -> Table:
        """Return the durations and distances from every origin to every destination.

        The destinations default to the origins. A point that is missing or has no road gets NaN.
        """
        starts = read_coordinates(origins)
        ends = starts if destinations is None else read_coordinates(destinations)
        parallel = Parallel(threads, progress)
        with self._pairs(starts, ends, parallel, profile, technique, options) as pairs:
            tables = fill_matrix(pairs, [TIME, LENGTH] if distances else [TIME])
        graph, labels = pairs.context.profile, (starts.labels, ends.labels)
        rows, columns = (waypoints_at(graph, side[1].copy()) for side in (pairs.starts, pairs.ends))
        return Table(
            tables[TIME], tables.get(LENGTH), rows, columns, None, pairs.search.technique, labels
        )

    def closest(
        self,
        origins: Any,
        destinations: Any,
        k: int = 1,
        *,
        threads: int | None = None,
        progress: bool = False,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> Closest:
        """Return for each origin the `k` destinations with the least duration in its matrix row."""
        if not (isinstance(k, numbers.Integral) and k >= 1):
            raise InvalidOptionsError(f"k is {k!r}. Ask for 1 or more destinations.")
        starts, ends = read_coordinates(origins), read_coordinates(destinations)
        with self._pairs(
            starts, ends, Parallel(threads, progress), profile, AUTO, options
        ) as pairs:
            found = find_closest(pairs, max(min(int(k), len(ends.lonlat)), 1))
        return Closest(*found, (starts.labels, ends.labels), (starts.lonlat, ends.lonlat))

    def accessibility(
        self,
        origins: Any,
        destinations: Any,
        minutes: Any,
        *,
        opportunities: Any = None,
        decay: Literal["step", "linear", "exponential"] | Decay = "step",
        threads: int | None = None,
        progress: bool = False,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> Accessibility:
        """Return for each origin the sum of the opportunities that it reaches within `minutes`.

        `opportunities` is a number for each destination, or the name of such a column; by default
        each counts 1. A "linear" decay falls to 0 at `minutes`. An "exponential" one halves every
        `minutes`, and has no end. A function turns an array of seconds into shares.
        """
        starts, ends = read_coordinates(origins), read_coordinates(destinations)
        limits = read_minutes(minutes)
        if len(limits) != 1:
            raise InvalidOptionsError("Give one number of minutes.")
        values = read_opportunities(ends.column(opportunities, "opportunities"), len(ends.lonlat))
        with self._pairs(
            starts, ends, Parallel(threads, progress), profile, AUTO, options
        ) as pairs:
            sums = sum_opportunities(pairs, values, 60 * limits[0], decay)
        return Accessibility(sums, starts.labels, starts.lonlat)

    def optimize(
        self,
        problem: Any,
        *,
        geometry: bool | None = None,
        time_limit: float | None = None,
        date: Any = None,
        radius: float | None = None,
        threads: int | None = None,
        progress: bool = False,
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> FleetPlan:
        """Plan a fleet's tours. The problem and the answer are VROOM's JSON: see docs/fleet.md.

        `problem` is a dictionary, JSON or a path, and the keywords win over its own keys. The
        solver gets `time_limit` seconds, by default 10. With a `date`, times count from its
        midnight, and the tours are driven by the clock. A stop must lie within `radius` metres of
        a road, by default 1,000.
        """
        from .base.progress import new_progress
        from .fleet.fleet import Fleet
        from .fleet.planning import plan_day
        from .fleet.reading import read_problem

        for name in options.keys() - COSTING_OPTIONS:
            raise InvalidOptionsError(f"Tours take no option {name}. docs/fleet.md lists theirs.")
        asked = {"geometry": geometry, "time_limit": time_limit, "date": date, "radius": radius}
        fleet = Fleet(
            read_problem(problem, asked | options), profile or self._profile, self._take_costing
        )
        return plan_day(fleet, threads, new_progress() if progress else None)

    def network(
        self,
        point: Any = None,
        minutes: Any = None,
        *,
        direction: Literal["from", "to"] = "from",
        details: str | Sequence[str] = (),
        profile: str | None = None,
        **options: Unpack[RoadOptions],
    ) -> tuple[Any, Any]:
        """Return GeoDataFrames of the junctions and the directed edges, indexed as OSMnx's are.

        With a point and `minutes`, they hold what is wholly reached in that time, and `time_s`.
        `details` names further columns for the edges, such as surface.
        """
        nodes, edges = map(
            as_frame, self._features(point, minutes, direction, profile, options, details)
        )
        edges["key"] = edges.groupby(["u", "v"]).cumcount()
        return nodes.set_index("osmid"), edges.set_index(["u", "v", "key"])

    def _features(
        self,
        point: Any,
        minutes: Any,
        direction: str,
        profile: str | None,
        options: RoadOptions,
        details: str | Sequence[str] = (),
    ) -> tuple[Features, Features]:
        if (point is None) != (minutes is None):
            raise InvalidOptionsError("Give one point and one number of minutes, or neither.")
        costing = self._take_costing(profile, options)
        points = np.empty((0, 2)) if point is None else read_coordinates(point).lonlat
        with open_query(costing, points, options, follows_clock=point is not None) as context:
            return network_features(context, minutes, direction, details)

    @contextlib.contextmanager
    def _pairs(
        self,
        starts: Coordinates,
        ends: Coordinates,
        parallel: Parallel,
        profile: str | None,
        technique: str,
        options: RoadOptions,
    ) -> Iterator[Pairs]:
        costing = self._take_costing(profile, options)
        points = np.concatenate([starts.lonlat, ends.lonlat])
        with open_query(costing, points, options, radius_m=math.inf, takes_missing=True) as context:
            yield Pairs(context, len(starts.lonlat), technique, parallel)
