"""A new user's wait on an empty cache, against the commit that released format 2."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from .rivals import serving, timed
from .setting import Setting, report

_PROJECT, _RELEASE = Path(__file__).parents[1], "58bc5d0"
_FIRST_ROUTE = """
import arcway, pathlib, sys
sample = pathlib.Path(arcway.__file__).with_name("sample") / "helsinki.osm.pbf"
router = arcway.Router(arcway.build(sample, sys.argv[1]))
assert len(router.route([(24.9384, 60.1699), (24.9522, 60.1693)], steps=True).legs[0].steps) > 2
"""


def run(setting: Setting) -> None:
    waits = [[_waits(commit) for commit in (_RELEASE, "HEAD")] for _ in range(setting.rounds)]
    names = "make demo", "of which installing", "the first build and route with steps"
    for what, (then_s, now_s) in zip(names, np.median(waits, axis=0).T, strict=True):
        report(what, f"{now_s / then_s:.2f} x that commit's ({now_s:.1f} and {then_s:.1f} s)")


def _waits(commit: str) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "-C", _PROJECT, "archive", commit])
        subprocess.run(["tar", "-xC", folder], input=archive, check=True)
        make = ["make", "-C", folder, f"PYTHON={os.path.realpath(sys.executable)}"]
        install_s = timed([*make, ".venv/.has-arcway"]).seconds
        demo, route = (
            ["env", "-C", folder, f"ARCWAY_CACHE_DIR={folder}/{cache}"] for cache in "ab"
        )
        with serving([*demo, ".venv/bin/arcway", "demo"]) as server:
            demo_s = install_s + server.ready_s
        command = [*route, ".venv/bin/python", "-c", _FIRST_ROUTE, "dataset"]
        return demo_s, install_s, timed(command).seconds
