"""Reading the file of `build --chargers`."""

import json

import openpyxl
import pytest

from arcway import InputError
from arcway.preprocessing.chargers import listed


@pytest.fixture
def read(tmp_path):
    def read_text(text, columns=None, crs=None):
        (tmp_path / "chargers.txt").write_text(text, encoding="utf-8")
        return listed.read_charger_file(tmp_path / "chargers.txt", None, columns, crs).stations

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        "lon,lat,power_kw,name\n10.5,50.25,22,Süd\n",
        "Name;Latitude;Longitude;Power (kW)\nSüd;50,25;10,5;22,0\n",
        "x,y,power_w,station name\n10.5,50.25,22000,Süd\n",
        "lon,lat,Max power,name,connectors\n10.5,50.25,22 kW,Süd,4\n",
        json.dumps(
            {
                "type": "Feature",
                "properties": {"power_kw": 22, "name": "Süd", "plugs": None},
                "geometry": {"type": "Point", "coordinates": [10.5, 50.25]},
            }
        ),
    ],
)
def test_one_station_in_several_forms(read, text):
    assert read(text) == [(105_000_000, 502_500_000, "Süd", {"any": 22})]


def test_a_name_that_was_cut_within_an_emoji(read):
    point = {"type": "Point", "coordinates": [10, 50]}
    feature = {"type": "Feature", "properties": {"kW": 22, "name": "Inn \ud83d"}, "geometry": point}
    assert read(json.dumps(feature))[0].name == "Inn ?"


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["lon", "lat", "kW"])
    book.active.append([10, 50, 7.4])
    book.save(tmp_path / "chargers.xlsx")
    found = listed.read_charger_file(tmp_path / "chargers.xlsx", None, {}, None)
    assert found.stations == [(100_000_000, 500_000_000, "", {"any": 7.4})]


@pytest.mark.parametrize(
    ("plugs", "expected"),
    [
        ("ccs2;chademo", {"ccs2": 150, "chademo": 150}),
        ("ccs1 nacs", {"ccs1": 150, "nacs": 150}),
        ("CCS / Type 2", {"ccs2": 150, "type2": 44}),
        ("Type 2 Combo", {"ccs2": 150}),
        ("CCS (Type 2)", {"ccs2": 150}),
        ("Type 2 (Socket Only), Schuko", {"type2": 44, "domestic": 3.7}),
        ("GB/T DC", {"gb_dc": 150}),
        ("['gb_ac', 'type1']", {"gb_ac": 44, "type1": 20}),
        ("", {"any": 150}),
    ],
)
def test_plugs(read, plugs, expected):
    assert read(f'lon,lat,power_kw,plugs\n10,50,150,"{plugs}"\n')[0].power_kw == expected


def test_rows_at_one_place_are_one_station(read):
    rows = "10,50,50,,ccs2\n10,50,11,Mill,type2\n10,50,150,,ccs2\n10,50,75,,ccs2\n"
    (station,) = read(f"lon,lat,power_kw,name,plugs\n{rows}")
    assert (station.name, station.power_kw) == ("Mill", {"ccs2": 150, "type2": 11})


def test_flawed_rows_are_counted(read, caplog):
    rows = "1,50,,", "2,50,n/a,ccs2", "3,95,22,", "4,50,22000,", "5,50,0,", "6,50,fast,"
    rows += "7,50,22,usb", "8,50,22,usb;type2"
    stations = read("\n".join(["lon,lat,power_kw,plugs", *rows]))
    assert [station.power_kw for station in stations] == [{"any": 7}, {"ccs2": 50}, {"type2": 22}]
    left_out, default, plug = caplog.messages
    assert "Left out 5 rows" in left_out
    assert "line 4, its lat is 95" in left_out
    assert "default power for 2 rows" in default
    assert "1 row " in plug
    assert "line 9, the plug 'usb'" in plug


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("lon,lat\n10,50\n", "lon, lat, power_kw"),
        ("lon,lat,power_kw\n", "holds no charger"),
        ("lon,lat,power_kw\n10,50,22000\n", "line 2, its power is 22000 kW"),
        ("lon,lat,power (A)\n10,50,32\n", "must be in kW"),
        ("lon,lat,power_kw\n500000,6651411,22\n", "--crs"),
        ("lon,lat,power_kw\n" + "10,50,22\n" * 4, "over 3 rows"),
    ],
)
def test_an_unusable_file_is_refused(read, monkeypatch, text, message):
    monkeypatch.setattr(listed, "MOST_ROWS", 3)
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("place", ["500000,6651411.19", "27,60"])
def test_the_builds_crs_applies_only_to_projected_coordinates(read, place):
    (station,) = read(f"x,y,power_kw\n{place},22\n", crs="EPSG:3067")
    assert station[:2] == pytest.approx((270_000_000, 600_000_000), abs=10)
