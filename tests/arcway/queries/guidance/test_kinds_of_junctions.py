"""Each kind of junction in several widths, angles and namings. A column is 25 m times the scale."""

import itertools

import pytest

from tests.support.junctions import JUNCTIONS, one_way, road

DUAL = JUNCTIONS["a dual carriageway"].picture
STAGGERED = JUNCTIONS["a staggered crossing"]


def drawn(draw, picture, ways, **details):
    return draw(picture, ways=ways, techniques="dijkstra", **details)


def told(town, marks):
    steps = town.find(*marks, steps=True).legs[0].steps
    return [f"{step.maneuver} {step.modifier} {step.name}".strip() for step in steps[1:-1]]


def panels(town, marks):
    return [
        "|".join(",".join(lane.indications) + "*" * lane.valid for lane in crossing.lanes)
        for step in town.find(*marks, steps=True).legs[0].steps
        for crossing in step.intersections
        if crossing.lanes
    ]


@pytest.mark.parametrize("link", ["Elm", "Ash", "Yew", None])
@pytest.mark.parametrize(("width_m", "beyond"), [(8, "Elm"), (25, "Oak")])
def test_across_a_dual_carriageway_and_round_its_median(draw, link, width_m, beyond):
    ways = {"abc": one_way("Ash"), "def": one_way("Ash")}
    ways |= {"sb": road("Elm"), "be": road(link), "en": road(beyond)}
    town = drawn(draw, DUAL, ways, scale=width_m / 50)
    assert told(town, "sn") == ([] if beyond == "Elm" else ["new name straight Oak"])
    assert told(town, "af") == ["continue uturn Ash"]
    assert told(town, "an") == [f"turn left {beyond}"]


def test_carriageways_far_apart_take_two_turns(draw):
    ways = {"abc": one_way("Ash"), "def": one_way("Ash"), "sben": road("Elm")}
    assert told(drawn(draw, DUAL, ways), "af") == ["turn left Elm", "turn left Ash"]


@pytest.mark.parametrize("name", ["Ash", "Yew", None])
def test_a_u_turn_along_a_curve(draw, name):
    picture = """
        f-------------e-------------d
                          r
                            q
                          p
        a-------------b-------------c
    """
    ways = {"abc": one_way("Ash"), "def": one_way("Ash"), "bpqre": one_way(name)}
    assert told(drawn(draw, picture, ways, scale=0.2), "af") == ["continue uturn Ash"]


@pytest.mark.parametrize("branch", ["residential", "service", "primary_link"])
@pytest.mark.parametrize("rows", [2, 5])  # a bend of 22 or of 45 degrees
def test_the_main_road_bends_past_a_lesser_one(draw, branch, rows):
    picture = "a---------b---------s" + "\n" * rows + " " * 20 + "c"
    town = drawn(draw, picture, {"abc": road("Ash"), "bs": road("Elm", branch)})
    assert told(town, "ac") == []
    assert [step.endswith("Elm") for step in told(town, "as")] == [True]


@pytest.mark.parametrize(
    ("first", "length_m", "expected"),
    [
        (road("Yew"), 40, ["turn right Oak"]),
        (road(None), 10, ["turn right Oak"]),
        (road("Old Bridge", bridge="yes"), 80, ["turn right Oak"]),
        (road("Yew"), 150, ["turn right Yew", "new name straight Oak"]),
    ],
)
def test_a_new_name_just_after_a_turn(draw, first, length_m, expected):
    ways = {"abc": road("Ash"), "bd": first, "de": road("Oak")}
    town = drawn(draw, "a---b---c\n    d\n\n\n\n    e", ways, scale=length_m / 50)
    assert told(town, "ae") == expected


@pytest.mark.parametrize("profile", ["bike", "foot"])
def test_two_close_turns_are_both_given_at_a_slow_pace(draw, profile):
    town = drawn(draw, STAGGERED.picture, STAGGERED.ways, scale=STAGGERED.scale, profile=profile)
    assert told(town, "sn") == ["end of road right Ash", "turn left Elm"]


def test_no_junction_is_announced_at_sea(draw):
    picture = "s-a-------b-------c-t\n\n\n          d-u"
    ferries = {way: {"route": "ferry", "name": way} for way in ("abc", "bd")}
    town = drawn(draw, picture, ferries | {way: road("Quay") for way in ("sa", "ct", "du")})
    steps = town.find("s", "u", steps=True).legs[0].steps
    assert [step.mode for step in steps[:-1]] == ["driving", "ferry", "driving"]


CHAIN = """
        n   m   l
    a---b---c---d---e
        s   t   u
"""


@pytest.mark.parametrize(
    ("gap_m", "first", "second"),
    [
        (150, "straight|straight|straight,right*", "straight|straight|straight,right*"),
        (500, "straight|straight|straight,right*", "straight|straight|straight,right*"),
        (700, "straight*|straight*|straight,right*", "straight*|straight*|straight,right*"),
    ],
)
def test_lanes_are_narrowed_through_a_chain(draw, gap_m, first, second):
    """With two lanes to cross, a maneuver is close within 600 m."""
    ways = {
        way: one_way("Ash", turn__lanes="through|through|through;right")
        for way in ("ab", "bc", "cd")
    }
    ways |= {"de": one_way("Ash"), "bs": road("Elm"), "ct": road("Oak"), "du": road("Yew")}
    town = drawn(draw, CHAIN, ways, scale=gap_m / 100)
    assert panels(town, "au") == [first, second, "straight|straight|straight,right*"]


@pytest.mark.parametrize(
    "tags",
    [
        {"turn__lanes": "through|right|", "lanes__psv": "1"},
        {"turn__lanes": "|through|right", "lanes__bus": "1"},
        {"turn__lanes": "through|through|right", "bus__lanes": "|designated|"},
        {"turn__lanes": "through|through|right", "vehicle__lanes": "yes|no|yes"},
    ],
)
def test_a_bus_lane_is_left_out(draw, tags):
    ways = {"ab": one_way("Ash", **tags), "bc": one_way("Ash"), "bs": road("Elm")}
    assert panels(drawn(draw, CHAIN, ways), "as") == ["straight|right*"]


def test_no_lanes_inside_a_roundabout(draw):
    picture, ways, *_ = JUNCTIONS["a roundabout"]
    ring = ways["abcda"] | {"turn:lanes": "through|through;right"}
    town = drawn(draw, picture, ways | {"abcda": ring})
    assert (len(told(town, "sw")), panels(town, "sw")) == (2, [])


def test_a_turn_lane_drawn_as_its_own_way_shares_the_panel(draw):
    ways = {"ab": one_way("Ash"), "bc": one_way("Ash", turn__lanes="left|through")}
    ways |= {"cd": one_way("Ash"), "nces": road("Elm")}
    ways["ble"] = one_way(None, "primary_link", turn__lanes="right")
    town = drawn(draw, JUNCTIONS["a slip lane"].picture, ways, scale=0.2)
    assert [panels(town, f"a{goal}") for goal in "nds"] == [
        ["left*|straight|right"],
        ["left|straight*|right"],
        ["left|straight|right*"],
    ]


def test_a_nameless_path_has_its_routes_name(draw):
    ways = {"ab": {"highway": "path"}, "bc": road("Mill Lane", "path"), "cd": {}}
    routes = [
        ({"type": "route", "route": "hiking", "network": network, "name": name}, list(ways))
        for network, name in (("lwn", "Village Round"), ("nwn", "Coast Way"))
    ]
    town = drawn(draw, "a-1-b-2-c-3-d", ways, relations=routes, profile="foot")
    names = [town.find(*marks, steps=True).legs[0].steps[0].name for marks in ("a1", "2c", "3d")]
    assert names == ["Coast Way", "Mill Lane", ""]


def test_the_steps_points_add_up_to_the_leg(draw):
    """Points on junctions, silent via points among them, make no step of no length."""
    town = drawn(draw, CHAIN, {"abcde": road("Ash"), "nbs": road("Elm"), "mct": road("Oak")})
    for marks in itertools.product("abcnt", repeat=3):
        route = town.find(*marks, steps=True, waypoints=[0, 2], continue_straight=False)
        (leg,) = route.legs
        segments = [len(step.geometry) - 1 for step in leg.steps[:-1]]
        assert sum(segments) == len(leg.annotations.distance_m), marks
        assert sum(step.duration_s for step in leg.steps) == pytest.approx(leg.duration_s)
    for bearing in (0, 90, 180, 270):
        leg = town.find("b", "t", steps=True, bearings=[(bearing, 10), None]).legs[0]
        assert min(step.distance_m for step in leg.steps[:-1]) > 0
