"""Reading a problem, and refusing what the solver would misread or refuse less clearly."""

import codecs
import difflib
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from arcway.base.errors import InputError, InvalidOptionsError, InvalidValueError
from arcway.base.notices import warn

from .model import (
    Break,
    FirstGuess,
    Flags,
    Job,
    Matrices,
    Prices,
    Problem,
    Shipment,
    Stop,
    Vehicle,
    Window,
    fits_break,
    merged_windows,
    orders_of,
)

_MOST_FILE_BYTES, _MOST_UNKNOWN_KEYS = 256_000_000, 20
_SHAPES: dict[type, dict[str, type]] = {
    Problem: {"jobs": Job, "shipments": Shipment, "vehicles": Vehicle, "options": Flags},
    Shipment: {"pickup": Stop, "delivery": Stop},
    Vehicle: {"breaks": Break, "costs": Prices, "steps": FirstGuess},
}
_OF_ANY_TYPE = {"exclude", "avoid", "closed_ways", "custom_model", "date", "depart_at"}


def read_problem(given: Any, options: Mapping[str, Any]) -> Problem:
    """Take a mapping, JSON or a path. `options` win over its own keys."""
    content = given if isinstance(given, Mapping) else _decoded(given)
    content = {**content, **{name: value for name, value in options.items() if value is not None}}
    if "arrive_by" in content:
        raise InvalidOptionsError("Tours take no arrive_by. End the vehicles' time_window then.")
    unknown: set[tuple[type, str]] = set()
    try:
        problem = msgspec.convert(_cleaned(content, Problem, unknown), Problem, strict=False)
    except (msgspec.ValidationError, TypeError, RecursionError) as error:
        raise InvalidValueError(
            f"Cannot read the problem: {str(error)[:200]}. Give it in the form of VROOM's API, "
            "with longitudes first and with whole numbers."
        ) from error
    if unknown:
        warn(f"These keys mean nothing here: {', '.join(sorted({key for _, key in unknown}))}.")
    _take_other_spellings(problem)
    _check_ids(problem)
    _check_amounts(problem)
    _merge_windows(problem)
    return problem


def _decoded(given: Any) -> dict[str, Any]:
    if isinstance(given, str | bytes) and given.lstrip()[:1] in ("{", b"{"):
        text = given
    elif isinstance(given, str | os.PathLike):
        try:
            with Path(given).open("rb") as file:
                text = file.read(_MOST_FILE_BYTES).removeprefix(codecs.BOM_UTF8)
        except OSError as error:
            raise InputError(f"Cannot read {given}: {error.strerror}. Check the path.") from error
    else:
        raise InvalidValueError("Give the problem as a dictionary, as JSON, or as a file's path.")
    try:
        return msgspec.json.decode(text, type=dict[str, Any])
    except (msgspec.MsgspecError, UnicodeError, RecursionError) as error:
        raise InvalidValueError(
            f"Cannot read the problem: {error}. Give one JSON object, of at most "
            f"{_MOST_FILE_BYTES // 10**6} MB."
        ) from error


def _cleaned(value: Any, shape: Any, unknown: set[tuple[type, str]]) -> Any:
    """Leave out what is null or unknown, and turn NumPy's values into Python's."""
    if isinstance(value, list | tuple):
        return [_cleaned(item, shape, unknown) for item in value]
    if not isinstance(value, Mapping):
        return value
    found = {}
    for key, item in value.items():
        if key not in shape.__struct_encode_fields__:
            _note_unknown(str(key)[:40], shape, unknown)
        elif item is None:
            continue
        elif inner := _SHAPES.get(shape, {}).get(key):
            found[key] = _cleaned(item, inner, unknown)
        else:
            found[key] = (
                item if key in _OF_ANY_TYPE else msgspec.to_builtins(item, enc_hook=_listed)
            )
    return found


def _listed(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"JSON cannot hold a {type(value).__name__}")
    return value.tolist()


def _note_unknown(key: str, shape: Any, unknown: set[tuple[type, str]]) -> None:
    """Clients add keys of their own, as VROOM allows. A misspelt one would lose a constraint."""
    if (shape, key) in unknown:
        return
    if len(unknown) == _MOST_UNKNOWN_KEYS:
        raise InvalidOptionsError(
            f"The problem has over {_MOST_UNKNOWN_KEYS} unknown keys, such as {key!r}. Remove them."
        )
    for meant in difflib.get_close_matches(key.lower(), shape.__struct_encode_fields__, 1, 0.85):
        raise InvalidOptionsError(
            f"A {shape.__name__.lower()} has no key {key!r}. Did you mean '{meant}'?"
        )
    unknown.add((shape, key))


def _take_other_spellings(problem: Problem) -> None:
    if flags := problem.options:
        if flags.is_plan_mode:
            raise InvalidOptionsError(
                "VROOM's plan mode is not offered. For the times of a given tour, ask for a route "
                "with stop_durations."
            )
        problem.geometry |= flags.geometry
        problem.time_limit = problem.time_limit or flags.time_limit
    if problem.matrix is not None and not problem.matrices:
        problem.matrices = {"car": Matrices(durations=problem.matrix)}
    for job in problem.jobs:
        job.delivery, job.amount = job.delivery or ([] if job.pickup else job.amount), []


def _check_ids(problem: Problem) -> None:
    if not (problem.jobs or problem.shipments):
        raise InvalidOptionsError("The problem has no task. Give jobs or shipments.")
    names = [f"vehicle {vehicle.id}" for vehicle in problem.vehicles]
    names += [f"break {b.id} of vehicle {v.id}" for v in problem.vehicles for b in v.breaks]
    names += [f"{kind} {stop.id}" for o in orders_of(problem) for kind, stop in o.stops.items()]
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InvalidValueError(f"There is more than one {name}. Give each an id of its own.")


def _check_amounts(problem: Problem) -> None:
    first = problem.vehicles[0]
    amounts = [(f"Vehicle {vehicle.id}", vehicle.capacity) for vehicle in problem.vehicles]
    for order in orders_of(problem):
        kind, stop = next(iter(order.stops.items()))
        amounts += [(f"{kind.title()} {stop.id}", load) for load in order.loads if load]
    for name, amount in amounts:
        if len(amount) != len(first.capacity):
            raise InvalidValueError(
                f"{name} has {len(amount)} amounts, and the capacity of vehicle {first.id} has "
                f"{len(first.capacity)}. Give all capacities and loads the same number."
            )


def _merge_windows(problem: Problem) -> None:
    """The solver wants them in order, and apart."""
    for vehicle in problem.vehicles:
        _merged([vehicle.time_window], f"vehicle {vehicle.id}")
        for pause in vehicle.breaks:
            pause.time_windows = _merged(pause.time_windows, f"break {pause.id}")
            _check_break(vehicle, pause)
    for order in orders_of(problem):
        for kind, stop in order.stops.items():
            stop.time_windows = _merged(stop.time_windows, f"{kind} {stop.id}")


def _check_break(vehicle: Vehicle, pause: Break) -> None:
    if not fits_break(vehicle, pause):
        raise InvalidValueError(
            f"Break {pause.id} of vehicle {vehicle.id} does not fit in its shift "
            f"{list(vehicle.time_window)}. Move the break's window, or leave the break out."
        )


def _merged(windows: list[Window], owner: str) -> list[Window]:
    for start, end in sorted(windows):
        if end < start:
            raise InvalidValueError(
                f"The window [{start}, {end}] of {owner} ends before it starts. For one that runs "
                "over midnight, add 86400 to its end."
            )
    return merged_windows(windows)
