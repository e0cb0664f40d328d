"""Reading the rows of files that are no CSV: Parquet, GeoJSON, GPX and GIS layers."""

import itertools
import json
import logging
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from arcway.base.errors import ArcwayError, InputError
from arcway.base.extras import need

from .coordinates import POINT_COLUMNS, TRIP_COLUMNS
from .gpx import read_gpx, unread_format
from .headers import find_columns
from .sheets import choose, is_workbook
from .text import first_bytes, first_letters, read_pieces

log = logging.getLogger("arcway")

GEOPACKAGE_START = b"SQLite"
GDAL_STARTS = b"PK\x03\x04", GEOPACKAGE_START, b"\x00\x00\x27\x0a", b"fgb"
NOWHERE = (math.nan, math.nan)
_MOST_JSON_LETTERS = 1 << 30
_JSON = re.compile(r'\[?\{|(```\w*|//.*)\{"')  # or what was meant to be, so that the error fits
_BETWEEN_TEXTS = re.compile(r"[\s\x1e]*")  # of a GeoJSON sequence

Vertices = list[Any]  # of a row's geometry, each (x, y). A polygon has one, inside it.
ShapeReader = Callable[[Any], Vertices]  # what to make of a geometry, in place of `vertices_of`


class Features(NamedTuple):
    header: list[str]
    rows: Iterator[tuple[list[Any], Vertices]]
    has_geometry: bool = True
    crs: Any = None
    is_gpx: bool = False


def read_features(
    path: Path,
    encoding: str | None,
    layer: str | None,
    joins_tracks: bool,
    read_shape: ShapeReader | None = None,
) -> Features | None:
    """Tell the format from the content, and return None for a workbook or a table of text."""
    start, read_shape = first_bytes(path), read_shape or vertices_of
    if path.suffix.lower() == ".kmz":
        raise unread_format(path, "KMZ, or zipped KML")
    if is_workbook(path):
        return None
    try:
        if start.startswith(GDAL_STARTS):
            return _of_layer(path, encoding, layer, read_shape)
        if start.startswith(b"PAR1"):
            return _of_parquet(path, read_shape)
        if _JSON.match(letters := first_letters(path)):
            return _of_geojson(path, encoding, read_shape)
        return _of_gpx(path, encoding, joins_tracks) if letters.startswith("<") else None
    except ArcwayError:
        raise
    except Exception as error:  # each library has its own kinds
        raise InputError(
            f"Cannot read {path}: {error}. Export it again, or save it as CSV."
        ) from error


def vertices_of(shape: Any) -> Vertices:
    """`shape` is GeoJSON, or has a `__geo_interface__`."""
    shape = getattr(shape, "__geo_interface__", shape)
    match shape and shape["type"]:
        case None:
            return []
        case "Feature":
            return vertices_of(shape.get("geometry") or None)
        case "FeatureCollection":
            return [
                vertex
                for feature in shape["features"]
                for vertex in vertices_of(feature) or [NOWHERE]
            ]
        case "GeometryCollection" if len(shape["geometries"]) < 2:
            return vertices_of(next(iter(shape["geometries"]), None))
        case _ if shape.get("coordinates", ()) is None:
            return []
        case "Point":
            return [shape["coordinates"][:2]] if len(shape["coordinates"]) else []
        case "LineString" | "MultiPoint":
            return [vertex[:2] for vertex in shape["coordinates"]]
        case "MultiLineString":
            return [vertex[:2] for line in shape["coordinates"] for vertex in line]
    inside = need("shapely", "A polygon").geometry.shape(shape).representative_point()
    return [vertex[:2] for vertex in inside.coords]


def _of_parquet(path: Path, read_shape: ShapeReader) -> Features:
    file = need("pyarrow.parquet", "Parquet").ParquetFile(path)
    geo = json.loads((file.schema_arrow.metadata or {}).get(b"geo", "{}"))
    shapes, crs = geo.get("primary_column"), None
    header = [name for name in file.schema_arrow.names if name not in geo.get("columns", ())]
    if shapes:
        shapely = need("shapely", "GeoParquet")
        crs = geo["columns"][shapes].get("crs", "OGC:CRS84")  # a null says that it is unknown
        if geo["columns"][shapes]["encoding"] != "WKB":
            raise ValueError("its geometry is not in WKB")

    def rows() -> Iterator[tuple[list[Any], Vertices]]:
        for row in (record for batch in file.iter_batches() for record in batch.to_pylist()):
            vertices = read_shape(shapely.from_wkb(row[shapes])) if shapes else []
            yield [row[name] for name in header], vertices

    return Features(header, rows(), bool(shapes), crs)


def _of_layer(
    path: Path, encoding: str | None, chosen: str | None, read_shape: ShapeReader
) -> Features:
    pyogrio = need("pyogrio", "A GeoPackage or a shapefile")
    names = pyogrio.list_layers(path)[:, 0].tolist()
    layer = choose(names, chosen, "layer") if chosen else names[0]
    if len(names) > 1 and not chosen:
        log.warning("%s has several layers. Reading only %r; --layer names another.", path, layer)
    meta, _, shapes, read = pyogrio.raw.read(
        path, layer=layer, encoding=encoding, datetime_as_string=True
    )
    columns = list(read)
    for place, (name, kind) in enumerate(zip(meta["fields"], meta["dtypes"], strict=True)):
        # Whole numbers beside a null come as floats, which round the long ones.
        if kind == "int64" and columns[place].dtype.kind == "f":
            query = f"SELECT CAST({_quoted(name)} AS character(20)) FROM {_quoted(layer)}"
            as_text = pyogrio.raw.read(path, sql=query, sql_dialect="OGRSQL", read_geometry=False)
            columns[place] = as_text[3][0]
    cells = (
        zip(*(column.tolist() for column in columns), strict=True)
        if len(columns)
        else itertools.repeat(())
    )
    if shapes is None:
        return Features(
            list(meta["fields"]), ((list(row), []) for row in cells), has_geometry=False
        )
    vertices = map(read_shape, need("shapely", "A geometry").from_wkb(shapes))
    return Features(
        list(meta["fields"]),
        zip(map(list, cells), vertices, strict=False),
        has_geometry=True,
        crs=meta["crs"],
    )


def _quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def _of_geojson(path: Path, encoding: str | None, read_shape: ShapeReader) -> Features:
    """Also a list or a sequence of features, or of plain records."""
    documents = list(_json_documents(path, encoding))
    features = [
        _as_feature(feature)
        for whole in documents
        for feature in (whole if isinstance(whole, list) else whole.get("features", [whole]))
    ]
    properties = [
        ({"id": f["id"]} if "id" in f else {}) | (f.get("properties") or {}) for f in features
    ]
    header = list(dict.fromkeys(name for fields in properties for name in fields))
    rows = [
        ([fields.get(n) for n in header], read_shape(f))
        for fields, f in zip(properties, features, strict=True)
    ]
    crs = documents[0].get("crs") if isinstance(documents[0], dict) else None
    named = (crs or {}).get("properties") or {}
    has_geometry = any(vertices for _, vertices in rows) or not any(
        map(find_columns, [header] * 2, (POINT_COLUMNS, TRIP_COLUMNS))
    )
    is_plain = bool(features) and not any("geometry" in f for f in features)
    return Features(
        header, iter(rows), has_geometry and not is_plain, named.get("name") or named.get("code")
    )


def _as_feature(item: dict[str, Any]) -> dict[str, Any]:
    if "type" in item and not item.keys().isdisjoint(("coordinates", "geometries")):
        return {"type": "Feature", "geometry": item}
    if item.keys().isdisjoint(("geometry", "properties")):
        return {"type": "Feature", "properties": item}
    return item | {"type": "Feature"}


def _json_documents(path: Path, encoding: str | None) -> Iterator[Any]:
    pieces, length = [], 0
    for piece in read_pieces(path, encoding):
        pieces.append(piece)
        if (length := length + len(piece)) > _MOST_JSON_LETTERS:
            raise InputError(f"{path} holds over 1 GB of JSON. Split it, or save it as Parquet.")
    text, place = "".join(pieces), 0
    del pieces
    while (gap := _BETWEEN_TEXTS.match(text, place)) and gap.end() < len(text):
        document, place = json.JSONDecoder().raw_decode(text, gap.end())
        yield document


def _of_gpx(path: Path, encoding: str | None, joins_tracks: bool) -> Features:
    """Each point is a row, and waypoints have no track. Or else each track is one."""
    points = read_gpx(path, encoding, joins_segments=joins_tracks)
    if not joins_tracks:
        rows = (([point.track, point.name, point.time], [point.place]) for point in points)
        return Features(["track", "name", "time"], rows, is_gpx=True)
    tracks = itertools.groupby(points, lambda point: point.track)
    lines = (([name], [point.place for point in line]) for name, line in tracks if name)
    return Features(["track"], lines, is_gpx=True)
