"""What an index builder works with: the other parts, the threads and the progress display."""

import importlib.util
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from arcway.algorithms.graph.csr import Graph
from arcway.base.arrays import frozen
from arcway.base.errors import InputError
from arcway.base.machine import Job, Result, map_in_order
from arcway.base.progress import Progress

Part = TypeVar("Part")
Buffers = TypeVar("Buffers")

_LARGEST_SIZES = {"cells": 4096, "landmarks": 128, "transit_nodes": 65_535, "levels": 6}


@dataclass(frozen=True)
class IndexSizes:
    """Each one that is None follows the graph's size."""

    cells: int | None = None
    landmarks: int | None = None
    transit_nodes: int | None = None
    levels: int | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not 1 <= value <= _LARGEST_SIZES[name]:
                raise InputError(f"{name} is {value}. Give 1 to {_LARGEST_SIZES[name]:,}.")


class BuildContext:
    """Builds each part of one graph when it is first asked for.

    The part `name` comes from `build(context)` in the module of that name beside this one. The
    module's `NEEDS`, if it has any, names the parts that must be built before, and its `SIZES` the
    settings that it reads.
    """

    def __init__(
        self,
        parts: dict[str, Any],
        sizes: IndexSizes | None = None,
        threads: int = 1,
        progress: Progress | None = None,
    ) -> None:
        self.sizes = sizes or IndexSizes()
        self.threads = threads
        self.progress = progress or Progress()
        self._parts = {name: frozen(part) for name, part in parts.items()}
        self._pool = ThreadPoolExecutor(threads)

    @property
    def graph(self) -> Graph:
        return self.part("graph", Graph)

    def part(self, name: str, kind: type[Part]) -> Part:
        if name not in self._parts:
            builder = _builder(name)
            for needed, needed_kind in getattr(builder, "NEEDS", {}).items():
                self.part(needed, needed_kind)
            self._parts[name] = self._obtain(name, kind)
        part: Part = self._parts[name]
        return part

    def sizes_of(self, name: str) -> dict[str, int | None]:
        """Return the settings that a part depends on, itself or through the parts that it needs."""
        builder = _builder(name)
        sizes = {size: getattr(self.sizes, size) for size in getattr(builder, "SIZES", ())}
        for needed in getattr(builder, "NEEDS", {}):
            sizes |= self.sizes_of(needed)
        return sizes

    def _obtain(self, name: str, kind: Any) -> Any:
        with self.progress.stage(name):
            return frozen(_builder(name).build(self))

    def share(
        self,
        jobs: Sequence[Job],
        buffers: Iterable[Buffers],
        work: Callable[[Job, Buffers], object],
    ) -> None:
        """Run the jobs on all threads, each thread with one of the `buffers` to itself."""
        waiting = iter(jobs)
        given_up = threading.Event()

        def serve(thread_buffers: Buffers) -> None:
            for job in waiting:
                if given_up.is_set():
                    return
                work(job, thread_buffers)

        needed = range(min(self.threads, len(jobs)))
        workers = [
            self._pool.submit(serve, thread_buffers)
            for _, thread_buffers in zip(needed, buffers, strict=False)
        ]
        try:
            for worker in workers:
                worker.result()
        finally:
            given_up.set()

    def run(
        self,
        jobs: Sequence[Job],
        new_buffers: Callable[[], Buffers],
        work: Callable[[Job, Buffers], Any],
    ) -> None:
        """Like `share`, with new tools, and with the jobs counted as the stage's progress."""

        def counted(numbered: tuple[int, Job], thread_buffers: Buffers) -> None:
            self.progress.update(numbered[0], len(jobs))
            work(numbered[1], thread_buffers)

        self.share(list(enumerate(jobs)), (new_buffers() for _ in range(self.threads)), counted)

    def spread(
        self, work: Callable[..., Result], parts: dict[str, Any], jobs: Sequence[Job]
    ) -> Iterator[tuple[Job, Result]]:
        """Yield each job with `work(*parts, job)`, which may run on another machine."""
        for done, pair in enumerate(zip(jobs, self._map(work, parts, jobs), strict=True)):
            self.progress.update(done, len(jobs))
            yield pair

    def _map(
        self, work: Callable[..., Result], parts: dict[str, Any], jobs: Sequence[Job]
    ) -> Iterator[Result]:
        given = [self.part(name, kind) for name, kind in parts.items()]
        return map_in_order(lambda job: work(*given, job), jobs, self.threads)


def _builder(name: str) -> Any:
    """Return the module that builds a part, or None for a part that comes from the import."""
    found = importlib.util.find_spec(f".{name}", __package__)
    return found and importlib.import_module(found.name)
