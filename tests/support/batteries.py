"""The energy of docs/electric.md in NumPy, and Bellman-Ford with a battery's limits."""

import numpy as np

from arcway.base.packed_vector import unpack
from arcway.dataset.reader import Dataset
from arcway.roads.heights import pieces_of
from arcway.roads.kinds import PRIVATE
from arcway.roads.model import Heights, Roads

CAR = {"mass_kg": 2000, "drag_area_m2": 0.7, "auxiliary_w": 0}


def energies_wh(length_m, rise_m, m_per_s):
    weight = CAR["mass_kg"] * 9.81
    rolling = 0.011 + 0.014 * np.maximum(1 - m_per_s / 25, 0)
    joules = (
        weight * rolling + 0.6 * CAR["drag_area_m2"] * m_per_s**2
    ) * length_m + weight * rise_m
    return joules * np.where(joules > 0, 1 / 0.88, 0.7) / 3600


def pieces_wh(line):
    """Return the energies of a route or a leg that has its elevation and its annotations."""
    (leg,) = getattr(line, "legs", [line])
    along_m, segments = leg.elevation.distance_m, leg.annotations
    segment = np.cumsum(leg.elevation.is_vertex)[:-1] - 1
    rise_m = np.diff(leg.elevation.height_m)
    return energies_wh(np.diff(along_m), rise_m, segments.speed_m_per_s[segment])


def drive(charge_wh, pieces, floor_wh, battery_wh):
    """Return the charges at the end, with -inf for those that fall below the floor."""
    for wh in pieces:
        charge_wh = np.minimum(charge_wh - wh, battery_wh)
        charge_wh = np.where(charge_wh < floor_wh, -np.inf, charge_wh)
    return charge_wh


class BellmanFord:
    """It reads the turn graph and the heights from a dataset, and keeps off private roads."""

    def __init__(self, folder):
        dataset = Dataset(folder)
        roads, heights = dataset.parts("car", Roads), dataset.part("car", "heights", Heights)
        totals = unpack(roads.metric.totals).reshape(-1, 5).astype(float)
        edge, length_m, height_m = [], [], []
        for pieces in pieces_of(roads.shapes, heights, roads.edges.span):
            edge.append(pieces.edge + pieces.edges.start)
            length_m.append(pieces.length_m)
            height_m.append(pieces.height_m)
        edge, length_m, height_m = map(np.concatenate, (edge, length_m, height_m))
        level = unpack(heights.at_point)[roads.edges.span[:, 0]] // 2
        is_first = np.diff(edge, prepend=-1) > 0
        before_m = np.where(is_first, (level[edge] + heights.floor_dm) / 10, np.roll(height_m, 1))
        self._pieces = []
        for number, rows in enumerate(np.split(np.arange(len(edge)), np.flatnonzero(is_first)[1:])):
            for side, sign in enumerate((1, -1)):
                speed = totals[number, 0] / max(totals[number, 1 + side], 1)
                wh = energies_wh(length_m[rows], sign * (height_m - before_m)[rows], speed)
                self._pieces.append(wh[::sign].tolist())
        self._edge, graph = roads.turn_graph.directed_edge.astype(int), roads.graph
        self._tail = np.arange(len(self._edge)).repeat(np.diff(graph.first_out))
        turn_weight = graph.weight - totals[:, 3:].ravel()[self._edge[self._tail]]
        is_free = 2 * turn_weight < roads.metric.restricted_entry
        self._tail, self._head = self._tail[is_free], graph.head[is_free]
        self._is_public = roads.edges.kind & PRIVATE == 0
        self._first_node, self._end = roads.connections.first_node, roads.connections.end_junction
        self.places = np.zeros((self._end.max() + 1, 2))
        self.places[self._end] = roads.shapes.lonlat_e7[roads.edges.span[:, ::-1].ravel()] / 1e7

    def junction_at(self, place):
        return int(np.abs(self.places - place).sum(axis=1).argmin())

    def charges_wh(self, start, charge_wh, floor_wh, battery_wh):
        """Return the most charge that can arrive at each junction."""
        best, found = np.full(len(self._edge), -np.inf), np.full(len(self.places), -np.inf)
        leaving = np.flatnonzero(self._end == start) ^ 1
        leaving = leaving[self._is_public[leaving] & (np.diff(self._first_node)[leaving] > 0)]
        best[self._first_node[leaving]], found[start] = charge_wh, charge_wh
        driven, changed = np.full_like(best, -np.inf), self._first_node[leaving]
        while len(changed):
            for node in changed.tolist():
                wh = best[node]
                for piece in self._pieces[self._edge[node]]:
                    wh = min(wh - piece, battery_wh)
                    wh = wh if wh >= floor_wh else -np.inf
                driven[node] = wh
            before = best.copy()
            np.maximum.at(best, self._head, driven[self._tail])
            changed = np.flatnonzero(best > before + 1e-9)
        np.maximum.at(found, self._end[self._edge], driven)
        return found
