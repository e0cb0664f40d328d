"""The heights of routes and legs, as coordinates and as columns."""

from collections.abc import Sequence

import numpy as np

from arcway.base.arrays import F64

from .model import Leg, Line, Route

CLIMBS = "ascent_m", "descent_m"


def coordinates_of(line: Line) -> F64:
    """Return the geometry, with a third column if a height profile knows every vertex."""
    if not isinstance(line, Leg | Route) or line.elevation is None:
        return line.geometry
    heights_m = line.elevation.height_m[line.elevation.is_vertex]
    if np.isnan(heights_m).any():
        return line.geometry
    return np.column_stack([line.geometry, heights_m.round(1)])


def profile_points(line: Leg | Route) -> F64:
    """Return a row of (lon, lat, height) for each value of the height profile."""
    assert line.elevation
    along_m, lon, lat = line.elevation.distance_m, *line.geometry.T
    vertices_m = along_m[line.elevation.is_vertex]
    lon = np.interp(along_m, vertices_m, np.unwrap(lon, period=360))
    lon -= 360 * np.round(lon / 360)
    lat = np.interp(along_m, vertices_m, lat)
    return np.column_stack([lon, lat, line.elevation.height_m.round(1)])


def climb_columns(lines: Sequence[Line | None], always: bool = False) -> dict[str, F64]:
    """Return the ascents and descents. Unless `always`, there are no columns if none is known."""
    columns = {
        name: np.array([getattr(line, name, None) for line in lines], np.float64) for name in CLIMBS
    }
    return columns if always or not np.isnan(columns["ascent_m"]).all() else {}
