"""The rows of a sheet of stops."""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from arcway.base.files.columns import bare
from arcway.base.files.records import Row
from arcway.base.files.times import DAY_S

from .clocks import Window, window_text
from .hours import Hours
from .loads import Amounts, Dimension
from .sheet import YES_OR_NO, Sheet

_TYPES = {
    **dict.fromkeys(["pickup", "pick", "p", "collect", "collection"], "pickup"),
    **dict.fromkeys(["delivery", "deliver", "d", "drop", "dropoff"], "delivery"),
    **dict.fromkeys(["job", "service", "visit", "stop", "both"], ""),
}
_APPROACHES = {
    **{word: "curb" if is_so else "unrestricted" for word, is_so in YES_OR_NO.items()},
    **dict.fromkeys(["curb", "kerb", "curbside", "kerbside"], "curb"),
    **dict.fromkeys(["unrestricted", "any", "either"], "unrestricted"),
    "opposite": "opposite",
}
_PRIORITIES = {"low": 0, "no": 0, "normal": 10, "medium": 10, "high": 50, "yes": 50, "urgent": 100}


@dataclass
class Stop:
    name: str
    row: Row
    fault: str = ""  # why it cannot be planned
    window: str = ""  # as it was understood
    step: dict[str, Any] = field(default_factory=dict)  # VROOM's keys that any task has
    type: str = ""
    shipment: str = ""
    delivery: Amounts = field(default_factory=list)
    pickup: Amounts = field(default_factory=list)
    skills: list[str] = field(default_factory=list)
    priority: int = 0

    @property
    def amount(self) -> Amounts:
        """Of a shipment's row, whichever column holds it."""
        return list(map(max, self.delivery, self.pickup))


def read_stops(sheet: Sheet, dimensions: list[Dimension], hours: Hours, work: Window) -> list[Stop]:
    # A type may as well be "shop", and a shipment's number may be a mere reference.
    if "type" in sheet.place and not any(
        _TYPES.get(bare(cell)) for cell in sheet.cells(sheet.place["type"])
    ):
        del sheet.place["type"]
    if "type" not in sheet.place:
        sheet.place.pop("shipment", None)
    stops = []
    for number, row in enumerate(sheet.rows, 1):
        stop = Stop(sheet.name(row) or f"Stop {number}", row, shipment=sheet.text(row, "shipment"))
        stop.step = {"id": number, "description": stop.name}
        try:
            _read_place_and_time(stop, sheet, hours, work)
            _read_needs(stop, sheet, dimensions)
        except ValueError as error:
            stop.fault = str(error)
        stops.append(stop)
    return stops


def pair_shipments(stops: list[Stop]) -> list[tuple[Stop, Stop]]:
    """Return each pickup with its delivery, and give a fault to the rows that make no such pair."""
    groups = defaultdict[str, list[Stop]](list)
    for stop in stops:
        if stop.shipment:
            groups[stop.shipment.casefold()].append(stop)
    if all(len(group) == 1 for group in groups.values()):
        for stop in stops:
            stop.shipment = ""
        return []
    pairs = []
    for group in groups.values():
        if fault := _fault_of_shipment(group):
            for stop in group:
                stop.fault = stop.fault or f"its shipment {stop.shipment[:40]!r} {fault}"
        else:
            pickup, delivery = sorted(group, key=lambda stop: stop.type != "pickup")
            pairs.append((pickup, delivery))
    return pairs


def _fault_of_shipment(group: list[Stop]) -> str:
    if faulty := [stop for stop in group if stop.fault]:
        return f"has a fault in line {faulty[0].row.line}"
    if sorted(stop.type for stop in group) != ["delivery", "pickup"]:
        return (
            "needs one row of the type pickup and one of the type delivery. For goods to or from "
            "the depot, leave the shipment empty"
        )
    if any(a and b and a != b for a, b in zip(group[0].amount, group[1].amount, strict=True)):
        return "has another load at its pickup than at its delivery"
    return ""


def _read_place_and_time(stop: Stop, sheet: Sheet, hours: Hours, work: Window) -> None:
    row, step = stop.row, stop.step
    step["location"] = sheet.table.coordinates(row, ["lon", "lat"])
    if windows := sheet.windows(row, "window", "earliest", "latest"):
        step["time_windows"] = hours.within(windows, work)
        stop.window = ", ".join(map(window_text, windows))

    def read_service(cell: str) -> int:
        if (seconds := sheet.duration_s(cell, "service")) > DAY_S:
            raise ValueError("is longer than a day")
        return seconds

    if service_s := sheet.value(row, "service", read_service):
        step["service"] = service_s
    if approach := sheet.choice(row, "curb", _APPROACHES, "yes, no or opposite"):
        step["approach"] = approach


def _read_needs(stop: Stop, sheet: Sheet, dimensions: list[Dimension]) -> None:
    row = stop.row
    stop.type = sheet.choice(row, "type", _TYPES, "pickup or delivery") or ""
    for dimension in dimensions:
        amounts = {"delivery": Fraction(0), "pickup": Fraction(0)}
        for column in dimension.loads:
            role = column.role if column.role in amounts else stop.type or "delivery"
            amounts[role] += dimension.read(sheet, row, column)
        stop.delivery.append(amounts["delivery"])
        stop.pickup.append(amounts["pickup"])
    stop.skills = sheet.words(row, "skills")
    if (word := bare(sheet.text(row, "priority"))) in _PRIORITIES:
        stop.priority = _PRIORITIES[word]
    else:
        stop.priority = sheet.whole_number(row, "priority", most=100) or 0
