"""Fetching a file that is given by a URL. A URL may hold a password, so no message shows one."""

import base64
import gzip
import http.client
import math
import re
import urllib.error
import urllib.parse
import urllib.request
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from arcway.base.errors import InputError
from arcway.base.progress import Progress
from arcway.base.version import __version__

_TIMEOUT_S = 60


class DownloadError(Exception):
    def __init__(self, cause: str, status: int | None = None) -> None:
        super().__init__(cause)
        self.status = status


class _UnreadableUrlError(DownloadError):
    pass


def is_url(source: str) -> bool:
    return bool(re.match(r"\s*[a-z][a-z0-9+]*://", source, re.IGNORECASE))


def download(url: str, target: Path, progress: Progress) -> str:
    """Fetch a map, and return the file's name."""
    try:
        fetch(url, target, progress)
    except _UnreadableUrlError:
        raise InputError(
            "Cannot read the map's URL. Write http(s)://[user:password@]host/path, with special "
            "characters percent-encoded, or download the map and pass the file."
        ) from None
    except DownloadError as error:
        raise InputError(
            f"Cannot download the map: {error}. Check the URL, or download it and pass the file."
        ) from None
    return PurePosixPath(urllib.parse.urlsplit(_request(url).full_url).path).name or "map"


def fetch(url: str, target: Path, progress: Progress, most_bytes: float = math.inf) -> None:
    try:
        with (
            urllib.request.urlopen(_request(url), timeout=_TIMEOUT_S) as reply,
            target.open("wb") as file,
        ):
            announced, content = reply.length, _decoded(reply)
            while chunk := content.read(1 << 20):
                if file.tell() + len(chunk) > most_bytes:
                    raise OSError(f"it is longer than {most_bytes:,} bytes")
                file.write(chunk)
                progress.update(announced - reply.length if announced else file.tell(), announced)
            if reply.length:
                raise OSError(f"it broke off {reply.length:,} bytes before its end")
    except (ValueError, http.client.InvalidURL):
        raise _UnreadableUrlError("its URL cannot be read") from None
    except urllib.error.HTTPError as error:  # whose own words may quote a redirect
        cause = f"HTTP Error {error.code}: {http.client.responses.get(error.code, '')}"
        raise DownloadError(cause, error.code) from None
    except (OSError, EOFError, zlib.error, http.client.HTTPException) as error:
        raise DownloadError(str(error)) from None


def _request(url: str) -> urllib.request.Request:
    parts = urllib.parse.urlsplit(url)
    login, _, host = parts.netloc.rpartition("@")
    if parts.scheme not in ("http", "https"):
        raise ValueError
    headers = {"User-Agent": f"arcway/{__version__}"}
    request = urllib.request.Request(parts._replace(netloc=host).geturl(), headers=headers)
    if login:
        secret = urllib.parse.unquote_to_bytes(login if ":" in login else f"{login}:")
        request.add_unredirected_header(
            "Authorization", f"Basic {base64.b64encode(secret).decode()}"
        )
    return request


def _decoded(reply: Any) -> Any:
    """Some servers compress without being asked, and object stores send what was uploaded."""
    encoding = reply.headers.get("Content-Encoding", "").strip().lower()
    if encoding in ("gzip", "x-gzip"):
        return gzip.GzipFile(fileobj=reply)
    if encoding == "deflate":
        return _Inflated(reply)
    if encoding in ("br", "zstd", "compress"):
        raise OSError(f"it comes with Content-Encoding: {encoding}, which cannot be unpacked here")
    return reply


class _Inflated:
    def __init__(self, reply: Any) -> None:
        self._reply, self._inflater = reply, zlib.decompressobj()

    def read(self, size: int) -> bytes:
        while packed := self._inflater.unconsumed_tail or self._reply.read(size):
            if chunk := self._inflater.decompress(packed, size):
                return chunk
        if chunk := self._inflater.decompress(b"", size):
            return chunk
        if not self._inflater.eof:
            raise EOFError("it broke off before its end")
        return b""
