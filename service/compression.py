"""Compressing large answers for the clients that accept gzip, by RFC 9110."""

import functools
import gzip
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.http import parse_accept_header

from .protocol.messages import Response

LEAST_BYTES = 4096  # a smaller answer fits in a few packets anyway

_LEVEL = 1  # higher ones take several times as long, and save little more


@functools.lru_cache(maxsize=64)
def accepts_gzip(accept_encoding: str) -> bool:
    """A coding's own weight wins over that of `*`, and gzip wins a tie with no coding."""
    weights = dict(parse_accept_header(accept_encoding.lower()))
    others = weights.get("*", 0)
    weight = weights.get("gzip", weights.get("x-gzip", others))
    return weight > 0 and weight >= weights.get("identity", others)


def is_compressible(headers: Iterable[tuple[str, str]]) -> bool:
    """A file is left as it is, since its ETag and its ranges refer to those very bytes."""
    named = {name.lower(): value for name, value in headers}
    is_large = int(named.get("content-length", 0)) >= LEAST_BYTES
    return is_large and not named.keys() & {"etag", "content-encoding", "content-range"}


def negotiated(response: Response, accept_encoding: str) -> Response:
    """Return the response in the coding that the client prefers."""
    status, headers, body = response
    if not is_compressible(headers):
        return response
    headers = [*headers, ("Vary", "Accept-Encoding")]
    if accepts_gzip(accept_encoding):
        headers = [header for header in headers if header[0].lower() != "content-length"]
        headers.append(("Content-Encoding", "gzip"))
        if body:  # an answer to HEAD has none, and may leave its length unsaid
            body = gzip.compress(body, _LEVEL, mtime=0)
            headers.append(("Content-Length", str(len(body))))
    return status, headers, body


def compressing(app: WSGIApplication) -> WSGIApplication:
    """Wrap an app that another server runs. Ours compresses by itself, off its event loop."""

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        held: list[tuple[str, list[tuple[str, str]]]] = []
        pieces: list[bytes] = []

        def hold_if_large(status: str, headers: Any, exc_info: Any = None, /) -> Any:
            if exc_info or not is_compressible(headers):
                return start_response(status, headers, exc_info)
            held.append((status, headers))
            return pieces.append

        content = app(environ, hold_if_large)
        if not held:
            return content
        try:
            pieces.extend(content)
        finally:
            if hasattr(content, "close"):
                content.close()
        accepted = environ.get("HTTP_ACCEPT_ENCODING", "")
        status, headers, body = negotiated((*held[0], b"".join(pieces)), accepted)
        start_response(status, headers)
        return [body]

    return answer
