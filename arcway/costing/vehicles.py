"""A request's own vehicle, and what the rules say to it."""

import numbers
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import U8, Bools, frozen
from arcway.base.errors import InvalidOptionsError, InvalidValueError
from arcway.base.memo import Memo
from arcway.roads.rules import beyond, lifts_a_bar, outcomes_of, truths_for, usual_outcomes
from arcway.snapshot.profile_graph import ProfileGraph

# What lies beyond these was more likely given in feet, centimetres or kilograms.
_LARGEST = {
    "height": (8, "metres"),
    "width": (8, "metres"),
    "length": (100, "metres"),
    "weight": (500, "tonnes"),
    "axle_load": (50, "tonnes"),
}
_MOST_KEPT = 64


Size = tuple[tuple[str, float], ...]  # measures, with their values


class Ruling(NamedTuple):
    """How the rules' verdicts differ from those that the base metric holds."""

    lifts_bars: bool  # whether any is milder
    verdict: bytes  # of each rule: whole if so, and else what it adds. Empty if none differs.


class Vehicle(NamedTuple):
    truths: Bools  # of the conditions, with no time given
    ruling: Ruling


def read_size(profile: ProfileGraph, given: dict[str, Any]) -> Size:
    """Check a request's measures, and leave out those that it does not give."""
    if not given:
        return ()
    size = {name: value for name, value in given.items() if value is not None}
    if np.ndim(size.get("hazmat", False)) or size.get("hazmat", False) not in (True, False):
        raise InvalidValueError(f"hazmat is {size['hazmat']!r}. Give true or false.")
    if not size.get("hazmat", True):
        del size["hazmat"]
    for name in size.keys() & _LARGEST:
        value, (largest, unit) = size[name], _LARGEST[name]
        if isinstance(value, bool) or not (
            isinstance(value, numbers.Real) and 0 < float(value) <= largest
        ):
            raise InvalidValueError(
                f"{name} is {value!r}. Give {unit}, above 0 and up to {largest}."
            )
    if size and profile.entry.mode != "car":
        raise InvalidOptionsError(
            f"The profile {profile.name} is for no motor vehicle, and takes no {next(iter(size))}. "
            "Leave that out, or use car or truck."
        )
    return tuple((name, float(value)) for name, value in size.items())


def find_vehicle(profile: ProfileGraph, size: Size) -> Vehicle:
    """The profile's own measures hold where `size` has none."""

    def make() -> Vehicle:
        rules = profile.rules
        truths = truths_for(rules, profile.entry.options["size"] | dict(size))
        verdict = rules.verdict[outcomes_of(rules, truths)]
        return Vehicle(frozen(truths), ruling_for(profile, verdict))

    return _vehicles(profile).get(size, make)


def is_known(profile: ProfileGraph, size: Size) -> bool:
    return _vehicles(profile).find(size) is not None


def ruling_for(profile: ProfileGraph, verdict: U8) -> Ruling:
    rules = profile.rules
    usual = profile.memo.get("usual verdict", lambda: rules.verdict[usual_outcomes(rules)])
    if np.array_equal(verdict, usual):
        return Ruling(lifts_bars=False, verdict=b"")
    if lifts_a_bar(verdict, usual):
        return Ruling(lifts_bars=True, verdict=verdict.tobytes())
    return Ruling(lifts_bars=False, verdict=beyond(verdict, usual).tobytes())


def _vehicles(profile: ProfileGraph) -> Memo:
    return profile.memo.get("vehicles", lambda: Memo(_MOST_KEPT))
