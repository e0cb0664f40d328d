"""The option `ev`: an electric vehicle, its charge, and what its driver asks of a route."""

import functools
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from arcway.base.errors import InvalidOptionsError, InvalidValueError, suggest
from arcway.base.files.toml import read_toml
from arcway.base.folders import config_folder
from arcway.roads.chargers import ANY, PLUGS

Share = Annotated[float, Meta(ge=0, le=1)]
Power = Annotated[float, Meta(ge=1, le=5000)]
Step = tuple[Share, Annotated[float, Meta(ge=0, le=5000)]]
Resistance = Annotated[float, Meta(ge=0, le=0.2)]
Curve = Annotated[tuple[Step, ...], Meta(min_length=1, max_length=16)]

_NEARLY_FULL = 0.99999  # which leaves room for rounding
_LONGEST_TEXT = 10_000
_UNITS = "Give battery_kwh in kWh, mass_kg in kg, and charge and reserve as shares from 0 to 1."


class ElectricVehicle(msgspec.Struct, frozen=True, kw_only=True):
    """config/vehicles.toml has the defaults."""

    battery_kwh: Annotated[float, Meta(ge=0.001, le=100_000)]
    charge: Share
    reserve: Share
    arrival_reserve: Share = 0.0  # at the end, if that is to be more
    mass_kg: Annotated[float, Meta(ge=50, le=500_000)]
    drag_area_m2: Annotated[float, Meta(ge=0, le=30)]
    auxiliary_w: Annotated[float, Meta(ge=0, le=100_000)]
    rolling: Resistance
    stop_and_go: Resistance
    efficiency: Annotated[float, Meta(ge=0.1, le=1)]
    recuperation: Share
    kwh_per_100km: Annotated[float, Meta(ge=1, le=500)] | None = None  # as its driver knows it
    at_kmh: Annotated[float, Meta(ge=5, le=200)] = 80.0  # on the level, where that holds
    charge_curve: Curve
    max_charge_kw: Power = 5000.0
    max_ac_kw: Power
    plugs: tuple[str, ...]
    stop_s: Annotated[float, Meta(ge=0, le=86_400)]
    minimize: Literal["time", "energy"] = "time"
    plan_charging: bool = True

    @property
    def battery_wh(self) -> float:
        return 1000 * self.battery_kwh

    @property
    def spare_wh(self) -> float:
        return (self.charge - self.reserve) * self.battery_wh

    @property
    def final_reserve(self) -> float:
        return max(self.reserve, min(self.arrival_reserve, _NEARLY_FULL))

    def check_start(self) -> None:
        if self.charge < self.reserve:
            raise InvalidOptionsError(
                f"ev's charge of {self.charge:g} is below its reserve of {self.reserve:g}. "
                "Lower the reserve."
            )

    def refuse_least_energy(self) -> None:
        if self.minimize == "energy":
            raise InvalidOptionsError(
                "Only a route can minimize energy. Leave minimize out of ev, for the energies of "
                "the usual routes."
            )


@functools.cache
def generic_vehicles() -> dict[str, dict[str, Any]]:
    tables = read_toml(config_folder() / "vehicles.toml")
    shared = tables.pop("all")
    return {name: shared | values for name, values in tables.items()}


def read_ev(given: Any, is_truck: bool, weight_t: float | None) -> ElectricVehicle:
    """Take a mapping, JSON, a generic vehicle's name, or text such as `van,charge:0.5`."""
    values = {key: value for key, value in _as_mapping(given).items() if value is not None}
    known, generic = [*ElectricVehicle.__struct_fields__, "vehicle"], generic_vehicles()
    for key in values.keys() - known:
        raise InvalidOptionsError(
            f"ev has no key {str(key)[:40]!r}. {suggest(str(key)[:40], known)}"
        )
    if values.keys().isdisjoint({"battery_kwh", "vehicle"}):
        raise InvalidOptionsError(f"ev needs battery_kwh, or a vehicle: {', '.join(generic)}.")
    name = str(values.pop("vehicle", "truck" if is_truck else "small_car"))[:40]
    if name not in generic:
        raise InvalidValueError(f"There is no vehicle {name!r}. {suggest(name, generic)}")
    if isinstance(plugs := values.get("plugs"), str):
        values["plugs"] = re.findall(r"\w+", plugs)
    defaults = generic[name] | ({"mass_kg": 1000 * weight_t} if weight_t else {})
    try:
        plain = msgspec.to_builtins(defaults | values, enc_hook=lambda array: array.tolist())
        ev = msgspec.convert(plain, ElectricVehicle, strict=False)
    except (msgspec.ValidationError, AttributeError, TypeError) as error:
        raise InvalidValueError(f"Cannot read ev: {str(error)[:200]}. {_UNITS}") from error
    _check(ev)
    is_scaled = "max_charge_kw" in values and "charge_curve" not in values
    scale = ev.max_charge_kw / ev.charge_curve[0][1] if is_scaled else 1
    curve = tuple((share, kw * scale) for share, kw in ev.charge_curve if share < 1)
    return msgspec.structs.replace(ev, charge_curve=curve)


def _as_mapping(given: Any) -> Mapping[Any, Any]:
    if isinstance(given, Mapping):
        return given
    if not isinstance(given, str) or len(given) > _LONGEST_TEXT:
        raise InvalidValueError('Give ev as an object, such as {"battery_kwh": 60, "charge": 0.5}.')
    if not given.lstrip().startswith("{"):
        pairs = (re.split("[:=]", item, maxsplit=1) for item in given.split(","))
        return {pair[0].strip() if pair[1:] else "vehicle": pair[-1].strip() for pair in pairs}
    try:
        return msgspec.json.decode(given, type=dict[str, Any])
    except (msgspec.MsgspecError, UnicodeError, RecursionError) as error:
        raise InvalidValueError(f"Cannot read ev: {error}. Give one JSON object.") from error


def _check(ev: ElectricVehicle) -> None:
    shares, plugs = [share for share, _ in ev.charge_curve], [p for p in PLUGS if p != ANY]
    has_power = all(kw >= 1 for share, kw in ev.charge_curve if share < 1)
    if shares[0] != 0 or shares != sorted(set(shares)) or not has_power:
        raise InvalidValueError(
            "Give ev's charge_curve as pairs of a share and at least 1 kW, with shares that rise "
            "from 0."
        )
    for plug in set(ev.plugs) - set(plugs):
        raise InvalidValueError(f"There is no plug {plug[:40]!r}. {suggest(plug[:40], plugs)}")
    if ev.reserve == 1:
        raise InvalidValueError(f"ev's reserve is the whole battery. {_UNITS}")
