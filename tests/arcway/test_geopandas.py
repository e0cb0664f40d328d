"""Points and results in the forms that analysts hold them in."""

import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely

import arcway
from arcway.base.folders import SAMPLE_MAP

POINTS = [(24.9384, 60.1699), (24.9475, 60.1750), (24.9522, 60.1693)]
LON, LAT = map(list, zip(*POINTS, strict=True))
NAMES = pd.Index(["west", "north", "east"], name="stop")
STOPS = gpd.GeoDataFrame(
    {"jobs": [1, 10, 100]}, geometry=shapely.points(POINTS), index=NAMES, crs=4326
)


@pytest.fixture(scope="module")
def router(helsinki):
    return arcway.Router(helsinki)


@pytest.mark.parametrize(
    "points",
    [
        list(shapely.points(POINTS)),
        shapely.points(POINTS),
        shapely.LineString(POINTS),
        shapely.MultiPoint([(*own, 7) for own in POINTS]),
        [(*own, 12.5) for own in POINTS],
        [{"lat": lat, "lon": lon} for lon, lat in POINTS],
        STOPS.to_crs(3067),
        STOPS.geometry.to_crs(3857),
        STOPS.to_crs(3067).buffer(0.001),
        gpd.GeoSeries([shapely.LineString(POINTS)], crs=4326).to_crs(3067),
        gpd.GeoSeries(shapely.points(POINTS)),
        STOPS.__geo_interface__,
        pd.DataFrame({"Latitude": LAT, "Longitude": LON}),
        pd.DataFrame({"id": [1, 2, 3], "y": LAT, "x": LON}),
        pd.DataFrame(POINTS),
        pd.DataFrame(STOPS),
        pd.Series(POINTS),
        pl.DataFrame({"name": list("abc"), "lat": LAT, "lng": LON}),
        {"lat": LAT, "lon": LON},
    ],
    ids=range(19),
)
def test_every_form_gives_the_same_answers(router, points):
    assert router.route(points).distance_m == pytest.approx(
        router.route(POINTS).distance_m, abs=0.1
    )
    for table in (router.table(points), router.matrix(points, points)):
        assert table.durations_s == pytest.approx(router.table(POINTS).durations_s, abs=0.05)
    assert [own.nodes for own in router.nearest(points)] == [
        router.nearest(p)[0].nodes for p in POINTS
    ]


def test_one_point_and_an_area_to_avoid(router):
    row = pd.DataFrame({"lat": LAT, "lon": LON}).iloc[0]
    for point in (shapely.Point(POINTS[0]), STOPS.iloc[0], STOPS.iloc[:1].to_crs(3067), row):
        assert router.nearest(point)[0].location == router.nearest(POINTS[0])[0].location
    assert router.isochrones(shapely.Point(POINTS[0]), timedelta(minutes=1))[0].minutes == 1
    line = shapely.LineString(router.route(POINTS[::2]).geometry)
    middle = gpd.GeoSeries([line.interpolate(0.7, normalized=True)], crs=4326)
    block = middle.to_crs(3067).buffer(30)
    areas = None, block, block.to_crs(4326)[0]
    lengths = [router.route(POINTS[::2], avoid=own).distance_m for own in areas]
    assert lengths[0] != lengths[1] == lengths[2]


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (STOPS.to_crs(3067).set_crs(None, allow_override=True), "set_crs"),
        (shapely.get_coordinates(STOPS.geometry.to_crs(3067)), "need a CRS"),
        (gpd.GeoSeries([shapely.LineString(POINTS)] * 2), "several points"),
        (pd.DataFrame({"a": LON, "b": LAT, "c": LAT}), "found the columns a, b, c"),
        (["Helsinki", "Espoo"], "Helsinki"),
    ],
    ids=range(5),
)
def test_what_is_no_point_is_named(router, points, message):
    with pytest.raises(arcway.InvalidValueError, match=message):
        router.route(points)


def test_frames_have_the_users_labels(router):
    stops, route = STOPS.to_crs(3067), router.route(POINTS, steps=True, annotations=True)
    legs = router.route(stops).to_frame()
    assert (legs.origin.tolist(), legs.destination.tolist()) == (
        ["west", "north"],
        ["north", "east"],
    )
    assert (legs.crs, legs.to_crs(3067).length.tolist()) == (
        4326,
        pytest.approx(legs.distance_m.tolist(), 2e-3),
    )
    assert router.route(stops, waypoints=[0, 2]).to_frame().destination.tolist() == ["east"]
    for rows in ("routes", "steps", "segments"):
        assert route.to_frame(rows=rows).distance_m.sum() == pytest.approx(route.distance_m)
    cells = router.matrix(stops[:2], stops).to_frame()
    assert list(cells) == ["origin", "destination", "duration_s", "distance_m"]
    assert cells.set_index(["origin", "destination"]).loc[
        ("north", "east"), "duration_s"
    ] == pytest.approx(router.route(POINTS[1:]).duration_s)
    assert router.table(stops, sources=[2]).to_frame(geometry=True).origin.tolist() == ["east"] * 3
    closest = router.closest(stops[:1], stops[1:], k=5).to_frame()
    assert (list(closest), set(closest.destination)) == (list(cells), {"north", "east"})
    assert router.nearest(stops, 2).to_frame().index.tolist() == NAMES.repeat(2).tolist()
    areas = router.isochrones(stops, [1, 2]).to_frame()
    on_road = shapely.Point(router.nearest(POINTS[2])[0].location)
    assert areas.loc["east"].contains(on_road).tolist() == [True, True]
    assert router.trip(stops, source="first").to_frame().destination.iloc[-1] == "west"
    assert router.accessibility(
        stops, stops, 60, opportunities="jobs"
    ).to_frame().opportunities.to_dict() == dict.fromkeys(NAMES, 111)
    pairs = [own(stops, stops[::-1]).to_frame() for own in (router.costs, router.routes)]
    assert all(own.index.equals(NAMES) and own.destination["west"] == "east" for own in pairs)
    assert pairs[0].duration_s.tolist() == pairs[1].duration_s.tolist()
    nested = STOPS.set_index(pd.MultiIndex.from_product([["a"], NAMES]))
    assert router.matrix(nested).to_frame().destination[1] == ("a", "north")


def test_a_trace_brings_its_times(router):
    line = router.route(POINTS[:2]).geometry[::6]
    seconds = np.arange(len(line)) * 10 + 900 * (np.arange(len(line)) > 5)
    times = pd.Timestamp("2026-06-02T08:00Z") + pd.to_timedelta(seconds, "s")
    fixes = pd.DataFrame(
        {"seen": times, "lat": line[:, 1], "lon": line[:, 0]}, index=np.arange(len(line)) + 100
    )
    for given, options in (
        (fixes, {"timestamps": "seen"}),
        (fixes.set_index("seen"), {}),
        (pl.from_pandas(fixes.rename(columns={"seen": "time"})), {}),
    ):
        assert len(router.match(given, **options)) == 2
    found = router.match(fixes, timestamps="seen")
    assert found.to_frame().first_fix.tolist() == [100, 106]
    assert found.to_frame(rows="fixes").index.tolist() == fixes.index.tolist()
    with pytest.raises(arcway.InvalidValueError, match=r"no column 'when'.*seen"):
        router.match(fixes, timestamps="when")


def test_missing_points_get_no_result_and_a_warning(router, caplog):
    stops = STOPS.copy()
    stops.loc["north", "geometry"] = None
    assert np.isnan(router.matrix(stops).durations_s).sum(axis=1).tolist() == [1, 3, 1]
    assert router.closest(stops, stops).destinations.ravel().tolist() == [0, -1, 2]
    assert np.isnan(router.accessibility(stops, stops, 5).opportunities).tolist() == [
        False,
        True,
        False,
    ]
    for found in (router.nearest(stops), router.isochrones(stops, 1)):
        assert found.to_frame().index.tolist() == ["west", "east"]
    assert router.routes(stops, stops).to_frame().geometry.isna().tolist() == [False, True, False]
    assert len(caplog.records) == 6


@pytest.mark.parametrize(
    "options", [{}, {"exclude": "tunnel"}, {"technique": "dijkstra"}], ids=range(3)
)
def test_analyses_agree_with_the_table(router, options, monkeypatch):
    monkeypatch.setattr("arcway.queries.table.analyses._ORIGINS_PER_BLOCK", 16)
    monkeypatch.setattr("arcway.queries.table.blocks._MOST_CELLS", 200)
    random = np.random.default_rng(1)
    points, jobs = random.uniform((24.937, 60.165), (24.953, 60.178), (190, 2)), random.random(90)
    table = router.table(points, sources=range(100), destinations=range(100, 190), **options)
    seconds, origins, goals = table.durations_s, points[:100], points[100:]
    assert router.matrix(origins, goals, **options).durations_s == pytest.approx(seconds, abs=0.2)
    options = {name: value for name, value in options.items() if name != "technique"}
    closest = router.closest(origins, goals, 3, **options)
    assert closest.durations_s == pytest.approx(np.sort(seconds)[:, :3], abs=0.2)
    metres = np.take_along_axis(table.distances_m, closest.destinations, 1)
    assert np.isclose(closest.distances_m, metres)[closest.destinations >= 0].all()
    for decay, shares in {
        "step": seconds <= 30,
        "linear": np.maximum(1 - seconds / 30, 0),
        "exponential": 0.5 ** (seconds / 30),
        np.sqrt: np.sqrt(np.where(seconds <= 30, seconds, 0)),
    }.items():
        found = router.accessibility(
            origins, goals, 0.5, opportunities=jobs, decay=decay, **options
        )
        assert found.opportunities == pytest.approx(shares @ jobs, abs=1e-3)


def test_the_network_as_frames(draw):
    ways = {"amb": {"name": "High", "oneway": "yes"}, "bc": {"highway": "service"}, "bd": {}}
    town = draw("a-m-b-------c\n\n    d", ways=ways, techniques="none")
    nodes, edges = town.router.network()
    assert (sorted(map(chr, nodes.index)), len(edges), edges.crs) == (list("abcd"), 5, 4326)
    high = edges.loc[ord("a"), ord("b"), 0]
    assert (high["name"], high.highway, list(high.geometry.coords)) == (
        "High",
        "residential",
        town.at("amb"),
    )
    assert (high.distance_m, high.duration_s) == pytest.approx((100, 15), abs=0.02)
    assert list(edges.geometry[ord("c"), ord("b"), 0].coords) == town.at("cb")
    assert len(town.router.network(closed_ways=[2])[1]) == 3
    nodes, _ = town.router.network(town.at("m"), 0.6)
    assert nodes.time_s[ord("d")] == pytest.approx(town.find("m", "d").duration_s)
    assert ord("c") not in nodes.index


def test_results_show_in_a_notebook(draw):
    town = draw("a---b", ways={"ab": {"name": "<b>&"}}, techniques="ch")
    router, points = town.router, town.at("ab")
    drawn = [
        router.route(points),
        router.trip(points),
        router.nearest(points),
        router.match(points),
    ]
    drawn += [
        router.isochrones(points, 1),
        router.routes(points, points),
        router.accessibility(points, points, 1),
    ]
    listed = [router.matrix(points), router.closest(points, points), router.costs(points, points)]
    for result in drawn + listed:
        page = ElementTree.fromstring(result._repr_html_())
        assert (page.find(".//td") is not None, page.find(".//{*}path") is not None) == (
            True,
            any(result is own for own in drawn),
        )
    assert "<b>&" in "".join(ElementTree.fromstring(drawn[2]._repr_html_()).itertext())


@pytest.mark.slow
def test_a_router_travels_to_other_processes(tmp_path, capsys):
    router = arcway.Router(
        arcway.build(SAMPLE_MAP, tmp_path, profile="car,foot", techniques="ch"), profile="walk"
    )
    assert len(pickle.dumps(router)) < 1000
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        walked = pool.submit(router.route, POINTS).result()
    assert (
        walked.duration_s
        == router.route(POINTS).duration_s
        > 2 * router.route(POINTS, profile="drive").duration_s
    )
    router.matrix(POINTS, progress=True)
    assert "100%" in capsys.readouterr().err


def test_without_the_extra_the_rest_works_and_the_error_names_it(helsinki):
    program = f"""
import sys
sys.modules.update(dict.fromkeys(["geopandas", "pandas", "shapely", "pyproj"]))
import arcway
found = arcway.Router({str(helsinki)!r}).closest({POINTS}, {POINTS})
assert found._repr_html_()
found.to_frame()
"""
    result = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=False
    )
    assert result.stderr.endswith("pip install 'arcway[geo]'\n")
