"""Putting the stops and the vehicles together as VROOM's problem."""

import datetime
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from arcway.base.errors import InputError
from arcway.base.files.columns import bare
from arcway.base.files.point_tables import Reading

from .clocks import Window
from .doubts import warn_of_early_windows, warn_of_unused
from .headings import STOP_COLUMNS, VEHICLE_COLUMNS
from .hours import Hours
from .loads import match_dimensions, rounded_down, rounded_up, scales_for
from .sheet import Sheet
from .stops import Stop, pair_shipments, read_stops
from .vehicles import Vehicle, first_depot, read_vehicles

_PLAIN = Reading()
_SHOWN_ANYWAY = "name", "lon", "lat", "window", "earliest", "latest"


class Day(NamedTuple):
    problem: dict[str, Any]  # its times are seconds from midnight
    skipped: list[str]  # a sentence for each row of stops that is not in the problem
    stops: dict[int, Stop]  # all rows, by their id
    own_columns: dict[int, str]  # the headers of the user's other columns, by their place in a row
    loads: list[tuple[str, int]]  # each dimension's header, and what its values were multiplied by
    date: datetime.date | None
    of_vehicles: list[dict[str, str]]  # the cells of each one's other columns, by their headers

    def complete(self, plan: dict[str, Any]) -> None:
        """Add the rows that could not be read to a plan's unassigned stops."""
        plan["unassigned"] += [
            {"id": number, "type": "job", "description": stop.name, "reason": "bad row"}
            | _given(location=stop.step.get("location"))
            | {"detail": f"In line {stop.row.line}, {stop.fault}."}
            for number, stop in self.stops.items()
            if stop.fault
        ]
        plan["summary"]["unassigned"] = len(plan["unassigned"])


def read_day(
    stops: Path,
    vehicles: Path,
    reading: Reading = _PLAIN,
    vehicle_reading: Reading | None = None,
    when: datetime.date | None = None,
    zone_at: Callable[[list[float]], datetime.tzinfo] | None = None,
) -> Day:
    """`when` is the day to plan, or a datetime of that day before which no vehicle sets out.

    With `zone_at`, which gives a depot's time zone, times hold on days when the clocks change.
    """
    vehicle_reading = vehicle_reading or Reading(reading.encoding, crs=reading.crs)
    of_stops = Sheet(stops, STOP_COLUMNS, reading)
    of_vehicles = Sheet(vehicles, VEHICLE_COLUMNS, vehicle_reading)
    dimensions = match_dimensions(of_stops, of_vehicles)
    depot = first_depot(of_vehicles)
    zone, start_s = zone_at(depot) if when and zone_at and depot else None, None
    if isinstance(when, datetime.datetime):
        local = when.astimezone(zone) if when.tzinfo and zone else when
        when, start_s = local.date(), 3600 * local.hour + 60 * local.minute + local.second
    hours = Hours(when, zone)
    fleet = read_vehicles(of_vehicles, dimensions, hours, start_s)
    work = Window(min(v.shift.start_s for v in fleet), max(v.shift.end_s for v in fleet))
    rows = read_stops(of_stops, dimensions, hours, work)
    pairs = pair_shipments(rows)
    skipped = [f"Line {s.row.line} ({s.name[:60]}): {s.fault}." for s in rows if s.fault]
    if not (usable := [stop for stop in rows if not stop.fault]):
        advice = "If a column means something else, rename it." if skipped else "Add a row."
        raise InputError(" ".join([f"{of_stops.path} has no stop to plan.", *skipped[:1], advice]))
    warn_of_unused(of_stops, is_of_stops=True)
    warn_of_unused(of_vehicles, is_of_stops=False)
    warn_of_early_windows(usable, work)
    amounts = [amount for stop in usable for amount in (stop.delivery, stop.pickup)]
    scales = scales_for([*amounts, *(vehicle.capacity for vehicle in fleet)])
    shown = {of_stops.place.get(key) for key in _SHOWN_ANYWAY}
    return Day(
        _problem(usable, pairs, fleet, scales),
        skipped,
        stops={stop.step["id"]: stop for stop in rows},
        own_columns={
            place: header
            for place, header in enumerate(of_stops.header)
            if place not in shown and (header or of_stops.cells(place))
        },
        loads=[(d.loads[0].header, scale) for d, scale in zip(dimensions, scales, strict=True)],
        date=when,
        of_vehicles=[vehicle.own_cells for vehicle in fleet for _ in vehicle.names],
    )


def _problem(
    stops: list[Stop], pairs: list[tuple[Stop, Stop]], fleet: list[Vehicle], scales: list[int]
) -> dict[str, Any]:
    numbers: dict[str, int] = {}

    def skills(words: list[str]) -> list[int]:
        plain = (bare(unicodedata.normalize("NFKC", word)) for word in words)
        return sorted({numbers.setdefault(word, len(numbers) + 1) for word in plain})

    each = ((name, vehicle) for vehicle in fleet for name in vehicle.names)
    vehicles = [
        {"id": number, "description": name, **vehicle.keys}
        | _given(capacity=rounded_down(vehicle.capacity, scales), skills=skills(vehicle.skills))
        for number, (name, vehicle) in enumerate(each, 1)
    ]
    jobs = [
        stop.step
        | _given(
            delivery=rounded_up(stop.delivery, scales),
            pickup=any(stop.pickup) and rounded_up(stop.pickup, scales),
            skills=skills(stop.skills),
            priority=stop.priority,
        )
        for stop in stops
        if not stop.shipment
    ]
    shipments = [
        _given(
            pickup=pickup.step,
            delivery=delivery.step,
            amount=rounded_up(list(map(max, pickup.amount, delivery.amount)), scales),
            skills=skills(pickup.skills + delivery.skills),
            priority=max(pickup.priority, delivery.priority),
        )
        for pickup, delivery in pairs
    ]
    return _given(vehicles=vehicles, jobs=jobs, shipments=shipments)


def _given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value}
