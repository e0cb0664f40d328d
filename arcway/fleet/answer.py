"""From driven tours to VROOM's answer."""

from datetime import datetime

import numpy as np

from arcway.base.polyline import encode
from arcway.results.tours import FleetPlan

from .driving import Tour, joined_violations
from .eligibility import Eligibility
from .fleet import Fleet
from .solver import Json

_SUMS = "cost", "setup", "service", "duration", "waiting_time", "priority", "distance"


def make_plan(
    fleet: Fleet, tours: list[Tour], eligibility: Eligibility, epoch: datetime | None
) -> FleetPlan:
    routes, lines = [tour.json for tour in tours], [tour.line for tour in tours]
    unassigned = _unassigned(fleet, routes, eligibility)
    summary: Json = {"routes": len(routes), "unassigned": len(unassigned)}
    summary |= {name: sum(route[name] for route in routes) for name in _SUMS}
    nothing = np.zeros_like(fleet.problem.vehicles[0].capacity)
    for name in ("delivery", "amount", "pickup") if len(nothing) else ():
        summary[name] = sum((route[name] for route in routes), nothing).tolist()
    summary["violations"] = joined_violations(routes)
    for route, line in zip(routes, lines, strict=True):
        route |= {"geometry": encode(line, 5)} if fleet.problem.geometry else {}
    steps = [step for route in routes for step in route["steps"]]
    if not fleet.problem.matrices:
        for task in (*steps, *unassigned):
            task.pop("location_index", None)
    elif not eligibility.knows_distances:
        for owner in (summary, *routes, *steps):
            del owner["distance"]
    plan = FleetPlan(code=0, summary=summary, unassigned=unassigned, routes=routes)
    plan.lines, plan.epoch = lines, epoch
    return plan


def _unassigned(fleet: Fleet, routes: list[Json], eligibility: Eligibility) -> list[Json]:
    served = {(step["type"], step.get("id")) for route in routes for step in route["steps"]}
    unassigned = []
    for order in fleet.orders:
        if served.isdisjoint((kind, stop.id) for kind, stop in order.stops.items()):
            reason = eligibility.reason_for(order)
            for kind, stop in order.stops.items():
                task: Json = {"id": stop.id, "type": kind, "location_index": stop.location_index}
                task |= {"location": list(stop.location)} if stop.location else {}
                task |= {"description": stop.description} if stop.description else {}
                unassigned.append(task | reason)
    return unassigned
