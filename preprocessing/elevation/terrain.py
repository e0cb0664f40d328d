"""The height of the ground at any point, from the elevation models that a build is given.

The finest model that has measured a point gives its height, and among equals the first. A filled
void counts only where no model has measured. Tiles are downloaded for the points that are left.
"""

import hashlib
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from arcway.base.arrays import F32, I32, U32
from arcway.base.errors import InputError
from arcway.base.progress import Progress
from arcway.roads.geodesy import E7

from .fetching import MOST_TILES, TileServer
from .finding import find_rasters
from .grid import Box, Raster
from .sea import LOWEST_LAND_M
from .squares import Squares

DOWNLOAD = "download"


def open_terrain(given: Sequence[str | os.PathLike[str]]) -> "Terrain":
    """Read only the files' headers. A folder named download is given as a Path, or ./download."""
    if not given:
        raise InputError(f"No elevation model is named. Give files, folders or '{DOWNLOAD}'.")
    found: dict[Path, list[Raster]] = {}
    for path in given:
        if path != DOWNLOAD:
            found |= find_rasters(Path(path).expanduser())
    server = TileServer() if DOWNLOAD in given else None
    stamps = [*map(_stamp, found), server and server.digest]
    rasters = [raster for in_file in found.values() for raster in in_file]
    return Terrain(rasters, server, hashlib.sha256(repr(stamps).encode()).hexdigest())


def _stamp(path: Path) -> list[tuple[str, int, int, int]]:
    """GDAL also reads the files beside a GeoTIFF. All tiles have one size, so times must tell."""
    beside = Path(f"{path}.aux.xml"), Path(f"{path}.msk"), path.with_suffix(".tfw")
    stats = {file.name: file.stat() for file in (path, *beside) if file.exists()}
    return [(name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in stats.items()]


class Terrain:
    def __init__(self, rasters: list[Raster], server: TileServer | None, digest: str) -> None:
        # Cells that differ by a rounding error are equals.
        self._rasters = sorted(rasters, key=lambda raster: round(math.log(raster.cell_m), 2))
        self._server = server
        self.digest = digest

    def heights_m(self, lonlat_e7: I32, progress: Progress) -> F32:
        """Return NaN where nothing covers a point, and refuse if that is everywhere."""
        survey, squares = _Survey(lonlat_e7, progress), Squares(lonlat_e7)
        for raster in self._rasters:
            survey.read(raster, squares.batches_near(raster.box))
        if survey.too_deep > survey.covered:
            raise InputError(
                f"By {survey.deep_name}, most roads lie below {LOWEST_LAND_M} m, so it does not "
                "hold heights of land. Give an elevation model, with its nodata value set."
            )
        if self._server:
            _download_the_rest(self._server, survey, squares, progress)
        if len(lonlat_e7) and not survey.covered:
            raise InputError(self._why_nothing_is_covered(lonlat_e7))
        return survey.height_m

    def _why_nothing_is_covered(self, lonlat_e7: I32) -> str:
        roads = Box(*lonlat_e7.min(axis=0) / E7, *lonlat_e7.max(axis=0) / E7)
        if self._server:
            return (
                f"The server has no elevation tile for the roads, at {roads}. "
                "Check ARCWAY_ELEVATION_URL, or give files."
            )
        boxes = np.array([raster.box for raster in self._rasters])
        model = Box(*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))
        return (
            f"The elevation model covers none of the roads. Its heights lie within {model}, and "
            f"the roads at {roads}. Give a model of that area, or '{DOWNLOAD}'."
        )


class _Survey:
    """The heights that are known so far."""

    def __init__(self, lonlat_e7: I32, progress: Progress) -> None:
        self._lonlat_e7, self._progress = lonlat_e7, progress
        self.height_m = np.full(len(lonlat_e7), np.nan, np.float32)
        self._is_measured = np.zeros(len(lonlat_e7), np.bool_)
        self.covered = 0
        self.too_deep, self.deep_name = 0, ""

    def read(self, raster: Raster, batches: Iterable[U32]) -> None:
        box = raster.box
        for batch in batches:
            points = batch[~self._is_measured[batch]]
            lonlat_e7 = self._lonlat_e7.take(points, axis=0)
            lon, lat = lonlat_e7[:, 0] / E7, lonlat_e7[:, 1] / E7
            lon -= 360 * np.floor((lon - box.west) / 360)
            is_inside = (lon <= box.east) & (lat >= box.south) & (lat <= box.north)
            if is_inside.any():
                points, found = points[is_inside], raster.sample(lon[is_inside], lat[is_inside])
                before = self.height_m[points]
                is_new = np.isnan(before) & ~np.isnan(found.height_m)
                self.height_m[points] = np.where(is_new | found.is_measured, found.height_m, before)
                self._is_measured[points] = found.is_measured
                self.covered += int(np.count_nonzero(is_new))
                if found.too_deep:
                    self.too_deep, self.deep_name = self.too_deep + found.too_deep, raster.name
            self._progress.update(self.covered, len(self.height_m))
        raster.close()


def _download_the_rest(
    server: TileServer, survey: _Survey, squares: Squares, progress: Progress
) -> None:
    corners = [
        corner
        for corner in squares.corners()
        if any(np.isnan(survey.height_m[batch]).any() for batch in squares.batches_in(corner))
    ]
    if len(corners) > MOST_TILES:
        raise InputError(
            f"The map needs {len(corners):,} elevation tiles, and at most {MOST_TILES:,} are "
            "downloaded. Fetch them yourself, and pass their folder."
        )
    for corner in corners:
        if tile := server.tile_at(*corner, progress):
            batches = squares.batches_in(corner)
            survey.read(tile, (batch[np.isnan(survey.height_m[batch])] for batch in batches))
