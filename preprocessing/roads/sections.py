"""Cutting ways into sections, at junctions and wherever the map lacks a node."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from arcway.arrays import (
    F64,
    I64,
    U8,
    U32,
    Bools,
    concatenated_ranges,
    offsets_from_counts,
    owners_from_offsets,
)
from arcway.errors import InputError
from arcway.graph.csr import INFINITY
from arcway.roads.geodesy import E7, step_lengths_m
from arcway.roads.model import LENGTH, TIME, UNITS_PER_WHOLE, WEIGHT, Labels, Sections

from ..hilbert import hilbert_order
from ..osm.reader import UNKNOWN, Extract
from ..profile import Profile


@dataclass
class Network:
    """The sections, and what the turn graph is made from."""

    sections: Sections
    labels: Labels
    access: U8  # of each course
    end_junction: U32  # of each course
    junction_id: I64  # sorted: OpenStreetMap's id of each junction

    def course_totals(self, column: int) -> I64:
        """Return each course's time or weight."""
        last_points = self.sections.first_point[1:] - 1
        return self.sections.along[last_points, column : column + 2].astype(np.int64).ravel()


def cut_into_sections(extract: Extract, profile: Profile, skipped: Counter[str]) -> Network | None:
    """Return the network, or None if the map holds no segment that the profile can use."""
    way, node, continues = _usable_refs(extract, skipped)
    if not continues.any():
        return None
    first, last = _section_bounds(extract, node, continues)
    order = hilbert_order(extract.lonlat_e7[node[(first + last) // 2]])
    first, last = first[order], last[order]
    first_point = offsets_from_counts(last - first + 1)
    point_node = node[concatenated_ranges(first, last - first + 1)]
    section_way = way[first]
    lonlat_e7 = extract.lonlat_e7[point_node]
    along = _sums_along(extract, profile, section_way, first_point, step_lengths_m(lonlat_e7 / E7))
    ends = np.column_stack([node[last], node[first]]).ravel()
    junction_node, end_junction = np.unique(ends, return_inverse=True)
    access = np.array([rule.access for rule in extract.ways.rules], np.uint8)
    return Network(
        sections=Sections(first_point, lonlat_e7, along),
        labels=_labels(extract, point_node, section_way),
        access=access[extract.ways.rule[section_way]].ravel(),
        end_junction=end_junction.astype(np.uint32),
        junction_id=extract.node_id[junction_node],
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
    skipped["nodes: named by a way, but not in the map"] += int(np.sum(~is_known))
    unusable = len(extract.ways.osm_id) - len(np.unique(way[continues]))
    skipped["ways: fewer than two nodes in a row"] += unusable
    used = continues | np.roll(continues, 1)
    return way[used], node[used], continues[used]


def _section_bounds(extract: Extract, node: I64, continues: Bools) -> tuple[I64, I64]:
    """Return each section's first and last reference."""
    via_nodes = [via for found in extract.restrictions for via in found.via_nodes]
    is_junction = np.bincount(node, minlength=len(extract.node_id)) > 1
    is_junction |= np.isin(
        extract.node_id, np.append(extract.special_id, np.array(via_nodes, np.int64))
    )
    continued = np.roll(continues, 1)
    first = np.flatnonzero(continues & (is_junction[node] | ~continued))
    last = np.flatnonzero(continued & (is_junction[node] | ~continues))
    return first, last


def _sums_along(
    extract: Extract, profile: Profile, section_way: U32, first_point: U32, steps_m: F64
) -> U32:
    rules, rule = extract.ways.rules, extract.ways.rule[section_way]
    section = owners_from_offsets(first_point)
    length_m = np.append(0.0, steps_m)  # of the segment that ends at each point
    length_m[first_point[:-1]] = 0
    seconds_per_m = 3.6 / np.array([r.speed_kmh for r in rules])[rule]
    duration_s = np.array([r.duration_s for r in rules])[rule]
    way_length_m = np.bincount(section_way[section], length_m)[section_way]
    is_timed = (duration_s > 0) & (way_length_m > 0)
    seconds_per_m[is_timed] = (duration_s[is_timed] / way_length_m[is_timed])[:, None]
    reluctance = np.array([r.reluctance for r in rules])[rule]

    total_m = np.cumsum(length_m)
    so_far = (total_m - total_m[first_point[:-1]][section]) * UNITS_PER_WHOLE
    columns = {LENGTH: np.ones(len(rule))}
    for side in (0, 1):
        columns[TIME + side] = seconds_per_m[:, side]
        basis = columns[TIME + side] if profile.optimize == "fastest" else columns[LENGTH]
        columns[WEIGHT + side] = basis * reluctance
    along = np.empty((len(section), len(columns)), np.uint32)
    for column, per_m in columns.items():
        # Weights are rounded up, or one very short section would spoil A*'s top speed.
        sums = (np.ceil if column >= WEIGHT else np.rint)(so_far * per_m[section])
        if sums.max() >= INFINITY // 2:
            way_id = extract.ways.osm_id[section_way[section[sums.argmax()]]]
            raise InputError(f"Way {way_id} is too long or too slow to route. Mend or remove it.")
        along[:, column] = sums
    return along


def _labels(extract: Extract, point_node: I64, section_way: U32) -> Labels:
    names = [name.encode() for name in extract.ways.names]
    return Labels(
        node_id=extract.node_id[point_node],
        way_id=extract.ways.osm_id[section_way],
        name=extract.ways.name[section_way],
        first_byte=offsets_from_counts(np.array([len(name) for name in names])),
        text=np.frombuffer(b"".join(names), np.uint8),
    )
