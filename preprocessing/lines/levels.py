"""The heights of lines that have a Z, and keeping a bridge apart from the road below it."""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32, I64

from .joining import Nodes

HEADROOM_M = 2.5  # vertices that are further apart in height, plus the tolerance, do not join

_HIGHEST_BRIDGE_M = 50  # over a road at sea level


class Levels(NamedTuple):
    nodes: Nodes
    height_m: F32  # of each node


def split_levels(nodes: Nodes, line: I64, height_m: F32, tolerance_m: float) -> Levels:
    """`line` and `height_m` describe the vertices. One of unknown height joins the lowest level."""
    node = nodes.of_vertex
    height_m = _without_false_zeros(node, line, height_m)
    order = np.lexsort((np.nan_to_num(height_m, nan=-np.inf), node))
    is_new = np.diff(node[order], prepend=-1) > 0
    is_new[1:] |= np.diff(height_m[order]) > HEADROOM_M + tolerance_m
    level = np.empty_like(node)
    level[order] = np.cumsum(is_new) - 1
    is_known = ~np.isnan(height_m)
    total_m, count = np.bincount(level, np.nan_to_num(height_m)), np.bincount(level, is_known)
    return Levels(
        nodes=Nodes(level, nodes.lonlat_e7[node[order[is_new]]]),
        height_m=(total_m / np.where(count, count, np.nan)).astype(np.float32),
    )


def _without_false_zeros(node: I64, line: I64, height_m: F32) -> F32:
    """A GIS gives a Z of 0 to what is drawn flat. That shows where it meets lines far higher up."""
    is_zero, is_far = height_m == 0, np.abs(height_m) > _HIGHEST_BRIDGE_M
    meets_far = is_zero & (np.bincount(node, is_far) > 0)[node]
    if not meets_far.any():
        return height_m
    is_flat = np.bincount(line, ~is_zero) == 0
    is_false = meets_far | is_flat[line] | (is_zero & (np.bincount(line, is_far) > 0)[line])
    return np.where(is_false, np.float32(np.nan), height_m)
