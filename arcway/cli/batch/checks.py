"""Trying a run's model, pace, vehicle and details on the dataset, once and before any row."""

from typing import Any

import numpy as np

from arcway.base.errors import InvalidOptionsError
from arcway.costing.models.road_values import road_values
from arcway.queries.context import open_query
from arcway.queries.route.details import read_details
from arcway.results.distances import column_name
from arcway.snapshot.profile_graph import ProfileGraph

from .address import RouterAddress

_MOST_VALUES = 200
_CHECKED = "custom_model", "pace_kmh", "ev"


def checked(address: RouterAddress, details: str | None, elevation: bool = False) -> RouterAddress:
    """Return the address with the details, whose columns all blocks of rows then share."""
    options: Any = {n: v for n, v in address.options.items() if n in _CHECKED}
    if not (options or details or elevation):
        return address
    costing = address.open()._take_costing(address.options.get("profile"), options)
    profile = costing.profile
    with open_query(costing, np.empty((0, 2)), {}):  # which gives its warnings
        pass
    names = read_details(
        profile, steps=False, annotations=False, names=details, elevation=elevation
    ).values
    columns = [column for name in names for column in _columns_of(profile, name)]
    return address._replace(
        ev=costing.ev,
        elevation=elevation,
        details=names,
        detail_columns=tuple(dict.fromkeys(columns)),
    )


def _columns_of(profile: ProfileGraph, detail: str) -> list[str]:
    values = road_values(profile)
    if values.column(detail).is_grouped:
        one_of_each = np.unique(values.group, return_index=True)[1]
        found = np.unique(values.on_edges(detail, one_of_each))
        if len(found) <= _MOST_VALUES:
            return [column_name(detail, value) for value in found.tolist()]
    raise InvalidOptionsError(
        f"{detail} has too many values to give each a column. Leave it out of --details, or "
        "get it for each road with arcway export."
    )
