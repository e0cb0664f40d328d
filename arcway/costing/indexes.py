"""What searches a metric: the dataset's indexes where they hold, and else a customization."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from arcway.algorithms.techniques.cch import as_hierarchy
from arcway.algorithms.techniques.ch import ContractionHierarchy, Hierarchy
from arcway.algorithms.techniques.compact_cch import CompactCustomization
from arcway.algorithms.techniques.queued_dijkstra import dijkstra_with
from arcway.base.arrays import I32, I64, AnyArray, frozen
from arcway.base.block_vector import BlockVector
from arcway.base.packed_vector import PackedVector, take
from arcway.roads.astar import CH_POTENTIALS, FilteredAStar
from arcway.roads.edge_filter import filtered_graph
from arcway.roads.model import LENGTH, TIME, HierarchyMeasures
from arcway.roads.shortcut_measures import (
    Halves,
    StoredHalves,
    measure_shortcuts,
    pack_measures,
    take_measures,
)
from arcway.snapshot.profile_graph import ProfileGraph

from .metrics import MetricKey, WeightedRoads, unfiltered_metric
from .models.stored import stored_engine

Measures = Callable[[AnyArray], I64]  # the lengths or the times of some rows of a hierarchy


def engine_for(metric: WeightedRoads, technique: str, queue: str | None = None) -> Any:
    """The planner has made sure that the technique is exact for the metric."""
    key, engines = metric.key, metric.key.profile.engines
    if queue is not None:
        return dijkstra_with(queue, metric.graph())
    if technique == "cch":
        return customization_of(metric)
    if key.is_stored and not key.traffic:
        return engines[technique]
    if technique == CH_POTENTIALS:
        return FilteredAStar(metric.roads, best_hierarchy(unfiltered_metric(key.bounding())))
    stored: Any = engines[technique]
    reverse = {"reverse": metric.reverse()} if "reverse" in stored._fields else {}
    return stored._replace(graph=metric.graph(), **reverse)


def customization_of(metric: WeightedRoads, threads: int | None = None) -> Any:
    key, profile = metric.key, metric.key.profile
    if key.is_stored and (key.traffic or "cch" in profile.engines):
        return key.traffic.engine if key.traffic else profile.engines["cch"]
    return profile.cache.find((key, "cch")) or _customize(metric, threads)


def is_customized(key: MetricKey) -> bool:
    return bool(key.traffic) if key.is_stored else key.has_cached("cch") or key.has_stored_model


def _customize(metric: WeightedRoads, threads: int | None) -> CompactCustomization:
    key, profile = metric.key, metric.key.profile

    def make() -> CompactCustomization:
        graph = filtered_graph(metric.roads)
        stored = key.model and key.has_stored_model and stored_engine(profile, key.model, graph)
        return stored or profile.customizer().customize_compactly(graph, threads)

    return key.cached("cch", make)


def best_hierarchy(metric: WeightedRoads) -> Hierarchy:
    key = metric.key
    stored = key.is_stored and not key.traffic and key.profile.hierarchy_technique
    return hierarchy_of(engine_for(metric, stored or "cch"))


def has_hierarchy_ready(key: MetricKey) -> bool:
    return is_customized(key) or bool(key.is_stored and key.profile.hierarchy_technique)


def hierarchy_of(engine: Any) -> Hierarchy:
    """Return that of ch or cch. The engine keeps it, as packing one takes as long as a search."""
    if "hierarchy" not in engine._fields and "hierarchy" not in vars(engine):
        is_compact = isinstance(engine, CompactCustomization)
        arrays = (engine.weight,) if is_compact else engine.customization
        engine.hierarchy = as_hierarchy(engine.dissection, *arrays)
    hierarchy: Hierarchy = engine.hierarchy
    return hierarchy


def halves_in(engine: Any) -> Halves:
    is_compact = isinstance(engine, CompactCustomization)
    return engine if is_compact else StoredHalves(hierarchy_of(engine).halves)


def measures_of(metric: WeightedRoads, engine: Any, column: int) -> Measures:
    if isinstance(engine, ContractionHierarchy):
        return functools.partial(take, stored_measures(metric.key.profile, column))

    is_compact = isinstance(engine, CompactCustomization)
    weight = engine.weight if is_compact else engine.customization.weight
    unit = metric.roads.metric.weight_unit * ((column == TIME) == metric.key.profile.is_by_time)

    def make() -> BlockVector:
        measures = measure_shortcuts(metric.roads, hierarchy_of(engine), column, halves_in(engine))
        return pack_measures(measures, weight, unit)

    packed = metric.key.cached(("measures", column), make)
    return functools.partial(take_measures, packed, weight, unit)


def stored_measures(profile: ProfileGraph, column: int) -> PackedVector:
    return profile.stored("hierarchy_measures", HierarchyMeasures)[column == LENGTH]


def landmarks_for(metric: WeightedRoads, technique: str) -> I32:
    """Return no column of landmarks unless the technique is alt."""
    profile = metric.key.profile
    if technique != "alt":
        return frozen(np.zeros((profile.graph.node_count, 0), np.int32))
    engine: Any = profile.engines["alt"]
    return engine.landmarks.columns
