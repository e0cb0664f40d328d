"""The build: from a map to a published dataset, reusing the stages that are already there."""

import hashlib
import logging
import os
import tempfile
import urllib.parse
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import msgspec

from arcway.dataset.manifest import FORMAT, Manifest, NetworkEntry, PartEntry, Source, digest
from arcway.dataset.parts import MappedPart
from arcway.dataset.writer import DatasetWriter, Stage, writing_dataset
from arcway.errors import InputError
from arcway.machine import usable_cores
from arcway.roads.model import Sections
from arcway.techniques.registry import TECHNIQUES, techniques_to_build
from arcway.version import __version__

from .download import download, is_url
from .indexes.workshop import IndexSizes, Workshop
from .profile import Profile, load_profile
from .progress import Progress
from .roads.importer import import_roads

log = logging.getLogger("arcway")

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Plan:
    source: str
    profiles: dict[str, Profile]
    techniques: list[str]
    threads: int
    sizes: IndexSizes


def make_plan(
    source: PathLike,
    profiles: PathLike | Iterable[PathLike],
    techniques: str | Iterable[str],
    threads: int | None,
    sizes: IndexSizes,
) -> Plan:
    """Check all that can be checked before the work starts."""
    if threads is not None and threads < 1:
        raise InputError(f"Cannot build with {threads} threads. Give 1 or more.")
    if isinstance(profiles, str):
        profiles = [profiles] if Path(profiles).is_file() else map(str.strip, profiles.split(","))
    loaded = [
        load_profile(p) for p in ([profiles] if isinstance(profiles, os.PathLike) else profiles)
    ]
    if not loaded or len(dict(loaded)) < len(loaded):
        raise InputError("Give at least one profile, and no two whose files have the same name.")
    chosen = techniques_to_build(techniques)
    return Plan(os.fspath(source), dict(loaded), chosen, threads or usable_cores(), sizes)


def run(plan: Plan, folder: Path, progress: Progress | None = None) -> Manifest:
    progress = progress or Progress()
    with writing_dataset(folder) as writer:
        path, source = _fetch(plan.source, writer.scratch, progress)
        networks = {}
        for name in plan.profiles:
            progress.prefix = f"{name}: " if len(plan.profiles) > 1 else ""
            networks[name] = _build_network(plan, name, path, source, writer, progress)
        built_at = datetime.now(UTC).isoformat(timespec="seconds")
        manifest = Manifest(FORMAT, _identity(networks), __version__, built_at, source, networks)
        return writer.publish(manifest)


def _fetch(source: str, scratch: Path, progress: Progress) -> tuple[Path, Source]:
    path = Path(source)
    name = path.name
    if is_url(source):
        # The rest of a URL may hold a password or a token.
        name, path = Path(urllib.parse.urlsplit(source).path).name or "map", scratch / "download"
        with progress.stage("download"):
            download(source, path, progress)
    try:
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"Cannot read the map {source}: {error.strerror}. Give the path or the URL of a file."
        ) from error
    return path, Source(name, path.stat().st_size, sha256)


def _build_network(
    plan: Plan, name: str, path: Path, source: Source, writer: DatasetWriter, progress: Progress
) -> NetworkEntry:
    profile = plan.profiles[name]
    options = msgspec.to_builtins(profile)
    recipe = digest([_pipeline_digest(), source.sha256, name, options])
    stage = writer.recall(recipe)
    if stage is None:
        with tempfile.TemporaryDirectory(dir=writer.scratch) as scratch:
            parts, skipped = import_roads(path, source.name, profile, Path(scratch), progress)
        entries = {key: writer.store(f"{name}.{key}", parts.pop(key), 0) for key in list(parts)}
        stage = Stage(entries, dict(skipped))
        writer.remember(recipe, stage)
    else:
        progress.note_reuse("roads")
    shop = _StoringWorkshop(plan, progress, writer, name, recipe, stage.parts)
    for technique in plan.techniques:
        for part, kind in TECHNIQUES[technique].parts.items():
            shop.part(part, kind)
    counts = {
        "sections": len(shop.part("sections", Sections).first_point) - 1,
        "nodes": shop.graph.node_count,
        "arcs": shop.graph.arc_count,
    }
    weight_name = "routability" if profile.optimize == "fastest" else "distance"
    return NetworkEntry(
        profile.mode, weight_name, plan.techniques, options, counts, stage.skipped, shop.entries
    )


class _StoringWorkshop(Workshop):
    """Keeps its parts on disk, so that they take no memory and outlive a build that is killed."""

    def __init__(
        self,
        plan: Plan,
        progress: Progress,
        writer: DatasetWriter,
        label: str,
        recipe: str,
        entries: dict[str, PartEntry],
    ) -> None:
        super().__init__({}, plan.sizes, plan.threads, progress)
        self._writer, self._label, self._recipe = writer, label, recipe
        self.entries = dict(entries)

    def _obtain(self, name: str, kind: Any) -> Any:
        if name not in self.entries:
            recipe = digest([self._recipe, name, self.sizes_of(name)])
            stage = self._writer.recall(recipe)
            if stage is None:
                part = super()._obtain(name, kind)
                seconds = self.progress.seconds[self.progress.prefix + name]
                stage = Stage({name: self._writer.store(f"{self._label}.{name}", part, seconds)})
                self._writer.remember(recipe, stage)
            else:
                self.progress.note_reuse(name)
            self.entries[name] = stage.parts[name]
        return MappedPart(self._writer.folder, self.entries[name]).view(kind)


def _pipeline_digest() -> str:
    """Stages from other code than this are not reused."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return digest([__version__, *(path.read_text(encoding="utf-8") for path in sources)])


def _identity(networks: dict[str, NetworkEntry]) -> str:
    return digest(
        [
            [
                name,
                n.techniques,
                n.options,
                {k: [p.checksum, repr(p.fields)] for k, p in n.parts.items()},
            ]
            for name, n in networks.items()
        ]
    )[:16]
