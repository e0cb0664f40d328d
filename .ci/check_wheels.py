"""Fails unless every runtime dependency has a wheel, for each supported platform and Python.

pip evaluates markers for the machine that it runs on, whatever --platform says. So it only finds
the wheels here, and their dependencies are followed with the target's own markers.
"""

import itertools
import json
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PYTHONS = "3.11", "3.12", "3.13"
GLIBC_MINORS = range(17, 37)  # up to Debian 12's
MANYLINUX = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in GLIBC_MINORS)]


class Platform(NamedTuple):
    system: str
    machine: str
    tags: list[str]


PLATFORMS = (
    Platform("Linux", "x86_64", MANYLINUX),
    Platform("Linux", "aarch64", MANYLINUX),
    Platform("Darwin", "arm64", ["macosx_14_0"]),  # to which pip adds the older ones
)


def needed_on(platform, python, requirements, extras=()):
    """Return the requirements that hold on the target, without their markers."""
    environment = {
        "platform_system": platform.system,
        "sys_platform": platform.system.lower(),
        "platform_machine": platform.machine,
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    return {
        text.partition(";")[0].strip()
        for text in requirements
        for extra in ("", *extras)
        if not (marker := Requirement(text).marker)
        or marker.evaluate(environment | {"extra": extra})
    }


def find_wheels(platform, python, requirements):
    """Return pip's report on each wheel."""
    with tempfile.TemporaryDirectory() as target:
        command = [
            *(sys.executable, "-m", "pip", "install", "--dry-run", "--no-deps"),
            *("--quiet", "--quiet", "--report", "-", "--target", target),
            *("--only-binary", ":all:", "--python-version", python),
            *(f"--platform={tag}_{platform.machine}" for tag in platform.tags),
            *("--constraint", str(ROOT / "constraints.txt"), *sorted(requirements)),
        ]
        return json.loads(subprocess.check_output(command))["install"]


def has_all_wheels(platform, python):
    name = f"Python {python} on {platform.system} {platform.machine}"
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    waiting, checked = needed_on(platform, python, project["dependencies"]), set()
    while waiting:
        try:
            wheels = find_wheels(platform, python, waiting)
        except subprocess.CalledProcessError:
            print(f"Some dependency has no wheel for {name}.", file=sys.stderr)
            return False
        checked |= waiting
        for wheel in wheels:
            required = wheel["metadata"].get("requires_dist", ())
            waiting |= needed_on(platform, python, required, wheel.get("requested_extras", ()))
        waiting -= checked
    print(f"All dependencies have wheels for {name}.")
    return True


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as pool:
        targets = itertools.product(PLATFORMS, PYTHONS)
        verdicts = list(pool.map(lambda target: has_all_wheels(*target), targets))
    sys.exit(not all(verdicts))
