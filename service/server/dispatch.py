"""Where a request is answered: on the event loop if that is quick, and else in a thread."""

import logging
import re
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from ..api import Api, Job
from ..app import ARRIVAL, JOB, flask_app
from ..compression import LEAST_BYTES, accepts_gzip, negotiated
from ..handlers import HANDLERS
from ..page.views import SLOW_PATHS
from ..protocol.dialects import mapbox, valhalla
from ..protocol.errors import internal_error
from ..protocol.fleet import FLEET_PATH
from ..protocol.messages import Request, Response, error_reply, joined_target, status_line
from .connection import Connection
from .parser import HttpRequest
from .responses import reply_bytes, response_bytes
from .wsgi import Environ, WsgiCaller

log = logging.getLogger("arcway")

Work = Job | Environ  # for the API itself, or for Flask
Sent = tuple[bytes, bool]  # a response, and whether its connection stays open

_ORIGIN = re.compile(rb"^[a-zA-Z]+://[^/?]*")  # of a URL in the form that proxies are sent
_SLASH, _HASH = b"/#"
_QUERY_PATHS = *(f"/{service}/" for service in HANDLERS), mapbox.PREFIX
_PROBE_PATHS = "/health", "/ready"
_MOST_BYTES_PARSED_ON_LOOP = 10_000
_MOST_BYTES_COMPRESSED_ON_LOOP = 16_384  # which takes about as long as a quick query
_MOST_AT_ONCE = 8


@dataclass
class _Large:
    """A response that may still have to be compressed."""

    response: Response
    accept_encoding: str

    def is_slow_to_encode(self) -> bool:
        is_long = len(self.response[2]) > _MOST_BYTES_COMPRESSED_ON_LOOP
        return is_long and accepts_gzip(self.accept_encoding)

    def encoded(self, keeps_alive: bool) -> Sent:
        try:
            response = negotiated(self.response, self.accept_encoding)
            return response_bytes(*response, keeps_alive), keeps_alive
        except Exception:
            return _failure()


class Dispatcher:
    """Unless `has_all_kernels`, any query may have to compile, and so none runs on the loop."""

    def __init__(self, api: Api, has_all_kernels: bool = True) -> None:
        self._api, self.settings = api, api.settings
        self._flask = WsgiCaller(flask_app(api), api.settings)
        self._skips_flask = self.settings.express
        # In threads, several queries can wait for Redis at once.
        self._stays_on_loop = has_all_kernels and (self._skips_flask or not self.settings.redis)
        self._quick_pool, self._slow_pool = (
            ThreadPoolExecutor(self.settings.threads, name) for name in ("quick", "slow")
        )
        self._solver_pool = ThreadPoolExecutor(self.settings.solvers, "solver")
        self._waiting: list[tuple[Connection, HttpRequest, Work]] = []

    def submit(self, connection: Connection, request: HttpRequest) -> None:
        url = request.url
        if url[0] != _SLASH or _HASH in url or url[1:2] == b"/":
            url = b"/" + _ORIGIN.sub(b"", url).partition(b"#")[0].lstrip(b"/")
        raw_path, _, query = url.partition(b"?")
        path = raw_path.decode(errors="replace")
        if "%" in path:
            path = "/" + urllib.parse.unquote(path).lstrip("/")
        job = None
        is_query = path.startswith(_QUERY_PATHS) or path == valhalla.PATH
        is_short = len(url) + len(request.body) <= _MOST_BYTES_PARSED_ON_LOOP
        if is_query and is_short and request.method in (b"GET", b"POST"):
            body = bytes(request.body) if request.method == b"POST" else None
            api_request = Request(
                joined_target(path, query), body, request.header, connection.client, query
            )
            job = self._api.prepare(api_request)
        is_quick = job is not None and job.is_quick

        work: Work
        if job and is_quick and self._skips_flask:
            work = job
        else:
            environ = self._flask.environ(request, raw_path, query, connection.client)
            environ[JOB], environ[ARRIVAL] = job, (time.perf_counter(), connection.has_gone)
            work = environ

        if (is_quick and self._stays_on_loop) or path in _PROBE_PATHS:
            if not self._waiting:
                connection.loop.call_soon(self._answer_waiting)
            self._waiting.append((connection, request, work))
        else:
            may_be_slow = (is_query or path.startswith(SLOW_PATHS)) and request.method != b"OPTIONS"
            pool = self._slow_pool if may_be_slow and not is_quick else self._quick_pool
            if pool is self._slow_pool and path.startswith(FLEET_PATH):
                pool = self._solver_pool
            pool.submit(self._answer_in_thread, connection, request, work)

    def _answer_waiting(self) -> None:
        """Work on several before writing any. Taking turns, each would find the caches cold."""
        waiting, self._waiting = self._waiting, []
        for first in range(0, len(waiting), _MOST_AT_ONCE):
            some = waiting[first : first + _MOST_AT_ONCE]
            for connection, answer in [
                (asker, self._respond(asker, request, work)) for asker, request, work in some
            ]:
                if not isinstance(answer, _Large):
                    connection.send(*answer)
                elif answer.is_slow_to_encode():
                    self._quick_pool.submit(_send_from_thread, connection, answer)
                else:
                    connection.send(*answer.encoded(connection.keeps_alive))

    def _answer_in_thread(self, connection: Connection, request: HttpRequest, work: Work) -> None:
        _send_from_thread(connection, self._respond(connection, request, work))

    def _respond(self, connection: Connection, request: HttpRequest, work: Work) -> Sent | _Large:
        try:
            if isinstance(work, Job):
                reply, keeps_alive = self._api.finish(work), connection.keeps_alive
                if len(reply.body) < LEAST_BYTES:
                    return reply_bytes(reply, keeps_alive), keeps_alive
                response = status_line(reply.status), reply.headers(), reply.body
            else:
                response, keeps_alive = self._flask.call(work), connection.keeps_alive
                if len(response[2]) < LEAST_BYTES and request.method != b"HEAD":
                    return response_bytes(*response, keeps_alive), keeps_alive
            return _Large(response, request.header("accept-encoding") or "")
        except Exception:
            return _failure()


def _send_from_thread(connection: Connection, answer: Sent | _Large) -> None:
    if not connection.is_gone:
        sent = answer.encoded(connection.keeps_alive) if isinstance(answer, _Large) else answer
        connection.loop.call_soon_threadsafe(connection.send, *sent)


def _failure() -> Sent:
    log.exception("A request failed.")
    return reply_bytes(error_reply(internal_error()), keeps_alive=False), False
