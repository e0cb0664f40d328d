import itertools

import numpy as np
import pytest
import shapely

import arcway


def test_an_area_follows_the_roads_and_their_direction(draw):
    town = draw(
        """
        a---------------s-------1---2-------b
                        |
                        |     3
                        |
                        c
        """,
        ways={"asb": {"oneway": "yes"}, "sc": {}},
    )

    def covered(direction):
        # 36 s at 24 km/h are 240 m, and the margin is 40 m.
        (area,) = town.router.isochrones(town.at("s"), 0.6, direction=direction)
        return "".join(
            m for m in "abc123" if shapely.contains_xy(shapely.geometry.shape(area), *town.at(m)[0])
        )

    assert (covered("from"), covered("to")) == ("c1", "c")


@pytest.mark.parametrize("direction", ["from", "to"])
def test_areas_are_valid_and_nested_and_hold_what_a_table_reaches(helsinki, direction):
    router, centre = arcway.Router(helsinki), (24.9475, 60.1720)
    asked = np.random.default_rng(0).uniform((24.936, 60.165), (24.953, 60.178), (300, 2))
    ends = {"sources" if direction == "from" else "destinations": [0]}
    table = router.table([centre, *asked], exclude="restricted", **ends)
    times_s = table.durations_s.ravel()
    places = [w.location for w in (table.destinations if direction == "from" else table.sources)]
    found = router.isochrones(centre, [1, 2, 3], direction=direction, exclude="restricted")
    areas = list(map(shapely.geometry.shape, found))
    for minutes, area in enumerate(areas, 1):
        is_inside = shapely.contains_xy(area, places)
        assert (area.is_valid, area.exterior.is_ccw) == (True, True)
        assert is_inside[times_s <= 60 * minutes].all()
        assert is_inside[times_s > 60 * minutes + 60].mean() < 0.2
    assert areas[0].area < areas[1].area < areas[2].area


def covered(town, start, minutes, marks, **options):
    (area,) = town.router.isochrones(town.at(start), minutes, **options)
    polygon = shapely.geometry.shape(area)
    assert polygon.is_valid
    return "".join(mark for mark in marks if shapely.contains_xy(polygon, *town.at(mark)[0]))


@pytest.mark.parametrize("access", ["private", "customers", "destination"])
@pytest.mark.parametrize("direction", ["from", "to"])
def test_an_area_holds_what_lies_behind_a_restricted_road(draw, access, direction):
    ways = {"ab": {}, "bc": {"access": access}, "cd": {}, "ce": {}}
    town = draw("a-------b-------c-------d\n\n\n                e", ways=ways, techniques="none")
    assert [covered(town, start, 3, "abcde", direction=direction) for start in "ad"] == [
        "abcde"
    ] * 2


def test_what_is_reached_on_a_city_map_is_what_routes_reach(helsinki):
    router, centre = arcway.Router(helsinki), (24.9475, 60.1720)
    _, edges = router.network(centre, 1.2)
    starts = shapely.line_interpolate_point(edges.geometry.to_numpy(), 0.5, normalized=True)
    assert edges.restricted.any()
    assert (router.matrix([centre], starts).durations_s <= 72).mean() > 0.98


def test_an_area_on_an_island_stays_there(draw):
    picture = "a---b---c---d---e---f---g---h---i\n" + "\n" * 8 + "x---y"
    town = draw(
        picture, ways=["ab", "bc", "cd", "de", "ef", "fg", "gh", "hi", "xy"], techniques="none"
    )
    assert covered(town, "x", 5, "abxy") == "xy"


@pytest.mark.parametrize(
    "tags", [{}, {"tunnel": "yes"}, {"route": "ferry", "motor_vehicle": "yes"}]
)
def test_a_street_far_out_of_reach_is_left_out_however_near_it_lies(draw, tags):
    """The margin is some 75 m, and the street from f to g lies 50 m from the way from b to c."""
    row = "a" + "-" * 19 + "b" + "-" * 319 + "c" + "-" * 19 + "d"
    picture = "\n".join([row, " " * 150 + "f" + " " * 19 + "1" + " " * 19 + "g", *[""] * 400, "h"])
    ways = {"ab": {}, "bc": tags, "cd": {}, "ahfg": {}}
    town = draw(picture, ways=ways, techniques="none")
    assert covered(town, "a", 36 if "route" in tags else 23, "abcd1") == "abcd"


def test_an_area_is_the_same_whatever_is_asked_with_it(helsinki):
    router, centre = arcway.Router(helsinki), (24.9475, 60.1720)
    for area in router.isochrones(centre, [2, 0.5, 3, 1, 2]):
        (alone,) = router.isochrones(centre, area.minutes)
        one, other = map(shapely.geometry.shape, (area, alone))
        assert (one ^ other).area < 0.002 * one.area


@pytest.mark.parametrize("direction", ["from", "to"])
def test_a_large_private_estate_is_reached_after_the_search_has_stopped(draw, direction):
    """One road in pieces of 5 m: 2 km of it are private, and the 10 km east of them public."""
    row = "".join(map(chr, range(0x4E00, 0x4E00 + 2400)))
    ways = {
        one + other: {"access": "private"} if place < 400 else {}
        for place, (one, other) in enumerate(itertools.pairwise(row))
    }
    town = draw(row, ways=ways, scale=0.2, techniques="none")
    west, start, near, far = row[0], row[420], row[800], row[1200]
    assert covered(town, start, 7, west + near + far, direction=direction) == west + near
