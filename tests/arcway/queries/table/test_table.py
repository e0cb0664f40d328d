import itertools

import numpy as np
import pytest

import arcway
from arcway.queries.table import buckets
from tests.support.marks import mostly_slow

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
    mostly_slow(
        [{}, {"technique": "alt"}, {"technique": "dijkstra"}, {"closed_ways": [3, 5]}], [{}]
    ),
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


@pytest.mark.parametrize("list_rows", [buckets._LIST_ROWS, 10])
def test_buckets_give_what_sweeps_do(helsinki, monkeypatch, list_rows):
    monkeypatch.setattr(buckets, "_LIST_ROWS", list_rows)
    router, count = arcway.Router(helsinki), buckets.MOST_ENDS
    points = np.random.default_rng(2).uniform((24.935, 60.164), (24.954, 60.179), (count, 2))
    whole, rows, columns = router.table(points), range(30), range(20, 70)
    part = router.table(points, sources=rows, destinations=columns)
    assert np.array_equal(part.durations_s, whole.durations_s[np.ix_(rows, columns)])
    assert np.array_equal(part.distances_m, whole.distances_m[np.ix_(rows, columns)])
