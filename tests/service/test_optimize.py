"""/optimize: VROOM's protocol, the limits, and a solver that is in nobody's way."""

import json
import socket
import subprocess
import sys
from datetime import datetime

import jsonschema
import numpy as np
import pytest

from tests.support.clients import ROUTE, FlaskClient
from tests.support.plans import check_plan, random_day
from tests.support.processes import wait_for

PATH = "/optimize/v1/car"
POINTS = np.random.default_rng(3).uniform((24.938, 60.166), (24.951, 60.176), (1500, 2)).round(6)
MIDNIGHT = datetime.fromisoformat("2026-06-02T00:00+03:00").timestamp()


def test_each_leg_of_a_dated_plan_is_a_route(helsinki):
    api, problem = (
        FlaskClient(helsinki),
        random_day(POINTS[:20]) | {"options": {"g": True, "l": 300}},
    )

    def route(points, **options):
        found = api.post("/route/v1/car", {"coordinates": points} | options).json["routes"][0]
        return found["duration"], found["distance"]

    plan = api.post(f"{PATH}?date=2026-06-02", problem).json
    check_plan(problem, plan, route, MIDNIGHT)
    assert all("geometry" in tour for tour in plan["routes"])
    assert len(plan["unassigned"]) < 4
    document = api.get("/openapi.json").json
    jsonschema.validate(plan, document | {"$ref": "#/components/schemas/FleetAnswer"})


@pytest.mark.parametrize(
    ("changes", "settings", "code", "words"),
    [
        ({"jobs": 5}, {}, 2, "$.jobs"),
        ({"vehicles": [{"id": 1, "start": [0, 0], "capacity": [9, 9]}]}, {}, 3, "vehicle 1"),
        ({"time_limit": 301}, {}, 2, "max_optimize_s"),
        ({"options": {"l": 301}}, {}, 2, "max_optimize_s"),
        ({}, {"max_optimize_tasks": 7}, 2, "max_optimize_tasks"),
        ({}, {"max_optimize_vehicles": 3}, 2, "max_optimize_vehicles"),
        ({}, {"max_table_cells": 200}, 2, "max_table_cells"),
        ({"closed_ways": [1, 2]}, {"max_closed_ways": 1}, 2, "max_closed_ways"),
        ({"avoid": POINTS[:4].tolist()}, {"max_polygon_vertices": 3}, 2, "max_polygon_vertices"),
    ],
)
def test_errors_have_the_form_of_vrooms(helsinki, changes, settings, code, words):
    answer = FlaskClient(helsinki, **settings).post(PATH, random_day(POINTS[:10]) | changes)
    assert (answer.status, answer.json["code"]) == (400, code)
    assert words in answer.json["error"]


def test_a_get_and_a_missing_extra_are_explained(api, monkeypatch):
    assert "POST" in api.get(PATH).json["error"]
    monkeypatch.setitem(sys.modules, "vroom", None)
    assert "arcway[fleet]" in api.post(PATH, random_day(POINTS[:10])).json["error"]


@pytest.mark.slow
def test_solvers_hold_up_nobody_and_end_with_their_clients(serve, helsinki):
    server = serve("serve", helsinki, workers=1, threads=1, solvers=2, max_optimize_s=10_000)
    (worker,) = server.workers()
    vehicles = [
        {"id": number, "start": POINTS[0].tolist(), "capacity": [90]} for number in range(20)
    ]
    jobs = [{"id": n, "location": at, "delivery": [1]} for n, at in enumerate(POINTS.tolist())]
    endless = {"vehicles": vehicles, "jobs": jobs, "options": {"l": 10_000, "x": 5}}
    body = json.dumps(endless)

    def solvers():
        return subprocess.run(["pgrep", "-P", str(worker)], capture_output=True, check=False).stdout

    clients = [socket.create_connection(("127.0.0.1", server.port)) for _ in range(12)]
    for client in clients:
        client.sendall(
            f"POST {PATH} HTTP/1.1\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()
        )
    wait_for(lambda: len(solvers().split()) == 2)
    for target in ("/health", ROUTE, f"{ROUTE}?depart_at=now"):
        assert server.get(target).status == 200
    assert len(solvers().split()) == 2
    for client in clients:
        client.close()
    assert wait_for(lambda: not solvers())
