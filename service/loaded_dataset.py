"""One version of a dataset and of its traffic, as the handlers see it."""

import copy

import numpy as np

from arcway.base.memo import Memo
from arcway.dataset.reader import Dataset
from arcway.roads import kinds
from arcway.roads.geodesy import E7
from arcway.roads.model import Roads
from arcway.router import Router
from arcway.snapshot.profile_names import resolve_profile
from arcway.snapshot.snapshot import Snapshot

from .page.atlas import Atlas
from .settings import Settings

_MOST_VERDICTS = 1024


class LoadedDataset:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.dataset = dataset = Dataset(settings.dataset)
        self.manifest = self.dataset.manifest
        self.snapshot = Snapshot(dataset, settings.max_snap_distance_m, settings.metric_cache_bytes)
        self.router = Router(self.snapshot)
        self.atlas = Atlas(dataset)
        self.modes = self.manifest.modes
        self.verdicts = Memo(_MOST_VERDICTS)  # of the limits, on the shapes of requests

    def with_latest_traffic(self) -> "LoadedDataset":
        snapshot = self.snapshot.up_to_date()
        if snapshot is self.snapshot:
            return self
        renewed = copy.copy(self)
        renewed.snapshot, renewed.router = snapshot, Router(snapshot)
        renewed.verdicts = Memo(_MOST_VERDICTS)
        return renewed

    def profile_for(self, name: str | None) -> str:
        return name if name and name in self.modes else resolve_profile(name, self.modes)

    def weight_name(self, profile: str) -> str:
        return self.manifest.profiles[profile].weight_name

    def example_points(self, profile: str) -> list[list[float]]:
        """Return two places on public streets of the mainland, on opposite sides of its centre."""
        roads = self.dataset.parts(profile, Roads)
        is_street = (
            roads.edges.kind[::2] & (kinds.PRIVATE | kinds.FERRY | kinds.RANK) < kinds.SERVICE
        )
        merit = 2 * (roads.connections.island == 0).view(np.uint8) + is_street
        mainland = np.flatnonzero(merit == merit.max())
        sample = mainland[:: len(mainland) // 1000 + 1]
        places = roads.shapes.lonlat_e7[roads.edges.span[sample, 0]] / E7
        middle, spread = np.median(places, axis=0), places.std(axis=0)
        gaps = [np.abs(places - middle - side * spread).sum(axis=1) for side in (-1, 1)]
        points: list[list[float]] = places[np.argmin(gaps, axis=1)].round(6).tolist()
        return points
