"""Keeping each stage of a build on disk, where it takes no memory and outlives a killed build."""

import copy
import functools
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

from arcway.base.cluster import Pool
from arcway.base.machine import Job, Result
from arcway.base.progress import Progress
from arcway.base.version import __version__
from arcway.dataset.manifest import PartEntry, digest
from arcway.dataset.parts import map_part, view_part, view_parts
from arcway.dataset.writer import DatasetWriter, Stage

from .indexes.context import BuildContext, IndexSizes

Importer = Callable[[], tuple[dict[str, Any], Mapping[str, int]]]
Part = TypeVar("Part")


class StoredParts(NamedTuple):
    """Parts that are mapped only while they are in use, here or on another machine."""

    folder: Path
    entries: dict[str, PartEntry]

    def view(self, name: str, kind: type[Part]) -> Part:
        return view_part(
            lambda part_name: map_part(self.folder, self.entries[part_name]), name, kind
        )

    def bundle(self, kind: type[Part]) -> Part:
        bundle: Part = view_parts(self.view, kind)
        return bundle


def contents_of(parts: dict[str, PartEntry]) -> dict[str, list[str]]:
    """Return what tells these parts from any others."""
    return {name: [entry.checksum, repr(entry.fields)] for name, entry in parts.items()}


def run_import(
    writer: DatasetWriter, label: str, importer: Importer, ingredients: Any, progress: Progress
) -> Stage:
    """Import and store some parts, unless that was done before from the same ingredients."""
    recipe = digest([_pipeline_digest(), label, ingredients])
    if stage := writer.recall(recipe):
        progress.note_reuse(label if not progress.prefix else "import")
        return stage
    parts, skipped = importer()
    entries = {name: writer.store(f"{label}.{name}", parts.pop(name), 0) for name in list(parts)}
    stage = Stage(entries, dict(skipped))
    writer.remember(recipe, stage)
    return stage


class StoringContext(BuildContext):
    """An index follows from the graph and its metric alone, so it is kept while those stay."""

    def __init__(
        self,
        writer: DatasetWriter,
        label: str,
        imported: dict[str, PartEntry],
        sizes: IndexSizes,
        threads: int,
        progress: Progress,
    ) -> None:
        super().__init__({}, sizes, threads, progress)
        self._writer, self._label = writer, label
        self.stored = StoredParts(writer.folder.resolve(), dict(imported))
        self.cluster: Pool | None = None  # whose workers see the dataset's folder under its path
        basis = {
            n: entry for n, entry in imported.items() if n in ("graph", "turn_graph", "metric")
        }
        self._recipe = digest([_pipeline_digest(), label, contents_of(basis)])
        self._locks: dict[str, threading.Lock] = {}

    def branch(self, progress: Progress) -> Self:
        """Return a context for another thread. A part that both need is built once."""
        other = copy.copy(self)
        BuildContext.__init__(other, {}, self.sizes, self.threads, progress)
        return other

    def _obtain(self, name: str, kind: Any) -> Any:
        with self._locks.setdefault(name, threading.Lock()):
            if name not in self.stored.entries and name != "graph":
                self.stored.entries[name] = self._stage_of(name, kind).parts[name]
        return self.stored.view(name, kind)

    def _stage_of(self, name: str, kind: Any) -> Stage:
        recipe = digest([self._recipe, name, self.sizes_of(name)])
        if stage := self._writer.recall(recipe):
            self.progress.note_reuse(name)
            return stage
        self._parts.clear()  # so that only what this builder reads is in memory
        part = super()._obtain(name, kind)
        self._parts.clear()
        seconds = self.progress.seconds[self.progress.prefix + name]
        stage = Stage({name: self._writer.store(f"{self._label}.{name}", part, seconds)})
        self._writer.remember(recipe, stage)
        return stage

    def _map(
        self, work: Callable[..., Result], parts: dict[str, Any], jobs: Sequence[Job]
    ) -> Iterator[Result]:
        if self.cluster is None:
            return super()._map(work, parts, jobs)
        return self.cluster(functools.partial(_on_stored_parts, work, self.stored, parts), jobs)


def _on_stored_parts(
    work: Callable[..., Result], stored: StoredParts, parts: dict[str, Any], job: Any
) -> Result:
    return work(*(stored.view(name, kind) for name, kind in parts.items()), job)


@functools.cache
def _pipeline_digest() -> str:
    """Stages from other code than this are not reused."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return digest([__version__, *(path.read_text(encoding="utf-8") for path in sources)])
