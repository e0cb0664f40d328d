"""Lengths and directions on the WGS 84 ellipsoid, for whole arrays of (lon, lat) rows."""

import numpy as np

from arcway.arrays import F64, AnyArray

E7 = 10_000_000  # stored coordinates count ten-millionths of a degree, as OpenStreetMap's do
EQUATOR_RADIUS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 0.00669437999014
MEAN_RADIUS_M = 6_371_008.8


def to_space_m(lonlat: AnyArray) -> F64:
    """Return Earth-centred x, y and z."""
    lon, lat = np.radians(lonlat).T
    radius = EQUATOR_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    from_axis = radius * np.cos(lat)
    height = radius * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.column_stack([from_axis * np.cos(lon), from_axis * np.sin(lon), height])


def step_lengths_m(lonlat: AnyArray) -> F64:
    """Return the distance over the surface from each point to the next."""
    chord = np.linalg.norm(np.diff(to_space_m(lonlat), axis=0), axis=1)
    lengths: F64 = 2 * MEAN_RADIUS_M * np.arcsin(np.minimum(chord / (2 * MEAN_RADIUS_M), 1))
    return lengths


def bearings_deg(origin: AnyArray, destination: AnyArray) -> F64:
    """Return the direction from each origin to a nearby destination, clockwise from north."""
    east, north = (destination - origin).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(origin[:, 1]))
    bearings: F64 = np.degrees(np.arctan2(east, north)) % 360
    return bearings
