"""A request's own vehicle, and what the rules say to it."""

import numbers
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import U8, Bools, frozen
from arcway.base.errors import InvalidOptionsError, InvalidValueError
from arcway.base.memo import Memo
from arcway.roads.rules import outcomes_of, truths_for, usual_outcomes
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


class Vehicle(NamedTuple):
    truths: Bools  # of the conditions, with no time given
    verdict: U8  # of each rule


def read_size(network: ProfileGraph, given: dict[str, Any]) -> dict[str, float]:
    """Check a request's measures, and leave out those that it does not give."""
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
    if size and network.entry.mode != "car":
        raise InvalidOptionsError(
            f"The profile {network.name} is for no motor vehicle, and takes no {next(iter(size))}. "
            "Leave that out, or use car or truck."
        )
    return {name: float(value) for name, value in size.items()}


def find_vehicle(network: ProfileGraph, size: dict[str, float]) -> Vehicle:
    """The profile's own measures hold where `size` has none."""

    def make() -> Vehicle:
        rules = network.rules
        truths = truths_for(rules, network.entry.options["size"] | size)
        return Vehicle(truths, frozen(rules.verdict[outcomes_of(rules, truths)]))

    return network.usual.kept.get("vehicles", lambda: Memo(_MOST_KEPT)).get((*size.items(),), make)


def usual_verdict(network: ProfileGraph) -> U8:
    rules = network.rules
    return network.usual.kept.get("verdict", lambda: rules.verdict[usual_outcomes(rules)])
