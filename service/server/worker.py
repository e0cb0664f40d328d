"""The gunicorn worker: it accepts connections, keeps their number bounded, and ends gracefully."""

import asyncio
import contextlib
import heapq
import logging
import os
import resource
import socket
import time
from pathlib import Path
from typing import Any

import uvloop
from gunicorn.workers import base

from .connection import Connection
from .dispatch import Dispatcher

log = logging.getLogger("arcway")

_TICK_S = 0.1
_LEAST_WAIT_S = 0.3  # for a client, before its place may go to another
_SPARE_FILES = 64


class Worker(base.Worker):  # type: ignore[misc]
    alive: bool
    wsgi: Dispatcher  # gunicorn's name for what the application loads

    def run(self) -> None:
        self._must_quit = False
        uvloop.run(self._serve())

    def handle_quit(self, signal: int, frame: Any) -> None:
        """Gunicorn's own raises an exception, in the middle of whatever the loop is doing."""
        self.alive, self._must_quit = False, True

    async def _serve(self) -> None:
        pool = ConnectionPool(self.wsgi, [listener.sock for listener in self.sockets])
        while self.alive and os.getppid() == self.ppid:
            self.notify()
            pool.look_after()
            await asyncio.sleep(_TICK_S)
        pool.stop_listening()
        last_moment = time.monotonic() + self.cfg.graceful_timeout
        while pool.connections and not self._must_quit and time.monotonic() < last_moment:
            self.notify()
            pool.look_after()
            await asyncio.sleep(_TICK_S)
        for connection in pool.connections:
            connection.is_gone = True  # which stops its query


class ConnectionPool:
    """When it is full, the clients that have kept it waiting longest make room for new ones."""

    def __init__(self, dispatcher: Dispatcher, listeners: list[socket.socket]) -> None:
        self.connections: set[Connection] = set()
        self._dispatcher, self._listeners = dispatcher, listeners
        self._capacity = _capacity(dispatcher.settings.connections, dispatcher.settings.threads)
        self._loop, self._is_accepting = asyncio.get_running_loop(), False
        self._opening: set[asyncio.Task[None]] = set()

    def look_after(self) -> None:
        now, is_stopping = time.monotonic(), not self._listeners
        for connection in list(self.connections):
            connection.look_after(now, is_stopping)
        self._accept_again()

    def stop_listening(self) -> None:
        self._pause()
        while self._listeners:
            self._listeners.pop().close()

    def _accept(self, listener: socket.socket) -> None:
        """Take one client at a time, so that the other workers get their share."""
        if len(self.connections) >= self._capacity:
            self._make_room()
            return
        try:
            client, address = listener.accept()
        except (BlockingIOError, ConnectionError):
            return
        except OSError:  # the process or the system has run out of files
            self._make_room()
            return
        dispatcher = self._dispatcher
        connection = Connection(dispatcher.settings, address[0], dispatcher.submit, self._forget)
        self.connections.add(connection)
        opening = self._loop.create_task(self._open(connection, client))
        self._opening.add(opening)
        opening.add_done_callback(self._opening.discard)

    async def _open(self, connection: Connection, client: socket.socket) -> None:
        try:
            await self._loop.connect_accepted_socket(lambda: connection, client)
        except OSError:
            client.close()
            self._forget(connection)

    def _make_room(self) -> None:
        """Pause until a connection ends. Those that are taking an answer are the last to go."""
        self._pause()
        latest = time.monotonic() - _LEAST_WAIT_S
        stalled = [peer for peer in self.connections if (peer.waiting_since or latest) < latest]
        for connection in heapq.nsmallest(
            self._capacity // 100 + 1,
            stalled,
            key=lambda peer: (peer.transport.get_write_buffer_size() > 0, peer.waiting_since),
        ):
            connection.transport.abort()

    def _forget(self, connection: Connection) -> None:
        self.connections.discard(connection)
        self._accept_again()

    def _pause(self) -> None:
        self._is_accepting = False
        for listener in self._listeners:
            self._loop.remove_reader(listener.fileno())

    def _accept_again(self) -> None:
        if not self._is_accepting:
            self._is_accepting = True
            for listener in self._listeners:
                self._loop.add_reader(listener.fileno(), self._accept, listener)


def _capacity(wanted: int, threads: int) -> int:
    """Raise the limit on open files as far as is needed and allowed, and return what fits."""
    # A dataset's files are open now, and an update opens two more versions beside them.
    reserved = 3 * len(list(Path("/dev/fd").iterdir())) + 2 * threads + _SPARE_FILES
    limit, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = wanted + reserved
    if limit == resource.RLIM_INFINITY or limit >= needed:
        return wanted
    with contextlib.suppress(OSError, ValueError):
        raised = needed if ceiling == resource.RLIM_INFINITY else min(needed, ceiling)
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, ceiling))
        limit = raised
    capacity = min(wanted, max(limit - reserved, limit // 4))
    if capacity < wanted:
        log.warning(
            "A worker takes %d connections and not %d, as it may open only %d files. "
            "Raise that with ulimit -n, or lower the setting connections.",
            *(capacity, wanted, limit),
        )
    return capacity
