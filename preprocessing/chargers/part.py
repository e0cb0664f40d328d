"""Making the dataset's part of the map's stations and the file's."""

import itertools
import logging
import math
from collections import defaultdict

import numpy as np

from arcway.base.arrays import I32, Bools
from arcway.roads.chargers import PLUGS, Chargers
from arcway.roads.geodesy import E7, to_space_m
from arcway.roads.model import SegmentTree

from ..roads.shared import as_texts
from .listed import ChargerFile
from .sockets import Station

log = logging.getLogger("arcway")

_SAME_STATION_M = 20
_MARGIN_E7 = 0.05 * E7  # round the roads' bounding box


def store_chargers(stations: list[Station]) -> Chargers | None:
    if not stations:
        return None
    stations = sorted(stations, key=lambda station: station[:3])  # whatever the files' order
    power_kw = np.zeros((len(stations), len(PLUGS)), np.float32)
    for row, station in enumerate(stations):
        for plug, kw in station.power_kw.items():
            power_kw[row, PLUGS.index(plug)] = kw
    return Chargers(_places_e7(stations), as_texts(s.name for s in stations), power_kw)


def with_listed(mapped: Chargers | None, file: ChargerFile, tree: SegmentTree) -> Chargers | None:
    """Add the file's stations that lie on the map. They replace those that stand where they do."""
    listed = list(itertools.compress(file.stations, _check_on_map(file, tree)))
    if mapped is None:
        return store_chargers(listed)
    kept = np.flatnonzero(~_is_near(mapped.lonlat_e7, _places_e7(listed))).tolist()
    if replaced := len(mapped.lonlat_e7) - len(kept):
        log.info("%s replaces %s of the map's charging stations.", file.path, f"{replaced:,}")
    return store_chargers([*(_station(mapped, row) for row in kept), *listed])


def _station(chargers: Chargers, row: int) -> Station:
    lon_e7, lat_e7 = chargers.lonlat_e7[row].tolist()
    power_kw = dict(zip(PLUGS, chargers.power_kw[row].tolist(), strict=True))
    return Station(lon_e7, lat_e7, chargers.name.read(row), power_kw)


def _places_e7(stations: list[Station]) -> I32:
    return np.array([station[:2] for station in stations], np.int32).reshape(-1, 2)


def _check_on_map(file: ChargerFile, tree: SegmentTree) -> Bools:
    centre, half_size = tree.boxes[0].astype(np.int64).reshape(2, 2)

    def is_within(lonlat_e7: I32) -> Bools:
        offsets = (lonlat_e7 - centre + 180 * E7) % (360 * E7) - 180 * E7
        return np.asarray((np.abs(offsets) <= half_size + _MARGIN_E7).all(axis=1))

    places = _places_e7(file.stations)
    is_on_map = is_within(places)
    if len(off := places[~is_on_map]):
        is_swapped = 2 * is_within(off[:, ::-1]).sum() > len(off)
        log.warning(
            "Left out %s of the %s chargers in %s, which lie off the map, first at %.5f,%.5f. %s",
            *(f"{len(off):,}", f"{len(places):,}", file.path, *(off[0] / E7)),
            "Their lon and lat seem to be swapped: exchange the two headers."
            if is_swapped
            else "If they should be on it, check their lon and lat.",
        )
    return is_on_map


def _is_near(places_e7: I32, others_e7: I32) -> Bools:
    """In a grid of cubes twice as wide as the reach, a place's reach touches eight."""
    width_m, cubes = 2 * _SAME_STATION_M, defaultdict(list)
    for other in (to_space_m(others_e7 / E7) / width_m).tolist():
        cubes[tuple(map(math.floor, other))].append(other)

    def is_near(place: list[float]) -> bool:
        touched = itertools.product(*((round(axis) - 1, round(axis)) for axis in place))
        return any(math.dist(place, o) <= 0.5 for cube in touched for o in cubes.get(cube, ()))

    return np.array(list(map(is_near, (to_space_m(places_e7 / E7) / width_m).tolist())), np.bool_)
