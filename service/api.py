"""What happens to a request behind the door: parse, look in the cache, answer, count."""

import logging
import time

import msgspec

from arcway.dataset.summary import summarise
from arcway.errors import InputError, QueryError
from arcway.version import __version__

from .cache import Cache, LocalCache, RedisCache, cache_key
from .edition import Edition
from .handlers import HANDLERS
from .metrics import Metrics
from .protocol.errors import ProtocolError, refuse_above
from .protocol.messages import Reply, Request, encode_json, error_reply
from .protocol.query import Query, parse_target
from .redis_link import RedisDownError, RedisLink
from .settings import Settings
from .warm_up import warm_up

log = logging.getLogger("arcway")

_encode_identity = msgspec.msgpack.Encoder().encode


class Api:
    def __init__(self, settings: Settings) -> None:
        if not settings.dataset:
            raise InputError("Name the dataset's folder, or set ARCWAY_DATASET.")
        self.settings = settings
        self._redis = (
            RedisLink(settings.redis, settings.redis_timeout_s) if settings.redis else None
        )
        self._cache = self._new_cache()
        self.edition = Edition(settings)
        warm_up(self.edition)
        self.metrics = Metrics()

    def answer(self, request: Request) -> Reply:
        started, service = time.perf_counter(), "none"
        try:
            limit = self.settings.max_url_bytes
            refuse_above(limit, len(request.target), "bytes of URL", "max_url_bytes")
            query = parse_target(request.target)
            service, edition = query.service, self.edition
            profile = edition.profile_for(query.profile)
            reply = self._through_cache(edition, Query(service, profile, *query[2:]))
        except QueryError as error:
            reply = error_reply(error)
        except Exception:
            log.exception("A request to /%s failed.", service)
            message = "The server failed on this request. Its log has the cause."
            reply = error_reply(ProtocolError("InternalError", message, 500))
        self.metrics.count(service, reply, time.perf_counter() - started)
        return reply

    def info(self) -> Reply:
        dataset = summarise(self.edition.manifest)
        content = {"version": __version__, "dataset": dataset, "cache": self._cache_state()}
        return Reply(200, encode_json(content))

    def _through_cache(self, edition: Edition, query: Query) -> Reply:
        handler = HANDLERS[query.service]
        if self._cache is None:
            return Reply(*handler(edition, query)[:3], "BYPASS")
        identity = edition.manifest.id, __version__, self.settings.max_snap_distance_m, query
        key = cache_key(_encode_identity(identity))
        try:
            stored = self._cache.get(key)
        except RedisDownError:
            return Reply(*handler(edition, query)[:3], "BYPASS")
        if stored is not None:
            technique, _, body = stored.partition(b"\n")
            return Reply(200, body, technique.decode(), "HIT")
        reply = handler(edition, query)
        if len(reply.body) <= self.settings.cache_max_entry_bytes:
            self._cache.put(key, b"%s\n%s" % (reply.technique.encode(), reply.body))
        return Reply(*reply[:3], "MISS")

    def _new_cache(self) -> Cache | None:
        if not self.settings.cache:
            return None
        if self._redis:
            return RedisCache(self._redis, self.settings.cache_ttl_s)
        return LocalCache(self.settings.cache_memory_bytes, self.settings.cache_ttl_s)

    def _cache_state(self) -> dict[str, str | bool]:
        if self._cache and self._redis:
            return {"kind": "redis", "up": self._redis.is_up}
        return {"kind": "local" if self._cache else "none"}
