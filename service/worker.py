"""Gunicorn's threaded worker, with a thread for each busy connection, and errors in JSON."""

import contextlib
import select
import socket
import struct
import time
from typing import Any

from gunicorn import util
from gunicorn.http import wsgi
from gunicorn.http.errors import LimitRequestHeaders, LimitRequestLine, ParseException
from gunicorn.workers.gthread import ThreadWorker

from .protocol.errors import ProtocolError, unreadable_http
from .protocol.messages import error_reply, http_date, on_the_wire

_LINGER_MS = 20
_MOST_COPIED_BYTES = 100_000
_SILENCE_S = 20  # after which a client that is in the middle of a request is dropped


class _Packet(bytearray):
    sendall = bytearray.extend


class _Response(wsgi.Response):  # type: ignore[misc]
    sock: Any

    def write(self, body: bytes) -> None:
        """Send the headers and the body at once, so that the client is woken only once."""
        if self.headers_sent or len(body) > _MOST_COPIED_BYTES:
            super().write(body)
            return
        client, self.sock = self.sock, _Packet()
        try:
            super().write(body)
        finally:
            packet, self.sock = self.sock, client
        client.sendall(packet)


class Worker(ThreadWorker):  # type: ignore[misc]
    def run(self) -> None:
        for listener in self.sockets:
            for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):  # connections inherit these
                listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", _SILENCE_S, 0))
        wsgi.Response = _Response  # gunicorn has no setting for these two
        util.http_date = lambda: http_date(int(time.time()))  # worked out once a second
        super().run()

    def handle(self, connection: Any) -> Any:
        """Stay with a busy connection. Handing it back costs as much as a query."""
        waiting = select.poll()
        waiting.register(connection.sock, select.POLLIN)
        while (outcome := super().handle(connection)) is True and self.alive:
            if not waiting.poll(_LINGER_MS):
                break
        return outcome

    def _keepalive_after(self, connection: Any, keepalive: bool) -> bool:
        """Save the system calls that drain a body, where none is left."""
        if getattr(connection.parser.mesg.body.reader, "length", None) == 0:
            return keepalive
        return bool(super()._keepalive_after(connection, keepalive))

    def handle_error(self, request: Any, client: Any, address: Any, error: Exception) -> None:
        """Gunicorn's own would answer in HTML, and log the URL with any key in it."""
        if isinstance(error, ParseException):
            refusal = unreadable_http(isinstance(error, LimitRequestLine | LimitRequestHeaders))
        else:
            self.log.exception("A request failed.")
            refusal = ProtocolError("InternalError", "The server's log has the cause.", 500)
        with contextlib.suppress(OSError):
            client.sendall(on_the_wire(error_reply(refusal), "close"))
