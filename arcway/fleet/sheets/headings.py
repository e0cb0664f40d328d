"""What dispatchers call the columns of their stops and vehicles."""

import itertools
import re

from arcway.base.files.columns import SPEED, Column, Quantity, words_of
from arcway.base.files.coordinates import POINT_COLUMNS

from .clocks import DURATION

_LENGTH = Quantity(
    "metres", {r"m|met(re|er)s": 1, "cm": 0.01, "mm": 0.001, "ft|feet": 0.3048}, r"in|inches"
)
_WEIGHT = Quantity("tonnes", {r"t|tonnes?": 1, r"kgs?": 0.001, r"lbs?": 0.00045359237}, r"tons?")
_DISTANCE = Quantity("km", {"km": 1, r"mi|miles": 1.609344, r"m|met(re|er)s": 0.001}, r"ft|feet")
_LOOKS_LIKE_A_RULE = re.compile(
    r"windows?|tw|slot|times?|hours?|min(ute)?s|duration|deadline|due|earliest|latest|open(s|ing)?"
    r"|clos(es?|ing)|date|day|shift|breaks?|lunch|capacity|payload|load|demand|weight|kg|volume"
    r"|pallets?|skills?|requires?|required|requirements?|priority|max(imum)?|limit|costs?|speed"
    r"|range|sequence|service|setup|before|after|until|shipment|depot"
)


def _names(*parts: str) -> list[str]:
    """Join one word of each part in every way. A dash stands for no word."""
    choices = ([word.strip("-") for word in part.split()] for part in parts)
    return list(map("".join, itertools.product(*choices)))


def _column(words: str, *more: list[str], quantity: Quantity | None = None) -> Column:
    names = (*words.split(), *itertools.chain(*more))
    return Column(names, is_number=quantity is not None, is_required=False, quantity=quantity)


def _place(roles: str, axis: str) -> tuple[str, ...]:
    axes = " ".join(POINT_COLUMNS[axis].names)
    return (*_names(roles, axes), *_names(axes, roles))


_WINDOW = "- window timewindow tw time delivery deliverywindow slot"
_SHIFT = "shift - work working time tw timewindow available"
_SKILLS = "skills skill requiredskills requires requirements needs equipment features capabilities"

# Where two columns answer to one header, the earlier one has it.
STOP_COLUMNS = {
    "name": _column(
        "name",
        _names("stop customer client recipient company location", "name -"),
        _names("description label title kunde id"),
        _names("stop order job customer", "id no number ref -"),
        _names("reference ref address"),
    ),
    "service": _column(
        "service minutes mins min duration timemin timemins timeminutes minutesatstop timeatstop",
        _names("service stop dwell unloading unload visit handling", "time duration minutes"),
        _names("timeonsite dwell"),
        quantity=DURATION,
    ),
    "window": _column(
        "tw slot timeslot hours openinghours deliverytime appointment zeitfenster",
        _names("- time delivery deliverytime", "window windows slot"),
        _names("time when"),
    ),
    "earliest": _column(
        "notbefore readytime ready deliverafter von",
        _names(_WINDOW, "earliest from start open opens opening after begin", "- time"),
        _names("earliest", "arrival delivery start"),
    ),
    "latest": _column(
        "notafter deadline duetime due dueby deliverby deliverbefore bis",
        _names(_WINDOW, "latest to end close closes closing before until till", "- time"),
        _names("latest", "arrival delivery start"),
    ),
    "skills": _column(_SKILLS),
    "priority": _column("priority prio"),
    "curb": _column("curb kerb curbside kerbside approach"),
    "shipment": _column("", _names("shipment pair", "- id no number ref")),
    "type": _column("", _names("- stop job task order", "type"), _names("kind action activity")),
}

VEHICLE_COLUMNS = {
    **{
        axis: column._replace(names=(*_place("start depot from home origin", axis), *column.names))
        for axis, column in POINT_COLUMNS.items()
    },
    **{
        f"end_{axis}": column._replace(
            names=_place("end to finish destination", axis), is_required=False
        )
        for axis, column in POINT_COLUMNS.items()
    },
    "name": _column(
        "name",
        _names("vehicle van truck driver", "name - id"),
        _names("description plate registration fahrzeug id"),
    ),
    "returns": _column("returns return roundtrip returntodepot returntostart"),
    "open_end": _column("openend openended oneway"),
    "shift": _column("shift hours workinghours workhours shifthours timewindow window available"),
    "shift_start": _column("", _names(_SHIFT, "start from earliest begin starts", "- time")),
    "shift_end": _column("", _names(_SHIFT, "end to until latest finish ends", "- time")),
    "break": _column(
        "", _names("break breaks lunch lunchbreak", "- duration length time"), quantity=DURATION
    ),
    "break_window": _column("", _names("break lunch", "window between")),
    "break_start": _column("", _names("break lunch", "start from earliest")),
    "break_end": _column("", _names("break lunch", "end to until latest")),
    "skills": _column(_SKILLS),
    "count": _column("count quantity qty howmany numberofvehicles numberofvans"),
    "profile": _column("profile routingprofile"),
    "custom_model": _column("custommodel costmodel"),
    "exclude": _column("exclude avoid"),
    "pace": _column("pace", quantity=SPEED),
    **{
        size: _column("", _names("- vehicle", size), quantity=_LENGTH)
        for size in ("height", "width", "length")
    },
    "weight": _column("grossweight vehicleweight totalweight gvw weight", quantity=_WEIGHT),
    "axle_load": _column("axleload axleweight", quantity=_WEIGHT),
    "hazmat": _column("hazmat dangerousgoods adr"),
    "max_stops": _column("", _names("max maximum", "stops tasks jobs orders visits")),
    "max_distance": _column("maxdistance maxkm maxmiles range", quantity=_DISTANCE),
    "max_driving": _column(
        "", _names("max", "driving drivingtime drivetime traveltime"), quantity=DURATION
    ),
    "fixed_cost": _column("fixedcost fixedcosts costfixed costperday"),
    "cost_per_hour": _column("costperhour perhour costhour costh hourlycost hourlyrate"),
    "cost_per_km": _column("costperkm perkm costkm kmcost"),
}


def looks_like_a_rule(header: str, is_of_stops: bool) -> bool:
    words = words_of(header)
    ties_a_stop = is_of_stops and not {"vehicle", "van", "truck", "driver"}.isdisjoint(words)
    return ties_a_stop or any(map(_LOOKS_LIKE_A_RULE.fullmatch, words))
