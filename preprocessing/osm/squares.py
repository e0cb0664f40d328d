"""Squares and platforms, as ways along their outlines and straight across them.

Each added way names the modes that it is for. So a profile's graph does not depend on which other
modes are built beside it.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import I32, I64, Bools, places_among, sorted_distinct
from arcway.roads.tags.values import Tags

from .pbf import UNKNOWN
from .relations import WayGroup
from .scenery import joined
from .selectors import any_selects
from .tags import TagReader
from .visibility import crossing_lines
from .way_table import TAGS, Way, WayTable
from .ways import ADDED_FOR

_OF_THE_OUTLINE = "oneway", "conveying", "incline", "junction", "type", "width", "est_width"


class Square(NamedTuple):
    osm_id: int  # of its outline, or of the first outer way
    tags: Tags
    rings: list[I64]  # of nodes' ids, each of which ends as it began
    modes: list[str]


class Squares:
    def __init__(self, readers: list[TagReader], table: WayTable) -> None:
        self._readers = [reader for reader in readers if reader.profile.squares]
        self._table = table
        self._closed_ways = self._find_closed_ways() if self._readers else {}
        self._multipolygons: list[Square] = []

    def among(self, groups: list[WayGroup]) -> list[WayGroup]:
        """Return the multipolygons that are squares. Old ones have the tags on the outer way."""
        found = []
        for tags, members in groups:
            if tags.get("type") == "multipolygon" and members:
                members = sorted(members, key=lambda member: member[0] == "inner")
                if len(tags) == 1 and members[0][1] in self._closed_ways:
                    tags = self._closed_ways[members[0][1]].tags
                if self._modes(tags := _of_the_surface(tags) | {"area": "yes"}):
                    found.append(WayGroup(tags, members))
        return found

    def add_outlines(self, multipolygons: list[WayGroup], members: Mapping[int, Way]) -> None:
        outlines = []
        for tags, listed in multipolygons:
            ids = dict.fromkeys(osm_id for _, osm_id in listed)
            ways = [members[way] for way in ids if way in members and len(members[way].refs) > 1]
            modes = self._modes(tags)
            for way in ways:
                if "highway" not in way.tags:
                    outlines.append(way._replace(tags={**tags, ADDED_FOR: ";".join(modes)}))
            self._closed_ways.pop(listed[0][1], None)  # it would be crossed through its holes
            rings = joined((way.refs for way in ways), may_turn=True)
            # An extract that was filtered by tags lacks the holes, whose ways have none.
            has_outside = ways and all(way in members for role, way in listed if role != "inner")
            if has_outside and all(map(_is_ring, rings)):
                self._multipolygons.append(Square(ways[0].osm_id, tags, rings, modes))
        self._table.add(outlines)

    def add_crossings(self, locate: Callable[[I64], I32]) -> None:
        squares = [*self._closed_ways.values(), *self._multipolygons]
        if not squares:
            return
        nodes = sorted_distinct(np.concatenate([ring for s in squares for ring in s.rings]))
        is_shared, lonlat_e7, ways = self._shared_among(nodes), locate(nodes), []
        for square in squares:
            rings = [nodes.searchsorted(_vertices(ring)) for ring in square.rings]
            vertices = np.concatenate(rings)
            if min(map(len, rings)) < 3 or (lonlat_e7[vertices, 1] == UNKNOWN).any():
                continue
            modes_of, lines_for = defaultdict(list), dict[bytes, list[tuple[int, int]]]()
            for mode in square.modes:
                is_entrance = is_shared[mode][vertices]
                if np.count_nonzero(is_entrance) < 2:
                    continue
                if (key := is_entrance.tobytes()) not in lines_for:
                    lines_for[key] = crossing_lines([lonlat_e7[r] for r in rings], is_entrance)
                for line in lines_for[key]:
                    modes_of[min(line), max(line)].append(mode)
            if not modes_of:
                continue
            tags, refs = _of_the_surface(square.tags), nodes[vertices]
            ways += [
                Way(square.osm_id, tags | {ADDED_FOR: ";".join(modes)}, refs[list(line)])
                for line, modes in sorted(modes_of.items())
            ]
        self._table.add(ways)

    def _shared_among(self, nodes: I64) -> dict[str, Bools]:
        """Say for each mode at which of these nodes two of its ways meet, or one leads away."""
        table = self._table
        refs, node = places_among(table.refs.values, nodes)
        starts = table.refs.starts()
        row = starts.searchsorted(refs, "right") - 1
        is_end = (refs == starts[row]) | (refs == starts[row] + table.refs.counts[row] - 1)
        numbers, tag_set = np.unique(table.rows[row, TAGS], return_inverse=True)
        sets = [dict(table.tags.sets[number]) for number in numbers.tolist()]
        is_shared: dict[str, Bools] = {}
        for reader in self._readers:
            is_usable = np.array([reader.is_ever_usable(tags) for tags in sets], np.bool_)[tag_set]
            degree = np.bincount(node, is_usable * (2 - is_end), len(nodes))
            is_shared[reader.profile.mode] = is_shared.get(reader.profile.mode, False) | (
                degree > 2
            )
        return is_shared

    def _find_closed_ways(self) -> dict[int, Square]:
        table = self._table
        is_square = np.array(
            [("area", "yes") in tags and bool(self._modes(dict(tags))) for tags in table.tags.sets],
            np.bool_,
        )
        return {
            way.osm_id: Square(way.osm_id, way.tags, [way.refs], self._modes(way.tags))
            for way in table.ways(np.flatnonzero(is_square[table.rows[:, TAGS]]))
            if _is_ring(way.refs)
        }

    def _modes(self, tags: Tags) -> list[str]:
        return sorted(
            {
                reader.profile.mode
                for reader in self._readers
                if any_selects(reader.profile.squares, tags) and reader.is_ever_usable(tags)
            }
        )


def _of_the_surface(tags: Tags) -> dict[str, str]:
    return {key: v for key, v in tags.items() if key.partition(":")[0] not in _OF_THE_OUTLINE}


def _is_ring(refs: I64) -> bool:
    return len(refs) > 3 and bool(refs[0] == refs[-1])


def _vertices(ring: I64) -> I64:
    vertices: I64 = ring[:-1][ring[:-1] != ring[1:]]
    return vertices
