"""The ASGI door. It answers quick queries on the event loop, and hands all else to Flask."""

import functools
import urllib.parse
from collections.abc import Awaitable, Callable
from typing import Any

from a2wsgi import WSGIMiddleware

from .api import Api
from .app import flask_app
from .protocol.messages import Request, joined_target

Message = dict[str, Any]

_QUICK_SERVICES = b"/route/", b"/nearest/"
_LONGEST_QUICK_URL = 2000


class ExpressApp:
    def __init__(self, api: Api) -> None:
        self._api = api
        wsgi_app: Any = flask_app(api)
        self._flask: Any = WSGIMiddleware(wsgi_app, workers=api.settings.connections)

    async def __call__(
        self,
        scope: Message,
        receive: Callable[[], Awaitable[Message]],
        send: Callable[[Message], Awaitable[None]],
    ) -> None:
        path, options = scope.get("raw_path", b""), scope.get("query_string", b"")
        is_short = len(path) + len(options) <= _LONGEST_QUICK_URL
        if scope.get("method") == "GET" and is_short and path.startswith(_QUICK_SERVICES):
            target = joined_target(urllib.parse.unquote(path), options)
            header = functools.partial(_header, scope["headers"])
            job = self._api.prepare(Request(target, None, header, (scope["client"] or [""])[0]))
            if job.is_quick:
                reply = self._api.finish(job)
                headers = [(name.encode(), value.encode()) for name, value in reply.headers()]
                await send(
                    {"type": "http.response.start", "status": reply.status, "headers": headers}
                )
                await send({"type": "http.response.body", "body": reply.body})
                return
        await self._flask(scope, receive, send)


def _header(headers: list[tuple[bytes, bytes]], name: str) -> str | None:
    wanted = name.encode()
    return b",".join(value for own, value in headers if own == wanted).decode("latin-1") or None
