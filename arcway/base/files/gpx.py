"""Reading GPX files, and naming the other kinds of XML."""

import itertools
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from arcway.base.errors import InputError

from .text import read_pieces

_POINTS = "wpt", "trkpt", "rtept"
_OTHER_FORMATS = {
    "kml": "KML",
    "TrainingCenterDatabase": "TCX",
    "osm": "an OpenStreetMap file",
    "html": "a web page",
    "FeatureCollection": "GML",
}


class GpxPoint(NamedTuple):
    track: str  # its name, or else its number. A waypoint has none.
    name: str
    time: str
    place: tuple[str, str]


def unread_format(path: Path, name: str) -> InputError:
    return InputError(
        f"{path} is {name}, which Arcway does not read here. Save it as GeoJSON, GPX or CSV, for "
        "example with QGIS or ogr2ogr."
    )


def read_gpx(path: Path, encoding: str | None, joins_segments: bool) -> Iterator[GpxPoint]:
    """No two tracks come with the same name, nor two segments unless they are joined."""
    parents: list[Any] = []
    uses, track, count = Counter[str](), "", 0
    for event, element in _events(path, encoding):
        kind = _tag(element)
        if event == "start":
            if not parents and kind != "gpx":
                raise unread_format(path, _OTHER_FORMATS.get(kind, f"XML of the kind <{kind}>"))
            if kind in ("trk", "rte") or (kind == "trkseg" and not joins_segments):
                track = ""
            parents.append(element)
            continue
        parents.pop()
        if kind in _POINTS:
            if kind != "wpt" and not track:
                count += 1
                name = (_text(parents[1], "name") if len(parents) > 1 else "") or str(count)
                uses[name] += 1
                track = name if uses[name] == 1 else f"{name} ({uses[name]})"
            place = element.get("lon", ""), element.get("lat", "")
            name, time = _text(element, "name"), _text(element, "time")
            yield GpxPoint("" if kind == "wpt" else track, name, time, place)
        if kind in (*_POINTS, "trk", "rte"):
            parents[-1].remove(element)


def _events(path: Path, encoding: str | None) -> Iterator[Any]:
    parser: Any = ElementTree.XMLPullParser(["start", "end"])
    pieces = read_pieces(path, encoding)
    try:
        for piece in itertools.chain([next(pieces, "").lstrip()], pieces):
            parser.feed(piece)
            yield from parser.read_events()
        parser.close()
        yield from parser.read_events()
    except ElementTree.ParseError as error:
        raise InputError(f"Cannot read {path} as GPX: {error}. Export it again.") from error


def _tag(element: Any) -> str:
    return str(element.tag.rpartition("}")[2])


def _text(element: Any, tag: str) -> str:
    return str(element.findtext(f"{{*}}{tag}", "").strip())
