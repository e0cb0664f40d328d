"""Files of points, from workbooks and GIS programs."""

import gzip
import json
import sys

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import arcway
from arcway.base.files.point_tables import Reading, open_points
from arcway.cli.batch.matrix import all_points

POINT = {"type": "Point", "coordinates": [24.9, 60.1]}
LINE = {"type": "LineString", "coordinates": [[24.9384, 60.1699], [24.93648, 60.1695]]}


def rows_in(path, **reading):
    return all_points(open_points(path, "points", Reading(**reading)))


def collection(*shapes, **members):
    features = [{"type": "Feature", "properties": None, "geometry": shape} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def test_a_sheet_is_found_or_chosen(tmp_path, caplog):
    with pd.ExcelWriter(path := tmp_path / "p.xlsx") as book:
        pd.DataFrame({"Read me": ["Stops"]}).to_excel(book, sheet_name="Cover")
        for name, lon in (("May", 24), ("June", 25)):
            pd.DataFrame({"lon": [lon], "lat": [60], "note": ["two\nlines\n"]}).to_excel(
                book, sheet_name=name, startcol=2
            )
    assert rows_in(path).numbers.tolist() == [[24, 60]]
    assert "--sheet" in caplog.text
    assert rows_in(path, sheet="june").numbers.tolist() == [[25, 60]]
    with pytest.raises(arcway.InputError, match=r"no sheet 'Jun'.*June"):
        rows_in(path, sheet="Jun")


@pytest.mark.parametrize("name", ["urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:EPSG::4326"])
def test_degrees_need_no_extra(tmp_path, monkeypatch, name):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    (tmp_path / "p").write_text(collection(POINT, crs={"properties": {"name": name}}))
    assert rows_in(tmp_path / "p").numbers.tolist() == [[24.9, 60.1]]


@pytest.mark.parametrize(
    ("command", "shape"), [("isochrone", POINT), ("batch", LINE), ("match", LINE)]
)
def test_a_feature_without_geometry_has_its_row(run, helsinki, tmp_path, command, shape):
    (tmp_path / "f").write_text(collection(None, shape, None))
    flags = ["--minutes", "1"] * (command == "isochrone")
    rows = run(command, helsinki, tmp_path / "f", *flags).stdout.splitlines()[1:]
    assert ["geometry is missing" in row for row in rows] == [True, False, True]


@pytest.mark.parametrize("name", ["p.gpkg", "p.geojson", "p.parquet"])
def test_long_ids_beside_a_null_stay_exact(tmp_path, name):
    ids = pd.array([2**53 + 1, None], "Int64")
    frame = gpd.GeoDataFrame({"my id": ids}, geometry=[shapely.Point(24, 60)] * 2, crs=4326)
    (frame.to_parquet if "parquet" in name else frame.to_file)(tmp_path / name)
    assert rows_in(tmp_path / name).columns["my id"] == ["9007199254740993", ""]


@pytest.mark.parametrize(
    "text",
    [
        'name,lon,lat\n"Joe,24,60\nb,25,61\n',
        'name,lon,lat\n",24,60\n",25,61\n',
        'lon,lat,note\n24,60,"5 Main St\n00100, Helsinki"\n25,61,"a ""b"""',
        "lon,lat\ndeg,deg\n24°,60°\n25,61",
        "lon,lat\n-,-\n24,60\n25,61",
        '[{"lon": 24, "lat": 60}, {"lon": 25, "lat": 61}]',
        '{"type": "Point", "coordinates": [24, 60]}\n{"type": "Point", "coordinates": [25, 61]}',
        f'lon,lat,note\n24,60,"{"a" * 200_000}"\n25,61,',
    ],
    ids=range(8),
)
def test_no_row_is_lost(tmp_path, text):
    (tmp_path / "p").write_text(text, encoding="utf-8")
    assert rows_in(tmp_path / "p").numbers.tolist() == [[24, 60], [25, 61]]


def test_degrees_may_have_minutes_and_a_hemisphere(tmp_path):
    text = "lat;lon\n41°09'36\"N;8°30'W\nS 33.5;151.2 E\n8.5 W;41 N"
    (tmp_path / "p").write_text(text, encoding="utf-8")
    rows = rows_in(tmp_path / "p")
    assert rows.numbers[:2].ravel() == pytest.approx([-8.5, 41.16, 151.2, -33.5])
    assert "'41 N' is not a number" in rows.faults[2]


@pytest.mark.parametrize(("name", "content"), [("p", "<kml><Document/></kml>"), ("p.kmz", "PK")])
def test_kml_is_refused_by_name(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    with pytest.raises(arcway.InputError, match="KML"):
        rows_in(tmp_path / name)


@pytest.mark.parametrize("start", [b"lon,lat", b'{"type": "', b"<gpx>"])
def test_an_endless_line_is_refused_before_its_end(tmp_path, start):
    (tmp_path / "p").write_bytes(gzip.compress(start) + gzip.compress(b"a" * 2**20) * 40 + b"cut")
    with pytest.raises(arcway.InputError, match="line of over 16 MB"):
        rows_in(tmp_path / "p")
