"""Reading a layer of lines, from a GIS file or a GeoDataFrame, with its coordinates in degrees."""

import re
import zipfile
from pathlib import Path
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from arcway.base.arrays import F32, F64, I64
from arcway.base.errors import InputError
from arcway.base.extras import need

from .coordinates import is_in_degrees, projection_from
from .features import GDAL_STARTS, read_features
from .text import first_bytes, first_letters

TOLERANCE_M = 0.5  # within which the vertices of two lines are one, unless the user gives another

_GEOJSON = re.compile(rb'"(Feature(Collection)?|(Multi)?LineString|features)"')
_LOOKED_AT_BYTES = 1 << 16
_NO_HEIGHT = -999, -999.9, -999.99, 9999
_LOWEST_M, _HIGHEST_M = -500, 9000


@runtime_checkable
class Frame(Protocol):
    """A GeoDataFrame, or another table that is refused with advice."""

    @property
    def columns(self) -> Any: ...


class Layer(NamedTuple):
    """A row has any number of lines: several if it is a MultiLineString, and none if a point."""

    name: str
    row_count: int
    columns: dict[str, list[Any]]
    row: I64  # of each line
    vertex_count: I64  # of each line: two or more
    lonlat: F64  # the vertices of one line after another
    height_m: F32 | None  # of each vertex, NaN where unknown; None if there is none but 0


def holds_layer(path: Path) -> bool:
    """Tell a GIS file from a map or a graph, by its content."""
    with path.open("rb") as file:
        start = file.read(_LOOKED_AT_BYTES)
    if start.startswith(b"PK\x03\x04"):
        return _has_layer_inside(path)
    if start.startswith((*GDAL_STARTS, b"PAR1")) or ".geojson" in path.name.lower():
        return True
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe\x1e \t\r\n")  # UTF-16 too
    return text.startswith((b"{", b"[")) and bool(_GEOJSON.search(text))


def _has_layer_inside(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.lower().endswith((".shp", ".gpkg")) for name in archive.namelist())
    except zipfile.BadZipFile:
        return False


def read_layer(path: Path, name: str, layer: str | None, crs: Any, encoding: str | None) -> Layer:
    """`crs` replaces the file's own."""
    start = first_bytes(path)
    if start.startswith(GDAL_STARTS):
        layer = layer or _first_with_lines(path)
    features = read_features(path, encoding, layer, joins_tracks=True, read_shape=_lines_of)
    if features is None or features.is_gpx:
        found = "is empty" if not first_letters(path) else "is no layer of lines"
        raise InputError(f"{name} {found}. Export it again, as GeoPackage or GeoJSON.")
    rows = list(features.rows)
    columns = {
        title: [cells[place] for cells, _ in rows] for place, title in enumerate(features.header)
    }
    is_geojson = not start.startswith((*GDAL_STARTS, b"PAR1"))
    crs = crs or features.crs or ("OGC:CRS84" if is_geojson else None)
    return _in_degrees(name, columns, [lines for _, lines in rows], crs)


def layer_of_frame(frame: Any, crs: Any) -> Layer:
    """The named levels of its index count as columns, as OSMnx's u, v and key do."""
    if not hasattr(frame, "active_geometry_name") or frame.active_geometry_name is None:
        raise InputError(
            "This table has no geometry. Give a GeoDataFrame of lines, or for a list of arcs, "
            "a Digraph."
        )
    named = [(level, frame.index.get_level_values(level)) for level in frame.index.names if level]
    columns = {
        str(title): [
            None if is_null else cell
            for cell, is_null in zip(cells.tolist(), cells.isna().tolist(), strict=True)
        ]
        for title, cells in (*named, *frame.items())
        if str(cells.dtype) != "geometry"
    }
    lines = list(map(_lines_of, frame.geometry.to_numpy()))
    return _in_degrees("the GeoDataFrame", columns, lines, crs or frame.crs)


def _first_with_lines(path: Path) -> str | None:
    pyogrio = need("pyogrio", "A GeoPackage or a shapefile")
    try:
        layers = pyogrio.list_layers(path).tolist()
    except pyogrio.errors.DataSourceError:
        return None  # reading it gives the reason
    names = [name for name, kind in layers if re.search("Line|Curve", kind or "")]
    names = names or [name for name, kind in layers if kind == "Unknown"]
    if len(names) > 1:
        raise InputError(
            f"{path} has several layers of lines: {', '.join(names)}. Choose one with --layer."
        )
    return names[0] if names else None


def _lines_of(shape: Any) -> list[F64]:
    """`shape` is GeoJSON, or one of Shapely's. Return rows of x, y and Z or NaN."""
    if shape is None:
        return []
    if not isinstance(shape, dict):
        if shape.geom_type in ("LineString", "LinearRing"):
            return [] if shape.is_empty else [_vertices_of(shape)]
        return [line for part in getattr(shape, "geoms", ()) for line in _lines_of(part)]
    match shape.get("type"):
        case "Feature":
            return _lines_of(shape.get("geometry") or None)
        case "GeometryCollection":
            return [line for part in shape["geometries"] for line in _lines_of(part)]
        case "LineString":
            lines = [shape["coordinates"] or []]
        case "MultiLineString":
            lines = shape["coordinates"] or []
        case _:
            lines = []
    return [
        np.array([(x, y, _z_among(more)) for x, y, *more in line], float)
        for line in lines
        if len(line) > 1
    ]


def _vertices_of(line: Any) -> F64:
    """Without a Z, a third number is a measure."""
    given = np.asarray(line.coords)
    if given.shape[1] > 2 and line.has_z:
        return given[:, :3]
    vertices = np.full((len(given), 3), np.nan)
    vertices[:, :2] = given[:, :2]
    return vertices


def _z_among(more: list[Any]) -> float:
    try:
        return float(more[0]) if more else np.nan
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _heights_m(z: F64, crs: Any) -> F32 | None:
    """A Z that no road on Earth has stands for an unknown one."""
    if np.isnan(z).all():
        return None
    height_m = z * _metres_per_z(crs)
    is_known = (height_m >= _LOWEST_M) & (height_m <= _HIGHEST_M) & ~np.isin(z, _NO_HEIGHT)
    return np.where(is_known, height_m, np.nan).astype(np.float32) if z[is_known].any() else None


def _metres_per_z(crs: Any) -> float:
    """A system without a vertical axis lends Z the unit of its x and y."""
    if is_in_degrees(crs):
        return 1.0
    system = need("pyproj", "A coordinate system").CRS(crs)
    for axis in system.axis_info:
        if axis.direction in ("up", "down"):
            return axis.unit_conversion_factor * (1 if axis.direction == "up" else -1)
    return system.axis_info[0].unit_conversion_factor if system.is_projected else 1.0


def _in_degrees(
    name: str, columns: dict[str, list[Any]], lines_by_row: list[list[F64]], crs: Any
) -> Layer:
    lines = [line for of_row in lines_by_row for line in of_row]
    if not lines:
        raise InputError(
            f"There is no line among the {len(lines_by_row):,} rows of {name}. "
            "Give a layer of LineStrings or MultiLineStrings."
        )
    advice = "as in --crs EPSG:3067, or crs='EPSG:3067' in Python. Degrees are EPSG:4326."
    if crs is None:
        raise InputError(f"No coordinate system (CRS) is set for {name}. Name it, {advice}")
    row = np.repeat(np.arange(len(lines_by_row)), list(map(len, lines_by_row)))
    vertex_count, given = np.array(list(map(len, lines))), np.concatenate(lines)
    lonlat = projection_from(crs)(given[:, :2])
    if len(strays := np.flatnonzero(~(abs(lonlat) <= (180, 90)).all(axis=1))):
        x, y = given[strays[0], :2].tolist()
        raise InputError(
            f"Row {row.repeat(vertex_count)[strays[0]] + 1} of {name} has the vertex {x}, {y}, "
            f"which is not on Earth in its coordinate system (CRS). Name the right one, {advice}"
        )
    height_m = _heights_m(given[:, 2], crs)
    return Layer(name, len(lines_by_row), columns, row, vertex_count, lonlat, height_m)
