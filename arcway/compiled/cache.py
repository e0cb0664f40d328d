"""The disk cache of compiled kernels.

Numba's own cache misses edits to a callee in another file, writes beside the source, and can
mix up signatures when two processes compile at once. This one keeps a file per signature, in a
folder that is named for a hash of the sources.
"""

import functools
import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from arcway.folders import cache_folder

log = logging.getLogger("arcway")

_LIBRARY = Path(__file__).parents[1]


class KernelCache(NullCache):  # type: ignore[misc]
    """Stands in for the cache of one Numba dispatcher."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._source = Path(function.__code__.co_filename)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            stored = pickle.loads(self._path(signature, context.codegen()).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            _announce_compiling()
            return None
        return CompileResult._rebuild(context, *stored)

    def save_overload(self, signature: Any, result: Any) -> None:
        path = self._path(signature, result.codegen)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
                file.write(dumps(result._reduce()))
            Path(file.name).chmod(0o644)
            Path(file.name).replace(path)
        except OSError:
            _warn_unwritable()

    def _path(self, signature: Any, codegen: Any) -> Path:
        variant = _digest(repr((signature, codegen.magic_tuple())).encode())
        folder = cache_folder() / "kernels" / _sources_digest(_source_root(self._source))
        return folder / f"{self._name}-{variant}"


def _source_root(source: Path) -> Path:
    """Return the library's folder or the pipeline's, whichever holds this file."""
    return next((p for p in source.parents[:3] if p.name == "preprocessing"), _LIBRARY)


@functools.cache
def _sources_digest(root: Path) -> str:
    """Hash all that a kernel under `root` can depend on."""
    if root == _LIBRARY:
        checks_bounds = os.environ.get("NUMBA_BOUNDSCHECK", "")
        basis = f"{sys.version} {numba.__version__} {np.__version__} {checks_bounds}"
    else:
        basis = _sources_digest(_LIBRARY)
    sources = (path.read_bytes() for path in sorted(root.rglob("*.py")))
    return _digest(basis.encode() + b"".join(sources))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@functools.cache
def _announce_compiling() -> None:
    log.info("Compiling kernels for this machine. This happens once; later runs reuse them.")


@functools.cache
def _warn_unwritable() -> None:
    log.warning(
        "Cannot write to %s, so every start compiles again. "
        "Set ARCWAY_CACHE_DIR to a folder that can be written.",
        cache_folder(),
    )
