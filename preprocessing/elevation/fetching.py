"""Downloading tiles into the cache folder, from a server in the layout of Terrain Tiles."""

import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from arcway.base.errors import InputError
from arcway.base.folders import cache_folder
from arcway.base.progress import Progress

from ..download import DownloadError, fetch
from .hgt import MOST_TILE_BYTES, Tile

MOST_TILES = 2000  # for one map

_URL_VARIABLE = "ARCWAY_ELEVATION_URL"
_PUBLIC_URL = "https://s3.amazonaws.com/elevation-tiles-prod/skadi"
_MOST_CACHE_BYTES = 10 << 30
_ADVICE = f"Check the connection and {_URL_VARIABLE}, or download the tiles and pass their folder."


class TileServer:
    def __init__(self) -> None:
        url = os.environ.get(_URL_VARIABLE, "").strip() or _PUBLIC_URL
        try:
            self._url = urlsplit(url)
            if self._url.scheme not in ("http", "https") or not self._url.hostname:
                raise ValueError
        except ValueError:
            raise InputError(
                f"Cannot read {_URL_VARIABLE}. Write http(s)://[user:password@]host/path."
            ) from None
        self._path = self._url.path.rstrip("/")
        address = self._url.netloc.rpartition("@")[2] + self._path
        self.digest = hashlib.sha256(address.encode()).hexdigest()[:16]
        self._folder = cache_folder() / "elevation" / self.digest

    def tile_at(self, west: int, south: int, progress: Progress) -> Tile | None:
        """Return None where the server has none, as some have none at sea."""
        band = f"{'S' if south < 0 else 'N'}{abs(south):02}"
        path = self._folder / f"{band}{'W' if west < 0 else 'E'}{abs(west):03}.hgt.gz"
        with suppress(InputError):  # missing or damaged
            return _loaded(path)
        url = self._url._replace(path=f"{self._path}/{band}/{path.name}").geturl()
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._folder, prefix=".") as scratch:
                fresh = Path(scratch, path.name)
                fetch(url, fresh, progress, most_bytes=MOST_TILE_BYTES + (1 << 16))
                tile = _loaded(fresh)
                self._make_room(fresh.stat().st_size)
                fresh.replace(path)
        except DownloadError as error:
            if error.status == 404:
                return None
            raise InputError(f"Cannot download the tile {path.name}: {error}. {_ADVICE}") from None
        except InputError as error:
            raise InputError(
                f"What the server sent as {path.name} is no tile. {_ADVICE}"
            ) from error
        except OSError as error:
            raise InputError(
                f"Cannot keep the tile {path.name}: {error}. "
                "Set ARCWAY_CACHE_DIR to a folder that can be written."
            ) from error
        return tile

    def _make_room(self, size: int) -> None:
        """The oldest go first."""
        with suppress(FileNotFoundError):  # another build is at it
            kept = [(path.stat(), path) for path in self._folder.parent.glob("*/*.hgt.gz")]
            for stat, path in sorted(kept, key=lambda file: -file[0].st_mtime_ns):
                size += stat.st_size
                if size > _MOST_CACHE_BYTES:
                    path.unlink()


def _loaded(path: Path) -> Tile:
    tile = Tile(path, has_seabed=True)
    tile.load()
    return tile
