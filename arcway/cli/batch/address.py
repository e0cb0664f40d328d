"""What a job needs to find its dataset, in this process or on another machine."""

import functools
from pathlib import Path
from typing import Any, NamedTuple

from arcway.base.errors import DatasetError
from arcway.costing.ev import ElectricVehicle
from arcway.dataset.manifest import read_manifest
from arcway.dataset.reader import Dataset
from arcway.dataset.traffic import live_state
from arcway.router import Router


class RouterAddress(NamedTuple):
    folder: Path
    dataset_id: str
    traffic_id: str | None
    options: dict[str, Any]  # keywords for each query
    radius_m: float
    has_heights: bool = False
    elevation: bool = False  # whether lines get heights
    details: tuple[str, ...] = ()
    detail_columns: tuple[str, ...] = ()  # one for each of their values on the map
    ev: ElectricVehicle | None = None

    def open(self) -> Router:
        return _open(self.folder, self.dataset_id, self.traffic_id)


def address_of(folder: Path, options: dict[str, Any], radius_m: float) -> RouterAddress:
    manifest = read_manifest(folder)
    dataset_id, has_heights = manifest.id, "heights" in manifest.shared
    traffic = live_state(folder, dataset_id)
    return RouterAddress(
        folder.resolve(),
        dataset_id,
        traffic.id if traffic else None,
        options,
        radius_m,
        has_heights,
    )


@functools.lru_cache(maxsize=1)
def _open(folder: Path, dataset_id: str, traffic_id: str | None) -> Router:
    """The router keeps the traffic that it is opened with, so that a run has one state."""
    dataset = Dataset(folder)
    if dataset.manifest.id != dataset_id:
        raise DatasetError(
            f"{folder} holds another dataset than when this run began, or than on the machine that "
            "began it. Give all workers the same one, and run again."
        )
    return Router(dataset)
