"""Maps as people save them, and maps that are broken."""

import bz2
import gzip
import http.server
import re
import threading
import traceback
import zlib

import osmium
import pytest

import arcway
from arcway.base.folders import SAMPLE_MAP
from tests.support.drawing import Drawing

DRAWING = Drawing(
    """
        d---e
        |   |
    a---b---c
        |
        s
    """,
    ways={"sb": {"name": "Åsgatan"}, "ba": {}, "bc": {"oneway": "yes"}, "ced": {}, "db": {}},
    nodes={"e": {"highway": "traffic_signals"}},
    restrictions=[("no_left_turn", "sb", "b", "ba")],
)
XML, ELEMENTS = DRAWING.xml(), list(DRAWING.elements())
SHORT_CUT = '<nd ref="115"/><nd ref="97"/><tag k="highway" v="primary"/></way>'


def wrapped(elements):
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(elements) + "\n</osm>\n"


def as_pbf(text, folder):
    (folder / "plain.osm").write_text(text)
    with osmium.SimpleWriter(folder / "plain.osm.pbf", overwrite=True) as writer:
        for item in osmium.FileProcessor(folder / "plain.osm"):
            writer.add(item)
    return (folder / "plain.osm.pbf").read_bytes()


def from_josm():
    text = wrapped([*ELEMENTS, f'<way id="50" action="delete">{SHORT_CUT}'])
    return re.sub(r'(id|ref)="', r'\1="-', text).replace('"', "'")


def from_overpass():
    extras = ["<note>From a query.</note>", '<meta osm_base="2026-01-01T00:00:00Z"/>']
    return wrapped([*extras, *reversed(ELEMENTS)])


def with_geometry_on_the_ways():
    def located(match):
        lon, lat = DRAWING.places[chr(int(match[1]))]
        return f'<nd ref="{match[1]}" lat="{lat}" lon="{lon}"/>'

    kept = [element for element in ELEMENTS if "<tag" in element]
    return re.sub(r'<nd ref="(\d+)"/>', located, wrapped(kept))


HALVES = wrapped(ELEMENTS[:9]), wrapped(ELEMENTS[:6] + ELEMENTS[8:])
VARIANTS = {
    "map.osm.gz": lambda _: gzip.compress(XML.encode()),
    "map.osm.bz2": lambda _: bz2.compress(XML.encode()),
    "map.osm.pbf": lambda folder: as_pbf(XML, folder),
    "no-suffix": lambda _: XML.encode(),
    "bom.osm": lambda _: XML.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf16.osm": lambda _: XML.encode("utf-16"),
    "latin1.osm": lambda _: XML.replace("?>", ' encoding="ISO-8859-1"?>').encode("latin-1"),
    "josm.osm": lambda _: from_josm().encode(),
    "overpass.osm": lambda _: from_overpass().encode(),
    "overpass-geom.osm": lambda _: with_geometry_on_the_ways().encode(),
    "joined.osm": lambda _: "".join(HALVES).encode(),
    "joined.osm.gz": lambda _: b"".join(gzip.compress(half.encode()) for half in HALVES),
    "joined.osm.pbf": lambda folder: b"".join(as_pbf(half, folder) for half in HALVES),
}


def answers(source, folder):
    router = arcway.Router(arcway.build(source, folder, techniques="ch"))
    places = list(DRAWING.places.values())
    routes = [router.route([start, end]) for start in places for end in places]
    return [(r.weight, r.geometry.tolist(), r.waypoints[0].location) for r in routes], {
        waypoint.name for waypoint in router.nearest(places[0], 9)
    }


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_routes_of_the_clean_file(tmp_path, name):
    (tmp_path / "clean.osm").write_text(XML, encoding="utf-8")
    (tmp_path / name).write_bytes(VARIANTS[name](tmp_path))
    assert answers(tmp_path / name, tmp_path / "a") == answers(
        tmp_path / "clean.osm", tmp_path / "b"
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b"", "it is empty"),
        (SAMPLE_MAP.read_bytes()[:60_000], "truncated"),
        (SAMPLE_MAP.read_bytes()[:999] + bytes(99) + SAMPLE_MAP.read_bytes()[1098:], "Download"),
        (XML.encode()[:400], "truncated"),
        (gzip.compress(XML.encode())[:200], "truncated"),
        (b"<html><body>404</body></html>", "not OpenStreetMap data"),
        (wrapped(ELEMENTS[:6]).encode(), "holds no roads"),
        (XML.replace("residential", "footway").encode(), "5 ways: not a road for this profile"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_map_is_named_and_leaves_no_dataset(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.osm.pbf").write_bytes(content)
    with pytest.raises(arcway.InputError, match=cause) as refusal:
        arcway.build(tmp_path / "bad.osm.pbf", tmp_path / "out")
    assert "bad.osm.pbf" in str(refusal.value)
    assert not (tmp_path / "out").exists()


class MapServer(http.server.BaseHTTPRequestHandler):
    """The path names an encoding, and how many bytes to leave out."""

    def do_GET(self):
        _, encoding, missing, _ = self.path.split("/")
        pack = {"plain": bytes, "gzip": gzip.compress, "deflate": zlib.compress}.get(encoding)
        if not pack or self.headers["Authorization"] != "Basic bWU6aHVzaEAx":  # me:hush@1
            self.send_error(404)
            return
        body = pack(XML.encode())
        self.send_response(200)
        self.send_header(
            *(("Content-Length", len(body)) if pack is bytes else ("Content-Encoding", encoding))
        )
        self.end_headers()
        self.wfile.write(body[: len(body) - int(missing)])


@pytest.fixture
def url():
    with http.server.HTTPServer(("127.0.0.1", 0), MapServer) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://me:hush%401@127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("encoding", ["plain", "gzip", "deflate"])
def test_a_map_comes_from_a_url_whole_or_not_at_all(tmp_path, url, encoding):
    (tmp_path / "town.osm").write_text(XML, encoding="utf-8")
    fetched = answers(f"{url}/{encoding}/0/town.osm?token=hush", tmp_path / "a")
    assert fetched == answers(tmp_path / "town.osm", tmp_path / "b")
    assert "hush" not in (tmp_path / "a" / "manifest.json").read_text()
    with pytest.raises(arcway.InputError, match="Cannot download"):
        arcway.build(f"{url}/{encoding}/3/town.osm", tmp_path / "c")


def test_no_error_shows_a_password(tmp_path, url):
    for source, words in (
        (f"{url}/other/0/town.osm", "404"),
        (f"{url}/a b?token=hush", "percent-encoded"),
        (f"{url}x/town.osm", "percent-encoded"),
        (url.replace("http", "sftp"), "http"),
    ):
        with pytest.raises(arcway.InputError, match=words) as failure:
            arcway.build(source, tmp_path / "out")
        assert "hush" not in "".join(traceback.format_exception(failure.value, limit=0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "car"\noptimise = "shortest"', "Did you mean 'optimize'"),
        ('extends = "car"\n[speed.highway]\nprimary = -5', "speed.highway"),
        ('extends = "tank"', "no built-in profile 'tank'"),
        ("mode = ", "not valid TOML"),
        ('mode = "car"', "missing required field"),
    ],
)
def test_a_bad_profile_is_named(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(arcway.InputError, match=message):
        arcway.build(SAMPLE_MAP, tmp_path / "out", profile=tmp_path / "mine.toml")


def test_an_overpass_reply_that_broke_off_is_refused(tmp_path):
    xml, path = Drawing("a---b", ways=["ab"]).xml(), tmp_path / "reply.osm"
    path.write_text(xml.replace("</osm>", "<remark>runtime remark: Timeout is 9.</remark></osm>"))
    arcway.build(path, tmp_path / "whole", techniques="none")
    path.write_text(xml.replace("</osm>", "<remark> runtime error: Out of memory </remark></osm>"))
    with pytest.raises(arcway.InputError, match=r"Overpass stopped .*Out of memory"):
        arcway.build(path, tmp_path / "part", techniques="none")


def test_a_pbf_that_requires_an_unknown_feature_is_refused(tmp_path):
    plain, path = tmp_path / "plain.pbf", tmp_path / "map.pbf"
    with osmium.SimpleWriter(osmium.io.File(plain, "pbf,pbf_compression=none")) as writer:
        writer.add_node(osmium.osm.mutable.Node(id=1, location=(10, 50)))
    later = plain.read_bytes().replace(b"DenseNodes", b"DenseAreas")
    for content in (later, plain.read_bytes() + later):
        path.write_bytes(content)
        with pytest.raises(arcway.InputError, match="DenseAreas"):
            arcway.build(path, tmp_path / "data", techniques="none")
