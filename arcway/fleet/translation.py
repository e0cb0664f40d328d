"""From a fleet and its tables to what the solver reads.

The solver has no notion of a missing route. An order that only some vehicles reach gets a skill
that only those have. Any other missing cell is longer than a vehicle may drive.
"""

import itertools

import msgspec
import numpy as np

from arcway.base.arrays import U32, Bools

from .fleet import Fleet
from .model import FOREVER, Job, Order, RoadCosts, Vehicle
from .solver import Json
from .tables import Tables

_NO_ROAD_OPTIONS = dict.fromkeys(RoadCosts.__struct_fields__)


class Translation:
    """`reached` is [vehicle, order]. The orders that no vehicle reaches are left out."""

    def __init__(self, fleet: Fleet, reached: Bools) -> None:
        self._fleet, self._reached = fleet, reached
        self.orders = list(itertools.compress(fleet.orders, map(np.any, reached.T)))
        # The solver refuses cells whose sum over a tour might overflow.
        self._longest = FOREVER // (2 * len(fleet.stops) + 4 * len(fleet.vehicles))

    def matrices(self, tables: dict[str, Tables], margin: float) -> dict[tuple[str, str], U32]:
        """`margin` multiplies the durations on the roads."""
        matrices = {}
        for group in self._fleet.groups:
            durations_s, distances_m, costs = tables[group.name]
            kinds = {"durations": durations_s * (1 if group.matrices else margin), "costs": costs}
            kinds["distances"] = np.zeros_like(durations_s) if distances_m is None else distances_m
            for kind, values in kinds.items():
                if values is not None:
                    whole = np.where(values < np.inf, np.floor(values + 0.5), self._longest)
                    matrices[group.name, kind] = whole.astype(np.uint32)
        return matrices

    def problem(self, tables: dict[str, Tables], with_guesses: bool) -> Json:
        of_orders, of_vehicles = self._further_skills()
        problem: Json = {"jobs": [], "shipments": [], "vehicles": []}
        for order in self.orders:
            given = msgspec.to_builtins(order.given)
            given["skills"] = [*order.given.skills, *of_orders.get(order, ())]
            problem["jobs" if isinstance(order.given, Job) else "shipments"].append(given)
        left_out = self._fleet.stops.keys() - {
            (kind, stop.id) for order in self.orders for kind, stop in order.stops.items()
        }
        for number, vehicle in enumerate(self._fleet.problem.vehicles):
            name = self._fleet.group_of[vehicle.id].name
            changed = msgspec.structs.replace(
                vehicle,
                **_NO_ROAD_OPTIONS,
                profile=name,
                skills=[*vehicle.skills, *of_vehicles[number]],
                steps=[s for s in vehicle.steps if with_guesses and (s.type, s.id) not in left_out],
                max_travel_time=self._most_seconds(vehicle, number, tables[name]),
            )
            problem["vehicles"].append(msgspec.to_builtins(changed))
        return problem

    def _further_skills(self) -> tuple[dict[Order, list[int]], list[list[int]]]:
        fleet = self._fleet
        owners = [*fleet.problem.vehicles, *fleet.problem.jobs, *fleet.problem.shipments]
        used = {skill for owner in owners for skill in owner.skills}  # type: ignore[attr-defined]
        unused = (skill for skill in itertools.count() if skill not in used)
        skills: dict[bytes, int] = {}
        of_orders, of_vehicles = {}, [list[int]() for _ in fleet.vehicles]
        for order, able in zip(fleet.orders, self._reached.T, strict=True):
            if able.any() and not able.all():
                if (key := able.tobytes()) not in skills:
                    skills[key] = next(unused)
                    for number in np.flatnonzero(able):
                        of_vehicles[number].append(skills[key])
                of_orders[order] = [skills[key]]
        return of_orders, of_vehicles

    def _most_seconds(self, vehicle: Vehicle, number: int, tables: Tables) -> int | None:
        if tables.durations_s.max() < np.inf:
            return vehicle.max_travel_time
        orders = itertools.compress(self._fleet.orders, self._reached[number])
        places = np.array([s.location_index for o in orders for s in o.stops.values()], np.int64)
        if np.isfinite(tables.durations_s[np.ix_(places, places)]).all():
            return vehicle.max_travel_time
        most = int(self._longest / vehicle.speed_factor) - 1
        return most if vehicle.max_travel_time is None else min(most, vehicle.max_travel_time)
