"""Which answers go through the cache, and under which key."""

import time
from collections.abc import Callable
from typing import Any

import msgspec

from arcway.base.notices import with_warnings
from arcway.base.version import __version__
from arcway.costing.datetimes import NOW

from ..loaded_dataset import LoadedDataset
from ..protocol.messages import Reply, encode_json
from ..protocol.query import Query
from ..redis_link import RedisDownError, RedisLink
from ..settings import Settings
from .backends import Cache, LocalCache, RedisCache, cache_key

Handler = Callable[[LoadedDataset, Query], Reply]

_encode_identity = msgspec.json.Encoder().encode
_MEMORY = 0.8  # the share of a usual cost that stays when a new one comes in


class CachePolicy:
    def __init__(self, settings: Settings, link: RedisLink | None) -> None:
        self._settings = settings
        self.kind = ("redis" if link else "local") if settings.cache else "none"
        self._cache: Cache | None = None
        if settings.cache:
            local = LocalCache(settings.cache_memory_bytes, settings.cache_ttl_s)
            self._cache = RedisCache(link, settings.cache_ttl_s) if link else local
        self._usual_ms: dict[Any, float] = {}

    def answer(
        self, handler: Handler, loaded: LoadedDataset, query: Query, is_quick: bool
    ) -> Reply:
        if self._cache is None or _is_fleeting(loaded, query):
            reply = _reply(handler, loaded, query)
            reply.cache = "BYPASS"
            return reply
        # Even the look-up is saved for a kind of query that usually costs too little to be stored.
        least_ms, kind = self._settings.cache_min_cost_ms, _kind_of(query, is_quick)
        key = None
        if self._usual_ms.get(kind, least_ms) >= least_ms:
            key = cache_key(self._identity(loaded, query))
            try:
                stored = self._cache.get(key)
            except RedisDownError:
                stored = key = None
            if stored is not None:
                technique, _, body = stored.partition(b"\n")
                return Reply(200, body, technique.decode(), "HIT")

        started = time.perf_counter()
        reply = _reply(handler, loaded, query)
        cost_ms = 1000 * (time.perf_counter() - started)
        self._usual_ms[kind] = cost_ms + _MEMORY * (self._usual_ms.get(kind, cost_ms) - cost_ms)
        if key and cost_ms >= least_ms and len(reply.body) <= self._settings.cache_max_entry_bytes:
            self._cache.put(key, b"%s\n%s" % (reply.technique.encode(), reply.body))
        reply.cache = "MISS" if key else "BYPASS"
        return reply

    def _identity(self, loaded: LoadedDataset, query: Query) -> bytes:
        # JSON has one spelling for all that is not finite, so the radiuses go in as text.
        radiuses, limit_m = repr(query.options["radiuses"]), self._settings.max_snap_distance_m
        asked = query.service, query.profile, query.points, query.options, query.dialect
        traffic = loaded.snapshot.traffic()
        versions = loaded.manifest.id, traffic and traffic.id, __version__
        return _encode_identity((versions, limit_m, radiuses, asked))


def _is_fleeting(loaded: LoadedDataset, query: Query) -> bool:
    """Say whether the answer depends on when it is asked. /search and /optimize time themselves."""
    if (is_timed := query.service in ("search", "optimize")) or not query.keywords:
        return is_timed
    moments = query.options["depart_at"], query.options["arrive_by"]
    fades = any(moments) and loaded.snapshot.traffic() is not None
    return fades or NOW in moments


def _reply(handler: Handler, loaded: LoadedDataset, query: Query) -> Reply:
    """Warnings are for the client, and so belong to the answer that is stored."""
    reply, warnings = with_warnings(handler, loaded, query)
    if warnings:
        reply.body = b'%b,"warnings":%b}' % (reply.body[:-1], encode_json(warnings))
    return reply


def _kind_of(query: Query, is_quick: bool) -> tuple[object, ...]:
    size = len(query.points).bit_length()
    return query.service, is_quick, size, query.options.get("steps"), query.options.get("technique")
