"""A checker of a fleet's plan, after the text of VROOM's API. It shares no code with Arcway."""

from collections import Counter
from datetime import UTC, datetime

import numpy as np
import polyline
import pytest

ROAD_KEYS = "profile", "height", "weight", "custom_model", "exclude", "traffic"
ALWAYS = [[0, 2**32]]


def check_plan(problem, plan, route, zero=None):
    """`route(points, **options)` gives seconds and metres. `zero` is time 0, since 1970."""
    tasks = {("job", job["id"]): job for job in problem.get("jobs", ())}
    for shipment in problem.get("shipments", ()):
        for kind in ("pickup", "delivery"):
            tasks[kind, shipment[kind]["id"]] = shipment[kind] | {"of": shipment}
    steps = [step for tour in plan["routes"] for step in tour["steps"]]
    named = [(each["type"], each.get("id")) for each in (*steps, *plan["unassigned"])]
    assert Counter(name for name in named if name in tasks) == Counter(list(tasks))
    vehicles = {vehicle["id"]: vehicle for vehicle in problem["vehicles"]}
    for tour in plan["routes"]:
        vehicle = vehicles.pop(tour["vehicle"])
        visits = [tasks.get((step["type"], step.get("id"))) for step in tour["steps"]]
        _check_loads(vehicle, tour, visits)
        _check_times(vehicle, tour, visits)
        options = {key: (problem | vehicle)[key] for key in ROAD_KEYS if key in problem | vehicle}
        _check_legs(vehicle, tour, visits, lambda *a, o=options, **k: route(*a, **o, **k), zero)
    summary = plan["summary"]
    assert (summary["routes"], summary["unassigned"]) == (
        len(plan["routes"]),
        len(plan["unassigned"]),
    )
    for name in ("cost", "duration", "distance", "service", "waiting_time"):
        assert summary[name] == sum(tour[name] for tour in plan["routes"])


def _check_loads(vehicle, tour, visits):
    capacity, aboard = np.array(vehicle.get("capacity", [])), []
    nothing, served = 0 * capacity, list(filter(None, visits))
    load = sum((task.get("delivery", nothing) for task in served), nothing)
    assert len(served) <= vehicle.get("max_tasks", len(served))
    for step, task in zip(tour["steps"], visits, strict=True):
        if step["type"] == "job":
            load = load - task.get("delivery", nothing) + task.get("pickup", nothing)
        elif step["type"] == "pickup":
            load, aboard = load + task["of"].get("amount", nothing), [*aboard, task["of"]]
        elif step["type"] == "delivery":
            load = load - task["of"].get("amount", nothing)
            aboard.remove(task["of"])
        assert (load <= capacity).all()
        assert step.get("load", []) == load.tolist()
        skills = task.get("of", task).get("skills", ()) if task else ()
        assert set(skills) <= set(vehicle.get("skills", ()))
    assert not aboard


def _check_times(vehicle, tour, visits):
    """A step is either in time, or says by how much it is late."""
    steps, breaks = tour["steps"], {each["id"]: each for each in vehicle.get("breaks", ())}
    free_at, driven = steps[0]["arrival"], 0
    for step, task in zip(steps, visits, strict=True):
        assert step["arrival"] == pytest.approx(free_at + step["duration"] - driven, abs=1)
        shift = {"time_windows": [vehicle.get("time_window", ALWAYS[0])]}
        task = breaks.pop(step["id"]) if step["type"] == "break" else task or shift
        windows, begins = task.get("time_windows", ALWAYS), step["arrival"] + step["waiting_time"]
        delays = [each["duration"] for each in step["violations"] if each["cause"] == "delay"]
        if not any(opens <= begins <= closes for opens, closes in windows):
            assert delays == [begins - max(closes for _, closes in windows)]
            assert tour["violations"]
        assert step["service"] == task.get("service", 0)
        assert step["setup"] in (0, task.get("setup"))
        free_at, driven = begins + step["setup"] + step["service"], step["duration"]
    assert not breaks
    assert tour["duration"] == driven <= vehicle.get("max_travel_time", driven)
    assert tour["distance"] <= vehicle.get("max_distance", tour["distance"])


def _check_legs(vehicle, tour, visits, route, zero):
    steps, last = tour["steps"], 0
    for end, step in (("start", steps[0]), ("end", steps[-1])):
        assert step["location"] == list(vehicle.get(end, step["location"]))
    for place, (step, task) in enumerate(zip(steps, visits, strict=True)):
        if place == 0 or step["type"] == "break":
            continue
        assert task is None or step["location"] == list(task["location"])
        before, seconds, metres = steps[last], 0, 0
        if step["location"] != before["location"]:
            still = [each for each in steps[last:place] if each["duration"] == before["duration"]][
                -1
            ]
            leaves = sum(still[name] for name in ("arrival", "waiting_time", "setup", "service"))
            when = {} if zero is None else {"depart_at": _moment(zero + leaves)}
            sides = [(each or {}).get("approach") for each in (visits[last], task)]
            seconds, metres = route(
                [before["location"], step["location"]], approaches=sides, **when
            )
            assert step["setup"] == (task or {}).get("setup", 0)
        seconds /= vehicle.get("speed_factor", 1)
        assert step["duration"] - before["duration"] == pytest.approx(seconds, abs=1.6)
        assert step["distance"] - before["distance"] == pytest.approx(metres, abs=1.1)
        last = place
    if "geometry" in tour:
        line = np.array(polyline.decode(tour["geometry"], geojson=True))
        metres = np.diff(line, axis=0) * 111_300 * [np.cos(np.radians(line[0, 1])), 1]
        assert np.hypot(*metres.T).sum() == pytest.approx(tour["distance"], rel=0.03)


def _moment(seconds):
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def by_library(router):
    def route(points, **options):
        found = router.route(points, **options)
        return found.duration_s, found.distance_m

    return route


def random_day(points, seed=0):
    """Return a problem with every kind of constraint. The first two points are depots."""
    dice, (home, yard, *places) = np.random.default_rng(seed), np.round(points, 6).tolist()

    def stop(number):
        opens = 8 * 3600 + 900 * int(dice.integers(8))
        found = {"id": number, "location": places[number], "service": 120, "setup": 30}
        found |= {"time_windows": [[opens, opens + 2700]]} if number % 3 else {}
        return found | ({"approach": "curb"} if number % 5 == 0 else {})

    lunch = {"id": 1, "service": 600, "time_windows": [[9 * 3600, 10 * 3600]]}
    van = {"capacity": [12, 400], "time_window": [8 * 3600, 13 * 3600]}
    return {
        "vehicles": [
            van | {"id": 1, "start": home, "end": home, "breaks": [lunch], "skills": [7]},
            van | {"id": 2, "start": yard, "height": 3.2, "weight": 7.5, "speed_factor": 0.8},
            van | {"id": 3, "end": home, "custom_model": "shortest", "max_tasks": 9},
            van | {"id": 4, "start": yard, "end": home, "max_travel_time": 900},
        ],
        "jobs": [
            stop(number)
            | {"delivery" if number % 4 else "pickup": [1, int(dice.integers(60))]}
            | {"skills": [7] * (number % 7 == 0), "priority": number % 2}
            for number in range(6, len(places))
        ],
        "shipments": [
            {"pickup": stop(number), "delivery": stop(number + 1), "amount": [2, 50]}
            for number in (0, 2, 4)
        ],
    }
