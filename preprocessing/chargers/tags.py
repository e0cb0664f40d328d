"""What the tags of a charging station say: whether any car may charge there, and how fast."""

import math
import re
from typing import NamedTuple

from arcway.base.files.columns import factor_of_unit
from arcway.roads.chargers import AC_PLUGS, ANY
from arcway.roads.tags.values import Tags, split_list

from ..osm.access import is_shut
from .sockets import POWER, UNKNOWN_SOCKET, Socket, add_power, socket_named

NOT_PUBLIC, NOT_FOR_CARS, NOT_IN_USE = "not public", "not for cars", "not in use"

_PUBLIC = {"yes", "public", "permissive", "designated", "destination", "customers", "customer"}
_CAR_KEYS = "motorcar", "car", "motor_vehicle", "vehicle"
_LIGHT_VEHICLES = "bicycle", "electric_bicycle", "scooter", "moped", "motorcycle"
_VEHICLES_APART = "boat", "motorboat", "ship", "bus"  # with cars' plugs, where cars cannot go
_STAGES = "disused", "abandoned", "construction", "proposed", "planned"
_OUT_OF_ORDER = {*_STAGES, "broken", "closed", "out_of_order", "non_operational"}
_STATION_POWER_KEYS = "charging_station:output", "socket:output", "output", "maxpower", "power"
_SOCKET_KEY = re.compile(r"socket:(?!(?:output|voltage|current)$)([^:]+)(?::output)?")

_LEAST_KW = 1
_LEAST_BARE_WATTS = 1000  # a number without a unit is in kW, but none is that high
_BATTERY_VOLTS = 400  # of most cars, which DC gives them whatever the station could
_NUMBER = r"\d{1,7}(?:[.,]\d+)?"
_AMOUNT = re.compile(
    rf"(?:\d+ ?[x*\u00d7] ?)?({_NUMBER}) ?(?:([a-z]*) ?[-\u2013] ?{_NUMBER} ?)?([a-z]*)(?: [ad]c)?"
)


class Supply(NamedTuple):
    power_kw: dict[str, float]  # by plug
    has_default: bool


def reason_to_leave_out(tags: Tags) -> str | None:
    is_unbuilt = any(
        tags.get(stage) in ("yes", "charging_station")
        or tags.get(f"{stage}:amenity") == "charging_station"
        for stage in _STAGES
    )
    if is_unbuilt or is_shut(tags) or tags.get("operational_status") in _OUT_OF_ORDER:
        return NOT_IN_USE
    for_cars = next((tags[key] for key in _CAR_KEYS if key in tags), None)
    if for_cars == "no":
        return NOT_FOR_CARS
    # Mappers mean motorcar=yes as the kind of vehicle, so it does not open a private station.
    access = None if for_cars and tags.get("access") == "no" else tags.get("access")
    if not (_is_public(access) and _is_public(for_cars)):
        return NOT_PUBLIC
    return NOT_FOR_CARS if for_cars is None and _is_for_others(tags) else None


def supply_of(tags: Tags, lon: float, lat: float) -> Supply:
    """It has no plug if none of the station's sockets fits a car."""
    names = _socket_names(tags) or ["unknown"]
    sockets = {name: socket for name in names if (socket := socket_named(name, lon, lat))}
    of_station = [kw for key in _STATION_POWER_KEYS for kw in powers_kw(tags.get(key, ""))]
    of_station += _with_unit_kw(tags.get("capacity", ""))
    strongest_kw = max((socket.most_kw for socket in sockets.values()), default=0)
    power_kw, has_default = dict[str, float](), False
    for name, socket in sockets.items():
        key = f"socket:{name}"
        sources = [
            powers_kw(tags.get(f"{key}:output", "")) or _with_unit_kw(tags.get(key, "")),
            of_station if socket.most_kw == strongest_kw else [],
            _product_kw(socket, tags.get(f"{key}:voltage"), tags.get(f"{key}:current")),
            _product_kw(socket, tags.get("voltage"), tags.get("amperage")) * (len(names) == 1),
        ]
        kw = next(filter(None, (_best(stated, socket.most_kw) for stated in sources)), None)
        has_default |= kw is None
        default_kw = _best(of_station, math.inf) or socket.default_kw
        add_power(power_kw, socket.plug, kw or min(default_kw, socket.default_kw))
    return Supply(power_kw, has_default)


def powers_kw(value: str) -> list[float]:
    """Read 22 kW, 3,7kW, 22000 or 2 x 11 kW, or a list of those. A range gives its lower end."""
    found, unit = [], ""
    text = re.sub(r"(?<=\d)[,. ](?=\d{3} ?w)", "", value.lower()).replace("kwh", "kw")
    for item in reversed(re.split(r"[;/]|, ", text)):  # in 11;22 kW, the last has the unit
        if amount := _AMOUNT.fullmatch(item.strip()):
            number, unit = float(amount[1].replace(",", ".")), amount[2] or amount[3] or unit
            bare_unit = "w" if number >= _LEAST_BARE_WATTS else "kw"
            if factor := factor_of_unit(unit or bare_unit, POWER):
                found.append(number * factor)
    return found[::-1]


def _is_public(access: str | None) -> bool:
    return access in (None, "unknown") or not _PUBLIC.isdisjoint(split_list(str(access).lower()))


def _is_for_others(tags: Tags) -> bool:
    def invites(keys: tuple[str, ...]) -> bool:
        return any(tags.get(key) in ("yes", "designated", "only") for key in keys)

    if invites(_VEHICLES_APART) or tags.get("hgv") in ("designated", "only"):
        return True
    sockets = filter(None, (socket_named(name, 0, 0) for name in _socket_names(tags)))
    return invites(_LIGHT_VEHICLES) and all(s.plug in ("domestic", ANY) for s in sockets)


def _socket_names(tags: Tags) -> list[str]:
    """A socket with a power and no count is there too."""
    named = {found[1] for key in tags if (found := _SOCKET_KEY.fullmatch(key))}
    absent = "no", "none", "0"
    return sorted(name for name in named if tags.get(f"socket:{name}", "").lower() not in absent)


def _with_unit_kw(value: str) -> list[float]:
    """Read a key that should hold a count."""
    return powers_kw(value) if "w" in value.lower() else []


def _product_kw(socket: Socket, voltage: str | None, current: str | None) -> list[float]:
    volts, amperes = _least_number(voltage or ""), _least_number(current or "")
    if socket.plug in ("type2", "gb_ac") and 380 <= volts <= 480:  # between three phases
        return [math.sqrt(3) * volts * amperes / 1000]
    is_single_phase = socket.plug in AC_PLUGS or socket == UNKNOWN_SOCKET
    return [min(volts, 240 if is_single_phase else _BATTERY_VOLTS) * amperes / 1000]


def _least_number(value: str) -> float:
    return min((float(text.replace(",", ".")) for text in re.findall(_NUMBER, value)), default=0)


def _best(stated_kw: list[float], most_kw: float) -> float | None:
    return max((kw for kw in stated_kw if _LEAST_KW <= round(kw, 3) <= most_kw), default=None)
