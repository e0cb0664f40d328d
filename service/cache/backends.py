"""Keeping answers: in Redis for all replicas, or else in this process."""

import contextlib
import hashlib
import threading
import time
from collections import OrderedDict
from typing import Protocol

import redis
import xxhash

from ..redis_link import RedisDownError, RedisLink

_CHECKSUM_BYTES = 8
_BYTES_BESIDE_ENTRY = 300  # what Python needs to hold one


def cache_key(identity: bytes) -> bytes:
    return b"arcway:answer:" + hashlib.blake2b(identity, digest_size=16).hexdigest().encode()


class Cache(Protocol):
    def get(self, key: bytes) -> bytes | None:
        """Return the value, or None. Raises RedisDownError if there is no telling."""

    def put(self, key: bytes, value: bytes) -> None: ...


class LocalCache:
    """When it is full, the entry that was used longest ago goes."""

    def __init__(self, capacity_bytes: int, ttl_s: float) -> None:
        self._free_bytes, self._ttl_s = capacity_bytes, ttl_s
        self._entries: OrderedDict[bytes, tuple[float, bytes]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: bytes) -> bytes | None:
        with self._lock:
            entry = self._entries.get(key)
            if entry is None or entry[0] < time.monotonic():
                return None
            self._entries.move_to_end(key)
            return entry[1]

    def put(self, key: bytes, value: bytes) -> None:
        with self._lock:
            if key in self._entries:
                self._drop(key)
            self._entries[key] = time.monotonic() + self._ttl_s, value
            self._free_bytes -= len(value) + _BYTES_BESIDE_ENTRY
            while self._free_bytes < 0:
                self._drop(next(iter(self._entries)))

    def _drop(self, key: bytes) -> None:
        self._free_bytes += len(self._entries.pop(key)[1]) + _BYTES_BESIDE_ENTRY


class RedisCache:
    """Values carry a checksum, so that whatever else lies under a key counts as a miss."""

    def __init__(self, link: RedisLink, ttl_s: int) -> None:
        self._link, self._ttl_s = link, ttl_s
        link.probes.append(_probe)

    def get(self, key: bytes) -> bytes | None:
        stored = self._link.call(lambda client: client.get(key))
        if not isinstance(stored, bytes):
            return None
        value = stored[_CHECKSUM_BYTES:]
        return value if stored[:_CHECKSUM_BYTES] == xxhash.xxh3_64_digest(key + value) else None

    def put(self, key: bytes, value: bytes) -> None:
        stored = xxhash.xxh3_64_digest(key + value) + value
        with contextlib.suppress(RedisDownError):
            self._link.call(lambda client: client.set(key, stored, ex=self._ttl_s))


def _probe(client: redis.Redis) -> None:
    """XX stores nothing under a new key. Of many keys, some belong to a cluster's other nodes."""
    keys, commands = [cache_key(bytes(n)) for n in range(16)], client.pipeline(transaction=False)
    for key in keys:
        commands.set(key, b"", ex=1, xx=True)
    commands.execute()
    client.get(keys[0])
