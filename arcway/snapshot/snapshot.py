"""All profiles of a dataset, with the traffic that was live when they were put together."""

import copy
from typing import Self

from arcway.base.errors import DatasetError
from arcway.costing.metrics import LiveNetwork
from arcway.dataset.manifest import GRAPH_MODE
from arcway.dataset.reader import Dataset
from arcway.dataset.traffic import TrafficState, open_traffic, stamp_of, state_path

from .profile_graph import ProfileGraph


class Snapshot:
    def __init__(self, dataset: Dataset, max_snap_distance_m: float) -> None:
        self.dataset, self.modes = dataset, dataset.manifest.modes
        if GRAPH_MODE in self.modes.values():
            raise DatasetError(
                f"The dataset in {dataset.folder} holds a plain graph, and no roads. Ask it by "
                "node id, with arcway.GraphRouter or with: arcway route DIR FROM TO"
            )
        self.usual = {name: ProfileGraph(dataset, name, max_snap_distance_m) for name in self.modes}
        self.folder = dataset.folder.absolute()
        self._state_path = state_path(dataset)
        self._read_traffic()

    def get(self, name: str, with_traffic: bool) -> ProfileGraph:
        live = self._live.get(name)
        return live if live and with_traffic and live.state.is_live() else self.usual[name]

    def traffic(self) -> TrafficState | None:
        return self._state if self._state and self._state.is_live() else None

    def up_to_date(self) -> Self:
        """Return these networks, or others with the traffic that is on disk now."""
        if stamp_of(self._state_path) == self._stamp:
            return self
        renewed = copy.copy(self)
        renewed._read_traffic()
        return renewed

    def _read_traffic(self) -> None:
        self._stamp, traffic = stamp_of(self._state_path), open_traffic(self.dataset)
        self._state = traffic.state if traffic else None
        self._live: dict[str, LiveNetwork] = {
            name: LiveNetwork(own, traffic)
            for name, own in self.usual.items()
            if traffic and name in traffic.state.profiles
        }
