"""Turning the files that people have into PBF.

The format is told from the content, since downloads and Overpass replies come under any name.
Osmium parses XML, but stops at the seam of two joined files, and takes what JOSM marks as deleted
for live data.
"""

import bz2
import codecs
import gzip
import html
import itertools
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import osmium

from .pbf import OtherCompressionError, blobs_of

_CHUNK = 1 << 22
_PBF_HEADER = b"\x0a\x09OSMHeader"

# Only the envelope is dropped and written anew, so the elements inside stay as they are.
_ENVELOPE = re.compile(r"\ufeff|<\?xml[^>]*>|</?osm\b[^>]*>")
_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)")
_DELETED = re.compile(r"<(node|way|relation)\b[^>]*?\saction=[\"']delete[\"'][^>]*?(/?)>")
_OVERPASS_ERROR = re.compile(r"(runtime error[^<]*)</remark>")
_MEMBER_SHAPE = re.compile(r"<nd lat=[^>]*>|<nd/>|<center [^>]*>")


class BrokenMapError(Exception):
    """The message completes the sentence "The map cannot be read: ..."."""


def as_pbf(path: Path, scratch: Path) -> Path:
    """Return the map itself, or a mended copy in the scratch folder."""
    with path.open("rb") as file:
        start = file.read(16)
    if not start:
        raise BrokenMapError("it is empty")
    if start[4:].startswith(_PBF_HEADER):
        try:
            for blob in itertools.islice(blobs_of(path), 1):
                blob.inflated()
        except OtherCompressionError:
            return _converted(osmium.io.File(path, "pbf"), scratch)
        osmium.io.Reader(
            osmium.io.File(path, "pbf"), osmium.osm.NOTHING
        ).close()  # checks the header
        return path
    opener: Any = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open}.get(start[:2], open)
    copy = scratch / "map.xml"
    try:
        with opener(path, "rb") as file, copy.open("w", encoding="utf-8") as target:
            target.writelines(_single_xml(file))
    except (EOFError, zlib.error, UnicodeError, LookupError) as error:
        raise BrokenMapError(f"it is truncated or damaged ({error})") from error
    return _converted(osmium.io.File(copy, "osm"), scratch)


def _converted(source: osmium.io.File, scratch: Path) -> Path:
    target = osmium.io.File(scratch / "map.pbf", "osh.pbf,locations_on_ways=true")
    with osmium.io.Reader(source) as reader, osmium.SimpleWriter(target) as writer:
        osmium.apply(reader, writer)
    return scratch / "map.pbf"


def _single_xml(file: IO[bytes]) -> Iterator[str]:
    yield '<osm version="0.6">'
    opened = closed = 0
    for text in _whole_tags(file):
        marks = _ENVELOPE.findall(text) if "osm" in text else []
        opened += sum(m.startswith("<osm") and not m.endswith("/>") for m in marks)
        closed += marks.count("</osm>")
        if not opened and not marks:
            break
        if "</remark>" in text and (error := _OVERPASS_ERROR.search(text)):
            remark = html.unescape(error[1]).strip(" .\n")[:200]
            raise BrokenMapError(f"Overpass stopped before it had sent all of it ({remark})")
        text = _ENVELOPE.sub("", text) if marks else text
        text = _DELETED.sub(r'<\1 id="0" visible="false"\2>', text) if "delete" in text else text
        yield _MEMBER_SHAPE.sub("", text)
    if not opened:
        raise BrokenMapError("it is not OpenStreetMap data in PBF or XML form")
    if opened != closed:
        raise BrokenMapError("it is truncated")
    yield "</osm>"


def _whole_tags(file: IO[bytes]) -> Iterator[str]:
    """Decode the file in pieces that end between two tags."""
    chunk = file.read(_CHUNK)
    declared = _ENCODING.match(chunk)
    encoding = declared[1].decode() if declared else "utf-8"
    if chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    rest = ""
    while chunk:
        text, bracket, rest = (rest + decoder.decode(chunk)).rpartition(">")
        yield text + bracket
        chunk = file.read(_CHUNK)
