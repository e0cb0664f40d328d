"""Customizing a metric that keeps coming back, behind the requests that ask for it.

A process does one at a time and queues none: what is still asked for gets its turn later.
"""

import contextlib
import os
import threading
import time
from collections.abc import Callable

import numpy as np

from arcway.algorithms.search.engine import find_path
from arcway.algorithms.search.workspace import new_workspace
from arcway.algorithms.techniques.compact_cch import CompactCustomization
from arcway.base.arrays import frozen
from arcway.base.block_vector import pack_blocks
from arcway.base.byte_cache import ByteCache
from arcway.base.deadline import check_deadline, under_deadline
from arcway.base.memo import Memo
from arcway.roads.model import LENGTH, TIME
from arcway.snapshot.profile_graph import ProfileGraph

from .indexes import customization_of, is_customized, measures_of
from .metrics import WeightedRoads
from .plan import FEW_PAIRS, Demand, Plan

USES_TO_RECUR = 5
_MOST_COUNTED = 1024  # metrics of each profile
_BYTES_PER_SHORTCUT = 10  # with its measures, on the high side
_REST_PER_SECOND = 3  # when the cache is so full that one customization pushes out another


class _StoppedError(Exception):
    pass


class _Background:
    def __init__(self) -> None:
        self._thread, self._starting = threading.Thread(), threading.Lock()
        self._must_stop, self._rests_until = False, 0.0

    def start(self, job: Callable[[], None], cache: ByteCache) -> bool:
        with self._starting:
            if self._thread.is_alive() or time.monotonic() < self._rests_until:
                return False
            self._thread = threading.Thread(
                target=self._run, args=(job, cache), name="customizing", daemon=False
            )
            with contextlib.suppress(RuntimeError):  # the program is ending, or out of threads
                self._thread.start()
            return True

    def wait(self) -> None:
        if self._thread.is_alive():
            self._thread.join()

    def pause(self) -> None:
        """A fork would leave the child with the locks that the thread holds."""
        self._starting.acquire()
        self._must_stop = True
        self.wait()

    def resume(self) -> None:
        self._must_stop = False
        self._starting.release()

    def _run(self, job: Callable[[], None], cache: ByteCache) -> None:
        started = time.monotonic()
        with contextlib.suppress(_StoppedError, MemoryError), under_deadline(self._check):
            job()
        if cache.has_evicted_since(started):
            self._rests_until = time.monotonic() + _REST_PER_SECOND * (time.monotonic() - started)

    def _check(self) -> None:
        if self._must_stop or not threading.main_thread().is_alive():
            raise _StoppedError


_background = _Background()
wait_for_background = _background.wait
os.register_at_fork(
    before=_background.pause, after_in_parent=_background.resume, after_in_child=_background.resume
)


def note_use(metric: WeightedRoads, demand: Demand, plan: Plan) -> None:
    """Count a query that a customization, or its measures, would have served better."""
    key, profile = metric.key, metric.key.profile
    with_measures = bool(demand.table_rows) and plan.is_pairwise and demand.pairs > FEW_PAIRS
    is_served = key.is_stored or plan.technique == "cch" or is_customized(key)
    # Dissecting holds the GIL for seconds, so it is never started from here.
    if (is_served and not with_measures) or not (dissection := profile.dissection):
        return
    shortcuts = len(dissection.up.head) + len(dissection.down.head)
    if _BYTES_PER_SHORTCUT * shortcuts <= profile.cache.budget_bytes * (2 - with_measures):
        note_need(profile, hash((key, with_measures)), lambda: _customize(metric, with_measures))


def note_need(profile: ProfileGraph, name: int, job: Callable[[], None]) -> None:
    """Count a query that the job would have served, and start the job once those recur."""
    uses = profile.memo.get("uses", lambda: Memo(_MOST_COUNTED)).get(name, lambda: [0])
    uses[0] += 1
    if uses[0] >= USES_TO_RECUR and _background.start(job, profile.cache):
        uses[0] = 0


def _customize(metric: WeightedRoads, with_measures: bool) -> None:
    _load_search(metric)
    engine = customization_of(metric, threads=1)
    for column in (LENGTH, TIME) if with_measures else ():
        check_deadline()
        measures_of(metric, engine, column)


def _load_search(metric: WeightedRoads) -> None:
    """Compile it here, so that the first request on the customization does not."""
    nothing, ends = np.zeros(0, np.uint32), np.zeros((0, 2), np.int64)
    dissection = metric.key.profile.customizer().dissection
    engine = CompactCustomization(dissection, frozen(nothing), pack_blocks(nothing))
    find_path(engine, ends, ends, new_workspace(1, 1))
