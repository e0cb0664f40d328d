"""A problem's distinct places, and its vehicles in groups that share their tables."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from arcway.base.errors import InvalidOptionsError, InvalidValueError
from arcway.costing.costing import Costing
from arcway.queries.points.snap import FAR_M
from arcway.snapshot.profile_names import is_name_of_mode

from .model import Location, Matrices, Problem, Vehicle, orders_of

TakeCosting = Callable[[str | None, Any], Costing]  # of a profile's name and a route's options

_ANY_SIDE = "unrestricted"


class Group:
    """Vehicles that travel on the roads with one costing, or else by the user's own matrices."""

    def __init__(self, name: str, costing: Costing | None, matrices: Matrices | None) -> None:
        self.name, self.costing, self.matrices = name, costing, matrices
        self.vehicles: list[Vehicle] = []


class Fleet:
    """Making one reads no graph. It numbers the places in the problem, as the solver wants them."""

    def __init__(self, problem: Problem, profile: str, take_costing: TakeCosting) -> None:
        self.problem, self.orders = problem, orders_of(problem)
        self.radius_m = FAR_M if problem.radius is None else problem.radius
        self.stops = {(kind, s.id): s for order in self.orders for kind, s in order.stops.items()}
        self.vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
        self._size = _size_of_matrices(problem)
        self._indices: dict[tuple[Location, str], int] = {}
        self._places: dict[int, tuple[Location, str]] = {}
        for (kind, _), stop in self.stops.items():
            name = f"{kind.title()} {stop.id}"
            stop.location_index = self._index(
                name, stop.location, stop.location_index, stop.approach
            )
        self._groups: dict[object, Group] = {}
        self.group_of = {v.id: self._join_group(v, profile, take_costing) for v in problem.vehicles}
        self.groups = list(self._groups.values())
        for vehicle in problem.vehicles:
            self._place_ends(vehicle)
        self.place_count = self._size or len(self._indices)
        if any(group.costing for group in self.groups):
            self._need_locations()

    @functools.cached_property
    def lonlat(self) -> Any:
        """A row for each place. One of the user's matrices may have none, and so NaN."""
        lonlat = np.full((self.place_count, 2), math.nan)
        for index, (location, _) in self._places.items():
            lonlat[index] = location
        return lonlat

    def point_options(self, places: Any) -> dict[str, Any]:
        approaches = [self._places.get(place, (None, _ANY_SIDE))[1] for place in places]
        return {"radiuses": self.radius_m, "approaches": approaches}

    def _join_group(self, vehicle: Vehicle, profile: str, take_costing: TakeCosting) -> Group:
        problem, costing = self.problem, None
        name = vehicle.profile or (profile if profile in problem.matrices else "car")
        matrices = problem.matrices.get(name)
        counts_km = vehicle.max_distance is not None or (vehicle.costs and vehicle.costs.per_km)
        if not matrices or problem.geometry or (counts_km and not matrices.distances):
            options = problem.road_options() | vehicle.road_options()
            costing = take_costing(vehicle.profile or profile, options)
            # A lone profile answers to any name, but a truck must not be given a car's roads.
            is_known = vehicle.profile in (None, costing.profile.name) or is_name_of_mode(name)
            if not (is_known or matrices):
                raise InvalidValueError(
                    f"Vehicle {vehicle.id} has the profile {name[:40]!r}, and this dataset has "
                    f"only {costing.profile.name}. Build it with that profile, or name none."
                )
        new = Group(str(len(self._groups)), costing, matrices)
        group = self._groups.setdefault((matrices and name, costing), new)
        group.vehicles.append(vehicle)
        return group

    def _need_locations(self) -> None:
        used = [stop.location_index for stop in self.stops.values()]
        used += [index for v in self.vehicles.values() for index in (v.start_index, v.end_index)]
        for index in set(used) - {None, *self._places}:
            raise InvalidOptionsError(
                f"Index {index} has no location. Add it, or give all vehicles their durations and "
                "distances, and ask for no geometry."
            )

    def _place_ends(self, vehicle: Vehicle) -> None:
        name = f"Vehicle {vehicle.id}"
        if vehicle.start or vehicle.start_index is not None:
            vehicle.start_index = self._index(name, vehicle.start, vehicle.start_index)
        if vehicle.end or vehicle.end_index is not None:
            vehicle.end_index = self._index(name, vehicle.end, vehicle.end_index)
        if vehicle.start_index is None and vehicle.end_index is None:
            raise InvalidValueError(f"{name} has no depot. Give it a start, an end, or both.")

    def _index(
        self, owner: str, location: Location | None, index: int | None, approach: str = _ANY_SIDE
    ) -> int:
        if self._size:
            if index is None or index >= self._size:
                raise InvalidValueError(
                    f"{owner} has no row in the matrices. Give an index from 0 to {self._size - 1}."
                )
        elif location is None:
            raise InvalidValueError(f"{owner} has no location. Give it as [lon, lat].")
        else:
            index = self._indices.setdefault((location, approach), len(self._indices))
        if location is not None:
            self._places[index] = location, approach
        return index


def _size_of_matrices(problem: Problem) -> int:
    given = [
        matrix
        for each in problem.matrices.values()
        for matrix in (each.durations, each.distances, each.costs)
        if matrix is not None
    ]
    sizes = {*map(len, given), *(len(row) for matrix in given for row in matrix)}
    if len(sizes) > 1 or 0 in sizes:
        raise InvalidValueError(
            "The matrices differ in size or are empty. Make all equally square."
        )
    return max(sizes, default=0)
