"""The surroundings that Arcway is installed into."""

import os
import runpy
import site
import subprocess
import sys
import tomllib
from pathlib import Path
from unittest import mock

import pytest

from tests.project.test_layout import ROOT


def python(*arguments, **variables):
    command, variables = [sys.executable, *arguments], os.environ | variables
    return subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)


@pytest.mark.slow
def test_a_script_in_the_checkout_needs_no_editable_install():
    # Without the site module the editable install is out of sight, and its dependencies are not.
    program = (
        f"import sys; sys.path += {site.getsitepackages()};"
        "import arcway.service, arcway.preprocessing.pipeline, arcway.base.folders as folders;"
        "print(folders.config_folder())"
    )
    done = python("-S", "-c", program)
    assert (done.stderr, done.stdout.strip()) == ("", str(ROOT / "config"))


@pytest.mark.slow
def test_with_the_jit_disabled_it_says_what_to_do():
    command = python("-m", "arcway", "build", "--help", NUMBA_DISABLE_JIT="1")
    assert (command.returncode, command.stderr.count("\n")) == (1, 1)
    script = python("-c", "import arcway; arcway.Router", NUMBA_DISABLE_JIT="1")
    assert script.stderr.count('File "') == 2  # the script's line, and the package's door
    assert all("Unset NUMBA_DISABLE_JIT" in done.stderr for done in (command, script))


@pytest.mark.parametrize(
    ("variable", "port"), [("8080", 8080), ("", 5000), ("tcp://10.96.0.7:80", 5000)]
)
def test_the_health_check_asks_the_port_that_the_server_takes(monkeypatch, variable, port):
    monkeypatch.setenv("ARCWAY_PORT", variable)
    with mock.patch("http.client.HTTPConnection") as connect:
        connect().getresponse().status = 200
        with pytest.raises(SystemExit) as ending:
            runpy.run_path(ROOT / "docker/health_check.py")
    assert (ending.value.code, connect.call_args.args) == (False, ("127.0.0.1", port))


def test_metis_is_required_only_where_it_has_a_wheel():
    check = runpy.run_path(ROOT / ".ci/check_wheels.py")
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {
        platform.machine
        for platform in check["PLATFORMS"]
        if any("pymetis" in text for text in check["needed_on"](platform, "3.12", listed))
    } == {"x86_64", "arm64"}


def test_each_package_is_pinned_once():
    lines = (Path(__file__).parents[2] / "constraints.txt").read_text().split()
    names = [line.partition("==")[0].lower() for line in lines]
    assert len(names) == len(set(names))
