"""Prometheus metrics. No label takes its value from a request's own text."""

import os
import time
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import prometheus_client as prometheus
from prometheus_client import multiprocess, values
from prometheus_client.core import GaugeMetricFamily, Metric

from arcway.dataset.manifest import Manifest
from arcway.version import __version__

from .protocol.messages import Reply

SHARED_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"

_BUCKETS_S = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10)


class Metrics:
    """With the shared folder set, each worker counts in a file there, and any can sum them up."""

    def __init__(self) -> None:
        # The library makes this choice on import, which is before our launcher sets the folder.
        values.ValueClass = values.get_value_class()  # type: ignore[no-untyped-call]
        self._registry = registry = prometheus.CollectorRegistry()
        self._requests = prometheus.Counter(
            "arcway_requests", "Requests answered.", ["service", "status"], registry=registry
        )
        self._cache = prometheus.Counter(
            "arcway_cache_requests", "Answers by their X-Cache.", ["result"], registry=registry
        )
        self._latency = prometheus.Histogram(
            "arcway_request_duration_seconds",
            "Time from a request to its answer.",
            ["service", "technique"],
            buckets=_BUCKETS_S,
            registry=registry,
        )
        self._series: dict[tuple[str, int, str, str], tuple[Any, list[Any]]] = {}

    def count(self, service: str, reply: Reply, seconds: float) -> None:
        kind = service, reply.status, reply.technique, reply.cache
        if kind not in self._series:
            counters = [self._requests.labels(service, reply.status)]
            counters += [self._cache.labels(reply.cache.lower())] if reply.cache else []
            self._series[kind] = self._latency.labels(service, reply.technique or "none"), counters
        latency, counters = self._series[kind]
        latency.observe(seconds)
        for counter in counters:
            counter.inc()

    def report(self, manifest: Manifest, refusal: str) -> Reply:
        registry = prometheus.CollectorRegistry()
        registry.register(_DatasetCollector(manifest, bool(refusal)))
        if SHARED_FOLDER_VARIABLE in os.environ:
            multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
        else:
            registry.register(self._registry)
        text = prometheus.generate_latest(registry)
        return Reply(200, text, content_type="text/plain; version=0.0.4; charset=utf-8")


class _DatasetCollector:
    def __init__(self, manifest: Manifest, is_update_refused: bool) -> None:
        self._manifest, self._is_update_refused = manifest, is_update_refused

    def collect(self) -> Iterator[Metric]:
        age_s = time.time() - datetime.fromisoformat(self._manifest.built_at).timestamp()
        yield GaugeMetricFamily("arcway_dataset_age_seconds", "Time since the build.", age_s)
        meaning = "Whether the dataset on disk is broken, so that an older one is served."
        yield GaugeMetricFamily("arcway_update_refused", meaning, self._is_update_refused)
        info = GaugeMetricFamily("arcway_info", "What is served.", labels=["version", "dataset"])
        info.add_metric([__version__, self._manifest.id], 1)
        yield info
