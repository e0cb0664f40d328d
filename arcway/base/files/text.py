"""Reading the lines of a text file, however it is compressed or encoded."""

import bz2
import codecs
import contextlib
import gzip
import io
import logging
import lzma
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from arcway.base.errors import InputError

log = logging.getLogger("arcway")

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LEGACY = "windows-1252"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[-\w]+)""", re.IGNORECASE)

LONGEST_LINE_BYTES = 16 << 20
_MOST_INFLATION = 200  # of a compressed document whose line is longer. Real ones stay under 50.


def read_lines(path: Path, encoding: str | None = None) -> Iterator[str]:
    """Every kind of line end comes as a newline. A byte-order mark overrules `encoding`."""
    with _opened(path, encoding, is_document=False) as text:
        yield from text


def read_pieces(path: Path, encoding: str | None = None) -> Iterator[str]:
    """Read JSON or XML, which programs often write as one long line."""
    with _opened(path, encoding, is_document=True) as text:
        while piece := text.read(1 << 16):
            yield piece


def first_bytes(path: Path) -> bytes:
    """Return nothing of a pipe, which can be read only once, or if the file cannot be read."""
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(8)
    return b""


def first_letters(path: Path) -> str:
    """Return the first that are no spaces, or nothing if the file cannot be read."""
    try:
        with path.open("rb") as raw:
            file = _unpacked(raw, path)
            encoding = _marked_encoding(file) or "latin-1"
            file.seek(0)
            return "".join(file.read(200).decode(encoding, "ignore").split())
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        return ""


@contextlib.contextmanager
def _opened(path: Path, encoding: str | None, is_document: bool) -> Iterator[IO[str]]:
    try:
        with path.open("rb") as stream:
            raw = stream if stream.seekable() else io.BytesIO(stream.read())
            file = _unpacked(raw, path)
            encoding = _marked_encoding(file) or encoding or _declared_encoding(file)
            chunks = _bounded_chunks(file, raw, path, is_document)
            encoding = encoding or _unmarked_encoding(chunks, path)
            for _ in chunks:  # no line is held in memory before all are known to be short
                pass
            file.seek(0)
            yield io.TextIOWrapper(file, encoding)
    except LookupError as error:
        raise InputError(f"There is no encoding '{encoding}'. Try utf-8 or cp1250.") from error
    except UnicodeError as error:
        raise InputError(f"{path} is not {encoding} text. Save it as UTF-8.") from error
    except (EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path} is truncated or damaged. Copy it again.") from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check it.") from error


def _bounded_chunks(
    file: IO[bytes], raw: IO[bytes], path: Path, is_document: bool
) -> Iterator[bytes]:
    file.seek(0)
    line_bytes = 0
    while chunk := file.read(1 << 20):
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        line_bytes = len(chunk) - end - 1 if end >= 0 else line_bytes + len(chunk)
        if line_bytes > max(LONGEST_LINE_BYTES, is_document * _MOST_INFLATION * raw.tell()):
            raise InputError(
                f"{path} has a line of over {LONGEST_LINE_BYTES >> 20} MB, which is the limit. "
                "Check that it is the right file."
            )
        yield chunk


def _unpacked(file: IO[bytes], path: Path) -> Any:
    start = file.read(10)
    file.seek(0)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")):
        raise InputError(f"{path} is a workbook or an archive, and not text. Save it as CSV.")
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file)
    if start.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(file)
    return bz2.BZ2File(file) if start.startswith(b"BZh") and start[4:7] == b"1AY" else file


def _marked_encoding(file: IO[bytes]) -> str | None:
    start = file.read(200)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zeros beside its digits and Latin letters.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared_encoding(file: IO[bytes]) -> str | None:
    file.seek(0)
    found = _DECLARED.match(file.read(200))
    return found[1].decode() if found else None


def _unmarked_encoding(chunks: Iterator[bytes], path: Path) -> str:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in chunks:
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        log.warning(
            "%s is not UTF-8, so it is read as %s. If its letters come out wrong, "
            "name its code page with --encoding, or save it as UTF-8.",
            path,
            _LEGACY,
        )
        return _LEGACY
    return "utf-8"
