"""The service under a real gunicorn."""

import contextlib
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.support.doors import ROUTE
from tests.support.processes import ask, wait_for


def samples(server):
    families = text_string_to_metric_families(server.get("/metrics").body.decode())
    return {
        (sample.name, *sorted(sample.labels.values())): sample.value
        for family in families
        for sample in family.samples
    }


def test_workers_share_the_dataset_redis_and_their_metrics(serve, helsinki, redis_server):
    server = serve("serve", helsinki, "--workers", 2, "--redis", redis_server.url)
    wait_for(lambda: len(server.workers()) == 2)
    assert server.get(f"{ROUTE}?technique=tnr").headers["X-Cache"] == "MISS"
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(server.get, [f"{ROUTE}?technique=tnr"] * 200))
    assert {answer.headers["X-Cache"] for answer in answers} == {"HIT"}
    server.get("/anything/a/client/makes/up")

    found = samples(server)
    assert found["arcway_requests_total", "200", "route"] == 201
    assert found["arcway_cache_requests_total", "hit"] == 200
    assert found["arcway_request_duration_seconds_count", "route", "tnr"] == 201
    assert found["arcway_requests_total", "400", "none"] == 1
    assert 0 < found["arcway_dataset_age_seconds",] < 3600
    for maps in (Path(f"/proc/{pid}/maps") for pid in server.workers() if Path("/proc").exists()):
        lines = [line for line in maps.read_text().splitlines() if str(helsinki) in line]
        assert {line.split()[1] for line in lines} == {"r--s"}


def test_the_demo_keeps_connections_alive_and_takes_long_urls(serve):
    server = serve("demo")
    example = wait_for(lambda: server.log.partition(f"curl '{server.url}")[2].partition("'")[0])
    with contextlib.closing(server.connect()) as connection:
        assert ask(connection, example).json["routes"][0]["distance"] > 500
        first_socket = connection.sock
        assert ask(connection, ROUTE + ";24.94000000,60.17000000" * 450).status == 200
        assert connection.sock is first_socket
    assert "ready at http://127.0.0.1:" in server.log


def test_a_port_that_is_taken_is_named(run, helsinki):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("serve", helsinki, "--port", taken.getsockname()[1])
    assert done.exit_code == 1
    assert "Choose another with --port" in done.stderr
