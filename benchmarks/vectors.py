"""Do the sweeps, the flag setting and the tables run on vector instructions? For x86-64."""

import importlib
import re
import tempfile
from unittest import mock

from numba.core.caching import NullCache

import arcway
from arcway.base.folders import SAMPLE_MAP

from .setting import Setting, report

_KERNELS = [
    ("arcway.algorithms.search.phast", "grow_forest"),
    ("arcway.preprocessing.indexes.flags", "_flag_tight_arcs"),
    ("arcway.preprocessing.indexes.level_flags", "flag_tight_arcs"),
    ("arcway.preprocessing.indexes.access_flags", "_flag_nodes"),
    ("arcway.queries.table.rphast", "_sweep_roots"),
]


def run(setting: Setting) -> None:
    kernels = {f"{m}.{name}": getattr(importlib.import_module(m), name) for m, name in _KERNELS}
    with tempfile.TemporaryDirectory() as folder:
        router = arcway.Router(arcway.build(SAMPLE_MAP, folder, techniques="all"))
        router.table([(24.94, 60.17)] * 2)
    for name, kernel in kernels.items():
        with mock.patch.object(kernel, "_cache", NullCache()):  # cached code cannot be inspected
            kernel.recompile()
        code = "".join(kernel.inspect_asm().values())
        count = len(re.findall(r"vp(?:add|min|cmp|or|tern)\w+\s.*[yz]mm", code))
        report(name.rpartition(".")[2], f"{count} instructions on 256 bits or more")
