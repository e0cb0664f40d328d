"""Turning the sheets that a visitor sends into a fleet's problem."""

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

from ..protocol.errors import ProtocolError, refuse_above
from ..protocol.messages import Request
from ..settings import Settings

_READER = Path(__file__).with_name("upload_reader.py")
_MOST_MEMORY_MB = 500
_MOST_NOTES = 100
_OTHER_FORMATS = *GDAL_STARTS, b"PAR1", b"\x1f\x8b", b"\xfd7zXZ", b"BZh"
_MARKUP = "<", "{", "[{"
_TWO_NUMBERS = re.compile(rb"\s*-?\d+\.\d+ *([,;\t ]) *-?\d+\.\d+ *(?:[\r\n]|$)")


class _Upload(msgspec.Struct):
    name: Annotated[str, msgspec.Meta(max_length=255)]  # for messages, and never part of a path
    content: bytes  # in Base64


class _Uploads(msgspec.Struct):
    stops: _Upload
    vehicles: _Upload


def read_uploads(request: Request, settings: Settings) -> dict[str, Any]:
    """Return the `problem` for /optimize, and `notes` on what was skipped or guessed."""
    uploads = _decode(request, settings.max_body_bytes)
    with tempfile.TemporaryDirectory(prefix="arcway-upload-") as folder:
        names = {
            _save(upload, Path(folder, f"uploaded-{role}")): upload.name
            for role, upload in msgspec.structs.asdict(uploads).items()
        }
        found = _read_apart(names, settings)
    if "error" in found:
        raise QueryError(_with_own_names(found["error"], names))
    notes = [_with_own_names(note, names) for note in found["notes"][:_MOST_NOTES]]
    if (rest := len(found["notes"]) - len(notes)) > 0:
        notes.append(f"And {rest:,} more.")
    return {"problem": found["problem"], "notes": notes}


def _decode(request: Request, most_bytes: int) -> _Uploads:
    body = request.body or b""
    size = max(len(body), int(request.header("content-length") or 0))
    refuse_above(most_bytes, size, "bytes of body", "max_body_bytes")
    try:
        return msgspec.json.decode(body, type=_Uploads)
    except (msgspec.MsgspecError, UnicodeError, RecursionError) as error:
        raise QueryError(f"Cannot read the body: {error}. Reload the page.") from error


def _save(upload: _Upload, stem: Path) -> Path:
    """Refuse all but tables of text and workbooks: a GIS format may name other files, or URLs."""
    path, content = stem.with_suffix(".xlsx"), upload.content
    if bare := _TWO_NUMBERS.match(content):
        content = b"lon%blat\n%b" % (bare[1], content.lstrip())
    path.write_bytes(content)
    if is_workbook(path):  # so by its suffix, any archive is read as one or not at all
        return path
    if content.startswith(_OTHER_FORMATS) or first_letters(path).startswith(_MARKUP):
        raise QueryError(f"{upload.name} is no table of text and no workbook. Save it as CSV.")
    return path.rename(stem.with_suffix(".csv"))


def _read_apart(names: dict[Path, str], settings: Settings) -> dict[str, Any]:
    """Read in a process with limits. A workbook of two far cells can ask for any memory."""
    limits = _MOST_MEMORY_MB << 20, settings.max_body_bytes
    is_python = Path(sys.executable or "").name.startswith("python")  # and no server that embeds it
    python = sys.executable if is_python else Path(sys.exec_prefix, "bin", "python3")
    command = [python, "-P", _READER, *names, *map(str, limits)]
    variables = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    try:
        reader = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=os.environ | variables,
            timeout=settings.max_query_s,
            check=True,
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError) as error:
        raise ProtocolError(
            "TooBig",
            f"Cannot read {' and '.join(names.values())} within {_MOST_MEMORY_MB} MB of memory and "
            f"{settings.max_query_s:g} s. Copy the table alone to a new file, or save it as CSV.",
        ) from error
    return msgspec.json.decode(reader.stdout, type=dict[str, Any])


def _with_own_names(text: str, names: dict[Path, str]) -> str:
    own = {spelling: name for path, name in names.items() for spelling in (str(path), path.name)}
    return re.sub("|".join(map(re.escape, own)), lambda found: own[found[0]], text)
