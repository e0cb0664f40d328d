"""The service under a real gunicorn."""

import contextlib
import json
import math
import os
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from arcway.base.folders import SAMPLE_MAP
from tests.support.clients import EAST, ROUTE, WEST, FlaskClient
from tests.support.processes import ask, metrics_of, wait_for


def test_workers_share_the_dataset_redis_and_their_metrics(start, helsinki, redis_server):
    server = start(helsinki, "--workers", 2, "--redis", redis_server.url)
    wait_for(lambda: len(server.workers()) == 2)
    assert server.get(f"{ROUTE}?technique=tnr").headers["X-Cache"] == "MISS"
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(server.get, [f"{ROUTE}?technique=tnr"] * 200))
    assert {answer.headers["X-Cache"] for answer in answers} == {"HIT"}
    server.get("/anything/a/client/makes/up")

    found = metrics_of(server)
    assert found["arcway_requests_total", "200", "route"] == 201
    assert found["arcway_cache_requests_total", "hit"] == 200
    assert found["arcway_request_duration_seconds_count", "route", "tnr"] == 201
    assert found["arcway_requests_total", "400", "none"] == 1
    buckets = {float(key[1]): n for key, n in found.items() if key[2:] == ("route", "tnr")}
    assert (buckets[10], buckets[math.inf]) == (201, 201)
    below = max(bound for bound, count in {0: 0, **buckets}.items() if count < 201)
    assert below < found["arcway_request_duration_seconds_sum", "route", "tnr"] < 201 * 10
    assert 0 < found["arcway_dataset_age_seconds",] < 3600
    for maps in (Path(f"/proc/{pid}/maps") for pid in server.workers() if Path("/proc").exists()):
        lines = [line for line in maps.read_text().splitlines() if str(helsinki) in line]
        assert {line.split()[1] for line in lines} == {"r--s"}


@pytest.mark.slow
def test_the_demo_keeps_connections_alive_and_takes_long_urls(serve):
    server = serve("demo")
    example = wait_for(lambda: server.log.partition(f"curl '{server.url}")[2].partition("'")[0])
    with contextlib.closing(server.connect()) as connection:
        assert ask(connection, example).json["routes"][0]["distance"] > 500
        first_socket = connection.sock
        assert ask(connection, ROUTE + ";24.94000000,60.17000000" * 450).status == 200
        assert connection.sock is first_socket
    assert "ready at http://127.0.0.1:" in server.log


@pytest.mark.parametrize("command", [["serve", SAMPLE_MAP], ["demo"]], ids=["serve", "demo"])
def test_a_port_that_is_taken_is_named_before_any_work(run, command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = run(*command, "--port", port, env={"ARCWAY_CACHE_DIR": str(tmp_path)})
    assert (done.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "Choose another with --port" in done.stderr


@pytest.mark.slow
def test_counts_outlive_their_worker_and_the_temporary_folder(
    start, helsinki, tmp_path, monkeypatch
):
    monkeypatch.setenv("TMPDIR", str(folder := tmp_path / "temporary"))
    folder.mkdir()
    server = start(helsinki)
    server.get(ROUTE)
    shutil.rmtree(folder)
    assert [server.get(target).status for target in (ROUTE, f"{ROUTE}?no")] == [200, 400]
    folder.mkdir()
    (worker,) = server.workers()
    os.kill(worker, signal.SIGKILL)
    wait_for(lambda: server.workers() - {worker})
    server.get(ROUTE)
    assert metrics_of(server)["arcway_requests_total", "200", "route"] == 3


def test_embedded_apps_count_together_and_also_without_their_folder(
    helsinki, tmp_path, monkeypatch
):
    monkeypatch.setenv("PROMETHEUS_MULTIPROC_DIR", str(tmp_path))
    one, other = FlaskClient(helsinki), FlaskClient(helsinki)
    shutil.rmtree(tmp_path)
    apps = one, other, FlaskClient(helsinki)
    assert [app.get(ROUTE).status for app in apps] == [200] * 3
    assert [metrics_of(app)["arcway_requests_total", "200", "route"] for app in apps] == [2, 2, 1]


@pytest.mark.slow
def test_the_requests_of_vroom(start, helsinki):
    server, stops = start(helsinki), ";".join([WEST, EAST] * 600)
    with socket.create_connection(("127.0.0.1", server.port)) as client:
        target = f"/table/v1/car/{stops}?annotations=duration,distance&sources=0"
        client.sendall(f"GET {target} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n".encode())
        reply = client.makefile("rb").read()
    assert b"chunked" not in reply
    assert len(json.loads(reply[reply.index(b"{") :])["durations"][0]) == 1200


@pytest.mark.slow
def test_both_modes_give_the_same_bytes(serve, helsinki):
    flask, express = (
        serve("serve", helsinki, workers=1),
        serve("serve", helsinki, "--express", workers=1),
    )
    options = [
        "",
        "",
        "?steps=true&annotations=true",
        "?technique=dijkstra",
        "?exclude=toll",
        "?no",
    ]
    for target in [*(ROUTE + text for text in options), f"/nearest/v1/car/{WEST}", "/route/", "/x"]:
        one, other = flask.get(target), express.get(target)
        assert (one.status, one.body) == (other.status, other.body)
        for name in ("Content-Type", "X-Cache", "X-Technique", "Access-Control-Allow-Origin"):
            assert one.headers[name] == other.headers[name]
    counts = [
        {k: v for k, v in metrics_of(s).items() if k[0].endswith("total")} for s in (flask, express)
    ]
    assert counts[0] == counts[1]


@pytest.mark.slow
def test_two_servers_share_one_redis_on_a_read_only_dataset(serve, helsinki, redis_server):
    before = {path: path.stat().st_mtime_ns for path in helsinki.rglob("*")}
    limit = {"redis": redis_server.url, "workers": 1, "rate_limit": 3, "rate_period_s": 10**8}
    one, other = serve("serve", helsinki, **limit), serve("serve", helsinki, "--express", **limit)
    answers = [server.get(ROUTE) for server in (one, other, one, other, one)]
    assert [a.headers["X-Cache"] or a.status for a in answers] == ["MISS", "HIT", "HIT", 429, 429]
    assert {path: path.stat().st_mtime_ns for path in helsinki.rglob("*")} == before


def kernels_loaded_late(dataset, targets, is_large=False):
    program = f"""
import sys
from arcway.base.compiled.cache import KernelCache
from arcway.service import create_app, warm_up
warm_up.MOST_NODES_FOR_ALL *= {not is_large}
client = create_app({str(dataset)!r}).test_client()
KernelCache.load_overload = lambda cache, *_: print(cache._name)
for target in sys.argv[1:]:
    assert client.get(target).status_code == 200, target
"""
    done = subprocess.run([sys.executable, "-c", program, *targets], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.slow
def test_a_large_map_loads_ahead_only_what_quick_queries_need(helsinki):
    quick = [ROUTE, f"{ROUTE}?steps=true&annotations=true", f"{ROUTE}?technique=tnr"]
    quick += [f"/{service}/v1/car/{WEST};{EAST}" for service in ("nearest", "match", "table")]
    assert kernels_loaded_late(helsinki, quick, is_large=True) == []
    assert kernels_loaded_late(helsinki, [f"/isochrone/v1/car/{WEST}"], is_large=True)


@pytest.mark.slow
def test_no_request_meets_a_kernel_that_is_not_loaded(helsinki):
    places, closed = f"v1/car/{WEST};{EAST}", "exclude=toll&closed_ways=1&avoid=0,0;1,1;1,0"
    services = "route", "nearest", "table", "match", "trip", "search"
    targets = [f"/{name}/{places}?{options}" for name in services for options in ("", closed)]
    targets += [
        f"/table/{places}{f';{WEST}' * 9}?exclude=tunnel",
        f"{ROUTE}?exclude=motorway&steps=true",
    ]
    targets += [f"{ROUTE}?alternatives=3&steps=true&annotations=true", f"/isochrone/v1/car/{WEST}"]
    targets += [f"{ROUTE}?avoid={WEST};24.937,60.169;24.937,60.1699&radiuses=900;900"]
    targets += [f"/nearest/v1/car/{WEST}", f"/table/{places}{f';{WEST}' * 90}"]
    assert kernels_loaded_late(helsinki, targets) == []
