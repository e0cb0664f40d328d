"""Adding named custom models to a dataset, each with its customization for every profile."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import msgspec

from arcway.base.byte_cache import ByteCache
from arcway.base.errors import InputError, QueryError
from arcway.base.progress import Progress
from arcway.costing.metrics import MetricKey, unfiltered_metric
from arcway.costing.models.custom_model import model_text, read_model
from arcway.costing.models.stored import part_name, to_store
from arcway.dataset.manifest import GRAPH_MODE, Manifest, NetworkEntry
from arcway.dataset.reader import Dataset
from arcway.dataset.writer import DatasetWriter
from arcway.snapshot.profile_graph import ProfileGraph

_CACHE_BYTES = 1 << 26


def read_models(given: Iterable[str | os.PathLike[str]]) -> dict[str, str]:
    """Take built-in names and JSON files. Return the text of each, by its name."""
    texts: dict[str, str] = {}
    for item in given:
        is_file = not isinstance(item, str) or item.lower().endswith(".json")
        name = Path(item).stem if is_file else str(item)
        if name in texts or not re.fullmatch(r"[\w-]+", name):
            raise InputError(
                f"Cannot name a model {name!r}. Give each a name of its own, in letters, digits, "
                "'-' and '_'."
            )
        try:
            texts[name] = model_text(Path(item) if is_file else item, {}).decode()
            read_model(name, texts)
        except QueryError as error:
            raise InputError(f"{item}: {error}") from error
    return texts


def with_models(
    draft: Manifest, texts: dict[str, str], writer: DatasetWriter, threads: int, progress: Progress
) -> dict[str, NetworkEntry]:
    if GRAPH_MODE in draft.modes.values():
        raise InputError("Models apply to maps, and this is a plain graph. Leave them out.")
    dataset, entries = Dataset(writer.folder, manifest=draft), {}
    for name, entry in draft.profiles.items():
        profile, parts = ProfileGraph(dataset, name, 0, ByteCache(_CACHE_BYTES)), dict(entry.parts)
        for label in texts:
            if not (model := read_model(label, texts)):
                continue
            with progress.stage(f"{name}: model {label}"):
                try:
                    graph = unfiltered_metric(MetricKey(profile, model=model)).graph()
                except QueryError as error:
                    raise InputError(f"The model {label}: {error}") from error
                part = to_store(profile.customizer().customize_compactly(graph, threads), graph)
                parts[part_name(model)] = writer.store(f"{name}.{part_name(model)}", part, 0)
        options = entry.options | {"models": texts}
        entries[name] = msgspec.structs.replace(entry, options=options, parts=parts)
    return entries
