"""Traffic, the hour, the vehicle and closed roads together, against a plain Dijkstra."""

import itertools
import math
import time
from datetime import datetime, timedelta

import numpy as np
import pytest

import arcway
from tests.support.hours import PICTURE, PROFILE, SCALE, ZONE, RandomTown
from tests.support.marks import mostly_slow

pytestmark = pytest.mark.hypothesis  # so that they also run with bounds checks

MORNING, CLOCKS_GO_FORWARD = datetime(2026, 6, 2, 6, 50), datetime(2026, 3, 29, 1, 20)


class Case:
    def __init__(self, seed, draw, folder):
        self.model = model = RandomTown(seed)
        (folder / "plain.toml").write_text(PROFILE)
        self.town = draw(
            PICTURE,
            ways=model.ways,
            restrictions=model.restrictions,
            scale=SCALE,
            profile=folder / "plain.toml",
            typical=model.typical,
            techniques="ch,alt",
        )
        self.router, self.live, self.folder = self.town.router, None, folder

    def apply_traffic(self, now):
        pairs = self.model.dice.sample([p for way in self.model.ways for p in (way, way[::-1])], 20)
        speeds = {pair: self.model.dice.choice([0, 3, 8, 8, 30, 90]) for pair in pairs}
        rows = [f"{ord(a)},{ord(b)},{kmh}" for (a, b), kmh in speeds.items()]
        (self.folder / "live.csv").write_text("\n".join(rows))
        arcway.apply_traffic(self.town.folder, self.folder / "live.csv")
        self.live = now, speeds

    def request(self, stop_count=2):
        """Return some nodes, the options, and the oracle for them by a time of departure."""
        model, dice = self.model, self.model.dice
        ends, closed = (
            dice.sample(sorted(self.town.drawing.places), stop_count),
            dice.sample(list(model.ways), 2),
        )
        choices = {
            "height": dice.choice([1.5, 3.5]),
            "exclude": "toll",
            "closed_ways": [self.town.drawing.way_ids[way] for way in closed],
        }
        options = {name: value for name, value in choices.items() if dice.random() < 0.4}

        via = {"continue_straight": False} if stop_count > 2 else {}

        def is_allowed(way):
            return not (
                options.get("height", 1.8) > model.low.get(way, 9)
                or ("exclude" in options and "toll" in model.ways[way])
                or ("closed_ways" in options and way in closed)
            )

        def oracle(moment):
            for leg in itertools.pairwise(ends):
                if moment != math.inf:
                    places = self.town.drawing.places
                    moment = model.arrival(places, *leg, moment, is_allowed, self.live)
            return moment

        return self.town.at(ends), options | {"radiuses": 1} | via, oracle

    def route(self, points, **options):
        """Return False if a point has no open road, and None if there is no route."""
        try:
            return self.router.route(points, **options)
        except arcway.NoSegmentError:
            return False
        except arcway.NoRouteError:
            return None


@pytest.fixture(params=mostly_slow(range(4), [0, 1]))
def case(request, draw, tmp_path):
    return Case(request.param, draw, tmp_path)


def test_without_a_time_routes_and_tables_equal_dijkstras(case):
    compared = 0
    for number in range(80):
        if number == 40:
            case.apply_traffic(0)
        points, options, oracle = case.request()
        if (route := case.route(points, **options)) is False:
            continue
        found = [
            route,
            *(case.route(points, technique=t, **options) for t in ("bidirectional", "cch")),
        ]
        found = [own.duration_s if own else math.inf for own in found]
        for technique in ("auto", "cch", "dijkstra"):
            table = case.router.table(
                points, sources=[0], destinations=[1], technique=technique, **options
            )
            found.append(table.durations_s[0, 0])
        found.append(case.router.costs(points[:1], points[1:], **options).durations_s[0])
        assert found == pytest.approx([oracle(None)] * len(found), abs=0.5), options
        compared += 1
    assert compared > 50


@pytest.mark.parametrize("start", [MORNING, CLOCKS_GO_FORWARD])
def test_departures_equal_a_time_dependent_dijkstras(case, start, monkeypatch):
    compared, now = 0, start.replace(tzinfo=ZONE).timestamp()
    monkeypatch.setattr(time, "time", lambda: now)
    for number in range(60):
        if number == 30:
            case.apply_traffic(now)
        points, options, oracle = case.request(stop_count=2 + (number % 4 == 0))
        moment = now + case.model.dice.randrange(4000)
        options["depart_at"] = datetime.fromtimestamp(moment, ZONE)
        if not (route := case.route(points, steps=True, annotations=True, **options)):
            assert route is False or oracle(moment) == math.inf
            continue
        slack_s = 3 * len(route.legs)  # for rounding, which a change of speed multiplies
        assert route.arrive_at.timestamp() == pytest.approx(oracle(moment), abs=slack_s), options
        assert route.depart_at == options["depart_at"]
        assert case.route(points, technique="dijkstra", **options).weight == route.weight
        steps = [step for leg in route.legs for step in leg.steps]
        assert sum(step.duration_s for step in steps) == pytest.approx(route.duration_s)
        driving_s = sum(leg.annotations.duration_s.sum() for leg in route.legs)
        assert driving_s + route.waiting_s == pytest.approx(route.duration_s, abs=0.1)
        compared += 1
    assert compared > 35


def test_an_arrival_gets_the_latest_departure(case):
    compared = 0
    for number in range(45):
        points, options, oracle = case.request(stop_count=2 + number % 3)
        due = (MORNING + timedelta(seconds=1200 + case.model.dice.randrange(4000))).replace(
            tzinfo=ZONE
        )
        if not (route := case.route(points, arrive_by=due, **options)):
            assert route is False or oracle(due.timestamp() - 20 * 3600) > due.timestamp()
            continue
        left = route.depart_at.timestamp()
        assert route.arrive_at <= due
        assert oracle(left - 3) <= due.timestamp()
        plain = case.route(points, arrive_by=due, technique="dijkstra", **options)
        assert plain.depart_at.timestamp() == pytest.approx(left, abs=0.1)
        assert oracle(left + 3) > due.timestamp()
        compared += 1
    assert compared > 28


def test_leaving_later_never_arrives_earlier(case):
    times = [MORNING + timedelta(seconds=own) for own in range(0, 9000, 47)]
    routes = [case.route(case.town.at("gn"), depart_at=own, radiuses=1) for own in times]
    gains = np.diff([route.arrive_at.timestamp() for route in routes])
    assert gains.min() > -0.1
    assert gains.max() > 60  # so the costs do change
