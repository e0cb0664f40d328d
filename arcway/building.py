"""The library's door to the pipeline."""

import importlib
import os
from collections.abc import Iterable
from pathlib import Path

from .digraph import Digraph
from .techniques.registry import DEFAULT_TECHNIQUES

PathLike = str | os.PathLike[str]


def build(
    source: PathLike | Digraph,
    output: PathLike,
    *,
    profile: PathLike | Iterable[PathLike] = "car",
    techniques: str | Iterable[str] = DEFAULT_TECHNIQUES,
    speeds: PathLike | None = None,
    threads: int | None = None,
    cells: int | None = None,
    landmarks: int | None = None,
    transit_nodes: int | None = None,
    levels: int | None = None,
) -> Path:
    """Build a dataset in the folder `output`, and return that folder.

    `source` is an OpenStreetMap file or its URL, a graph file, or a `Digraph`. `profile` names
    built-in profiles or TOML files. `techniques` lists those to build indexes for, or is "all".
    `speeds` is a CSV file of from node, to node and km/h. `threads` defaults to all cores, and the
    sizes of the indexes follow the size of the graph.
    """
    pipeline = importlib.import_module("arcway.preprocessing.pipeline")
    sizes = pipeline.IndexSizes(cells, landmarks, transit_nodes, levels)
    pipeline.run(
        pipeline.make_plan(source, profile, techniques, threads, sizes, speeds), Path(output)
    )
    return Path(output)
