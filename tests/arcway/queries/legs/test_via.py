"""Where no cost depends on the time, a time changes nothing, whichever end it is given for."""

import itertools
import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import arcway
from tests.arcway.test_traffic import speeds_file
from tests.preprocessing.test_roads import detour
from tests.support.hours import PICTURE, ROWS
from tests.support.marks import mostly_slow

pytestmark = pytest.mark.hypothesis  # so that they also run with bounds checks

NOON = "2026-06-02T12:00"
TAGS = [{}] * 6 + [{"oneway": "yes"}, {"oneway": "-1"}, {"access": "private"}]
TAGS += [{"access": "destination"}, {"highway": "primary"}]


def random_town(draw, dice):
    """A grid with gaps, so that it has dead ends, and junctions of private roads alone."""
    lines = [*ROWS, *map("".join, zip(*ROWS, strict=True))]
    pairs = [a + b for line in lines for a, b in itertools.pairwise(line)]
    ways = {way: dice.choice(TAGS) for way in pairs if dice.random() < 0.8}
    return draw(PICTURE, ways=ways, scale=3, techniques="ch")


def random_stops(town, dice):
    """Junctions, places along the roads, and the same place twice."""
    stops = []
    for _ in range(dice.randint(2, 5)):
        one, other = np.array(town.at(dice.choice(list(town.drawing.ways))))
        stops += [one + dice.choice([0, 0, 0.3, 0.6, 1]) * (other - one)] * dice.choice(
            [1, 1, 1, 2]
        )
    return np.array(stops)


@pytest.mark.parametrize("seed", mostly_slow(range(6), [0, 1]))
def test_both_kinds_of_time_give_the_route_without_one(draw, seed):
    dice = random.Random(seed)
    town, routed = random_town(draw, dice), 0

    def weight(stops, **options):
        try:
            return town.router.route(stops, **options).weight
        except arcway.NoRouteError:
            return None

    for _ in range(120):
        stops = random_stops(town, dice)
        options = {
            "continue_straight": dice.random() < 0.8,
            "closed_ways": dice.sample(range(1, len(town.drawing.ways) + 1), dice.randint(0, 2)),
        }
        expected = weight(stops, **options)
        found = [weight(stops, **options, **{name: NOON}) for name in ("depart_at", "arrive_by")]
        assert found == [pytest.approx(expected, abs=0.05)] * 2, (stops, options)
        routed += expected is not None
    assert routed > 40


@pytest.mark.parametrize("time", [{}, {"depart_at": NOON}, {"arrive_by": NOON}], ids=str)
@pytest.mark.parametrize(
    ("marks", "closed_ways", "metres"),
    [
        ("131", [2, 3], [50, 50]),  # which must turn round
        ("132", [3], [50, 50]),
        ("132", [], [100, 200]),  # which stops on the way in
        ("1332", [], [100, 0, 200]),
        ("1321", [3], [50, 50, 200]),
    ],
)
def test_stops_in_dead_ends_and_beside_closed_roads(draw, time, marks, closed_ways, metres):
    town = draw("a-1-b-2-c\n    3\n    d", ways=["ab", "bc", "bd"], techniques="ch")
    route = town.find(*marks, closed_ways=closed_ways, continue_straight=True, **time)
    assert [round(leg.distance_m) for leg in route.legs] == metres
    assert all(leg.weight >= leg.duration_s - 0.02 for leg in route.legs)


@pytest.mark.parametrize("given", ["depart_at", "arrive_by"])
def test_each_row_has_its_own_time_zone(draw, given):
    """The west is in Portugal, and the east in Spain."""
    town = draw(
        "a-b-c-d",
        ways=["ab", "bc", "cd"],
        origin=(-7.3, 38.9),
        scale=200,
        typical="hours,factor\n06:00-09:00,0.5",
        techniques="none",
    )
    a, b, c, d = np.array(town.at("abcd"))
    pairs = np.array([[a, a + (b - a) / 50], [d, d + (c - d) / 50]])
    time, direction = {given: "2026-06-02T08:30"}, "from" if given == "depart_at" else "to"
    for rows in (pairs, pairs[::-1]):
        costs = town.router.costs(rows[:, 0], rows[:, 1], **time)
        assert costs.durations_s == pytest.approx([60, 60], abs=0.1)
        areas = town.router.isochrones(rows[:, 0], 1, direction=direction, **time)
        ends = [area.depart_at if direction == "from" else area.arrive_at for area in areas]
        assert [end.strftime("%H:%M") for end in ends] == ["08:30"] * 2
        assert ends[0].utcoffset() != ends[1].utcoffset()


def test_a_closure_without_an_expiry_binds_both_kinds_of_time_for_a_day(draw, tmp_path):
    town = detour(draw, techniques="ch")
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=0))
    for hours, given in itertools.product([0.5, 12, 23, 25, 36, 47], ["depart_at", "arrive_by"]):
        time = {given: datetime.now(UTC) + timedelta(hours=hours)}
        cell_m = town.router.table(town.at("st"), **time).distances_m[0, 1]
        assert [town.find("s", "t", **time).distance_m, cell_m] == pytest.approx(
            [700 if hours < 24 else 400] * 2, abs=1
        )
