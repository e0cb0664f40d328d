import re

import pytest

from tests.support.junctions import JUNCTIONS, RAMP, one_way, road


def drawn(draw, junction, **details):
    picture, ways, _, nodes, scale = junction
    return draw(picture, ways=ways, nodes=nodes, scale=scale, techniques="dijkstra", **details)


def steps_of(town, marks):
    return town.find(*marks, steps=True).legs[0].steps


def spelled(step):
    is_counted = step.exit and step.maneuver != "roundabout turn"
    return f"{step.maneuver} {step.exit if is_counted else step.modifier} {step.name}".strip()


def swapped(text):
    return re.sub("left|right", lambda side: "left" if side[0] == "right" else "right", text)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("name", JUNCTIONS)
def test_what_a_driver_is_told(draw, name, mirrored):
    town = drawn(draw, JUNCTIONS[name], mirrored=mirrored)
    for marks, expected in JUNCTIONS[name].routes.items():
        steps = steps_of(town, marks)
        assert list(map(spelled, steps[1:-1])) == [swapped(e) if mirrored else e for e in expected]
        assert {step.driving_side for step in steps} == {"left" if mirrored else "right"}
        assert sum(s.distance_m for s in steps) == pytest.approx(town.find(*marks).distance_m)


@pytest.mark.parametrize("mirrored", [False, True])
def test_no_route_cuts_across_a_roundabout(draw, mirrored):
    town = drawn(draw, JUNCTIONS["a roundabout whose arms share a node"], mirrored=mirrored)
    assert (town.route("s", "w"), town.route("w", "s")) == ("sabcdaw", "was")


@pytest.mark.parametrize(
    ("name", "marks", "sentence"),
    [
        ("a dual carriageway", "af", "Make a U-turn on Ash"),
        ("a forced turn", "ac", "Turn right onto Elm"),
        ("a name change at a sharp bend", "ac", "Turn right onto Elm"),
        ("the road turns off", "ac", "Turn right to stay on Ash"),
        ("a roundabout", "sw", "At the roundabout, take the 3rd exit onto W"),
        ("a roundabout with a name", "sn", "At Star, take the 2nd exit onto N"),
        ("a small round junction", "sw", "At the roundabout, turn left onto W"),
        ("a staggered crossing", "sd", "At the end of the road, turn right onto Ash"),
        ("three branches", "am", "Keep to the middle onto M"),
        ("a motorway exit", "ae", "Take exit 12 (Ashby) on the right"),
    ],
)
def test_sentences(draw, name, marks, sentence):
    assert steps_of(drawn(draw, JUNCTIONS[name]), marks)[1].instruction == sentence


def test_an_exit_says_where_it_leads(draw):
    plain = JUNCTIONS["a motorway exit"]
    signed = plain._replace(ways=plain.ways | {"be": RAMP | {"destination": "Oakham;Elmton"}})
    step = steps_of(drawn(draw, signed), "ae")[1]
    assert (step.exits, step.exit_name, step.destinations) == ("12", "Ashby", "Oakham, Elmton")
    assert step.instruction == "Take exit 12 (Ashby) on the right towards Oakham, Elmton"
    by_node = plain._replace(nodes={"b": {"highway": "motorway_junction", "exit_to": "Oakham"}})
    assert steps_of(drawn(draw, by_node), "ae")[1].destinations == "Oakham"


def test_pronunciation(draw):
    town = draw("a---b", ways={"ab": road("Leicester Road", name__pronunciation="lester")})
    assert steps_of(town, "ab")[0].pronunciation == "lester"


TWO_CROSSROADS = """
            n   m
            |   |
    w-------x---y-------e
            |   |
            s   t
"""


def panels(draw, marks, mirrored=False, profile="car", **ways):
    plain = {"wx": one_way("Ash"), "xy": one_way("Ash"), "ye": one_way("Ash")}
    ways = plain | {"nxs": road("Elm"), "myt": road("Oak")} | ways
    town = draw(TWO_CROSSROADS, ways=ways, mirrored=mirrored, profile=profile)
    return [
        "|".join(",".join(lane.indications) + "*" * lane.valid for lane in own.lanes)
        for step in steps_of(town, marks)
        for own in step.intersections
        if own.lanes
    ]


@pytest.mark.parametrize(
    ("lanes", "marks", "expected"),
    [
        ("left|through|through;right", "wn", "left*|straight|straight,right"),
        ("left|through|through;right", "we", "left|straight*|straight,right*"),
        ("left|through|through;right", "ws", "left|straight|straight,right*"),
        ("left||", "we", "left|none*|none*"),
        ("left||", "ws", "left|none|none*"),
        ("sharp_left|through|slight_right", "ws", "sharp left|straight|slight right*"),
        ("left|through|through|right", "wm", "left|straight*|straight*|right"),
    ],
)
def test_lanes(draw, lanes, marks, expected):
    assert panels(draw, marks, wx=one_way("Ash", turn__lanes=lanes)) == [expected]


def test_lanes_are_narrowed_to_those_that_lead_on(draw):
    ways = {
        "wx": one_way("Ash", turn__lanes="through|through|through;right"),
        "xy": one_way("Ash", turn__lanes="left|left|through"),
    }
    assert panels(draw, "wm", **ways) == [
        "straight*|straight*|straight,right",
        "left*|left*|straight",
    ]


def test_lanes_in_left_hand_traffic(draw):
    way = one_way("Ash", turn__lanes="left;through|through|right")
    assert panels(draw, "ws", mirrored=True, wx=way) == ["left,straight*|straight|right"]


def test_the_variants_of_turn_lanes(draw):
    both = road("Ash", turn__lanes__forward="left|through", turn__lanes__backward="through|right")
    assert panels(draw, "wn", wx=both) == ["left*|straight"]
    assert panels(draw, "ym", xy=both) == []
    assert panels(draw, "yn", xy=both) == ["straight|right*"]
    assert panels(draw, "ws", wx=one_way("Ash", turn="right")) == ["right*"]
    for_buses = one_way("Ash", turn__lanes="left|through|through", access__lanes="yes|yes|no")
    assert panels(draw, "we", wx=for_buses) == ["left|straight*"]
    assert panels(draw, "wn", wx=both, profile="bike") == []


def test_lanes_before_a_roundabout_are_for_the_whole_of_it(draw):
    plain = JUNCTIONS["a roundabout"]
    entry = road("S", turn__lanes__forward="left|through|right")
    town = drawn(draw, plain._replace(ways=plain.ways | {"sa": entry}))
    for lane, goal in enumerate("wne"):
        lanes = steps_of(town, f"s{goal}")[1].intersections[0].lanes
        assert [own.valid for own in lanes] == [own == lane for own in range(3)]
