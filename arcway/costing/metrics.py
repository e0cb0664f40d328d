"""A costing as weights on the roads.

A metric is derived in steps, any of which may be left out: the profile's base metric or that of
the live traffic, then the speeds of one moment, then the profile's bars lifted, and last an edge
filter. The two in the middle copy the weights, and a filter copies nothing.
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

    @property
    def is_filtered(self) -> bool:
        return bool(self.exclusions or self.verdict)

    @property
    def copies_weights(self) -> bool:
        return self.lifts_bars or self.speeds is not None

    @property
    def is_stored(self) -> bool:
        """Whether the dataset or the traffic holds this very metric, with an index for it."""
        return not (self.speeds or self.lifts_bars or self.exclusions or self.verdict)

    @property
    def is_above_base(self) -> bool:
        """Whether no weight is below the base metric's, so that its lower bounds hold."""
        return not (self.traffic or self.speeds or self.lifts_bars)

    def unfiltered(self) -> "MetricKey":
        return MetricKey(self.profile, self.traffic, self.speeds, self.lifts_bars)

    def cached(self, part: object, make: Callable[[], Value]) -> Value:
        """Keep something that is derived from this metric, until the budget or the traffic ends."""
        key_bytes = len(self.verdict) + (self.exclusions.byte_count if self.exclusions else 0)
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
    if not costing.size:
        return MetricKey(costing.profile, costing.traffic, None, False, costing.exclusions)
    lifts_bars, verdict = find_vehicle(costing.profile, costing.size).ruling
    return MetricKey(
        costing.profile, costing.traffic, None, lifts_bars, costing.exclusions, verdict
    )


def timeless_metric(costing: Costing, buffers: Buffers) -> WeightedRoads:
    if not (costing.exclusions or costing.size):  # which is most queries, so this makes no key
        stored: WeightedRoads | None = (costing.traffic or costing.profile).memo.find("weighted")
        if stored:
            return stored
    return find_metric(timeless_key(costing), buffers)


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
        return key.cached("roads", lambda: WeightedRoads(key, _derived_roads(key)))
    owner = key.traffic or key.profile
    return owner.memo.get("weighted", lambda: WeightedRoads(key.unfiltered(), owner.roads))


def _derived_roads(key: MetricKey) -> Roads:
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
    roads = unfiltered_metric(key).roads._replace(edge_filter=edge_filter)
    return WeightedRoads(key, roads, warnings)


def _bytes_of(value: object) -> int:
    if isinstance(value, CompactCustomization):  # whose dissection is the profile's
        return private_bytes((value.weight, value.triangles))
    if not isinstance(value, WeightedRoads):
        return private_bytes(value)
    roads = value.roads
    copied = (roads.metric, roads.connections) if value.key.copies_weights else ()
    return private_bytes((roads.edge_filter.closed, *copied))
