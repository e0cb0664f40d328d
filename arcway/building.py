"""The public function that runs the pipeline."""

import importlib
import os
from collections.abc import Iterable
from pathlib import Path

from .algorithms.techniques.registry import DEFAULT_TECHNIQUES
from .digraph import Digraph

PathLike = str | os.PathLike[str]


def build(
    source: PathLike | Digraph,
    output: PathLike,
    *,
    profile: PathLike | Iterable[PathLike] = "car",
    techniques: str | Iterable[str] = DEFAULT_TECHNIQUES,
    speeds: PathLike | Iterable[PathLike] | None = None,
    typical_speeds: PathLike | None = None,
    models: PathLike | Iterable[PathLike] | None = None,
    threads: int | None = None,
    memory: float | None = None,
    scheduler: str | None = None,
    cells: int | None = None,
    landmarks: int | None = None,
    transit_nodes: int | None = None,
    levels: int | None = None,
) -> Path:
    """Build a dataset in the folder `output`, and return that folder.

    `source` is an OpenStreetMap file or its URL, a graph file, or a `Digraph`. `profile` names
    built-in profiles or TOML files. `techniques` lists those to build indexes for, or is "all".
    `speeds` is a CSV file of from node, to node and km/h, or several, and `typical_speeds` one of
    speeds by the time of the week. `threads` defaults to all cores, and `memory`, in GB, to what
    the machine has. `scheduler` is the address of a Dask cluster. The sizes of the indexes follow
    the size of the graph. `models` names custom models, or their JSON files, to prepare.
    """
    pipeline = importlib.import_module("arcway.preprocessing.pipeline")
    sizes = {
        "cells": cells,
        "landmarks": landmarks,
        "transit_nodes": transit_nodes,
        "levels": levels,
    }
    plan = pipeline.make_plan(
        source,
        profile,
        techniques,
        speeds,
        threads,
        memory,
        scheduler,
        typical_speeds,
        models,
        **sizes,
    )
    pipeline.run(plan, Path(output))
    return Path(output)
