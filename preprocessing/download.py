"""Fetching a map that is given by a URL."""

import http.client
import urllib.request
from pathlib import Path

from arcway.errors import InputError
from arcway.progress import Progress
from arcway.version import __version__

_TIMEOUT_S = 60


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def download(url: str, target: Path, progress: Progress) -> None:
    try:
        request = urllib.request.Request(url, headers={"User-Agent": f"arcway/{__version__}"})
        with (
            urllib.request.urlopen(request, timeout=_TIMEOUT_S) as reply,
            target.open("wb") as file,
        ):
            announced = reply.length
            while chunk := reply.read(1 << 20):
                file.write(chunk)
                progress.update(file.tell(), announced)
            if reply.length:
                raise OSError(f"it broke off after {file.tell():,} of {announced:,} bytes")
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(
            f"Cannot download the map: {error}. Check the URL, or download it and pass the file."
        ) from error
