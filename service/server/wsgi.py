"""Calling a WSGI app with a request that has been read whole."""

import io
import sys
import urllib.parse
from typing import Any
from wsgiref.types import WSGIApplication

from ..protocol.messages import Response
from ..settings import Settings
from .parser import HttpRequest

Environ = dict[str, Any]


class WsgiCaller:
    def __init__(self, app: WSGIApplication, settings: Settings) -> None:
        self._app = app
        self._shared: Environ = {
            "SCRIPT_NAME": "",
            "SERVER_NAME": settings.host,
            "SERVER_PORT": str(settings.port),
            "SERVER_PROTOCOL": "HTTP/1.1",
            "wsgi.version": (1, 0),
            "wsgi.url_scheme": "http",
            "wsgi.errors": sys.stderr,
            "wsgi.input_terminated": True,
            "wsgi.multithread": True,
            "wsgi.multiprocess": True,
            "wsgi.run_once": False,
        }

    def environ(self, request: HttpRequest, path: bytes, query: bytes, client: str) -> Environ:
        environ = self._shared.copy()
        environ["REQUEST_METHOD"], environ["REMOTE_ADDR"] = request.method.decode(), client
        environ["PATH_INFO"] = urllib.parse.unquote_to_bytes(path).decode("latin-1")
        environ["QUERY_STRING"] = query.decode("latin-1")
        environ["wsgi.input"] = io.BytesIO(request.body)
        for name, value in request.headers.items():
            if b"_" not in name:  # which could pose as a header that a proxy vouches for
                key = name.decode().upper().replace("-", "_")
                prefix = "" if key in ("CONTENT_LENGTH", "CONTENT_TYPE") else "HTTP_"
                environ[prefix + key] = value.decode("latin-1")
        return environ

    def call(self, environ: Environ) -> Response:
        head: list[Any] = []
        pieces: list[bytes] = []

        def start_response(status: str, headers: Any, exc_info: Any = None, /) -> Any:
            head[:] = status, headers
            return pieces.append

        content = self._app(environ, start_response)
        try:
            pieces.extend(content)
        finally:
            if hasattr(content, "close"):
                content.close()
        return head[0], head[1], b"".join(pieces)
