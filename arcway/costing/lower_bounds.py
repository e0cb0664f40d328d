"""Hierarchies on the least weights that roads can have, as potentials for a search by the clock.

Those of the *week* always hold, but say little in a rush hour. Those of a *window* hold until it
ends. Weight grows with time, so there is a weight, the *horizon*, below which a route is surely
still inside. They serve a route that ends before that.

For one that outlasts the window, the search counts each weight beyond the horizon several times:
as many as the window slows the median road. That *stretch* leaves the order of the routes as it
is. A road then counts at least the lesser of its weight in the window and its stretched weight in
the week, whenever it is driven, and for most roads the two are nearly the same.
"""

import math
from typing import NamedTuple

import msgspec
import numpy as np
import xxhash

from arcway.algorithms.graph.csr import INFINITY, Graph, arcs_of
from arcway.algorithms.techniques.cch import as_hierarchy
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import F32, F64, U32, AnyArray, frozen
from arcway.base.compiled import helper, kernel, packed, wide
from arcway.base.packed_vector import item, take
from arcway.base.shared_arrays import shared_array
from arcway.roads.derived_metrics import weight_with_delay
from arcway.roads.edges import directed_edge_of
from arcway.roads.metric import edge_total, weight_per_time
from arcway.roads.model import TIME, WEIGHT, WHOLE_SCALE, Roads

from .indexes import best_hierarchy
from .metrics import unfiltered_metric
from .models.metric import LIMIT, UNLIMITED, WEIGHT_PER_TIME
from .recurrence import note_need
from .timing import Timing
from .weighting import TimeDependentWeighting, live_state
from .windows import Window, windows_around

UNSTRETCHED = 256
_SPEED_MARGIN, _HORIZON_MARGIN = 1.001, 0.995  # against rounding
_SAMPLES = 32  # of a route's roads, which tell what a window delays it by
_MOST_STRETCH = 16 * UNSTRETCHED


@packed
class Bounds(NamedTuple):
    hierarchy: Hierarchy
    edge_weight: U32  # of each directed edge
    stretch: int  # in units of 1 / UNSTRETCHED
    weight_per_cs: float  # that no road falls below


class Potentials(NamedTuple):
    """Bounds as one search may use them. They find any route that weighs less than `limit`."""

    bounds: Bounds
    horizon: int
    limit: int


class _TopSpeeds(NamedTuple):
    of_rule: F64
    of_pattern: F32


class LowerBounds:
    """A model that only raises weights leaves the bounds without it true."""

    def __init__(self, timing: Timing) -> None:
        self._timing, self._key = timing, timing.searched.bounding()
        self._owner = msgspec.structs.replace(self._key, traffic=timing.traffic)
        self._profile = profile = self._key.profile
        self._week = self._owner.cached("bounds", self._make)
        has_windows = profile.is_by_time and profile.dissection
        self._windows = windows_around(profile, timing.weighting) if has_windows else ()
        self._weight_per_cs = self._week.weight_per_cs
        if self._windows and timing.searched.model:
            least = timing.searched.unfiltered().cached(
                "least weight per time",
                lambda: float(timing.with_model().model[:, WEIGHT_PER_TIME].min()),
            )
            self._weight_per_cs = min(self._weight_per_cs, least)

    def ready(self, starts: AnyArray) -> list[Potentials]:
        """Return those that are ready. The first is the week's, which has no limit."""
        ready = [Potentials(self._week, 0, INFINITY)]
        for window in self._windows:
            left_cs, per_cs = self._left_cs(window), self._weight_per_cs * _HORIZON_MARGIN
            ends = [cost + per_cs * (left_cs - elapsed) for *_, cost, elapsed in starts.tolist()]
            horizon = int(min(ends, default=0))
            for outlasts in (False, True) if horizon > 0 else ():
                if bounds := self._profile.cache.find(self._name(window, outlasts)):
                    limit = INFINITY * UNSTRETCHED // bounds.stretch - 1 if outlasts else horizon
                    ready.append(Potentials(bounds, horizon, limit))
        return ready

    def note_search(self, nodes: U32, weight: int, elapsed: float) -> None:
        """Count a search for the bounds that would serve it best. `nodes` are in its order."""
        if not self._windows or not self._weight_per_cs:
            return
        some = self._profile.roads.turn_graph.directed_edge[nodes[:: len(nodes) // _SAMPLES + 1]]
        patterns = take(self._timing.weighting.typical.pattern, some)

        def delay(window: Window) -> float:
            inside = math.ceil(len(patterns) * self._left_cs(window) / max(elapsed, 1))
            return float((1 - window.top_speeds[patterns[:inside]]).sum())

        window, cache = max(self._windows, key=delay), self._profile.cache
        # Only in its first leg does a route's weight count from the moment.
        needed_cs = max(weight / self._weight_per_cs, elapsed) / _HORIZON_MARGIN
        outlasts = needed_cs >= self._left_cs(window)
        name = self._name(window, outlasts)
        # Even a mapped file counts, as the cache is what keeps it on the disk.
        size = 4 * self._profile.customizer().row_count + self._week.edge_weight.nbytes
        if name not in cache and 2 * size <= cache.budget_bytes:

            def make() -> None:
                traffic = self._timing.traffic
                cache.get(name, lambda: self._make(window, outlasts), traffic, lambda _: size)

            note_need(self._profile, hash(name), make)

    def _left_cs(self, window: Window) -> float:
        return abs(window.end - self._timing.moment)

    def _name(self, window: Window, outlasts: bool) -> object:
        return self._owner, ("bounds", window.digest, outlasts)

    def _make(self, window: Window | None = None, outlasts: bool = False) -> Bounds:
        key, profile, stretch = self._key, self._profile, UNSTRETCHED
        metric = unfiltered_metric(key)
        edge_weight, per_cs = self._least_weights(metric.roads, window)
        if window and outlasts:
            stretch = min(round(UNSTRETCHED / window.usual_speed), _MOST_STRETCH)
            stretched = self._week.edge_weight.astype(np.int64) * stretch // UNSTRETCHED
            edge_weight = frozen(np.minimum(edge_weight, stretched).astype(np.uint32))
        graph, weight = metric.roads.graph, np.empty_like(metric.roads.graph.weight)
        _weigh_arcs(metric.roads, edge_weight, weight)
        if key.is_stored and profile.hierarchy_technique and np.array_equal(weight, graph.weight):
            hierarchy = best_hierarchy(metric)
        else:
            graph = graph._replace(weight=frozen(weight))
            hierarchy = self._customize(graph, threads=1 if window else None)
        return Bounds(hierarchy, edge_weight, stretch, per_cs)

    def _least_weights(self, roads: Roads, window: Window | None) -> tuple[U32, float]:
        weighting = self._timing.with_model() if self._key.model else self._timing.weighting
        rules, always = weighting.rules, frozen(np.ones(len(weighting.typical.speeds), np.float32))
        of_rule = np.maximum.reduceat(rules.speed, rules.first_outcome[:-1])
        top = _TopSpeeds(
            np.maximum(of_rule, 1, dtype=np.float64), window.top_speeds if window else always
        )
        edge_weight = np.empty(len(roads.edges.kind), np.uint32)
        per_cs = _weigh_edges(roads, weighting, top, edge_weight)
        return frozen(edge_weight), per_cs

    def _customize(self, graph: Graph, threads: int | None) -> Hierarchy:
        """Without a model all workers need the same, so the first does it for the others."""
        customizer, digest = self._profile.customizer(), xxhash.xxh3_128()
        if self._key.model:
            return as_hierarchy(customizer.dissection, customizer.weigh(graph, threads))
        for array in (*graph, customizer.dissection.rank):
            digest.update(array.data)
        weight = shared_array(
            f"bounds-{digest.hexdigest()}",
            length=customizer.row_count,
            make=lambda: customizer.weigh(graph, threads),
            budget_bytes=self._profile.cache.budget_bytes,
        )
        return as_hierarchy(customizer.dissection, weight)


@kernel
def _weigh_edges(
    roads: Roads, weighting: TimeDependentWeighting, top: _TopSpeeds, least: U32
) -> float:
    """Weigh each as the search would at its top speed. Return the least weight of a centisecond."""
    least_per_cs, first_node = 1 / roads.metric.weight_unit, roads.connections.first_node
    for directed_edge in range(len(least)):
        speed = _top_speed(weighting, top, directed_edge)
        per_cs = weight_per_time(roads, directed_edge)
        if len(weighting.model):
            speed *= weighting.model[directed_edge, UNLIMITED]
            speed = min(speed, weighting.model[directed_edge, LIMIT])
            per_cs = weighting.model[directed_edge, WEIGHT_PER_TIME]
        weight = edge_total(roads, directed_edge, wide(WEIGHT))
        if speed != 1 and weighting.is_by_time:
            usual_cs = edge_total(roads, directed_edge, wide(TIME))
            weight = weight_with_delay(weight, usual_cs / speed / _SPEED_MARGIN - usual_cs, per_cs)
        least[directed_edge] = weight
        if first_node[directed_edge] < first_node[directed_edge + 1]:
            least_per_cs = min(least_per_cs, per_cs)
    return least_per_cs


@helper
def _top_speed(weighting: TimeDependentWeighting, top: _TopSpeeds, directed_edge: int) -> float:
    typical, live = weighting.typical, weighting.live
    speed: float = top.of_rule[item(weighting.rules.of_edge, directed_edge)]
    pattern = item(typical.pattern, directed_edge) if typical.pattern.size else wide(0)
    if pattern:
        speed *= item(typical.scale, directed_edge) / WHOLE_SCALE * top.of_pattern[pattern]
    if live_state(weighting, directed_edge):
        base_cs = max(edge_total(live.base, directed_edge, wide(TIME)), 1)
        speed = max(speed, base_cs / max(edge_total(live.roads, directed_edge, wide(TIME)), 1))
    return speed


@kernel
def _weigh_arcs(roads: Roads, edge_weight: U32, weight: U32) -> None:
    for tail in range(len(roads.graph.first_out) - 1):
        leaving = directed_edge_of(roads, tail)
        heavier = wide(edge_weight[leaving]) - edge_total(roads, leaving, wide(WEIGHT))
        for arc in arcs_of(roads.graph, tail):
            usual = wide(roads.graph.weight[arc])
            weight[arc] = min(usual + heavier, INFINITY) if usual < INFINITY else usual
