"""The disk cache of compiled kernels.

Numba's own cache misses edits to a callee in another file, writes beside the source, and can
mix up signatures when two processes compile at once. This one keeps a file per signature, named
for a hash of every source file that the kernel can depend on. A platform wheel brings such files.
"""

import contextlib
import fcntl
import functools
import gc
import hashlib
import importlib.util
import logging
import pickle
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from arcway.base.folders import BUNDLED_KERNELS, cache_folder

from .ahead import compiling, gives_way
from .packing import PackedType
from .processor import compile_for_class

log = logging.getLogger("arcway")

_PACKAGE_IMPORT = re.compile(r"^from ((?:arcway)?\.[\w.]*) import (.*)", re.MULTILINE)
_TOOLS = (
    sys.implementation.cache_tag,
    numba.__version__,
    llvmlite.__version__,
    np.__version__.partition(".")[0],
)
_LONGEST_WAIT_S, _SECONDS_BETWEEN_TRIES = 120, 0.02


class KernelCache(NullCache):  # type: ignore[misc]
    """Stands in for the cache of one Numba dispatcher."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._module = function.__module__
        self._visits = threading.local()

    @contextlib.contextmanager
    def visit(self) -> Iterator[None]:
        """Enclose a load, and the compiling that follows a miss."""
        with contextlib.ExitStack() as self._visits.cleanup:
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        current = context.codegen().magic_tuple()
        # A program that used Numba before it imported us has another target, and can load both.
        targets = [(current[0], compile_for_class(), ""), current]
        names = [self._file_name(signature, target) for target in dict.fromkeys(targets)]
        if (stored := _read_any(names, context)) is None:
            self._visits.cleanup.enter_context(compiling())
            self._visits.cleanup.enter_context(_alone_with(names[-1]))
            stored = _read_any(names, context)
        return stored and CompileResult._rebuild(context, *stored)

    def save_overload(self, signature: Any, result: Any) -> None:
        path = _folder() / self._file_name(signature, result.codegen.magic_tuple())
        try:
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
                file.write(dumps(result._reduce()))
            Path(file.name).chmod(0o644)
            Path(file.name).replace(path)
        except OSError:
            _warn_unwritable()

    def _file_name(self, signature: Any, target: tuple[Any, ...]) -> str:
        modules: set[str] = set()
        for module in (self._module, *_modules_of_classes(signature)):
            _add_with_imports(module, modules)
        sources = list(map(_source_digest, sorted(modules)))
        basis = _TOOLS, numba.config.BOUNDSCHECK, target, signature, sources
        return f"{self._name}-{hashlib.sha256(repr(basis).encode()).hexdigest()[:24]}"


def _folder() -> Path:
    return cache_folder() / "kernels"


def _read_any(names: list[str], context: Any) -> Any:
    for path in (folder / name for folder in (BUNDLED_KERNELS, _folder()) for name in names):
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            stored = path.read_bytes()
            # Loading all of Numba takes half a second. Only code that calls its runtime needs that.
            if b"NRT_" in stored:
                context.refresh()
            return pickle.loads(stored)
    return None


@contextlib.contextmanager
def _alone_with(name: str) -> Iterator[None]:
    """Wait for any process that is compiling this kernel, and make the next one wait for us."""
    lock, give_up_at = _folder() / f"{name}.lock", time.monotonic() + _LONGEST_WAIT_S
    with contextlib.ExitStack() as cleanup:
        with contextlib.suppress(OSError):  # without the lock, some work may be done twice
            lock.parent.mkdir(parents=True, exist_ok=True)
            file = cleanup.enter_context(lock.open("w"))
            cleanup.callback(lock.unlink, missing_ok=True)
            while not _try_locking(file) and time.monotonic() < give_up_at:
                time.sleep(_SECONDS_BETWEEN_TRIES)
            if gives_way():  # a busy machine would starve it, and so all who waited for it
                cleanup.close()
        if gc.isenabled():  # the collector would take a tenth of the time
            gc.disable()
            cleanup.callback(gc.enable)
        yield


def _try_locking(file: Any) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _modules_of_classes(numba_types: Iterable[Any]) -> Iterator[str]:
    """The methods of a named tuple are compiled into the kernel that it is passed to."""
    for numba_type in numba_types:
        if isinstance(numba_type, numba.types.BaseNamedTuple | PackedType):
            yield numba_type.instance_class.__module__
            yield from _modules_of_classes(numba_type.types)


def _add_with_imports(module: str, found: set[str]) -> None:
    if module in sys.modules and module not in found:
        found.add(module)
        for imported in _imports_of(module):
            _add_with_imports(imported, found)


@functools.cache
def _imports_of(module: str) -> list[str]:
    found = []
    for origin, names in _PACKAGE_IMPORT.findall(_source(module)):
        imported = importlib.util.resolve_name(origin, sys.modules[module].__package__)
        found += [imported, *(f"{imported}.{name}" for name in names.split(", "))]
    return found


def _source(module: str) -> str:
    return Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")


@functools.cache
def _source_digest(module: str) -> str:
    return hashlib.sha256(_source(module).encode()).hexdigest()


@functools.cache
def _warn_unwritable() -> None:
    log.warning(
        "Cannot write to %s, so every start compiles again. "
        "Set ARCWAY_CACHE_DIR to a folder that can be written.",
        cache_folder(),
    )
