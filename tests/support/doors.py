"""The service inside the test's own process. A door answers as `Server.get` does."""

import asyncio
import contextlib
import json
import string
import sys
import urllib.parse
from http.client import HTTPConnection
from unittest.mock import Mock

from gunicorn.config import Config

from arcway.service import create_app
from arcway.service.api import Api
from arcway.service.express import Connection, ExpressApp
from arcway.service.settings import load_settings
from tests.support.processes import Answer, ask

WEST, EAST, NORTH = "24.9384,60.1699", "24.9522,60.1693", "24.9475,60.1750"  # in the sample map
ROUTE = f"/route/v1/car/{WEST};{EAST}"


class Door:
    def post(self, target, content, **request):
        return self.get(target, method="POST", body=json.dumps(content).encode(), **request)


class FlaskDoor(Door):
    def __init__(self, folder, **settings):
        self._client = create_app(folder, **settings).test_client()

    def get(self, target, method="GET", body=None, headers=None):
        reply = self._client.open(target, method=method, data=body, headers=headers)
        return Answer(reply.status_code, reply.headers, reply.data)


class ExpressDoor(Door):
    """Each request gets a connection of its own, and a stand-in for the worker around it."""

    def __init__(self, folder, **settings):
        self._app = ExpressApp(Api(load_settings(None, {"dataset": str(folder), **settings})))
        self._config = Config()
        self._config.set("limit_request_line", 0)
        self._config.set("http_parser", "fast")

    def get(self, target, method="GET", body=None, headers=None):
        target = urllib.parse.quote(target, safe=string.punctuation)
        return asyncio.run(self._exchange(target, method, body, headers))

    async def _exchange(self, *request):
        worker = Mock(cfg=self._config, asgi=self._app, loop=asyncio.get_running_loop(), state={})
        worker.configure_mock(nr=0, nr_conns=0, max_requests=sys.maxsize, alive=True)
        async with await worker.loop.create_server(
            lambda: Connection(worker), "127.0.0.1"
        ) as server:
            with contextlib.closing(HTTPConnection(*server.sockets[0].getsockname())) as client:
                answer = await asyncio.to_thread(ask, client, *request)
            await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})
        return answer
