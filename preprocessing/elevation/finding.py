"""Finding the tiles and GeoTIFFs among files, folders and zip files."""

import os
import re
import zipfile
from pathlib import Path, PurePosixPath

from arcway.base.errors import InputError

from .geotiff import GeoTiff
from .grid import Raster
from .hgt import Tile

_TILE = re.compile(r"\.hgt( ?\(\d+\))?(\.gz)?$|^[ns]\d\d[ew]\d{3}\.gz$", re.IGNORECASE)
_GEOTIFF = re.compile(r"\.(geo|g)?tiff?$", re.IGNORECASE)
_TIFF_STARTS = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
_ADVICE = "Give SRTM tiles (.hgt, .hgt.zip, .hgt.gz), GeoTIFFs, a folder of them, or 'download'."


def find_rasters(path: Path) -> dict[Path, list[Raster]]:
    """Return those in each file."""
    try:
        if path.is_dir():
            found = {file: _rasters_in(file) for file in _files_under(path)}
        elif path.is_file():
            found = {path: _rasters_in(path) or _rasters_by_content(path)}
        else:
            raise InputError(f"There is no file or folder {path}. {_ADVICE}")
    except OSError as error:
        raise InputError(f"Cannot read the elevation model: {error}. {_ADVICE}") from error
    if not any(found.values()):
        raise InputError(f"{path} holds no elevation model. {_ADVICE}")
    return {file: rasters for file, rasters in found.items() if rasters}


def _files_under(top: Path) -> list[Path]:
    files, seen = [], set()
    for folder, folders, names in os.walk(top, onerror=_raise, followlinks=True):
        if (real := Path(folder).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        files += [Path(folder, name) for name in sorted(names) if not _is_hidden(name)]
    return files


def _raise(error: OSError) -> None:
    raise error


def _is_hidden(name: str) -> bool:
    """macOS leaves a ._N42E001.hgt beside each tile."""
    return name.startswith(".") or name == "lost+found"


def _rasters_in(path: Path) -> list[Raster]:
    if path.suffix.lower() != ".zip":
        return _rasters_named(path, None)
    try:
        with zipfile.ZipFile(path) as archive:
            members = sorted(archive.namelist())
    except zipfile.BadZipFile as error:
        raise InputError(f"{path} is cut short, or is no zip file. Download it again.") from error
    return [raster for member in members for raster in _rasters_named(path, member)]


def _rasters_named(path: Path, member: str | None) -> list[Raster]:
    name = PurePosixPath(member).name if member else path.name
    if member and _is_hidden(name):
        return []
    if _TILE.search(name):
        return [Tile(path, member)]
    return [GeoTiff(path, member)] if _GEOTIFF.search(name) else []


def _rasters_by_content(path: Path) -> list[Raster]:
    with path.open("rb") as file:
        return [GeoTiff(path, None)] if file.read(4) in _TIFF_STARTS else []
