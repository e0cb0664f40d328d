"""What is of interest in one block of a map. Blocks are filtered on all threads, in any order."""

import functools
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import I32, I64
from arcway.roads.tags.values import Tags

from ..chargers.mapped import (
    FoundNode,
    FoundOutline,
    station_nodes,
    station_relations,
    station_rows,
    station_ways,
)
from .conditions import SUFFIX
from .keys import RoutingKeys
from .pbf import UNKNOWN, Blob, Block, Objects, TagSet
from .protobuf import Runs
from .relations import FoundGroup, groups_among, multipolygon_rows
from .routes import CAR_SHUTTLE, NETWORK_KEYS
from .scenery import Place, WaterWays, lake_members, places_in, water_ways
from .selectors import first_keys
from .signs import EXIT_KEYS, SIGN_KEYS
from .tags import TagReader
from .versions import Newest

ROLES = ("from", "w"), ("via", "n"), ("via", "w"), ("to", "w")  # in a restriction
_ROAD_KEYS = "highway", "route"


class Filtered(NamedTuple):
    osm_id: I64
    version: I64
    tags: I64  # an index into `tag_sets`
    tag_sets: list[TagSet]


class FilteredWays(NamedTuple):
    found: Filtered
    refs: Runs
    sign: I64  # an index into `sign_tags`
    sign_tags: list[TagSet]
    on_ways: tuple[I64, I32]  # ids and places of nodes, in the rare file that has those there


class FilteredBlock(NamedTuple):
    has_nodes: bool
    way_id: I64  # of all its ways
    ways: FilteredWays
    water: WaterWays
    relation_id: I64
    restrictions: Filtered
    members: list[list[tuple[int, int]]]  # of each restriction: a place in ROLES, and an id
    lakes: dict[int, list[int]]  # the ways of each multipolygon
    groups: list[FoundGroup]
    station_ways: list[FoundOutline]
    station_relations: list[FoundOutline]


class FilteredNodes(NamedTuple):
    places: I64  # among those that are wanted
    merit: I64
    lonlat_e7: I32
    tagged: Filtered  # barriers, signals and the like
    exits: dict[int, Tags]
    named: dict[int, Place]
    osm_id: I64  # of all its nodes
    stations: list[FoundNode]


class BlockFilter:
    def __init__(self, readers: list[TagReader]) -> None:
        self.is_kept = RoutingKeys(readers).__getitem__
        self.ferry_routes = {route for reader in readers for route in reader.profile.ferries}
        self._route_tags = {("route", route) for route in (*self.ferry_routes, *NETWORK_KEYS)}
        self._route_tags.add(CAR_SHUTTLE)
        self._has_motor_profile = any(reader.profile.mode == "car" for reader in readers)
        self._square_keys = first_keys(*(reader.profile.squares for reader in readers))
        self._way_keys = {key for reader in readers for key in reader.ways.telling_keys}
        self._node_keys = {
            key + end
            for reader in readers
            for key in reader.nodes.telling_keys
            for end in ("", SUFFIX)
        }

    def ways_and_relations(self, blob: Blob) -> FilteredBlock:
        block = Block(blob)
        (ways, refs), (relations, members_of) = block.ways(), block.relations()
        typed = np.flatnonzero(relations.having(["type"]))
        number, types = relations.tag_sets(typed, "type".__eq__)
        is_restriction = np.array(
            [tags[0][1].startswith("restriction") for tags in types], np.bool_
        )
        rows = typed[is_restriction[number]]
        members = [
            [
                (ROLES.index(member[:2]), member[2])
                for member in members_of(row)
                if member[:2] in ROLES
            ]
            for row in rows.tolist()
        ]
        groups = np.flatnonzero(relations.tagged(self._route_tags)).tolist()
        groups += multipolygon_rows(relations, self._square_keys) if self._square_keys else []
        stations = self._station_rows(ways)
        return FilteredBlock(
            has_nodes=block.has_nodes(),
            way_id=ways.osm_id,
            ways=self._ways(block, ways, refs, stations),
            water=water_ways(ways, refs),
            relation_id=relations.osm_id,
            restrictions=self._filtered(relations, rows),
            members=members,
            lakes=lake_members(relations, members_of),
            groups=groups_among(relations, groups, members_of),
            station_ways=station_ways(ways, stations, refs),
            station_relations=station_relations(
                relations, self._station_rows(relations), members_of
            ),
        )

    def nodes(self, wanted: Newest, blob: Blob) -> list[FilteredNodes]:
        return [self._nodes(wanted, *group) for group in Block(blob).nodes()]

    def _nodes(self, wanted: Newest, nodes: Objects, lonlat_e7: I32) -> FilteredNodes:
        lonlat_e7[~nodes.is_visible] = UNKNOWN
        rows, places, merit = wanted.find(nodes, lonlat_e7[:, 0])
        is_exit = nodes.tagged([("highway", "motorway_junction")])
        exits: dict[int, Tags] = {
            int(nodes.osm_id[row]): {k: v for k, v in nodes.tags_of(row).items() if k in EXIT_KEYS}
            for row in np.flatnonzero(is_exit).tolist()
        }
        tagged = self._filtered(nodes, rows[nodes.having(self._node_keys)[rows]])
        named = places_in(nodes, lonlat_e7)
        stations = station_nodes(nodes, self._station_rows(nodes), lonlat_e7)
        return FilteredNodes(
            places, merit, lonlat_e7[rows], tagged, exits, named, nodes.osm_id, stations
        )

    def _station_rows(self, objects: Objects) -> I64:
        return station_rows(objects) if self._has_motor_profile else np.empty(0, np.int64)

    def _ways(self, block: Block, ways: Objects, all_refs: Runs, stations: I64) -> FilteredWays:
        rows = np.flatnonzero(ways.having(self._way_keys))
        found, refs = self._filtered(ways, rows), all_refs.of(rows)
        # A ring that is no road is the outline of something.
        outlines = np.flatnonzero(~ways.having(_ROAD_KEYS)[rows] & (refs.counts > 0))
        first = refs.starts()[outlines]
        outlines = outlines[refs.values[first] == refs.values[first + refs.counts[outlines] - 1]]
        as_area = functools.cache(functools.partial(_add_area, found.tag_sets))
        found.tags[outlines] = list(map(as_area, found.tags[outlines].tolist()))
        sign, sign_tags = ways.tag_sets(rows, SIGN_KEYS.__contains__)
        on_ways = block.places_on_ways(np.append(rows, stations))
        return FilteredWays(found, refs, sign, sign_tags, on_ways)

    def _filtered(self, objects: Objects, rows: I64) -> Filtered:
        tags, tag_sets = objects.tag_sets(rows, self.is_kept)
        return Filtered(objects.osm_id[rows], objects.version[rows], tags, tag_sets)


def _add_area(tag_sets: list[TagSet], number: int) -> int:
    tags = dict(tag_sets[number])
    tags.setdefault("area", "yes")
    tag_sets.append(tuple(tags.items()))
    return len(tag_sets) - 1


def is_road(tags: Tags) -> bool:
    return any(key in tags for key in _ROAD_KEYS)
