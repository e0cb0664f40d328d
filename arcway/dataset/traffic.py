"""Live traffic on disk: parts that stand in for some of a dataset's, until they expire.

They have a folder and a lock of their own, so that an update never waits for a build.
"""

import math
import os
import time
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from arcway.base.errors import DatasetError

from .manifest import PartEntry, unsealed
from .parts import map_part, view_part
from .reader import Dataset

Part = TypeVar("Part")

FOLDER, STATE = "traffic", "state.json"
SECONDS_BETWEEN_LOOKS = (
    0.002  # of a Router. An update returns no sooner than that after it is live.
)


class TrafficState(msgspec.Struct):
    id: str
    dataset: str  # the id of the one that it was made for
    applied_at: float  # in seconds since 1970
    expires_at: float | None
    rows: int
    matched_rows: int
    profiles: dict[str, dict[str, PartEntry]]
    skipped_rows: int = 0  # of `rows`, for want of a speed

    def is_live(self) -> bool:
        return time.time() < (self.expires_at or math.inf)

    def summary(self) -> dict[str, Any]:
        left_s = self.expires_at and round(self.expires_at - time.time(), 1)
        counts = {"rows": self.rows, "matched_rows": self.matched_rows}
        age_s = round(time.time() - self.applied_at, 1)
        return {"id": self.id, "age_s": age_s, "expires_in_s": left_s, **counts}


class Traffic:
    """All files are checked and mapped at once, so a later update cannot take one away."""

    def __init__(self, dataset: Dataset, state: TrafficState) -> None:
        self.state, self._dataset = state, dataset
        self._parts = {
            (profile, name): map_part(dataset.folder, entry)
            for profile, parts in state.profiles.items()
            for name, entry in parts.items()
            if name != "dissection" or not dataset.has_part(profile, name)
        }

    def part(self, profile: str, name: str, kind: type[Part]) -> Part:
        if (profile, name) not in self._parts:
            return self._dataset.part(profile, name, kind)
        return view_part(lambda part_name: self._parts[profile, part_name], name, kind)


def read_state(folder: Path) -> TrafficState | None:
    try:
        return msgspec.convert(unsealed((folder / FOLDER / STATE).read_bytes()), TrafficState)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, msgspec.ValidationError) as error:
        raise _damaged(folder, str(error)) from error


def live_state(folder: Path, dataset_id: str) -> TrafficState | None:
    state = read_state(folder)
    return state if state and state.dataset == dataset_id and state.is_live() else None


def open_traffic(dataset: Dataset) -> Traffic | None:
    while True:
        stamp, state = (
            stamp_of(state_path(dataset)),
            live_state(dataset.folder, dataset.manifest.id),
        )
        try:
            return Traffic(dataset, state) if state else None
        except DatasetError as error:
            if stamp == stamp_of(state_path(dataset)):  # or else an update has just replaced it
                raise _damaged(dataset.folder, str(error).partition(". ")[0]) from error


def state_path(dataset: Dataset) -> str:
    return str(dataset.folder.absolute() / FOLDER / STATE)


def stamp_of(path: str | Path) -> object:
    """Return what changes when a file is replaced."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return None
    return status.st_ino, status.st_ctime_ns, status.st_size


def _damaged(folder: Path, why: str) -> DatasetError:
    return DatasetError(
        f"The traffic in {folder} cannot be read: {why}. Apply it again, or end it with: "
        f"arcway traffic {folder} --clear"
    )
