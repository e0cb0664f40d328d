"""What an index builder works with: the other parts, the threads and the progress display."""

import importlib
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from arcway.arrays import frozen
from arcway.graph.csr import Graph

from ..progress import Progress

Part = TypeVar("Part")
Job = TypeVar("Job")
Tools = TypeVar("Tools")


class Workshop:
    """Builds each part of one graph when it is first asked for.

    The part `name` comes from `build(shop)` in the module of that name beside this one. The
    module's `NEEDS`, if it has any, names the parts that must be built before.
    """

    def __init__(
        self, parts: dict[str, Any], threads: int = 1, progress: Progress | None = None
    ) -> None:
        self.threads = threads
        self.progress = progress or Progress()
        self._parts = {name: frozen(part) for name, part in parts.items()}
        self._pool = ThreadPoolExecutor(threads)

    @property
    def graph(self) -> Graph:
        return self.part("graph", Graph)

    def part(self, name: str, kind: type[Part]) -> Part:
        part = self._provide(name)
        assert isinstance(part, kind)
        return part

    def _provide(self, name: str) -> Any:
        if name not in self._parts:
            builder = importlib.import_module(f".{name}", __package__)
            for needed in getattr(builder, "NEEDS", ()):
                self._provide(needed)
            with self.progress.stage(name):
                self._parts[name] = frozen(builder.build(self))
        return self._parts[name]

    def share(
        self, jobs: Sequence[Job], tools: Iterable[Tools], work: Callable[[Job, Tools], object]
    ) -> None:
        """Run the jobs on all threads, each thread with one of the `tools` to itself."""
        waiting = iter(jobs)
        given_up = threading.Event()

        def serve(own: Tools) -> None:
            for job in waiting:
                if given_up.is_set():
                    return
                work(job, own)

        needed = range(min(self.threads, len(jobs)))
        workers = [self._pool.submit(serve, own) for _, own in zip(needed, tools, strict=False)]
        try:
            for worker in workers:
                worker.result()
        finally:
            given_up.set()

    def run(
        self, jobs: Sequence[Job], new_tools: Callable[[], Tools], work: Callable[[Job, Tools], Any]
    ) -> None:
        """Like `share`, with new tools, and with the jobs counted as the stage's progress."""

        def counted(numbered: tuple[int, Job], own: Tools) -> None:
            self.progress.update(numbered[0], len(jobs))
            work(numbered[1], own)

        self.share(list(enumerate(jobs)), (new_tools() for _ in range(self.threads)), counted)
