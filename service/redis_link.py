"""A connection to Redis that never holds requests up for long.

After one failure Redis is left alone, and a background thread finds out when it is back.
"""

import logging
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from arcway.errors import InputError

log = logging.getLogger("arcway")

Result = TypeVar("Result")

_SECONDS_BETWEEN_PROBES = 1.0


class RedisDownError(Exception):
    pass


class RedisLink:
    def __init__(self, url: str, timeout_s: float) -> None:
        try:
            self._client = redis.Redis.from_url(
                url,
                socket_timeout=timeout_s,
                socket_connect_timeout=timeout_s,
                retry=Retry(NoBackoff(), 0),
                protocol=2,
            )
            self._client.connection_pool.make_connection()
        except (ValueError, TypeError, redis.RedisError):
            # The URL is not shown, since it may hold a password.
            raise InputError(
                "Cannot read the Redis URL. Write redis://[[user]:password@]host[:port][/db], "
                "with rediss:// for TLS, and with special characters percent-encoded."
            ) from None
        self.is_up = True
        self._probing = threading.Lock()

    def call(self, command: Callable[[redis.Redis], Result]) -> Result | None:
        """Return None if Redis refuses the command, as it does when it is full."""
        if not self.is_up:
            raise RedisDownError
        try:
            return command(self._client)
        except redis.ResponseError:
            return None
        except (redis.RedisError, OSError, ValueError) as error:
            if self._probing.acquire(blocking=False):
                self.is_up = False
                log.warning("Redis is out of reach (%s). Going on without it.", error)
                threading.Thread(target=self._probe, daemon=True).start()
            raise RedisDownError from error

    def _probe(self) -> None:
        while not self.is_up:
            time.sleep(_SECONDS_BETWEEN_PROBES)
            try:
                self._client.ping()
            except (redis.RedisError, OSError, ValueError):
                continue
            self.is_up = True
        log.info("Redis is back.")
        self._probing.release()
