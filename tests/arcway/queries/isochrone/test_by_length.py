"""Isochrones by distance."""

import io
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import arcway
from arcway.roads.geodesy import gaps_m
from tests.arcway.test_traffic import speeds_file

# Streets lie 400 m apart, so that the margin of one never covers another.
_NAMES = ["abcd", "efgh", "ijkl", "mnop"]
GRID = ("\n" * 8).join((" " * 15).join(row) for row in _NAMES)
LOOP = "a" + " " * 15 + "b" + " " * 15 + "c" + " " * 15 + "d" + "\n" * 16 + "e" + " " * 31 + "f"
NO_GRAVEL = {"priority": [{"if": "surface == GRAVEL", "multiply_by": 0}]}
LESS_GRAVEL = {
    "priority": [{"if": "surface == GRAVEL", "multiply_by": 0.01}],
    "speed": [{"if": "true", "limit_to": 7}],
    "turn_penalty": [{"if": "surface == GRAVEL", "add": 50_000}],
}


def length_m(town, marks):
    return gaps_m(np.array(town.at(marks))).sum()


def covered(town, start, meters, marks, **options):
    (area,) = town.router.isochrones(town.at(start), meters=meters, **options)
    polygon = shapely.geometry.shape(area)
    return "".join(mark for mark in marks if shapely.contains_xy(polygon, *town.at(mark)[0]))


def test_an_area_holds_what_networkx_reaches_and_no_more(draw):
    lines = [*_NAMES, *map("".join, zip(*_NAMES, strict=True))]
    streets = ["".join(pair) for line in lines for pair in itertools.pairwise(line)]
    ways = {
        street: {"highway": ("primary", "residential", "living_street")[number % 3]}
        for number, street in enumerate(streets)
    }
    for street in ("ef", "fg", "jn", "cg"):
        ways[street]["oneway"] = "yes"
    ways["fj"]["surface"], ways["bf"]["toll"] = "gravel", "yes"
    town = draw(GRID, ways=ways, techniques="none")
    cases = [
        ({}, ""),
        ({"exclude": "toll"}, "bf"),
        ({"custom_model": NO_GRAVEL}, "fj"),
        ({"custom_model": LESS_GRAVEL}, ""),
    ]
    for (options, closed), direction in itertools.product(cases, ("from", "to")):
        graph = nx.DiGraph()
        for street in set(streets) - {closed}:
            for ends in [street] if "oneway" in ways[street] else [street, street[::-1]]:
                graph.add_edge(*ends, weight=length_m(town, ends))
        graph = graph if direction == "from" else graph.reverse()
        reached_m = nx.single_source_dijkstra_path_length(graph, "f")
        places, distances_m = [], []
        for street, share in itertools.product(
            set(streets) - {closed}, (0.2, 0.35, 0.5, 0.65, 0.8)
        ):
            places.append(np.array([1 - share, share]) @ town.at(street))
            distances_m.append(
                min(
                    reached_m.get(ends[0], np.inf) + part * length_m(town, street)
                    for ends, part in ((street, share), (street[::-1], 1 - share))
                    if graph.has_edge(*ends)
                )
            )
        limits_m, distances_m = [250, 620, 1010], np.array(distances_m)
        areas = town.router.isochrones(
            town.at("f"), meters=limits_m, direction=direction, **options
        )
        for area, limit_m in zip(areas, limits_m, strict=True):
            is_inside = shapely.contains_xy(shapely.geometry.shape(area), places)
            assert (area.minutes, area.meters) == (None, limit_m)
            assert is_inside[distances_m <= limit_m].all()
            assert not is_inside[distances_m > limit_m + 55].any()


@pytest.mark.parametrize("access", ["private", "destination"])
def test_a_private_road_is_reached_but_is_no_shortcut(draw, access):
    ways = {"ab": {}, "bc": {"access": access}, "aefc": {}, "cd": {}}
    town = draw(LOOP, ways=ways, techniques="none")
    limit_m = length_m(town, "abcd") + 10
    assert covered(town, "a", limit_m, "bd") == "b"
    assert covered(town, "a", limit_m, "bd", closed_ways=[town.drawing.way_ids["aefc"]]) == "bd"


def test_an_area_on_a_city_map_holds_what_the_shortest_routes_reach(helsinki):
    router, centre = arcway.Router(helsinki), (24.9475, 60.1720)
    asked = np.random.default_rng(0).uniform((24.936, 60.165), (24.953, 60.178), (300, 2))
    table = router.table([centre, *asked], sources=[0], custom_model="shortest")
    (area,) = router.isochrones(centre, meters=700)
    places = [waypoint.location for waypoint in table.destinations]
    is_inside = shapely.contains_xy(shapely.geometry.shape(area), places)
    assert is_inside[table.distances_m[0] <= 700].all()
    assert is_inside[table.distances_m[0] > 900].mean() < 0.1


def test_a_time_decides_which_roads_are_open(draw):
    hours = {"access:conditional": "no @ (08:00-10:00)"}
    town = draw(LOOP, ways={"ab": {}, "bc": hours, "aefc": {}, "cd": {}}, techniques="none")
    limit_m = length_m(town, "abcd") + 10
    assert covered(town, "a", limit_m, "bd", depart_at="2026-06-02T09:59") == "b"
    assert covered(town, "a", limit_m, "bd", depart_at="2026-06-02T10:01") == "bd"


def test_meters_name_the_column_of_frames_and_files(run, helsinki):
    points = [(24.9475, 60.1720), (24.9384, 60.1699)]
    frame = arcway.Router(helsinki).isochrones(points, meters=[200, 400]).to_frame()
    assert (list(frame), list(frame.meters)) == (["meters", "geometry"], [200, 400] * 2)
    written = run("isochrone", helsinki, "24.9475,60.1720", "--meters", "200,400")
    rows = pd.read_csv(io.StringIO(written.stdout))
    assert list(rows.meters) == [200, 400]
    assert shapely.from_wkt(rows.geometry[1]).area == pytest.approx(
        frame.geometry.iloc[1].area, 0.01
    )
    assert "either" in run("isochrone", helsinki, "1,1", "--meters", 1, "--minutes", 1).output


@pytest.mark.parametrize(
    "limits",
    [{}, {"minutes": 1, "meters": 1}, *({"meters": x} for x in (0, [], np.nan, 1e9, "far"))],
    ids=str,
)
def test_bad_limits_are_refused(helsinki, limits):
    with pytest.raises(arcway.InvalidOptionsError, match="meters"):
        arcway.Router(helsinki).isochrones((24.9475, 60.1720), **limits)


def test_a_gate_is_no_shortcut_and_of_traffic_only_closures_count(draw, tmp_path):
    ways, gate = ["ab", "bc", "aefc", "cd"], {"b": {"barrier": "gate", "access": "private"}}
    gated = draw(LOOP, ways=ways, nodes=gate, techniques="none")
    limit_m = length_m(gated, "abcd") + 10
    assert covered(gated, "a", limit_m, "bd") == "b"
    town = draw(LOOP, ways=ways, techniques="none")
    for kmh, expected in ((1, "bd"), (0, "b")):
        arcway.apply_traffic(town.folder, speeds_file(tmp_path, bc=kmh))
        town.router = arcway.Router(town.folder)
        assert covered(town, "a", limit_m, "bd") == expected
