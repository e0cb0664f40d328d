"""Which vehicles can reach an order at all, and why none has taken one."""

import math
from collections.abc import Callable

import numpy as np

from arcway.base.arrays import Bools
from arcway.base.errors import NoRouteError

from .fleet import Fleet
from .model import Order, Vehicle, window_for
from .tables import Tables


class Eligibility:
    def __init__(self, fleet: Fleet, tables: dict[str, Tables]) -> None:
        self._fleet, self._tables = fleet, tables
        self.knows_distances = all(each.distances_m is not None for each in tables.values())
        self._ends = np.array([_first_and_last(order) for order in fleet.orders]).T

    def reached_by(self, vehicle: Vehicle) -> Bools:
        """Say for each order whether roads lead from the vehicle's start through it to its end."""
        durations_s, (first, last) = self._of(vehicle).durations_s, self._ends
        self._check_depots(vehicle)
        seconds = durations_s[first, last]
        if vehicle.start_index is not None:
            seconds += durations_s[vehicle.start_index, first]
        if vehicle.end_index is not None:
            seconds += durations_s[last, vehicle.end_index]
        return np.isfinite(seconds)

    def reason_for(self, order: Order) -> dict[str, str]:
        """Return nothing if some vehicle could serve it alone."""
        places = np.array(_first_and_last(order))
        if not any(np.isfinite(t.durations_s[places, places]).all() for t in self._tables.values()):
            detail = (
                f"No open road lies within {self._fleet.radius_m:,.0f} m. Check the location, with "
                "its longitude first, or give a larger radius."
            )
            return {"reason": "no road", "detail": detail}
        tests: list[tuple[Callable[[Vehicle, Order], bool], str, str]] = [
            (_has_skills, "no such skill", "has all the skills that it needs"),
            (_has_room, "too heavy", "has the capacity for its load"),
            (self._has_roads, "no road", "can drive there and on to its end"),
            (self._has_time, "window cannot be met", "can serve it in time and within its shift"),
            (self._has_range, "too far", "gets there within its max_travel_time and max_distance"),
        ]
        able = everyone = self._fleet.problem.vehicles
        for passes, reason, words in tests:
            who = "No vehicle" if len(able) == len(everyone) else "No vehicle that suits it"
            if not (able := [vehicle for vehicle in able if passes(vehicle, order)]):
                return {"reason": reason, "detail": f"{who} {words}."}
        return {}

    def _of(self, vehicle: Vehicle) -> Tables:
        return self._tables[self._fleet.group_of[vehicle.id].name]

    def _check_depots(self, vehicle: Vehicle) -> None:
        durations_s = self._of(vehicle).durations_s
        start, end = vehicle.start_index, vehicle.end_index
        for name, place in (("start", start), ("end", end)):
            if place is not None and durations_s[place, place] == math.inf:
                raise NoRouteError(
                    f"No open road lies within {self._fleet.radius_m:,.0f} m of the {name} of "
                    f"vehicle {vehicle.id}. Check it, with its longitude first, or give a larger "
                    "radius."
                )
        if None not in (start, end) and durations_s[start, end] == math.inf:
            raise NoRouteError(
                f"No legal route leads from the start of vehicle {vehicle.id} to its end. Move one."
            )

    def _legs(self, vehicle: Vehicle, order: Order, column: int = 0) -> list[float]:
        """Return the durations or the distances of a tour that serves nothing else."""
        places = [stop.location_index for stop in order.stops.values()]
        places.insert(0, places[0] if vehicle.start_index is None else vehicle.start_index)
        places.append(places[-1] if vehicle.end_index is None else vehicle.end_index)
        path, values = np.array(places), self._of(vehicle)[column]
        legs: list[float] = [0.0] if values is None else values[path[:-1], path[1:]].tolist()
        return legs if column else [seconds / vehicle.speed_factor for seconds in legs]

    def _has_roads(self, vehicle: Vehicle, order: Order) -> bool:
        return sum(self._legs(vehicle, order)) < math.inf

    def _has_time(self, vehicle: Vehicle, order: Order) -> bool:
        now: float = vehicle.time_window[0]
        *legs, way_home = self._legs(vehicle, order)
        for seconds, stop in zip(legs, order.stops.values(), strict=True):
            opens, closes = window_for(stop.time_windows, now + seconds)
            if now + seconds > closes:
                return False
            now = max(now + seconds, opens) + stop.service_per_type.get(vehicle.type, stop.service)
            now += stop.setup_per_type.get(vehicle.type, stop.setup) if seconds else 0
        return now + way_home <= vehicle.time_window[1]

    def _has_range(self, vehicle: Vehicle, order: Order) -> bool:
        limits = enumerate((vehicle.max_travel_time, vehicle.max_distance))
        return all(
            most is None or sum(self._legs(vehicle, order, column)) <= most
            for column, most in limits
        )


def _first_and_last(order: Order) -> tuple[int | None, int | None]:
    stops = list(order.stops.values())
    return stops[0].location_index, stops[-1].location_index


def _has_skills(vehicle: Vehicle, order: Order) -> bool:
    return set(order.given.skills) <= set(vehicle.skills)


def _has_room(vehicle: Vehicle, order: Order) -> bool:
    pairs = (pair for load in order.loads for pair in zip(load, vehicle.capacity, strict=False))
    return all(amount <= room for amount, room in pairs)
