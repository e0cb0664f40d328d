"""Charging stops, against a search through all stops and all charges."""

import functools
import io
import itertools
import json

import numpy as np
import pandas as pd
import pytest

import arcway
from arcway.queries.charging import stations
from tests.support.batteries import CAR, drive, pieces_wh
from tests.support.clients import FlaskClient

POWER_KW = {"c": 50, "g": 22, "i": 150, "m": 11, "q": 100, "t": 50, "w": 22}
TAPERING, WARMING = [[0, 120], [0.4, 40], [0.8, 8]], [[0, 15], [0.3, 140], [0.7, 30]]
LEVELS = 600


def seconds_to(ev, mark, charges_wh):
    shares, kw = np.array(ev["charge_curve"]).T
    steps_wh = np.append(shares, 1) * 1000 * ev["battery_kwh"]
    at_steps = np.append(0, (np.diff(steps_wh) * 3.6 / np.minimum(kw, POWER_KW[mark])).cumsum())
    return np.interp(charges_wh, steps_wh, at_steps)


@functools.cache
def leg_between(town, one, other):
    route = town.find(one, other, elevation=True)
    return route.duration_s, pieces_wh(route)


def least_seconds(town, marks, ev):
    """Relax all ways on from each charger and each level of charge, until nothing improves."""
    battery_wh = 1000 * ev["battery_kwh"]
    floor_wh, final_wh = (ev[key] * battery_wh for key in ("reserve", "arrival_reserve"))
    levels, best = np.linspace(0, battery_wh, LEVELS + 1), np.inf
    leaves_at = {
        key: np.full(LEVELS + 1, np.inf) for key in itertools.product(range(len(marks)), POWER_KW)
    }
    waiting = [(0, marks[0], np.array([ev["charge"] * battery_wh]), np.zeros(1))]
    while waiting:
        stage, here, charges_wh, seconds = waiting.pop(0)
        for onward in (*POWER_KW, None):
            duration_s, pieces = leg_between(town, here, onward or marks[stage + 1])
            arrivals_wh = drive(charges_wh, pieces, floor_wh, battery_wh)
            is_able = (arrivals_wh > -np.inf) & (seconds < best)
            arrivals_wh, at_s = arrivals_wh[is_able], seconds[is_able] + duration_s
            if onward:
                since_s = at_s + ev["stop_s"] - seconds_to(ev, onward, arrivals_wh)
                since_s = np.where(arrivals_wh[:, None] < levels, since_s[:, None], np.inf)
                leaves_s = since_s.min(axis=0, initial=np.inf) + seconds_to(ev, onward, levels)
                if (is_better := leaves_s < leaves_at[stage, onward] - 1e-6).any():
                    leaves_at[stage, onward][is_better] = leaves_s[is_better]
                    waiting.append((stage, onward, levels[is_better], leaves_s[is_better]))
            elif stage + 2 == len(marks):
                best = at_s[arrivals_wh >= final_wh].min(initial=best)
            elif is_able.any():
                waiting.append((stage + 1, marks[stage + 1], arrivals_wh, at_s))
    return best


def check_plan(route, ev):
    battery_wh, stops = 1000 * ev["battery_kwh"], {stop.waypoint: stop for stop in route.charging}
    charge_wh = ev["charge"] * battery_wh
    for number, leg in enumerate(route.legs):
        if stop := stops.get(number):
            shares = np.array([stop.arrival_charge, stop.departure_charge])
            assert shares[0] * battery_wh == pytest.approx(charge_wh, abs=8)
            (charging_s,) = np.diff(seconds_to(ev, stop.name, shares * battery_wh))
            assert stop.duration_s == pytest.approx(ev["stop_s"] + charging_s, abs=0.02)
            assert route.waypoints[number].location == pytest.approx(stop.location, abs=1e-5)
            charge_wh = shares[1] * battery_wh
        charge_wh = drive(charge_wh, pieces_wh(leg), ev["reserve"] * battery_wh - 8, battery_wh)
        assert leg.arrival_charge * battery_wh == pytest.approx(charge_wh, abs=8)
    assert route.battery.charge.min() >= ev["reserve"]
    assert route.arrival_charge >= ev["arrival_reserve"]
    parts = (*route.legs, *route.charging)
    assert route.duration_s == pytest.approx(sum(part.duration_s for part in parts))


@pytest.mark.slow
def test_no_plan_is_quicker(mountains):
    dice, counts = np.random.default_rng(0), []
    for marks in ("ya", "yk", "ua", "eu", "ay", "yaeu", "ob", "xea") * 3:
        ev = CAR | {"reserve": 0.1, "arrival_reserve": dice.choice([0, 0.4])}
        ev |= {"battery_kwh": dice.uniform(1, 2.6), "charge": dice.uniform(0.4, 1)}
        ev |= {
            "charge_curve": (TAPERING, WARMING)[dice.integers(2)],
            "stop_s": dice.choice([5, 40]),
        }
        best_s = least_seconds(mountains, marks, ev)
        try:
            route = mountains.find(*marks, ev=ev, elevation=True, continue_straight=False)
        except arcway.NoRouteError as error:
            assert (best_s, "the vehicle" in str(error)) == (np.inf, True)  # noqa: PT017
            counts.append(None)
            continue
        check_plan(route, ev)
        assert best_s - 8 <= route.duration_s <= best_s + 0.5
        counts.append(len(route.charging))
    assert {None, 1, 2, 3} <= set(counts)


EV = CAR | {"battery_kwh": 2, "charge": 0.6, "reserve": 0.1, "arrival_reserve": 0}
EV |= {"charge_curve": TAPERING, "stop_s": 60}


@pytest.mark.parametrize(
    "when", [{"depart_at": "2026-06-02T07:56"}, {"arrive_by": "2026-06-02T08:18"}]
)
def test_a_plan_holds_at_the_speeds_of_its_own_hours(mountains, when):
    route = mountains.find("y", "a", ev=EV, elevation=True, **when)
    check_plan(route, EV)
    assert route.duration_s > 1.3 * mountains.find("y", "a", ev=EV).duration_s
    for stop in route.charging:
        there, on = route.legs[stop.waypoint - 1 : stop.waypoint + 1]
        assert (on.depart_at - there.arrive_at).total_seconds() == pytest.approx(
            stop.duration_s, abs=0.1
        )
    assert (route.arrive_at - route.depart_at).total_seconds() == pytest.approx(
        route.duration_s, abs=0.1
    )


def test_of_very_many_stations_those_along_the_route_are_tried(mountains, monkeypatch):
    best = mountains.find("y", "a", ev=EV)
    monkeypatch.setattr(stations, "MOST_STATIONS", 3)
    assert mountains.find("y", "a", ev=EV).duration_s == pytest.approx(best.duration_s)
    assert best.to_frame(rows="charging").name.tolist() == [stop.name for stop in best.charging]


def test_plugs_and_the_onboard_charger_count(draw):
    def station(**sockets):
        tags = {f"socket:{name}:output": f"{kw} kW" for name, kw in sockets.items()}
        return {
            "amenity": "charging_station",
            **tags,
            **{f"socket:{name}": "1" for name in sockets},
        }

    nodes = {"b": station(chademo=50), "c": station(type2=22)}
    town = draw("a----b-c----d", ways=["abcd"], nodes=nodes, scale=40, techniques="ch")

    def stop_with(**keys):
        (stop,) = town.find("a", "d", ev=CAR | {"battery_kwh": 1.8, "charge": 1} | keys).charging
        gained_kwh = 1.8 * (stop.departure_charge - stop.arrival_charge)
        return stop.plug, round(3600 * gained_kwh / (stop.duration_s - 300))

    assert stop_with() == ("type2", 11)
    assert stop_with(max_ac_kw=43) == ("type2", 22)
    assert stop_with(plugs=["type2", "chademo"], charge_curve=[[0, 40]]) == ("chademo", 40)
    with pytest.raises(arcway.NoRouteError, match="No charger has its plugs"):
        stop_with(plugs=["nacs"])
    with pytest.raises(arcway.NoRouteError, match=r"last charger in reach.*ends with"):
        stop_with(arrival_reserve=0.9)


def test_over_http(mountains):
    api, ends = FlaskClient(mountains.folder), mountains.at("ya")
    (route,) = api.post("/route/v1/car", {"coordinates": ends, "ev": EV}).json["routes"]
    expected = mountains.router.route(ends, ev=EV)
    assert route["energy_wh"] == pytest.approx(expected.energy_wh, abs=0.1)
    assert len(route["legs"]) - 1 == len(route["charging"]) == len(expected.charging) > 0
    assert route["charging"][0]["arrival_charge"] == route["legs"][0]["arrival_charge"] >= 0.1
    table = api.get(f"/table/v1/car/{mountains.in_url('ae')}?ev=van,charge:0.5").json
    assert table["energy_wh"][0][1] < 0 < table["energy_wh"][1][0]
    target = f"/isochrone/v1/car/{mountains.in_url('m')}?ev=battery_kwh:1"
    (area,) = api.get(f"{target}&roundtrip=true").json["features"]
    assert area["properties"] == {"energy_wh": pytest.approx(700)}
    assert api.get(f"{target}&minutes=5").json["code"] == "InvalidOptions"


def test_the_batch_commands(mountains, run, tmp_path):
    def rows_of(command, text, *flags):
        (tmp_path / "rows.csv").write_text(text)
        answer = run(command, mountains.folder, tmp_path / "rows.csv", "--ev", ev, *flags)
        return pd.read_csv(io.StringIO(answer.stdout))

    (ev := tmp_path / "car.json").write_text(json.dumps(EV, indent=1))
    trips = [mountains.in_url(marks).replace(";", ",") for marks in ("ya", "ae")]
    rows = rows_of("batch", "\n".join(["from_lon,from_lat,to_lon,to_lat", *trips]))
    expected = mountains.find("y", "a", ev=ev.read_text())
    assert rows.duration_s[0] == pytest.approx(expected.duration_s)
    assert rows.charging_stops[:2].tolist() == [len(expected.charging), 0]
    assert rows.lowest_charge[0] == pytest.approx(0.1, abs=1e-3)
    assert rows.chargers[0].startswith(f"{expected.charging[0].name} at ")
    points = "lon,lat\n" + mountains.in_url("ae").replace(";", "\n")
    assert rows_of("table", points).energy_wh[1] == pytest.approx(rows.energy_wh[1], abs=0.1)
    assert rows_of("isochrone", points, "--roundtrip").energy_wh.tolist() == [1000, 1000]
    ev.write_text(json.dumps(EV | {"charge": 0.11}))
    rows = rows_of("batch", "\n".join(["from_lon,from_lat,to_lon,to_lat", trips[0]]))
    assert rows.status[0].startswith("out of range (The charge does not suffice")


def test_a_plan_among_many_chargers_holds_when_the_roads_slow_down(draw):
    marks = "abcdefghijklmnopqrstuvwxyz"
    town = draw(
        "-".join(marks),
        ways={marks: {"highway": "primary"}},
        typical="hours,factor\n08:00-12:00,0.3",
        chargers="lon,lat,power_kw\n" + "\n".join(f"{{{mark}}},50" for mark in marks),
        scale=20,
        techniques="ch",
    )
    for battery_kwh in (2.5, 3, 4, 5):
        ev = CAR | {"battery_kwh": battery_kwh, "charge": 1, "auxiliary_w": 6000}
        route = town.find("a", "z", ev=ev, depart_at="2026-06-02T07:58")
        assert route.energy_wh > 1.2 * town.find("a", "z", ev=ev).energy_wh
        assert 0.1 <= route.battery.charge.min() <= route.arrival_charge < 0.15


def test_a_full_battery_at_the_end_and_a_curve_that_ends_at_nothing(mountains):
    ev = EV | {"arrival_reserve": 1, "charge_curve": [*TAPERING, [1, 0]]}
    route = mountains.find("y", "c", ev=ev)
    assert (route.charging[-1].name, route.arrival_charge) == ("c", pytest.approx(1, abs=1e-4))
    slow = EV | {"stop_s": 86_400, "battery_kwh": 1.5}
    with pytest.raises(arcway.QueryError, match="stops take over 5 days"):
        mountains.find(*"yayaya", ev=slow, depart_at="2026-06-02T12:00")


def test_a_trip_within_an_island_uses_its_charger(draw):
    town = draw(
        "x------1------y\na---b---c---d---e---f---g---h---i",
        ways=["xy", "ab", "bc", "cd", "de", "ef", "fg", "gh", "hi"],
        chargers="lon,lat,power_kw\n{1},50",
        scale=8,
        techniques="ch",
    )
    ev = CAR | {"battery_kwh": town.find("x", "y", ev=EV).energy_wh / 1500, "charge": 1}
    assert len(town.find("x", "y", ev=ev).charging) == 1


def test_a_car_beside_a_charger_on_a_one_way_street_charges_there(draw):
    ways = {"abcda": {"oneway": "yes"}}
    picture = "a-12" + "-" * 200 + "34-b\n\nd" + "-" * 206 + "c"
    chargers = "lon,lat,power_kw\n{1},50\n{4},50"
    town = draw(picture, ways=ways, chargers=chargers, techniques="ch")
    ev = CAR | {"battery_kwh": 1, "charge": 0.101, "arrival_reserve": 0.9}
    route = town.find("2", "3", ev=ev)
    assert [stop.distance_m for stop in route.charging] == pytest.approx([0, 5025], abs=5)
    assert route.distance_m == pytest.approx(5025, abs=5)
