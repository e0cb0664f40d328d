"""Lengths and directions on the WGS 84 ellipsoid."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arcway.base.arrays import F64, AnyArray
from arcway.base.compiled import brief_kernel, helper, kernel

E7 = 10_000_000  # stored coordinates count ten-millionths of a degree, as OpenStreetMap's do
EQUATOR_RADIUS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 0.00669437999014
MEAN_RADIUS_M = 6_371_008.8
_POINTS_AT_ONCE = 100_000


def to_space_m(lonlat: AnyArray) -> F64:
    """Return Earth-centred x, y and z."""
    lon, lat = np.radians(lonlat).T
    radius = EQUATOR_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    from_axis = radius * np.cos(lat)
    height = radius * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.column_stack([from_axis * np.cos(lon), from_axis * np.sin(lon), height])


def step_lengths_m(lonlat: AnyArray) -> F64:
    """Return the distance over the surface from each point to the next."""
    return arc_lengths_m(np.linalg.norm(np.diff(to_space_m(lonlat), axis=0), axis=1))


def segment_lengths_m(lonlat_e7: AnyArray) -> F64:
    """Do so for stored points, a few at a time. The last one gets 0."""
    lengths = np.zeros(len(lonlat_e7))
    for first in range(0, len(lengths), _POINTS_AT_ONCE):
        chunk_m = step_lengths_m(lonlat_e7[first : first + _POINTS_AT_ONCE + 1] / E7)
        lengths[first : first + len(chunk_m)] = chunk_m
    return lengths


def arc_lengths_m(chord_m: AnyArray) -> F64:
    lengths: F64 = 2 * MEAN_RADIUS_M * np.arcsin(np.minimum(chord_m / (2 * MEAN_RADIUS_M), 1))
    return lengths


def bearings_deg(origin: AnyArray, destination: AnyArray) -> F64:
    """Return the direction from each origin to a nearby destination, clockwise from north."""
    east, north = (destination - origin).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(origin[:, 1]))
    bearings: F64 = np.degrees(np.arctan2(east, north)) % 360
    return bearings


class Plane(NamedTuple):
    """A flat map that is true near its centre."""

    lon_e7: float
    lat_e7: float
    m_per_lon_e7: float
    m_per_lat_e7: float


@helper
def plane_at(lon: float, lat: float) -> Plane:
    squeeze = 1 - ECCENTRICITY_SQUARED * math.sin(math.radians(lat)) ** 2
    scale = EQUATOR_RADIUS_M / math.sqrt(squeeze) * math.radians(1 / E7)
    east, north = math.cos(math.radians(lat)), (1 - ECCENTRICITY_SQUARED) / squeeze
    return Plane(lon * E7, lat * E7, scale * east, scale * north)


@kernel
def degrees_per_m(lat: float) -> tuple[float, float]:
    plane = plane_at(0.0, lat)
    return 1 / (plane.m_per_lon_e7 * E7), 1 / (plane.m_per_lat_e7 * E7)


@helper
def east_m(plane: Plane, lon_e7: float) -> float:
    return wrapped_e7(lon_e7 - plane.lon_e7) * plane.m_per_lon_e7


@helper
def north_m(plane: Plane, lat_e7: float) -> float:
    return (lat_e7 - plane.lat_e7) * plane.m_per_lat_e7


@helper
def wrapped_e7(lon_e7: float) -> float:
    """Bring a longitude, or the difference of two, within half a turn of zero."""
    return lon_e7 - 360.0 * E7 * ((lon_e7 > 180 * E7) - (lon_e7 < -180 * E7))


def gaps_m(lonlat: ArrayLike) -> F64:
    """Like `step_lengths_m`, to a part in 200, but quicker for a few points."""
    points = np.array(lonlat, np.float64, order="C").reshape(-1, 2)
    gaps = np.empty(max(len(points) - 1, 0))
    _fill_gaps(points, gaps)
    return gaps


@brief_kernel
def _fill_gaps(lonlat: F64, gaps: F64) -> None:
    for row in range(len(gaps)):
        gaps[row] = distance_m(
            lonlat[row, 0], lonlat[row, 1], lonlat[row + 1, 0], lonlat[row + 1, 1]
        )


@helper
def distance_m(lon: float, lat: float, other_lon: float, other_lat: float) -> float:
    if abs(lat - other_lat) + abs(lon - other_lon) < 1:
        plane = plane_at(lon, (lat + other_lat) / 2)
        north = (other_lat - lat) * E7 * plane.m_per_lat_e7
        return math.sqrt(east_m(plane, other_lon * E7) ** 2 + north**2)
    across = math.sin(math.radians(other_lon - lon) / 2) ** 2
    across *= math.cos(math.radians(lat)) * math.cos(math.radians(other_lat))
    haversine = across + math.sin(math.radians(other_lat - lat) / 2) ** 2
    return 2 * MEAN_RADIUS_M * math.asin(math.sqrt(min(haversine, 1.0)))
