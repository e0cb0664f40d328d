"""Bounds for a window of the day: they shorten the search, and never change its answer."""

import random
import time
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.costing import recurrence
from arcway.costing.lower_bounds import LowerBounds
from tests.support.hours import PICTURE, PROFILE, ZONE, RandomTown

pytestmark = pytest.mark.hypothesis  # so that they also run with bounds checks

_MODELS = [
    {"speed": [{"if": "max_speed > 40", "limit_to": 25}], "distance_influence": 30},
    {"priority": [{"if": "max_speed < 40", "multiply_by": 3}]},
    {"speed": [{"if": "max_speed < 25", "multiply_by": 2}]},
]
_SLOW_HOURS = ("", "07:00-08:30"), ("Su", "23:00-24:00"), ("Mo", "0:00-0:45"), ("Su", "1:00-3:30")


@pytest.fixture
def windowed(monkeypatch):
    """Bounds are made at their first use. The list says of each search whether it had any."""
    monkeypatch.setattr(recurrence, "USES_TO_RECUR", 1)
    had, ready = [], LowerBounds.ready

    def counting(*arguments):
        recurrence.wait_for_background()
        found = ready(*arguments)
        had.append(len(found) > 1)
        return found

    monkeypatch.setattr(LowerBounds, "ready", counting)
    yield had
    recurrence.wait_for_background()


def _clock(minute):
    return f"{minute // 60}:{minute % 60:02}"


def weight_of(router, points, **options):
    try:
        return router.route(points, **options).weight
    except (arcway.NoRouteError, arcway.NoSegmentError):
        return None


@pytest.mark.parametrize("origin", [(10, 50), (-7.25, 38.9)], ids=["one zone", "two zones"])
def test_weights_are_dijkstras_across_the_ends_of_windows(
    draw, tmp_path, windowed, monkeypatch, origin
):
    model, dice = RandomTown(1), random.Random(1)
    rows = [
        f"{way},{days},{hours},{dice.choice([0.2, 0.5, 0.5, 0.5, 0.9, 1.3])}"
        for way in range(1, len(model.ways) + 1)
        for days, hours in _SLOW_HOURS
    ]
    town = draw(
        PICTURE,
        ways=model.ways,
        restrictions=model.restrictions,
        origin=origin,
        scale=100 if origin[0] < 0 else 40,
        typical="\n".join(["way,days,hours,factor", *rows]),
        techniques="ch",
    )
    # A rush hour, the end of the week, and the night in which the clocks go forward.
    starts = (2026, 6, 2, 4, 45), (2026, 6, 7, 20, 45), (2026, 3, 28, 23, 45)
    now = datetime(*starts[0], tzinfo=UTC).timestamp() + 1800
    monkeypatch.setattr(time, "time", lambda: now)
    for number in range(360):
        if number == 240:
            speeds = [f"{ord(a)},{ord(b)},{dice.choice([0, 5, 90])}" for a, b in model.ways][::3]
            (tmp_path / "live.csv").write_text("\n".join(speeds))
            arcway.apply_traffic(town.folder, tmp_path / "live.csv")
        start = datetime(*starts[number % 3 if number < 240 else 0], tzinfo=UTC)
        moment = start + timedelta(seconds=dice.randrange(3 * 3600))
        options = {dice.choice(["depart_at", "arrive_by"]): moment}
        if number % 4 == 0:
            options["custom_model"] = dice.choice(_MODELS)
        points = town.at(dice.sample(sorted(town.drawing.places), dice.choice([2, 2, 3])))
        expected = weight_of(town.router, points, technique="dijkstra", **options)
        assert weight_of(town.router, points, **options) == expected, (number, options)
    assert sum(windowed) > 60


def test_arrivals_are_those_of_a_plain_dijkstra(draw, tmp_path, windowed):
    model, minutes = RandomTown(2), range(420, 480, 15)
    model.slots = {
        (way, start): model.dice.choice([4, 8, 10]) for way in model.ways for start in minutes
    }
    rows = [
        f"{list(model.ways).index(way) + 1},{_clock(start)}-{_clock(start + 15)},{kmh}"
        for (way, start), kmh in model.slots.items()
    ]
    (tmp_path / "plain.toml").write_text(PROFILE)
    town = draw(
        PICTURE,
        ways=model.ways,
        restrictions=model.restrictions,
        scale=30,
        profile=tmp_path / "plain.toml",
        typical="\n".join(["way,hours,speed", *rows]),
        techniques="ch",
    )
    places = town.drawing.places

    def is_allowed(way):
        return model.low.get(way, 9) > 1.8

    for _ in range(60):
        ends = model.dice.sample(sorted(places), 2)
        moment = datetime(2026, 6, 2, 7, model.dice.randrange(60), tzinfo=ZONE)
        if weight_of(town.router, town.at(ends), depart_at=moment, radiuses=1):
            route = town.router.route(town.at(ends), depart_at=moment, radiuses=1)
            expected = model.arrival(places, *ends, moment.timestamp(), is_allowed)
            assert route.arrive_at.timestamp() == pytest.approx(expected, abs=3)
    assert sum(windowed) > 30


@pytest.mark.parametrize(
    "when",
    [{"depart_at": "2026-06-02T08:00"}, {"arrive_by": "2026-06-02T08:00"}],
    ids=["depart_at", "arrive_by"],
)
def test_a_rush_hour_that_recurs_is_searched_less_if_the_budget_allows(rush_folder, when):
    pairs = np.random.default_rng(0).uniform((24.937, 60.166), (24.953, 60.176), (12, 2, 2))

    def settled_before_and_after(router):
        before = [router.route(pair, **when) for pair in pairs[:4]]
        for pair in pairs:
            router.route(pair, **when)
        recurrence.wait_for_background()
        after = [router.route(pair, **when) for pair in pairs[:4]]
        assert [route.weight for route in before] == [route.weight for route in after]
        return [sum(route.search.settled for route in routes) for routes in (before, after)]

    before, after = settled_before_and_after(arcway.Router(rush_folder))
    assert after < 0.7 * before
    assert (
        settled_before_and_after(arcway.Router(rush_folder, metric_cache_bytes=1)) == [before] * 2
    )


@pytest.fixture(scope="module")
def rush_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rush")
    (folder / "week.csv").write_text("hours,factor\n07:00-09:00,0.3")
    return arcway.build(SAMPLE_MAP, folder, techniques="ch", typical_speeds=folder / "week.csv")
