"""The parts of Numba that we rely on and that it does not promise."""

import copy
import os
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core import event

from arcway.base.compiled import bit_length, kernel, packed
from arcway.base.compiled.ahead import is_compiling
from arcway.base.compiled.processor import class_of

CALLER = """
import logging
from arcway.base.compiled import kernel
from .callee import value
logging.basicConfig(level=logging.INFO)

@kernel
def run():
    return value()

print(run())
"""
CALLEE = """
from arcway.base.compiled import helper

@helper
def value():
    return {}
"""


@kernel
def first_of_tail(values):
    return values[1:][0]


def test_kernels_count_no_references(tmp_path, monkeypatch):
    monkeypatch.setenv("ARCWAY_CACHE_DIR", str(tmp_path))  # cached code cannot be inspected
    assert first_of_tail(np.arange(3)) == 1
    code = first_of_tail.inspect_llvm(first_of_tail.signatures[0])
    assert "first_of_tail" in code
    assert "NRT_adapt_ndarray_from_python" not in code


@pytest.mark.slow
def test_the_cache_is_used_and_notices_an_edit_to_a_callee(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "caller.py").write_text(CALLER)

    def run(value):
        (package / "callee.py").write_text(CALLEE.format(value))
        done = subprocess.run(
            [sys.executable, "-B", "-m", "package.caller"],
            cwd=tmp_path,
            env={**os.environ, "ARCWAY_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
            check=True,
        )
        return int(done.stdout), "Compiling" in done.stderr

    assert [run(1), run(1), run(2)] == [(1, True), (1, False), (2, True)]


class Weights(NamedTuple):
    values: np.ndarray
    scale: float


@packed
class Bundle(NamedTuple):
    is_used: bool
    grid: np.ndarray
    weights: Weights
    shift: int


@kernel
def weigh(bundle):
    total = bundle.shift + bundle.is_used + 0.0
    for row in range(bundle.grid.shape[0]):
        for column in range(bundle.grid.shape[1]):
            total += bundle.grid[row, column] * bundle.weights.values[column]
    return total * bundle.weights.scale


def test_a_packed_tuple_reaches_a_kernel_whole_and_so_do_its_copies():
    grid, values = np.arange(6, dtype=np.uint8).reshape(2, 3), np.arange(6.0)[::-2]
    bundle = Bundle(True, grid, Weights(values, 0.5), -7)
    assert weigh(bundle) == ((grid @ values).sum() - 6) / 2 == 15.5
    twin = copy.deepcopy(bundle)
    grid[:] = 0
    assert [weigh(own) for own in (bundle, bundle._replace(shift=1), twin)] == [-3, 1, 15.5]


def test_a_helper_cannot_be_called_from_python():
    with pytest.raises(TypeError, match="bit_length is a @helper"):
        bit_length(5)


class Watcher(event.Listener):
    def __init__(self):
        self.notices = set()

    def on_start(self, happening):
        self.notices.add(is_compiling())

    def on_end(self, happening):
        pass


def test_compiling_is_made_known(tmp_path, monkeypatch):
    monkeypatch.setenv("ARCWAY_CACHE_DIR", str(tmp_path))
    with event.install_listener("numba:run_pass", Watcher()) as ours:
        assert kernel(lambda: 1)() == 1
    with event.install_listener("numba:run_pass", Watcher()) as usual:
        assert numba.njit(lambda: 1)() == 1
    assert (ours.notices, usual.notices) == ({True}, {False})


HASWELL = "cx16 sahf popcnt sse3 ssse3 sse4.1 sse4.2 avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave"


@pytest.mark.parametrize(
    ("machine", "features", "expected"),
    [
        ("x86_64", HASWELL, "x86-64-v3"),
        ("x86_64", f"{HASWELL} avx512f sha", "x86-64-v3"),
        ("x86_64", HASWELL.replace("fma", ""), "x86-64-v2"),
        ("x86_64", HASWELL.replace("popcnt", ""), "x86-64"),
        ("aarch64", "neon sve", "generic"),
        ("ppc64le", "altivec", None),
    ],
)
def test_a_processor_gets_the_highest_class_that_it_runs_whole(machine, features, expected):
    assert class_of(machine, dict.fromkeys(features.split(), True)) == expected
