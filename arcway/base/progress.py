"""Showing how far the work is: bars on a terminal, log lines elsewhere."""

import copy
import logging
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Self

import rich.console
import rich.live
import rich.progress

from .machine import release_freed_memory

log = logging.getLogger("arcway")

_SECONDS_BETWEEN_LINES = 15


class Progress:
    """Times the stages, and logs them. Stages follow each other, and do not nest."""

    def __init__(self) -> None:
        self.prefix = ""
        self.seconds: dict[str, float] = {}
        self.reused: list[str] = []
        self.given_up = threading.Event()
        self._stage = ""
        self._last_line = 0.0

    def branch(self) -> Self:
        """Return one for stages that run beside these, with the same record and screen."""
        return copy.copy(self)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self._stop_if_given_up()
        release_freed_memory()
        self._stage = self.prefix + name
        started = self._last_line = time.perf_counter()
        with self._showing():
            yield
            self.seconds[self._stage] = time.perf_counter() - started

    def note_reuse(self, name: str) -> None:
        self.reused.append(self.prefix + name)

    def update(self, done: int, total: int | None) -> None:
        self._stop_if_given_up()
        self._show(done, total)

    def _stop_if_given_up(self) -> None:
        if self.given_up.is_set():
            raise CancelledError

    def _show(self, done: int, total: int | None) -> None:
        if time.perf_counter() - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = time.perf_counter()
            log.info("%s: %s", self._stage, f"{done / total:.0%}" if total else f"{done:,} so far")

    @contextmanager
    def _showing(self) -> Iterator[None]:
        yield
        log.info("%s: done in %.1f s", self._stage, self.seconds[self._stage])


class ProgressBars(Progress):
    def __init__(self) -> None:
        super().__init__()
        self._bars = rich.progress.Progress(
            rich.progress.TextColumn("{task.description:<24}", markup=False),
            rich.progress.BarColumn(),
            rich.progress.TaskProgressColumn(),
            rich.progress.TimeElapsedColumn(),
            console=rich.console.Console(stderr=True),
        )
        self._lock, self._live = threading.Lock(), ExitStack()

    def _show(self, done: int, total: int | None) -> None:
        self._bars.update(self._task, completed=done, total=total)

    @contextmanager
    def _showing(self) -> Iterator[None]:
        """The bars of running stages move at the bottom, and each finished one stays above."""
        with self._paused() as bars:
            self._task = bars.add_task(self._stage, total=None)
        try:
            yield
            self._show(1, 1)
        finally:
            with self._paused() as bars:
                tasks = [task for task in bars.tasks if task.id == self._task]
                bars.console.print(bars.make_tasks_table(tasks))
                bars.remove_task(self._task)

    @contextmanager
    def _paused(self) -> Iterator[rich.progress.Progress]:
        with self._lock:
            self._live.close()
            yield self._bars
            if self._bars.tasks:
                live = rich.live.Live(
                    self._bars, console=self._bars.console, transient=True, redirect_stdout=False
                )
                self._live.enter_context(live)


def new_progress(writes_to_stdout: bool = False) -> Progress:
    has_screen = sys.stderr.isatty() and not (writes_to_stdout and sys.stdout.isatty())
    return ProgressBars() if has_screen else Progress()
