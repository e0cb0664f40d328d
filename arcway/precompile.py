"""Asking what a user is about to ask, so that the kernels for it get compiled.

`python -m arcway.precompile DIR MODULE:FUNCTION...` calls each function with a dataset's folder. An
empty DIR stands for the tiny dataset in the package, which is there before anything is built.
"""

import os
import pkgutil
import signal
import sys
import tempfile
import threading
import zipfile
from pathlib import Path

from .base.folders import TINY_DATASET


def route(folder: Path) -> None:
    from .dataset.reader import Dataset
    from .queries.route.plain import load_kernels
    from .snapshot.snapshot import Snapshot

    load_kernels(Snapshot(Dataset(folder), max_snap_distance_m=0).profiles["car"])


def indexes(folder: Path) -> None:
    from .building import build
    from .digraph import Digraph

    with tempfile.TemporaryDirectory() as scratch:
        build(Digraph([0, 1, 2], [1, 2, 0], [1, 1, 1]), scratch, threads=1)


def _end_with_parent() -> None:
    os.read(0, 1)
    signal.raise_signal(signal.SIGTERM)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(TINY_DATASET) as archive:
        archive.extractall(scratch)
        for name in sys.argv[2:]:
            pkgutil.resolve_name(name)(Path(sys.argv[1] or scratch))
