"""Saying that kernels are being compiled, and having other cores compile those that come next.

Numba compiles on one thread. So other processes run sample queries, which leave their kernels
in the cache.
"""

import contextlib
import functools
import logging
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence

from arcway.base.folders import cache_folder
from arcway.base.machine import is_embedded, usable_cores

log = logging.getLogger("arcway")

_NOTICE = "Compiling the kernels that are new here, for up to a minute. Later runs reuse them."
_LOW_PRIORITY = 10  # as `nice` counts it

_plans: list[list[list[str]]] = []  # of the open blocks: the arguments for each process to start
_started: list[subprocess.Popen[bytes]] = []  # each ends when its input closes
_compiling: list[None] = []  # an item for each thread that compiles, or waits for another process
_seconds_taken: list[float] = []  # by each kernel so far


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    """Enclose the making of a kernel that the cache does not have."""
    _announce()
    for plan in _plans[:1]:
        while plan:
            _start(plan.pop())
    started = time.perf_counter()
    _compiling.append(None)
    try:
        yield
    finally:
        _compiling.pop()
        _seconds_taken.append(time.perf_counter() - started)


def seconds_compiling() -> float:
    return sum(_seconds_taken)


def is_compiling() -> bool:
    return bool(_compiling)


def gives_way() -> bool:
    """Say whether this process has a lower priority than the one that started it."""
    return os.nice(0) > os.getpriority(os.PRIO_PROCESS, os.getppid())


def compile_behind(task: str, dataset: str) -> None:
    """Start a task of precompile.py, which gives way to other work and ends with this process."""
    _start([dataset, task], niceness=_LOW_PRIORITY)


@contextlib.contextmanager
def compiling_ahead(tasks: Sequence[str], dataset: str = "") -> Iterator[None]:
    """If this block has to compile, the spare cores share some tasks: see precompile.py.

    An outer block's tasks take the place of an inner one's.
    """
    spare = min(usable_cores() - 1, len(tasks))
    _plans.append(plan := [[dataset, *tasks[first::spare]] for first in range(spare)])
    try:
        yield
    finally:
        _plans.remove(plan)


def _start(arguments: list[str], niceness: int = 0) -> None:
    if not is_embedded() and _is_cache_writable():
        command, quiet = [sys.executable, "-m", "arcway.precompile", *arguments], subprocess.DEVNULL
        settings = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=settings
            )
            _started.append(process)
            os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + niceness)


def _is_cache_writable() -> bool:
    with contextlib.suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
    return os.access(cache_folder(), os.W_OK)


@functools.cache
def _announce() -> None:
    """A program that has not set up logging is still watched by someone on a screen."""
    if log.isEnabledFor(logging.INFO):
        log.info(_NOTICE)
    elif "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty()):
        print(f"Arcway: {_NOTICE}", file=sys.stderr, flush=True)
