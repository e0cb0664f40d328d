"""Work ends when its time is up, or when nobody waits for it."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import arcway
from arcway.base.deadline import search_slices, under_deadline
from tests.support.clients import EAST, ROUTE, WEST
from tests.support.processes import metrics_of, wait_for

ENDLESS = f"/route/v1/car/{';'.join([WEST, EAST] * 25_000)}?queue=fibonacci&overview=false"
GENEROUS = {"max_route_points": 10**6, "max_search_work": 10**12, "threads": 1}


def test_a_query_ends_at_its_deadline(open_client, helsinki):
    api = open_client(helsinki, max_query_s=0.3, **GENEROUS)
    refusal = api.get(ENDLESS)
    assert (refusal.status, refusal.json["code"]) == (400, "TooBig")
    assert "max_query_s" in refusal.json["message"]
    assert api.get(ROUTE).status == 200


@pytest.mark.slow
def test_a_query_that_spent_its_time_waiting_may_be_tried_again(start, helsinki):
    server = start(helsinki, max_query_s=2, **GENEROUS)
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(server.get, [ENDLESS] * 2))
    assert sorted((a.status, a.json["code"]) for a in answers) == [(400, "TooBig"), (503, "Busy")]


@pytest.mark.slow
def test_work_stops_when_its_client_has_gone(start, helsinki):
    server, request = start(helsinki, **GENEROUS), f"GET {ENDLESS} HTTP/1.1\r\n\r\n".encode()
    with socket.create_connection(("127.0.0.1", server.port)) as client:
        client.sendall(request + b"GET /health HTTP/1.1\r\n\r\n")
    assert wait_for(lambda: metrics_of(server).get(("arcway_requests_total", "499", "route")))


@pytest.mark.slow
def test_a_client_that_only_stops_sending_gets_a_slow_answer(start, helsinki):
    server = start(helsinki, max_query_s=1, **GENEROUS)
    with socket.create_connection(("127.0.0.1", server.port)) as client:
        client.sendall(f"GET {ENDLESS} HTTP/1.1\r\n\r\n".encode())
        client.shutdown(socket.SHUT_WR)
        head, _, body = client.makefile("rb").read().partition(b"\r\n\r\n")
    assert (head[:24], json.loads(body)["code"]) == (b"HTTP/1.1 400 Bad Request", "TooBig")


def test_cheap_searches_earn_no_long_slice_on_a_large_graph():
    with under_deadline(lambda: None):
        assert {part.stop - part.start for part in search_slices(999, 10**7)} == {1}


POINTS = np.random.default_rng(0).uniform((24.936, 60.165), (24.953, 60.178), (90, 2))


@pytest.mark.parametrize(
    "ask",
    [
        lambda router: router.table(POINTS).durations_s,
        lambda router: router.table(POINTS, technique="alt").distances_m,
        lambda router: router.table(POINTS[:9], avoid=POINTS[9:12]).durations_s,
        lambda router: router.match(router.route(POINTS[:5]).geometry[::3])[0].route.geometry,
        lambda router: router.trip(POINTS[:9]).route.geometry,
        lambda router: router.isochrones(POINTS[0], [1, 2, 3])[2].rings[0],
    ],
    ids=range(6),
)
def test_long_work_is_checked_on_its_way_and_gives_the_same(helsinki, ask):
    router, checks = arcway.Router(helsinki), []
    with under_deadline(lambda: checks.append(None)):
        sliced = ask(router)
    assert len(checks) > 3
    assert np.array_equal(sliced, ask(router))
