"""Gunicorn's threaded worker, with a thread for each busy connection, and errors in JSON."""

import contextlib
import select
import socket
import struct
from typing import Any

from gunicorn.http.errors import LimitRequestHeaders, LimitRequestLine, ParseException
from gunicorn.workers.gthread import ThreadWorker

from .protocol.errors import ProtocolError, unreadable_http
from .protocol.messages import error_reply, on_the_wire

_LINGER_MS = 20
_SILENCE_S = 20  # after which a client that is in the middle of a request is dropped


class Worker(ThreadWorker):  # type: ignore[misc]
    def run(self) -> None:
        for listener in self.sockets:
            for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):  # connections inherit these
                listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", _SILENCE_S, 0))
        super().run()

    def handle(self, connection: Any) -> Any:
        """Stay with a busy connection. Handing it back costs as much as a query."""
        waiting = select.poll()
        waiting.register(connection.sock, select.POLLIN)
        while (outcome := super().handle(connection)) is True and self.alive:
            if not waiting.poll(_LINGER_MS):
                break
        return outcome

    def handle_request(self, request: Any, connection: Any) -> Any:
        """Send the headers and the body in one packet, so that the client is woken once."""
        if request.method != "GET" or not hasattr(socket, "TCP_CORK"):
            return super().handle_request(request, connection)
        connection.sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 1)
        try:
            return super().handle_request(request, connection)
        finally:
            with contextlib.suppress(OSError):
                connection.sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 0)

    def handle_error(self, request: Any, client: Any, address: Any, error: Exception) -> None:
        """Gunicorn's own would answer in HTML, and log the URL with any key in it."""
        if isinstance(error, ParseException):
            refusal = unreadable_http(isinstance(error, LimitRequestLine | LimitRequestHeaders))
        else:
            self.log.exception("A request failed.")
            refusal = ProtocolError("InternalError", "The server's log has the cause.", 500)
        with contextlib.suppress(OSError):
            client.sendall(on_the_wire(error_reply(refusal), "close"))
