"""Which vehicles can reach an order at all, and why none has taken one."""

import itertools
import math
from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import Bools
from arcway.base.errors import NoRouteError

from .clock import moment_at
from .driving import drive_leg
from .fleet import Fleet
from .model import Order, Vehicle, window_for
from .tables import Tables

# In the order in which a vehicle is tested.
_OBSTACLES = (
    ("no such skill", "has all the skills that it needs"),
    ("too heavy", "has the capacity for its load"),
    ("no road", "can drive there and on to its end"),
    ("window cannot be met", "can serve it in time and within its shift"),
    ("too far", "gets there within its max_travel_time and max_distance"),
)
_SKILLS, _LOAD, _ROADS, _TIME, _RANGE, _NO_OBSTACLE = range(6)


class _Leg(NamedTuple):
    origin: int
    goal: int
    duration_s: float
    distance_m: float


_Travel = Callable[[Vehicle, int, int, float], _Leg]  # from a place to a place, at a time


class Eligibility:
    def __init__(self, fleet: Fleet, tables: dict[str, Tables], epoch: datetime | None) -> None:
        self._fleet, self._tables, self._epoch = fleet, tables, epoch
        self.knows_distances = all(each.distances_m is not None for each in tables.values())
        self._ends = np.array([_first_and_last(order) for order in fleet.orders]).T
        self._vehicles = fleet.problem.vehicles
        self._driven: dict[tuple[str, int, int, float], _Leg] = {}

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

    def correct_tables(self) -> None:
        """The mean of a day may rule out an order that the clock allows. Give it the true legs."""
        for order in self._fleet.orders if self._epoch else ():
            if any(
                self._obstacle(v, order, self._by_table) == _NO_OBSTACLE for v in self._vehicles
            ):
                continue
            for vehicle in self._vehicles:
                if self._last_obstacle(vehicle, order) == _NO_OBSTACLE:
                    durations_s, distances_m, _ = self._of(vehicle)
                    assert distances_m is not None
                    for origin, goal, *costs in self._alone(vehicle, order, self._by_clock)[0]:
                        for table, cost in zip((durations_s, distances_m), costs, strict=True):
                            table[origin, goal] = min(table[origin, goal], cost)

    def reason_for(self, order: Order) -> dict[str, str]:
        """Return nothing if some vehicle could serve it alone."""
        places = np.array(_first_and_last(order))
        if not any(np.isfinite(t.durations_s[places, places]).all() for t in self._tables.values()):
            detail = (
                f"No open road lies within {self._fleet.radius_m:,.0f} m. Check the location, with "
                "its longitude first, or give a larger radius."
            )
            return {"reason": "no road", "detail": detail}
        obstacles = set()
        for vehicle in self._vehicles:
            if (obstacle := self._last_obstacle(vehicle, order)) == _NO_OBSTACLE:
                return {}
            obstacles.add(obstacle)
        reason, words = _OBSTACLES[max(obstacles)]
        who = "No vehicle" if len(obstacles) == 1 else "No vehicle that suits it"
        return {"reason": reason, "detail": f"{who} {words}."}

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

    def _last_obstacle(self, vehicle: Vehicle, order: Order) -> int:
        """Where the tables say that it is too late or too far, the clock has a say as well."""
        obstacle = self._obstacle(vehicle, order, self._by_table)
        has_clock = self._epoch and not self._fleet.group_of[vehicle.id].matrices
        if has_clock and obstacle in (_TIME, _RANGE):
            return max(obstacle, self._obstacle(vehicle, order, self._by_clock))
        return obstacle

    def _obstacle(self, vehicle: Vehicle, order: Order, travel: _Travel) -> int:
        if not set(order.given.skills) <= set(vehicle.skills):
            return _SKILLS
        loads = (pair for load in order.loads for pair in zip(load, vehicle.capacity, strict=False))
        if any(amount > room for amount, room in loads):
            return _LOAD
        legs, is_in_time = self._alone(vehicle, order, travel)
        seconds = sum(leg.duration_s for leg in legs) / vehicle.speed_factor
        if seconds == math.inf:
            return _ROADS
        if not is_in_time:
            return _TIME
        metres = sum(leg.distance_m for leg in legs)
        limits = (seconds, vehicle.max_travel_time), (metres, vehicle.max_distance)
        is_too_far = any(most is not None and total > most for total, most in limits)
        return _RANGE if is_too_far else _NO_OBSTACLE

    def _alone(self, vehicle: Vehicle, order: Order, travel: _Travel) -> tuple[list[_Leg], bool]:
        """Return the legs of a tour that serves nothing else, and whether it keeps its times."""
        stops = list(order.stops.values())
        places: list[Any] = [stop.location_index for stop in stops]
        places.insert(0, places[0] if vehicle.start_index is None else vehicle.start_index)
        places.append(places[-1] if vehicle.end_index is None else vehicle.end_index)
        now, legs, is_in_time = float(vehicle.time_window[0]), [], True
        for (origin, goal), stop in zip(itertools.pairwise(places), [*stops, None], strict=True):
            legs.append(leg := travel(vehicle, origin, goal, now))
            now += leg.duration_s / vehicle.speed_factor
            opens, closes = window_for(stop.time_windows if stop else [vehicle.time_window], now)
            is_in_time &= now <= closes
            if now == math.inf or not stop:
                break
            now = max(now, opens) + stop.service_per_type.get(vehicle.type, stop.service)
            now += stop.setup_per_type.get(vehicle.type, stop.setup) if leg.duration_s else 0
        return legs, is_in_time

    def _by_table(self, vehicle: Vehicle, origin: int, goal: int, _: float) -> _Leg:
        durations_s, distances_m, _costs = self._of(vehicle)
        metres = 0.0 if distances_m is None else distances_m[origin, goal]
        return _Leg(origin, goal, durations_s[origin, goal], metres)

    def _by_clock(self, vehicle: Vehicle, origin: int, goal: int, now: float) -> _Leg:
        assert self._epoch
        if (key := (self._fleet.group_of[vehicle.id].name, origin, goal, now)) not in self._driven:
            leg = drive_leg(self._fleet, vehicle, origin, goal, moment_at(self._epoch, now))
            self._driven[key] = _Leg(origin, goal, leg.duration_s, leg.distance_m)
        return self._driven[key]


def _first_and_last(order: Order) -> tuple[int | None, int | None]:
    stops = list(order.stops.values())
    return stops[0].location_index, stops[-1].location_index
