"""A plan as rows for people: names, clock times, loads in their units, and their own columns."""

import functools
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from arcway.cli.batch.inputs import distinct_names
from arcway.fleet.sheets import Day
from arcway.results.tours import FleetPlan

Cells = dict[str, Any]  # text, numbers and clock times. A missing value has no key.

_OF_A_STEP = "vehicle", "order", "stop", "type", "arrival", "waiting_min", "departure", "window"
_AFTER_LOADS = "km", "late_min", "status", "reason", "lon", "lat"
_TOTALS = "vehicle", "stops", "start", "end", "km", "hours", "driving_hours"
_TASKS = "job", "pickup", "delivery"


class Tour(NamedTuple):
    totals: Cells
    steps: list[Cells]


class PlanRows:
    """Times are timedeltas since midnight by the clock, or seconds if a problem has no clock."""

    def __init__(self, plan: FleetPlan, day: Day | None) -> None:
        self.plan, self._day = plan, day
        if day:
            self._scales = [scale for _, scale in day.loads]
            loads = [f"on board: {header}" for header, _ in day.loads]
        else:
            steps = (step for route in plan["routes"] for step in route["steps"])
            self._scales = [1] * max((len(step.get("load", ())) for step in steps), default=0)
            loads = [f"on board: {number + 1}" for number in range(len(self._scales))]
        self._loads = ["on board"] if len(loads) == 1 else distinct_names(loads)
        added = [*_OF_A_STEP, *self._loads, *_AFTER_LOADS]
        own = day.own_columns if day else {}
        self.header = distinct_names([*added, *own.values()])
        self._own = dict(zip(self.header[len(added) :], own, strict=True))
        self.totals_header = distinct_names([*_TOTALS, *(day.of_vehicles[0] if day else ())])
        self.tours = list(map(self._tour, plan["routes"]))
        self.unassigned = [
            self._task(entry) | {"status": "unassigned", "reason": _reason(entry)}
            for entry in plan["unassigned"]
        ]

    def _tour(self, route: dict[str, Any]) -> Tour:
        name = route.get("description") or f"Vehicle {route['vehicle']}"
        steps, order = [], 0
        for step in route["steps"]:
            cells = {"vehicle": name, **self._task(step), **self._visit(step)}
            if step["type"] in _TASKS:
                cells["order"] = order = order + 1
            steps.append(cells)
        first, last = route["steps"][0], route["steps"][-1]
        totals = {
            "vehicle": name,
            "stops": order,
            "start": self._clock(first["arrival"]),
            "end": self._clock(_departure_s(last)),
            "km": round(route.get("distance", 0) / 1000, 2),
            "hours": round((_departure_s(last) - first["arrival"]) / 3600, 2),
            "driving_hours": round(route["duration"] / 3600, 2),
        }
        if self._day:
            own = self._day.of_vehicles[route["vehicle"] - 1].values()
            totals |= zip(self.totals_header[len(_TOTALS) :], own, strict=True)
        return Tour(totals, steps)

    def _task(self, step: dict[str, Any]) -> Cells:
        kind = step["type"]
        name = f"{kind} {step['id']}" if kind in _TASKS else kind
        cells = {"stop": step.get("description") or name.capitalize(), "type": kind}
        cells |= zip(("lon", "lat"), step.get("location") or (), strict=False)
        if self._day and kind in _TASKS:
            stop = self._day.stops[step["id"]]
            cells |= {name: stop.row.cells[place] for name, place in self._own.items()}
            cells |= {"window": stop.window, "type": stop.type or kind}
        return cells

    def _visit(self, step: dict[str, Any]) -> Cells:
        loads = zip(self._loads, step.get("load", ()), self._scales, strict=False)
        cells: Cells = {name: load / scale for name, load, scale in loads} | {"status": "ok"}
        if step["type"] != "start":
            cells["arrival"] = self._clock(step["arrival"])
        if step["type"] != "end":
            cells["departure"] = self._clock(_departure_s(step))
        if waiting_s := step.get("waiting_time"):
            cells["waiting_min"] = round(waiting_s / 60)
        if "distance" in step:
            cells["km"] = round(step["distance"] / 1000, 2)
        for violation in step.get("violations", ()):
            if violation["cause"] == "delay":
                cells |= {"late_min": -(-violation["duration"] // 60), "status": "late"}
            else:
                cells |= {"status": "broken", "reason": violation["cause"].replace("_", " ")}
        return cells

    def _clock(self, seconds: int) -> timedelta | int:
        moment = self.plan.time_of(seconds)
        if isinstance(moment, datetime):
            seconds = (moment.replace(tzinfo=None) - self._midnight) // timedelta(seconds=1)
        elif not self._day:
            return seconds
        return timedelta(minutes=round(seconds / 60))

    @functools.cached_property
    def _midnight(self) -> datetime:
        first = self.plan.time_of(min(tour["steps"][0]["arrival"] for tour in self.plan["routes"]))
        assert isinstance(first, datetime)
        return datetime.combine((self._day and self._day.date) or first.date(), time())


def _departure_s(step: dict[str, Any]) -> int:
    return step["arrival"] + sum(step.get(key, 0) for key in ("waiting_time", "setup", "service"))


def _reason(entry: dict[str, Any]) -> str:
    reason = ": ".join(filter(None, (entry.get("reason"), entry.get("detail"))))
    return reason or "no vehicle has the time or the room left"
