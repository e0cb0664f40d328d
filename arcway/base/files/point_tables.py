"""Any file of points, trips or traces, as a `Table` whose coordinates come in degrees."""

import itertools
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from arcway.base.extras import need

from .columns import Column, bare
from .coordinates import IF_PROJECTED, POINT_COLUMNS, TRIP_COLUMNS, Projection, projection_from
from .features import GEOPACKAGE_START, Features, Vertices, read_features, vertices_of
from .numbers import read_angle
from .records import Row
from .sheets import Lines, as_lines, open_text_or_sheet
from .tables import MissingColumnsError, Table

Kind = Literal["points", "trips", "traces"]

_WKT = {
    "geometry": Column(("wkt", "geometry", "geom", "thegeom", "shape", "wktgeom", "geometrywkt"))
}
_LIMITS = 180, 90


class Reading(NamedTuple):
    """How the user says that a file is to be read."""

    encoding: str | None = None
    columns: Mapping[str, str] | None = None
    crs: str | None = None
    sheet: str | None = None  # or layer
    date_order: str | None = None


class PointTable(Table):
    projection: Projection | None = None
    copy: Any = None  # of standard input, which lasts as long as the table
    is_gpx = False

    def lacks_geometry(self, row: Row) -> bool:
        return False

    def coordinates(self, row: Row, keys: list[str]) -> list[float]:
        """Raise ValueError with a sentence on what is wrong."""
        if self.lacks_geometry(row):
            raise ValueError(f"its geometry is missing, or is no {'line' if keys[2:] else 'point'}")
        values = [self._coordinate(row, key) for key in keys]
        if self.projection:
            values = self.projection(np.reshape(values, (-1, 2))).ravel().tolist()
        for key, value, limit in zip(keys, values, itertools.cycle(_LIMITS)):
            if not abs(value) <= limit:
                advice = f". {IF_PROJECTED}" * (abs(value) > 360 and not self.projection)
                raise ValueError(f"its {key} is {value:g}, which is no place on Earth{advice}")
        return values

    def _coordinate(self, row: Row, key: str) -> float:
        try:
            return self.number(row, key)
        except ValueError:
            cell = self.text(row, key)
            is_plain = not cell.strip("-0123456789.,")  # and in doubt, as 1,234 is
            angle = None if is_plain else read_angle(cell, "NS" if key.endswith("lat") else "EW")
            if angle is None:
                raise
            return angle


class _GeometryTable(PointTable):
    """Each feature has a row, even one with no geometry and no properties."""

    keeps_empty_rows = True

    def lacks_geometry(self, row: Row) -> bool:
        return not (self.cell(row, "lon") or self.cell(row, "from_lon"))


def open_points(
    path: Path, kind: Kind, reading: Reading, others: Mapping[str, Column] | None = None
) -> PointTable:
    """`others` are columns to find beside the coordinates. The path "-" is standard input."""
    source, copy = path, None
    if str(path) == "-" or (path.exists() and not path.is_file() and not path.is_dir()):
        stream = sys.stdin.buffer if str(path) == "-" else path.open("rb")
        start = stream.read(len(GEOPACKAGE_START))
        suffix = ".gpkg" if start == GEOPACKAGE_START else ""  # or else GDAL warns
        copy = tempfile.NamedTemporaryFile(suffix=suffix)  # noqa: SIM115
        copy.write(start)
        shutil.copyfileobj(stream, copy)
        copy.flush()
        source, path = Path(copy.name), Path("standard input") if str(path) == "-" else path
    table = _Opener(source, path, kind, reading, others or {}).open()
    table.copy = copy
    return table


class _Opener(NamedTuple):
    source: Path
    name: Path
    kind: Kind
    reading: Reading
    others: Mapping[str, Column]

    @property
    def axes(self) -> dict[str, Column]:
        return TRIP_COLUMNS if self.kind == "trips" else POINT_COLUMNS

    def open(self) -> PointTable:
        features = self._features()
        if features is None:
            encoding, sheet = self.reading.encoding, self.reading.sheet
            return open_text_or_sheet(self.source, encoding, sheet, self._of_lines)
        if features.has_geometry and (table := self._with_geometry(features)):
            return table
        return self._of_lines(self._property_lines)

    def _of_lines(self, lines: Lines) -> PointTable:
        crs = self.reading.crs
        axes = {
            key: axis._replace(quantity=None) if crs else axis for key, axis in self.axes.items()
        }
        try:
            table = PointTable(
                self.name,
                axes | dict(self.others),
                chosen=self.reading.columns,
                lines=lines(),
            )
        except MissingColumnsError:
            if not (with_wkt := self._with_wkt(lines)):
                raise
            return with_wkt
        table.projection = projection_from(crs) if crs else None
        return table

    def _features(self) -> Features | None:
        encoding, layer = self.reading.encoding, self.reading.sheet
        return read_features(self.source, encoding, layer, joins_tracks=self.kind == "trips")

    def _property_lines(self) -> Iterator[str]:
        features = self._features()
        assert features
        return as_lines(itertools.chain([features.header], (row for row, _ in features.rows)))

    def _with_wkt(self, lines: Lines) -> PointTable | None:
        try:
            inner = Table(self.name, _WKT, lines=lines())
        except MissingColumnsError:
            return None
        shapely, place = need("shapely", "WKT"), inner.place["geometry"]
        shapes = ((row.cells, row.cells[place].rpartition(";")[2]) for row in inner)
        rows = (
            (cells[: inner.width], vertices_of(shapely.from_wkt(text, on_invalid="ignore")))
            for cells, text in shapes
        )
        return self._with_geometry(Features(inner.header, rows))

    def _with_geometry(self, features: Features) -> PointTable | None:
        """Return None if the user names columns instead, or if trips are wanted of no lines."""
        first = list(itertools.islice(features.rows, 100))
        has_lines = any(len(vertices) > 1 for _, vertices in first)
        if self.axes.keys() & (self.reading.columns or {}) or (
            self.kind == "trips" and not has_lines
        ):
            return None
        taken = set(map(bare, features.header))
        added = {key: f"geometry_{key}" if bare(key) in taken else key for key in self.axes}
        if self.kind == "traces" and has_lines:
            added["trip"] = "line_number"
        crs = self.reading.crs or features.crs
        projection = projection_from(crs) if crs else None
        rows = (
            [*cells, *point_cells]
            for number, (cells, vertices) in enumerate(itertools.chain(first, features.rows), 1)
            for point_cells in self._cells(
                _projected(vertices, projection), [number] * ("trip" in added)
            )
        )
        table = _GeometryTable(
            self.name,
            self.axes | dict(self.others),
            chosen=added | dict(self.reading.columns or {}),
            lines=as_lines(itertools.chain([[*features.header, *added.values()]], rows)),
        )
        table.is_gpx = features.is_gpx
        return table

    def _cells(self, vertices: Vertices, trip: list[int]) -> list[list[Any]]:
        """Return the added cells of each row that a geometry gives. Empty ones mark a bad row."""
        if self.kind == "traces":
            return [[*vertex, *trip] for vertex in vertices or [("", "")]]
        if self.kind == "trips":
            return [[*vertices[0], *vertices[-1]] if len(vertices) > 1 else [""] * 4]
        return [list(vertices[0]) if len(vertices) == 1 else [""] * 2]


def _projected(vertices: Vertices, projection: Projection | None) -> Vertices:
    return projection(np.array(vertices, float)).tolist() if projection and vertices else vertices
