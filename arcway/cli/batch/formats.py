"""Writing blocks of rows in each format."""

import io
import json
from collections.abc import Iterator, Sequence
from itertools import chain, starmap
from typing import IO, Any, NamedTuple
from xml.sax.saxutils import escape

import msgspec
import numpy as np

from arcway.base.arrays import AnyArray
from arcway.base.extras import need
from arcway.base.files.csv_writer import inert_cell, number_cells
from arcway.results.features import Features, Geometry
from arcway.results.frames import as_frame, as_shapes

from .workbook import new_workbook

_GEO = {"version": "1.1.0", "primary_column": "geometry"}  # with no CRS, that is lon and lat
_encode = msgspec.json.Encoder(enc_hook=lambda array: array.tolist()).encode


class Block(NamedTuple):
    columns: dict[str, list[str] | AnyArray]  # a missing number is NaN
    geometries: Sequence[Geometry] | None  # if the format needs them
    statuses: list[str]
    far_points: dict[tuple[float, float], float]  # metres to a road, or inf if that is not known

    def rows(self) -> Iterator[tuple[Geometry, dict[str, Any]]]:
        values = (
            column.tolist() if isinstance(column, np.ndarray) else column
            for column in self.columns.values()
        )
        for geometry, *row in zip(self.geometries or (), *values, strict=True):
            yield geometry, dict(zip(self.columns, row, strict=True))

    def with_wkt(self) -> dict[str, list[str] | AnyArray]:
        if self.geometries is None:
            return self.columns
        return self.columns | {"geometry": list(map(_as_wkt, self.geometries))}


def _write_csv(blocks: Iterator[Block], file: IO[bytes]) -> None:
    for number, columns in enumerate(map(Block.with_wkt, blocks)):
        cells = [
            number_cells(values) if isinstance(values, np.ndarray) else map(inert_cell, values)
            for values in columns.values()
        ]
        header = [",".join(map(inert_cell, columns))] if number == 0 else []
        file.write("\n".join([*header, *map(",".join, zip(*cells, strict=True)), ""]).encode())


def _write_workbook(blocks: Iterator[Block], file: IO[bytes]) -> None:
    def rows(columns: dict[str, list[str] | AnyArray]) -> Iterator[tuple[Any, ...]]:
        cells = (c.tolist() if isinstance(c, np.ndarray) else c for c in columns.values())
        return zip(*cells, strict=True)

    with new_workbook(file, is_long=True) as book:
        first = next(tables := map(Block.with_wkt, blocks))
        book.add_table(
            "Arcway", list(first), chain(rows(first), chain.from_iterable(map(rows, tables)))
        )


def _as_wkt(geometry: Geometry) -> str:
    if not geometry:
        return ""
    kind, runs = geometry["type"].upper(), _runs(geometry)
    mark, form = (" Z", "{:.7f} {:.7f} {:.1f}") if len(runs[0][0]) > 2 else ("", "{:.7f} {:.7f}")
    text = ", ".join(f"({', '.join(starmap(form.format, run))})" for run in runs)
    return f"{kind}{mark} {f'({text})' if kind == 'POLYGON' else text}"


def _runs(geometry: dict[str, Any]) -> list[Any]:
    given = geometry["coordinates"]
    return {"Point": [[given]], "LineString": [given]}.get(geometry["type"], given)


def _write_parquet(blocks: Iterator[Block], file: IO[bytes]) -> None:
    pyarrow, parquet = (need(name, "Parquet") for name in ("pyarrow", "pyarrow.parquet"))

    def as_table(block: Block) -> Any:
        columns = {
            name: pyarrow.array(
                column, None if isinstance(column, np.ndarray) else "string", from_pandas=True
            )
            for name, column in block.columns.items()
        }
        if block.geometries is None:
            return pyarrow.table(columns)
        shapes = need("shapely", "GeoParquet").to_wkb(as_shapes(block.geometries))
        geo = _GEO | {"columns": {"geometry": {"encoding": "WKB", "geometry_types": []}}}
        columns["geometry"] = pyarrow.array(shapes, "binary")
        return pyarrow.table(columns, metadata={"geo": json.dumps(geo)})

    first = as_table(next(blocks))
    with parquet.ParquetWriter(file, first.schema) as writer:
        writer.write_table(first)
        for block in blocks:
            writer.write_table(as_table(block))


def _write_geojson(blocks: Iterator[Block], file: IO[bytes]) -> None:
    file.write(b'{"type":"FeatureCollection","features":[')
    separator = b"\n"
    for geometry, properties in (row for block in blocks for row in block.rows()):
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        file.write(separator + _encode(feature))
        separator = b",\n"
    file.write(b"\n]}\n")


def _write_gpx(blocks: Iterator[Block], file: IO[bytes]) -> None:
    """A row is a track or a waypoint, named by its first cell. One with no geometry is left out."""
    file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write(b'<gpx version="1.1" creator="Arcway" xmlns="http://www.topografix.com/GPX/1/1">\n')
    for geometry, cells in (row for block in blocks for row in block.rows() if row[0]):
        assert geometry
        name, rest = next(iter(cells.values())), "; ".join(f"{k}: {v}" for k, v in cells.items())
        texts = f"<name>{_as_xml(name)}</name><desc>{_as_xml(rest)}</desc>"
        runs = _runs(geometry)
        segments = (f"<trkseg>{''.join(starmap(_track_point, run))}</trkseg>" for run in runs)
        if geometry["type"] == "Point":
            file.write(f"<wpt {_position(*runs[0][0])}>{texts}</wpt>\n".encode())
        else:
            file.write(f"<trk>{texts}{''.join(segments)}</trk>\n".encode())
    file.write(b"</gpx>\n")


def _position(lon: float, lat: float) -> str:
    return f'lat="{lat:.7f}" lon="{lon:.7f}"'


def _track_point(lon: float, lat: float, height_m: float | None = None) -> str:
    end = "/>" if height_m is None else f"><ele>{height_m:.1f}</ele></trkpt>"
    return f"<trkpt {_position(lon, lat)}{end}"


def _as_xml(value: Any) -> str:
    return escape("".join(filter(str.isprintable, str(value))))


def _write_geopackage(blocks: Iterator[Block], file: IO[bytes]) -> None:
    frames = [as_frame(Features(block.columns, block.geometries)) for block in blocks]
    memory = io.BytesIO()
    need("pandas", "A GeoPackage").concat(frames).to_file(memory, driver="GPKG", layer="arcway")
    file.write(memory.getvalue())


FORMATS = {
    "csv": _write_csv,
    "parquet": _write_parquet,
    "geojson": _write_geojson,
    "geoparquet": _write_parquet,
    "gpx": _write_gpx,
    "gpkg": _write_geopackage,
    "xlsx": _write_workbook,
}
WITHOUT_GEOMETRY = "csv", "parquet", "xlsx"  # for routes and tables
