"""Keeping what took long to work out."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memo:
    """Threads that ask for one key wait for one answer. With a `size`, the oldest ones go."""

    def __init__(self, size: int | None = None) -> None:
        self._size, self._lock = size, threading.Lock()
        self._values: dict[Hashable, Any] = {}
        self.find = self._values.get  # which gives None for what is not here
        self._making: dict[Hashable, threading.Lock] = {}

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        value: Value = self._values.get(key, self)
        if value is not self:
            return value
        with self._making.setdefault(key, threading.Lock()):
            try:
                value = self._values.get(key, self)
                if value is self:
                    value = make()
                    self.put(key, value)
            finally:
                self._making.pop(key, None)
        return value

    def put(self, key: Hashable, value: Any) -> None:
        with self._lock:
            if len(self._values) == self._size:
                del self._values[next(iter(self._values))]
            self._values[key] = value
