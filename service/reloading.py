"""Picking up a newly built dataset, or new traffic. A request keeps what it began with."""

import contextlib
import gc
import logging
import os
import threading
import time
import weakref
from pathlib import Path

from arcway.base.errors import ArcwayError
from arcway.dataset.manifest import MANIFEST, read_manifest
from arcway.dataset.traffic import stamp_of

from .loaded_dataset import LoadedDataset
from .settings import Settings
from .warm_up import Samples, warm_up

log = logging.getLogger("arcway")

_SECONDS_BETWEEN_LOOKS = 0.25
_SECONDS_TO_RELEASE = 30  # by which the requests on an old dataset are over
_SECONDS_BETWEEN_TRIES = 2  # of a broken dataset, which may be one that is still being copied

_forks: list[None] = []  # that led to this process. Asking for its id would be a system call.
os.register_at_fork(after_in_child=lambda: _forks.append(None))


class Reloader:
    def __init__(self, settings: Settings, samples: Samples) -> None:
        self._settings, self._samples, self._watching_after = settings, samples, -1
        self._stamp, self._next_try = self._read_stamp(), 0.0
        self.refusal = ""  # why the dataset on disk is not the one that is served
        self.latest = LoadedDataset(settings)
        log.info("Preparing dataset %s for serving.", self.latest.manifest.id)
        warm_up(self.latest, samples)

    def current(self) -> LoadedDataset:
        """Return the dataset to serve. Threads do not survive a fork, so this starts the watch."""
        if self._watching_after != len(_forks):
            self._watching_after = len(_forks)
            if self._settings.reload:
                self.look()
                threading.Thread(target=_watch, args=[weakref.ref(self)], daemon=True).start()
        return self.latest

    def look(self) -> None:
        if time.monotonic() < self._next_try:
            return
        stamp, old = self._read_stamp(), self.latest
        try:
            loaded = old.with_latest_traffic() if stamp == self._stamp else self._load(old)
        except Exception as error:
            refusal = str(error) if isinstance(error, ArcwayError) else repr(error)
            if refusal != self.refusal:
                log.error("Still serving dataset %s. %s", old.manifest.id, refusal)
            self.refusal, self._next_try = refusal, time.monotonic() + _SECONDS_BETWEEN_TRIES
            return
        if loaded is not old:
            self.latest, self._stamp, self.refusal = loaded, stamp, ""
            traffic = loaded.snapshot.traffic()
            with_traffic = f" with the traffic {traffic.id}" if traffic else ""
            log.info("Now serving dataset %s%s.", loaded.manifest.id, with_traffic)
        if loaded.dataset is not old.dataset:
            release = threading.Timer(_SECONDS_TO_RELEASE, _release_old_datasets)
            release.daemon = True
            release.start()

    def _load(self, old: LoadedDataset) -> LoadedDataset:
        # A first traffic update adds an index, and need not wait until all is loaded anew.
        with contextlib.suppress(ArcwayError):
            if read_manifest(old.dataset.folder).id == old.manifest.id:
                self.latest = old.with_latest_traffic()
        loaded = LoadedDataset(self._settings)
        warm_up(loaded, self._samples)
        return loaded.with_latest_traffic()

    def _read_stamp(self) -> object:
        return stamp_of(Path(self._settings.dataset) / MANIFEST)


def _release_old_datasets() -> None:
    """They hold cycles, and a server makes too little garbage for those to be found soon."""
    gc.unfreeze()
    gc.collect()


def _watch(reference: "weakref.ref[Reloader]") -> None:
    while True:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        if (reloader := reference()) is None:
            return
        reloader.look()
        del reloader
