"""Arrays that one process works out, and that all others on the machine then map.

They lie in the cache folder, each named for what it was made from, and followed by its checksum.
"""

import contextlib
import fcntl
import mmap
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np
import xxhash

from .arrays import U32, frozen
from .deadline import check_deadline
from .folders import cache_folder

LEAST_BYTES = 1 << 20  # below which a file is not worth it
_CHECKSUM_BYTES = 8
_SECONDS_BETWEEN_TRIES = 0.02


def shared_array(name: str, length: int, make: Callable[[], U32], budget_bytes: int) -> U32:
    """The newest file stays, and older ones while all fit the budget.

    Where the folder cannot be written, the array is this process's own.
    """
    path, array = cache_folder() / "shared" / name, None
    if 4 * length >= LEAST_BYTES:
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with (path.parent / ".lock").open("w") as lock:
                _wait_for(lock)
                if (mapped := _mapped(path, length)) is None:
                    array = make()
                    _store(path, array)
                    _prune(path, budget_bytes)
                    mapped = _mapped(path, length)
                array = array if mapped is None else mapped
    return make() if array is None else array


def _wait_for(lock: IO[str]) -> None:
    while True:
        with contextlib.suppress(BlockingIOError):
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        check_deadline()
        time.sleep(_SECONDS_BETWEEN_TRIES)


def _mapped(path: Path, length: int) -> U32 | None:
    if not path.exists() or path.stat().st_size != 4 * length + _CHECKSUM_BYTES:
        return None
    path.touch()
    with path.open("rb") as file:
        memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    array: U32 = np.ndarray(length, np.uint32, memory)
    is_whole = xxhash.xxh3_64_digest(array.data) == memory[-_CHECKSUM_BYTES:]
    return frozen(array) if is_whole else None


def _store(path: Path, array: U32) -> None:
    unfinished = path.with_name(".unfinished")
    try:
        with unfinished.open("wb") as file:
            file.writelines((array.data, xxhash.xxh3_64_digest(array.data)))
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _prune(newest: Path, budget_bytes: int) -> None:
    """A process that has mapped a file keeps it."""
    left = budget_bytes - newest.stat().st_size
    others = (path for path in newest.parent.glob("[!.]*") if path != newest)
    for path in sorted(others, key=lambda path: -path.stat().st_mtime):
        left -= path.stat().st_size
        if left < 0:
            path.unlink()
