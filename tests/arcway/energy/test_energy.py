"""The energy of routes and tables, the route of least energy, and the range."""

import functools

import numpy as np
import pytest
import shapely

import arcway
from benchmarks.electric import trip_errors
from tests.support.batteries import CAR, BellmanFord, drive, energies_wh, pieces_wh

EV = CAR | {"battery_kwh": 40, "charge": 0.5}
MARKS = "abcdefghijklmnopqrstuvwxy"


def test_a_level_road(draw, caplog):
    ways = {"ab": {"highway": "primary"}, "bc": {"route": "ferry", "motorcar": "yes"}, "cd": {}}
    town = draw("a---------b-c-d", ways=ways, scale=40, techniques="ch")
    route = town.find("a", "b", ev=EV)
    assert route.energy_wh == pytest.approx(energies_wh(10_000, 0, 10_000 / route.duration_s), 1e-3)
    assert route.flat_ground
    assert "flat" in caplog.text
    heated = town.find("a", "b", ev=EV | {"auxiliary_w": 3600})
    assert heated.energy_wh - route.energy_wh == pytest.approx(route.duration_s, 1e-3)
    known = {"kwh_per_100km": 25, "at_kmh": 36_000 / route.duration_s, "auxiliary_w": 900}
    assert town.find("a", "b", ev=EV | known).energy_wh == pytest.approx(2500, 1e-3)
    assert town.find("b", "c", ev=EV).energy_wh == 0
    sizes = [town.find("a", "b", ev=name).energy_wh for name in ("small_car", "van", "truck")]
    assert 1000 < sizes[0] < sizes[1] < 4000 < sizes[2] < 15_000
    with pytest.raises(arcway.NoRouteError, match=r"no chargers.* gets 5\.0 km of 10\.0 km"):
        town.find("a", "b", ev=EV | {"battery_kwh": route.energy_wh / 800})


@pytest.mark.parametrize("when", [{}, {"depart_at": "2026-06-02T08:00"}], ids=["free", "rush"])
@pytest.mark.parametrize("charge", [0.5, 1])
def test_energy_on_hills(mountains, charge, when):
    route = mountains.find(*"aea", ev=EV | {"charge": charge}, elevation=True, **when)
    charges_wh = [40_000 * charge]
    for leg in route.legs:
        charges_wh.append(drive(charges_wh[-1], pieces_wh(leg), 0, 40_000))
    assert [leg.energy_wh for leg in route.legs] == pytest.approx(-np.diff(charges_wh), abs=8)
    assert (route.legs[0].energy_wh < -100) == (charge < 1)
    assert route.battery.charge.max() <= 1
    assert (
        route.battery.charge[-1]
        == route.arrival_charge
        == pytest.approx(charges_wh[-1] / 4e4, 1e-3)
    )
    assert route.to_frame().energy_wh.sum() == pytest.approx(route.energy_wh)


@pytest.mark.parametrize("options", [{}, {"exclude": "toll"}], ids=["ch", "cch"])
def test_each_cell_has_the_energy_of_its_route(mountains, options):
    router, corners = mountains.router, np.array(mountains.at("ay"))
    points = [
        *np.random.default_rng(0).uniform(*np.sort(corners, axis=0), (9, 2)),
        *mountains.at("abghlmn"),
    ]
    points.append(np.average(mountains.at("ab"), axis=0, weights=(1, 2)))
    options = options | {"ev": EV | {"charge": 0.995, "auxiliary_w": 2000}}
    routes = [
        [router.route([one, other], **options).energy_wh for other in points] for one in points
    ]
    expected = pytest.approx(np.array(routes), abs=0.02)
    assert router.table(points, **options).energy_wh == expected
    assert router.matrix(points, **options).energy_wh == expected
    assert router.table(points, sources=[3], **options).energy_wh[0] == pytest.approx(
        routes[3], abs=0.02
    )
    costs = router.costs(points, points[::-1], **options).to_frame()
    assert costs.energy_wh.tolist() == pytest.approx(np.fliplr(routes).diagonal())


def check_least_energy(router, oracle, start, goals, ev):
    """Return how many goals are in reach."""
    battery_wh, ev = 1000 * ev["battery_kwh"], ev | {"minimize": "energy", "plugs": []}
    charges_wh = oracle.charges_wh(start, ev["charge"] * battery_wh, 0.1 * battery_wh, battery_wh)
    for goal in goals:
        try:
            route = router.route(oracle.places[[start, goal]], ev=ev)
        except arcway.NoRouteError:
            route = None
        if charges_wh[goal] > -np.inf:
            assert route.arrival_charge * battery_wh == pytest.approx(charges_wh[goal], abs=0.5)
        yield charges_wh[goal] > -np.inf, route and not route.charging


@pytest.mark.parametrize(
    ("start", "battery_kwh", "charge"), [("a", 1, 1), ("y", 3, 0.7), ("m", 0.6, 0.9)]
)
def test_least_energy_and_range_are_those_of_bellman_ford(mountains, start, battery_kwh, charge):
    oracle, ev = BellmanFord(mountains.folder), CAR | {"battery_kwh": battery_kwh, "charge": charge}
    here, goals = (
        oracle.junction_at(mountains.at(start)),
        [*map(oracle.junction_at, mountains.at(MARKS))],
    )
    public = [goal for mark, goal in zip(MARKS, goals, strict=True) if mark not in "bg"]
    in_reach, are_routed = zip(
        *check_least_energy(mountains.router, oracle, here, public, ev), strict=True
    )
    assert 3 < sum(in_reach) <= sum(map(bool, are_routed))

    def covered(**how):
        (area,) = mountains.router.isochrones(
            mountains.at(start), ev=ev, exclude="restricted", **how
        )
        return shapely.contains_xy(shapely.geometry.shape(area), *oracle.places[goals].T)

    def reaches(origin, charge_wh, slack_wh):
        limits = 100 * battery_kwh - slack_wh, 1000 * battery_kwh
        return oracle.charges_wh(origin, charge_wh, *limits)

    for slack_wh, holds in ((-1, np.less_equal), (60, np.greater_equal)):
        there = reaches(here, 1000 * battery_kwh * charge, slack_wh)
        back = [reaches(goal, there[goal], slack_wh)[here] > -np.inf for goal in goals]
        to = [
            reaches(goal, 1000 * battery_kwh * charge, slack_wh)[here] > -np.inf for goal in goals
        ]
        assert holds(there[goals] > -np.inf, covered()).all()
        assert holds(back, covered(roundtrip=True)).all()
        assert holds(to, covered(direction="to")).all()
    assert (covered(roundtrip=True).sum() < covered().sum()) == (start != "y")  # the lowest


def test_least_energy_through_via_points(mountains):
    quick, thrifty = (
        mountains.find(*"uey", ev=EV | {"minimize": goal}, steps=True)
        for goal in ("time", "energy")
    )
    assert thrifty.energy_wh < quick.energy_wh
    assert thrifty.duration_s > quick.duration_s
    assert thrifty.legs[1].steps[-1].maneuver == "arrive"
    router, points = mountains.router, mountains.at("uey")
    for ask in (router.table, router.trip, functools.partial(router.costs, points)):
        with pytest.raises(arcway.QueryError, match="Only a route can minimize energy"):
            ask(points, ev=EV | {"minimize": "energy"})


@pytest.mark.parametrize(
    ("ev", "words"),
    [
        ({}, "needs battery_kwh"),
        (60, "as an object"),
        ("bus", "no vehicle 'bus'"),
        ("van,charge:80", "shares from 0 to 1"),
        ('{"battery_kwh": 60', "Cannot read ev"),
        ({"battery_kwh": float("nan")}, "battery_kwh"),
        ({"battery": 60}, "Did you mean 'battery_kwh'"),
        (EV | {"mass_kg": 1.8}, "mass_kg in kg"),
        (EV | {"plugs": ["ccs"]}, "no plug 'ccs'"),
        (EV | {"charge_curve": [[0.5, 50]]}, "rise from 0"),
        (EV | {"charge": 0.05}, "Lower the reserve"),
    ],
)
def test_a_bad_vehicle_is_refused(mountains, ev, words):
    with pytest.raises(arcway.QueryError, match=words):
        mountains.find("a", "b", ev=ev)


def test_andorra(shared_maps, tmp_path):
    tile = shared_maps / "elevation" / "N42E001.hgt.zip"
    folder = arcway.build(
        shared_maps / "andorra.osm.pbf", tmp_path, elevation=tile, techniques="ch"
    )
    router, oracle = arcway.Router(folder), BellmanFord(folder)
    town, summit = (1.5218, 42.5075), (1.7195, 42.5404)
    assert router.route([summit, town], ev="small_car").energy_wh < -1000
    goals = np.random.default_rng(0).integers(len(oracle.places), size=60)
    for place, ev in (
        (summit, {"battery_kwh": 4, "charge": 1}),
        (town, {"battery_kwh": 9, "charge": 0.7}),
    ):
        start = oracle.junction_at(router.nearest(place, exclude="restricted")[0].location)
        in_reach, _ = zip(*check_least_energy(router, oracle, start, goals, CAR | ev), strict=True)
        assert 10 < sum(in_reach) < 60


def test_energies_are_near_the_measured_ones(shared_maps, tmp_path):
    assert np.abs(trip_errors(shared_maps, tmp_path)).mean() < 0.13
