"""A fleet's plan, and its rows."""

from datetime import datetime
from typing import Any

from arcway.base.arrays import F64
from arcway.base.errors import InvalidValueError

from .features import Features, Geometry, features_of
from .model import Shown

Row = dict[str, Any]

_OF_STOPS = (
    *("vehicle", "type", "id", "description", "arrival", "waiting_s", "departure", "late_s"),
    *("duration_s", "distance_m", "load"),
)
_OF_TOURS = (
    *("vehicle", "description", "stops", "departure", "arrival", "duration_s", "distance_m"),
    *("service_s", "waiting_s", "late_s", "cost"),
)
_OF_UNASSIGNED = "type", "id", "description", "reason", "detail"


class FleetPlan(dict[str, Any], Shown):
    """VROOM's answer, with `summary`, `routes` and `unassigned`."""

    lines: list[F64]  # of each of the routes: a row of (lon, lat) for each vertex
    epoch: datetime | None  # the moment of time 0, if the problem has a date

    def time_of(self, seconds: int) -> datetime | int:
        """Return a time of the answer in the fleet's zone, or without a date as it is."""
        if self.epoch is None:
            return seconds
        return datetime.fromtimestamp(self.epoch.timestamp() + seconds, self.epoch.tzinfo)


@features_of.register
def _(plan: FleetPlan, rows: str = "stops") -> Features:
    if rows == "stops":
        steps = [_stop(plan, route, step) for route in plan["routes"] for step in route["steps"]]
        return Features(_columns(steps, _OF_STOPS), list(map(_point, steps)))
    if rows == "tours":
        lines: list[Geometry] = [
            {"type": "LineString", "coordinates": line} if len(line) else None
            for line in plan.lines
        ]
        return Features(
            _columns([_tour(plan, route) for route in plan["routes"]], _OF_TOURS), lines
        )
    if rows == "unassigned":
        tasks = plan["unassigned"]
        return Features(_columns(tasks, _OF_UNASSIGNED), list(map(_point, tasks)))
    raise InvalidValueError(
        f"A plan has no rows {rows!r}. It has 'stops', 'tours' and 'unassigned'."
    )


def _columns(rows: list[Row], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: [row.get(name) for row in rows] for name in names}


def _point(row: Row) -> Geometry:
    return {"type": "Point", "coordinates": row["location"]} if "location" in row else None


def _with_units(owner: Row) -> Row:
    return owner | {
        "duration_s": owner["duration"],
        "distance_m": owner.get("distance"),
        "service_s": owner["setup"] + owner["service"],
        "waiting_s": owner["waiting_time"],
        "late_s": sum(violation.get("duration", 0) for violation in owner["violations"]),
    }


def _stop(plan: FleetPlan, route: Row, step: Row) -> Row:
    row = _with_units(step)
    departure = step["arrival"] + row["waiting_s"] + row["service_s"]
    times = {"arrival": plan.time_of(step["arrival"]), "departure": plan.time_of(departure)}
    return row | times | {"vehicle": route["vehicle"]}


def _tour(plan: FleetPlan, route: Row) -> Row:
    steps = route["steps"]
    return _with_units(route) | {
        "stops": sum(step["type"] in ("job", "pickup", "delivery") for step in steps),
        "departure": plan.time_of(steps[0]["arrival"]),
        "arrival": plan.time_of(steps[-1]["arrival"]),
    }
