import contextlib
import itertools
import os
import re
import shutil
import textwrap
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.cli import main
from tests.support.drawing import Drawing, Town
from tests.support.processes import ARCWAY, RedisServer, Server
from tests.support.terrain import ORIGIN, write_tile

SLOW_FILE = re.compile(r"^pytestmark = pytest.mark.slow$", re.MULTILINE)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


# So that no verdict depends on the machine's speed. Tests of these limits set their own.
os.environ |= {"ARCWAY_REDIS_TIMEOUT_S": "60", "ARCWAY_MAX_QUERY_S": "600"}


def pytest_ignore_collect(collection_path, config):
    """A file that is slow as a whole may import what `make test` does not install."""
    is_quick_run = config.option.markexpr == "not slow" and collection_path.suffix == ".py"
    return True if is_quick_run and SLOW_FILE.search(collection_path.read_text()) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"browser", "shared_maps"} & {*item.fixturenames}:
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: "built" not in item.fixturenames)  # the longest file starts first


def pytest_terminal_summary(terminalreporter):
    skipped = len(terminalreporter.stats.get("skipped", []))
    if skipped and os.environ.get("ARCWAY_TEST_STRICT"):
        terminalreporter.write_line(
            f"{skipped} tests were skipped, and none may be here.", red=True
        )


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("ARCWAY_TEST_STRICT") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def draw(tmp_path):
    """Build a dataset from a picture. `Drawing` and `write_tile` explain the arguments.

    `chargers` is a path or the text of a CSV file, in which {a} stands for the lon,lat of a mark.
    """
    numbers = itertools.count()

    def build(
        picture,
        *,
        profile="car",
        techniques="all",
        speeds=None,
        typical=None,
        ground=None,
        chargers=None,
        **details,
    ):
        drawing = Drawing(picture, **details, **({"origin": ORIGIN} if ground else {}))
        folder = tmp_path / f"town{next(numbers)}"
        source = folder.with_suffix(".osm")
        source.write_text(drawing.xml(), encoding="utf-8")
        if typical:
            folder.with_suffix(".csv").write_text(textwrap.dedent(typical).lstrip())
        options = {"speeds": speeds, "typical_speeds": typical and folder.with_suffix(".csv")}
        options["elevation"] = ground and write_tile(tmp_path, ground)
        options["chargers"] = chargers
        if isinstance(chargers, str) and "\n" in chargers:
            places = {mark: f"{lon:.7f},{lat:.7f}" for mark, (lon, lat) in drawing.places.items()}
            text = re.sub(r"\{(\w)\}", lambda mark: places[mark[1]], textwrap.dedent(chargers))
            options["chargers"] = folder.with_suffix(".chargers.csv")
            options["chargers"].write_text(text.lstrip(), encoding="utf-8")
        arcway.build(source, folder, profile=profile, techniques=techniques, **options)
        return Town(drawing, folder)

    return build


@pytest.fixture(scope="session")
def helsinki(tmp_path_factory):
    """The folder of the bundled sample's dataset, with every technique."""
    return arcway.build(SAMPLE_MAP, tmp_path_factory.mktemp("helsinki"), techniques="all")


@pytest.fixture(scope="session")
def hillside(tmp_path_factory):
    """From a, at 500 m, the ground rises by 12% for 2 km to c, and falls by 5% for 1 km to d.

    From b to c is a demanding trail. The heights end on the way to y, and z is beyond them too.
    """
    trail = {"highway": "path", "sac_scale": "demanding_mountain_hiking"}
    ways = {"ab": {}, "bc": trail, "cd": {}, "dyz": {}}
    drawing = Drawing("a1b-c-d-------------y-z", ways, origin=ORIGIN, scale=20)
    folder = tmp_path_factory.mktemp("hillside")
    (folder / "map.osm").write_text(drawing.xml())
    tile = write_tile(
        folder, lambda east, _: 740 - (2000 - east).clip(0) * 0.12 - (east - 2000).clip(0) * 0.05
    )
    options = {"profile": "foot", "techniques": "dijkstra", "elevation": tile}
    return Town(drawing, arcway.build(folder / "map.osm", folder / "data", **options))


@pytest.fixture(scope="session")
def shared_maps():
    if not os.environ.get("ARCWAY_TEST_MAPS"):
        pytest.skip("ARCWAY_TEST_MAPS does not name the folder of real maps")
    return Path(os.environ["ARCWAY_TEST_MAPS"]).resolve()


@pytest.fixture(scope="session")
def built(shared_maps, tmp_path_factory):
    """Return the dataset of a real map, with every technique. Each is built once."""
    folders = {}

    def build(name):
        if name not in folders:
            folder = tmp_path_factory.mktemp("real")
            folders[name] = arcway.build(shared_maps / name, folder, techniques="all")
        return folders[name]

    return build


@pytest.fixture
def redis_server(tmp_path):
    server = RedisServer(tmp_path)
    server.start()
    yield server
    server.kill()


@pytest.fixture
def serve(tmp_path):
    """Start `arcway` with some arguments, on a free port, and stop it after the test."""
    servers = []

    def start(*arguments, command=ARCWAY, **settings):
        servers.append(Server(tmp_path / f"server{len(servers)}.log", arguments, settings, command))
        servers[-1].wait_until_ready()
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # which the quick tests do without

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        if not (program or Path(playwright.chromium.executable_path).exists()):
            pytest.skip("Chromium is not installed")
        with contextlib.closing(playwright.chromium.launch(executable_path=program)) as chromium:
            yield chromium


@pytest.fixture
def run():
    """Run the `arcway` command in this process."""
    return lambda *arguments, **options: CliRunner().invoke(
        main, list(map(str, arguments)), **options
    )
