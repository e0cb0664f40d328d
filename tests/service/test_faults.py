"""Real servers under real faults."""

import contextlib
import itertools
import os
import shutil
import signal
import socket
import subprocess
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.dataset.manifest import FORMAT
from tests.support.clients import EAST, ROUTE, WEST
from tests.support.drawing import Drawing
from tests.support.processes import ask, wait_for

SLOW = f"/trip/v1/car/{';'.join(f'24.94{n % 20:02},60.16{99 - n // 20}' for n in range(400))}"


@contextlib.contextmanager
def traffic(server, target=ROUTE):
    """Keep asking, and yield the list of answers."""
    answers, is_over = [], threading.Event()

    def keep_asking():
        while not is_over.wait(0.005):
            answers.append(server.get(target))

    with ThreadPoolExecutor(1) as pool:
        asking = pool.submit(keep_asking)
        try:
            yield answers
        finally:
            is_over.set()
        asking.result()


@pytest.mark.slow
def test_a_new_dataset_is_picked_up_and_a_broken_one_is_not(
    start, run, helsinki, redis_server, tmp_path
):
    live = shutil.copytree(helsinki, tmp_path / "live")
    (tmp_path / "car.toml").write_text('extends = "car"\n[speed]\ntop = 5')
    server = start(live, workers=2, redis=redis_server.url)

    def settles_on(is_slow):
        wait_for(lambda: answers and (answers[-1].json["routes"][0]["duration"] > 600) == is_slow)
        wait_for(lambda: server.log.count("Now serving") >= 2 * (2 - is_slow))
        assert {server.get(ROUTE).json["routes"][0]["duration"] > 600 for _ in range(20)} == {
            is_slow
        }

    with traffic(server) as answers:
        arcway.build(SAMPLE_MAP, live, profile=tmp_path / "car.toml")
        settles_on(is_slow=True)

        whole = (live / "manifest.json").read_bytes()
        (live / "manifest.json").write_bytes(whole[:99])
        wait_for(lambda: server.log.count("Still serving") == 2)
        assert server.get("/info").json["update_refused"]

        assert run("rollback", live).exit_code == 0
        settles_on(is_slow=False)
    assert {answer.status for answer in answers} == {200}


@pytest.mark.slow
def test_a_server_moves_from_format_1_to_today_and_back(start, run, tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "data/format-1.zip", tmp_path)
    live = tmp_path / "roads"
    (tmp_path / "new.osm").write_text(Drawing("a---b", ways=["ab"]).xml())
    server, target = start(live), "/route/v1/car/10.0006974,50;10.0048816,49.9991009"

    def serves(number):
        return wait_for(lambda: server.get("/info").json["dataset"]["format"] == number)

    before = server.get(target).body
    with traffic(server, target) as answers:
        arcway.build(tmp_path / "new.osm", live)
        serves(FORMAT)
        assert server.get(target).body != before
        assert run("rollback", live).exit_code == 0
        serves(1)
        assert server.get(target).body == before
    assert {answer.status for answer in answers} == {200}


@pytest.mark.slow
def test_a_killed_worker_is_replaced(start, helsinki):
    server = start(helsinki, workers=2)
    wait_for(lambda: len(server.workers()) == 2)
    victim = min(server.workers())
    os.kill(victim, signal.SIGKILL)
    wait_for(lambda: victim not in server.workers())
    assert [server.get(ROUTE).status for _ in range(20)] == [200] * 20
    assert wait_for(lambda: len(server.workers()) == 2)


@pytest.mark.slow
def test_sigterm_lets_a_request_in_flight_end(start, helsinki):
    server, body = start(helsinki), f'{{"coordinates": "{WEST};{EAST}"}}'.encode()
    with contextlib.closing(server.connect()) as connection:
        assert ask(connection, "/health").status == 200
        connection.request("POST", "/route/v1/car", headers={"Content-Length": str(len(body))})
        time.sleep(0.3)
        server.process.terminate()
        time.sleep(1.5)
        connection.send(body)
        assert connection.getresponse().status == 200
    assert server.process.wait(20) == 0


@pytest.mark.slow
def test_slow_clients_and_slow_queries_starve_nobody(start, helsinki):
    server = start(helsinki, threads=1, cache=False)
    halves = [
        b"GET /health HTT",
        b"POST /route/v1/car HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n{",
    ]
    with contextlib.ExitStack() as stack, ThreadPoolExecutor(12) as pool:
        for half in halves * 25:
            stack.enter_context(socket.create_connection(("127.0.0.1", server.port))).sendall(half)
        slow = [pool.submit(server.get, SLOW) for _ in range(12)]
        wait_for(lambda: any(request.done() for request in slow))
        assert (server.get("/health").status, server.get(ROUTE).status) == (200, 200)
        assert not all(request.done() for request in slow)
        assert {request.result().status for request in slow} == {200}


def mixed_targets(seed):
    rng = np.random.default_rng(seed)
    forms = [
        *["/route/v1/car/{};{}"] * 110,
        *["/route/v1/car/{};{};{}?steps=true&annotations=true"] * 20,
        *["/nearest/v1/car/{}?number=3"] * 40,
        *["/route/v1/car/{};0,0", "/route/v1/car/{};{}?oops=1", ROUTE] * 7,
        *["/route/v1/car/{};{}?technique=alt", "/route/v1/car/{};{}?alternatives=2"] * 2,
        "/route/v1/car/{0};{1}?avoid={0};{1};{2}",
        "/table/v1/car/{};{};{}",
        "/match/v1/car/{};{};{}",
        "/trip/v1/car/{};{};{}",
        "/isochrone/v1/car/{}?minutes=0.5",
    ]
    while True:
        for form in rng.permutation(forms):
            yield form.format(
                *(f"{24.936 + x / 60:.5f},{60.165 + y / 80:.5f}" for x, y in rng.random((3, 2)))
            )


@pytest.mark.slow
def test_a_soak_ends_with_no_5xx_and_flat_memory(serve, helsinki):
    total, statuses = int(os.environ.get("ARCWAY_TEST_SOAK", 8000)), Counter()
    for seed, (flags, share) in enumerate([(["--express"], 0.85), ([], 0.15)]):
        server = serve("serve", helsinki, *flags, workers=1, cache_memory_bytes=200_000)
        targets, sizes_kb = mixed_targets(seed), []
        with contextlib.closing(server.connect()) as connection:
            for _ in range(4):
                part = itertools.islice(targets, round(total * share / 4))
                statuses.update(ask(connection, target).status for target in part)
                sizes_kb.append(
                    int(subprocess.check_output(["ps", "-o", "rss=", str(*server.workers())]))
                )
        assert sizes_kb[-1] - sizes_kb[1] < 5000
    assert (statuses.keys(), statuses.total()) == ({200, 400}, total)
