"""Prometheus metrics. No label takes its value from a request's own text.

The library's counters would take a tenth of a quick request's time. So answers are counted here,
in one small histogram for each kind, and the library only writes the report.
"""

import bisect
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import prometheus_client as prometheus
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.utils import floatToGoString

from arcway.base.arrays import F64
from arcway.base.version import __version__
from arcway.dataset.manifest import Manifest
from arcway.dataset.traffic import TrafficState

from .counters import Counters
from .protocol.messages import Reply
from .redis_link import PROBLEMS, RedisLink

SHARED_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"

_BUCKETS_S = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10)
_OF_TRAFFIC = (
    ("age_s", "age_seconds", "Time since the update."),
    ("rows", "rows", "Rows in the update."),
    ("matched_rows", "matched_rows", "Those of them that name a road."),
)

Kind = tuple[str, int, str, str]  # of an answer: its service, status, technique and X-Cache


class Metrics:
    """Each worker counts for itself, and any can sum them all up."""

    def __init__(self, folder: str | None) -> None:
        self._counters = Counters(len(_BUCKETS_S) + 2, folder)  # and the slower rest, and the sum
        self._rows: dict[Kind, memoryview[float]] = {}
        self._lock = threading.Lock()

    def count(self, service: str, reply: Reply, seconds: float) -> None:
        kind = service, reply.status, reply.technique, reply.cache
        with self._lock:
            if (row := self._rows.get(kind)) is None:
                row = self._rows[kind] = self._counters.add_row(" ".join(map(str, kind)))
            row[bisect.bisect_left(_BUCKETS_S, seconds)] += 1
            row[-1] += seconds

    def report(
        self,
        manifest: Manifest,
        traffic: TrafficState | None,
        refusal: str,
        redis: RedisLink | None,
    ) -> Reply:
        registry = prometheus.CollectorRegistry()
        registry.register(
            _Collector(self._counters.rows(), manifest, traffic, bool(refusal), redis)
        )
        text = prometheus.generate_latest(registry)
        return Reply(200, text, content_type="text/plain; version=0.0.4; charset=utf-8")


@dataclass(eq=False)
class _Collector:
    _rows: list[tuple[str, F64]]
    _manifest: Manifest
    _traffic: TrafficState | None
    _is_update_refused: bool
    _redis: RedisLink | None

    def collect(self) -> Iterator[Metric]:
        age_s = time.time() - datetime.fromisoformat(self._manifest.built_at).timestamp()
        yield GaugeMetricFamily("arcway_dataset_age_seconds", "Time since the build.", age_s)
        meaning = "Whether the dataset on disk is broken, so that an older one is served."
        yield GaugeMetricFamily("arcway_update_refused", meaning, self._is_update_refused)
        info = GaugeMetricFamily("arcway_info", "What is served.", labels=["version", "dataset"])
        info.add_metric([__version__, self._manifest.id], 1)
        yield info
        yield from self._of_traffic()
        yield self._counter("arcway_requests", "Requests answered.", "service", "status")
        yield self._counter("arcway_cache_requests", "Answers by their X-Cache.", "result")
        yield self._durations()
        if self._redis:
            found = self._redis.check()
            yield GaugeMetricFamily("arcway_redis_up", "Whether Redis does its job.", not found)
            problems = GaugeMetricFamily("arcway_redis_problem", "Why not.", labels=["problem"])
            for problem in PROBLEMS:
                problems.add_metric([problem.name], problem == found)
            yield problems

    def _of_traffic(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("arcway_traffic_live", "Whether there is any.", bool(self._traffic))
        if self._traffic:
            summary = self._traffic.summary()
            for key, name, meaning in _OF_TRAFFIC:
                yield GaugeMetricFamily(f"arcway_traffic_{name}", meaning, summary[key])

    def _counter(self, name: str, meaning: str, *labels: str) -> Metric:
        family = CounterMetricFamily(name, meaning, labels=labels)
        for values, counts in self._summed_by(labels):
            family.add_metric(values, counts[:-1].sum())
        return family

    def _durations(self) -> Metric:
        name, meaning = "arcway_request_duration_seconds", "Time from a request to its answer."
        labels = "service", "technique"
        family = HistogramMetricFamily(name, meaning, labels=labels)
        bounds = [floatToGoString(bound) for bound in (*_BUCKETS_S, "inf")]  # type: ignore[no-untyped-call]
        for values, counts in self._summed_by(labels):
            family.add_metric(
                values, list(zip(bounds, counts[:-1].cumsum(), strict=True)), counts[-1]
            )
        return family

    def _summed_by(self, labels: tuple[str, ...]) -> list[tuple[tuple[str, ...], F64]]:
        groups: dict[tuple[str, ...], list[F64]] = defaultdict(list)
        for kind, counts in self._rows:
            service, status, technique, cache = kind.split(" ")
            label_values = {"service": service, "status": status, "technique": technique or "none"}
            label_values["result"] = cache.lower()
            groups[tuple(label_values[label] for label in labels)].append(counts)
        return [(key, np.sum(groups[key], axis=0)) for key in sorted(groups) if all(key)]
