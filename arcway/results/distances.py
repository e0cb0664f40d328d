"""How much of a route has each value of a detail."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcway.base.arrays import F64
from arcway.roads.geodesy import gaps_m

from .model import Leg, Route


def segment_lengths_m(leg: Leg) -> F64:
    """They add up to the leg's distance."""
    lengths_m = gaps_m(leg.geometry)
    lengths_m *= leg.distance_m / (lengths_m.sum() or 1)
    return lengths_m


def column_name(detail: str, value: Any) -> str:
    """Such as surface_asphalt_m. Letter case is dropped, as a GeoPackage does not tell it apart."""
    if isinstance(value, float):
        value = "" if math.isnan(value) else f"{value:g}"
    return f"{detail}_{str(value) or 'missing'}_m".lower()


def distance_columns(routes: Sequence[Route | None], names: Sequence[str] = ()) -> dict[str, F64]:
    """Return the metres on each value: in the columns `names`, or else in all that occur."""
    zeros = np.array([0.0 if route else np.nan for route in routes])
    columns = {name: zeros.copy() for name in names}
    for row, route in enumerate(routes):
        for leg in route.legs if route else ():
            if not leg.details:
                continue
            done_m = [0.0, *segment_lengths_m(leg).cumsum().tolist()]
            for detail, runs in leg.details.items():
                for first, end, value in runs:
                    if (name := column_name(detail, value)) not in columns:
                        columns[name] = zeros.copy()
                    columns[name][row] += done_m[end] - done_m[first]
    return {name: columns[name].round(2) for name in names or sorted(columns)}
