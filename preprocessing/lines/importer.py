"""From a layer of lines to an `Extract`, after which it is built as any map is."""

import hashlib
import logging
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import msgspec
import numpy as np

from arcway.base.arrays import F32, offsets_from_counts
from arcway.base.errors import InputError
from arcway.base.files.layers import TOLERANCE_M, Frame, Layer, layer_of_frame, read_layer
from arcway.base.progress import Progress
from arcway.dataset.manifest import Source
from arcway.roads.geodesy import E7

from ..memory import MemoryBudget
from ..osm.reader import Extract, MapWays
from ..osm.scenery import Waters
from ..osm.signs import Sign, sign_of
from ..osm.tags import TagReader
from ..osm.way_table import Numbering
from ..profile import Profile
from ..roads.importer import Imported, import_extract
from .directions import Line, direct_lines
from .joining import Nodes, find_gaps, join_vertices
from .levels import split_levels
from .tagging import tag_rows

log = logging.getLogger("arcway")

_MOST_TOLERANCE_M = 100


class LineOptions(NamedTuple):
    layer: str | None
    crs: Any
    tolerance_m: float
    columns: Mapping[str, str]
    encoding: str | None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """Remove those that only lines have from a build's options."""
        tolerance_m = options.pop("tolerance_m", TOLERANCE_M)
        if not 0 <= tolerance_m <= _MOST_TOLERANCE_M:
            raise InputError(
                f"The tolerance is {tolerance_m}. Give 0 to {_MOST_TOLERANCE_M} metres."
            )
        return cls(
            layer=options.pop("layer", None),
            crs=options.pop("crs", None),
            tolerance_m=tolerance_m,
            columns=options.get("columns") or {},
            encoding=options.get("encoding"),
        )


class LineMap(NamedTuple):
    extract: Extract
    source: Source
    digest: str  # of all that was read, which for a shapefile is in several files
    profiles: dict[str, Profile]  # with the columns among their stored tags
    report: dict[str, int]


def read_line_map(
    origin: Path | Frame, file: Source | None, options: LineOptions, profiles: Mapping[str, Profile]
) -> LineMap:
    if isinstance(origin, Path):
        name = (file or origin).name
        layer = read_layer(origin, name, options.layer, options.crs, options.encoding)
    else:
        layer = layer_of_frame(origin, options.crs)
    report = Counter({"rows: empty, or not a line": layer.row_count - len(np.unique(layer.row))})
    rows = tag_rows(layer, options.columns, profiles, report)
    if not (lines := direct_lines(_lines_of(layer, rows.tags), rows, report)):
        raise InputError(f"All lines of {layer.name} are closed. Check its column of directions.")
    line = np.repeat(np.arange(len(lines)), [len(line.lonlat_e7) for line in lines])
    lonlat_e7 = np.concatenate([line.lonlat_e7 for line in lines])
    nodes = join_vertices(lonlat_e7, line, options.tolerance_m, at_ends_only=rows.is_edge_list)
    height_m = None
    if heights := [line.height_m for line in lines if line.height_m is not None]:
        in_plan = len(nodes.lonlat_e7)
        nodes, height_m = split_levels(nodes, line, np.concatenate(heights), options.tolerance_m)
        report["vertices: not joined, as they lie above others"] = len(height_m) - in_plan
    gaps = find_gaps(nodes, line)
    if gaps.share_on_islands > 0.5:
        log.warning(
            "The lines fall into %d separate parts. They join only where each has a vertex, "
            "within %g m. Raise --tolerance, or split them where they cross.",
            *(gaps.islands + 1, options.tolerance_m),
        )
    counts = {
        **+report,
        "loose ends: kept, though they meet no other line": gaps.loose_ends,
        "islands: kept, though cut off from the largest part": gaps.islands,
    }
    extract = _as_extract(lines, nodes, height_m)
    digest = _digest(extract, counts)
    return LineMap(
        extract=extract,
        source=file or Source("a GeoDataFrame", layer.lonlat.nbytes, digest),
        digest=digest,
        profiles={name: _storing(profile, rows.keys) for name, profile in profiles.items()},
        report=counts,
    )


def import_lines(lines: LineMap, budget: MemoryBudget, progress: Progress) -> Imported:
    reader = TagReader(next(iter(lines.profiles.values())))
    parts, skipped = import_extract(lines.extract, lines.source.name, reader, budget, progress)
    return parts, {**skipped, **lines.report}


def _lines_of(layer: Layer, tags: list[dict[str, str]]) -> list[Line]:
    lonlat_e7 = np.rint(layer.lonlat * E7).astype(np.int32)
    ends = np.cumsum(layer.vertex_count).tolist()
    z = layer.height_m
    return [
        Line(row, lonlat_e7[start:end], tags[row], None if z is None else z[start:end])
        for row, start, end in zip(layer.row.tolist(), [0, *ends[:-1]], ends, strict=True)
    ]


def _as_extract(lines: list[Line], nodes: Nodes, height_m: F32 | None) -> Extract:
    """A way's id is its row's number, and a node's its own number, both from 1."""
    tag_sets, signs = Numbering(), dict[Sign, int]()
    tags = tag_sets.numbers(
        tuple(tag for tag in line.tags.items() if tag[0] != "name") for line in lines
    )
    sign = [signs.setdefault(sign_of(line.tags), len(signs)) for line in lines]
    ways = MapWays(
        osm_id=np.array([line.row + 1 for line in lines], np.int64),
        tags=tags.astype(np.uint32),
        sign=np.array(sign, np.uint32),
        first_ref=offsets_from_counts(np.array([len(line.lonlat_e7) for line in lines])),
        refs=nodes.of_vertex + 1,
        signs=list(signs),
    )
    return Extract(
        ways=ways,
        node_id=np.arange(1, len(nodes.lonlat_e7) + 1),
        lonlat_e7=nodes.lonlat_e7,
        is_on_way=np.ones(len(nodes.lonlat_e7), np.bool_),
        node_tags=np.empty((0, 2), np.int64),
        restrictions=[],
        tag_sets=tag_sets.sets,
        way_count=np.bincount(tags).astype(np.uint32),
        places=[],
        waters=Waters([], [], []),
        height_m=height_m,
    )


def _digest(extract: Extract, report: dict[str, int]) -> str:
    ways = extract.ways
    digest = hashlib.sha256(repr((extract.tag_sets, ways.signs, report)).encode())
    for array in (ways.osm_id, ways.tags, ways.sign, ways.first_ref, ways.refs, extract.lonlat_e7):
        digest.update(array.tobytes())
    if extract.height_m is not None:
        digest.update(extract.height_m.tobytes())
    return digest.hexdigest()


def _storing(profile: Profile, keys: list[str]) -> Profile:
    stored = list(dict.fromkeys([*profile.stored_tags, *keys]))
    return msgspec.structs.replace(profile, stored_tags=stored)
