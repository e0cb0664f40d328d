"""The express door: gunicorn's ASGI worker, with quick queries answered as soon as they are read.

A trip through ASGI costs a task, a future and a timer, which take as long as a route. So a quick
query is answered inside the parser's callback. All else goes on to Flask, in a thread.
This overrides private methods of gunicorn's, so its version is bounded.
"""

import functools
import re
import urllib.parse
from typing import Any

from a2wsgi import WSGIMiddleware
from gunicorn.asgi.protocol import ASGIProtocol
from gunicorn.workers import gasgi

from .api import Api, Job
from .app import flask_app
from .protocol.errors import unreadable_http
from .protocol.messages import Reply, Request, error_reply, joined_target, on_the_wire

# Printable ASCII without "#". Any other URL is left for gunicorn to judge.
_QUICK_URL = re.compile(rb'(/(?:route|nearest|match)/[!"$->@-~]{,5000})(?:\?([!"$-~]{,5000}))?')
_MOST_AT_ONCE = 8
_TOO_LONG = 414, 431


class ExpressApp(WSGIMiddleware):
    """The ASGI app, for all that is not quick, and the queue of the queries that are."""

    def __init__(self, api: Api) -> None:
        wsgi_app: Any = flask_app(api)
        super().__init__(wsgi_app, workers=api.settings.connections)
        self.api = api
        self.connections: set[Connection] = set()
        self.waiting: list[tuple[Connection, Job]] = []

    def answer_waiting(self) -> None:
        """Work on several before writing any. Taking turns, each would find the caches cold."""
        waiting, self.waiting = self.waiting, []
        for first in range(0, len(waiting), _MOST_AT_ONCE):
            some = waiting[first : first + _MOST_AT_ONCE]
            for connection, reply in [(own, self.api.finish(job)) for own, job in some]:
                connection.send(reply)


class ExpressWorker(gasgi.ASGIWorker):  # type: ignore[misc]
    def run(self) -> None:
        gasgi.ASGIProtocol = Connection  # gunicorn has no setting for this
        super().run()

    async def _shutdown(self) -> None:
        for connection in list(self.asgi.connections):
            connection.close_if_idle()  # gunicorn would wait for it
        await super()._shutdown()


class Connection(ASGIProtocol):  # type: ignore[misc]
    app: ExpressApp
    # Bound to the base class, which is where gunicorn looks for its fast parser afterwards.
    _check_h1c_protocol_available = ASGIProtocol._check_h1c_protocol_available

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._client: str = (transport.get_extra_info("peername") or [""])[0]
        self._header = functools.partial(_header, self._callback_parser)
        self._has_answered, self._has_hung_up, self._unsent_bytes = False, False, 0
        self._watch = self.worker.loop.call_later(self._keepalive, self._drop_if_silent)
        self.app.connections.add(self)

    def eof_received(self) -> bool:
        """A client that has no more to send may still wait for its answers."""
        self._has_hung_up = True
        return bool(self._callback_parser.is_complete)

    def close_if_idle(self) -> None:
        if not (self._callback_parser.is_complete or self._current_request):
            self._close_transport()

    def connection_lost(self, error: Exception | None) -> None:
        self.app.connections.discard(self)
        self._watch.cancel()
        super().connection_lost(error)
        self._request_ready.set()  # or else the connection's task would wait on for seconds

    def send(self, reply: Reply) -> None:
        """Answer the quick query that the parser holds, and go on to the next request."""
        parser, self._has_answered = self._callback_parser, True
        stays = parser.should_keep_alive and self.worker.alive and not parser.remaining_truncated
        self._safe_write(on_the_wire(reply, "keep-alive" if stays else "close"))
        if not stays:
            self._close_transport()
        elif parser.remaining() or self._has_hung_up:
            self.worker.loop.call_soon(self._read_on)  # apart, as a fault must not cost the others
        else:
            parser.reset()

    def _read_on(self) -> None:
        """Take up what the client sent before it had its answer."""
        parser = self._callback_parser
        following, is_whole = parser.remaining(), not parser.remaining_truncated
        parser.reset()
        if is_whole:
            self._feed_callback_parser(following)
        if not is_whole or (self._has_hung_up and not parser.is_complete):
            self._close_transport()

    def _on_headers_complete(self) -> bool:
        if self.transport.is_closing():
            return False
        app, parser = self.app, self._callback_parser
        url = _QUICK_URL.fullmatch(parser.path)
        is_plain = parser.method == b"GET" and not (parser.content_length or parser.is_chunked)
        if url and is_plain and not self._flow_control.write_paused:
            target = joined_target(urllib.parse.unquote(url[1].decode()), url[2])
            job = app.api.prepare(Request(target, None, self._header, self._client))
            if job.is_quick:
                if not app.waiting:
                    self.worker.loop.call_soon(app.answer_waiting)
                app.waiting.append((self, job))
                return False
        return bool(super()._on_headers_complete())

    def _send_error_response(self, status: int, *details: object) -> None:
        """Gunicorn's own is plain text, and may quote a URL with a key in it."""
        self._safe_write(on_the_wire(error_reply(unreadable_http(status in _TOO_LONG)), "close"))

    def _arm_keepalive_timer(self) -> None:
        """Gunicorn calls this once Flask has answered."""
        self._has_answered = True
        if self._has_hung_up:
            self.close_if_idle()

    def _drop_if_silent(self) -> None:
        """One timer, which looks now and then, in place of one for each request."""
        unsent_bytes = self.transport.get_write_buffer_size()
        is_working = self._current_request is not None and not unsent_bytes
        if self._has_answered or is_working or unsent_bytes != self._unsent_bytes:
            self._has_answered, self._unsent_bytes = False, unsent_bytes
            self._watch = self.worker.loop.call_later(self._keepalive, self._drop_if_silent)
        else:
            self.transport.abort()


def _header(parser: Any, name: str) -> str | None:
    wanted = name.encode()
    values = [value for own, value in parser.asgi_headers if own == wanted]
    return b",".join(values).decode("latin-1") or None
