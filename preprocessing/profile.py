"""A profile: the data that says how one kind of vehicle uses the map."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field, structs

from arcway.base.errors import InputError, suggest
from arcway.base.files.toml import checked, read_toml
from arcway.base.folders import config_folder

from .osm.selectors import SELECTOR

Kmh = Annotated[float, Meta(ge=0.5, le=1000)]
Factor = Annotated[float, Meta(gt=0, le=1000)]
Cost = Annotated[float, Meta(ge=0, le=1_000_000)]
Amount = Annotated[float, Meta(ge=0, le=1000)]
Grade = Annotated[float, Meta(ge=-1000, le=1000)]  # in percent, uphill
TagList = dict[str, list[str]]
Selector = Annotated[str, Meta(pattern=SELECTOR)]


class Size(Struct):
    """In metres and tonnes. No limit binds a measure of 0."""

    height: Amount = 0
    width: Amount = 0
    length: Amount = 0
    weight: Amount = 0
    axle_load: Amount = 0

    def by_measure(self) -> dict[str, float]:
        return {measure: value for measure, value in structs.asdict(self).items() if value}


class AccessRules(Struct):
    open: list[str]
    restricted: list[str]
    closed: list[str]
    closed_by: TagList = {}
    destination: list[str] = field(default_factory=lambda: ["destination"])
    never: list[Selector] = []
    other_hours: list[Selector] = field(
        default_factory=lambda: ["highway amenity", "highway shop", "area=yes tourism"]
    )


class SpeedRules(Struct):
    maxspeed_share: Amount
    top: Kmh
    highway: dict[str, Kmh]
    highway_if_tagged: dict[str, Kmh] = {}
    named_limits: dict[str, Kmh] = {}
    caps: dict[str, dict[str, Kmh]] = {}
    any_highway_if_tagged: Amount = 0
    without_highway: dict[Selector, Kmh] = {}
    without_highway_if_tagged: dict[Selector, Kmh] = {}
    single_track: Amount = 0


class OneWayRules(Struct):
    along: list[Selector] = []
    against: list[Selector] = []


class BarrierRules(Struct):
    passable: list[str]
    passable_by: TagList = {}
    passable_if: list[Selector] = []
    bystanders: list[Selector] = field(
        default_factory=lambda: ["highway=crossing|traffic_signals|bus_stop", "crossing", "amenity"]
    )
    gateways: list[Selector] = field(default_factory=lambda: ["amenity=parking_entrance"])
    shut_by_hours: list[Selector] = field(
        default_factory=lambda: [
            "barrier",
            "entrance !shop !amenity",
            "highway=elevator",
            "amenity=parking_entrance",
        ]
    )
    never_shut: list[Selector] = []


class SlopeSpeeds(Struct):
    speeds: Annotated[list[tuple[Grade, Kmh]], Meta(min_length=1, max_length=200)]
    is_limit: bool = False


class RoughGround(Struct):
    ways: list[Selector] = []
    relief_m: Cost = 0
    speed: Kmh = 1000
    reluctance: Factor = 1


class Slope(SlopeSpeeds):
    up_or_down: Amount = 0
    level_ways: list[Selector] = []
    rough: RoughGround = field(default_factory=RoughGround)


class Pushing(Struct):
    speed: Kmh
    reluctance: Factor
    highway: dict[str, Kmh]
    above: Grade = 1000
    below: Grade = -1000
    slope: SlopeSpeeds | None = None


class Costs(Struct):
    signal_s: Cost
    right_angle_turn_s: Cost
    across_traffic_factor: Factor
    u_turn_s: Cost
    restricted_entry_s: Cost
    restricted_entry_m: Cost
    drives_on: Literal["right", "left"] | None = None
    hairpin_s: Cost = 0
    hairpin_m: Cost = 0
    signs_s: dict[str, Cost] = {}
    delays_s: dict[Selector, Cost] = {}
    turning_places: list[Selector] = []


class Profile(Struct):
    """config/profiles/car.toml, bike.toml and truck.toml explain every key."""

    mode: Literal["car", "bike", "foot"]
    optimize: Literal["fastest", "shortest"]
    continue_straight: bool
    vehicle: list[str]
    access: AccessRules
    speed: SpeedRules
    barriers: BarrierRules
    costs: Costs
    reluctance: dict[str, dict[str, Factor]] = {}
    implied_oneway: TagList = {}
    contraflow: TagList = {}
    pushing: Pushing | None = None
    ferries: dict[str, Kmh] = {}
    size: Size = field(default_factory=Size)
    one_way: OneWayRules = field(default_factory=OneWayRules)
    squares: list[Selector] = []
    toll_categories: dict[str, Amount] = {}
    incline_reluctance: list[tuple[Amount, Factor]] = []
    slope: Slope | None = None
    stored_tags: list[str] = []


def load_profile(name_or_file: str | os.PathLike[str]) -> tuple[str, Profile]:
    """Return a built-in profile or the one in a file, with the name that it is served under."""
    path = Path(name_or_file)
    if path.suffix.lower() != ".toml":
        path = _built_in(str(name_or_file))
    if not re.fullmatch(r"[\w-][\w.-]*", path.stem):
        raise InputError(
            f"The profile's name '{path.stem}' will be part of URLs. "
            "Rename its file, with letters, digits, '-' and '_' only."
        )
    return path.stem, checked(_read_extended(path), Profile, str(path))


def _built_in(name: str) -> Path:
    files = {path.stem: path for path in sorted((config_folder() / "profiles").glob("*.toml"))}
    if name not in files:
        raise InputError(
            f"There is no built-in profile '{name}'. {suggest(name, files)} "
            "A profile of your own is a file that ends in .toml."
        )
    return files[name]


def _read_extended(path: Path) -> dict[str, Any]:
    values = read_toml(path)
    if "extends" not in values:
        return values
    return _overlay(_read_extended(_built_in(str(values.pop("extends")))), values)


def _overlay(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _overlay(base[key], value) if both_tables else value
    return merged
