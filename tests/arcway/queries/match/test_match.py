from unittest import mock

import numpy as np
import pytest

import arcway

PARALLEL = """
    a-------b-------c-------d
    |                       |
    e-------f-------g-------h
"""


@pytest.fixture
def town(draw):
    return draw(PARALLEL, ways=["abcd", "efgh", "ae", "dh"], techniques="ch")


def fixes(town, *offsets_m):
    """Places that lie east and south of a."""
    a, b, e = np.array(town.at("abe"))
    return [a + east / 200 * (b - a) + south / 100 * (e - a) for east, south in offsets_m]


def test_a_stray_fix_does_not_pull_the_trace_onto_another_road(town):
    trace = fixes(town, (50, 5), (150, -8), (250, 60), (350, 4), (450, 0))
    (matching,) = town.router.match(trace, radiuses=25, annotations=True)
    assert matching.route.distance_m == pytest.approx(400, abs=1)
    assert {way for leg in matching.route.legs for way in leg.annotations.ways} == {1}
    (clean,) = town.router.match(fixes(town, *((east, 0) for east in range(50, 500, 100))))
    assert 0 < matching.confidence < clean.confidence <= 1


def test_jitter_at_a_standstill_makes_no_loop(town):
    (matching,) = town.router.match(
        fixes(town, (50, 0), (105, 3), (95, -4), (102, 0), (90, 2), (300, 0))
    )
    assert matching.route.distance_m == pytest.approx(250, abs=1)


def test_a_vehicle_may_turn_round(town):
    (matching,) = town.router.match(fixes(town, (100, 0), (200, 0), (350, 0), (200, 0), (100, 0)))
    assert matching.route.distance_m == pytest.approx(500, abs=1)


def test_a_fix_far_from_all_roads_is_left_out(town):
    (matching,) = town.router.match(fixes(town, (50, 0), (150, -900), (250, 0)))
    assert matching.fixes == [0, 2]


def test_a_long_pause_splits_the_trace_unless_ignored(town):
    trace, times = (
        fixes(town, *((east, 0) for east in range(50, 600, 100))),
        [0, 9, 18, 900, 909, 918],
    )
    assert [m.fixes for m in town.router.match(trace, timestamps=times)] == [[0, 1, 2], [3, 4, 5]]
    assert len(town.router.match(trace, timestamps=times, gaps="ignore")) == 1


def test_tidy_thins_out_and_waypoints_join_legs(town):
    trace = fixes(town, *((east, 0) for east in range(50, 150, 2)))
    (tidy,) = town.router.match(trace, tidy=True)
    assert (len(tidy.fixes) < 10, tidy.route.distance_m) == (True, pytest.approx(98, abs=1))
    (joined,) = town.router.match(trace, waypoints=[0, 20, 49], steps=True)
    assert (joined.stops, [len(leg.steps) for leg in joined.route.legs]) == ([0, 20, 49], [2, 2])


def test_a_trace_that_fits_nothing_is_named(town):
    trace = fixes(town, (100, 0), (550, 100))
    with pytest.raises(arcway.NoMatchError):
        town.router.match(trace, timestamps=[0, 1])
    with pytest.raises(arcway.InvalidValueError, match="must not fall"):
        town.router.match(trace, timestamps=[5, 1])
    with pytest.raises(arcway.NoSegmentError):
        town.router.match([(0, 0), (0, 1)])


def test_a_step_back_of_a_millimetre_is_standing_still(draw):
    town = draw(PARALLEL, ways={"abcd": {"oneway": "yes"}}, techniques="ch")
    for east in np.linspace(50, 50.01, 5):
        trace = fixes(town, (20, 0), (east + 0.001, 0), (east, 0), (80, 0))
        assert town.router.match(trace, steps=True)[0].route.distance_m == pytest.approx(
            60, abs=0.1
        )


def test_fixes_may_lie_many_junctions_apart(helsinki):
    router = arcway.Router(helsinki)
    route = router.route([(24.9384, 60.1699), (24.9522, 60.1693)])
    ends = [route.geometry[0], route.geometry[-1]]
    with mock.patch("arcway.queries.legs.static._NODES_PER_LINK", 1):
        (cramped,) = router.match([*ends, ends[1]], radiuses=2)
    (roomy,) = router.match([*ends, ends[1]], radiuses=2)
    assert cramped.route.geometry.tolist() == roomy.route.geometry.tolist()
    assert roomy.route.geometry[[0, -1]] == pytest.approx(np.array(ends), abs=1e-4)
    assert roomy.route.distance_m > 770  # the straight line


@pytest.mark.parametrize("step_s", [10, 60, 300])
def test_a_trace_with_rounded_times_is_matched_whole(draw, step_s):
    town = draw("a" + "-" * 399 + "b", ways=["ab"], techniques="ch")
    a, b = np.array(town.at("ab"))
    fixes = a + np.linspace(0, 1, 41)[:, None] * (b - a)
    times = 1_700_000_007 + np.arange(41) * 8 // step_s * step_s
    (matching,) = town.router.match(fixes, timestamps=times)
    assert (len(matching.fixes), round(matching.route.distance_m, -2)) == (41, 10_000)
