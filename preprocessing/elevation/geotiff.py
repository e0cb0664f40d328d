"""GeoTIFFs in any coordinate system, read a window at a time."""

import logging
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from arcway.base.arrays import F64
from arcway.base.errors import InputError
from arcway.base.extras import need

from .grid import (
    METRES_PER_DEGREE,
    Box,
    Grid,
    Samples,
    corners_around,
    mark_voids,
    widest_void_cells,
)

log = logging.getLogger("arcway")

_WINDOW_CELLS = 1024
_GDAL_CACHE_BYTES = 64 << 20
_LATTICE_DEGREES = 0.005  # over which a projection is straight to within centimetres
_SLACK_DEGREES = 0.0004
_METRES_PER_UNIT = {
    r"m|met(er|re)s?\b.*|m[ _.].*": 1.0,
    r"(us|u\.s\.).*(ft|foot|feet)|(ft|foot|feet).?us": 1200 / 3937,
    r"(international.)?(ft|foot|feet)": 0.3048,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}
_NO_UNIT = "", "unknown", "unspecified", "none", "elevation", "height"
_VERTICAL_UNIT = re.compile(r'VERT_CS\[.*?UNIT\["[^"]*",([\d.]+)')


class GeoTiff:
    """`member` is its name inside a zip file."""

    def __init__(self, path: Path, member: str | None) -> None:
        self.name = f"{member} in {path}" if member else str(path)
        self._rasterio = need("rasterio", "A GeoTIFF")
        self._warp = need("rasterio.warp", "A GeoTIFF")
        self._address = f"/vsizip/{{{path.absolute()}}}/{member}" if member else path.absolute()
        with self._opened() as file:
            self._refuse_unless_heights(file)
            self._crs, self._to_cells = file.crs, ~file.transform
            self._is_wgs84 = file.crs == "EPSG:4326"
            unit_m = self._unit_m(file)
            self._scale, self._offset_m = file.scales[0] * unit_m, file.offsets[0] * unit_m
            self.box = self._box_of(file)
            per_unit_m = file.crs.units_factor[1]
            if file.crs.is_geographic:
                per_unit_m = math.degrees(per_unit_m) * METRES_PER_DEGREE
            self.cell_m = math.hypot(file.transform.b, file.transform.e) * per_unit_m

    def sample(self, lon: F64, lat: F64) -> Samples:
        height_m, is_measured = np.full(len(lon), np.nan, np.float32), np.zeros(len(lon), np.bool_)
        too_deep, margin = 0, widest_void_cells(self.cell_m) + 1
        with self._opened() as file:
            row, column = self._cells_at(lon, lat)
            # A cell past the edge closes the slivers between neighbours that were warped apart.
            inside = np.flatnonzero(
                (row >= -1) & (row <= file.height) & (column >= -1) & (column <= file.width)
            )
            for group in _by_window(row[inside], column[inside], file.width):
                points = inside[group]
                y, x = row[points], column[points]
                top, left = max(int(y.min()) - margin, 0), max(int(x.min()) - margin, 0)
                bottom = min(int(y.max()) + margin + 1, file.height)
                right = min(int(x.max()) + margin + 1, file.width)
                grid = self._read(file, ((top, bottom), (left, right)))
                found = grid.sample(y - top, x - left, lon[points], lat[points])
                height_m[points], is_measured[points] = found.height_m, found.is_measured
                too_deep += found.too_deep
            is_measured &= (abs(row - (file.height - 1) / 2) <= file.height / 2) & (
                abs(column - (file.width - 1) / 2) <= file.width / 2
            )
        return Samples(height_m, is_measured, too_deep)

    def close(self) -> None:
        """Nothing stays open."""

    def _read(self, file: Any, window: tuple[tuple[int, int], tuple[int, int]]) -> Grid:
        with np.errstate(over="ignore"):  # the least float64 is a common nodata
            cells = file.read(1, window=window).astype(np.float32)
        cells[file.read_masks(1, window=window) == 0] = np.nan
        if file.nodata is None or self._scale == 1:
            mark_voids(cells)
        return Grid(self.name, cells * self._scale + self._offset_m, self.cell_m)

    def _cells_at(self, lon: F64, lat: F64) -> tuple[F64, F64]:
        """GDAL gives the corners of cells, whether the file counts them as areas or as points."""
        x, y = (lon, lat) if self._is_wgs84 else self._projected(lon, lat)
        to = self._to_cells
        return to.d * x + to.e * y + (to.f - 0.5), to.a * x + to.b * y + (to.c - 0.5)

    def _projected(self, lon: F64, lat: F64) -> tuple[F64, F64]:
        """Project a lattice and interpolate, which is many times quicker for many points."""
        west, south = lon.min(), lat.min()
        row, column = (lat - south) / _LATTICE_DEGREES, (lon - west) / _LATTICE_DEGREES
        shape = int(row.max()) + 2, int(column.max()) + 2
        if len(lon) <= math.prod(shape) or max(abs(lat).max() / 89, abs(lon).max() / 179.9) > 1:
            return self._projected_exactly(lon, lat)
        north_of, east_of = np.indices(shape).reshape(2, -1) * _LATTICE_DEGREES
        x, y = self._projected_exactly(west + east_of, south + north_of)
        cells, weights = corners_around(row, column, shape)
        # Weights have too few digits for whole coordinates.
        x, y = (axis[0] + ((axis - axis[0])[cells] * weights).sum(axis=0) for axis in (x, y))
        return x, y

    def _projected_exactly(self, lon: F64, lat: F64) -> tuple[F64, F64]:
        xy = np.array(self._warp.transform("EPSG:4326", self._crs, lon.tolist(), lat.tolist()))
        xy[~np.isfinite(xy)] = np.nan
        if self._crs.is_geographic:  # whose longitudes may run to 360
            xy[0] += 360 * np.round((lon - xy[0]) / 360)
        return xy[0], xy[1]

    def _box_of(self, file: Any) -> Box:
        to = file.transform
        rim = int(file.crs.is_geographic)  # in a projection, it could wrap around the world
        column, row = np.meshgrid([-rim, file.width + rim], [-rim, file.height + rim])
        x, y = to.a * column + to.b * row + to.c, to.d * column + to.e * row + to.f
        box = Box(x.min(), y.min(), x.max(), y.max())
        if not self._is_wgs84:
            box = Box(*self._warp.transform_bounds(file.crs, "EPSG:4326", *box, densify_pts=101))
        if not (np.isfinite(box).all() and box.south < 90 and box.north > -90 and box.west < 360):
            raise InputError(
                f"{self.name} is not on Earth in its coordinate system (CRS). Set the right one, "
                "as with gdal_edit -a_srs EPSG:3067."
            )
        west, south, east, north = box
        east += 360 * (east < west)
        # The box is found from some points of the outline, which may bulge between them.
        middle, reach = (west + east) / 2, min((east - west) / 2 + _SLACK_DEGREES, 180)
        return Box(middle - reach, south - _SLACK_DEGREES, middle + reach, north + _SLACK_DEGREES)

    def _refuse_unless_heights(self, file: Any) -> None:
        kind = None
        if file.count >= 3 or file.colorinterp[0].name == "palette":
            kind = "a picture in colours" if file.count <= 4 else f"an image of {file.count} bands"
        elif file.dtypes[0].endswith("int8") and file.scales[0] == 1 and not file.units[0]:
            kind = "an 8-bit picture, such as a hillshade"
        elif file.dtypes[0].startswith("complex"):
            kind = "a radar image"
        if kind:
            raise InputError(
                f"{self.name} is {kind}, not heights. Give the elevation model (DEM) itself."
            )
        is_placed = not (file.transform.is_identity or file.transform.is_degenerate)
        if not (is_placed and file.crs and (file.crs.is_geographic or file.crs.is_projected)):
            raise InputError(
                f"{self.name} has no coordinate system (CRS), or no position in it. Set them, as "
                "with gdal_edit -a_srs EPSG:3067."
            )

    def _unit_m(self, file: Any) -> float:
        unit = (file.units[0] or "").strip().lower()
        for names, metres in _METRES_PER_UNIT.items():
            if re.fullmatch(names, unit):
                return metres
        if vertical := _VERTICAL_UNIT.search(file.crs.to_wkt()):
            return float(vertical[1])
        if unit not in _NO_UNIT:
            raise InputError(
                f"The values of {self.name} are in {unit[:40]!r}, which is no unit of height. "
                "Give an elevation model, or set its unit, as with gdal_edit -units m."
            )
        if file.crs.is_projected and file.crs.units_factor[1] != 1:
            log.warning(
                "%s names no unit for its heights, so they count as metres. If they are feet, "
                "as its coordinates are, say so with gdal_edit -units ft.",
                self.name,
            )
        return 1.0

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        """Only as a GeoTIFF: other formats can point GDAL to further files and to URLs."""
        rasterio = self._rasterio
        settings = {"GTIFF_REPORT_COMPD_CS": True, "GDAL_CACHEMAX": _GDAL_CACHE_BYTES}
        try:
            with rasterio.Env(**settings):
                with warnings.catch_warnings(
                    action="ignore", category=rasterio.errors.NotGeoreferencedWarning
                ):
                    file = rasterio.open(self._address, driver="GTiff")
                with file:
                    yield file
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, OSError) as error:
            raise InputError(
                f"Cannot read {self.name} as a GeoTIFF: {error.__cause__ or error}. "
                "Download or export it again."
            ) from error


def _by_window(row: F64, column: F64, width: int) -> list[Any]:
    """Return the numbers of the points in each window that has any."""
    down, across = (axis.astype(np.int64) // _WINDOW_CELLS for axis in (row, column))
    window = down * (width // _WINDOW_CELLS + 2) + across
    order = np.argsort(window, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(window[order])) + 1) if len(order) else []
