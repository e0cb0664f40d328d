import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import arcway

BLOCK = """
    s---a-1---2-b---t
        |       |
        d-------c
"""
ONE_WAY_BLOCK = {"sa": {}, "ab": {"oneway": "yes", "name": "High Street"}, "bt": {}, "bcda": {}}
TWO_WAY_BLOCK = ["sa", "ab", "bt", "bcda"]


def test_a_route_runs_between_the_snapped_places(draw):
    town = draw("  1     2\na---b-----c", ways={"abc": {"name": "Long Lane"}})
    route = town.find("1", "2")
    assert route.distance_m == pytest.approx(150, abs=0.05)
    assert route.duration_s == pytest.approx(150 / (24 / 3.6), abs=0.02)
    assert [(w.name, round(w.distance_m)) for w in route.waypoints] == [("Long Lane", 50)] * 2
    ends = [waypoint.location for waypoint in route.waypoints]
    assert route.geometry.tolist() == [list(p) for p in (ends[0], *town.at("b"), ends[1])]
    segments = route.legs[0].annotations
    assert segments.distance_m == pytest.approx([50, 100], abs=0.05)
    assert segments.speed_m_per_s == pytest.approx([24 / 3.6] * 2, abs=0.02)
    assert segments.ways.tolist() == [1, 1]
    assert town.find("2", "1").legs[0].annotations.distance_m == pytest.approx([100, 50], abs=0.05)


def test_an_end_behind_the_start_on_a_one_way_goes_round_the_block(draw):
    town = draw(BLOCK, ways=ONE_WAY_BLOCK)
    assert town.route("1", "2") == "ab"
    assert town.route("2", "1") == "abcdab"
    assert town.find("2", "1").distance_m == pytest.approx(500, abs=0.1)


def test_an_end_behind_the_start_may_have_no_route(draw):
    assert draw("a-1-2-b", ways={"ab": {"oneway": "yes"}}).route("2", "1") is None


@pytest.mark.parametrize("place", "1abst")
def test_start_equals_end(draw, place):
    route = draw(BLOCK, ways=ONE_WAY_BLOCK).find(place, place)
    assert (route.distance_m, route.duration_s, route.weight) == (0, 0, 0)
    assert route.geometry.tolist() == [list(route.waypoints[0].location)] * 2
    assert "".join(map(chr, route.legs[0].annotations.nodes)) in "sabcdasabtbcbad"


def test_continue_straight_forbids_turning_at_a_via_point(draw):
    town = draw(BLOCK.replace("---t", "    "), ways=["sa", "ab", "bcda"])
    assert town.route("s", "1", "s", continue_straight=False) == "sab bas"
    assert town.route("s", "1", "s") in ("sab abcdas", "sadcba bas")


def test_the_way_to_arrive_is_chosen_for_the_whole_route(draw):
    town = draw(BLOCK, ways=TWO_WAY_BLOCK)
    options = {"bearings": [None, None, (270, 10)], "continue_straight": True}
    assert town.route("s", "2", "1", **options) == "sadcba ba"
    route = town.find("s", "2", "1", **options)
    assert route.weight == pytest.approx(sum(leg.weight for leg in route.legs))
    assert len(route.geometry) == sum(len(leg.geometry) for leg in route.legs) - 1


def test_a_bearing_picks_the_direction(draw):
    town = draw(BLOCK.replace("---t", "    "), ways=["sa", "ab", "bcda"])
    assert town.route("1", "s") == "bas"
    assert town.route("1", "s", bearings=[(90, 20), None]) == "abcdas"
    with pytest.raises(arcway.NoSegmentError, match="direction"):
        town.find("1", "s", bearings=[(0, 20), None], radiuses=10)


def test_a_radius_limits_snapping(draw):
    town = draw("a---b\n\n  1", ways=["ab"])
    assert town.route("a", "1", radiuses=[None, 101]) == "ab"
    with pytest.raises(arcway.NoSegmentError, match="100 m away") as refusal:
        town.find("a", "1", radiuses=[None, 99])
    assert refusal.value.index == 1


def test_a_far_point_is_refused_and_a_swap_is_named(draw):
    town = draw(BLOCK, ways=TWO_WAY_BLOCK)
    start, end = town.at("st")
    with pytest.raises(arcway.NoSegmentError, match="swapped"):
        town.router.route([start[::-1], end[::-1]])
    with pytest.raises(arcway.NoSegmentError, match="limit is 50,000 m"):
        town.router.route([start, (11, 51)])
    assert town.router.route([start, (11, 50)], radiuses=math.inf).waypoints[1].location == end


ISLANDS = """
    a---b---c---d---e---f---m---n
    |   |   |   |   |   |
    g---h---i---j---k---l
    |                   |
    p   x-1---2-y       q
"""
ISLAND_WAYS = {
    **{way: {} for way in ("abcdefmn", "ghijkl", "ag", "bh", "ci", "dj", "ek", "fl", "xy")},
    "gp": {"oneway": "yes"},
    "ql": {"oneway": "yes"},
}


def test_an_island_is_passed_over_unless_all_points_are_on_it(draw):
    town = draw(ISLANDS, ways=ISLAND_WAYS)
    assert town.route("1", "2") == "xy"
    assert town.route("1", "a").endswith("a")
    assert town.find("1", "a").waypoints[0].distance_m == pytest.approx(100, abs=0.1)
    assert town.router.nearest(town.at("1"))[0].distance_m < 0.1


def test_a_one_way_dead_end_serves_only_where_it_can(draw):
    town = draw(ISLANDS, ways=ISLAND_WAYS)
    assert town.route("q", "p") == "qlkjihgp"
    assert town.route("p", "q") == "ghijkl"


def test_nearest_lists_segments_by_distance(draw):
    town = draw(BLOCK, ways=ONE_WAY_BLOCK)
    found = town.router.nearest(town.at("1"), 99)
    assert (found[0].name, found[0].nodes) == ("High Street", (ord("a"), ord("b")))
    assert [round(w.distance_m) for w in found] == [0, 50, 50, 100, 150, 150]


@pytest.mark.parametrize(
    ("points", "options", "error", "message"),
    [
        ([(24.9, 60.1)], {}, arcway.InvalidOptionsError, "at least two"),
        ([(24.9, 60.1), (24.9, 91)], {}, arcway.InvalidValueError, "Coordinate 1"),
        ([(math.nan, 60.1), (24.9, 60)], {}, arcway.InvalidValueError, "Coordinate 0"),
        ([(1, 2, 3, 4), (1, 2, 3, 4)], {}, arcway.InvalidValueError, "pairs"),
        ("Helsinki", {}, arcway.InvalidValueError, "pairs"),
        ([(24.9, 60.1)] * 2, {"technique": "tnrr"}, arcway.InvalidValueError, "mean 'tnr'"),
        ([(24.9, 60.1)] * 2, {"profile": "foot"}, arcway.InvalidValueError, "--profile car,foot"),
        ([(24.9, 60.1)] * 2, {"radiuses": [5]}, arcway.InvalidOptionsError, "one for each"),
        ([(24.9, 60.1)] * 2, {"bearings": [None, (400, 5)]}, arcway.InvalidOptionsError, "360"),
    ],
)
def test_bad_queries_are_named(helsinki, points, options, error, message):
    with pytest.raises(error, match=message):
        arcway.Router(helsinki).route(points, **options)


def test_a_technique_that_is_not_built_says_how_to_build_it(draw):
    town = draw(BLOCK, ways=TWO_WAY_BLOCK, techniques="alt")
    assert town.find("s", "t").search.technique == "alt"
    with pytest.raises(arcway.InvalidOptionsError, match=r"arcway build .* --techniques alt,tnr"):
        town.find("s", "t", technique="tnr")


def test_threads_share_a_router_and_results_are_plain_values(helsinki):
    router = arcway.Router(helsinki)
    pairs = np.random.default_rng(0).uniform((24.936, 60.165), (24.953, 60.178), (400, 2, 2))
    with ThreadPoolExecutor(4) as pool:
        routes = list(pool.map(router.route, pairs))
    for pair, route in zip(pairs, pickle.loads(pickle.dumps(routes)), strict=True):
        assert route.__geo_interface__ == router.route(pair).__geo_interface__


def test_a_misspelt_keyword_is_named(helsinki):
    with pytest.raises(TypeError, match="takes no keyword 'step'"):
        arcway.Router(helsinki).route([(24.9, 60.1)] * 2, step=True)


@pytest.mark.parametrize(
    "asked", [{}, {"steps": True, "annotations": True}, {"exclude": ["ferry"]}, {"height": 3.9}]
)
def test_a_route_without_options_is_the_one_that_the_general_way_finds(helsinki, asked):
    def outcome(points, **options):
        try:
            route = router.route(points, **asked, **options)
        except arcway.QueryError as error:
            return str(error)
        lines = [
            (line.distance_m, line.duration_s, line.weight, line.geometry.tolist())
            for line in (route, *route.legs)
        ]
        return lines, repr(route.legs[0].steps), route.waypoints, route.alternatives

    router = arcway.Router(helsinki, max_snap_distance_m=60)
    pairs = np.random.default_rng(5).normal((24.945, 60.171), (0.006, 0.003), (300, 2, 2))
    pairs[:50, 1] = pairs[:50, 0]
    pairs[50, 0, 1], pairs[51, 1, 0] = 91, math.nan
    outcomes = [outcome(pair) for pair in pairs]
    assert outcomes == [outcome(pair, waypoints=[0, 1]) for pair in pairs]
    assert 20 < sum(isinstance(found, str) for found in outcomes) < 400


def test_a_route_counts_only_its_own_look_ups(helsinki):
    router, ends = arcway.Router(helsinki), [(24.9384, 60.1699), (24.9522, 60.1693)]
    router.costs(ends, ends[::-1], technique="tnr", threads=1)
    assert router.route(ends, technique="ch").search.lookups == 0


@pytest.mark.parametrize("techniques", ["none", "ch", "cch"])
@pytest.mark.parametrize("ways", [["acdb", "aefb", "sa", "bt"], ["cdbfeac"], ["cdb", "bfeac"]])
def test_the_other_way_round_a_lake_is_an_alternative(draw, techniques, ways):
    picture = """
            c---------------d
            1
        s---a               b---t
            |               2
            e---------------f
    """
    best = draw(picture, ways=ways, techniques=techniques).find("1", "2", alternatives=2)
    assert [round(route.distance_m) for route in (best, *best.alternatives)] == [600, 600]
