"""What this process may use of the machine, and using all its cores."""

import contextlib
import ctypes
import functools
import math
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from .cgroups import core_limits, memory_limits
from .errors import InvalidOptionsError

Job = TypeVar("Job")
Result = TypeVar("Result")


def usable_cores() -> int:
    """Count the cores that we may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *map(math.ceil, _core_limits())])


@functools.cache
def _core_limits() -> list[float]:
    return list(core_limits())


def usable_memory_bytes() -> int:
    return min([os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *memory_limits()])


def is_embedded() -> bool:
    """Say whether `sys.executable` is a server that embeds Python, or unknown."""
    return not Path(sys.executable or "").name.startswith("python")


def script_command(script: Path) -> list[str]:
    """Return what runs a file of ours in a process of its own, whatever the locale."""
    python = Path(sys.exec_prefix, "bin", "python3") if is_embedded() else sys.executable
    return [str(python), "-P", "-Xutf8", str(script)]


def release_freed_memory() -> None:
    """The C library keeps what was freed, and a build's next stage may have no use for it."""
    with contextlib.suppress(AttributeError, OSError):
        ctypes.CDLL(None).malloc_trim(0)


def map_in_order(
    work: Callable[[Job], Result], jobs: Iterable[Job], threads: int | None = None
) -> Iterator[Result]:
    """Yield the results of jobs that run on threads, only a few of them ahead of the reader."""
    count = usable_cores() if threads is None else threads
    if count < 1:
        raise InvalidOptionsError(f"Cannot work with {count} threads. Give 1 or more.")
    with ThreadPoolExecutor(count) as pool:
        yield from results_in_order((pool.submit(work, job) for job in jobs), 2 * count)


def results_in_order(futures: Iterable[Future[Result]], ahead: int) -> Iterator[Result]:
    """Draw on a lazy series of futures, at most `ahead` of them before their results are read."""
    running: deque[Future[Result]] = deque()
    for future in futures:
        running.append(future)
        if len(running) > ahead:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()
