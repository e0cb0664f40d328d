"""Applying live traffic to a dataset, and ending it."""

import contextlib
import logging
import math
import numbers
import time
from pathlib import Path
from typing import Any

import numpy as np

from arcway.algorithms.customizing.customization import Customizer
from arcway.algorithms.techniques.cch import Dissection
from arcway.algorithms.techniques.registry import TECHNIQUES, techniques_to_build
from arcway.base.arrays import Bools
from arcway.base.errors import DatasetError, InputError
from arcway.base.machine import usable_cores
from arcway.base.packed_vector import pack
from arcway.base.progress import Progress
from arcway.dataset.manifest import FORMAT, GRAPH_MODE, PartEntry, digest, read_manifest, sealed
from arcway.dataset.reader import Dataset
from arcway.dataset.traffic import FOLDER, SECONDS_BETWEEN_LOOKS, STATE, TrafficState, read_state
from arcway.dataset.writer import DatasetWriter, writing_dataset
from arcway.roads.model import CLOSED, MEASURED, LiveEdges, Roads

from .indexes.context import IndexSizes
from .roads.measured import with_speeds
from .roads.speeds import Speeds, in_traffic, read_feed, refuse_unmatched
from .storing import StoringContext, contents_of

log = logging.getLogger("arcway")


def apply_traffic(
    folder: Path,
    files: list[Path],
    expires_minutes: float | None,
    encoding: str | None = None,
    columns: dict[str, str] | None = None,
    progress: Progress | None = None,
    sheet: str | None = None,
) -> TrafficState:
    if not files:
        raise InputError("Give a file of speeds. To end the traffic, clear it.")
    is_number = isinstance(expires_minutes, numbers.Real)
    if expires_minutes is not None and not (is_number and 0 < expires_minutes < math.inf):
        raise InputError(
            f"The traffic would expire in {expires_minutes!r} minutes. Give more than 0."
        )
    dataset, speeds = _open(folder), read_feed(files, encoding, columns, sheet)
    if not len(speeds.kmh):
        clear_traffic(folder)
        return TrafficState(
            id="",
            dataset=dataset.manifest.id,
            applied_at=time.time(),
            expires_at=None,
            rows=speeds.skipped_rows,
            matched_rows=0,
            profiles={},
            skipped_rows=speeds.skipped_rows,
        )
    names, is_used = in_traffic(dataset.manifest.modes), np.zeros(len(speeds.kmh), np.bool_)
    changed = {name: _changed_parts(dataset, name, speeds, is_used) for name in names}
    refuse_unmatched(is_used)
    if not all(dataset.has_part(name, "dissection") for name in names):
        dataset = _with_cch(dataset, progress or Progress())
    with writing_dataset(folder / FOLDER) as writer:
        profiles = {name: _store(dataset, name, *changed[name], writer) for name in names}
        now = time.time()
        state = TrafficState(
            id=digest([contents_of(entries) for entries in profiles.values()])[:16],
            dataset=dataset.manifest.id,
            applied_at=now,
            expires_at=expires_minutes and now + 60 * float(expires_minutes),
            rows=len(is_used) + speeds.skipped_rows,
            matched_rows=int(is_used.sum()),
            profiles=profiles,
            skipped_rows=speeds.skipped_rows,
        )
        writer.write(STATE, sealed(state))
        writer.keep_only(
            {folder / e.file for entries in profiles.values() for e in entries.values()}
        )
    time.sleep(SECONDS_BETWEEN_LOOKS)
    return state


def clear_traffic(folder: Path) -> bool:
    """Return whether there was any."""
    read_manifest(folder)
    with writing_dataset(folder / FOLDER) as writer:
        was_there = (writer.folder / STATE).exists()
        (writer.folder / STATE).unlink(missing_ok=True)
        writer.keep_only(set())
    time.sleep(SECONDS_BETWEEN_LOOKS)
    return was_there


def warn_of_ended_traffic(folder: Path, dataset_id: str) -> None:
    with contextlib.suppress(DatasetError):
        if (state := read_state(folder)) and state.is_live() and state.dataset != dataset_id:
            log.warning("The live traffic in %s is for another version. Apply it again.", folder)


def _open(folder: Path) -> Dataset:
    dataset = Dataset(folder)
    if GRAPH_MODE in dataset.manifest.modes.values():
        raise InputError(f"Traffic applies to roads, and {folder} holds a plain graph.")
    if dataset.manifest.format < FORMAT:
        raise DatasetError(
            f"The dataset in {folder} has an older format, which takes no traffic. "
            "Build it again with `arcway build`."
        )
    return dataset


def _changed_parts(
    dataset: Dataset, name: str, speeds: Speeds, is_used: Bools
) -> tuple[Roads, dict[str, Any]]:
    usual = dataset.parts(name, Roads)
    is_by_time = dataset.manifest.profiles[name].options["optimize"] == "fastest"
    roads, is_touched, is_found = with_speeds(usual, speeds, is_by_time)
    is_used |= is_found
    state = is_touched * np.uint8(MEASURED)
    state[roads.metric.closed_edges] = CLOSED
    parts = {"metric": roads.metric, "live_edges": LiveEdges(pack(state))}
    if roads.connections is not usual.connections:
        parts["connections"] = roads.connections
    return roads, parts


def _store(
    dataset: Dataset, name: str, roads: Roads, parts: dict[str, Any], writer: DatasetWriter
) -> dict[str, PartEntry]:
    customizer = Customizer(dataset.part(name, "dissection", Dissection))
    parts = parts | {"customization": customizer.customize(roads.graph)}
    entries = {
        part_name: writer.store(f"{name}.{part_name}", part, 0) for part_name, part in parts.items()
    }
    for entry in entries.values():
        entry.file = f"{FOLDER}/{entry.file}"
    return entries | {"dissection": dataset.manifest.profiles[name].parts["dissection"]}


def _with_cch(dataset: Dataset, progress: Progress) -> Dataset:
    with writing_dataset(dataset.folder) as writer:
        manifest = read_manifest(dataset.folder)
        if manifest.id != dataset.manifest.id:
            raise DatasetError(
                f"{dataset.folder} has just been built anew. Apply the traffic again."
            )
        for name in in_traffic(manifest.modes):
            entry = manifest.profiles[name]
            context = StoringContext(
                writer, name, entry.parts, IndexSizes(), usable_cores(), progress
            )
            for part, kind in TECHNIQUES["cch"].parts.items():
                context.part(part, kind)
            entry.techniques = techniques_to_build([*entry.techniques, "cch"])
            entry.parts = context.stored.entries
        writer.amend(manifest)
    return Dataset(dataset.folder)
