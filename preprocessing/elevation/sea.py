"""Telling a seabed from land below sea level, so that a quay does not slide into the deep."""

import numpy as np

from arcway.base.arrays import F32, F64

LOWEST_LAND_M = -500

# West, south, east and north of the large basins that lie well below the sea, and their floors.
_BASINS = {
    "Jordan Valley": (35.15, 30.4, 35.75, 33.0, -440),
    "Qattara and Siwa": (25.0, 28.5, 29.3, 30.6, -135),
    "Faiyum": (30.1, 29.0, 31.1, 29.7, -65),
    "Chott Melrhir": (5.8, 33.7, 8.3, 34.7, -40),
    "Danakil": (39.9, 12.9, 41.0, 14.6, -130),
    "Lake Assal": (42.25, 11.55, 42.48, 11.8, -157),
    "Caspian shores": (44.5, 36.4, 55.0, 50.0, -29),
    "Karagiye": (51.55, 43.15, 52.0, 43.7, -135),
    "Turpan": (88.3, 42.4, 90.2, 43.1, -155),
    "Death Valley": (-117.3, 35.8, -116.5, 36.8, -86),
    "Salton Sink": (-116.4, 32.3, -115.2, 33.9, -73),
    "Lake Enriquillo": (-71.95, 18.3, -71.3, 18.6, -46),
    "San Julian": (-68.7, -49.8, -68.0, -49.3, -105),
}


def lowest_ground_m(lon: F64, lat: F64) -> F32:
    """Return sea level, or in a basin its floor."""
    lon = (lon + 180) % 360 - 180
    lowest_m = np.zeros(len(lon), np.float32)
    for west, south, east, north, floor_m in _BASINS.values():
        lowest_m[(lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)] = floor_m
    return lowest_m
