import shutil
import subprocess

import pytest

from tests.support.clients import ExpressClient, FlaskClient
from tests.support.processes import Server

NPM_PACKAGES = ["leaflet@1.9.4", "leaflet-routing-machine@3.2.12", "@stadiamaps/ferrostar@0.25.0"]


@pytest.fixture(params=[FlaskClient, ExpressClient])
def open_client(request):
    """Serve a dataset in this process, with some settings."""
    return request.param


@pytest.fixture(
    params=[[], pytest.param(["--express"], marks=pytest.mark.slow)], ids=["flask", "express"]
)
def start(request, serve):
    """Serve a dataset under gunicorn, with some flags and settings."""
    return lambda folder, *flags, **settings: serve(
        "serve", folder, *flags, *request.param, **{"workers": 1} | settings
    )


@pytest.fixture(scope="module", params=[[], ["--express"]], ids=["flask", "express"])
def server(request, helsinki, tmp_path_factory):
    """The sample map under gunicorn, for tests that leave the server as they found it."""
    log = tmp_path_factory.mktemp("server") / "log"
    server = Server(log, ["serve", helsinki, *request.param], {"workers": 1})
    try:
        server.wait_until_ready()
        yield server
    finally:
        server.stop()


@pytest.fixture
def api(open_client, helsinki):
    return open_client(helsinki)


@pytest.fixture(scope="session")
def node_modules(tmp_path_factory):
    folder = tmp_path_factory.mktemp("npm")
    command = ["npm", "install", "--ignore-scripts", "--no-audit", "--prefix", folder]
    if (
        not shutil.which("npm")
        or subprocess.run([*command, *NPM_PACKAGES], capture_output=True, check=False).returncode
    ):
        pytest.skip("npm cannot install the clients")
    return folder / "node_modules"
