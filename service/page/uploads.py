"""Turning the sheets that a visitor sends into a fleet's problem."""

import datetime
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Annotated, Any

import msgspec

from arcway.base.errors import QueryError
from arcway.base.files.features import GDAL_STARTS
from arcway.base.files.sheets import is_workbook
from arcway.base.files.text import first_letters
from arcway.base.machine import script_command

from ..protocol.errors import ProtocolError, refuse_above
from ..protocol.messages import Request
from ..settings import Settings
from .upload_reader import Task

_READER = Path(__file__).with_name("upload_reader.py")
_MOST_MEMORY_MB = 500
_OTHER_FORMATS = *GDAL_STARTS, b"PAR1", b"\x1f\x8b", b"\xfd7zXZ", b"BZh"
_MARKUP = "<", "{", "[{"
_ADVICE_ON_FLAGS = re.compile(
    r", or (pass|name it if the command has) --[^.]*|name its code page with --encoding, or "
)


class _Upload(msgspec.Struct):
    name: Annotated[str, msgspec.Meta(max_length=255)]  # for messages, and never part of a path
    content: bytes  # in Base64


class _Uploads(msgspec.Struct):
    stops: _Upload
    vehicles: _Upload
    date: datetime.date | None = None


def read_uploads(request: Request, settings: Settings) -> dict[str, Any]:
    """Return the `problem` for /optimize, its `loads`, the `bad_rows` and `notes` on guesses."""
    uploads = _decode(request, settings.max_body_bytes)
    if uploads.stops.content == uploads.vehicles.content:
        raise QueryError("The stops and the vans are the same file. Save each in one of its own.")
    with tempfile.TemporaryDirectory(prefix="arcway-upload-") as folder:
        stops = _save(uploads.stops, Path(folder, "uploaded-stops"))
        vehicles = _save(uploads.vehicles, Path(folder, "uploaded-vehicles"))
        names, answer = (
            {stops: uploads.stops.name, vehicles: uploads.vehicles.name},
            Path(folder, "answer"),
        )
        task = Task(str(stops), str(vehicles), uploads.date, str(answer), _MOST_MEMORY_MB << 20)
        if not _read_apart(task, settings.max_query_s):
            raise ProtocolError(
                "TooBig",
                f"Cannot read {' and '.join(names.values())} within {_MOST_MEMORY_MB} MB of memory "
                f"and {settings.max_query_s:g} s. Copy the table alone to a new file.",
            )
        size = answer.stat().st_size
        refuse_above(settings.max_body_bytes, size, "bytes of stops and vans", "max_body_bytes")
        found = msgspec.json.decode(answer.read_bytes(), type=dict[str, Any])
    if "error" in found:
        raise QueryError(_for_the_visitor(found["error"], names))
    return found | {"notes": [_for_the_visitor(note, names) for note in found["notes"]]}


def _decode(request: Request, most_bytes: int) -> _Uploads:
    request.check_body_size(most_bytes)
    try:
        return msgspec.json.decode(request.body or b"", type=_Uploads)
    except (msgspec.MsgspecError, UnicodeError, RecursionError) as error:
        raise QueryError(
            f"Cannot read the body: {error}. Check the date, or reload the page."
        ) from error


def _save(upload: _Upload, stem: Path) -> Path:
    """Refuse all but tables of text and workbooks: a GIS format may name other files, or URLs."""
    path, content = stem.with_suffix(".xlsx"), upload.content
    path.write_bytes(content)
    if is_workbook(path):  # so by its suffix, any archive is read as one or not at all
        return path
    if content.startswith(_OTHER_FORMATS) or first_letters(path).startswith(_MARKUP):
        raise QueryError(f"{upload.name} is no table of text and no workbook. Save it as CSV.")
    return path.rename(stem.with_suffix(".csv"))


def _read_apart(task: Task, most_s: float) -> bool:
    """Read in a process with limits. A workbook of two far cells can ask for any memory."""
    variables = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    try:
        subprocess.run(
            script_command(_READER),
            input=msgspec.json.encode(task),
            env=os.environ | variables,
            timeout=most_s,
            check=True,
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return False
    return True


def _for_the_visitor(text: str, names: dict[Path, str]) -> str:
    """Name the files as their sender does, and drop the advice on the command line's flags."""
    own = {spelling: name for path, name in names.items() for spelling in (str(path), path.name)}
    text = _ADVICE_ON_FLAGS.sub("", text)
    return re.sub("|".join(map(re.escape, own)), lambda found: own[found[0]], text)
