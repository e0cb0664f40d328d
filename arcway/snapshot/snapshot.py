"""All profiles of a dataset, with the traffic that was live when they were put together."""

import copy
from typing import Self

from arcway.algorithms.techniques.cch import CustomizableHierarchy, Customization, Dissection
from arcway.base.byte_cache import ByteCache
from arcway.base.errors import DatasetError
from arcway.base.machine import usable_memory_bytes
from arcway.base.memo import Memo
from arcway.dataset.manifest import GRAPH_MODE, Manifest
from arcway.dataset.reader import Dataset
from arcway.dataset.traffic import Traffic, TrafficState, open_traffic, stamp_of, state_path
from arcway.roads.derived_metrics import closed_segments_of, with_closed
from arcway.roads.model import Connections, LiveEdges, Metric

from .profile_graph import ProfileGraph

_LEAST_CACHE_BYTES, _CACHE_BYTES_PER_NODE, _MOST_CACHE_SHARE = 32 << 20, 256, 1 / 8


class LiveTraffic:
    """One profile's share of a traffic update."""

    def __init__(self, profile: ProfileGraph, traffic: Traffic) -> None:
        name, self.state, self.memo = profile.name, traffic.state, Memo()
        roads = profile.roads.with_metric(traffic.part(name, "metric", Metric))
        if len(roads.metric.closed_edges):
            roads = with_closed(roads, roads.metric.closed_edges, closed_segments_of(roads))
        self.roads = roads._replace(connections=traffic.part(name, "connections", Connections))
        self.edges = traffic.part(name, "live_edges", LiveEdges)
        self.engine = CustomizableHierarchy(
            traffic.part(name, "dissection", Dissection),
            traffic.part(name, "customization", Customization),
        )


class Snapshot:
    """A `cache_bytes` of 0 follows the size of the largest graph."""

    def __init__(self, dataset: Dataset, max_snap_distance_m: float, cache_bytes: int = 0) -> None:
        self.dataset, self.modes = dataset, dataset.manifest.modes
        if GRAPH_MODE in self.modes.values():
            raise DatasetError(
                f"The dataset in {dataset.folder} holds a plain graph, and no roads. Ask it by "
                "node id, with arcway.GraphRouter or with: arcway route DIR FROM TO"
            )
        self.cache = ByteCache(cache_bytes or _default_cache_bytes(dataset.manifest))
        self.profiles = {
            name: ProfileGraph(dataset, name, max_snap_distance_m, self.cache)
            for name in self.modes
        }
        self.folder = dataset.folder.absolute()
        self._state_path = state_path(dataset)
        self._read_traffic()

    def traffic(self) -> TrafficState | None:
        return self._state if self._state and self._state.is_live() else None

    def traffic_of(self, profile: str) -> LiveTraffic | None:
        live = self._live.get(profile)
        return live if live and live.state.is_live() else None

    def up_to_date(self) -> Self:
        """Return this snapshot, or another with the traffic that is on disk now."""
        if stamp_of(self._state_path) == self._stamp:
            return self
        renewed = copy.copy(self)
        renewed._read_traffic()
        self.cache.keep_only([None, *renewed._live.values()])
        return renewed

    def _read_traffic(self) -> None:
        self._stamp, traffic = stamp_of(self._state_path), open_traffic(self.dataset)
        self._state = traffic.state if traffic else None
        self._live: dict[str, LiveTraffic] = {
            name: LiveTraffic(profile, traffic)
            for name, profile in self.profiles.items()
            if traffic and name in traffic.state.profiles
        }
        for name, live in self._live.items():  # a first update adds cch to the dataset
            self.profiles[name].dissection = live.engine.dissection


def _default_cache_bytes(manifest: Manifest) -> int:
    nodes = max(entry.counts["nodes"] for entry in manifest.profiles.values())
    most = int(_MOST_CACHE_SHARE * usable_memory_bytes())
    return _LEAST_CACHE_BYTES + min(_CACHE_BYTES_PER_NODE * nodes, most)
