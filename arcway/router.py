"""The library's door to a dataset of roads."""

import math
import os

from numpy.typing import ArrayLike

from .dataset.manifest import GRAPH_MODE
from .dataset.reader import Dataset
from .errors import DatasetError, InvalidOptionsError
from .queries.legs import LegFinder
from .queries.nearest import find_nearest
from .queries.points import Bearings, Radiuses, make_wishes, snap_together, waypoints_at
from .queries.profiles import resolve_profile
from .queries.road_network import RoadNetwork
from .queries.route import make_route
from .results import Route, Search, Waypoint
from .techniques.registry import AUTO

MAX_SNAP_DISTANCE_M = 50_000.0


class Router:
    """Answers queries on the dataset in a folder. Threads may share one.

    Points are (longitude, latitude) in degrees. `profile` is the one to use when a query names
    none; by default it is the dataset's first. A route's points must lie within
    `max_snap_distance_m` of a road.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] | Dataset,
        *,
        profile: str | None = None,
        max_snap_distance_m: float = MAX_SNAP_DISTANCE_M,
    ) -> None:
        dataset = folder if isinstance(folder, Dataset) else Dataset(folder)
        self._modes = dataset.manifest.modes
        if GRAPH_MODE in self._modes.values():
            raise DatasetError(
                f"The dataset in {dataset.folder} holds a plain graph, and no roads. Ask it by "
                "node id, with arcway.GraphRouter or with: arcway route DIR FROM TO"
            )
        self._networks: dict[str | None, RoadNetwork] = {
            name: RoadNetwork(dataset, name, max_snap_distance_m) for name in self._modes
        }
        self._networks[None] = self._networks[resolve_profile(profile, self._modes)]

    @property
    def profiles(self) -> list[str]:
        return list(self._modes)

    @property
    def techniques(self) -> list[str]:
        """The techniques that this dataset was built with, the slowest first."""
        return list(self._networks[None].engines)

    def route(
        self,
        points: ArrayLike,
        *,
        profile: str | None = None,
        technique: str = AUTO,
        queue: str | None = None,
        radiuses: Radiuses = None,
        bearings: Bearings = None,
        continue_straight: bool | None = None,
        annotations: bool = False,
    ) -> Route:
        """Return the best route that visits two or more points in their order.

        `radiuses` limits, in metres, how far each point may be moved to a road. `bearings` holds a
        (direction, range) in degrees that the road must have there. Either may hold None for a
        point. `continue_straight` forbids turning round at via points; its default is the
        profile's. `annotations` adds the values of each segment to the legs. `queue` is
        Dijkstra's.
        """
        network = self._network(profile)
        wishes = make_wishes(points, network.max_snap_distance_m, radiuses, bearings)
        if len(wishes) < 2:
            raise InvalidOptionsError("A route needs at least two coordinates.")
        name, engine = network.choose(technique, queue)
        search, desk = Search(name), network.desk
        spots = snap_together(network, desk.snapper, wishes)
        if continue_straight is None:
            continue_straight = network.continues_straight
        finder = LegFinder(desk, engine, search)
        legs = finder.through(spots, continue_straight)
        return make_route(network.roads, legs, waypoints_at(network, spots), search, annotations)

    def nearest(
        self,
        point: ArrayLike,
        number: int = 1,
        *,
        profile: str | None = None,
        radius: float | None = None,
        bearing: tuple[float, float] | None = None,
    ) -> list[Waypoint]:
        """Return the places on the `number` nearest road segments, the nearest first."""
        network = self._network(profile)
        wishes = make_wishes(point, math.inf, radius, None if bearing is None else [bearing])
        return find_nearest(network, network.desk.snapper, wishes, number)

    def _network(self, profile: str | None) -> RoadNetwork:
        return self._networks.get(profile) or self._networks[resolve_profile(profile, self._modes)]
