"""What happens to a query with or without Flask: check, parse, limit, cache, answer, count."""

import logging
import time
from collections.abc import Callable
from queue import SimpleQueue

import msgspec

from arcway.base.deadline import under_deadline
from arcway.base.errors import InputError, QueryError
from arcway.base.version import __version__
from arcway.costing.models.road_values import road_values
from arcway.dataset.summary import summarise

from .access_log import logged
from .auth import Auth
from .cache.policy import CachePolicy
from .handlers import HANDLERS
from .limits import check_limits, deadline_check
from .loaded_dataset import LoadedDataset
from .metrics import Metrics
from .protocol.dialects import mapbox, valhalla
from .protocol.errors import internal_error, refuse_above
from .protocol.fleet import FLEET_PATH, fleet_error_reply
from .protocol.messages import Reply, Request, encode_json, error_reply
from .protocol.query import Query, parse_request, read_body
from .rate_limit import RateLimit
from .redis_link import UNREACHABLE, RedisLink
from .reloading import Reloader
from .settings import Settings
from .warm_up import Samples, for_all_services

log = logging.getLogger("arcway")

_DIALECT_PREFIXES = mapbox.PREFIX, f"{valhalla.PATH}?"


def _refusal(request: Request, error: QueryError) -> Reply:
    return (fleet_error_reply if request.target.startswith(FLEET_PATH) else error_reply)(error)


class Job(msgspec.Struct):
    """A request that has been read. Nothing has been counted or changed yet."""

    request: Request
    started: float
    loaded: LoadedDataset
    query: Query | None
    refusal: Exception | None
    is_quick: bool
    is_client_gone: Callable[[], bool] = lambda: False


class _Semaphore(SimpleQueue[None]):
    """A semaphore. That of `threading` is written in Python, and takes ten times as long."""

    def __init__(self, width: int) -> None:
        for _ in range(width):
            self.put(None)

    def __enter__(self) -> None:
        self.get()

    def __exit__(self, *_: object) -> None:
        self.put(None)


class Api:
    def __init__(
        self,
        settings: Settings,
        samples: Samples = for_all_services,
        metrics_folder: str | None = None,
        is_demo: bool = False,
    ) -> None:
        if not settings.dataset:
            raise InputError("Name the dataset's folder, or set ARCWAY_DATASET.")
        link = RedisLink(settings.redis, settings.redis_timeout_s) if settings.redis else None
        self.redis, self.settings, self.is_demo = link, settings, is_demo
        self.auth, self._rate_limit = Auth(settings), RateLimit(settings, link)
        self._cache_policy = CachePolicy(settings, link)
        self.reloader, self.metrics = Reloader(settings, samples), Metrics(metrics_folder)
        self._slow_ended_at = 0.0
        # Slow queries wait for each other, and never in the way of quick ones.
        self.slow_turns, self._quick_turns = (
            _Semaphore(settings.threads),
            _Semaphore(settings.threads),
        )
        self._solver_turns = _Semaphore(settings.solvers)  # which are in the way of neither

    def finish_in_turn(self, job: Job) -> Reply:
        """Answer on one of many threads."""
        is_fleet = job.query and job.query.problem is not None
        turns = self._solver_turns if is_fleet else self.slow_turns
        with self._quick_turns if job.is_quick else turns:
            return self.finish(job)

    def prepare(self, request: Request) -> Job:
        started, loaded, query = time.perf_counter(), self.reloader.current(), None
        try:
            if self.settings.api_keys:
                self.auth.check_key(request)
            query = self._read(request, loaded)
            return Job(request, started, loaded, query, None, check_limits(loaded, query))
        except Exception as error:
            return Job(request, started, loaded, query, error, True)

    def finish(self, job: Job) -> Reply:
        request, query, refusal = job.request, job.query, job.refusal
        try:
            # A stranger uses up nobody's share.
            if self.settings.rate_limit and getattr(refusal, "status", None) != 401:
                self._rate_limit.check(self.auth.caller_of(request))
            if refusal or not query:
                raise refusal or AssertionError
            if job.is_quick:
                reply = self._cache_policy.answer(
                    HANDLERS[query.service], job.loaded, query, is_quick=True
                )
            else:
                reply = self._answer_slowly(job, query)
        except QueryError as error:
            reply = _refusal(request, error)
        except Exception:
            log.exception("A request failed.")
            reply = _refusal(request, internal_error())
        seconds = time.perf_counter() - job.started
        self.metrics.count(query.service if query else "none", reply, seconds)
        if self.settings.access_log:
            client = self.auth.address_of(request)
            return logged(request, client, query, reply, seconds, self.settings.log_coordinates)
        return reply

    def info(self) -> Reply:
        loaded = self.reloader.current()
        dataset, traffic = summarise(loaded.manifest), loaded.snapshot.traffic()
        cache: dict[str, str | bool] = {"kind": self._cache_policy.kind}
        if self.redis:
            problem = self.redis.check()
            cache["up"] = problem is None
            if problem and problem != UNREACHABLE:
                cache["problem"] = f"Redis {problem.message}"
        content: dict[str, object] = {"version": __version__, "dataset": dataset, "cache": cache}
        profiles = loaded.snapshot.profiles.items()
        content["custom_model"] = {name: road_values(graph).describe() for name, graph in profiles}
        content["traffic"] = traffic and traffic.summary()
        return Reply(200, encode_json(content | {"update_refused": bool(self.reloader.refusal)}))

    def report_metrics(self) -> Reply:
        loaded, refusal = self.reloader.current(), self.reloader.refusal
        return self.metrics.report(loaded.manifest, loaded.snapshot.traffic(), refusal, self.redis)

    def _answer_slowly(self, job: Job, query: Query) -> Reply:
        limit_s = self.settings.max_query_s + query.further_s
        check = deadline_check(limit_s, job.started, self._slow_ended_at, job.is_client_gone)
        try:
            with under_deadline(check):
                handler = HANDLERS[query.service]
                return self._cache_policy.answer(handler, job.loaded, query, is_quick=False)
        finally:
            self._slow_ended_at = time.perf_counter()

    def _read(self, request: Request, loaded: LoadedDataset) -> Query:
        settings, target, body = self.settings, request.target, request.body
        if (size := len(target)) > settings.max_url_bytes:
            refuse_above(settings.max_url_bytes, size, "bytes of URL", "max_url_bytes")
        if body is not None:
            request.check_body_size(settings.max_body_bytes)
        if target.startswith(_DIALECT_PREFIXES) or target == valhalla.PATH:
            if target.startswith(mapbox.PREFIX):
                return mapbox.read_request(request, loaded.modes, settings.max_alternatives)
            return valhalla.read_request(request, loaded.modes, settings.max_json_depth)
        depth = settings.max_json_depth + 2 * target.startswith(FLEET_PATH)  # for a vehicle's model
        content = None if body is None else read_body(body, depth)
        query = parse_request(target, content)
        query.profile = loaded.profile_for(query.profile)
        return query
