"""`arcway optimize`. Each solve starts a process, so the formats share one plan."""

import copy
import csv
import datetime as dt
import io
import json
from xml.etree import ElementTree

import openpyxl
import pytest

import arcway
from arcway.fleet.sheets import read_day

STOPS = """Customer;Lon;Lat;Window;Weight (kg);Minutes;Phone
=1+1;24,9440;60,1680;11:00-11:30;12,5;10;007
Harbour;24,9522;60,1693;before 10:00;200;5;
Piano;24,9475;60,1730;;900;;
Typo;24,9475;60,1730;soon;1;;112
"""
VANS = "name,lon,lat,capacity,shift,count,driver\nVan/A,24.9384,60.1699,500,8:00-16:00,1,Ann\n"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    (folder / "stops.csv").write_text(STOPS)
    (folder / "vans.csv").write_text(VANS)
    return folder / "stops.csv", folder / "vans.csv"


@pytest.fixture(scope="module")
def plan(helsinki, files):
    return arcway.Router(helsinki).optimize(read_day(*files).problem, geometry=True)


@pytest.fixture
def optimize(run, helsinki, files, plan, monkeypatch):
    monkeypatch.setattr(arcway.Router, "optimize", lambda *_, **__: copy.deepcopy(plan))
    return lambda *words: run("optimize", helsinki, files[0], "--vehicles", files[1], *words)


def test_a_workbook_has_a_sheet_for_each_van(run, helsinki, files, tmp_path):
    flags = "--vehicles", files[1], "--depart-at", "2026-06-02T06:00Z", "-o", tmp_path / "a.xlsx"
    result = run("optimize", helsinki, files[0], *flags)
    assert "Tours: 1, with 2 of 4 stops" in result.stderr
    assert "Piano: too heavy" in result.stderr
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["Tours", "Unassigned", "Van_A"]
    assert [row[-1] for row in book["Tours"].values] == ["driver", "Ann"]
    van, left = (
        {c[0].value: [x.value for x in c[1:]] for c in book[n].columns}
        for n in book.sheetnames[:0:-1]
    )
    assert van["stop"] == ["Start", "Harbour", "=1+1", "End"]
    assert van["on board"] == [212.5, 12.5, 0, 0]
    assert van["Phone"] == [None, None, "007", None]
    assert dt.time(9) <= van["departure"][0] < van["arrival"][1] <= dt.time(10)
    assert van["departure"][2] == dt.time(11, 10)
    assert (left["stop"], left["Phone"]) == (["Piano", "Typo"], [None, "112"])
    assert "line 5, its Window 'soon'" in left["reason"][1]


def test_csv_has_every_stop(optimize):
    rows = list(csv.DictReader(io.StringIO(optimize().stdout)))
    assert [(row["order"], row["stop"], row["status"]) for row in rows] == [
        *[("", "Start", "ok"), ("1", "Harbour", "ok"), ("2", "'=1+1", "ok"), ("", "End", "ok")],
        *[("", "Piano", "unassigned"), ("", "Typo", "unassigned")],
    ]
    assert (rows[2]["window"], rows[2]["departure"]) == ("11:00-11:30", "11:10")


def test_a_late_stop_is_marked(optimize, plan, monkeypatch):
    late = [{"cause": "delay", "duration": 61}]
    monkeypatch.setitem(plan["routes"][0]["steps"][1], "violations", late)
    result = optimize()
    row = list(csv.DictReader(io.StringIO(result.stdout)))[1]
    assert (row["status"], row["late_min"]) == ("late", "2")
    assert "Late: 1\n  Harbour: Van/A by 2 min" in result.stderr


def test_formats_with_geometry(optimize, tmp_path):
    optimize("-o", tmp_path / "a.json")
    line, *points = json.loads((tmp_path / "a.json").read_text())["features"]
    assert (line["geometry"]["type"], line["properties"]["stops"]) == ("LineString", 2)
    assert points[1]["geometry"]["coordinates"] == [24.9522, 60.1693]
    gpx = ElementTree.fromstring(optimize("--format", "gpx").stdout_bytes)
    assert [(child.tag[-3:], child[0].text) for child in gpx] == [
        *[("wpt", "Van/A #1: Harbour"), ("wpt", "Van/A #2: =1+1")],
        *[("wpt", "Unassigned: Piano"), ("wpt", "Unassigned: Typo"), ("trk", "Van/A")],
    ]


def test_vrooms_json_gets_vrooms_answer(run, helsinki, files, tmp_path):
    problem = {
        "vehicles": [{"id": 7, "start": [24.9384, 60.1699]}],
        "jobs": [{"id": 3, "location": [24.9522, 60.1693], "time_windows": [[900, 900]]}],
    }
    (tmp_path / "p.json").write_text(json.dumps(problem))
    (route,) = json.loads(run("optimize", helsinki, tmp_path / "p.json").stdout)["routes"]
    assert (route["vehicle"], route["steps"][1]["id"], route["steps"][1]["arrival"]) == (7, 3, 900)
    assert "add --vehicles" in run("optimize", helsinki, files[0]).stderr


def test_flags_that_do_not_fit_are_refused(optimize, files):
    for flags, words in (
        (["--arrive-by", "now"], "no --arrive-by"),
        (["--date", "2026-06-02", "--depart-at", "now"], "either --date or"),
        (["--vehicles", files[0]], "--vehicles-sheet"),
        (["--column", "vehicles.shift=Turn"], "Columns are missing"),
        (["-o", "a.gpkg"], "Cannot write 'gpkg'"),
    ):
        result = optimize(*flags)
        assert result.exit_code
        assert words in result.stderr
