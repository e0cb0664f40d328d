"""How the server keeps to HTTP on a connection, with and without --express."""

import contextlib
import http.client
import json
import os
import resource
import signal
import socket
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from tests.support.clients import EAST, ROUTE, WEST
from tests.support.processes import ARCWAY

NEAREST, SLOW = f"/nearest/v1/car/{WEST}", f"{ROUTE}?technique=dijkstra"


def get(target, version="1.1", *headers):
    return "\r\n".join([f"GET {target} HTTP/{version}", "Host: a", *headers, "", ""]).encode()


@contextlib.contextmanager
def connect(server):
    with (
        socket.create_connection(("127.0.0.1", server.port), timeout=120) as client,
        client.makefile("rb") as incoming,
    ):
        yield SimpleNamespace(send=client.sendall, socket=client, incoming=incoming)


def receive(client):
    status = int(client.incoming.readline().split()[1])
    headers = http.client.parse_headers(client.incoming)
    return status, headers, json.loads(client.incoming.read(int(headers["Content-Length"])))


def test_a_request_may_come_in_pieces_and_end_its_connection(server):
    for request in (get(ROUTE, "1.1", "Connection: close"), get(ROUTE, "1.0")):
        with connect(server) as client:
            client.send(get(NEAREST)[:-9])
            time.sleep(0.05)
            client.send(get(NEAREST)[-9:])
            assert "waypoints" in receive(client)[2]
            client.send(request)
            status, headers, content = receive(client)
            assert (status, headers["Connection"], len(content["routes"])) == (200, "close", 1)
            assert client.incoming.read() == b""
    for target in (ROUTE, SLOW):
        with connect(server) as client:
            client.send(get(target))
            client.socket.shutdown(socket.SHUT_WR)
            assert receive(client)[0] == 200
            assert client.incoming.read() == b""


def test_pipelined_requests_are_answered_in_their_order(server):
    targets = [ROUTE, NEAREST, SLOW, ROUTE, "/route/v1/car/x", SLOW, "/health", NEAREST] * 5
    expected = [server.get(target).json for target in targets]
    for hangs_up in (False, True):
        with connect(server) as client:
            client.send(b"".join(map(get, targets)))
            if hangs_up:
                client.socket.shutdown(socket.SHUT_WR)
            assert [receive(client)[2] for _ in targets] == expected


def test_a_client_that_vanishes_costs_the_others_nothing(server):
    (worker,) = server.workers()
    os.kill(worker, signal.SIGSTOP)  # so that it finds all of this at once
    with connect(server) as rude:
        rude.send(get(ROUTE) * 5 + get(SLOW))
        rude.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    with connect(server) as polite:
        polite.send(get(ROUTE) * 30)
        os.kill(worker, signal.SIGCONT)
        assert [receive(polite)[0] for _ in range(30)] == [200] * 30
    assert "Traceback" not in server.log


@pytest.mark.slow
def test_an_idle_connection_does_not_hold_up_a_shutdown(start, helsinki):
    server = start(helsinki, keep_alive_s=60)
    with connect(server) as client:
        client.send(get(ROUTE))
        receive(client)
        server.process.terminate()
        assert client.incoming.read() == b""
    assert server.process.wait(20) == 0


@pytest.mark.slow
def test_a_busy_connection_is_told_of_a_shutdown(start, helsinki):
    server = start(helsinki)
    with connect(server) as client:
        for number in range(10_000):
            client.send(get(ROUTE))
            if receive(client)[1]["Connection"] == "close":
                break
            if number == 0:
                server.process.terminate()
        assert (number < 9999, client.incoming.read()) == (True, b"")
    assert server.process.wait(20) == 0


def test_what_is_not_http_gets_json_and_stays_out_of_the_log(server):
    for request, code in (
        (get("/route/v1/car/1, 2?api_key=hush"), "InvalidUrl"),
        (b"CONNECT hush:80 HTTP/1.1\r\n\r\n", "InvalidUrl"),
        (get(f"{ROUTE}?hints={'hush' * 1_000_000}"), "TooBig"),
        (get(ROUTE, "1.1", f"X-Long: {'hush' * 5000}"), "TooBig"),
    ):
        with connect(server) as client:
            client.send(request)
            status, _, content = receive(client)
        assert (status, content["code"]) == (400, code)
        assert "hush" not in content["message"] + server.log


@pytest.mark.slow
def test_silent_clients_are_dropped_and_a_busy_one_is_kept(start, helsinki):
    server = start(helsinki, keep_alive_s=3)
    with contextlib.ExitStack() as stack:
        busy, *silent = (stack.enter_context(connect(server)) for _ in range(4))
        for client, last_words in zip(silent, [b"", get(ROUTE)[:-9], get(ROUTE)], strict=True):
            client.send(last_words)
        for _ in range(25):
            busy.send(get(ROUTE))
            assert receive(busy)[0] == 200
            time.sleep(0.2)
        assert [client.incoming.read()[:12] for client in silent] == [b"", b"", b"HTTP/1.1 200"]


BODY = json.dumps({"coordinates": f"{WEST};{EAST}"}).encode()


def post(*headers):
    return get("/route/v1/car", "1.1", *headers).replace(b"GET", b"POST")


def chunked(body):
    pieces = body[:9], body[9:], b""
    return b"".join(b"%x\r\n%b\r\n" % (len(piece), piece) for piece in pieces)


def test_every_form_of_a_request_gets_the_same_answer(server):
    length, offer = f"Content-Length: {len(BODY)}", ["Connection: Upgrade", "Upgrade: h2c"]
    with connect(server) as client:
        for request in (
            post("Transfer-Encoding: chunked") + chunked(BODY),
            get(f"http://a:5000{ROUTE}"),
            get(ROUTE, "1.0", "Connection: keep-alive"),
            get(ROUTE, "1.1", *offer),
            post(length, *offer) + BODY,
            post("Transfer-Encoding: chunked", *offer) + chunked(BODY),
        ):
            client.send(request)
            assert receive(client)[2] == server.get(ROUTE).json
        client.send(post(length, "Expect: 100-continue"))
        assert client.incoming.read(25) == b"HTTP/1.1 100 Continue\r\n\r\n"
        client.send(BODY + get(ROUTE).replace(b"GET", b"HEAD") + get("/health"))
        assert receive(client)[2] == server.get(ROUTE).json
        assert client.incoming.readline() == b"HTTP/1.1 200 OK\r\n"
        http.client.parse_headers(client.incoming)
        assert receive(client)[2] == {"status": "ok"}


@pytest.mark.slow
def test_a_body_over_the_limit_gets_its_answer_and_no_reset(start, helsinki):
    server, body = start(helsinki, max_body_bytes=999), b" " * 5_000_000
    for request in (
        post(f"Content-Length: {len(body)}") + body,
        post(f"Content-Length: {len(body)}", "Expect: 100-continue"),
        post("Transfer-Encoding: chunked") + chunked(body),
    ):
        with connect(server) as client:
            client.send(request)
            assert "max_body_bytes" in receive(client)[2]["message"]
            assert client.incoming.read() == b""


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--express"]], ids=["flask", "express"])
def test_more_stalled_clients_than_files_hold_up_nobody(serve, helsinki, flags):
    ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(ceiling, 4096), ceiling))
    limited = ["sh", "-c", 'ulimit -n 1024; exec "$@"', "sh", *ARCWAY]
    server = serve("serve", helsinki, *flags, command=limited, workers=1)
    workers = server.workers()
    last_words = [b"", get(ROUTE, "1.0"), get(ROUTE)[:-9], post("Content-Length: 9999") + b"{"]
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(connect(server)) for _ in range(1200)]
        for client, words in zip(clients, last_words * 300, strict=True):
            client.send(words)
        for _ in range(3):
            for client in clients[3::4]:
                with contextlib.suppress(OSError):
                    client.send(b" ")
            assert (server.get("/health").status, server.get(ROUTE).status) == (200, 200)
        clients[-2].send(get(ROUTE)[-9:])  # so the answers did not wait for time-outs
        assert receive(clients[-2])[0] == 200
    assert server.workers() == workers
    assert "ulimit -n" in server.log


@pytest.mark.slow
def test_clients_beyond_the_setting_wait_for_their_turn(start, helsinki):
    server = start(helsinki, connections=2)
    with ThreadPoolExecutor(16) as pool:
        assert {answer.status for answer in pool.map(server.get, [ROUTE, SLOW] * 100)} == {200}
