"""Reading the rows of files that are no CSV: workbooks, Parquet, GeoJSON, GPX and GIS layers."""

import itertools
import json
import logging
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from arcway.base.errors import ArcwayError, InputError
from arcway.base.extras import need

from .text import first_letter, read_lines

log = logging.getLogger("arcway")

NOWHERE = (math.nan, math.nan)

Vertices = list[Any]  # of a row's geometry, each (x, y). A polygon has one, inside it.


class Features(NamedTuple):
    header: list[str]  # empty if the rows hold their own
    rows: Iterator[tuple[list[Any], Vertices]]
    has_geometry: bool = True
    crs: Any = None


def read_features(path: Path, encoding: str | None, joins_tracks: bool) -> Features | None:
    """Tell the format from the content, and return None for a table of text."""
    reader = _reader_for(path)
    if reader is None:
        return None
    try:
        if reader is _of_gpx:
            return _of_gpx(path, encoding, joins_tracks)
        return reader(path, encoding)
    except ArcwayError:
        raise
    except Exception as error:  # each library has its own kinds
        raise InputError(
            f"Cannot read {path}: {error}. Export it again, or save it as CSV."
        ) from error


def _reader_for(path: Path) -> Callable[..., Features] | None:
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError:
        return None  # the reader of text says why
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _of_layer if path.suffix.lower() == ".zip" else _of_workbook
    if start.startswith((b"SQLite", b"\x00\x00\x27\x0a", b"fgb")):
        return _of_layer
    if start.startswith(b"PAR1"):
        return _of_parquet
    by_letter: dict[str, Callable[..., Features]] = {"{": _of_geojson, "<": _of_gpx}
    return by_letter.get(first_letter(path))


def vertices_of(shape: Any) -> Vertices:
    """`shape` is GeoJSON, or has a `__geo_interface__`."""
    shape = getattr(shape, "__geo_interface__", shape)
    match shape and shape["type"]:
        case None:
            return []
        case "Feature":
            return vertices_of(shape["geometry"])
        case "FeatureCollection":
            return [
                vertex
                for feature in shape["features"]
                for vertex in vertices_of(feature) or [NOWHERE]
            ]
        case "Point":
            return [shape["coordinates"][:2]] if len(shape["coordinates"]) else []
        case "LineString" | "MultiPoint":
            return [vertex[:2] for vertex in shape["coordinates"]]
        case "MultiLineString":
            return [vertex[:2] for line in shape["coordinates"] for vertex in line]
    inside = need("shapely", "A polygon").geometry.shape(shape).representative_point()
    return [vertex[:2] for vertex in inside.coords]


def _of_workbook(path: Path, encoding: str | None) -> Features:
    with path.open("rb") as file:
        book = need("python_calamine", "A workbook").CalamineWorkbook.from_filelike(file)
    if len(book.sheet_names) > 1:
        log.warning("%s has several sheets. Reading the first, %r.", path, book.sheet_names[0])
    rows = book.get_sheet_by_index(0).to_python(skip_empty_area=False)
    return Features([], ((row, []) for row in rows), has_geometry=False)


def _of_parquet(path: Path, encoding: str | None) -> Features:
    file = need("pyarrow.parquet", "Parquet").ParquetFile(path)
    geo = json.loads((file.schema_arrow.metadata or {}).get(b"geo", "{}"))
    shapes, crs = geo.get("primary_column"), None
    header = [name for name in file.schema_arrow.names if name not in geo.get("columns", ())]
    if shapes:
        shapely, crs = need("shapely", "GeoParquet"), geo["columns"][shapes].get("crs")
        if geo["columns"][shapes]["encoding"] != "WKB":
            raise ValueError("its geometry is not in WKB")

    def rows() -> Iterator[tuple[list[Any], Vertices]]:
        for row in (record for batch in file.iter_batches() for record in batch.to_pylist()):
            vertices = vertices_of(shapely.from_wkb(row[shapes])) if shapes else []
            yield [row[name] for name in header], vertices

    return Features(header, rows(), bool(shapes), crs)


def _of_layer(path: Path, encoding: str | None) -> Features:
    pyogrio = need("pyogrio", "A GeoPackage or a shapefile")
    names = pyogrio.list_layers(path)[:, 0]
    if len(names) > 1:
        log.warning("%s has several layers. Reading the first, %r.", path, names[0])
    meta, _, shapes, columns = pyogrio.raw.read(
        path, layer=0, encoding=encoding, datetime_as_string=True
    )
    cells = (
        zip(*(column.tolist() for column in columns), strict=True)
        if len(columns)
        else itertools.repeat(())
    )
    if shapes is None:
        return Features(
            list(meta["fields"]), ((list(row), []) for row in cells), has_geometry=False
        )
    vertices = map(vertices_of, need("shapely", "A geometry").from_wkb(shapes))
    return Features(
        list(meta["fields"]),
        zip(map(list, cells), vertices, strict=False),
        has_geometry=True,
        crs=meta["crs"],
    )


def _of_geojson(path: Path, encoding: str | None) -> Features:
    whole = json.loads("".join(read_lines(path, encoding)))
    features = whole["features"] if whole["type"] == "FeatureCollection" else [whole]
    properties = [
        ({"id": f["id"]} if "id" in f else {}) | (f.get("properties") or {}) for f in features
    ]
    header = list(dict.fromkeys(name for fields in properties for name in fields))
    rows = [
        ([fields.get(n) for n in header], vertices_of(f))
        for fields, f in zip(properties, features, strict=True)
    ]
    return Features(
        header, iter(rows), crs=((whole.get("crs") or {}).get("properties") or {}).get("name")
    )


def _of_gpx(path: Path, encoding: str | None, joins_tracks: bool) -> Features:
    """Each point is a row, and waypoints have no track. Or else each track is one."""
    points = _gpx_points(path, encoding)
    if not joins_tracks:
        return Features(["track", "name", "time"], points)
    tracks = itertools.groupby(points, lambda row: row[0][0])
    return Features(
        ["track"], (([name], [vertex for _, (vertex,) in rows]) for name, rows in tracks if name)
    )


def _gpx_points(path: Path, encoding: str | None) -> Iterator[tuple[list[Any], Vertices]]:
    parser: Any = ElementTree.XMLPullParser(["end"])
    track = 1
    try:
        for line in read_lines(path, encoding):
            parser.feed(line)
            for _, element in parser.read_events():
                kind = element.tag.rpartition("}")[2]
                if kind in ("wpt", "trkpt", "rtept"):
                    texts = [
                        element.findtext(f"{{*}}{tag}", "").strip() for tag in ("name", "time")
                    ]
                    place = element.get("lon", ""), element.get("lat", "")
                    yield ["" if kind == "wpt" else track, *texts], [place]
                if kind in ("wpt", "trkpt", "rtept", "trkseg", "rte"):
                    element.clear()
                    track += kind in ("trkseg", "rte")
        parser.close()
    except ElementTree.ParseError as error:
        raise InputError(f"Cannot read {path} as GPX: {error}. Export it again.") from error
