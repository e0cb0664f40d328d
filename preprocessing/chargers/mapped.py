"""Finding the map's charging stations in its blocks, and giving each a place."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, I32, I64
from arcway.roads.geodesy import E7
from arcway.roads.tags.values import Tags

from ..osm.pbf import UNKNOWN, Objects
from ..osm.protobuf import Runs
from ..osm.way_table import Way
from .sockets import Station
from .tags import NOT_FOR_CARS, reason_to_leave_out, supply_of

_STATION = [("amenity", "charging_station")]
_NAME_KEYS = "name", "brand", "operator", "network"


class MappedStation(NamedTuple):
    tags: Tags
    lonlat_e7: list[int] | None  # None if the map lacks its nodes


class Outline(NamedTuple):
    """A station that is a way or a relation, while its nodes are still to be read."""

    tags: Tags
    chains: list[I64]  # of nodes' ids
    ways: list[int]  # whose chains are missing

    def with_members(self, members: Mapping[int, Way]) -> "Outline":
        chains = [members[way].refs for way in self.ways if way in members]
        return Outline(self.tags, self.chains + chains, [])

    def located(self, locate: Callable[[I64], I32]) -> MappedStation:
        chains = [chain for chain in self.chains if len(chain)]
        ends = Counter(int(chain[end]) for chain in chains for end in (0, -1))
        is_closed = all(count % 2 == 0 for count in ends.values())
        return MappedStation(self.tags, _middle(list(map(locate, chains)), is_closed))


FoundNode = tuple[int, int, MappedStation]  # each with its id and its version
FoundOutline = tuple[int, int, Outline]


def station_rows(objects: Objects) -> I64:
    return np.flatnonzero(objects.tagged(_STATION))


def station_nodes(nodes: Objects, rows: I64, lonlat_e7: I32) -> list[FoundNode]:
    return [
        (*_identity(nodes, row), MappedStation(nodes.tags_of(row), place))
        for row, place in zip(rows.tolist(), lonlat_e7[rows].tolist(), strict=True)
        if place[1] != UNKNOWN
    ]


def station_ways(ways: Objects, rows: I64, refs: Runs) -> list[FoundOutline]:
    return [
        (*_identity(ways, row), Outline(ways.tags_of(row), [chain], []))
        for row, chain in zip(rows.tolist(), refs.of(rows).split(), strict=True)
    ]


def station_relations(
    relations: Objects, rows: I64, members_of: Callable[[int], list[tuple[str, str, int]]]
) -> list[FoundOutline]:
    """A multipolygon has ways, and a site may have its charge points as nodes."""
    found = []
    for row in rows.tolist():
        members = dict.fromkeys(member[1:] for member in members_of(row))
        nodes = [np.array([osm_id]) for kind, osm_id in members if kind == "n"]
        ways = [osm_id for kind, osm_id in members if kind == "w"]
        found.append((*_identity(relations, row), Outline(relations.tags_of(row), nodes, ways)))
    return found


def usable_stations(mapped: list[MappedStation], skipped: Counter[str]) -> list[Station]:
    stations = []
    for tags, lonlat_e7 in mapped:
        if (reason := reason_to_leave_out(tags)) or lonlat_e7 is None:
            skipped[f"charging stations: {reason or 'their nodes are not in the map'}"] += 1
            continue
        lon_e7, lat_e7 = lonlat_e7
        supply = supply_of(tags, lon_e7 / E7, lat_e7 / E7)
        if not supply.power_kw:
            skipped[f"charging stations: {NOT_FOR_CARS}"] += 1
            continue
        skipped["charging stations: kept, with a default power"] += supply.has_default
        name = next((tags[key] for key in _NAME_KEYS if key in tags), "")
        stations.append(Station(lon_e7, lat_e7, name, supply.power_kw))
    return stations


def _identity(objects: Objects, row: int) -> tuple[int, int]:
    return int(objects.osm_id[row]), int(objects.version[row])


def _middle(lines_e7: list[I32], is_closed: bool) -> list[int] | None:
    """Return a point inside an area, or else the known vertex that is nearest to the middle."""
    vertices = np.concatenate([np.empty((0, 2)), *lines_e7])
    known = vertices[vertices[:, 1] != UNKNOWN]
    if not len(known):
        return None
    is_whole = is_closed and len(known) == len(vertices) and np.ptp(known[:, 0]) < 180 * E7
    point = _inside(lines_e7, (known[:, 1].min() + known[:, 1].max()) / 2) if is_whole else None
    if point is None:
        point = known[np.square(known - known.mean(axis=0)).sum(axis=1).argmin()]
    return [round(value) for value in point.tolist()]


def _inside(lines_e7: list[I32], lat_e7: float) -> F64 | None:
    """Return the middle of the widest stretch of this latitude that lies within the rings."""
    sides = np.concatenate([np.hstack([line[:-1], line[1:]]) for line in lines_e7], dtype=float)
    x, y, next_x, next_y = sides[(sides[:, 1] > lat_e7) != (sides[:, 3] > lat_e7)].T
    spans = np.sort(x + (next_x - x) * (lat_e7 - y) / (next_y - y)).reshape(-1, 2)
    return np.array([spans[np.diff(spans).argmax()].mean(), lat_e7]) if len(spans) else None
