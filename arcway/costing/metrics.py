"""A costing as weights on the roads.

A metric is derived in steps, any of which may be left out: the profile's base metric or that of
the live traffic, then the speeds of one moment, then the profile's bars lifted, then a custom
model, and last an edge filter. The three in the middle copy the weights, and a filter copies
nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

import msgspec
import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.engine import Engine
from arcway.algorithms.techniques.compact_cch import CompactCustomization
from arcway.base.byte_cache import private_bytes
from arcway.base.notices import with_warnings
from arcway.roads.derived_metrics import opened
from arcway.roads.edge_filter import filtered_graph
from arcway.roads.model import NO_FILTER, Roads
from arcway.snapshot.buffers import Buffers, RoadWorkspace
from arcway.snapshot.profile_graph import ProfileGraph
from arcway.snapshot.snapshot import LiveTraffic

from .costing import Costing
from .exclusions import Exclusions, closed_edges
from .models.custom_model import CustomModel
from .models.evaluation import Evaluation
from .models.metric import with_model
from .models.stored import part_name
from .vehicles import find_vehicle

Value = TypeVar("Value")


@dataclass(frozen=True)
class FrozenSpeeds:
    """Moments at which all roads have the same speeds have the same digest."""

    digest: bytes
    make_roads: Callable[[], Roads] = field(compare=False)


class MetricKey(msgspec.Struct, frozen=True, cache_hash=True):
    """Costings with the same effect have one key, such as two heights between the same limits."""

    profile: ProfileGraph
    traffic: LiveTraffic | None = None
    speeds: FrozenSpeeds | None = None
    lifts_bars: bool = False
    exclusions: Exclusions | None = None
    verdict: bytes = b""  # of each rule, where any differs from the profile's own
    model: CustomModel | None = None

    @property
    def is_filtered(self) -> bool:
        return bool(self.exclusions or self.verdict)

    @property
    def copies_weights(self) -> bool:
        return bool(self.lifts_bars or self.speeds or self.model)

    @property
    def is_stored(self) -> bool:
        """Whether the dataset or the traffic holds this very metric, with an index for it."""
        return not (self.speeds or self.lifts_bars or self.exclusions or self.verdict or self.model)

    @property
    def has_stored_model(self) -> bool:
        """Whether this is a model alone, for which the build has stored a customization."""
        if not self.model or self.traffic or self.speeds or self.lifts_bars or self.is_filtered:
            return False
        return self.profile.has(part_name(self.model))

    @property
    def is_above_base(self) -> bool:
        """Whether no weight is below the base metric's, so that its lower bounds hold."""
        may_lower = self.model and not self.model.only_raises
        return not (self.traffic or self.speeds or self.lifts_bars or may_lower)

    def unfiltered(self) -> "MetricKey":
        return MetricKey(self.profile, self.traffic, self.speeds, self.lifts_bars, model=self.model)

    def bounding(self) -> "MetricKey":
        """Return the key without those of its last steps that only raise weights."""
        model = None if self.model and self.model.only_raises else self.model
        return MetricKey(self.profile, self.traffic, self.speeds, self.lifts_bars, model=model)

    def cached(self, part: object, make: Callable[[], Value]) -> Value:
        """Keep something that is derived from this metric, until the budget or the traffic ends."""
        key_bytes = len(self.verdict) + (self.exclusions.byte_count if self.exclusions else 0)
        key_bytes += self.model.byte_count if self.model else 0
        return self.profile.cache.get(
            (self, part), make, self.traffic, lambda value: key_bytes + _bytes_of(value)
        )

    def has_cached(self, part: object) -> bool:
        return (self, part) in self.profile.cache


class WeightedRoads:
    """A profile's roads with one metric. `warnings` are for each request that gets them."""

    def __init__(self, key: MetricKey, roads: Roads, warnings: list[str] | None = None) -> None:
        self.key, self.roads, self.warnings = key, roads, warnings or []
        self.choices: dict[str, tuple[str, Engine]] = {}  # for a lone pair, by the technique asked
        self._workspaces: dict[Buffers, RoadWorkspace] = {}

    def workspace_in(self, buffers: Buffers) -> RoadWorkspace:
        if (workspace := self._workspaces.get(buffers)) is None:
            workspace = self.key.profile.workspace_in(buffers).on(self.roads)
            self._workspaces[buffers] = workspace
        return workspace

    def graph(self) -> Graph:
        """Return the graph with any filter in its weights, which takes a copy."""
        if not self.key.is_filtered:
            return self.roads.graph
        return self.key.cached("graph", lambda: filtered_graph(self.roads))

    def reverse(self) -> Graph:
        if self.key.is_stored and not self.key.traffic:
            return self.key.profile.reverse
        return self.key.cached("reverse", lambda: self.graph().reversed())


def timeless_key(costing: Costing) -> MetricKey:
    """Return the key of a costing without its time."""
    profile, lifts_bars, verdict = costing.profile, False, b""
    if costing.size:
        lifts_bars, verdict = find_vehicle(profile, costing.size).ruling
    return MetricKey(
        profile, costing.traffic, None, lifts_bars, costing.exclusions, verdict, costing.model
    )


def timeless_metric(costing: Costing, buffers: Buffers) -> WeightedRoads:
    if costing.exclusions or costing.size or costing.model:
        return find_metric(timeless_key(costing), buffers)
    return stored_metric(costing.profile, costing.traffic)


def stored_metric(profile: ProfileGraph, traffic: LiveTraffic | None) -> WeightedRoads:
    """Most queries need no key."""
    found: WeightedRoads | None = (traffic or profile).memo.find("weighted")
    return found or unfiltered_metric(MetricKey(profile, traffic))


def find_metric(key: MetricKey, buffers: Buffers) -> WeightedRoads:
    if not key.is_filtered:
        return unfiltered_metric(key)
    if key.copies_weights:  # in the cache, it would keep those alive beyond the budget
        return _filtered(key, buffers)
    return key.profile.cache.find((key, "roads")) or key.cached(
        "roads", lambda: _filtered(key, buffers)
    )


def unfiltered_metric(key: MetricKey) -> WeightedRoads:
    """Return a key's metric before its filter."""
    if key.copies_weights:
        key = key.unfiltered()
        return key.cached("roads", lambda: WeightedRoads(key, *with_warnings(_derived_roads, key)))
    owner = key.traffic or key.profile
    return owner.memo.get("weighted", lambda: WeightedRoads(key.unfiltered(), owner.roads))


def _derived_roads(key: MetricKey) -> Roads:
    if key.model:
        evaluation = Evaluation(key.profile, key.model)
        factors, penalties = evaluation.edge_factors(), evaluation.turn_penalties()
        roads = unfiltered_metric(msgspec.structs.replace(key, model=None)).roads
        return with_model(roads, factors, penalties, key.profile.is_by_time)
    if key.speeds and not key.lifts_bars:
        return key.speeds.make_roads()
    return opened(unfiltered_metric(msgspec.structs.replace(key, lifts_bars=False)).roads)


def _filtered(key: MetricKey, buffers: Buffers) -> WeightedRoads:
    edge_filter, warnings = NO_FILTER._replace(is_active=True), list[str]()
    if key.exclusions:
        closed, warnings = with_warnings(closed_edges, key.profile, key.exclusions, buffers)
        edge_filter = edge_filter._replace(kinds=key.exclusions.kinds, closed=closed)
    if key.verdict:
        rules, verdict = key.profile.rules, np.frombuffer(key.verdict, np.uint8)
        edge_filter = edge_filter._replace(
            verdict=verdict, of_edge=rules.of_edge, of_arc=rules.of_arc
        )
    beneath = unfiltered_metric(key)
    roads = beneath.roads._replace(edge_filter=edge_filter)
    return WeightedRoads(key, roads, beneath.warnings + warnings)


def _bytes_of(value: object) -> int:
    if isinstance(value, CompactCustomization):  # whose dissection is the profile's
        return private_bytes((value.weight, value.triangles))
    if not isinstance(value, WeightedRoads):
        return private_bytes(value)
    roads = value.roads
    copied = (roads.metric, roads.connections) if value.key.copies_weights else ()
    return private_bytes((roads.edge_filter.closed, *copied))
