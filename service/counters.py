"""Rows of counters that the workers of a server share. Counting never fails.

The rows lie in one file, which is opened once and has no name unless a folder is given. A process
appends a block to it, maps that, and is its only writer. So counts outlive a worker, and nothing
that happens to a temporary folder can touch them.
"""

import contextlib
import fcntl
import logging
import mmap
import os
import tempfile
from pathlib import Path
from typing import IO

import numpy as np

from arcway.base.arrays import F64

log = logging.getLogger("arcway")

_ROW_BYTES, _NAME_BYTES = 256, 64
_BLOCK_BYTES = max(mmap.ALLOCATIONGRANULARITY, 64 * _ROW_BYTES)


class Counters:
    """Not safe for threads. With a `folder`, processes share it that were not forked from one."""

    def __init__(self, width: int, folder: str | None) -> None:
        self._width = width
        self._row = np.dtype(
            {
                "names": ["name", "counts"],
                "formats": [f"S{_NAME_BYTES}", (np.float64, width)],
                "itemsize": _ROW_BYTES,
            }
        )
        self._free, self._owner = memoryview(b""), 0
        self._private_blocks: list[bytearray] = []
        self._file: IO[bytes] | None = None
        try:
            self._file = _open_shared(folder)
        except OSError as error:
            log.warning("Each worker has its own metrics, as they cannot be shared: %s.", error)

    def add_row(self, name: str) -> "memoryview[float]":
        if not self._free or self._owner != os.getpid():
            self._free, self._owner = memoryview(self._new_block()), os.getpid()
        row, self._free = self._free[:_ROW_BYTES], self._free[_ROW_BYTES:]
        row[:_NAME_BYTES] = name.encode().ljust(_NAME_BYTES, b"\0")
        return row[_NAME_BYTES:].cast("d")[: self._width]

    def rows(self) -> list[tuple[str, F64]]:
        """Return the rows of all processes. A name may come many times."""
        blocks = list(map(bytes, self._private_blocks))
        if self._file:
            with contextlib.suppress(OSError):
                size = os.fstat(self._file.fileno()).st_size
                blocks.append(os.pread(self._file.fileno(), size - size % _BLOCK_BYTES, 0))
        rows = np.frombuffer(b"".join(blocks), self._row)
        return [(name.decode(), counts) for name, counts in rows[rows["counts"].any(axis=1)]]

    def _new_block(self) -> mmap.mmap | bytearray:
        if self._file:
            with contextlib.suppress(OSError, ValueError):
                return _append_block(self._file.fileno())
        self._private_blocks.append(bytearray(_BLOCK_BYTES))
        return self._private_blocks[-1]


def _open_shared(folder: str | None) -> IO[bytes]:
    if folder:
        return Path(folder, "arcway.counters").open("a+b", buffering=0)
    if hasattr(os, "memfd_create"):
        return os.fdopen(os.memfd_create("arcway-metrics"), "r+b", buffering=0)
    return tempfile.TemporaryFile(buffering=0)


def _append_block(descriptor: int) -> mmap.mmap:
    fcntl.lockf(descriptor, fcntl.LOCK_EX)
    try:
        size = os.fstat(descriptor).st_size
        size -= size % _BLOCK_BYTES  # a block that did not fit on the disk is begun anew
        os.ftruncate(descriptor, size)
        os.pwrite(descriptor, bytes(_BLOCK_BYTES), size)  # a hole could fail when it is filled
        return mmap.mmap(descriptor, _BLOCK_BYTES, offset=size)
    finally:
        fcntl.lockf(descriptor, fcntl.LOCK_UN)
