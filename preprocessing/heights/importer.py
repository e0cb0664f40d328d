"""Sampling the ground under the roads, and storing the heights that the roads themselves have."""

from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import (
    F32,
    I32,
    I64,
    AnyArray,
    Bools,
    concatenated_ranges,
    offsets_from_counts,
)
from arcway.base.packed_vector import pack, unpack
from arcway.base.progress import Progress
from arcway.roads.geodesy import E7
from arcway.roads.model import SAMPLE_CM, Heights
from arcway.roads.tags.values import Tags

from ..elevation.terrain import Terrain
from ..roads.cutting import spans_between_junctions
from ..roads.rules import read_tag_sets
from ..roads.shared import RoadMap
from .smoothing import Chains, Samples, smooth


class _Bed(NamedTuple):
    """How a class of road lies in the land."""

    reach_m: Any  # bumps of the ground that are much shorter than this are levelled
    priority: Any  # where roads meet, the lesser adapt to the greater
    steepest: Any  # a grade above this, between two junctions, is doubted


class _Ground(NamedTuple):
    height_m: F32  # of each sample
    is_known: Bools
    pieces: I32  # of the segment from each point, which has a sample at the start of each
    is_adrift: Bools
    bed: I32  # of each point: a column of `beds`
    beds: F32  # whose rows are the fields of a _Bed


_BEDS = {
    **dict.fromkeys(["motorway", "trunk"], _Bed(300, 300, 0.08)),
    **dict.fromkeys(["primary", "secondary"], _Bed(200, 100, 0.12)),
    **dict.fromkeys(["tertiary", "link"], _Bed(120, 30, 0.12)),
    **dict.fromkeys(["unclassified", "residential", "living_street", "road"], _Bed(70, 10, 0.2)),
    **dict.fromkeys(["service", "track", "cycleway", "pedestrian", "footway"], _Bed(60, 3, 0.25)),
}
_PATH = _Bed(40, 1, 0.6)
_SURVEYED = _Bed(30, 1, np.inf)  # lines that bring their own heights
_ADRIFT_M = 1e-9  # the weight of a sample off the ground, as so many metres of road on it
_SHORTEST_PIECE_M = 2
_POINTS_AT_ONCE = 1 << 16
_EVEN_WITHIN_M = 1.0  # a segment needs no inner samples if they all are this near its line


def import_heights(
    roads: RoadMap, terrain: Terrain | None, of_node: F32 | None, progress: Progress
) -> Heights:
    """`of_node` holds any heights that the map brings itself, by the nodes' ids from 1."""
    # Each step is a function, so that its arrays are freed before the next one's are made.
    ground = _survey(roads, terrain, of_node, progress)
    samples, chains, share = _springs(roads, ground)
    is_known, pieces = ground.is_known, ground.pieces
    del ground
    height_m = np.where(is_known, smooth(samples, chains), np.nan)
    del samples, chains
    return _stored(height_m, np.cumsum(pieces) - pieces, pieces, min(round(share, 4), 1.0))


def _survey(
    roads: RoadMap, terrain: Terrain | None, of_node: F32 | None, progress: Progress
) -> _Ground:
    first_point = unpack(roads.attributes.first_point)
    tag_set = unpack(roads.attributes.way_tags, np.int32).repeat(np.diff(first_point))
    sets = read_tag_sets(roads.attributes.tag_sets)
    own_m = np.full(len(tag_set), np.nan, np.float32)
    if of_node is not None:
        own_m = of_node[unpack(roads.shapes.node_id) - 1]
    has_own = ~np.isnan(own_m)
    is_adrift = np.array(list(map(_leaves_ground, sets)))[tag_set] & ~has_own
    tag_set[has_own] = -1

    pieces = np.maximum(-(-_lengths_cm(roads) // SAMPLE_CM), 1).astype(np.int32)
    pieces[is_adrift | has_own & np.roll(has_own, -1) | (terrain is None)] = 1
    if terrain:
        ground_m = terrain.heights_m(_places(roads.shapes.lonlat_e7, pieces), progress)
    else:
        ground_m = own_m.repeat(pieces)
    first_sample = np.cumsum(pieces) - pieces
    ground_m[first_sample[has_own]] = own_m[has_own]
    is_known = _known(ground_m, first_sample, first_point, is_adrift)
    beds = np.array([*map(_bed_of, sets), _SURVEYED], np.float32).T
    return _Ground(ground_m, is_known, pieces, is_adrift, tag_set, beds)


def _lengths_cm(roads: RoadMap) -> I64:
    """Return that of the segment from each point, or 0 at the end of a way."""
    length_cm = np.append(np.diff(unpack(roads.shapes.length_cm)), 0)
    length_cm[unpack(roads.attributes.first_point)[1:] - 1] = 0
    return length_cm


def _springs(roads: RoadMap, ground: _Ground) -> tuple[Samples, Chains, float]:
    """Return what is to be smoothed, and the share of the roads' length that has heights."""
    ends, junction = _chains(unpack(roads.shapes.node_id), unpack(roads.attributes.first_point))
    bed = _Bed(*ground.beds[:, ground.bed[ends[:, 0]]])
    ends = (np.cumsum(ground.pieces) - ground.pieces)[ends]
    samples, piece_m, share = _samples(roads, ground)
    return samples, _described(samples, piece_m, ends, junction, bed), share


def _samples(roads: RoadMap, ground: _Ground) -> tuple[Samples, F32, float]:
    """This fills the gaps in the ground's heights, in place."""
    pieces, length_cm = ground.pieces, _lengths_cm(roads)
    is_linked = ground.is_known & np.roll(ground.is_known, -1)
    last_point = unpack(roads.attributes.first_point)[1:] - 1
    is_linked[np.cumsum(pieces)[last_point] - pieces[last_point]] = False
    piece_m = (length_cm / pieces / 100).astype(np.float32).repeat(pieces) * is_linked
    share = float(piece_m.sum(dtype=np.float64) * 100 / max(length_cm.sum(), 1))
    del length_cm

    reach_m, priority = ground.beds[:2]
    weight = (piece_m + np.roll(piece_m, 1)) / 2
    weight[ground.is_adrift.repeat(pieces) | np.isnan(ground.height_m)] = 0
    weight += _ADRIFT_M
    weight *= priority[ground.bed].repeat(pieces)
    stiffness = (priority * reach_m**2)[ground.bed].repeat(pieces)
    stiffness /= np.maximum(piece_m, _SHORTEST_PIECE_M)
    stiffness *= is_linked
    return Samples(np.nan_to_num(ground.height_m, copy=False), weight, stiffness), piece_m, share


def _bed_of(tags: Tags) -> _Bed:
    highway = tags.get("highway", "")
    return _BEDS.get("link" if highway.endswith("_link") else highway, _PATH)


def _leaves_ground(tags: Tags) -> bool:
    is_tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
    is_carried = tags.get("route") in ("ferry", "shuttle_train") and "highway" not in tags
    return is_tunnel or is_carried or tags.get("bridge", "no") != "no"


def _places(lonlat_e7: I32, pieces: I32) -> I32:
    places, first_sample = lonlat_e7.repeat(pieces, axis=0), np.cumsum(pieces) - pieces
    for first in range(0, len(pieces), _POINTS_AT_ONCE):
        long = first + np.flatnonzero(pieces[first : first + _POINTS_AT_ONCE] > 1)
        counts = pieces[long].astype(np.int64) - 1
        step = (lonlat_e7[long + 1].astype(np.int64) - lonlat_e7[long] + 180 * E7) % (360 * E7)
        step = (step - 180 * E7) / pieces[long, None]
        inner = concatenated_ranges(first_sample[long] + 1, counts)
        number = concatenated_ranges(np.ones_like(long), counts)
        moved = places[inner] + step.repeat(counts, axis=0) * number[:, None]
        places[inner] = np.rint((moved + 180 * E7) % (360 * E7) - 180 * E7)
    return places


def _known(ground_m: F32, first_sample: I64, first_point: I64, is_adrift: Bools) -> Bools:
    """A bridge has heights even where the water beneath it has none."""
    is_known: Bools = ~np.isnan(ground_m)
    has_any = np.logical_or.reduceat(is_known, first_sample[first_point[:-1]])
    is_known[first_sample[has_any.repeat(np.diff(first_point)) & is_adrift]] = True
    return is_known


def _chains(node_id: I64, first_point: I64) -> tuple[I64, I64]:
    """Return the first and the last point of each chain, and the numbers of their junctions."""
    chains = spans_between_junctions(node_id, first_point)
    return chains, np.unique(node_id[chains], return_inverse=True)[1].reshape(-1, 2)


def _described(samples: Samples, piece_m: F32, ends: I64, junction: I64, bed: _Bed) -> Chains:
    """Smoothing would level the end of every slope. So where a road ends, or meets only lesser
    ones, it gets the lift with which its slope would go on."""
    reach_m, priority, steepest = (np.asarray(values, np.float64)[:, None] for values in bed)
    is_loose = np.bincount(junction.ravel(), priority.repeat(2))[junction] < 1.5 * priority
    along_m = np.cumsum(piece_m, dtype=np.float64)
    along_m -= piece_m
    inward = along_m.searchsorted(along_m[ends] + reach_m * [3, -3]).clip(ends[:, :1], ends[:, 1:])
    run_m = np.maximum(np.abs(along_m[ends] - along_m[inward]), reach_m)
    most_rise_m = steepest * np.maximum(np.diff(along_m[ends]), _SHORTEST_PIECE_M)
    del along_m
    grade = (samples.ground_m[ends] - samples.ground_m[inward]) / run_m
    is_grounded = np.minimum(samples.weight[ends], samples.weight[inward]) > 1e-3
    lift = np.where(is_loose & is_grounded, priority * reach_m**2 * grade, 0)
    return Chains(ends, junction, lift, most_rise_m.ravel())


def _stored(height_m: AnyArray, first_sample: I64, pieces: I32, covered_share: float) -> Heights:
    height_dm, long = np.rint(height_m * 10), np.flatnonzero(pieces > 1)
    floor_dm = int(np.nanmin(height_dm, initial=0 if covered_share == 0 else 1e6)) - 1
    level = np.nan_to_num(height_dm - floor_dm).astype(np.int32)
    counts = pieces[long].astype(np.int64) - 1
    inner = concatenated_ranges(first_sample[long] + 1, counts)
    start_m, end_m = (height_m[first_sample[long + end]].repeat(counts) for end in (0, 1))
    share = concatenated_ranges(np.ones_like(long), counts) / pieces[long].repeat(counts)
    is_off = np.abs(start_m + share * (end_m - start_m) - height_m[inner]) > _EVEN_WITHIN_M
    is_off |= np.isnan(start_m + end_m) != np.isnan(height_m[inner])  # at the model's edge
    is_uneven = np.bincount(np.arange(len(long)).repeat(counts), is_off, len(long)) > 0
    at_point = level[first_sample] << 1
    at_point[long[is_uneven]] |= 1
    return Heights(
        at_point=pack(at_point),
        floor_dm=floor_dm,
        uneven_segment=long[is_uneven].astype(np.uint32),
        first_inner=offsets_from_counts(counts[is_uneven]),
        inner=pack(level[inner[is_uneven.repeat(counts)]]),
        covered_share=covered_share,
    )
