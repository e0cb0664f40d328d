"""A connection to Redis that never holds requests up for long, and that says what is wrong.

After a failure Redis is left alone, and a background thread finds out when it works again.
"""

import functools
import logging
import math
import threading
import time
import weakref
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import redis
from redis import exceptions
from redis.backoff import NoBackoff
from redis.retry import Retry

from arcway.base.errors import InputError

log = logging.getLogger("arcway")

Result = TypeVar("Result")

_SECONDS_BETWEEN_PROBES = 1.0
_SECONDS_BETWEEN_WARNINGS = 60  # of one problem: a full Redis has room now and then
_HANDSHAKE_S = 2.0  # at least, for TLS: it takes several round trips, and work on both sides
_FAILURES = redis.RedisError, OSError, ValueError


class RedisDownError(Exception):
    pass


class Problem(NamedTuple):
    name: str
    message: str  # which follows the word "Redis"
    stops_all_use: bool = True  # or else some commands still work


UNREACHABLE = Problem("unreachable", "is out of reach. Check its address, and that it runs.")
_LOGIN = Problem("login", "refuses the login. Check the user and the password in its URL.")
_DATABASE = Problem("database", "has no database of that number. Mend the end of its URL.")
_CLUSTER = Problem("cluster", "is a node of a cluster. Use a server that stands alone.")
_READ_ONLY = Problem("read_only", "is a read-only replica. Give its primary's URL.", False)
_FULL = Problem("full", "is full. Set its maxmemory-policy to allkeys-lru.", False)
_DENIED = Problem(
    "denied",
    "denies this user a permission. Allow GET and SET, and for a rate limit INCRBY, EXPIRE, "
    "MULTI and EXEC, on the keys arcway:*.",
    False,
)
_REFUSED = Problem("refused", "refuses a command. The server's log has its words.", False)
PROBLEMS = UNREACHABLE, _LOGIN, _DATABASE, _CLUSTER, _READ_ONLY, _FULL, _DENIED, _REFUSED

_PROBLEM_OF_ERROR = {
    exceptions.AuthenticationError: _LOGIN,
    exceptions.AskError: _CLUSTER,
    exceptions.ClusterDownError: _CLUSTER,
    exceptions.ReadOnlyError: _READ_ONLY,
    exceptions.OutOfMemoryError: _FULL,
    exceptions.NoPermissionError: _DENIED,
    exceptions.ResponseError: _REFUSED,
}
_PROBLEM_OF_WORDS = {"DB index": _DATABASE, "cluster mode": _CLUSTER, "AUTH": _LOGIN}


class RedisLink:
    """Each user of the link adds a probe: its own commands, in a form that does no harm."""

    def __init__(self, url: str, timeout_s: float) -> None:
        try:
            self._client = redis.Redis.from_url(
                url,
                socket_timeout=timeout_s,
                socket_connect_timeout=max(timeout_s, _HANDSHAKE_S * url.startswith("rediss:")),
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
        self.probes: list[Callable[[redis.Redis], object]] = []
        self._problem: Problem | None = None
        self._prober, self._lock = threading.Thread(), threading.Lock()
        self._warned_at: dict[Problem, float] = {}
        self._owes_good_news = False

    def call(self, command: Callable[[redis.Redis], Result]) -> Result | None:
        """Return None if Redis refuses this command, as it does when it is full."""
        if problem := self._problem:
            self._keep_probing()
            if problem.stops_all_use:
                raise RedisDownError
        try:
            return command(self._client)
        except _FAILURES as error:
            if "WRONGTYPE" in str(error):  # one key holds what someone else put there
                return None
            problem = self._note(error)
            self._keep_probing()
            if problem.stops_all_use:
                raise RedisDownError from error
            return None

    def check(self) -> Problem | None:
        """Say what is wrong now. So all workers agree, whatever each was last asked."""
        if not (self._problem and self._prober.is_alive()):
            self._probe()
        return self._problem

    def _probe(self) -> bool:
        try:
            for probe in self.probes:
                probe(self._client)
        except _FAILURES as error:
            self._note(error)
            return False
        if self._owes_good_news:
            log.info("Redis is back.")
        self._problem, self._owes_good_news = None, False
        return True

    def _note(self, error: Exception) -> Problem:
        before, problem = self._problem, _diagnose(error)
        self._problem, now = problem, time.monotonic()
        is_due = now - self._warned_at.get(problem, -math.inf) > _SECONDS_BETWEEN_WARNINGS
        if problem != before and (is_due or problem.stops_all_use):
            self._warned_at[problem], self._owes_good_news = now, True
            words = str(error).rpartition("caused error: ")[2]  # without the command's key
            log.warning("Redis %s Queries are answered all the same. (%s)", problem.message, words)
        return problem

    def _keep_probing(self) -> None:
        with self._lock:
            if not self._prober.is_alive():  # which it never is after a fork
                watch = functools.partial(_probe_until_well, weakref.WeakMethod(self._probe))
                self._prober = threading.Thread(target=watch, daemon=True)
                self._prober.start()


def _probe_until_well(reference: "weakref.WeakMethod[Callable[[], bool]]") -> None:
    while True:
        time.sleep(_SECONDS_BETWEEN_PROBES)
        if (probe := reference()) is None or probe():
            return
        del probe


def _diagnose(error: Exception) -> Problem:
    kinds = (problem for kind, problem in _PROBLEM_OF_ERROR.items() if isinstance(error, kind))
    problem = next(kinds, UNREACHABLE)
    told = (known for words, known in _PROBLEM_OF_WORDS.items() if words in str(error))
    return next(told, problem) if problem == _REFUSED else problem
