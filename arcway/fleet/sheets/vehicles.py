"""The rows of a sheet of vehicles. One that cannot be read stops the run."""

import contextlib
import math
import re
from typing import Any, NamedTuple

from arcway.base.errors import InputError
from arcway.base.files.records import Row
from arcway.base.notices import warn

from .clocks import HOUR_S, Window, clock_text, read_windows, window_text
from .hours import Hours, daily
from .loads import Amounts, Dimension
from .sheet import MOST_ROWS, YES_OR_NO, Sheet

USUAL_START_S = 8 * HOUR_S
USUAL_SHIFT_S = 10 * HOUR_S
MOST_VEHICLES = 1000

_LARGEST_SIZES = {"height": 10, "width": 10, "length": 100, "weight": 200, "axle_load": 50}
_COSTS = {"fixed_cost": "fixed", "cost_per_hour": "per_hour", "cost_per_km": "per_km"}
_CENTS = 100  # VROOM's costs are whole, and its usual 3600 for an hour then reads as 36.00
_LENGTH_OF_BREAK = re.compile(r"(?<![\d:.,-])\d+(?:[.,]\d+)? ?(?:min[a-z]*|h(?:ours?)?(?= ))")


class Vehicle(NamedTuple):
    names: list[str]  # one for each that the row counts
    keys: dict[str, Any]  # of VROOM's vehicle
    shift: Window
    capacity: Amounts
    skills: list[str]
    own_cells: dict[str, str]  # of the columns that are not read, by their headers


def read_vehicles(
    sheet: Sheet, dimensions: list[Dimension], hours: Hours, start_s: float | None
) -> list[Vehicle]:
    """No vehicle sets out before the clock time `start_s`."""
    vehicles, has_usual_shift = [], False
    unread = [
        p for p, header in enumerate(sheet.header) if header and p not in sheet.place.values()
    ]
    for number, row in enumerate(sheet.rows, 1):
        try:
            if (count := sheet.whole_number(row, "count", MOST_VEHICLES)) == 0:
                continue
            name, given = sheet.name(row) or f"Vehicle {number}", _given_shift(sheet, row, hours)
            shift = _closed(given, USUAL_START_S if start_s is None else start_s)
            breaks = _breaks(sheet, row, shift)
            keys = _ends(sheet, row) | _routing(sheet, row) | _limits(sheet, row)
            capacity = [dimension.read(sheet, row, dimension.capacity) for dimension in dimensions]
        except ValueError as error:
            raise sheet.table.fault(row, error) from None
        if shift != given and not has_usual_shift:
            has_usual_shift = True
            warn(
                f"{name!r} lacks a whole shift in {sheet.path}, so it works {window_text(shift)}. "
                "Give others in a column 'shift'."
            )
        if start_s is not None and shift.end_s <= start_s:
            warn(f"{name!r} is left out, as its shift is over by {clock_text(start_s)}.")
            continue
        shift = Window(max(shift.start_s, start_s or 0), shift.end_s)
        keys["time_window"] = hours.elapsed(shift)
        if breaks := [(span, length_s) for span, length_s in breaks if span.end_s >= shift.start_s]:
            keys["breaks"] = [
                {"id": place, "time_windows": [hours.elapsed(span)], "service": length_s}
                for place, (span, length_s) in enumerate(breaks, 1)
            ]
        names = [f"{name} {n + 1}" for n in range(count)] if count and count > 1 else [name]
        own = {sheet.header[place]: row.cells[place] for place in unread}
        vehicles.append(Vehicle(names, keys, shift, capacity, sheet.words(row, "skills"), own))
        if sum(len(vehicle.names) for vehicle in vehicles) > MOST_VEHICLES:
            raise InputError(f"{sheet.path} has over {MOST_VEHICLES:,} vehicles. Split the fleet.")
    if not vehicles:
        raise InputError(f"{sheet.path} has no vehicle that is at work. Add a row for one.")
    return vehicles


def first_depot(sheet: Sheet) -> list[float] | None:
    for row in sheet.rows:
        with contextlib.suppress(ValueError):
            return sheet.table.coordinates(row, ["lon", "lat"])
    return None


def _given_shift(sheet: Sheet, row: Row, hours: Hours) -> Window:
    shifts = sheet.windows(row, "shift", "shift_start", "shift_end")
    if len(shifts) > 1:
        raise ValueError("it has several shifts. Give each a row, or put the gap under 'break'")
    if shifts and shifts[0].start_s == shifts[0].end_s:
        raise ValueError("its shift has no length. Write it as 8:00-16:00")
    return hours.undated(shifts[0]) if shifts else Window(-math.inf, math.inf)


def _closed(shift: Window, usual_start_s: float) -> Window:
    start_s, end_s, _ = shift
    if start_s == -math.inf:
        start_s = usual_start_s if usual_start_s < end_s else max(end_s - USUAL_SHIFT_S, 0)
    return Window(start_s, start_s + USUAL_SHIFT_S if end_s == math.inf else end_s)


def _breaks(sheet: Sheet, row: Row, shift: Window) -> list[tuple[Window, int]]:
    """Return when each may begin, and its length."""
    spans = sheet.windows(row, "break_window", "break_start", "break_end")

    def read(cell: str) -> list[tuple[Window | None, int | None]]:
        if YES_OR_NO.get(cell.lower()) is False:
            return []
        return [_break(part.strip(), sheet) for part in re.split(r"[;\n]|, ", cell.lower())]

    given = sheet.value(row, "break", read) or [(span, None) for span in spans]
    if len(given) == 1 and given[0][0] is None and spans:
        given = [(span, given[0][1]) for span in spans]
    elif spans and [span for span, _ in given] != spans:
        raise ValueError("its break has times in two columns. Keep one")
    return sorted(_placed(span, length_s, shift) for span, length_s in given)


def _break(text: str, sheet: Sheet) -> tuple[Window | None, int | None]:
    """Read 30, 12:00-12:30 or 30 min between 11:30 and 13:30."""
    try:
        return None, sheet.duration_s(text, "break")
    except ValueError:
        length = _LENGTH_OF_BREAK.search(text)
    rest = text.replace(length[0], "", 1) if length else text
    try:
        (span,) = read_windows(rest.strip(" ,:()@").removesuffix(" for"))
    except ValueError:
        raise ValueError(
            "cannot be read. Write it as 30 min, 12:00-12:30 or 30 min 11:30-13:30"
        ) from None
    return span, sheet.duration_s(length[0], "break") if length else None


def _placed(span: Window | None, length_s: int | None, shift: Window) -> tuple[Window, int]:
    if span is None:
        third_s = (shift.end_s - shift.start_s) / 3
        span = Window(shift.start_s + third_s, shift.end_s - third_s + (length_s or 0))
    start_s, end_s, _ = daily(span, shift)[0]
    if length_s is None and not 0 < end_s - start_s < math.inf:
        raise ValueError("its break has no length. Write it as 12:00-12:30")
    length_s = round(end_s - start_s) if length_s is None else length_s
    if start_s == end_s:  # 30 min at 12:00
        end_s += length_s
    begins = Window(max(start_s, shift.start_s), min(end_s, shift.end_s) - length_s)
    if begins.end_s < begins.start_s:
        raise ValueError(
            f"its break of {length_s / 60:g} minutes does not fit in {window_text(span)} "
            f"and the shift {window_text(shift)}"
        )
    return begins, length_s


def _ends(sheet: Sheet, row: Row) -> dict[str, Any]:
    start = sheet.table.coordinates(row, ["lon", "lat"])
    is_open = sheet.flag(row, "open_end")
    if not (sheet.text(row, "end_lon") or sheet.text(row, "end_lat")):
        is_open = is_open or sheet.flag(row, "returns") is False
        return {"start": start} if is_open else {"start": start, "end": start}
    if is_open or not {"end_lon", "end_lat"} <= sheet.place.keys():
        raise ValueError("it needs both end_lon and end_lat, or neither for an open end")
    return {"start": start, "end": sheet.table.coordinates(row, ["end_lon", "end_lat"])}


def _routing(sheet: Sheet, row: Row) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "profile": sheet.text(row, "profile").lower(),
        "custom_model": sheet.value(row, "custom_model", _name_of_model),
        "exclude": [word.lower() for word in sheet.words(row, "exclude")],
        "hazmat": sheet.flag(row, "hazmat"),
        "pace_kmh": sheet.text(row, "pace") and sheet.table.number(row, "pace"),
    }
    for size, largest in _LARGEST_SIZES.items():
        if sheet.text(row, size):
            keys[size] = round(sheet.table.number(row, size), 6)
            if not 0 < keys[size] <= largest:
                unit = "tonnes" if size in ("weight", "axle_load") else "metres"
                raise ValueError(
                    f"its {size} of {keys[size]:g} {unit} is not that of a vehicle. Name the unit "
                    "in the header, or call the column 'capacity' if it is about the load"
                )
    return {key: value for key, value in keys.items() if value}


def _name_of_model(cell: str) -> str:
    if not re.fullmatch(r"[\w-]+", cell):
        raise ValueError("is not the name of a model, such as shortest")
    return cell


def _limits(sheet: Sheet, row: Row) -> dict[str, Any]:
    def cents(key: str) -> int | None:
        return sheet.value(
            row,
            key,
            lambda cell: round(sheet.amount(cell.strip("€$£ "), sheet.place[key]) * _CENTS),
        )

    costs = {name: cost for key, name in _COSTS.items() if (cost := cents(key)) is not None}
    keys = {
        "max_tasks": sheet.whole_number(row, "max_stops", MOST_ROWS),
        "max_travel_time": sheet.value(
            row, "max_driving", lambda cell: sheet.duration_s(cell, "max_driving", HOUR_S)
        ),
        "costs": costs or None,
    }
    if sheet.text(row, "max_distance"):
        keys["max_distance"] = round(1000 * sheet.table.number(row, "max_distance"))
    return {key: value for key, value in keys.items() if value is not None}
