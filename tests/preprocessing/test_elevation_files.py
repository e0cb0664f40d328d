"""Elevation models are drawn as planes, whose height at any point is known."""

import gzip
import io
import re
import sys
import threading
import zipfile
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import Affine

from arcway.base.errors import InputError
from arcway.base.progress import Progress
from arcway.preprocessing.elevation import fetching
from arcway.preprocessing.elevation.terrain import open_terrain
from tests.support.terrain import near

NAN = np.nan
VOID = -32768


def heights(given, *points):
    lonlat_e7 = np.rint(np.array(points).reshape(-1, 2) * 1e7).astype(np.int32)
    given = given if isinstance(given, list) else [given]
    return open_terrain(given).heights_m(lonlat_e7, Progress())


def slope(side=1201):
    """It is 100 m high in the south-west, and each cell adds 1 m eastward and 1 m northward."""
    north, east = np.ogrid[side - 1 : -1 : -1, :side]
    return (100 + east + north).astype(">i2")


@cache
def level(height_m):
    return gzip.compress(np.full((1201, 1201), height_m, ">i2").tobytes(), 1)


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def saved(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bytes(content))
    return path


def geotiff(path, cells, transform=None, crs="EPSG:4326", nodata=None, **properties):
    """By default its cells are 0.001 degrees wide, and its north-west corner is at 1, 43."""
    bands = np.asarray(cells).reshape(-1, *np.shape(cells)[-2:])
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    transform = transform or Affine(0.001, 0, 1, 0, -0.001, 43)
    place = {"crs": crs, "transform": transform, "nodata": nodata}
    with rasterio.open(path, "w", driver="GTiff", dtype=bands.dtype, **shape, **place) as file:
        file.update_tags(**properties.pop("tags", {}))
        for name, value in properties.items():
            setattr(file, name, [value])
        file.write(bands)
    return path


def flat(value, dtype="float32"):
    return np.full((10, 10), value, dtype)


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("N42E001.hgt", bytes),
        ("deep/er/n42e001.HGT", bytes),
        ("N42E001 (1).hgt", bytes),
        ("N42E001.hgt.gz", lambda tile: gzip.compress(tile, 1)),
        ("N42E001.hgt.gz", bytes),
        ("N42E001.SRTMGL3.hgt.zip", lambda tile: zipped({"N42E001.hgt": tile})),
        ("NASADEM_HGT_n42e001.zip", lambda tile: zipped({"n42e001.hgt": tile, "n42e001.num": ""})),
        (
            "K31.zip",
            lambda tile: zipped(
                {"K31/N41E001.hgt.gz": level(7), "K31/N42E001.hgt": tile, "K31/._N42E001.hgt": ""}
            ),
        ),
    ],
)
def test_a_tile_is_found_however_it_was_saved(tmp_path, name, pack):
    saved(tmp_path / name, pack(slope().tobytes()))
    saved(tmp_path / "README.txt", b"SRTM")
    assert heights(tmp_path, (1.2501, 42.5), (5, 5)) == near(100 + 300.12 + 600, NAN)


@pytest.mark.parametrize(
    ("name", "side", "points", "expected"),
    [
        ("N42E001", 3601, [(1.25, 42.5)], [2800]),
        ("N42E001", 1201, [(1, 42), (2, 43), (2, 42), (2.000001, 42)], [100, 2500, 1300, NAN]),
        ("S01W001", 1201, [(-0.75, -0.5), (0, 0)], [1000, 2500]),
        ("S17E179", 1201, [(180, -17), (-180, -17)], [1300, 1300]),
        ("S17W180", 1201, [(180, -17), (-179.5, -17)], [100, 700]),
    ],
)
def test_a_tile_reaches_its_borders(tmp_path, name, side, points, expected):
    assert heights(saved(tmp_path / f"{name}.hgt", slope(side)), points) == near(*expected)


def test_many_points_keep_their_order(tmp_path):
    saved(tmp_path / "N42E001.hgt", slope())
    saved(tmp_path / "N42E002.hgt", (slope() + 1200).astype(">i2"))
    points = np.random.default_rng(1).uniform((1, 42), (3, 43), (1_100_000, 2))
    expected = 100 + 1200 * (points - (1, 42)).sum(axis=1)
    assert np.abs(heights(tmp_path, points) - expected).max() < 0.01


def test_a_void_is_filled_but_not_a_huge_hole_or_a_margin(tmp_path):
    cells = slope()
    cells[592:608, 295:310] = cells[200:400, 800:1000] = cells[:, :120] = VOID
    found = heights(
        saved(tmp_path / "N42E001.hgt", cells), (1.25, 42.5), (1.75, 42.75), (1.098, 42.5)
    )
    assert found == near(1000, NAN, NAN)


def test_the_finest_model_that_has_measured_a_point_wins(tmp_path):
    coarse, other = (saved(tmp_path / f"{m}/N42E001.hgt.gz", level(m)) for m in (7, 8))
    cells = flat(50)
    cells[5, 5] = NAN
    fine = geotiff(tmp_path / "fine.tif", cells, Affine(0.0001, 0, 1, 0, -0.0001, 43))
    points = (1.0002, 42.9998), (1.00055, 42.99945), (1.5, 42.5)
    assert heights([coarse, other, fine], points) == near(50, 7, 7)
    assert heights([fine], points) == near(50, 50, NAN)


def test_the_digest_follows_the_files(tmp_path):
    saved(tmp_path / "N42E001.hgt.gz", level(7))
    first = open_terrain([tmp_path]).digest
    assert open_terrain([str(tmp_path)]).digest == first
    saved(tmp_path / "N42E001.hgt.gz", level(1234))
    assert open_terrain([tmp_path]).digest != first


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("notes.txt", lambda: b"", "holds no elevation model"),
        ("andorra.hgt", slope, "does not say where it lies"),
        ("N42E001.hgt", lambda: slope()[1:], "holds 2,882,400 bytes"),
        ("N42E001.hgt", lambda: (slope() // 100).astype("<i2").tobytes(), "wrong order"),
        ("N42E001.hgt.gz", lambda: level(20_000), "not heights"),
        ("N42E001.hgt.gz", lambda: level(-2000), "most roads lie below -500 m"),
        ("N42E001.hgt.gz", lambda: level(7)[:-99], "Download it again"),
        ("N42E001.hgt.gz", lambda: gzip.compress(bytes(1 << 20)) * 9999, "over 25,934,402 bytes"),
        ("N42E001.hgt.zip", lambda: zipped({"N42E001.hgt": level(7)})[:-99], "cut short"),
        ("N42E001.hgt.gz", lambda: level(VOID), "covers none of the roads"),
        ("N01E042.hgt.gz", lambda: level(7), "longitude 42.000 to 43.000.*roads at longitude 1.5"),
        ("dem.tif", lambda: b"<html>Log in</html>", "Cannot read .* as a GeoTIFF"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, name, content, words):
    saved(tmp_path / name, content())
    with pytest.raises(InputError, match=words):
        heights(tmp_path, (1.5, 42.5))


@pytest.mark.parametrize(
    ("crs", "lonlat", "cell", "turn"),
    [
        ("EPSG:4326", (1.5, 42.5), 0.001, 30),
        ("EPSG:4258", (1.5, 42.5), 0.001, 0),
        ("EPSG:3035", (-8.6, 41.15), 25, 0),
        ("EPSG:2056", (8, 47), 10, 75),
        ("EPSG:2263", (-74, 40.7), 100, 0),
        ("EPSG:32760", (180, -16.8), 30, 0),
        ("EPSG:3413", (-45, 70), 30, 0),
    ],
)
def test_a_geotiff_is_placed_by_its_system(tmp_path, crs, lonlat, cell, turn):
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    to_map = Affine.translation(*project(*lonlat)) @ Affine.rotation(turn)
    to_map @= Affine.scale(cell, -cell) @ Affine.translation(-600, -20)
    row, column = np.indices((40, 1200), np.float32) + 0.5
    path = geotiff(tmp_path / "dem.tif", column + 3 * row, to_map, crs, units="m")
    column, row = np.random.default_rng(1).uniform((1, 1), (1199, 39), (20_000, 2)).T
    points = np.column_stack(project(*(to_map @ (column, row)), direction="INVERSE"))
    assert np.abs(heights(path, points) - (column + 3 * row)).max() < 0.05


@pytest.mark.parametrize(
    ("cells", "properties", "expected"),
    [
        (flat(-6), {}, -6),
        (flat(12345, "uint16"), {"scales": 0.1, "offsets": -100}, 1134.5),
        (flat(100, "uint8"), {"scales": 10}, 1000),
        (flat(10_000), {"units": "ft"}, 3048),
        (flat(3937), {"units": "US survey foot"}, 1200),
        (flat(3937), {"crs": "EPSG:4269+6360"}, 1200),
        (np.where(np.eye(10), -1, flat(30)), {"nodata": -1}, 30),
        (np.where(np.eye(10), -9999, flat(30)), {}, 30),
        (np.where(np.eye(10), -777, flat(30)), {}, 30),
        (np.where(np.eye(10), np.finfo(float).min, flat(30, float)), {}, 30),
        (np.indices((10, 10), np.int16)[1], {"tags": {"AREA_OR_POINT": "Point"}}, 4.5),
    ],
)
def test_a_geotiff_says_what_its_values_mean(tmp_path, cells, properties, expected):
    path = geotiff(tmp_path / "dem.tif", cells, **properties)
    assert heights(path, (1.005, 42.995)) == near(expected)


def test_a_mosaic_has_no_seam(tmp_path):
    geotiff(tmp_path / "west.tif", flat(10))
    east = geotiff(tmp_path / "east", flat(20), Affine(0.001, 0, 1.01, 0, -0.001, 43))
    saved(tmp_path / "east.zip", zipped({"dem/east.TIFF": east.read_bytes()}))
    found = heights(tmp_path, [(lon, 42.995) for lon in (1.0096, 1.0099, 1.0101, 1.0199, 1.022)])
    assert found == near(10, 10, 20, 20, NAN)


@pytest.mark.parametrize("west", [-180, 0])
def test_a_geotiff_may_span_the_world(tmp_path, west):
    cells = np.tile((np.arange(west, west + 360, dtype="float32") + 180) % 360, (180, 1))
    path = geotiff(tmp_path / "dem.tif", cells, Affine(1, 0, west, 0, -1, 90))
    assert heights(path, (-70.5, -30), (100.5, 30), (179.5, 0)) == near(109, 280, 359)


@pytest.mark.parametrize(
    ("cells", "properties", "words"),
    [
        ([flat(9, "uint8")] * 3, {}, "a picture in colours"),
        (flat(180, "uint8"), {}, "hillshade"),
        (flat(150_000), {}, "values from 150,000 to 150,000"),
        (flat(12), {"units": "degree"}, "no unit of height"),
        (flat(12), {"crs": None}, "no coordinate system"),
        (flat(12), {"transform": Affine(30, 0, 5e5, 0, -30, 47e5)}, "not on Earth"),
    ],
)
def test_a_geotiff_of_something_else_is_refused(tmp_path, cells, properties, words):
    with pytest.raises(InputError, match=words):
        heights(geotiff(tmp_path / "dem.tif", cells, **properties), (1.005, 42.995))


def test_only_a_geotiff_needs_the_extra(tmp_path, monkeypatch):
    path = geotiff(tmp_path / "dem.tif", flat(12))
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert heights(saved(tmp_path / "N42E001.hgt.gz", level(7)), (1.5, 42.5)) == near(7)
    with pytest.raises(InputError, match=re.escape("arcway[elevation]")):
        open_terrain([path])


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It answers with the bytes or the status in `replies`, and notes what was `asked`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            reply = server.replies.get(self.path.rpartition("/")[2][:7], 404)
            self.send_response(reply if isinstance(reply, int) else 200)
            self.end_headers()
            self.wfile.write(b"" if isinstance(reply, int) else reply)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.replies, server.asked = {}, []
        monkeypatch.setenv("ARCWAY_ELEVATION_URL", f"http://127.0.0.1:{server.server_port}/skadi/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(fetching, "cache_folder", lambda: tmp_path / "cache")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_only_missing_tiles_are_downloaded(tmp_path, server):
    server.replies = {"S09W071": level(300)}
    given = ["download", saved(tmp_path / "N42E001.hgt.gz", level(7))]
    assert heights(given, (1.5, 42.5), (-70.5, -8.5), (-30, 0)) == near(7, 300, NAN)
    assert server.asked == ["/skadi/S09/S09W071.hgt.gz", "/skadi/N00/N00W030.hgt.gz"]
    assert heights("download", (-70.5, -8.5)) == near(300)
    assert len(server.asked) == 2
    (kept,) = (tmp_path / "cache").rglob("*.gz")
    kept.write_bytes(b"damaged")
    assert heights("download", (-70.5, -8.5)) == near(300)


def test_the_cache_drops_its_oldest_tiles(tmp_path, server, monkeypatch):
    monkeypatch.setattr(fetching, "_MOST_CACHE_BYTES", len(level(7)))
    server.replies = {"N42E001": level(7), "N42E002": level(7)}
    assert heights("download", (1.5, 42.5), (2.5, 42.5)) == near(7, 7)
    assert [path.name for path in (tmp_path / "cache").rglob("*.gz")] == ["N42E002.hgt.gz"]


def test_the_seabed_is_raised_but_not_the_dead_sea(server):
    server.replies = {"N43E007": level(-2000), "N55E012": level(-20), "N31E035": level(-400)}
    assert heights("download", (7.5, 43.5), (12.8, 55.5), (35.4, 31.5)) == near(0, 0, -400)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (lambda: 404, "has no elevation tile for the roads"),
        (lambda: 503, "Cannot download the tile N42E001.hgt.gz: HTTP Error 503"),
        (lambda: level(7)[:-99], "is no tile"),
        (lambda: bytes(26_100_000), "is longer than"),
    ],
)
def test_a_failed_download_leaves_nothing(tmp_path, server, reply, words):
    server.replies = {"N42E001": reply()}
    with pytest.raises(InputError, match=words):
        heights("download", (1.5, 42.5))
    assert not list((tmp_path / "cache").rglob("*.gz"))


def test_a_download_is_refused_offline_or_for_too_many_tiles(server):
    with pytest.raises(InputError, match="needs 2,500 elevation tiles"):
        heights("download", np.indices((50, 50)).T)
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match="Check the connection"):
        heights("download", (1.5, 42.5))
