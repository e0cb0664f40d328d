"""One client's connection. Its requests are answered one at a time, in their order."""

import asyncio
import contextlib
import fcntl
import socket
import sys
import termios
import time
from collections.abc import Callable
from typing import cast

from ..protocol.errors import ProtocolError
from ..protocol.messages import error_reply
from ..settings import Settings
from .parser import HttpRequest, RequestParser
from .responses import STATUS_START, reply_bytes

_MOST_AHEAD = 4  # requests that wait for an earlier one's answer, before reading pauses
_LAST_WORDS_S = 5  # for what a client still sends, or has yet to send, once the end is decided


class Connection(asyncio.Protocol):
    """`submit` is handed each whole request, and sees to it that `send` is called."""

    transport: asyncio.Transport

    def __init__(
        self,
        settings: Settings,
        client: str,
        submit: Callable[["Connection", HttpRequest], None],
        on_lost: Callable[["Connection"], None],
    ) -> None:
        self.client, self.loop = client, asyncio.get_running_loop()
        self.is_gone = False
        self.keeps_alive = True  # after the answer that is being worked on
        self.waiting_since: float | None = None  # for the client; None while the client waits
        self._submit, self._on_lost = submit, on_lost
        self._parser, self._patience_s = RequestParser(settings), float(settings.keep_alive_s)
        self._is_made = self._is_working = self._is_paused = self._is_congested = False
        self._has_hung_up = self._is_closing = self._is_stopping = False
        self._heard_at, self._unsent_bytes, self._sent_ahead = time.monotonic(), 0, 0

    def has_gone(self) -> bool:
        return self.is_gone

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport, self._is_made = cast(asyncio.Transport, transport), True
        self.waiting_since = self._heard_at

    def connection_lost(self, error: Exception | None) -> None:
        self.is_gone = True
        self._on_lost(self)

    def data_received(self, data: bytes) -> None:
        parser = self._parser
        if parser.is_finished:
            return
        parser.feed(data)
        self._go_on()
        if not self._is_working:
            self._heard_at = time.monotonic()
        if len(parser.requests) > _MOST_AHEAD and not (self._is_paused or parser.is_finished):
            self._is_paused = True  # or else requests that are sent ahead would pile up
            self.transport.pause_reading()

    def eof_received(self) -> bool:
        """A client that has no more to send may still wait for its answers."""
        self._has_hung_up = True
        if self._is_closing:
            return False
        self._go_on()
        return True

    def pause_writing(self) -> None:
        self._is_congested = True

    def resume_writing(self) -> None:
        self._is_congested = False
        self.loop.call_soon(self._go_on)

    def send(self, response: bytes, keeps_alive: bool) -> None:
        if self.transport.is_closing():
            return
        self.transport.write(response[self._sent_ahead :] if self._sent_ahead else response)
        self._is_working, self._sent_ahead = False, 0
        self.waiting_since = self._heard_at = time.monotonic()
        if not keeps_alive:
            self._close()
        elif self._parser.requests or self._parser.expects_continue or self._has_hung_up:
            self._go_on()

    def look_after(self, now: float, is_stopping: bool) -> None:
        """Drop a client that has gone, or that has neither sent nor read for too long."""
        self._is_stopping = is_stopping
        self.keeps_alive &= not is_stopping
        if not self._is_made or (self.transport.is_closing() and not self._unsent()):
            return
        if self._is_working:
            if self._has_hung_up and self._is_reset():
                self.transport.abort()
            return
        if (unsent_bytes := self._unsent()) != self._unsent_bytes:
            self._heard_at, self._unsent_bytes = now, unsent_bytes
        patience_s = self._patience_s
        if not unsent_bytes and (is_stopping or self._is_closing):
            is_idle = is_stopping and not self._parser.is_in_request
            patience_s = 0.1 if is_idle else _LAST_WORDS_S
        if now - self._heard_at > patience_s:
            self.transport.abort()

    def _unsent(self) -> int:
        """The system's own buffer counts too: it holds megabytes, and takes more only in bulk."""
        size = self.transport.get_write_buffer_size()
        if size:
            with contextlib.suppress(OSError):
                endpoint = self.transport.get_extra_info("socket").fileno()
                queued = fcntl.ioctl(endpoint, termios.TIOCOUTQ, bytes(4))
                size += int.from_bytes(queued, sys.byteorder)
        return size

    def _go_on(self) -> None:
        """Take up the next request, unless an answer is still being made or taken."""
        if self._is_working or self._is_congested or self._is_closing or self.is_gone:
            return
        requests = self._parser.requests
        if requests:
            request = requests.popleft()
            if isinstance(request, ProtocolError):
                self.send(reply_bytes(error_reply(request), keeps_alive=False), keeps_alive=False)
                return
            self._is_working, self.waiting_since = True, None
            self.keeps_alive = request.keeps_alive and not self._is_stopping
            self._submit(self, request)
        elif self._has_hung_up:
            self._close()
        elif self._parser.expects_continue:
            self._parser.expects_continue = False
            self.transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        if self._is_paused and not requests:
            self._resume_reading()

    def _resume_reading(self) -> None:
        self._is_paused = False
        if not (self._has_hung_up or self.transport.is_closing()):
            self.transport.resume_reading()

    def _close(self) -> None:
        """Closing on bytes that were not read would reset the connection, and lose the answer."""
        self._is_closing = self._parser.is_finished = True
        if self._has_hung_up or self.transport.is_closing():
            self.transport.close()
        else:
            self._resume_reading()
            self.transport.write_eof()

    def _is_reset(self) -> bool:
        """Tell a client that has gone from one that only has no more to say.

        Only writing shows that, so the bytes that every answer starts with are sent ahead.
        """
        if not self._sent_ahead:
            self._sent_ahead = len(STATUS_START)
            self.transport.write(STATUS_START)
            return False
        endpoint = self.transport.get_extra_info("socket")
        return bool(endpoint.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR))
