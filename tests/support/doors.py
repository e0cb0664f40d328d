"""The service without a socket. A door answers as `Server.get` does."""

import asyncio
import json
import urllib.parse

from werkzeug.datastructures import Headers

from arcway.service import create_app
from arcway.service.api import Api
from arcway.service.express import ExpressApp
from arcway.service.settings import load_settings
from tests.support.processes import Answer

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
    def __init__(self, folder, **settings):
        self._app = ExpressApp(Api(load_settings(None, {"dataset": str(folder), **settings})))

    def get(self, target, method="GET", body=None, headers=None):
        path, _, options = target.partition("?")
        headers = {**(headers or {}), **({"Content-Length": len(body)} if body else {})}
        scope = {
            "type": "http",
            "http_version": "1.1",
            "method": method,
            "path": urllib.parse.unquote(path),
            "raw_path": path.encode(),
            "query_string": options.encode(),
            "headers": [(name.lower().encode(), str(v).encode()) for name, v in headers.items()],
            "client": ("127.0.0.1", 1),
        }
        sent = []

        async def receive():
            return {"type": "http.request", "body": body or b""}

        async def send(message):
            sent.append(message)

        asyncio.run(self._app(scope, receive, send))
        fields = Headers([(name.decode(), value.decode()) for name, value in sent[0]["headers"]])
        return Answer(sent[0]["status"], fields, b"".join(part.get("body", b"") for part in sent))
