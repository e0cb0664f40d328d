"""How both workers keep to HTTP on a connection."""

import contextlib
import http.client
import json
import os
import signal
import socket
import struct
import time
from types import SimpleNamespace

from tests.support.doors import ROUTE, WEST

NEAREST, SLOW = f"/nearest/v1/car/{WEST}", f"{ROUTE}?technique=dijkstra"


def get(target, version="1.1", *headers):
    return "\r\n".join([f"GET {target} HTTP/{version}", "Host: a", *headers, "", ""]).encode()


@contextlib.contextmanager
def connect(server):
    with (
        socket.create_connection(("127.0.0.1", server.port), timeout=20) as client,
        client.makefile("rb") as incoming,
    ):
        yield SimpleNamespace(send=client.sendall, socket=client, incoming=incoming)


def receive(client):
    status = int(client.incoming.readline().split()[1])
    headers = http.client.parse_headers(client.incoming)
    return status, headers, json.loads(client.incoming.read(int(headers["Content-Length"])))


def test_a_request_may_come_in_pieces_and_end_its_connection(start, helsinki):
    server = start(helsinki)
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


def test_express_answers_pipelined_requests_in_their_order(serve, helsinki):
    server = serve("serve", helsinki, "--express", workers=1)
    targets = [ROUTE, NEAREST, SLOW, ROUTE, "/route/v1/car/x", SLOW, "/health", NEAREST] * 5
    expected = [server.get(target).json for target in targets]
    for hangs_up in (False, True):
        with connect(server) as client:
            client.send(b"".join(map(get, targets)))
            if hangs_up:
                client.socket.shutdown(socket.SHUT_WR)
            assert [receive(client)[2] for _ in targets] == expected


def test_a_client_that_vanishes_costs_the_others_nothing(serve, helsinki):
    server = serve("serve", helsinki, "--express", workers=1)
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


def test_an_idle_connection_does_not_hold_up_a_shutdown(start, helsinki):
    server = start(helsinki, keep_alive_s=60)
    with connect(server) as client:
        client.send(get(ROUTE))
        receive(client)
        server.process.terminate()
        assert client.incoming.read() == b""
    assert server.process.wait(20) == 0


def test_what_is_not_http_gets_json_and_stays_out_of_the_log(start, helsinki):
    server = start(helsinki)
    for request, code in (
        (get("/route/v1/car/1, 2?api_key=hush"), "InvalidUrl"),
        (get(ROUTE, "1.1", f"X-Long: {'hush' * 5000}"), "TooBig"),
    ):
        with connect(server) as client:
            client.send(request)
            status, _, content = receive(client)
        assert (status, content["code"]) == (400, code)
        assert "hush" not in content["message"] + server.log


def test_express_drops_silent_clients_and_keeps_a_busy_one(serve, helsinki):
    server = serve("serve", helsinki, "--express", workers=1, keep_alive_s=1)
    with contextlib.ExitStack() as stack:
        busy, *silent = (stack.enter_context(connect(server)) for _ in range(4))
        for client, last_words in zip(silent, [b"", get(ROUTE)[:-9], get(ROUTE)], strict=True):
            client.send(last_words)
        for _ in range(12):
            busy.send(get(ROUTE))
            assert receive(busy)[0] == 200
            time.sleep(0.2)
        assert [client.incoming.read()[:12] for client in silent] == [b"", b"", b"HTTP/1.1 200"]
