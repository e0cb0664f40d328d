"""The parts that all profiles share: the ways with their shapes, names and attributes."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import (
    I32,
    I64,
    U32,
    Bools,
    concatenated_ranges,
    offsets_from_counts,
    owners_from_offsets,
    sorted_distinct,
)
from arcway.base.packed_vector import pack
from arcway.roads.geodesy import segment_lengths_m
from arcway.roads.local_names import LocalNames
from arcway.roads.model import (
    NAME,
    Attributes,
    Names,
    Restrictions,
    SegmentTree,
    Shapes,
    TagSets,
    Texts,
    Ways,
)

from ..hilbert import hilbert_order
from ..osm.lanes import Lanes
from ..osm.pbf import UNKNOWN
from ..osm.reader import Extract
from ..osm.signs import Sign
from .segment_tree import build_segment_tree
from .zones import find_zones

_STEPS_PER_CM = 1000  # lengths add up in whole steps, so that no way's depends on those before it


class RoadMap(NamedTuple):
    """Each field is the dataset's part of that name."""

    shapes: Shapes
    ways: Ways
    names: Names
    attributes: Attributes
    segment_tree: SegmentTree


def share_roads(extract: Extract, skipped: Counter[str]) -> RoadMap | None:
    """Return None if the map holds no segment. Ways are cut where the map lacks a node."""
    way, node, continues = _usable_refs(extract, skipped)
    if not continues.any():
        return None
    first, last = np.flatnonzero(~np.roll(continues, 1)), np.flatnonzero(~continues)
    order = hilbert_order(extract.lonlat_e7[node[(first + last) // 2]])
    first, counts = first[order], (last - first + 1)[order]
    first_point, way = offsets_from_counts(counts), way[first]
    point_node = node[concatenated_ranges(first, counts)]
    lonlat_e7 = extract.lonlat_e7[point_node]
    steps = np.rint(segment_lengths_m(lonlat_e7)[:-1] * 100 * _STEPS_PER_CM).astype(np.int64)
    along = np.append(0, np.cumsum(steps))
    along -= np.repeat(along[first_point[:-1]], counts)
    length_cm = (along + _STEPS_PER_CM // 2) // _STEPS_PER_CM
    return RoadMap(
        shapes=Shapes(lonlat_e7, pack(length_cm), pack(extract.node_id[point_node])),
        ways=Ways(pack(extract.ways.osm_id[way]), pack(extract.ways.sign[way])),
        names=_names(extract.ways.signs),
        attributes=_attributes(extract, way, first_point, lonlat_e7),
        segment_tree=build_segment_tree(lonlat_e7, first_point),
    )


def store_tag_sets(extract: Extract) -> TagSets:
    sets = extract.tag_sets
    tags, texts = _numbered(text for tag_set in sets for tag in tag_set for text in tag)
    first_tag = offsets_from_counts(np.array([len(tag_set) for tag_set in sets]))
    return TagSets(first_tag, tags.reshape(-1, 2), texts, extract.way_count)


def store_local_names(extract: Extract, names: Names) -> LocalNames | None:
    if not (found := extract.local_names):
        return None
    plain = (sign.name for sign in extract.ways.signs)
    number_of = dict(zip(plain, names.signs[:, NAME].tolist(), strict=True))
    rows = [
        row
        for local_of in found.values()
        for row in sorted((number_of[name], local) for name, local in local_of.items())
    ]
    return LocalNames(
        languages=as_texts(found),
        first_name=offsets_from_counts(np.array(list(map(len, found.values())))),
        plain=np.array([number for number, _ in rows], np.uint32),
        local=as_texts(local for _, local in rows),
    )


def _usable_refs(extract: Extract, skipped: Counter[str]) -> tuple[U32, I64, Bools]:
    """Return the way and the node of each reference, and whether a segment joins it to the next."""
    way = owners_from_offsets(extract.ways.first_ref)
    node = extract.node_id.searchsorted(extract.ways.refs)
    is_repeat = np.zeros(len(way), np.bool_)
    is_repeat[1:] = (way[1:] == way[:-1]) & (node[1:] == node[:-1])
    way, node = way[~is_repeat], node[~is_repeat]
    is_known = extract.lonlat_e7[:, 1] != UNKNOWN
    continues = np.zeros(len(way), np.bool_)
    continues[:-1] = (way[1:] == way[:-1]) & is_known[node[1:]] & is_known[node[:-1]]
    skipped["nodes: named by a way, but not in the map"] += int(
        np.sum(~is_known & extract.is_on_way)
    )
    unusable = len(extract.ways.osm_id) - len(sorted_distinct(way[continues]))
    skipped["ways: fewer than two nodes in a row"] += unusable
    used = continues | np.roll(continues, 1)
    return way[used], node[used], continues[used]


def _names(signs: list[Sign]) -> Names:
    numbers, texts = _numbered(text for sign in signs for text in sign[:-1])
    sets: dict[Lanes, int] = {(): 0}
    lanes = [[sets.setdefault(lane_set, len(sets)) for lane_set in sign.lanes] for sign in signs]
    return Names(
        signs=np.hstack([numbers.reshape(len(signs), -1), np.array(lanes, np.uint32)]),
        texts=texts,
        first_lane=offsets_from_counts(np.array([len(lane_set) for lane_set in sets])),
        arrows=np.array([lane for lane_set in sets for lane in lane_set], np.uint16),
    )


def _attributes(extract: Extract, way: U32, first_point: U32, lonlat_e7: I32) -> Attributes:
    zone, zone_names = find_zones(lonlat_e7[first_point[:-1] + np.diff(first_point) // 2])
    zone_numbers, zones = _numbered(zone_names)
    nodes, relations = extract.node_tags, extract.restrictions
    members = np.array(
        [member for found in relations for member in found.members], np.int64
    ).reshape(-1, 2)
    return Attributes(
        tag_sets=store_tag_sets(extract),
        way_tags=pack(extract.ways.tags[way]),
        first_point=pack(first_point),
        node_id=pack(nodes[:, 0]),
        node_tags=pack(nodes[:, 1]),
        restrictions=Restrictions(
            tags=np.array([found.tags for found in relations], np.uint32),
            first_member=offsets_from_counts(np.array([len(found.members) for found in relations])),
            role=members[:, 0].astype(np.uint8),
            osm_id=members[:, 1],
        ),
        way_zone=pack(zone_numbers[zone]),
        zones=zones,
    )


def _numbered(texts: Iterable[str]) -> tuple[U32, Texts]:
    """Return each text's number, and the distinct texts."""
    numbers = {"": 0}
    listed = np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.uint32)
    return listed, as_texts(numbers)


def as_texts(texts: Iterable[str]) -> Texts:
    encoded = [text.encode() for text in texts]
    first_byte = offsets_from_counts(np.array([len(text) for text in encoded]))
    return Texts(first_byte, np.frombuffer(b"".join(encoded), np.uint8))
