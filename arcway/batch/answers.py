"""The columns that a run adds to the user's own."""

import numpy as np

from arcway.arrays import F64

from .inputs import distinct_names
from .outputs import Block

OK, NO_ROUTE = "ok", "no route"
NO_ROAD = "no road near a point (are longitude and latitude swapped?)"


def with_answers(
    own: dict[str, list[str]],
    faults: list[str],
    durations_s: F64,
    distances_m: F64,
    lines: list[object] | None,
) -> Block:
    """A duration is inf where there is no route, and NaN where there is no road."""
    outcomes = np.where(
        np.isnan(durations_s), NO_ROAD, np.where(np.isinf(durations_s), NO_ROUTE, OK)
    )
    status = [fault or outcome for fault, outcome in zip(faults, outcomes.tolist(), strict=True)]
    is_ok = np.array([text == OK for text in status], np.bool_)
    numbers = [np.where(is_ok, values, np.nan) for values in (durations_s, distances_m)]
    names = distinct_names([*own, "duration_s", "distance_m", "status"])
    if lines is not None:
        lines = [line if keeps else None for line, keeps in zip(lines, is_ok, strict=True)]
    return Block(dict(zip(names, [*own.values(), *numbers, status], strict=True)), lines)
