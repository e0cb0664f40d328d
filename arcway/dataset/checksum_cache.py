"""Remembering that a large file matched its checksum, so that only the first to open it reads all.

An entry names the file's inode and the time of its last change, which no program can set back.
"""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from arcway.base.folders import cache_folder

LEAST_BYTES = 32 << 20
SETTLED_AFTER_S = 2  # until then, another write might leave the same time
_SLOTS = 4096  # a new entry may push out an old one, so they never pile up

_are_trusted = ContextVar("are_trusted", default=True)


@contextlib.contextmanager
def distrusting_checksum_cache() -> Iterator[None]:
    """A failing disk changes a file and not its time."""
    token = _are_trusted.set(False)
    try:
        yield
    finally:
        _are_trusted.reset(token)


def is_known_good(status: os.stat_result, checksum: str) -> bool:
    if status.st_size >= LEAST_BYTES and _are_trusted.get():
        with contextlib.suppress(OSError):
            return _path(status).read_bytes() == _text(status, checksum)
    return False


def forget_check(status: os.stat_result) -> None:
    with contextlib.suppress(OSError):
        _path(status).unlink()


def remember_check(status: os.stat_result, checksum: str, read_at: float) -> None:
    if status.st_size >= LEAST_BYTES and read_at - status.st_ctime > SETTLED_AFTER_S:
        with contextlib.suppress(OSError):
            _path(status).parent.mkdir(parents=True, exist_ok=True)
            _path(status).write_bytes(_text(status, checksum))


def _path(status: os.stat_result) -> Path:
    return cache_folder() / "checksums" / str(status.st_ino % _SLOTS)


def _text(status: os.stat_result, checksum: str) -> bytes:
    return f"{status.st_dev} {status.st_ino} {status.st_ctime_ns} {checksum}".encode()
