"""Planning tours. Each plan is checked on its own, and each leg against a route."""

import itertools
import json
import sys
from datetime import datetime

import numpy as np
import pytest

import arcway
from arcway.fleet import planning
from tests.support.plans import by_library, check_plan, random_day

POINTS = np.random.default_rng(2).uniform((24.938, 60.166), (24.951, 60.176), (32, 2))
MIDNIGHT = datetime.fromisoformat("2026-06-02T00:00+02:00").timestamp()
EIGHT = 8 * 3600


@pytest.fixture(autouse=True)
def _no_hurry(monkeypatch):
    monkeypatch.setattr(planning, "DEFAULT_TIME_LIMIT_S", 600)


def test_a_day_with_every_constraint(helsinki):
    router, problem = arcway.Router(helsinki), random_day(POINTS)
    plan = router.optimize(problem, geometry=True)
    check_plan(problem, json.loads(json.dumps(plan)), by_library(router))
    assert len(plan["routes"]) > 2
    assert len(plan["unassigned"]) < 5
    assert not plan["summary"]["violations"]

    stops, tours = plan.to_frame(), plan.to_frame(rows="tours")
    assert stops["type"].isin(["job", "pickup", "delivery"]).sum() == tours.stops.sum() > 25
    assert tours.to_crs(3067).length.tolist() == pytest.approx(tours.distance_m.tolist(), rel=0.02)
    assert len({*plan._repr_html_().split('stroke="')[2:]}) > len(tours)


def test_each_unassigned_job_has_its_reason(draw):
    ways = {"ab": {}, "bc": {"maxheight": "2.5"}, "cd": {}, "be": {}}
    town = draw("a-1-b-c-------2d\n\n    e", ways=ways, scale=20, techniques="ch")
    home, near, behind_the_bridge = town.at("a12")
    van = {"start": home, "end": home, "capacity": [5], "time_window": [0, 7200]}
    truck = van | {"id": 2, "height": 3.5, "capacity": [20], "skills": [1]}
    jobs = {
        None: {},
        "no road": {"location": [10.5, 50.0]},
        "too heavy": {"delivery": [21]},
        "no such skill": {"skills": [2]},
        "window cannot be met": {"time_windows": [[0, 30]]},
    }
    problem = {"vehicles": [van | {"id": 1, "max_distance": 9000}, truck]}
    more = [{"delivery": [9]}, {"skills": []}, {"skills": [1]}]
    listed = [*jobs.values(), *(each | {"location": behind_the_bridge} for each in more)]
    problem["jobs"] = [
        {"id": number, "location": near, "description": "<b>"} | each
        for number, each in enumerate(listed)
    ]
    plan = town.router.optimize(problem)
    check_plan(problem, plan, by_library(town.router))
    reasons = [*list(jobs)[1:], "no road", "too far", "no road"]
    assert plan.to_frame(rows="unassigned").reason.tolist() == reasons
    assert "<b></td>" not in plan._repr_html_()


def test_a_name_survives_a_locale_without_its_letters(helsinki, monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    vehicle = {"id": 1, "start": [24.9384, 60.1699], "description": "Bäckerei 東"}
    problem = {"vehicles": [vehicle], "jobs": [{"id": 1, "location": [24.9522, 60.1693]}]}
    assert arcway.Router(helsinki).optimize(problem)["routes"][0]["description"] == "Bäckerei 東"


def test_the_users_own_matrices_need_no_roads(helsinki):
    matrices = {"car": {"durations": [[0, 5, 9], [5, 0, 1], [2, 7, 0]]}}
    jobs = [{"id": index, "location_index": index} for index in (1, 2)]
    vehicles = [{"id": 1, "start_index": 0, "end_index": 0}]
    problem = {"vehicles": vehicles, "jobs": jobs, "matrices": matrices}
    plan = arcway.Router(helsinki).optimize(problem)
    assert [step["arrival"] for step in plan["routes"][0]["steps"]] == [0, 5, 6, 8]
    assert "distance" not in plan["summary"]


@pytest.fixture
def rush(draw):
    """Streets of 2 km, at 30 km/h. From 08:00 to 08:15, that from a to b takes 15 minutes."""
    town = draw(
        "b---a---c",
        ways={way: {"highway": "tertiary"} for way in ("ab", "ac")},
        typical="way,hours,speed\n1,,30\n2,,30\n1,08:00-08:15,8",
        scale=20,
        techniques="ch",
    )
    home, west, east = town.at("abc")
    van = {"start": home, "time_window": [EIGHT, EIGHT + 8 * 3600]}
    return town.router, {
        "vehicles": [van | {"id": 1}, van | {"id": 2, "costs": {"fixed": 5000}}],
        "jobs": [
            {"id": 1, "location": west, "time_windows": [[0, EIGHT + 1000]]},
            {"id": 2, "location": east, "time_windows": [[0, EIGHT + 1200]]},
            {"id": 3, "location": home},
        ],
    }


def test_a_window_that_the_clock_breaks_is_mended_or_reported(rush, monkeypatch, caplog):
    router, problem = rush
    problem["jobs"][0]["time_windows"] = [[0, EIGHT + 930]]
    problem["jobs"][1]["service"] = 600
    plan = router.optimize(problem, date="2026-06-02")
    check_plan(problem, plan, by_library(router), MIDNIGHT)
    assert (len(plan["routes"]), plan["unassigned"], plan["summary"]["violations"]) == (2, [], [])
    assert plan.to_frame().arrival[0].isoformat() == "2026-06-02T08:00:00+02:00"

    monkeypatch.setattr(planning, "_ATTEMPTS", [(1.0, 1.0)])
    plan = router.optimize(problem, date="2026-06-02")
    check_plan(problem, plan, by_library(router), MIDNIGHT)
    assert [each["cause"] for each in plan["summary"]["violations"]] == ["delay"]
    assert "violations" in caplog.text


def test_timestamps_are_a_date_too(rush):
    router, problem = rush
    opens = int(MIDNIGHT) + EIGHT
    problem["vehicles"] = [problem["vehicles"][0] | {"time_window": [opens, opens + 7200]}]
    problem["jobs"] = [problem["jobs"][0] | {"time_windows": [[opens, opens + 1000]]}]
    plan = router.optimize(problem)
    check_plan(problem, plan, by_library(router), 0)
    assert plan["summary"]["duration"] == pytest.approx(900, abs=3)


@pytest.mark.slow
def test_a_job_that_only_the_days_mean_rules_out_is_served(rush):
    router, problem = rush
    van = problem["vehicles"][0] | {"time_window": [EIGHT - 300, EIGHT + 600]}
    job = problem["jobs"][0] | {"time_windows": [[0, EIGHT - 50]]}
    problem = {"vehicles": [van], "jobs": [job, job | {"id": 2, "time_windows": [[0, EIGHT - 70]]}]}
    plan = router.optimize(problem, date="2026-06-02")
    check_plan(problem, plan, by_library(router), MIDNIGHT)
    assert [(each["id"], each["reason"]) for each in plan["unassigned"]] == [
        (2, "window cannot be met")
    ]


@pytest.mark.slow
def test_planning_again_in_the_afternoon(rush):
    router, problem = rush
    noon, (west, east, _) = int(MIDNIGHT) + 12 * 3600, problem["jobs"]
    jobs = [
        west | {"time_windows": [[0, noon + 7200]]},
        east | {"time_windows": [[0, noon + 3700]]},
    ]
    lunch = {"id": 1, "service": 1800, "time_windows": [[0, noon]]}
    van = {"id": 1, "start": problem["vehicles"][0]["start"], "breaks": [lunch]}
    plan = router.optimize({"vehicles": [van], "jobs": jobs}, depart_at="2026-06-02T13:00")
    steps = [(step["type"], step["arrival"] - noon) for step in plan["routes"][0]["steps"]]
    assert steps[:2] == [("start", 3600), ("job", pytest.approx(3840, abs=3))]
    assert [(each["id"], each["reason"]) for each in plan["unassigned"]] == [
        (2, "window cannot be met")
    ]
    with pytest.raises(arcway.QueryError, match=r"timestamps.*and also the window \[28800"):
        router.optimize({"vehicles": problem["vehicles"], "jobs": jobs}, date="2026-06-02")


def test_a_first_guess_that_breaks_a_constraint_is_set_aside(rush, caplog):
    router, problem = rush
    van = problem["vehicles"][0] | {"steps": [{"type": "job", "id": 1}], "capacity": [1]}
    west, _, home = problem["jobs"]
    problem = {"vehicles": [van], "jobs": [west | {"delivery": [2]}, home]}
    plan = router.optimize(problem, geometry=True)
    check_plan(problem, plan, by_library(router))
    assert (plan["unassigned"][0]["reason"], plan["summary"]["distance"]) == ("too heavy", 0)
    assert "first guess" in caplog.text


def test_a_small_tour_is_the_best_of_all_orders(helsinki):
    router, places = arcway.Router(helsinki), POINTS[:7]
    jobs = [{"id": np.int64(number), "location": places[number]} for number in range(1, 7)]
    plan = router.optimize({"vehicles": [{"id": 0, "start": places[0]}], "jobs": jobs})
    seconds = router.table(places).durations_s
    orders = itertools.permutations(range(1, 7))
    best = min(seconds[(0, *order[:-1]), order].sum() for order in orders)
    assert plan["summary"]["duration"] == pytest.approx(best, abs=3)


HOME = POINTS[0].tolist()
VAN, JOB = {"id": 1, "start": HOME}, {"id": 1, "location": HOME}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"jobs": []}, "no task"),
        ({"vehicles": []}, r"\$\.vehicles"),
        ({"jobs": [JOB, JOB]}, "more than one job 1"),
        ({"jobs": [{"id": 1}]}, "Job 1 has no location"),
        ({"jobs": [JOB | {"service": 1.5}]}, r"jobs\[0\].service"),
        ({"jobs": [JOB | {"location": [24.9, 160]}]}, "longitudes first"),
        ({"jobs": [JOB | {"time_window": [0, 9]}]}, "Did you mean 'time_windows'"),
        ({"jobs": [JOB | {"time_windows": [[9, 0]]}]}, "ends before it starts"),
        ({"jobs": [JOB | {"delivery": [1]}]}, "Job 1 has 1 amounts"),
        ({"vehicles": [{"id": 1}]}, "no depot"),
        ({"vehicles": [VAN | {"start": HOME[::-1]}]}, "start of vehicle 1"),
        ({"vehicles": [VAN | {"height": 350}]}, "Give metres"),
        ({"vehicles": [VAN | {"custom_model": "/etc/hostname"}]}, "no model"),
        ({"vehicles": [VAN | {"profile": "truck"}]}, "profile 'truck'"),
        (
            {"vehicles": [VAN | {"time_window": [0, 9], "breaks": [{"id": 4, "service": 10}]}]},
            "fit",
        ),
        ({"date": "02.06.2026"}, "Cannot read the date"),
        ({"date": "2026-06-02", "depart_at": "now"}, "not both"),
        ({"arrive_by": "now"}, "no arrive_by"),
        ({"options": {"c": True}}, "plan mode"),
        ({"matrix": [[0, 1]]}, "square"),
        ({"matrix": [[0]]}, "no row in the matrices"),
    ],
)
def test_a_bad_problem_is_refused(helsinki, changes, words):
    with pytest.raises(arcway.QueryError, match=words):
        arcway.Router(helsinki).optimize({"vehicles": [VAN], "jobs": [JOB]} | changes)


def test_a_plan_may_serve_nothing_and_warns_of_unknown_keys(helsinki, caplog):
    job = {"id": 1, "location": [0, 0], "customer": "Ann", "skills": None}
    plan = arcway.Router(helsinki).optimize(json.dumps({"vehicles": [VAN], "jobs": [job]}))
    assert (plan["routes"], plan["unassigned"][0]["reason"]) == ([], "no road")
    assert "customer" in caplog.text
    assert len(plan.to_frame()) == 0


def test_without_the_extra_the_error_names_it(helsinki, monkeypatch):
    monkeypatch.setitem(sys.modules, "vroom", None)
    with pytest.raises(arcway.InputError, match=r"arcway\[fleet\]"):
        arcway.Router(helsinki).optimize({"vehicles": [VAN], "jobs": [JOB]})
