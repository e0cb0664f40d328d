"""Finding the vertices that lines share, and what is left unconnected."""

import itertools
from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.components import strong_components
from arcway.algorithms.graph.csr import graph_from_arcs
from arcway.base.arrays import F64, I32, I64, Bools, concatenated_ranges
from arcway.base.errors import InputError
from arcway.roads.geodesy import E7, segment_lengths_m, to_space_m

_MOST_PAIRS_PER_POINT, _FEW_PAIRS = 50, 1_000_000
_FINEST_M = 0.001  # below the steps of the stored coordinates
_NEIGHBOURLY = 4  # tolerances along a line
_CELL_HASH = np.array([1 << 42, 1 << 21, 1])  # cells that collide only add pairs to measure


class Nodes(NamedTuple):
    of_vertex: I64
    lonlat_e7: I32


class Gaps(NamedTuple):
    loose_ends: int
    islands: int  # the connected parts, but for the largest
    share_on_islands: float  # of the lines


def join_vertices(lonlat_e7: I32, line: I64, tolerance_m: float, at_ends_only: bool) -> Nodes:
    """`line` is each vertex's line, and rises."""
    is_first, is_last = np.diff(line, prepend=-1) > 0, np.diff(line, append=line[-1] + 1) > 0
    is_end = is_first | is_last
    joining = np.flatnonzero(is_end | (not at_ends_only))
    places = np.ascontiguousarray(lonlat_e7[joining]).view(np.int64).ravel()
    _, first, point = np.unique(places, return_index=True, return_inverse=True)
    vertex_of_point = joining[first]
    if tolerance_m >= _FINEST_M:
        along = np.append(0, np.cumsum(segment_lengths_m(lonlat_e7)[:-1] * ~is_last[:-1]))
        along = along / tolerance_m + line * 2 * _NEIGHBOURLY
        space_m = to_space_m(lonlat_e7[vertex_of_point] / E7)
        point = _merge_near(space_m, point, along[joining], tolerance_m)[point]
    leader = np.arange(len(line))
    leader[joining] = vertex_of_point[point]
    leaders, node = np.unique(leader, return_inverse=True)
    return Nodes(node, lonlat_e7[leaders])


def _merge_near(space_m: F64, point: I64, along: F64, tolerance_m: float) -> I64:
    """Return the point that stands for each. `point` and `along` describe the vertices.

    `along` counts tolerances along one line after another, with a gap between two lines. The
    nearest points merge first. Neighbours along a line stay apart, and so do groups that are over
    twice the tolerance apart, or a finely drawn curve would shrink to a dot.
    """
    pairs = _near_pairs(space_m, tolerance_m)
    places: dict[int, list[float]] = {number: [] for number in pairs.ravel().tolist()}
    is_near: Bools = np.isin(point, pairs)
    for number, place in zip(point[is_near].tolist(), along[is_near].tolist(), strict=True):
        places[number].append(place)
    leader, members = np.arange(len(space_m)), {number: [number] for number in places}
    for pair in pairs:
        kept, moved = sorted(leader[pair].tolist(), key=lambda number: -len(places[number]))
        if any(abs(one - other) < _NEIGHBOURLY for one in places[kept] for other in places[moved]):
            continue
        if np.linalg.norm(space_m[kept] - space_m[moved]) <= 2 * tolerance_m:
            leader[members[moved]] = kept
            members[kept] += members.pop(moved)
            places[kept] += places.pop(moved)
    return leader


def _near_pairs(space_m: F64, tolerance_m: float) -> I64:
    """Return [pair, 2] of the points within the tolerance, the nearest first."""
    cell = np.floor(space_m / max(tolerance_m, 0.01)).astype(np.int64) @ _CELL_HASH
    order = np.argsort(cell, kind="stable")
    cell, found = cell[order], []
    steps = np.array(list(itertools.product((-1, 0, 1), repeat=3))) @ _CELL_HASH
    for step in steps[steps >= 0]:
        starts = cell.searchsorted(cell + step) if step else np.arange(1, len(cell) + 1)
        counts = cell.searchsorted(cell + step, "right") - starts
        if counts.sum() > max(_MOST_PAIRS_PER_POINT * len(cell), _FEW_PAIRS):
            raise InputError(
                f"Too many vertices lie within {tolerance_m:g} m of each other. "
                "Lower the tolerance, or check the coordinate system."
            )
        pairs = np.column_stack([order.repeat(counts), order[concatenated_ranges(starts, counts)]])
        found.append(pairs[_gaps_m(space_m, pairs) <= tolerance_m])
    near: I64 = np.sort(np.concatenate(found), axis=1)
    return near[np.argsort(_gaps_m(space_m, near), kind="stable")]


def _gaps_m(space_m: F64, pairs: I64) -> F64:
    gaps: F64 = np.linalg.norm(space_m[pairs[:, 0]] - space_m[pairs[:, 1]], axis=1)
    return gaps


def find_gaps(nodes: Nodes, line: I64) -> Gaps:
    """Directions and classes play no part."""
    node, count = nodes.of_vertex, len(nodes.lonlat_e7)
    is_segment = (line[1:] == line[:-1]) & (node[1:] != node[:-1])
    start, end = node[:-1][is_segment], node[1:][is_segment]
    if not len(start):
        return Gaps(0, 0, 0.0)
    tail, head = np.divmod(np.unique(np.append(start * count + end, end * count + start)), count)
    part = strong_components(graph_from_arcs(count, tail, head, tail * 0))
    one_of_each_line = np.unique(line[1:][is_segment], return_index=True)[1]
    sizes = np.bincount(part[start[one_of_each_line]])
    return Gaps(
        loose_ends=int(np.sum(np.bincount(tail) == 1)),
        islands=int(np.count_nonzero(sizes)) - 1,
        share_on_islands=float(1 - sizes.max() / sizes.sum()),
    )
