"""Heights in frames, in a notebook, and in the files of the batch commands."""

import io
import re
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

A_TO_D = pytest.approx([500, 620, 740, 690], abs=6)


def heights(shape):
    return shapely.get_coordinates(shape, include_z=True)[:, 2]


def test_lines_have_a_z_only_on_request(hillside):
    router, ends = hillside.router, hillside.at("ad")
    plain, route = router.route(ends), router.route(ends, elevation=True, details="lit")
    assert not plain.to_frame().has_z.any()
    assert plain.to_frame()[["ascent_m", "descent_m"]].to_numpy()[0] == pytest.approx(
        [240, 50], abs=6
    )
    assert heights(shapely.geometry.shape(route)) == A_TO_D
    for frame in (
        route.to_frame(),
        route.to_frame(rows="routes"),
        route.details_frame("lit"),
        router.match(route, elevation=True).to_frame(),
    ):
        assert heights(frame.geometry) == A_TO_D


def test_one_frame_holds_lines_with_heights_and_without(hillside):
    starts, ends = hillside.at("acy"), hillside.at("czz")
    frame = hillside.router.routes(starts, ends, elevation=True).to_frame()
    assert frame.has_z.tolist() == [True, False, False]
    assert frame.ascent_m.tolist() == pytest.approx([240, 0, np.nan], abs=6, nan_ok=True)


def test_the_profile_is_a_frame_of_points_along_the_route(hillside):
    frame = hillside.router.route(hillside.at("az"), elevation=True).to_frame(rows="elevation")
    (west, _), (east, _) = hillside.at("az")
    assert frame.distance_m.tolist() == pytest.approx(
        (frame.geometry.x - west) / (east - west) * 11_000, abs=20
    )
    assert np.interp(500, frame.distance_m, frame.geometry.z) == pytest.approx(560, abs=3)
    assert frame.has_z.tolist() == frame.height_m.notna().tolist()
    with pytest.raises(ValueError, match="elevation=True"):
        hillside.router.route(hillside.at("ab")).to_frame(rows="elevation")


def test_a_notebook_shows_the_known_heights_under_the_map(hillside):
    def shown(marks):
        return hillside.router.route(hillside.at(marks), elevation=True)._repr_html_()

    top, bottom = map(int, re.findall(r">(\d+) m</text>", shown("ad")))
    assert (top, bottom) == pytest.approx((740, 500), abs=6)
    assert "nan" not in shown("az").partition("<table>")[0]
    assert [shown(marks).count("<svg") for marks in ("az", "aa", "yz")] == [2, 2, 1]


@pytest.fixture
def trips(hillside, tmp_path):
    rows = [hillside.in_url(marks).replace(";", ",") for marks in ("ad", "yz")]
    (tmp_path / "trips.csv").write_text(
        "\n".join(["from_lon,from_lat,to_lon,to_lat", *rows, ",,,1"])
    )
    return tmp_path / "trips.csv"


@pytest.mark.parametrize("form", ["geojson", "gpkg", "geoparquet"])
def test_a_batch_writes_heights(run, hillside, trips, form):
    path = trips.with_suffix(f".{form}")
    assert run("batch", hillside.folder, trips, "--elevation", "-o", path).exit_code == 0
    frame = gpd.read_parquet(path) if form == "geoparquet" else gpd.read_file(path)
    assert heights(frame.geometry[0]) == A_TO_D
    assert not frame.geometry[1].has_z
    assert frame.ascent_m.tolist() == pytest.approx([240, np.nan, np.nan], abs=6, nan_ok=True)


def test_a_gpx_file_has_heights_and_is_matched_with_them(run, hillside, trips):
    path = trips.with_suffix(".gpx")
    run("batch", hillside.folder, trips, "--elevation", "-o", path)
    assert [float(ele.text) for ele in ElementTree.parse(path).findall(".//{*}ele")] == A_TO_D
    rows = pd.read_csv(io.StringIO(run("match", hillside.folder, path, "--elevation").stdout))
    assert heights(shapely.from_wkt(rows.geometry[0])) == A_TO_D
    assert rows.descent_m[0] == pytest.approx(50, abs=6)


def test_commands_take_a_pace(run, hillside, trips):
    slow, quick = (
        pd.read_csv(io.StringIO(run("batch", hillside.folder, trips, "--pace", kmh).stdout))
        for kmh in (2, 4)
    )
    assert slow.duration_s[0] == pytest.approx(2 * quick.duration_s[0], rel=0.01)
    ends = hillside.in_url("ad").split(";")
    assert '"height":[' in run("route", hillside.folder, *ends, "--pace", 3, "--elevation").stdout


@pytest.mark.parametrize(
    ("flag", "cause"), [("--elevation", "no heights"), ("--pace=5", "walking")]
)
def test_what_a_dataset_cannot_do_is_refused_before_any_row(run, helsinki, trips, flag, cause):
    result = run("batch", helsinki, trips, flag)
    assert (result.exit_code != 0, result.stdout) == (True, "")
    assert cause in result.stderr
