"""A part is a named tuple of arrays, numbers and more such tuples. Each is stored as one file."""

import contextlib
import functools
import mmap
import os
import time
import typing
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import xxhash

from arcway.base.arrays import frozen
from arcway.base.errors import DatasetError

from .checksum_cache import forget_check, is_known_good, remember_check
from .manifest import REBUILD, ArrayEntry, PartEntry

Part = TypeVar("Part")
Fields = dict[str, Any]  # a part's arrays and numbers

_ALIGNMENT = 64  # a cache line
_type_hints: Callable[[Any], dict[str, Any]] = functools.cache(typing.get_type_hints)


def write_part(part: Any, file: IO[bytes]) -> PartEntry:
    """Write the arrays one after the other. The entry is returned without a file name."""
    fields: dict[str, ArrayEntry | int | float] = {}
    checksum, size = xxhash.xxh3_128(), 0
    for path, value in fields_of(part).items():
        if not isinstance(value, np.ndarray):
            fields[path] = value
            continue
        array = np.ascontiguousarray(value, value.dtype.newbyteorder("<"))
        fields[path] = ArrayEntry(array.dtype.str, list(array.shape), size)
        padding = bytes(_ALIGNMENT - array.nbytes % _ALIGNMENT)
        for chunk in (array.reshape(-1).view(np.uint8).data, padding):
            checksum.update(chunk)
            size += file.write(chunk)
    return PartEntry("", size, checksum.hexdigest(), fields)


def fields_of(part: Any, prefix: str = "") -> Fields:
    """Flatten nested tuples or dictionaries, with dots in the names."""
    fields: Fields = {}
    for name, value in (part if isinstance(part, dict) else part._asdict()).items():
        if isinstance(value, tuple | dict):
            fields |= fields_of(value, f"{prefix}{name}.")
        else:
            fields[prefix + name] = value.item() if isinstance(value, np.generic) else frozen(value)
    return fields


def map_part(folder: Path, entry: PartEntry) -> Fields:
    """Check a part's file against its entry, and map it read-only. Processes share its pages."""
    path = folder / entry.file
    try:
        with path.open("rb") as file:
            _check(file, path, entry)
            memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError as error:
        raise DatasetError(f"Cannot read {path}: {error.strerror}. {REBUILD}") from error
    # Queries read all over a file, so that with small pages they mostly wait for addresses.
    with contextlib.suppress(AttributeError, OSError):
        memory.madvise(mmap.MADV_HUGEPAGE)
    return {
        name: np.ndarray(field.shape, field.dtype, memory, field.offset)
        if isinstance(field, ArrayEntry)
        else field
        for name, field in entry.fields.items()
    }


def view_part(find: Callable[[str], Fields], name: str, kind: type[Part]) -> Part:
    """Raise KeyError if the part is missing, or if a field is, or has another type.

    On roads, "graph" is not stored: it is the turn graph with the metric's weights.
    """
    try:
        fields = find(name)
    except KeyError:
        if name != "graph":
            raise
        fields = find("turn_graph") | {"weight": find("metric")["arc_weight"]}
    return _view(fields, kind, "")


def view_parts(view: Callable[[str, Any], Any], bundle: Any) -> Any:
    """Fill a named tuple whose fields are named after parts, but for those with a default."""
    hints = _type_hints(bundle).items()
    return bundle(**{n: view(n, kind) for n, kind in hints if n not in bundle._field_defaults})


def _view(fields: Fields, kind: type[Part], prefix: str) -> Part:
    values = {}
    for name, hint in _type_hints(kind).items():
        is_nested = hasattr(hint, "_fields")
        first = f"{prefix}{name}.{hint._fields[0]}" if is_nested else prefix + name
        if first not in fields and name in getattr(kind, "_field_defaults", ()):
            continue  # it was stored before the field was added
        if is_nested:
            values[name] = _view(fields, hint, f"{prefix}{name}.")
            continue
        value = fields[prefix + name]
        is_number = hint in (int, float)
        is_array = isinstance(value, np.ndarray)
        if is_number == is_array or (is_array and value.dtype != _item_type(hint)):
            raise KeyError(prefix + name)
        values[name] = hint(value) if is_number else value
    return kind(**values)


def _check(file: IO[bytes], path: Path, entry: PartEntry) -> None:
    now, status = time.time(), os.fstat(file.fileno())
    if (size := status.st_size) != entry.bytes:
        raise DatasetError(
            f"{path} is damaged: it has {size:,} bytes in place of {entry.bytes:,}. {REBUILD}"
        )
    if is_known_good(status, entry.checksum):
        return
    checksum = xxhash.xxh3_128()
    while chunk := file.read(1 << 20):
        checksum.update(chunk)
    if checksum.hexdigest() != entry.checksum:
        forget_check(status)
        raise DatasetError(f"{path} is damaged: its checksum does not match. {REBUILD}")
    remember_check(status, entry.checksum, now)


def _item_type(array_hint: Any) -> Any:
    """Return T of an `NDArray[T]`."""
    item = typing.get_args(array_hint)[-1]
    return (typing.get_args(item) or [item])[0]
