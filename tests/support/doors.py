"""The service without a socket. A door answers as `Server.get` does."""

from arcway.service import create_app
from tests.support.processes import Answer

WEST, EAST, NORTH = "24.9384,60.1699", "24.9522,60.1693", "24.9475,60.1750"  # in the sample map
ROUTE = f"/route/v1/car/{WEST};{EAST}"


class FlaskDoor:
    def __init__(self, folder, **settings):
        self._client = create_app(folder, **settings).test_client()

    def get(self, target, method="GET", body=None, headers=None):
        reply = self._client.open(target, method=method, data=body, headers=headers)
        return Answer(reply.status_code, reply.headers, reply.data)
