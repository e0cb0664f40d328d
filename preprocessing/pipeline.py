"""The build: from a map to a published dataset, reusing the stages that are already there."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from arcway.algorithms.techniques.registry import TECHNIQUES, techniques_to_build
from arcway.base.arrays import F32
from arcway.base.cluster import open_pool
from arcway.base.compiled.ahead import compiling_ahead
from arcway.base.errors import InputError
from arcway.base.files.graphs import has_graph_name
from arcway.base.files.layers import Frame, holds_layer
from arcway.base.machine import usable_cores
from arcway.base.progress import Progress
from arcway.base.version import __version__
from arcway.dataset.manifest import (
    FORMAT,
    GRAPH_MODE,
    Manifest,
    NetworkEntry,
    PartEntry,
    Source,
    digest,
)
from arcway.dataset.writer import DatasetWriter, Stage, writing_dataset
from arcway.digraph import Digraph
from arcway.roads.chargers import Chargers
from arcway.roads.model import Attributes, Edges, Heights, HierarchyMeasures, SegmentTree, Shapes

from .chargers.listed import COLUMN_KEYS, ChargerFile, read_charger_file
from .chargers.part import with_listed
from .download import download, is_url
from .elevation.terrain import Terrain, open_terrain
from .graphs import describe_graph, import_graph
from .heights.importer import import_heights
from .indexes.context import IndexSizes
from .lines.importer import LineMap, LineOptions, import_lines, read_line_map
from .memory import MemoryBudget
from .models import read_models, with_models
from .osm.tags import TagReader
from .parallel import side_by_side
from .profile import Profile, load_profile
from .roads.importer import Imported, import_map, import_profile
from .roads.rules import conditions_in_force
from .roads.shared import RoadMap
from .roads.speeds import Speeds, in_traffic, read_speeds
from .roads.typical import TypicalRows, read_typical
from .storing import StoredParts, StoringContext, contents_of, run_import
from .traffic import warn_of_ended_traffic

PathLike = str | os.PathLike[str]

# One for each spare core
_PRECOMPILING = [f"arcway.precompile:{name}" for name in ("route", "steps", "indexes")]


@dataclass(frozen=True)
class Plan:
    source: str | Digraph | Frame
    profiles: dict[str, Profile]
    techniques: list[str]
    threads: int
    sizes: IndexSizes
    reading: dict[str, Any]  # the options of `Digraph.read`
    lines: LineOptions
    speeds: Speeds | None
    typical: TypicalRows | None
    terrain: Terrain | None
    chargers: ChargerFile | None
    models: dict[str, str]  # as JSON, by name
    budget: MemoryBudget
    scheduler: str | None

    def at_once(self, item_count: int, wanted: int) -> int:
        is_alone = self.threads == 1 or self.scheduler
        return 1 if is_alone else min(wanted, self.budget.stages_at_once(item_count))


def make_plan(
    source: PathLike | Digraph | Frame,
    profile: PathLike | Iterable[PathLike],
    techniques: str | Iterable[str],
    speeds: PathLike | Iterable[PathLike] | None,
    threads: int | None,
    memory: float | None,
    scheduler: str | None,
    typical_speeds: PathLike | None = None,
    models: PathLike | Iterable[PathLike] | None = None,
    elevation: PathLike | Iterable[PathLike] | None = None,
    chargers: PathLike | None = None,
    **others: Any,
) -> Plan:
    """Check all that can be checked before the work starts."""
    if threads is not None and threads < 1:
        raise InputError(f"Cannot build with {threads} threads. Give 1 or more.")
    sizes = IndexSizes(**{field.name: others.pop(field.name) for field in fields(IndexSizes)})
    charger_file = None if chargers is None else _read_chargers(Path(chargers), others)
    lines = LineOptions.taken_from(others)
    measured = None
    if speed_files := _listed(() if speeds is None else speeds):
        measured = read_speeds(
            list(map(Path, speed_files)), others.get("encoding"), others.get("columns")
        )
    typical, indexes = None, techniques_to_build(techniques)
    if typical_speeds is not None:  # searches by the hour take their lower bounds from cch
        typical = read_typical(Path(typical_speeds), others.get("encoding"))
        indexes = techniques_to_build([*indexes, "cch"])
    if texts := read_models(_split(models or ())):
        indexes = techniques_to_build([*indexes, "cch"])
    return Plan(
        source=source if isinstance(source, Digraph | Frame) else os.fspath(source),
        profiles=_load_profiles(profile),
        techniques=indexes,
        threads=threads or usable_cores(),
        sizes=sizes,
        reading=others,
        lines=lines,
        speeds=measured,
        typical=typical,
        terrain=open_terrain(sources) if (sources := _listed(elevation or ())) else None,
        chargers=charger_file,
        models=texts,
        budget=MemoryBudget(memory),
        scheduler=scheduler,
    )


def _read_chargers(path: Path, options: dict[str, Any]) -> ChargerFile:
    """Take the file's own columns out of the options, as the other readers would refuse them."""
    columns = dict(options.get("columns") or {})
    chosen = {key: columns.pop(key) for key in COLUMN_KEYS if key in columns}
    options["columns"] = columns
    return read_charger_file(path, options.get("encoding"), chosen, options.get("crs"))


def _listed(given: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def _split(names: PathLike | Iterable[PathLike]) -> list[PathLike]:
    single: list[PathLike] = []
    for item in _listed(names):
        is_list = isinstance(item, str) and not Path(item).is_file()
        single += map(str.strip, str(item).split(",")) if is_list else [item]
    return list(dict.fromkeys(single))


def _load_profiles(names: PathLike | Iterable[PathLike]) -> dict[str, Profile]:
    loaded = [load_profile(name) for name in _split(names)]
    if not loaded or len(dict(loaded)) < len(loaded):
        raise InputError("Give at least one profile, and no two whose files have the same name.")
    return dict(loaded)


def run(plan: Plan, folder: Path, progress: Progress | None = None) -> Manifest:
    progress = progress or Progress()
    is_graph = isinstance(plan.source, str) and has_graph_name(plan.source)
    is_map = not (is_graph or isinstance(plan.source, Digraph))
    tasks = _PRECOMPILING[: is_map * (plan.threads - 1)]
    with compiling_ahead(tasks), writing_dataset(folder) as writer:
        source, shared, networks = _build_networks(plan, writer, progress)
        built_at = datetime.now(UTC).isoformat(timespec="seconds")
        draft = Manifest(FORMAT, "", __version__, built_at, source, networks, shared)
        if plan.models:
            networks = with_models(draft, plan.models, writer, plan.threads, progress)
        identity = _identity(shared, networks)
        manifest = writer.publish(msgspec.structs.replace(draft, id=identity, profiles=networks))
    warn_of_ended_traffic(folder, manifest.id)
    return manifest


def _build_networks(
    plan: Plan, writer: DatasetWriter, progress: Progress
) -> tuple[Source, dict[str, PartEntry], dict[str, NetworkEntry]]:
    if isinstance(plan.source, Digraph):
        graph, name = plan.source, "a graph from Python"
    elif isinstance(plan.source, Frame):
        return _build_lines(plan, plan.source, None, writer, progress)
    else:
        path, source = _fetch(plan.source, writer.scratch, progress)
        if holds_layer(path):
            return _build_lines(plan, path, source, writer, progress)
        if not has_graph_name(name := source.name):
            return source, *_build_roads(plan, path, source, writer, progress)
        with progress.stage("read the graph"):
            graph = Digraph.read(path, **plan.reading)
    if plan.speeds or plan.typical or plan.terrain or plan.chargers:
        what = "Heights" if plan.terrain else "Chargers" if plan.chargers else "Speeds"
        raise InputError(f"{what} apply to maps, and this is a plain graph. Leave them out.")
    source = describe_graph(graph, name)
    stage = run_import(
        writer, GRAPH_MODE, lambda: (import_graph(graph), {}), source.sha256, progress
    )
    counts, parts = _build_indexes(plan, GRAPH_MODE, stage.parts, writer, progress)
    entry = NetworkEntry(GRAPH_MODE, "weight", plan.techniques, {}, counts, {}, parts)
    return source, {}, {GRAPH_MODE: entry}


def _fetch(source: str, scratch: Path, progress: Progress) -> tuple[Path, Source]:
    path = Path(source)
    name = path.name
    if is_url(source):
        path = scratch / "download"
        with progress.stage("download"):
            name = download(source, path, progress)
        if (suffix := Path(name).suffix.lower()) in (".gpkg", ".zip", ".fgb"):  # GDAL goes by these
            path = path.rename(path.with_suffix(suffix))
    try:
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Give the path or the URL of a file."
        ) from error
    return path, Source(name, path.stat().st_size, sha256)


def _build_lines(
    plan: Plan, layer: Path | Frame, file: Source | None, writer: DatasetWriter, progress: Progress
) -> tuple[Source, dict[str, PartEntry], dict[str, NetworkEntry]]:
    with progress.stage("read the lines"):
        lines = read_line_map(layer, file, plan.lines, plan.profiles)
    plan = replace(plan, profiles=lines.profiles)
    return lines.source, *_build_roads(plan, lines, lines.source, writer, progress)


def _build_roads(
    plan: Plan, origin: Path | LineMap, source: Source, writer: DatasetWriter, progress: Progress
) -> tuple[dict[str, PartEntry], dict[str, NetworkEntry]]:
    """Read the map once, and then build each profile from the roads as they are stored."""
    profiles = list(plan.profiles.values())

    def read_map() -> Imported:
        if isinstance(origin, LineMap):
            return import_lines(origin, plan.budget, progress)
        with tempfile.TemporaryDirectory(dir=writer.scratch) as scratch:
            return import_map(
                origin, source.name, profiles, Path(scratch), plan.budget, plan.threads, progress
            )

    contents = origin.digest if isinstance(origin, LineMap) else source.sha256
    ingredients = [contents, msgspec.to_builtins(profiles)]
    roads = run_import(writer, "roads", read_map, ingredients, progress)
    own_heights = origin.extract.height_m if isinstance(origin, LineMap) else None
    if plan.terrain or own_heights is not None:
        roads = _with_heights(roads, contents, plan.terrain, own_heights, writer, progress)
    shared = _with_chargers(roads.parts, plan.chargers, writer) if plan.chargers else roads.parts

    def build(name: str, profile_progress: Progress) -> tuple[str, NetworkEntry]:
        profile_progress.prefix = f"{name}: " if len(profiles) > 1 else ""
        return name, _build_profile(plan, name, roads, source, writer, profile_progress)

    points = len(StoredParts(writer.folder, roads.parts).view("shapes", Shapes).lonlat_e7)
    at_once = plan.at_once(points, len(profiles))
    return shared, dict(side_by_side(build, list(plan.profiles), at_once, progress))


def _with_heights(
    roads: Stage,
    map_digest: str,
    terrain: Terrain | None,
    of_node: F32 | None,
    writer: DatasetWriter,
    progress: Progress,
) -> Stage:
    def importer() -> Imported:
        with progress.stage("heights"):
            road_map = StoredParts(writer.folder, roads.parts).bundle(RoadMap)
            return {"heights": import_heights(road_map, terrain, of_node, progress)}, {}

    ingredients = [contents_of(roads.parts), map_digest, terrain and terrain.digest]
    stage = run_import(writer, "ground", importer, ingredients, progress)
    return Stage(roads.parts | stage.parts, roads.skipped)


def _with_chargers(
    roads: dict[str, PartEntry], file: ChargerFile, writer: DatasetWriter
) -> dict[str, PartEntry]:
    """No stage stands on the result, so another file builds nothing else again."""
    stored, shared = StoredParts(writer.folder, roads), dict(roads)
    mapped = stored.view("chargers", Chargers) if "chargers" in roads else None
    if mapped:  # its file must stay in the dataset, or the next build reads the map again
        shared["map_chargers"] = roads["chargers"]
    if chargers := with_listed(mapped, file, stored.view("segment_tree", SegmentTree)):
        shared["chargers"] = writer.store("roads.chargers", chargers, 0)
    return shared


def _build_profile(
    plan: Plan, name: str, roads: Stage, source: Source, writer: DatasetWriter, progress: Progress
) -> NetworkEntry:
    profile = plan.profiles[name]
    options, reader = msgspec.to_builtins(profile), TagReader(profile)
    takes_speeds = name in in_traffic({key: other.mode for key, other in plan.profiles.items()})
    speeds, typical = (plan.speeds, plan.typical) if takes_speeds else (None, None)
    if typical:
        options["typical_speeds"] = hashlib.sha256(repr(typical).encode()).hexdigest()
    if speeds:
        options["speeds"] = hashlib.sha256(
            b"".join(np.asarray(x).tobytes() for x in speeds)
        ).hexdigest()

    def importer() -> Imported:
        stored = StoredParts(writer.folder, roads.parts)
        road_map = stored.bundle(RoadMap)
        heights = stored.view("heights", Heights) if "heights" in roads.parts else None
        return import_profile(road_map, heights, source.name, reader, speeds, typical, progress)

    tag_sets = StoredParts(writer.folder, roads.parts).view("attributes", Attributes).tag_sets
    ingredients = [contents_of(roads.parts), options, conditions_in_force(tag_sets, reader.day)]
    stage = run_import(writer, name, importer, ingredients, progress)
    counts, parts = _build_indexes(plan, name, roads.parts | stage.parts, writer, progress)
    counts["sections"] = len(StoredParts(writer.folder, parts).view("edges", Edges).span)
    profile_parts = {key: entry for key, entry in parts.items() if key not in roads.parts}
    weight_name = "routability" if profile.optimize == "fastest" else "distance"
    skipped = roads.skipped | stage.skipped
    return NetworkEntry(
        profile.mode, weight_name, plan.techniques, options, counts, skipped, profile_parts
    )


def _build_indexes(
    plan: Plan, name: str, imported: dict[str, PartEntry], writer: DatasetWriter, progress: Progress
) -> tuple[dict[str, int], dict[str, PartEntry]]:
    """Return the graph's size, and the imported parts with the indexes."""
    context = StoringContext(writer, name, imported, plan.sizes, plan.threads, progress)
    plan.budget.check_indexes(context.graph.node_count, plan.techniques, plan.sizes)
    kinds = {
        part: kind
        for technique in plan.techniques
        for part, kind in TECHNIQUES[technique].parts.items()
    }
    jobs = sorted(kinds.items(), key=lambda job: job[0] != "hierarchy")  # most others wait for it
    at_once = plan.at_once(context.graph.node_count, 2 if len(plan.profiles) == 1 else 1)
    with open_pool(plan.scheduler, plan.threads) as pool:
        context.cluster = pool if plan.scheduler else None
        side_by_side(
            lambda job, part_progress: _build_part(context, part_progress, *job),
            jobs,
            at_once,
            progress,
        )
    if {"hierarchy", "metric"} <= context.stored.entries.keys():
        context.part("hierarchy_measures", HierarchyMeasures)
    counts = {"nodes": context.graph.node_count, "arcs": context.graph.arc_count}
    return counts, imported | dict(sorted(context.stored.entries.items()))


def _build_part(context: StoringContext, progress: Progress, name: str, kind: type) -> None:
    context.branch(progress).part(name, kind)


def _identity(shared: dict[str, PartEntry], networks: dict[str, NetworkEntry]) -> str:
    profiles = [
        [name, n.techniques, n.options, contents_of(n.parts)] for name, n in networks.items()
    ]
    return digest([contents_of(shared), profiles])[:16]
