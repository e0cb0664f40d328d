"""Prometheus metrics. No label takes its value from a request's own text.

The library's counters would take a tenth of a quick request's time. So answers are counted here,
in one small histogram for each kind, and the library only writes the report.
"""

import bisect
import mmap
import os
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np
import prometheus_client as prometheus
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.utils import floatToGoString

from arcway.arrays import F64
from arcway.dataset.manifest import Manifest
from arcway.version import __version__

from .protocol.messages import Reply

SHARED_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"

_BUCKETS_S = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10)
_TALLY_BYTES = 8 * (len(_BUCKETS_S) + 2)  # the buckets, the slower rest, and the sum of seconds

Kind = tuple[str, int, str, str]  # of an answer: its service, status, technique and X-Cache
Tallies = list[tuple[Kind, F64]]


class Metrics:
    """With the shared folder set, each worker counts in files there, and any can sum them up."""

    def __init__(self) -> None:
        self._folder = os.environ.get(SHARED_FOLDER_VARIABLE)
        self._tallies: dict[Kind, memoryview[float]] = {}
        self._lock = threading.Lock()

    def count(self, service: str, reply: Reply, seconds: float) -> None:
        kind = service, reply.status, reply.technique, reply.cache
        with self._lock:
            tally = self._tallies.get(kind) or self._open_tally(kind)
            tally[bisect.bisect_left(_BUCKETS_S, seconds)] += 1
            tally[-1] += seconds

    def report(self, manifest: Manifest, refusal: str) -> Reply:
        registry = prometheus.CollectorRegistry()
        registry.register(_Collector(self._read_tallies(), manifest, bool(refusal)))
        text = prometheus.generate_latest(registry)
        return Reply(200, text, content_type="text/plain; version=0.0.4; charset=utf-8")

    def _open_tally(self, kind: Kind) -> "memoryview[float]":
        memory: bytearray | mmap.mmap = bytearray(_TALLY_BYTES)
        if self._folder:
            path = Path(self._folder, f"{'_'.join(map(str, kind))}_{os.getpid()}.tally")
            with path.open("a+b") as file:  # an earlier worker may have had the same id
                file.truncate(_TALLY_BYTES)
                memory = mmap.mmap(file.fileno(), _TALLY_BYTES)
        return self._tallies.setdefault(kind, memoryview(memory).cast("d"))

    def _read_tallies(self) -> Tallies:
        if not self._folder:
            with self._lock:
                return [(kind, np.array(tally)) for kind, tally in self._tallies.items()]
        found = []
        for path in Path(self._folder).glob("*.tally"):
            service, status, technique, cache, _ = path.stem.split("_")
            if content := path.read_bytes():  # which is empty while the file is being made
                found.append(((service, int(status), technique, cache), np.frombuffer(content)))
        return found


class _Collector:
    def __init__(self, tallies: Tallies, manifest: Manifest, is_update_refused: bool) -> None:
        self._tallies, self._manifest = tallies, manifest
        self._is_update_refused = is_update_refused

    def collect(self) -> Iterator[Metric]:
        age_s = time.time() - datetime.fromisoformat(self._manifest.built_at).timestamp()
        yield GaugeMetricFamily("arcway_dataset_age_seconds", "Time since the build.", age_s)
        meaning = "Whether the dataset on disk is broken, so that an older one is served."
        yield GaugeMetricFamily("arcway_update_refused", meaning, self._is_update_refused)
        info = GaugeMetricFamily("arcway_info", "What is served.", labels=["version", "dataset"])
        info.add_metric([__version__, self._manifest.id], 1)
        yield info
        yield self._counter("arcway_requests", "Requests answered.", "service", "status")
        yield self._counter("arcway_cache_requests", "Answers by their X-Cache.", "result")
        yield self._durations()

    def _counter(self, name: str, meaning: str, *labels: str) -> Metric:
        family = CounterMetricFamily(name, meaning, labels=labels)
        for values, tally in self._summed_by(labels):
            family.add_metric(values, tally[:-1].sum())
        return family

    def _durations(self) -> Metric:
        name, meaning = "arcway_request_duration_seconds", "Time from a request to its answer."
        labels = "service", "technique"
        family = HistogramMetricFamily(name, meaning, labels=labels)
        bounds = [floatToGoString(bound) for bound in (*_BUCKETS_S, "inf")]  # type: ignore[no-untyped-call]
        for values, tally in self._summed_by(labels):
            family.add_metric(
                values, list(zip(bounds, tally[:-1].cumsum(), strict=True)), tally[-1]
            )
        return family

    def _summed_by(self, labels: tuple[str, ...]) -> list[tuple[tuple[str, ...], F64]]:
        groups: dict[tuple[str, ...], list[F64]] = defaultdict(list)
        for (service, status, technique, cache), tally in self._tallies:
            own = {"service": service, "status": str(status), "technique": technique or "none"}
            own["result"] = cache.lower()
            groups[tuple(own[label] for label in labels)].append(tally)
        return [(key, np.sum(groups[key], axis=0)) for key in sorted(groups) if all(key)]
