"""What every query on roads begins with: its points, its closed roads and its technique."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypedDict

import numpy as np

from arcway.algorithms.search.engine import Engine, find_path
from arcway.algorithms.techniques.registry import AUTO
from arcway.base.arrays import F64
from arcway.base.errors import InvalidOptionsError
from arcway.costing.datetimes import Moment
from arcway.costing.exclusions import find_closure, under_rules
from arcway.costing.metrics import with_closure
from arcway.costing.timing import Timing
from arcway.costing.vehicles import find_vehicle, read_size
from arcway.queries.legs.static import LegFinder, PathFinder
from arcway.queries.points.snap import Bearings, Radiuses, make_query_points, set_approaches
from arcway.roads.astar import CH_POTENTIALS, FilteredAStar
from arcway.roads.model import MEASURES, NO_FILTER, EdgeFilter
from arcway.snapshot.indexed_graph import Buffers
from arcway.snapshot.profile_graph import ProfileGraph, RoadWorkspace


class RoadOptions(TypedDict, total=False):
    """The options that all queries of a `Router` take. Lists have an item, or None, per point."""

    radiuses: Radiuses  # how many metres a point may be moved to a road
    bearings: Bearings  # the (direction, range) in degrees that the road must have there
    approaches: Sequence[Literal["curb", "opposite", "unrestricted"] | None] | None
    snapping: Literal["default", "any"]  # "any" takes the nearest road, even mid-ferry or a tunnel
    exclude: str | Iterable[str]  # toll, motorway, ferry, tunnel, restricted
    avoid: Any  # polygons: GeoJSON, objects with a __geo_interface__, or lists of corners
    closed_ways: Iterable[int]  # OpenStreetMap's ids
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
    """With a time, `network` and `roads` are frozen at it, unless `follows_clock` is set.

    With `takes_missing`, a point of NaN is no error, and finds no road.
    """

    def __init__(
        self,
        network: ProfileGraph,
        buffers: Buffers,
        points: F64,
        radius_m: float,
        follows_clock: bool = False,
        takes_missing: bool = False,
        /,
        radiuses: Radiuses = None,
        bearings: Bearings = None,
        approaches: Sequence[str | None] | None = None,
        snapping: str = "default",
        exclude: str | Iterable[str] | None = None,
        avoid: Any = None,
        closed_ways: Iterable[int] | None = None,
        depart_at: Moment = None,
        arrive_by: Moment = None,
        **size: Any,
    ) -> None:
        if unknown := size.keys() - MEASURES:
            raise TypeError(
                f"This query takes no keyword '{next(iter(unknown))}'. "
                "help(arcway.Router) lists those of each."
            )
        self.buffers, self.timing, closure = buffers, None, NO_FILTER
        if takes_missing:
            is_missing = ~(np.isfinite(points[:, 0]) & np.isfinite(points[:, 1]))
            points = np.where(is_missing[:, None], points[~is_missing][:1].sum(axis=0), points)
        self.query_points = make_query_points(points, radius_m, radiuses, bearings)
        if takes_missing:
            self.query_points["radius_m"][is_missing] = -1  # within which no road lies
        self.has_radiuses = radiuses is not None
        if approaches is not None:
            set_approaches(self.query_points, approaches)
        if snapping == "any":
            self.query_points["boards_anywhere"] = True
            self.query_points["prefers_surface"] = False
        elif snapping != "default":
            raise InvalidOptionsError(f"snapping is {snapping!r}. Give 'default' or 'any'.")
        if exclude is not None or avoid is not None or closed_ways is not None:
            closure = find_closure(network, buffers, exclude, avoid, closed_ways)
        size = size and read_size(network, size)
        if depart_at is not None or arrive_by is not None:
            vehicle, moments = find_vehicle(network, size), (depart_at, arrive_by)
            self.timing = Timing(network, buffers, self.query_points, closure, vehicle, *moments)
            network, closure = self.timing.running() if follows_clock else self.timing.frozen()
        elif size:
            network, closure = under_rules(network, closure, find_vehicle(network, size).verdict)
        self._use(network, closure)

    def on(self, network: ProfileGraph, closure: EdgeFilter) -> "QueryContext":
        """Return the same query on other roads."""
        other = copy.copy(self)
        other._use(network, closure)
        return other

    def within(self, buffers: Buffers) -> "QueryContext":
        """Return the same query in another thread's memory."""
        other = copy.copy(self)
        other.buffers, other.workspace = buffers, self.workspace_in(buffers)
        return other

    def _use(self, network: ProfileGraph, closure: EdgeFilter) -> None:
        self.network, self.is_closing = network, closure.is_active
        self.roads = (
            network.roads._replace(edge_filter=closure) if self.is_closing else network.roads
        )
        self.workspace = self.workspace_in(self.buffers)
        self._weighed: ProfileGraph | None = None

    def workspace_in(self, buffers: Buffers) -> RoadWorkspace:
        if self.is_closing:
            return self.network.usual.workspace_in(buffers).on(self.roads)
        return self.network.workspace_in(buffers)

    def weighed(self) -> ProfileGraph:
        """Return the network with the closure in its weights, which takes a pass over the graph."""
        if self.is_closing and not self._weighed:
            self._weighed = with_closure(self.network, self.roads)
        return self._weighed or self.network

    def need_two_points(self, what: str) -> None:
        if len(self.query_points) < 2:
            raise InvalidOptionsError(f"{what} needs at least two coordinates.")

    def leg_finder(
        self,
        technique: str = AUTO,
        queue: str | None = None,
        find_path: PathFinder = find_path,
        searches: int = 1,
    ) -> LegFinder:
        name, engine = self._choose(technique, queue, searches)
        return LegFinder(self.workspace, engine, name, find_path)

    def _choose(self, technique: str, queue: str | None, searches: int) -> tuple[str, Engine]:
        if self.is_closing and technique == AUTO and queue is None:
            if self.network.are_many(searches) and self.network.customizer():
                technique = "cch"
            elif bounds := self.network.hierarchy():
                return CH_POTENTIALS, FilteredAStar(self.roads, bounds)
        return self.weighed().choose(technique, queue)
