import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arcway
from arcway.tables.tours import best_tour

TOWN = """
    a-1-2-b---c---d---m
    |     |   |   |
    e-----f-3-g---h
    |             |
    p   x-4---5-y q
"""
WAYS = {
    **{way: {} for way in ("bcdm", "efgh", "ae", "bf", "cg", "dh", "xy")},
    **{way: {"oneway": "yes"} for way in ("ab", "ep", "qh")},
}
MARKS = "12345abgmpqx"


def route_totals(town, start, end, **options):
    try:
        route = town.find(start, end, **options)
    except arcway.NoRouteError:
        return np.inf, np.inf
    return route.duration_s, route.distance_m


@pytest.mark.parametrize(
    "options",
    [{}, {"technique": "alt"}, {"technique": "dijkstra"}, {"closed_ways": [3, 5]}],
    ids=str,
)
def test_every_cell_is_the_route_whatever_else_is_asked(draw, options):
    town = draw(TOWN, ways=WAYS, restrictions=[("no_left_turn", "bcdm", "d", "dh")])
    expected = np.array([[route_totals(town, a, b, **options) for b in MARKS] for a in MARKS])
    for rows, columns in [(None, None), ([3], None), (None, [1, 0]), ([3, 4], [4])]:
        table = town.router.table(town.at(MARKS), sources=rows, destinations=columns, **options)
        wanted = expected[rows or slice(None)][:, columns or slice(None)]
        assert np.dstack([table.durations_s, table.distances_m]) == pytest.approx(wanted, abs=0.06)

    ends = np.array([town.at(pair) for pair in itertools.product(MARKS, MARKS)])
    costs = town.router.costs(ends[:, 0], ends[:, 1], **options)
    assert np.array_equal(
        np.column_stack([costs.durations_s, costs.distances_m]), expected.reshape(-1, 2)
    )


def test_a_large_table_by_sweeps_is_the_one_by_trees(helsinki):
    points = np.random.default_rng(0).uniform((24.936, 60.165), (24.953, 60.178), (90, 2))
    router = arcway.Router(helsinki)
    swept, grown = router.table(points), router.table(points, technique="dijkstra")
    assert (swept.technique, grown.technique) == ("ch", "dijkstra")
    assert swept.durations_s == pytest.approx(grown.durations_s, abs=0.1)


def test_gaps_are_estimated_and_durations_scaled(draw):
    town = draw("a-1-2-b", ways={"ab": {"oneway": "yes"}})
    assert town.router.table(town.at("12")).durations_s[1, 0] == np.inf
    table = town.router.table(town.at("12"), fallback_speed=10, scale_factor=2)
    assert table.durations_s == pytest.approx(np.array([[0, 15], [10, 0]]), abs=0.03)
    assert table.distances_m == pytest.approx(np.array([[0, 50], [50, 0]]), abs=0.03)
    assert np.argwhere(table.is_estimated).tolist() == [[1, 0]]


def test_costs_mark_a_point_without_a_road(helsinki):
    costs = arcway.Router(helsinki).costs(
        [(24.94, 60.17), (0, 0)], [(24.95, 60.17)] * 2, weights_only=True
    )
    assert (np.isnan(costs.weights).tolist(), costs.durations_s) == ([False, True], None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": [2]}, "0 to 1"),
        ({"technique": "tnr"}, "one pair at a time"),
        ({"technique": "ch", "exclude": "toll"}, "cannot exclude"),
        ({"fallback_speed": 0}, "above 0"),
    ],
)
def test_a_bad_table_is_named(helsinki, options, message):
    with pytest.raises(arcway.InvalidOptionsError, match=message):
        arcway.Router(helsinki).table([(24.94, 60.17)] * 2, **options)


@pytest.mark.parametrize("roundtrip", [True, False])
@pytest.mark.parametrize("source", ["any", "first"])
@pytest.mark.parametrize("destination", ["any", "last"])
def test_a_short_trip_is_the_best_of_all_orders(helsinki, roundtrip, source, destination):
    router = arcway.Router(helsinki)
    asked = np.random.default_rng(1).uniform((24.94, 60.166), (24.951, 60.172), (6, 2))
    points = [waypoint.location for waypoint in router.trip(asked).route.waypoints[:-1]][::-1]
    times = router.table(points).durations_s

    def fits(order):
        end = order[0] if roundtrip and source == "any" else order[-1]
        return (source == "any" or order[0] == 0) and (destination == "any" or end == 5)

    def total(order):
        return times[order[:-1], order[1:]].sum() + roundtrip * times[order[-1], order[0]]

    trip = router.trip(points, roundtrip=roundtrip, source=source, destination=destination)
    least = min(map(total, filter(fits, map(list, itertools.permutations(range(6))))))
    assert fits(trip.order)
    assert trip.route.duration_s == pytest.approx(least, abs=0.3) == total(trip.order)


@given(st.integers(15, 40), st.integers(0, 999))
def test_the_local_search_finds_a_planted_tour(count, seed):
    rng = np.random.default_rng(seed)
    angles = rng.permutation(count) * 2 * np.pi / count
    places = 1e5 * np.exp(1j * angles) + rng.normal(0, 300, count)
    # A decoy for the nearest-first start: some stops are cheap to get to, and dear to leave.
    toll = rng.integers(0, 90_000, count)
    tour = best_tour((abs(places[:, None] - places) + toll[:, None] - toll + 1e5).astype(np.int64))
    steps = np.rint(np.diff(angles[tour]) * count / 2 / np.pi) % count
    assert set(steps) in ({1}, {count - 1})


def test_a_trip_that_cannot_be_made_is_named(draw):
    town = draw("a-1-2-b", ways={"ab": {"oneway": "yes"}})
    assert town.router.trip(town.at("21"), roundtrip=False).order == [1, 0]
    with pytest.raises(arcway.NoTripError):
        town.router.trip(town.at("21"))
