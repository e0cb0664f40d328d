"""SRTM tiles: a square degree of big-endian heights, named after its south-west corner."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np

from arcway.base.arrays import F64, AnyArray
from arcway.base.errors import InputError

from .grid import METRES_PER_DEGREE, Box, Grid, Samples, mark_voids

_SIDE_BY_BYTES = {2 * side * side: side for side in (1201, 3601)}
MOST_TILE_BYTES = max(_SIDE_BY_BYTES)

_CORNER = re.compile(r"([ns])(\d\d)_?([ew])(\d{3})(?!\d)", re.IGNORECASE)
_GZIP_START = b"\x1f\x8b\x08"
# RuntimeError is what zipfile makes of a password, or of an unknown compression.
_UNREADABLE = OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError


class Tile:
    """`member` is its name inside a zip file."""

    def __init__(self, path: Path, member: str | None = None, has_seabed: bool = False) -> None:
        self._path, self._member, self._has_seabed = path, member, has_seabed
        self._grid: Grid | None = None
        self.name = f"{member} in {path}" if member else str(path)
        self.box = self._box_by_name()
        self._side = self._side_of(self._announced_bytes())
        self.cell_m = METRES_PER_DEGREE / (self._side - 1)

    def sample(self, lon: F64, lat: F64) -> Samples:
        row, column = self.box.north - lat, lon - self.box.west
        return self.load().sample(row * (self._side - 1), column * (self._side - 1), lon, lat)

    def close(self) -> None:
        self._grid = None

    def load(self) -> Grid:
        if self._grid is None:
            with self._opened() as file:
                content = file.read(MOST_TILE_BYTES + 1)
            cells = np.frombuffer(content, ">i2", self._side_of(len(content)) ** 2)
            cells = cells.reshape(self._side, -1)
            if _roughness(cells) > 4 * _roughness(cells.view("<i2")) + 1:
                raise InputError(
                    f"{self.name} has its bytes in the wrong order: a .hgt file is big-endian. "
                    "Export it again, or as a GeoTIFF."
                )
            height_m = cells.astype(np.float32)
            mark_voids(height_m)
            self._grid = Grid(self.name, height_m, self.cell_m, self._has_seabed)
        return self._grid

    def _box_by_name(self) -> Box:
        names = PurePosixPath(self._member or "").name, self._path.name
        if corner := _CORNER.search(names[0]) or _CORNER.search(names[1]):
            south = int(corner[2]) * (-1 if corner[1] in "sS" else 1)
            west = int(corner[4]) * (-1 if corner[3] in "wW" else 1)
            if -90 <= south < 90 and -180 <= west <= 180:
                return Box(west, south, west + 1, south + 1)
        raise InputError(
            f"The name of {self.name} does not say where it lies. Name a tile after its "
            "south-west corner, as in N42E001.hgt."
        )

    def _announced_bytes(self) -> int:
        with self._opened() as file:
            if isinstance(file, gzip.GzipFile):
                if not self._member:
                    with self._path.open("rb") as packed:
                        packed.seek(-4, 2)
                        if (size := int.from_bytes(packed.read(), "little")) in _SIDE_BY_BYTES:
                            return size
                return len(file.read(MOST_TILE_BYTES + 1))
            if self._member:
                with zipfile.ZipFile(self._path) as archive:
                    return archive.getinfo(self._member).file_size
            return self._path.stat().st_size

    def _side_of(self, size: int) -> int:
        if size not in _SIDE_BY_BYTES:
            found = f"over {MOST_TILE_BYTES:,}" if size > MOST_TILE_BYTES else f"{size:,}"
            raise InputError(
                f"{self.name} holds {found} bytes, but a tile has 2,884,802 (3 seconds) or "
                "25,934,402 (1 second). Download it again, or convert it to a GeoTIFF."
            )
        return _SIDE_BY_BYTES[size]

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes] | BufferedIOBase]:
        """Browsers and servers unpack a .gz and keep its name, so the content decides."""
        try:
            with ExitStack() as stack:
                file: IO[bytes] = stack.enter_context(self._path.open("rb"))
                if self._member:
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    file = stack.enter_context(archive.open(self._member))
                is_packed = file.read(len(_GZIP_START)) == _GZIP_START
                file.seek(0)
                yield stack.enter_context(gzip.GzipFile(fileobj=file)) if is_packed else file
        except _UNREADABLE as error:
            raise InputError(f"Cannot read {self.name}: {error}. Download it again.") from error


def _roughness(cells: AnyArray) -> float:
    """Return the mean step between neighbours, on some rows. Voids read as -32768 or as 128."""
    rows = cells[::16].astype(np.int32)
    is_known = (rows != -32768) & (rows != 128)
    return float(np.mean(np.abs(np.diff(rows)) * (is_known[:, 1:] & is_known[:, :-1])))
