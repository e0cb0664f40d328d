"""Ferries, car shuttles and networks that are drawn as relations."""

import pytest

from arcway.dataset.reader import Dataset
from arcway.preprocessing.roads.rules import read_tag_sets
from arcway.roads.model import Attributes

BARE, FERRY = {"highway": None}, {"route": "ferry"}
LINE = {"type": "route", "route": "ferry", "duration": "00:40", "name": "Lake line"}
TRACK = {"highway": None, "railway": "rail", "access": "no", "oneway": "-1"}


def crossing(draw, first, second, *lines, members=("ab", "bc"), profile="car"):
    ways = {"sa": {}, "ab": first, "bc": second, "ct": {}}
    relations = [(line, list(members)) for line in lines]
    picture = "s-a---b-----------c-t"
    return draw(picture, ways=ways, relations=relations, profile=profile, techniques="none")


def afloat(town):
    steps = town.find("s", "t", steps=True).legs[0].steps
    return [step for step in steps if step.mode != "driving"]


@pytest.mark.parametrize(
    ("way", "line", "mode"),
    [
        (BARE, LINE, "ferry"),
        (FERRY | {"foot": "yes"}, LINE | {"motorcar": "yes"}, "ferry"),
        (TRACK, LINE | {"route": "shuttle_train"}, "train"),
        (TRACK, LINE | {"route": "train", "service": "car_shuttle"}, "train"),
    ],
)
def test_a_line_gives_its_ways_their_tags_and_shares_its_duration(draw, way, line, mode):
    town = crossing(draw, way, way, line, members=("sa", "ab", "bc"))
    steps = afloat(town)
    assert {(step.mode, step.name) for step in steps} == {(mode, "Lake line")}
    assert sum(step.duration_s for step in steps) == pytest.approx(2400, abs=2)
    assert town.find("s", "b").duration_s == pytest.approx(600, abs=15)


def test_a_ways_tags_win_over_its_lines(draw):
    town = crossing(draw, FERRY | {"duration": "30"}, BARE, LINE)
    assert town.find("s", "b").duration_s == pytest.approx(1800, abs=15)
    assert town.find("s", "t").duration_s == pytest.approx(2400, abs=25)
    town = crossing(draw, FERRY | {"motorcar": "no"}, BARE, LINE | {"motorcar": "yes"})
    assert 2 not in town.router.route(town.at("ct"), annotations=True).legs[0].annotations.ways


def test_of_two_lines_the_one_that_takes_cars_wins(draw):
    lines = LINE | {"motorcar": "no"}, LINE | {"motorcar": "yes"}
    assert crossing(draw, FERRY, FERRY, *lines).route("s", "t") == "sabct"
    assert crossing(draw, FERRY, FERRY, lines[0]).route("s", "t") != "sabct"


def test_a_line_that_the_map_cuts_off_gives_no_duration(draw):
    town = crossing(draw, BARE, BARE, LINE, members=("ab", "bc", "xy"))
    assert sum(step.duration_s for step in afloat(town)) == pytest.approx(400 / 15 * 3.6, abs=2)


def test_a_dataset_keeps_the_highest_network_and_what_cost_models_read(draw):
    routes = [
        ({"route": "bicycle", "network": "ncn"}, ["ab"]),
        ({"route": "bicycle", "network": "lcn"}, ["ab", "bc"]),
        ({"route": "bicycle", "network": "icn", "state": "proposed"}, ["ab"]),
        ({"route": "hiking", "network": "iwn"}, ["bc"]),
        ({"route": "foot", "network": "rwn"}, ["ab", "bc"]),
        ({"route": "mtb"}, ["bc"]),
    ]
    kept = {"lit": "yes", "sidewalk:left": "no", "mtb:scale": "1", "incline": "up"}
    ways = {"ab": kept, "bc": {}}
    town = draw("a---b---c", ways=ways, relations=routes, techniques="none")
    stored = Dataset(town.folder).part("car", "attributes", Attributes).tag_sets
    used = [tags for tags, n in zip(read_tag_sets(stored), stored.way_count, strict=True) if n]
    street = {"highway": "residential"}
    assert sorted(used, key=len) == [
        street | {"bike_network": "local", "foot_network": "international", "mtb_network": "other"},
        street | kept | {"bike_network": "national", "foot_network": "regional"},
    ]
