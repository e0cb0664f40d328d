"""A closure on one segment of a long road, and vehicles that face a closure or a limit."""

import itertools
import logging

import numpy as np
import pytest
import shapely

import arcway
from tests.arcway.test_traffic import speeds_file

LANE = """
    p---a---1---b---2---c---3---d---q
        |                       |
        e-----------------------f
"""
WAYS = ["pa", "abcd", "dq", "aefd"]
TIMES = [{}, {"depart_at": "now"}, {"arrive_by": "now"}]


@pytest.fixture(params=["live", "built"])
def town(request, draw, tmp_path):
    """The lane from a to d is closed between b and c."""
    speeds = speeds_file(tmp_path, bc=0, cb=0)
    if request.param == "built":
        return draw(LANE, ways=WAYS, techniques="alt,ch,tnr,cch", speeds=speeds)
    town = draw(LANE, ways=WAYS, techniques="ch")
    arcway.apply_traffic(town.folder, speeds)
    return town


def metres_between(one, other):
    """Along the ring, which is 1,400 m long and runs from b by a and d to c."""
    places = {"b": 0, "1": 100, "a": 200, "p": 200, "d": 1000, "q": 1000, "3": 1100, "c": 1200}
    return abs(places[one] - places[other]) + 100 * len({one, other} & {"p", "q"})


@pytest.mark.parametrize("time", TIMES, ids=str)
def test_the_rest_of_the_lane_stays_open_from_each_end(town, time):
    marks = "pb13cq"
    table = town.router.table(town.at(marks), **time)
    assert max(waypoint.distance_m for waypoint in table.sources + table.destinations) < 0.1
    for (row, one), (column, other) in itertools.permutations(enumerate(marks), 2):
        route = town.find(one, other, steps=True, **time)
        cost = town.router.costs(town.at(one), town.at(other), **time)
        found = route.distance_m, table.distances_m[row, column], cost.distances_m[0]
        assert found == pytest.approx([metres_between(one, other)] * 3, abs=0.5), (one, other)
        assert route.duration_s == pytest.approx(table.durations_s[row, column], abs=0.1)


@pytest.mark.parametrize("time", TIMES, ids=str)
def test_a_stop_before_the_closure_is_reached_and_left_the_same_way(town, time):
    route = town.find("p", "1", "q", continue_straight=True, **time)
    assert [leg.distance_m for leg in route.legs] == pytest.approx([200, 1000], abs=0.5)
    facing = town.find("1", "q", bearings=[(90, 10), None], **time)
    assert facing.distance_m == pytest.approx(1000, abs=0.5)


def test_only_a_point_on_the_closed_segment_moves_and_no_area_crosses_it(town):
    assert town.find("p", "2").waypoints[1].distance_m == pytest.approx(100, abs=0.1)
    (area,) = town.router.isochrones(town.at("p"), 1.5)
    assert shapely.contains_xy(shapely.geometry.shape(area), town.at("1b2c")).tolist() == [
        1,
        1,
        0,
        0,
    ]


def test_a_closure_that_expires_is_not_waited_for_by_a_stop_before_it(draw, tmp_path):
    town = draw(LANE, ways=WAYS[:3], techniques="ch")
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, bc=0), expires_minutes=20)
    waits = [town.find(*marks, depart_at="now").waiting_s > 0 for marks in ("p1", "3q", "13")]
    assert waits == [False, False, True]


@pytest.mark.parametrize("options", [{"height": 3.2}, {"closed_ways": [3]}, {"exclude": "toll"}])
def test_a_vehicle_that_faces_a_road_that_it_cannot_take_turns_round(draw, options):
    ways = {"pa": {}, "ab": {}, "bc": {"maxheight": "3", "toll": "yes"}, "cd": {}, "dq": {}}
    town = draw(LANE, ways=ways | {"aefd": {}}, techniques="ch")
    facing = {"bearings": [(90, 10), None]}
    assert town.find("1", "q", **facing).distance_m == pytest.approx(600, abs=0.5)
    for time in TIMES:
        assert town.find("1", "q", **facing, **options, **time).distance_m == pytest.approx(
            1000, abs=0.5
        )
    table = town.router.table(town.at("1q"), **facing, **options)
    assert table.distances_m[0, 1] == pytest.approx(1000, abs=0.5)


def test_speeds_may_name_a_whole_edge_by_its_ends(draw, tmp_path):
    town = draw(LANE, ways=["pa", "abcd", "dq", "ae", "df"], techniques="ch")
    assert (
        arcway.apply_traffic(town.folder, speeds_file(tmp_path, ad=6, bc=12))["matched_rows"] == 2
    )
    speeds = [town.find(*marks).legs[0].annotations.speed_m_per_s * 3.6 for marks in ("ad", "da")]
    assert np.round(speeds).tolist() == [[6, 12, 6], [24] * 3]


def test_a_point_that_snaps_far_away_gets_a_warning(draw, caplog):
    town = draw("a---b", ways=["ab"], techniques="none")
    points = [town.at("a")[0], (10.001, 50.02)]
    for ask in (town.router.route, town.router.trip, lambda far: town.router.isochrones(far[1], 1)):
        with caplog.at_level(logging.WARNING):
            caplog.clear()
            ask(points)
        assert "over 1,000 m from any open road" in caplog.text
    caplog.clear()
    town.router.route(points, radiuses=5000)
    assert not caplog.text
