"""How often one caller may ask."""

import math
import threading
import time
from collections import Counter

import redis

from .protocol.errors import ProtocolError
from .redis_link import RedisDownError, RedisLink
from .settings import Settings


class RateLimit:
    def __init__(self, settings: Settings, link: RedisLink | None) -> None:
        self._settings, self._link = settings, link
        self._window, self._own_counts, self._lock = 0, Counter[str](), threading.Lock()
        if link and settings.rate_limit:
            link.probes.append(lambda client: self._add(client, "probe"))

    def check(self, caller: str) -> None:
        limit, period_s = self._settings.rate_limit, self._settings.rate_period_s
        window, elapsed_s = divmod(time.time(), period_s)
        if self._count(caller, int(window)) > limit:
            wait_s = str(math.ceil(period_s - elapsed_s))
            message = f"The limit is {limit:,} requests in {period_s} s. Try again in {wait_s} s."
            raise ProtocolError("TooManyRequests", message, 429, Retry_After=wait_s)

    def _count(self, caller: str, window: int) -> int:
        """Count in Redis. Without it, or while it is down or full, each worker counts alone."""
        key = f"{caller}:{window}"
        try:
            if self._link and (count := self._link.call(lambda client: self._add(client, key))):
                return count
        except RedisDownError:
            pass
        with self._lock:
            if window != self._window:
                self._window, self._own_counts = window, Counter()
            self._own_counts[caller] += 1
            return self._own_counts[caller]

    def _add(self, client: redis.Redis, name: str) -> int:
        key, both = f"arcway:rate:{name}", client.pipeline()
        both.incr(key)
        both.expire(key, 2 * self._settings.rate_period_s)
        return int(both.execute()[0])
