"""The energy of routes and legs, as columns."""

from collections.abc import Sequence

import numpy as np

from arcway.base.arrays import F64

from .model import Line, Route


def energy_columns(lines: Sequence[Line | None], always: bool = False) -> dict[str, F64]:
    """Unless `always`, there are no columns if no line has an energy. Routes have two more."""
    if not always and all(getattr(line, "energy_wh", None) is None for line in lines):
        return {}
    values = {
        n: [getattr(line, n, None) for line in lines] for n in ("energy_wh", "arrival_charge")
    }
    if always or any(isinstance(line, Route) for line in lines):
        stops = [line.charging if isinstance(line, Route) else None for line in lines]
        values["charging_stops"] = [None if each is None else len(each) for each in stops]
        values["charging_s"] = [
            None if each is None else sum(stop.duration_s for stop in each) for each in stops
        ]
    return {name: np.array(column, np.float64).round(4) for name, column in values.items()}
