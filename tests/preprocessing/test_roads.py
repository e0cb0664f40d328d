"""What ways and nodes do to a route."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

import arcway
from tests.support.drawing import Drawing, Town

DETOUR = """
    s---a-1-m---b---t
        |       |
        |       |
        c-------d
"""


def detour(draw, tags=None, **details):
    return draw(DETOUR, ways={"sa": {}, "amb": tags or {}, "bt": {}, "acdb": {}}, **details)


def test_a_one_way_is_driven_one_way(draw):
    town = detour(draw, {"oneway": "-1"})
    assert town.route("s", "t") == "sacdbt"
    assert town.route("t", "s") == "tbmas"


@pytest.mark.parametrize("access", ["destination", "private", "delivery", "customers"])
def test_a_restricted_road_is_an_end_and_no_short_cut(draw, access):
    town = detour(draw, {"access": access})
    assert town.route("s", "t") == "sacdbt"
    assert town.route("a", "b") == "acdb"
    assert town.route("s", "1") == "sam"
    assert town.route("1", "t") == "ambt"
    assert town.find("s", "1").duration_s < 30


def test_an_alternating_one_way_is_two_way_at_a_price(draw):
    plain, alternating = detour(draw), detour(draw, {"oneway": "alternating"})
    assert alternating.route("1", "m") == "am"
    assert alternating.route("m", "1") == "ma"
    assert alternating.find("1", "m").weight > 2 * plain.find("1", "m").weight


@pytest.mark.parametrize(("barrier", "expected"), [("bollard", "sacdbt"), ("gate", "sambt")])
def test_barriers(draw, barrier, expected):
    town = detour(draw, nodes={"m": {"barrier": barrier}})
    assert town.route("s", "t") == expected
    assert town.route("s", "1") == "sam"


def test_a_signal_and_a_turn_take_their_time(draw):
    plain, signalled = detour(draw), detour(draw, nodes={"m": {"highway": "traffic_signals"}})
    seconds_per_100_m = 100 / (24 / 3.6)
    assert plain.find("s", "t").duration_s == pytest.approx(4 * seconds_per_100_m, abs=0.1)
    assert signalled.find("s", "t").duration_s == pytest.approx(4 * seconds_per_100_m + 3, abs=0.1)
    assert plain.find("s", "c").duration_s == pytest.approx(2.5 * seconds_per_100_m + 4, abs=0.1)
    assert plain.find("c", "s").duration_s == pytest.approx(2.5 * seconds_per_100_m + 6, abs=0.1)


def test_a_profile_can_ask_for_the_shortest_route(draw, tmp_path):
    (tmp_path / "short.toml").write_text('extends = "car"\noptimize = "shortest"')
    slow = {"highway": "living_street", "maxspeed": "walk"}
    assert detour(draw, slow).route("s", "t") == "sacdbt"
    town = detour(draw, slow, profile=tmp_path / "short.toml")
    assert town.route("s", "t") == "sambt"
    assert town.find("s", "t").weight == pytest.approx(400, abs=0.2)


def test_a_ferry_takes_its_duration_once(draw):
    ferry = {"route": "ferry", "duration": "01:00"}
    town = draw("a---b-c-----d---e", ways={"abcde": ferry}, scale=100)
    route = town.find("a", "e")
    assert route.distance_m == pytest.approx(40_000, abs=1)
    assert route.duration_s == pytest.approx(3600, abs=0.1)


def test_a_clipped_way_is_split_at_the_gap(draw):
    town = draw(DETOUR.replace("m", "-"), ways=["sambt", "acdb"])
    assert town.route("s", "t") == "sacdbt"
    assert town.skipped == {"nodes: named by a way, but not in the map": 1}


def test_closed_and_self_crossing_ways(draw):
    town = draw(
        """
            c---d
            |   |
        a---b---e       f---g
            |           |   |
            s-----------h---i
        """,
        ways={"abedcbs": {}, "sh": {}, "hfgih": {"oneway": "yes"}, "bcdeb": {"area": "yes"}},
    )
    assert town.route("a", "s") == "abs"
    assert town.route("a", "i") == "abshfgi"
    assert town.route("g", "f") == "gihf"


def test_segments_of_no_length_give_finite_answers(tmp_path):
    drawing = Drawing("a---bc---d", ways=["abb", "bc", "cd"])
    drawing.places["c"] = drawing.places["b"]
    (tmp_path / "map.osm").write_text(drawing.xml())
    town = Town(drawing, arcway.build(tmp_path / "map.osm", tmp_path / "out", techniques="all"))
    assert town.route("a", "d") == "abcd"
    assert np.isfinite(town.find("a", "d").legs[0].annotations.speed_m_per_s).all()
    assert town.find("b", "c").distance_m == 0


@pytest.mark.parametrize("origin", [(15.6, 78.2), (-0.002, 51.5), (179.998, -16.8), (-70, -54)])
def test_any_place_on_earth(draw, origin):
    town = draw("a-----------b\n\n  1       2", ways=["ab"], origin=origin)
    (lon, lat), (other_lon, other_lat) = town.at("ab")
    expected_m = Geodesic.WGS84.Inverse(lat, lon, other_lat, other_lon)["s12"]
    assert town.find("a", "b").distance_m == pytest.approx(expected_m, abs=0.02)
    route = town.find("1", "2")
    assert route.distance_m == pytest.approx(200, abs=0.1)
    assert [w.distance_m for w in route.waypoints] == pytest.approx([100, 100], abs=0.1)
    assert np.abs(route.geometry[:, 0]).max() <= 180


def test_one_dataset_holds_several_profiles(draw):
    town = detour(draw, {"highway": "footway"}, profile="car,bike,foot")
    assert (
        town.route("s", "t", profile="driving") == town.route("s", "t", profile="bike") == "sacdbt"
    )
    assert town.route("s", "t", profile="walking") == "sambt"
    assert town.find("s", "t", profile="foot").duration_s == pytest.approx(400 / (5 / 3.6), abs=0.2)


def test_a_ferry_is_boarded_at_its_ends_unless_asked(draw):
    town = draw("a---b-1-c---d---e---f", ways={"ab": {}, "bcde": {"route": "ferry"}, "ef": {}})
    assert town.find("1", "f").distance_m == pytest.approx(400, abs=0.1)
    assert town.find("1", "f", snapping="any").distance_m == pytest.approx(350, abs=0.1)


@pytest.mark.parametrize(
    "text",
    [
        "{a},{m},7.2\n{m},{a},0\n1,2,50",
        "From;To;Speed (km/h)\r\n{a};{m};7,2\r\n{m};{a};0\r\n1;2;50",
        "from,to,speed (mph)\n{a},{m},4.474\n{m},{a},0\n1,2,50",
        "a,b,Speed in m/s\n{a},{m},2\n{m},{a},0\n1,2,50",
        "speed_knots,to,from\n3.888,{m},{a}\n0,{a},{m}\n50,2,1",
        "from,to,SPEEDMPH\n{a},{m},4.474\n{m},{a},0\n1,2,50",
        "from,to,speed (km/u)\n{a},{m},7.2\n{m},{a},0\n1,2,50",
        "from,to,speed (15 min avg)\n{a},{m},7.2\n{m},{a},0\n1,2,50",
        "from,to,speed_mph,speed\n{a},{m},9,7.2\n{m},{a},9,0\n1,2,9,50",
        "from,to,speed,unit\n{a},{m},2,m/s\n{m},{a},0,\n1,2,50,mph",
        "u,v,key,speed_kph\n{a},{m},0,7.2\n{m},{a},0,0\n1,2,0,50",
    ],
)
def test_measured_speeds_hold_for_their_segment_and_direction(draw, tmp_path, text):
    (tmp_path / "speeds.csv").write_text(text.format(a=ord("a"), m=ord("m")))
    town = detour(draw, speeds=tmp_path / "speeds.csv")
    segments = town.find("1", "b").legs[0].annotations
    assert segments.speed_m_per_s == pytest.approx([2, 24 / 3.6], abs=0.01)
    assert segments.is_measured.tolist() == [True, False]
    assert town.route("t", "s") == "tbdcas"
    assert town.skipped == {"speeds: no such segment": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,50", "same map"),
        ("97,109,-3", "line 1"),
        ("97,1.09E+02,5", "full digits"),
        ("a,b,key,maxspeed\n97,109,0,50", "--column"),
        ("from,to,travel_time\n97,109,50", "--column"),
        ("way_id,direction,speed\n97,109,50", "--column"),
        ("from,to,speed (%)\n97,109,50", "must be in km/h"),
    ],
)
def test_a_bad_speeds_file_is_named(draw, tmp_path, text, message):
    (tmp_path / "speeds.csv").write_text(text)
    with pytest.raises(arcway.InputError, match=message):
        detour(draw, speeds=tmp_path / "speeds.csv")


@pytest.mark.slow
@pytest.mark.parametrize("optimize", ["fastest", "shortest"])
@pytest.mark.parametrize("mode", ["car", "foot"])
@pytest.mark.parametrize("km", [3000, 15_000])
def test_a_road_across_a_continent(draw, tmp_path, mode, optimize, km):
    (tmp_path / "own.toml").write_text(f'extends = "{mode}"\noptimize = "{optimize}"')
    town = draw(
        "a-b-c-d-e-f-g-h-i-j-k",
        ways={"abcdef": {"highway": "trunk"}, "fghijk": {"highway": "trunk"}},
        profile=tmp_path / "own.toml",
        origin=(-20, 0),
        scale=2 * km,
    )
    assert town.route("a", "k") == "abcdefghijk"
    route, kmh = town.find("a", "k", steps=True), {"car": 80, "foot": 5}[mode]
    assert (route.distance_m, route.duration_s) == pytest.approx((km * 1000, km / kmh * 3600), 1e-4)
    cost = route.duration_s if optimize == "fastest" else route.distance_m
    (leg,), ends = route.legs, town.at("ak")
    weights = [route.weight, leg.annotations.weight.sum(), sum(step.weight for step in leg.steps)]
    weights += [town.router.costs(*ends).weights[0], town.router.route(ends).weight]
    assert weights == pytest.approx([cost * {"car": 1, "foot": 3}[mode]] * 5, 1e-6)
    table = town.router.table(ends)
    assert (table.distances_m[0, 1], table.durations_s[0, 1]) == (
        route.distance_m,
        route.duration_s,
    )
