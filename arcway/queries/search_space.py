"""Recording what a technique does for one route, and where its own structure lies."""

import time
from collections import defaultdict
from typing import Any

import numpy as np

from arcway.algorithms.graph.stack import items_of
from arcway.algorithms.search.engine import Engine, find_path
from arcway.algorithms.search.workspace import LOOKUPS, Workspace
from arcway.base.arrays import F64, I64, AnyArray, concatenated_ranges
from arcway.base.errors import InvalidOptionsError
from arcway.base.packed_vector import take
from arcway.queries.legs.joining import static_leg_search
from arcway.queries.legs.via import find_legs
from arcway.queries.points.snap import snap_together
from arcway.results.model import SearchSpace
from arcway.roads.geodesy import E7
from arcway.roads.model import Roads

from .context import QueryContext

_MOST_RUNS, _ENOUGH_S = 5, 0.01


class _Recorder:
    def __init__(self, sample: int) -> None:
        self.seconds, self.sample = 0.0, sample
        self.nodes: dict[str, list[AnyArray]] = defaultdict(list)

    def find_path(self, engine: Engine, sources: I64, targets: I64, work: Workspace) -> int:
        times: list[float] = []
        while len(times) < _MOST_RUNS and sum(times) < _ENOUGH_S:
            work.notes[LOOKUPS], started = 0, time.perf_counter()
            cost = find_path(engine, sources, targets, work)
            times.append(time.perf_counter() - started)
        self.seconds += min(times)
        self._note(engine, sources[:, 0], targets[:, 0], work)
        return cost

    def _note(self, engine: Any, sources: I64, targets: I64, work: Workspace) -> None:
        for name, frontier in (("forward", work.forward), ("backward", work.backward)):
            settled = _thinned(items_of(frontier.settled), self.sample)
            ranked = [part for part in engine if hasattr(part, "node_at")]
            is_by_rank = ranked and not (name == "forward" and "bounds" in engine._fields)
            self.nodes[name].append(ranked[0].node_at[settled] if is_by_rank else settled)
        for side, ends in (("outward", sources), ("inward", targets)):
            if "transit" in engine._fields:
                access = getattr(engine.transit, side)
                slots = np.unique(take(access.slot, _arcs(access.first_entry, ends)))
                self.nodes["access_nodes"].append(
                    engine.hierarchy.node_at[engine.transit.rank_at[slots]]
                )
            if "hub_labels" in engine._fields:
                labels = getattr(engine.hub_labels, side)
                hubs = np.unique(labels.head[_arcs(labels.first_out, engine.hierarchy.rank[ends])])
                self.nodes["hubs"].append(engine.hierarchy.node_at[hubs])


def record_search(context: QueryContext, technique: str, sample: int) -> SearchSpace:
    context.need_two_points("A route")
    if sample < 0:
        raise InvalidOptionsError(f"The sample is {sample}. Ask for 0 or more.")
    profile, recorder = context.profile, _Recorder(sample)
    leg_search = static_leg_search(context, pairs=1, technique=technique)
    leg_search.find_path = recorder.find_path
    snaps = snap_together(profile, context.workspace, context.query_points)
    weight = sum(leg.weight for leg in find_legs(leg_search, snaps, profile.continues_straight))

    engine: Any = leg_search.engine
    if "landmarks" in engine._fields:
        recorder.nodes["landmarks"].append(engine.landmarks.nodes)
    if "transit" in engine._fields:
        recorder.nodes["transit_nodes"].append(engine.hierarchy.node_at[engine.transit.rank_at])
    places = {
        name: _places(profile.roads, _thinned(np.concatenate(nodes), sample))
        for name, nodes in recorder.nodes.items()
    }
    if cells := _cells(engine, _thinned(np.arange(profile.graph.node_count), sample), sample):
        places["cells"] = np.column_stack([_places(profile.roads, cells[0]), cells[1]])
    forward, backward = places.pop("forward"), places.pop("backward")
    return SearchSpace(
        weight / profile.weights_per_whole,
        leg_search.search,
        recorder.seconds * 1e6,
        forward,
        backward,
        places,
    )


def _cells(engine: Any, nodes: AnyArray, sample: int) -> tuple[AnyArray, AnyArray] | None:
    if "partition" in engine._fields:
        return nodes, engine.partition.cell[nodes]
    if "nesting" in engine._fields:
        return nodes, engine.nesting.code[nodes] >> engine.nesting.levels[-1, 0]
    if "core_flags" in engine._fields:
        ranks = _thinned(np.arange(len(engine.core_flags.cell)), sample)
        return engine.hierarchy.node_at[ranks], engine.core_flags.cell[ranks]
    return None


def _thinned(items: AnyArray, most: int) -> AnyArray:
    count = min(len(items), most)
    return items[np.arange(count) * len(items) // max(count, 1)]


def _arcs(first_out: AnyArray, nodes: AnyArray) -> I64:
    return concatenated_ranges(first_out[nodes], first_out[nodes + 1] - first_out[nodes])


def _places(roads: Roads, nodes: AnyArray) -> F64:
    twice_middle = roads.edges.span[roads.turn_graph.directed_edge[nodes] >> 1].sum(
        axis=1, dtype=np.int64
    )
    one, other = (roads.shapes.lonlat_e7[(twice_middle + odd) // 2] / E7 for odd in (0, 1))
    places: F64 = np.where(np.abs(one - other) < 180, (one + other) / 2, one)
    return places
