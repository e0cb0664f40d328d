"""A route's details as data frames."""

from typing import Any

import numpy as np

from arcway.base.errors import InvalidOptionsError

from .distances import segment_lengths_m
from .features import Features, Geometry
from .frames import as_frame
from .heights import coordinates_of
from .model import Route


def runs_frame(route: Route, name: str) -> Any:
    columns: dict[str, Any] = {"leg": [], name: [], "distance_m": []}
    lines: list[Geometry] = []
    for number, leg in enumerate(route.legs):
        if name not in (leg.details or ()):
            raise InvalidOptionsError(f"This route lacks {name!r}. Ask with details=[{name!r}].")
        assert leg.details
        lengths_m, line = segment_lengths_m(leg), coordinates_of(leg)
        for first, end, value in leg.details[name]:
            for column, cell in zip(
                columns.values(), (number, value, lengths_m[first:end].sum()), strict=True
            ):
                column.append(cell)
            lines.append({"type": "LineString", "coordinates": line[first : end + 1]})
    return as_frame(Features(columns, lines))


def shares_frame(route: Route, name: str) -> Any:
    totals = runs_frame(route, name).groupby(name, dropna=False)[["distance_m"]].sum()
    totals["share"] = totals["distance_m"] / (route.distance_m or np.nan)
    return totals.sort_values("distance_m", ascending=False)
