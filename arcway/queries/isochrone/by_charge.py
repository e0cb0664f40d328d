"""An electric vehicle's range: the roads that its charge reaches, by the paths of least energy.

A place is in range there and back if the most charge that can arrive there is at least the least
that leads back from it.
"""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.graph.stack import items_of
from arcway.base.arrays import F32, F64, I64, U8, AnyArray, concatenated_ranges
from arcway.base.compiled import kernel, wide
from arcway.base.deadline import check_deadline
from arcway.base.packed_vector import take
from arcway.energy.search import EnergySearch, Label, drive, search_energy
from arcway.queries.context import QueryContext
from arcway.queries.legs.least_energy import energy_search
from arcway.roads.anchors import list_anchors
from arcway.roads.edges import directed_edge_of
from arcway.roads.geodesy import E7, degrees_per_m
from arcway.roads.kinds import FERRY, UNDERGROUND
from arcway.roads.model import Roads

from .outline import BEGINS_LINE, EAST, FLAGS, IS_APART, NORTH
from .segments import MOST_LEAD

Way = Literal["from", "to", "both"]

_LONGEST_CUT_CM, _EDGES_AT_ONCE = 4000, 100_000


def roads_in_range(context: QueryContext, snaps: AnyArray, way: Way, lead: U8) -> F32:
    """Return their vertices as outline.py reads them, and give their segments the most `lead`."""
    ev, roads = context.ev, context.roads
    usable_wh, start_wh = (1 - ev.reserve) * ev.battery_wh, ev.spare_wh
    trees = []
    for is_inward in {"from": [False], "to": [True], "both": [False, True]}[way]:
        anchors = list_anchors(roads, snaps, 0, not is_inward, context.profile.most_anchors)
        anchors["cost"] = 0
        anchors["elapsed"] = (1 - ev.final_reserve) * ev.battery_wh if is_inward else start_wh
        search = energy_search(context, usable_wh, is_inward)
        search_energy(search, anchors, anchors[:0], context.workspace.work.path)
        trees.append((search, anchors))
        check_deadline()
    nodes = np.append(items_of(trees[0][0].tree.settled), trees[0][1]["node"])
    edges = np.unique(roads.turn_graph.directed_edge[nodes] >> 1).astype(np.int64)
    needed_wh = {"from": 0, "to": usable_wh - start_wh, "both": usable_wh}[way]
    vertices = [np.array([[0, 0, 0, BEGINS_LINE]], np.float32)]
    for some, first, positions in _cuts(roads, edges, float(snaps[0]["position"])):
        spare_wh = np.full((len(trees), len(positions)), -np.inf)
        for (search, anchors), row in zip(trees, spare_wh, strict=True):
            _spread(search, anchors, some, first, positions, row)
        is_in = spare_wh.sum(axis=0) >= needed_wh
        goes_on = np.append(False, is_in[:-1])
        goes_on[first[:-1]] = False
        lead[positions[np.flatnonzero(is_in & goes_on) - 1].astype(np.int64)] = MOST_LEAD
        is_apart = (roads.edges.kind[2 * some] & (FERRY | UNDERGROUND) > 0).repeat(np.diff(first))
        flags = BEGINS_LINE * ~goes_on + IS_APART * is_apart
        vertices.append(_vertices(roads, positions[is_in], flags[is_in], snaps[0].item()[:2]))
        check_deadline()
    return np.concatenate(vertices)


def _cuts(roads: Roads, edges: I64, centre: float) -> Iterator[tuple[I64, I64, F64]]:
    """Yield some edges, each one's run, and positions along them: their points, and more."""
    for start in range(0, len(edges), _EDGES_AT_ONCE):
        some = edges[start : start + _EDGES_AT_ONCE]
        first, last = roads.edges.span[some].astype(np.int64).T
        points, owner = concatenated_ranges(first, last - first + 1), np.arange(len(some))
        owner = owner.repeat(last - first + 1)
        onward_cm = take(roads.shapes.length_cm, np.minimum(points + 1, last[owner]))
        counts = (onward_cm - take(roads.shapes.length_cm, points)) // _LONGEST_CUT_CM + 1
        shares = concatenated_ranges(np.zeros_like(counts), counts) / counts.repeat(counts)
        positions, owner = points.repeat(counts) + shares, owner.repeat(counts)
        for holder in np.flatnonzero((first < centre) & (centre < last)):
            place = positions.searchsorted(centre)
            positions, owner = np.insert(positions, place, centre), np.insert(owner, place, holder)
        yield some, owner.searchsorted(np.arange(len(some) + 1)), positions


def _vertices(roads: Roads, positions: F64, flags: I64, centre: tuple[float, float]) -> F32:
    before, after = (
        roads.shapes.lonlat_e7[r(positions).astype(np.int64)] / E7 for r in (np.floor, np.ceil)
    )
    before, after = ((lonlat - centre + 180) % 360 - 180 for lonlat in (before, after))
    vertices = np.zeros((len(positions), FLAGS + 1), np.float32)
    offsets = before + (positions % 1)[:, None] * (after - before)
    vertices[:, [EAST, NORTH]], vertices[:, FLAGS] = offsets / degrees_per_m(centre[1]), flags
    return vertices


@kernel
def _spread(
    search: EnergySearch, anchors: AnyArray, edges: I64, first: I64, positions: F64, best_wh: F64
) -> None:
    """Give each position the best label's Wh, of both directions of its edge."""
    roads, first_node = search.roads, search.roads.connections.first_node
    for place in range(2 * len(edges)):
        directed_edge, spare_wh = 2 * edges[place >> 1] + (place & 1), -math.inf
        nodes = wide(first_node[directed_edge]), wide(first_node[directed_edge + 1])
        for node in range(nodes[0], nodes[1]):
            if search.tree.cost[node] < INFINITY:
                spare_wh = max(spare_wh, search.spare_wh[node])
        low, high = first[place >> 1], first[(place >> 1) + 1] - 1
        row, end, step = (high, low, -1) if (place & 1) != search.is_inward else (low, high, 1)
        while nodes[0] < nodes[1]:
            for anchor in anchors:
                is_here = anchor["position"] == positions[row]
                if is_here and directed_edge_of(roads, anchor["node"]) == directed_edge:
                    spare_wh = max(spare_wh, anchor["elapsed"])
            best_wh[row] = max(best_wh[row], spare_wh)
            if row == end:
                break
            if spare_wh >= 0:
                label = Label(wide(0), spare_wh)
                spare_wh = drive(search, nodes[0], positions[row], positions[row + step], label)[1]
            row += step
