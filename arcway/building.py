"""The public function that runs the pipeline."""

import importlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .algorithms.techniques.registry import DEFAULT_TECHNIQUES
from .base.files.layers import TOLERANCE_M, Frame
from .digraph import Digraph

PathLike = str | os.PathLike[str]


def build(
    source: PathLike | Digraph | Frame,
    output: PathLike,
    *,
    profile: PathLike | Iterable[PathLike] = "car",
    techniques: str | Iterable[str] = DEFAULT_TECHNIQUES,
    speeds: PathLike | Iterable[PathLike] | None = None,
    typical_speeds: PathLike | None = None,
    models: PathLike | Iterable[PathLike] | None = None,
    elevation: PathLike | Iterable[PathLike] | None = None,
    chargers: PathLike | None = None,
    threads: int | None = None,
    memory: float | None = None,
    scheduler: str | None = None,
    cells: int | None = None,
    landmarks: int | None = None,
    transit_nodes: int | None = None,
    levels: int | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    layer: str | None = None,
    tolerance_m: float = TOLERANCE_M,
) -> Path:
    """Build a dataset in the folder `output`, and return that folder.

    `source` is an OpenStreetMap file or its URL, a graph file, or a `Digraph`. `profile` names
    built-in profiles or TOML files. `techniques` lists those to build indexes for, or is "all".
    `speeds` is a CSV file of from node, to node and km/h, or several, and `typical_speeds` one of
    speeds by the time of the week. `threads` defaults to all cores, and `memory`, in GB, to what
    the machine has. `scheduler` is the address of a Dask cluster. The sizes of the indexes follow
    the size of the graph. `models` names custom models, or their JSON files, to prepare.
    `elevation` names SRTM tiles, GeoTIFFs or their folders, or is "download". `chargers` is a
    file of charging stations to add to the map's, with the columns lon, lat and power_kw.

    `source` may also be a GeoDataFrame of lines, or a file with such a `layer`. The lines join
    where their vertices are within `tolerance_m`. `columns` gives the headers of "speed",
    "direction", "name" or "class", if they are unusual, and `crs` replaces the layer's own.
    """
    pipeline = importlib.import_module("arcway.preprocessing.pipeline")
    sizes = {
        "cells": cells,
        "landmarks": landmarks,
        "transit_nodes": transit_nodes,
        "levels": levels,
    }
    lines = {"columns": columns, "crs": crs, "layer": layer, "tolerance_m": tolerance_m}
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
        elevation,
        chargers,
        **sizes,
        **lines,
    )
    pipeline.run(plan, Path(output))
    return Path(output)
