"""Where a run's rows go. A file appears only when it is whole."""

import contextlib
import os
import sys
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import IO

from arcway.base.errors import InputError, suggest

from .formats import FORMATS, Block


def format_for(path: Path | None, chosen: str | None, known: Collection[str] = FORMATS) -> str:
    name = chosen or (path.suffix.lower().removeprefix(".") if path else "") or "csv"
    if (name := {"json": "geojson", "pq": "parquet"}.get(name, name)) not in known:
        raise InputError(f"Cannot write '{name}'. Pass --format. {suggest(name, known)}")
    return name


def write_blocks(blocks: Iterable[Block], path: Path | None, form: str) -> None:
    with open_output(path) as file:
        FORMATS[form](iter(blocks), file)


@contextlib.contextmanager
def open_output(path: Path | None) -> Iterator[IO[bytes]]:
    try:
        with _opened(path) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


@contextlib.contextmanager
def _opened(path: Path | None) -> Iterator[IO[bytes]]:
    path = None if str(path) == "-" else path
    if path is None or (path.exists() and not path.is_file()):
        with path.open("wb") if path else contextlib.nullcontext(sys.stdout.buffer) as file:
            yield file
        return
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with unfinished.open("wb") as file:
            yield file
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
