"""Driving the solver's tours: for their lines, and with a date for their true times."""

import copy
import itertools
import math
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

import msgspec
import numpy as np

from arcway.algorithms.techniques.registry import AUTO
from arcway.base.arrays import F64
from arcway.base.errors import NoRouteError, NoSegmentError
from arcway.queries.context import open_query
from arcway.queries.route.details import Details
from arcway.queries.route.query import RouteOptions, find_route

from .clock import moment_at
from .fleet import Fleet
from .model import Prices, Vehicle, Window, window_for
from .solver import Json

_AS_A_ROUTE = RouteOptions(AUTO, None, False, None, 0, Details(steps=False, annotations=False))
_EARLIER_STARTS, _SPARE_S = 2, 60


class DrivenLeg(NamedTuple):
    """Where there is no route at that time, the duration is inf and the line is straight."""

    origin: int
    goal: int
    duration_s: float
    distance_m: float
    line: F64


class Tour(NamedTuple):
    json: Json  # a route of VROOM's answer
    legs: list[DrivenLeg]

    @property
    def line(self) -> F64:
        line = np.concatenate([np.empty((0, 2)), *(leg.line for leg in self.legs)])
        if self.legs and not len(line):  # all its stops are at the depot
            line = np.array([self.json["steps"][0]["location"]])
        is_new = np.diff(line, axis=0, prepend=math.nan).any(axis=1)
        return line[is_new] if is_new.sum() > 1 else line[:1].repeat(2, axis=0)


def drive_tour(fleet: Fleet, planned: Json, epoch: datetime | None) -> Tour:
    vehicle = fleet.vehicles[planned["vehicle"]]
    group = fleet.group_of[vehicle.id]
    if group.matrices and not fleet.problem.geometry:
        return Tour(planned, [])
    if group.matrices or epoch is None:
        places = [step["location_index"] for step in planned["steps"] if step["type"] != "break"]
        legs = itertools.pairwise(places)
        return Tour(planned, [drive_leg(fleet, vehicle, *ends, None) for ends in legs])
    start = planned["steps"][0]["arrival"]
    tours = [_Drive(fleet, vehicle, epoch, start).follow(planned)]
    # The solver puts off a start for as long as its tables allow, which leaves no slack.
    for _ in range(_EARLIER_STARTS):
        delays = [v.get("duration", 0) for s in tours[-1].json["steps"] for v in s["violations"]]
        if not any(delays) or start == vehicle.time_window[0]:
            break
        start = max(start - max(delays) - _SPARE_S, vehicle.time_window[0])
        tours.append(_Drive(fleet, vehicle, epoch, start).follow(planned))
    return min(tours, key=lambda tour: badness([tour.json]))


def badness(tours: Iterable[Json]) -> tuple[int, int]:
    """Return the number of broken constraints other than windows, and the seconds of delay."""
    violations = [violation for tour in tours for violation in tour["violations"]]
    return sum("duration" not in v for v in violations), sum(
        v.get("duration", 0) for v in violations
    )


def joined_violations(owners: Iterable[Json]) -> list[Json]:
    seconds = Counter[str]()
    for violation in (each for owner in owners for each in owner["violations"]):
        seconds[violation["cause"]] += violation.get("duration", 0)
    return [{"cause": cause} | ({"duration": s} if s else {}) for cause, s in seconds.items()]


def drive_leg(
    fleet: Fleet, vehicle: Vehicle, origin: int, goal: int, moment: datetime | None
) -> DrivenLeg:
    ends, costing = fleet.lonlat[[origin, goal]], fleet.group_of[vehicle.id].costing
    if origin == goal:
        return DrivenLeg(origin, goal, 0, 0, ends[:0])
    assert costing
    costing, options = (
        msgspec.structs.replace(costing, moment=moment),
        fleet.point_options([origin, goal]),
    )
    try:
        with open_query(costing, ends, options, follows_clock=True) as context:
            route = find_route(context, _AS_A_ROUTE)
    except (NoRouteError, NoSegmentError):
        return DrivenLeg(origin, goal, math.inf, 0, ends)
    return DrivenLeg(origin, goal, route.duration_s, route.distance_m, route.geometry)


class _Drive:
    """One tour by the clock. As in the solver, a vehicle drives on until a break's window opens."""

    def __init__(self, fleet: Fleet, vehicle: Vehicle, epoch: datetime, start: int) -> None:
        self._fleet, self._vehicle, self._epoch = fleet, vehicle, epoch
        self._now, self._driven_s, self._driven_m = start, 0, 0.0

    def follow(self, planned: Json) -> Tour:
        tour = Tour(copy.deepcopy(planned), [])
        steps = tour.json["steps"]
        stops = [place for place, step in enumerate(steps) if step["type"] != "break"]
        self._stay(steps[0])
        for first, last in itertools.pairwise(stops):
            planned_s = planned["steps"][last]["duration"] - planned["steps"][first]["duration"]
            tour.legs.append(
                self._go(steps[first], steps[first + 1 : last], steps[last], planned_s)
            )
        self._sum_up(tour.json)
        return tour

    def _go(self, origin: Json, breaks: list[Json], goal: Json, planned_s: int) -> DrivenLeg:
        while breaks and self._window(breaks[0])[0] <= self._now:
            self._stay(breaks.pop(0))
        ends, moment = (
            (origin["location_index"], goal["location_index"]),
            moment_at(self._epoch, self._now),
        )
        leg = drive_leg(self._fleet, self._vehicle, *ends, moment)
        if leg.duration_s == math.inf:
            goal["violations"].append({"cause": "no_route"})
        else:
            planned_s = math.floor(leg.duration_s / self._vehicle.speed_factor + 0.5)
        left_s, end_m = planned_s, self._driven_m + leg.distance_m
        for step in (*breaks, goal):
            seconds = (
                left_s if step is goal else min(max(self._window(step)[0] - self._now, 0), left_s)
            )
            self._now, self._driven_s = self._now + seconds, self._driven_s + seconds
            left_s -= seconds
            self._driven_m = end_m - leg.distance_m * left_s / max(planned_s, 1)
            self._stay(step)
        return leg

    def _window(self, step: Json) -> Window:
        if step["type"] == "break":
            windows = next(b.time_windows for b in self._vehicle.breaks if b.id == step["id"])
        elif "id" in step:
            windows = self._fleet.stops[step["type"], step["id"]].time_windows
        else:
            windows = [self._vehicle.time_window]
        return window_for(windows, self._now)

    def _stay(self, step: Json) -> None:
        opens, closes = self._window(step)
        step["arrival"], step["waiting_time"] = self._now, max(opens - self._now, 0)
        step["duration"], step["distance"] = self._driven_s, round(self._driven_m)
        if self._now > closes:
            step["violations"].append({"cause": "delay", "duration": self._now - closes})
        self._now += step["waiting_time"] + step["setup"] + step["service"]

    def _sum_up(self, tour: Json) -> None:
        vehicle, last, prices = self._vehicle, tour["steps"][-1], self._vehicle.costs or Prices()
        dearer = prices.per_hour * (last["duration"] - tour["duration"]) / 3600
        dearer += prices.per_km * (last["distance"] - tour["distance"]) / 1000
        tour["cost"] = max(round(tour["cost"] + dearer), 0)
        tour["duration"], tour["distance"] = last["duration"], last["distance"]
        tour["waiting_time"] = sum(step["waiting_time"] for step in tour["steps"])
        tour["violations"] = joined_violations(tour["steps"])
        for name, key in (("max_travel_time", "duration"), ("max_distance", "distance")):
            if (most := getattr(vehicle, name)) is not None and tour[key] > most:
                tour["violations"].append({"cause": name})
