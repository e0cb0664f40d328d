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
from typing import Any

import numpy as np

from .base.folders import TINY_DATASET


def route(folder: Path) -> None:
    """Leave out the search, which the asking process compiles meanwhile for its own technique."""
    from .queries.route.plain import load_kernels

    steps(folder)  # the longest kernel, which would otherwise keep one core busy at the end
    load_kernels(_car_of(folder))


def steps(folder: Path) -> None:
    """Tell the way along one edge."""
    from .queries.guidance.steps import step_builder_for
    from .roads.tracing import RoadPath, draw_line

    profile = _car_of(folder)
    roads, nodes = profile.roads, np.zeros(1, np.uint32)
    edge, is_backward = divmod(int(roads.turn_graph.directed_edge[0]), 2)
    start, end = map(float, roads.edges.span[edge, :: -1 if is_backward else 1])
    line = np.empty((int(abs(end - start)) + 1, 2))
    draw_line(roads, nodes, start, end, line, 0)
    asked = tuple(line[[0, -1]].ravel().tolist())
    step_builder_for(profile).steps(roads, [(RoadPath(nodes, start, end), 0)], line, asked, None)


def indexes(folder: Path) -> None:
    from .building import build
    from .digraph import Digraph

    with tempfile.TemporaryDirectory() as scratch:
        build(Digraph([0, 1, 2], [1, 2, 0], [1, 1, 1]), scratch, threads=1)


def _car_of(folder: Path) -> Any:
    from .dataset.reader import Dataset
    from .snapshot.snapshot import Snapshot

    return Snapshot(Dataset(folder), max_snap_distance_m=0).profiles["car"]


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
