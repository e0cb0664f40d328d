"""Trying a run's model, pace and details on the dataset, once and before any row."""

from typing import Any

import numpy as np

from arcway.base.errors import InvalidOptionsError
from arcway.base.notices import warn
from arcway.costing.metrics import timeless_metric
from arcway.costing.models.road_values import road_values
from arcway.queries.route.details import read_details
from arcway.results.distances import column_name
from arcway.snapshot.profile_graph import ProfileGraph

from .address import RouterAddress

_MOST_VALUES = 200


def checked(address: RouterAddress, details: str | None, elevation: bool = False) -> RouterAddress:
    """Return the address with the details, whose columns all blocks of rows then share."""
    options: Any = {n: v for n, v in address.options.items() if n in ("custom_model", "pace_kmh")}
    if not (options or details or elevation):
        return address
    costing = address.open()._take_costing(address.options.get("profile"), options)
    profile = costing.profile
    with profile.borrow() as buffers:
        for warning in timeless_metric(costing, buffers).warnings:
            warn(warning)
    names = read_details(
        profile, steps=False, annotations=False, names=details, elevation=elevation
    ).values
    columns = [column for name in names for column in _columns_of(profile, name)]
    return address._replace(
        elevation=elevation, details=names, detail_columns=tuple(dict.fromkeys(columns))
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
