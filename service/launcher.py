"""Running the service under gunicorn.

The dataset is mapped and the kernels are loaded before the workers are forked, so that they
share both, and so that the port opens only when requests can be answered.
"""

import gc
import logging
import os
import shutil
import socket
import tempfile
from typing import Any

from gunicorn.app.base import BaseApplication

from arcway.errors import InputError
from arcway.machine import usable_cores

from .api import Api
from .app import flask_app
from .express import ExpressApp, ExpressWorker
from .metrics import SHARED_FOLDER_VARIABLE
from .settings import Settings
from .warm_up import Samples, for_all_services
from .worker import Worker

log = logging.getLogger("arcway")

_OBJECTS_PER_COLLECTION = 20_000  # more than most answers hold, which then die uninspected


def serve(settings: Settings, samples: Samples = for_all_services) -> None:
    """Serve until the process is told to stop."""
    _refuse_unusable_address(settings)
    counters, launcher = tempfile.mkdtemp(prefix="arcway-metrics-"), os.getpid()
    os.environ[SHARED_FOLDER_VARIABLE] = counters
    try:
        server = _Server(Api(settings, samples))
        gc.freeze()  # or else each worker's collector would walk, and so copy, all that is loaded
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        server.run()
    finally:
        if os.getpid() == launcher:  # a worker's exit passes through here too
            shutil.rmtree(counters, ignore_errors=True)


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, api: Api) -> None:
        self._api = api
        super().__init__()

    def load_config(self) -> None:
        settings = self._api.settings
        options = {
            "bind": f"{_in_url(settings.host)}:{settings.port}",
            "workers": settings.workers or usable_cores(),
            "worker_class": ExpressWorker if settings.express else Worker,
            # Threads are made as needed. With one for each connection, slow clients hold up nobody.
            "threads": settings.connections,
            "worker_connections": 2 * settings.connections,
            "asgi_lifespan": "off",
            "http_parser": "fast",
            "post_fork": lambda arbiter, worker: self._api.editions.current(),
            "keepalive": settings.keep_alive_s,
            "preload_app": True,
            "limit_request_line": 0,  # tables come with thousands of points; we set our own limit
            "control_socket_disable": True,
            "loglevel": "warning",
            "proc_name": "arcway",
            "when_ready": self._announce,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return ExpressApp(self._api) if self._api.settings.express else flask_app(self._api)

    def _announce(self, arbiter: Any) -> None:
        host, port = arbiter.LISTENERS[0].getsockname()[:2]
        address = f"http://{_in_url(host)}:{port}"
        advice = "Open that in a browser, or try" if self._api.settings.page else "Try"
        log.info("Arcway is ready at %s (Ctrl+C stops it). %s:", address, advice)
        edition = self._api.editions.latest
        profile = edition.profile_for(None)
        points = ";".join(f"{lon},{lat}" for lon, lat in edition.example_points(profile))
        log.info("  curl '%s/route/v1/%s/%s'", address, profile, points)


def _refuse_unusable_address(settings: Settings) -> None:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        socket.create_server((settings.host, settings.port), family=family).close()
    except (OSError, TypeError) as error:
        raise InputError(
            f"Cannot listen on {settings.host}, port {settings.port}: {error}. "
            "Choose another with --port or --host."
        ) from error


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host
