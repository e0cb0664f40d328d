"""The names of the columns that hold points, and turning projected ones into degrees."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from arcway.base.arrays import F64
from arcway.base.errors import InputError
from arcway.base.extras import need

from .columns import ANGLE, Column

_AXES = {
    "lon": ("lon", "longitude", "lng", "long", "x", "easting"),
    "lat": ("lat", "latitude", "y", "northing"),
}
_ROLES = {
    "from": ("from", "origin", "start", "source", "src", "pickup", "orig", "o", "1"),
    "to": ("to", "destination", "end", "target", "dest", "dst", "dropoff", "d", "2"),
}
POINT_COLUMNS = {
    axis: Column(names, is_number=True, quantity=ANGLE) for axis, names in _AXES.items()
}
TRIP_COLUMNS = {
    f"{role}_{axis}": Column(
        tuple(both for r in roles for a in axes for both in (r + a, a + r)),
        is_number=True,
        quantity=ANGLE,
    )
    for role, roles in _ROLES.items()
    for axis, axes in _AXES.items()
}
IF_PROJECTED = "If the coordinates are projected, name their system, as in --crs EPSG:3067"

_DEGREES = re.compile(r"(.*[:/])?(CRS:?84h?|4326|4979)|WGS ?84", re.IGNORECASE)

Projection = Callable[[F64], F64]  # from rows of (x, y) to rows of (lon, lat)


def is_in_degrees(crs: Any) -> bool:
    # GeoParquet describes the system in full, with its code under "id".
    code = crs.get("id", {}).get("code") if isinstance(crs, dict) else crs
    return bool(_DEGREES.fullmatch(str(code)))


def projection_from(crs: Any) -> Projection:
    if is_in_degrees(crs):
        return lambda lonlat: lonlat
    pyproj = need("pyproj", "A coordinate system")
    try:
        transformer = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"There is no coordinate system {str(crs)[:60]!r}. Give its code, as in EPSG:3067."
        ) from error
    return lambda xy: np.column_stack(transformer.transform(*xy.T.tolist())).reshape(-1, 2)
