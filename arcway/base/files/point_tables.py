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
from .csv_writer import csv_cell
from .features import Features, Vertices, read_features, vertices_of
from .tables import MissingColumnsError, Row, Table
from .text import read_lines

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


class PointTable(Table):
    projection: Projection | None = None
    copy: Any = None  # of standard input, which lasts as long as the table

    def coordinates(self, row: Row, keys: list[str]) -> list[float]:
        """Raise ValueError with a sentence on what is wrong."""
        values = [self.number(row, key) for key in keys]
        if self.projection:
            values = self.projection(np.reshape(values, (-1, 2))).ravel().tolist()
        for key, value, limit in zip(keys, values, itertools.cycle(_LIMITS)):
            if not abs(value) <= limit:
                advice = f". {IF_PROJECTED}" * (abs(value) > 360 and not self.projection)
                raise ValueError(f"its {key} is {value:g}, which is no place on Earth{advice}")
        return values


def open_points(
    path: Path, kind: Kind, reading: Reading, others: Mapping[str, Column] | None = None
) -> PointTable:
    """`others` are columns to find beside the coordinates. The path "-" is standard input."""
    source, copy = path, None
    if str(path) == "-" or (path.exists() and not path.is_file() and not path.is_dir()):
        copy = tempfile.NamedTemporaryFile()  # noqa: SIM115
        shutil.copyfileobj(sys.stdin.buffer if str(path) == "-" else path.open("rb"), copy)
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
        if features and features.has_geometry and (table := self._with_geometry(features)):
            return table
        crs = self.reading.crs
        axes = {
            key: axis._replace(quantity=None) if crs else axis for key, axis in self.axes.items()
        }
        try:
            table = PointTable(
                self.name,
                axes | dict(self.others),
                chosen=self.reading.columns,
                lines=self._lines(),
            )
        except MissingColumnsError:
            if not (table := self._with_wkt()):
                raise
            return table
        table.projection = projection_from(crs) if crs else None
        return table

    def _features(self) -> Features | None:
        return read_features(self.source, self.reading.encoding, self.kind == "trips")

    def _lines(self) -> Iterator[str]:
        if features := self._features():
            return map(
                _as_line, itertools.chain([features.header], (row for row, _ in features.rows))
            )
        return read_lines(self.source, self.reading.encoding)

    def _with_wkt(self) -> PointTable | None:
        try:
            inner = Table(self.name, _WKT, lines=self._lines())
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
        lines = map(_as_line, itertools.chain([[*features.header, *added.values()]], rows))
        chosen = added | dict(self.reading.columns or {})
        return PointTable(self.name, self.axes | dict(self.others), chosen=chosen, lines=lines)

    def _cells(self, vertices: Vertices, trip: list[int]) -> list[list[Any]]:
        """Return the added cells of each row that a geometry gives. Empty ones mark a bad row."""
        if self.kind == "traces":
            return [[*vertex, *trip] for vertex in vertices]
        if self.kind == "trips":
            return [[*vertices[0], *vertices[-1]] if len(vertices) > 1 else []]
        return [list(vertices[0]) if len(vertices) == 1 else []]


def _projected(vertices: Vertices, projection: Projection | None) -> Vertices:
    return projection(np.array(vertices, float)).tolist() if projection and vertices else vertices


def _as_line(cells: list[Any]) -> str:
    return ",".join(csv_cell(_as_text(cell)) for cell in cells) + "\n"


def _as_text(value: Any) -> str:
    if value is None or value != value:
        return ""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
