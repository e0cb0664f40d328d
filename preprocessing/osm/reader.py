"""Reading what some profiles can use of a map into flat arrays.

Ways come first, and then only the nodes that they name. So memory follows the roads and not the
buildings, and the order of the file does not matter.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from arcway.base.arrays import (
    F32,
    I32,
    I64,
    U32,
    Bools,
    offsets_from_counts,
    places_among,
    sorted_distinct,
)
from arcway.base.machine import Result, map_in_order
from arcway.base.progress import Progress
from arcway.roads.tags.values import Tags

from ..chargers.mapped import FoundNode, FoundOutline, MappedStation, Outline
from .block_filter import BlockFilter, Filtered, FilteredBlock, is_road
from .lanes import whole_carriageways
from .pbf import UNKNOWN, Blob, Block, Objects, TagSet, blobs_of
from .protobuf import Runs
from .relations import FoundGroup
from .routes import ferry_durations, ferry_lines, ferry_ways, network_tags, path_names
from .scenery import Place, Waters, WaterWays, join_waters
from .signs import Sign, local_names_of, number_signs
from .squares import Squares
from .tags import TagReader
from .versions import Newest
from .way_table import ID, SIGN, TAGS, Numbering, Way, WayTable

Found = TypeVar("Found")


class Relation(NamedTuple):
    tags: int
    members: list[tuple[int, int]]  # each one's place in ROLES, and its id


@dataclass
class MapWays:
    """The lines across a square have the id of its outline."""

    osm_id: I64
    tags: U32
    sign: U32  # an index into `signs`
    first_ref: U32
    refs: I64  # the OSM ids of their nodes
    signs: list[Sign]


@dataclass
class Extract:
    """Each `tags` is an index into `tag_sets`."""

    ways: MapWays
    node_id: I64  # sorted: every node that a way, a water or a charging station names
    lonlat_e7: I32  # [node, 2]
    is_on_way: Bools  # of each of those
    node_tags: I64  # [node, 2]: the sorted ids of barriers, signals and the like, and their tags
    restrictions: list[Relation]
    tag_sets: list[TagSet]
    way_count: U32  # of each tag set
    places: list[Place]
    waters: Waters
    height_m: F32 | None = None  # of each node, if lines have a Z: NaN where unknown
    local_names: dict[str, dict[str, str]] = field(default_factory=dict)  # by language and name
    stations: list[MappedStation] = field(default_factory=list)


def read_extract(path: Path, readers: list[TagReader], threads: int, progress: Progress) -> Extract:
    return _Reading(path, readers, threads, progress).extract()


class _Series:
    """Where the objects of one type lie, and whether each one's id is above the last one's."""

    def __init__(self, read: Callable[[Block], Iterable[Objects]]) -> None:
        self.read = read
        self._blobs: list[tuple[Blob, int, int]] = []  # each with its least and its greatest id
        self.is_rising = True

    def add(self, blob: Blob, osm_id: I64) -> None:
        if len(osm_id):
            follows = not self._blobs or self._blobs[-1][2] < osm_id[0]
            self.is_rising &= bool(follows and (np.diff(osm_id) > 0).all())
            self._blobs.append((blob, osm_id.min(), osm_id.max()))

    def blobs_with(self, ids: I64) -> list[Blob]:
        return [
            blob
            for blob, least, most in self._blobs
            if ids.searchsorted(least) < ids.searchsorted(most, "right")
        ]


class _Reading:
    """Objects that are tagged alike share a tag set, which is judged once."""

    def __init__(
        self, path: Path, readers: list[TagReader], threads: int, progress: Progress
    ) -> None:
        self._readers, self._threads, self._progress = readers, threads, progress
        self._filter, self._blobs = BlockFilter(readers), list(blobs_of(path))
        self._blocks_done, self._node_blobs = 0, list[Blob]()
        self._node_series = _Series(lambda block: (nodes for nodes, _ in block.nodes()))
        self._way_series = _Series(lambda block: block.ways()[:1])
        self._relation_series = _Series(lambda block: block.relations()[:1])
        self._tag_sets, self._sign_tags = Numbering(), Numbering()
        self._counted = [np.empty(0, np.int64)]  # the tags of every road that no profile can use
        self._ways = [np.empty((0, 5), np.int64)]  # id, version, tags, sign and node count
        self._refs = [np.empty(0, np.int64)]
        self._on_ways: list[tuple[I64, I32]] = []
        self._restrictions: list[tuple[int, int, Relation]] = []  # with ids and versions
        self._groups: list[FoundGroup] = []
        self._water: list[WaterWays] = []
        self._lakes: dict[int, list[int]] = {}
        self._exits, self._places = dict[int, Tags](), dict[int, Place]()
        self._station_nodes: list[FoundNode] = []
        self._station_ways: list[FoundOutline] = []
        self._station_relations: list[FoundOutline] = []

    def extract(self) -> Extract:
        filtered = self._each(self._filter.ways_and_relations, self._blobs)
        for blob, block in zip(self._blobs, filtered, strict=True):
            self._add(blob, block)
        table = WayTable(
            *self._newest_ways(), self._tag_sets, self._sign_tags, self._filter.is_kept
        )
        groups = self._current(self._relation_series, self._groups)
        squares, outlines = Squares(self._readers, table), self._station_outlines()
        lines, multipolygons = ferry_lines(groups, self._filter.ferry_routes), squares.among(groups)
        members = self._members(
            [way for group in (*lines, *multipolygons) for _, way in group.members]
            + [way for outline in outlines for way in outline.ways]
        )
        outlines = [outline.with_members(members) for outline in outlines]
        shores = {way: members[way].refs for way in self._shore_ids() if way in members}
        waters = join_waters(self._water, self._lakes, shores)
        ferries = ferry_ways(lines, members)
        table.remove(way.osm_id for way in ferries)
        table.add([way for way in ferries if self._judge(tuple(way.tags.items()))[1]])
        for key, levels in network_tags(groups).items():
            table.set_tag(key, levels)
        table.set_tag("name", path_names(groups, table))
        squares.add_outlines(multipolygons, members)

        on_ways = sorted_distinct(table.refs.values)
        chains = [*waters.rivers, *waters.coasts, *itertools.chain(*waters.areas)]
        chains += [chain for outline in outlines for chain in outline.chains]
        node_id = sorted_distinct(np.concatenate([on_ways, *chains])) if chains else on_ways
        is_on_way = np.zeros(len(node_id), np.bool_)
        is_on_way[node_id.searchsorted(on_ways)] = True
        lonlat_e7, node_tags = self._read_nodes(node_id)

        def locate(refs: I64) -> I32:
            found, (rows, places) = (
                np.full((len(refs), 2), UNKNOWN, np.int32),
                places_among(refs, node_id),
            )
            found[rows] = lonlat_e7[places]
            return found

        table.set_tag("duration", ferry_durations(lines, members, locate))
        table.set_tag("turn:lanes", whole_carriageways(table.signed_with("turn:lanes"), locate))
        squares.add_crossings(locate)
        tag_sets, tags = self._tag_sets.sets, table.rows[:, TAGS]
        counted = np.concatenate([*self._counted, tags])
        return Extract(
            ways=self._map_ways(table),
            node_id=node_id,
            lonlat_e7=lonlat_e7,
            is_on_way=is_on_way,
            node_tags=node_tags[places_among(node_tags[:, 0], on_ways)[0]],
            restrictions=self._current(self._relation_series, self._restrictions),
            tag_sets=tag_sets,
            way_count=np.bincount(counted, minlength=len(tag_sets)).astype(np.uint32),
            places=list(self._places.values()),
            waters=waters,
            local_names=local_names_of(table.rows[:, SIGN], table.signs.sets),
            stations=self._current(self._node_series, self._station_nodes)
            + [outline.located(locate) for outline in outlines],
        )

    def _station_outlines(self) -> list[Outline]:
        ways = self._current(self._way_series, self._station_ways)
        return ways + self._current(self._relation_series, self._station_relations)

    def _map_ways(self, table: WayTable) -> MapWays:
        rows, refs, tags = table.rows, table.refs, table.rows[:, TAGS]
        sign, signs = number_signs(
            rows[:, SIGN], table.signs.sets, tags, table.tags.sets, refs, self._exits
        )
        first_ref = offsets_from_counts(refs.counts)
        return MapWays(
            rows[:, ID].copy(), tags.astype(np.uint32), sign, first_ref, refs.values, signs
        )

    def _each(self, work: Callable[[Blob], Result], blobs: list[Blob]) -> Iterator[Result]:
        for result in map_in_order(work, blobs, self._threads):
            total = len(self._blobs) + len(self._node_blobs)
            self._blocks_done = min(self._blocks_done + 1, total)
            self._progress.update(self._blocks_done, total)
            yield result

    def _add(self, blob: Blob, block: FilteredBlock) -> None:
        self._node_blobs += [blob] * block.has_nodes
        self._way_series.add(blob, block.way_id)
        self._relation_series.add(blob, block.relation_id)
        found, refs, sign, sign_tags, on_ways = block.ways
        tags, signs = self._numbered(found), self._sign_tags.numbers(sign_tags)[sign]
        verdicts = np.array(list(map(self._judge, found.tag_sets)), np.bool_).reshape(-1, 2)
        is_counted, is_usable = verdicts[found.tags].T
        self._counted.append(tags[is_counted & ~is_usable])
        columns = found.osm_id, found.version, tags, signs, refs.counts
        self._ways.append(np.column_stack(columns)[is_usable])
        self._refs.append(refs.values[is_usable.repeat(refs.counts)])
        self._on_ways.append(on_ways)
        found = block.restrictions
        relations = map(Relation, self._numbered(found).tolist(), block.members)
        self._restrictions += zip(
            found.osm_id.tolist(), found.version.tolist(), relations, strict=True
        )
        self._groups += block.groups
        self._water.append(block.water)
        self._lakes |= block.lakes
        self._station_ways += block.station_ways
        self._station_relations += block.station_relations

    def _judge(self, tag_set: TagSet) -> tuple[bool, bool]:
        """Say whether such a way counts in the report, and whether some profile can use it."""
        tags = dict(tag_set)
        is_usable = any(reader.is_ever_usable(tags) for reader in self._readers)
        return is_usable or is_road(tags), is_usable

    def _numbered(self, found: Filtered) -> I64:
        return self._tag_sets.numbers(found.tag_sets)[found.tags]

    def _newest_ways(self) -> tuple[I64, Runs]:
        rows = np.concatenate(self._ways)
        refs = Runs(rows[:, 4].copy(), np.concatenate(self._refs))
        del self._ways, self._refs
        if self._way_series.is_rising:
            return rows, refs
        # Joined extracts repeat ways. The newest copy is kept, and of those the least clipped.
        osm_id, version = rows[:, :2].T
        order = np.lexsort((-refs.counts, -version, osm_id))
        kept = order[np.unique(osm_id[order], return_index=True)[1]]
        newest = self._newest(self._way_series, osm_id[kept])
        kept = kept[newest.is_current(osm_id[kept], version[kept])]
        return rows[kept], refs.of(kept)

    def _current(self, series: _Series, found: Sequence[tuple[int, int, Found]]) -> list[Found]:
        """Keep the newest of these, which come with their ids and versions."""
        if not series.is_rising:
            osm_id, version = np.array([record[:2] for record in found], np.int64).reshape(-1, 2).T
            newest = self._newest(series, sorted_distinct(osm_id))
            found = list(itertools.compress(found, newest.is_current(osm_id, version)))
        return [item for _, item in sorted({osm_id: item for osm_id, _, item in found}.items())]

    def _newest(self, series: _Series, ids: I64) -> Newest:
        newest = Newest(ids)

        def find(blob: Blob) -> list[tuple[I64, I64, I64]]:
            return list(map(newest.find, series.read(Block(blob))))

        for _, *found in itertools.chain.from_iterable(self._each(find, series.blobs_with(ids))):
            newest.note(*found)
        return newest

    def _shore_ids(self) -> list[int]:
        return list(itertools.chain(*self._lakes.values()))

    def _members(self, with_tags: list[int]) -> dict[int, Way]:
        """Read these ways and the lakes' shores, which only the relations after them name."""
        ids, is_tagged = (
            sorted_distinct(np.array(with_tags + self._shore_ids(), np.int64)),
            set(with_tags),
        )

        def read(blob: Blob) -> list[tuple[int, bool, Way]]:
            ways, refs = Block(blob).ways()
            rows, found = places_among(ways.osm_id, ids)[0], []
            for row, chain in zip(rows.tolist(), refs.of(rows).split(), strict=True):
                osm_id = int(ways.osm_id[row])
                way = Way(osm_id, ways.tags_of(row) if osm_id in is_tagged else {}, chain)
                found.append((int(ways.version[row]), bool(ways.is_visible[row]), way))
            return found

        copies = itertools.chain(*self._each(read, self._way_series.blobs_with(ids)))
        oldest_first = sorted(copies, key=lambda copy: (*copy[:2], len(copy[2].refs)))
        newest = {way.osm_id: (is_visible, way) for _, is_visible, way in oldest_first}
        return {osm_id: way for osm_id, (is_visible, way) in newest.items() if is_visible}

    def _read_nodes(self, node_id: I64) -> tuple[I32, I64]:
        newest, lonlat_e7 = Newest(node_id), np.full((len(node_id), 2), UNKNOWN, np.int32)
        for ids, places_e7 in self._on_ways:
            rows, places = places_among(ids, node_id)
            lonlat_e7[places] = places_e7[rows]
        tagged, filter_nodes = (
            [np.empty((0, 3), np.int64)],
            functools.partial(self._filter.nodes, newest),
        )
        filtered = zip(self._node_blobs, self._each(filter_nodes, self._node_blobs), strict=True)
        for blob, nodes in ((blob, nodes) for blob, groups in filtered for nodes in groups):
            self._node_series.add(blob, nodes.osm_id)
            self._station_nodes += nodes.stations
            is_newest = newest.note(nodes.places, nodes.merit)
            lonlat_e7[nodes.places[is_newest]] = nodes.lonlat_e7[is_newest]
            found = nodes.tagged
            tagged.append(np.column_stack([found.osm_id, self._numbered(found), found.version]))
            self._exits |= nodes.exits
            self._places |= nodes.named
        tags = np.concatenate(tagged)[::-1]
        tags = tags[newest.is_current(tags[:, 0], tags[:, 2])]
        return lonlat_e7, tags[np.unique(tags[:, 0], return_index=True)[1], :2]
