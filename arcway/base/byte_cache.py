"""A cache of arrays that is bounded in bytes."""

import contextlib
import math
import mmap
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Container, Hashable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .machine import release_freed_memory

Value = TypeVar("Value")

_BYTES_PER_ENTRY = 16_384  # for its key and its Python objects
_WORTH_RELEASING_BYTES = 1 << 20


class _Entry(NamedTuple):
    value: Any
    size: int
    group: object


class ByteCache:
    """Drops what was used longest ago. Threads that ask for one key wait for one answer."""

    def __init__(self, budget_bytes: int) -> None:
        self.budget_bytes, self.used_bytes = budget_bytes, 0
        self._entries = OrderedDict[Hashable, _Entry]()
        self._making: dict[Hashable, threading.Lock] = {}
        self._lock, self._evicted_at = threading.Lock(), -math.inf

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def find(self, key: Hashable) -> Any:
        """Return None if it is not here."""
        try:
            self._entries.move_to_end(key)
            return self._entries[key].value
        except KeyError:
            return None

    def get(
        self,
        key: Hashable,
        make: Callable[[], Value],
        group: object = None,
        size_of: Callable[[Value], int] | None = None,
    ) -> Value:
        """What exceeds the budget on its own is returned, and not kept."""
        value: Value | None = self.find(key)
        if value is not None:
            return value
        with self._making.setdefault(key, threading.Lock()):
            try:
                if (value := self.find(key)) is None:
                    value = make()
                    size = _BYTES_PER_ENTRY + (size_of or private_bytes)(value)
                    self._add(key, _Entry(value, size, group))
            finally:
                self._making.pop(key, None)
        return value

    def has_evicted_since(self, monotonic_s: float) -> bool:
        return self._evicted_at >= monotonic_s

    def keep_only(self, groups: Container[object]) -> None:
        with self._lock:
            for key, entry in list(self._entries.items()):
                if entry.group not in groups:
                    self.used_bytes -= self._entries.pop(key).size

    def _add(self, key: Hashable, entry: _Entry) -> None:
        with self._lock:
            if entry.size <= self.budget_bytes and key not in self._entries:
                self._entries[key] = entry
                self.used_bytes += entry.size
            while self.used_bytes > self.budget_bytes:
                self.used_bytes -= self._entries.popitem(last=False)[1].size
                self._evicted_at = time.monotonic()
        if entry.size > _WORTH_RELEASING_BYTES:  # making it has taken several times as much
            release_freed_memory()


def private_bytes(value: Any) -> int:
    """Add up the arrays in nested tuples, but for those that are mapped from a file."""
    if isinstance(value, tuple):
        return sum(map(private_bytes, value))
    if not isinstance(value, np.ndarray):
        return 0
    owner: Any = value
    with contextlib.suppress(AttributeError):
        while owner.base is not None:
            owner = owner.base
    return 0 if isinstance(owner, mmap.mmap) else value.nbytes
