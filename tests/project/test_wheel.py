"""What the wheel holds, and that it runs outside the checkout."""

import os
import site
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.project.test_layout import PACKAGES, ROOT
from tests.support.clients import ROUTE
from tests.support.processes import Server

pytestmark = pytest.mark.slow

SEARCH = "import arcway; print(arcway.Digraph([0, 1], [1, 2], [3, 4]).shortest_paths(0).distances)"


def python_with(folder, program):
    # Without the site module the editable install is out of sight, and its dependencies are not.
    folders = [str(folder), *site.getsitepackages()]
    return [sys.executable, "-S", "-c", f"import sys; sys.path[:0] = {folders}; {program}"]


def search(command, cache, **settings):
    """Return the kernels that had to be compiled."""
    settings = os.environ | settings | {"ARCWAY_CACHE_DIR": str(cache)}
    printed = subprocess.check_output(command, cwd=cache.parent, env=settings, text=True)
    assert [float(word) for word in printed.strip("[]\n").split()] == [0, 3, 7]
    return list(cache.glob("kernels/*"))


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """A platform wheel with the kernels of one search."""
    folder = tmp_path_factory.mktemp("wheel")
    assert search([sys.executable, "-c", SEARCH], folder / "cache")
    command = [sys.executable, ROOT / ".ci/build_wheel.py", folder / "cache/kernels", folder]
    subprocess.run(command, check=True, capture_output=True)
    (built,) = folder.glob("*.whl")
    zipfile.ZipFile(built).extractall(folder / "site")
    return built


def test_the_wheel_holds_every_source_and_data_file_in_one_package(wheel):
    expected = {
        f"{package}/{path.relative_to(ROOT / folder).as_posix()}"
        for folder, package in PACKAGES.items()
        for path in (ROOT / folder).rglob("*.*")
        if "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    kernels = {f"arcway/kernels/{path.name}" for path in wheel.parent.glob("cache/kernels/*")}
    names = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert names == expected | kernels | {"arcway/sample/NOTICE"}


def test_the_wheel_is_named_for_this_python_and_platform(wheel):
    python, _, platform = wheel.stem.split("-")[-3:]
    assert python == f"cp{sys.version_info.major}{sys.version_info.minor}"
    assert platform == sysconfig.get_platform().replace("-", "_").replace(".", "_")


def test_the_wheel_compiles_only_where_its_kernels_do_not_fit(wheel, tmp_path):
    command = python_with(wheel.parent / "site", SEARCH)
    assert search(command, tmp_path / "alike") == []
    assert search(command, tmp_path / "other", NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="-avx")


def test_the_demo_runs_from_the_wheel(wheel, tmp_path):
    command = python_with(wheel.parent / "site", "from arcway.cli import main; main()")
    server = Server(tmp_path / "log", ["demo"], {}, command)
    try:
        server.wait_until_ready()
        assert [server.get(t).status for t in (ROUTE, "/", "/page/leaflet.js")] == [200] * 3
    finally:
        server.stop()
