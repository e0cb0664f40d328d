"""Crossing squares and platforms."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
import shapely

from arcway.dataset.manifest import read_manifest
from arcway.preprocessing.osm.visibility import crossing_lines

SQUARE = {"highway": "pedestrian", "area": "yes", "name": "Market"}
MULTIPOLYGON = {"type": "multipolygon", "highway": "pedestrian", "name": "Market"}
PATH, BARE = {"highway": "footway"}, {"highway": None}
FOUNTAIN = """
        b-----------c
        |   p---q   |
    s---a   |   |   d---t
        |   |   |   |
        |   o---r   |
        f-----------e
"""


def fountain(draw, ways, relations=(), profile="foot"):
    ways = {"sa": PATH, "dt": PATH, **ways}
    return draw(FOUNTAIN, ways=ways, relations=relations, profile=profile, techniques="none")


@pytest.mark.parametrize(
    ("tags", "is_crossed"),
    [
        (SQUARE, True),
        (SQUARE | {"oneway:foot": "yes"}, True),
        ({"highway": None, "railway": "platform"}, True),
        ({"highway": "pedestrian"}, False),  # a street in a loop
    ],
)
def test_an_area_is_crossed_in_a_straight_line(draw, tags, is_crossed):
    town = fountain(draw, {"abcdefa": tags})
    assert town.route("s", "t") == ("sadt" if is_crossed else "sabcdt")


@pytest.mark.parametrize(
    ("outline", "tags"),
    [
        ({"abcdefa": BARE}, MULTIPOLYGON),
        ({"abcd": BARE, "afed": BARE}, MULTIPOLYGON),
        ({"abcdefa": SQUARE}, MULTIPOLYGON),
        ({"abcdefa": SQUARE}, {"type": "multipolygon"}),
    ],
)
def test_a_hole_is_walked_round(draw, outline, tags):
    members = {"inner": "pqrop", "outer": list(outline)}
    town = fountain(draw, {**outline, "pqrop": BARE}, [(tags, members)])
    assert (town.route("s", "t"), town.route("t", "s")) == ("sapqdt", "tdqpas")
    route = town.find("s", "t", steps=True)
    assert route.distance_m == pytest.approx(300 + 2 * math.hypot(100, 50), abs=1)
    assert {step.name for step in route.legs[0].steps} == {"", "Market"}


@pytest.mark.parametrize(("missing", "expected"), [("inner", "sadt"), ("outer", "sabcdt")])
def test_a_square_is_crossed_if_the_map_has_all_of_its_outside(draw, missing, expected):
    town = fountain(draw, {"abcdefa": BARE}, [(MULTIPOLYGON, {"": "abcdefa", missing: "xy"})])
    assert town.route("s", "t") == expected


@pytest.mark.parametrize(("tags", "mode"), [({}, "pushing bike"), ({"bicycle": "yes"}, "cycling")])
def test_a_bike_is_ridden_across_where_that_is_allowed(draw, tags, mode):
    town = fountain(draw, {"abcdefa": SQUARE | tags}, profile="bike")
    steps = town.find("s", "t", steps=True).legs[0].steps
    assert town.route("s", "t") == "sadt"
    assert [step.mode for step in steps if step.name == "Market"] == [mode]


def test_a_graph_does_not_depend_on_the_modes_beside_it(draw):
    ways = {"abcdefa": SQUARE, "bp": {"highway": "cycleway", "foot": "no"}, "er": {"foot": "no"}}
    towns = (fountain(draw, ways, profile=profiles) for profiles in ("foot", "foot,bike,car"))
    alone, together = (read_manifest(town.folder).profiles["foot"].counts for town in towns)
    assert alone == together


@pytest.mark.parametrize("seed", range(12))
def test_lines_stay_inside_and_give_nearly_the_shortest_paths(seed):
    """Blocks on a grid make bays and holes, with many vertices in a row."""
    rng = np.random.default_rng(seed)
    blocks = [shapely.box(x, y, x + 1, y + 1) for x, y in rng.integers(0, 7, (7, 2)) * 2]
    shape = shapely.box(0, 0, 13, 13).difference(shapely.union_all(blocks))
    rings = [np.array(ring.coords)[:-1] for ring in (shape.exterior, *shape.interiors)]
    rings = [ring[:: rng.choice([-1, 1])] for ring in rings]
    places, unit_m = np.concatenate(rings), 11.1195
    entrances = rng.choice(len(places), 5, replace=False)
    is_entrance = np.isin(np.arange(len(places)), entrances)
    lines = crossing_lines([(ring * 1000).astype(np.int32) for ring in rings], is_entrance)

    ideal, built = nx.Graph(), nx.Graph()
    for one, other in itertools.combinations(range(len(places)), 2):
        line = shapely.LineString(places[[one, other]])
        is_built = (one, other) in lines or (other, one) in lines
        assert shape.covers(line) or not is_built
        if shape.covers(line):
            ideal.add_edge(one, other, weight=line.length * unit_m)
        if is_built or shape.boundary.covers(line):
            built.add_edge(one, other, weight=line.length * unit_m)
    for pair in itertools.combinations(entrances, 2):
        assert (
            nx.dijkstra_path_length(built, *pair)
            <= nx.dijkstra_path_length(ideal, *pair) * 1.02 + 10.1
        )


def test_lines_that_fan_out_over_a_square_are_no_fork(draw):
    picture = """
            b-------------------c
            |                   g---u
        s---a                   d---t
            |                   h---v
            f-------------------e
    """
    ways = {"sa": PATH, "dt": PATH, "gu": PATH, "hv": PATH, "abcgdhefa": SQUARE}
    town = draw(picture, ways=ways, profile="foot", techniques="none")
    for end in "utv":
        steps = town.find("s", end, steps=True).legs[0].steps
        assert "fork" not in [step.maneuver for step in steps]
