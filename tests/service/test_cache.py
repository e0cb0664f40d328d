import threading
import time

import pytest
import trustme

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.service.cache.backends import LocalCache
from tests.support.clients import ROUTE, FlaskClient
from tests.support.processes import RedisServer, free_port, metrics_of, tls_tunnel, wait_for


def states(client, count, target=ROUTE):
    return [client.get(target).headers["X-Cache"] for _ in range(count)]


def test_without_redis_the_process_caches(open_client, helsinki):
    assert states(open_client(helsinki), 2) == ["MISS", "HIT"]
    assert states(open_client(helsinki, cache=False), 2) == ["BYPASS"] * 2
    assert states(open_client(helsinki, cache_max_entry_bytes=99), 2) == ["MISS"] * 2


def test_the_local_cache_is_bounded_and_drops_what_was_used_longest_ago():
    cache = LocalCache(25_000, ttl_s=60)
    for key in (b"a", b"b"):
        cache.put(key, bytes(10_000))
    cache.get(b"a")
    cache.put(b"c", bytes(10_000))
    assert [cache.get(key) is not None for key in (b"a", b"b", b"c")] == [True, False, True]


def test_the_local_cache_forgets():
    cache = LocalCache(25_000, ttl_s=0.01)
    cache.put(b"a", b"old")
    time.sleep(0.02)
    assert cache.get(b"a") is None


def test_replicas_share_redis_but_datasets_do_not(open_client, helsinki, redis_server, tmp_path):
    other = arcway.build(SAMPLE_MAP, tmp_path / "other", techniques="ch")
    clients = [
        open_client(f, redis=redis_server.url, cache_ttl_s=99) for f in (helsinki, helsinki, other)
    ]
    answers = [client.get(f"{ROUTE}?technique=ch") for client in clients]
    assert [answer.headers["X-Cache"] for answer in answers] == ["MISS", "HIT", "MISS"]
    assert (answers[1].body, answers[1].headers["X-Technique"]) == (answers[0].body, "ch")
    assert [90 < redis_server.client.ttl(key) <= 99 for key in redis_server.client.scan_iter()] == [
        True
    ] * 2


def test_routes_come_while_redis_is_down_and_caching_resumes(open_client, helsinki, redis_server):
    client = open_client(helsinki, redis=redis_server.url)
    expected = client.get(ROUTE).body
    redis_server.kill()
    assert states(client, 3) == ["BYPASS"] * 3
    assert client.get(ROUTE).body == expected
    assert client.get("/info").json["cache"] == {"kind": "redis", "up": False}
    redis_server.start()
    assert wait_for(lambda: states(client, 1) == ["HIT"])


@pytest.mark.slow
def test_a_frozen_redis_is_waited_for_once(open_client, helsinki, redis_server):
    client = open_client(helsinki, redis=redis_server.url, redis_timeout_s=0.5)
    assert wait_for(lambda: states(client, 1) == ["HIT"])
    redis_server.client.config_resetstat()
    redis_server.freeze()
    started = time.monotonic()
    assert states(client, 50) == ["BYPASS"] * 50
    redis_server.thaw()
    # Each wait leaves its command in a socket, where Redis finds it now. Probes come once a second.
    calls = redis_server.client.info("commandstats").get("cmdstat_get", {"calls": 0})["calls"]
    assert calls <= min(2 + time.monotonic() - started, 49)
    assert wait_for(lambda: states(client, 1) == ["HIT"])


@pytest.mark.parametrize("spoil", [("SET", "garbage"), ("APPEND", "}"), ("LPUSH", "a list")])
def test_garbage_in_redis_is_a_miss(open_client, helsinki, redis_server, spoil):
    client = open_client(helsinki, redis=redis_server.url)
    expected = client.get(ROUTE).body
    (key,) = redis_server.client.keys()
    if spoil[0] == "LPUSH":
        redis_server.client.delete(key)
    redis_server.client.execute_command(spoil[0], key, spoil[1])
    answer = client.get(ROUTE)
    assert (answer.body, answer.headers["X-Cache"]) == (expected, "MISS")
    assert states(client, 1) == ["HIT"]


def test_a_full_redis_costs_only_the_caching(open_client, helsinki, redis_server):
    redis_server.client.config_set("maxmemory", 1)
    assert states(open_client(helsinki, redis=redis_server.url), 2) == ["MISS", "MISS"]


def test_cheap_answers_skip_the_cache_when_asked(open_client, helsinki, redis_server):
    client = open_client(helsinki, redis=redis_server.url, cache_min_cost_ms=60_000)
    assert states(client, 3) == ["MISS", "BYPASS", "BYPASS"]
    assert redis_server.client.keys() == []
    assert states(open_client(helsinki, cache_min_cost_ms=1e-6), 2) == ["MISS", "HIT"]


@pytest.mark.slow
def test_redis_with_a_password_and_tls(open_client, helsinki, tmp_path, caplog):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "own.pem"
    )
    server = RedisServer(tmp_path, "--requirepass", "p@ss-hush")
    server.start()
    try:
        with tls_tunnel(server.port, tmp_path / "own.pem") as port:
            url = f"rediss://:p%40ss-hush@127.0.0.1:{port}?ssl_ca_certs={tmp_path / 'ca.pem'}"
            client = open_client(helsinki, redis=url)
            assert states(client, 2) == ["MISS", "HIT"]
            for wrong in (url.replace("p%40ss", "other"), url.partition("?")[0]):
                assert states(open_client(helsinki, redis=wrong), 1) == ["BYPASS"]
        with tls_tunnel(server.port, tmp_path / "own.pem", delay_s=0.5) as slow_port:
            far = open_client(
                helsinki, redis=url.replace(str(port), str(slow_port)), redis_timeout_s=0.2
            )
            assert wait_for(lambda: states(far, 1) == ["HIT"])
    finally:
        server.kill()
    assert "Redis is out of reach" in caplog.text
    assert "Redis refuses the login" in caplog.text
    assert "hush" not in caplog.text + client.get("/info").body.decode()


ONLY_WHAT_IS_NEEDED = "--user", "own", "on", ">pw", "~arcway:*", "+get", "+set"


@pytest.mark.parametrize(
    ("options", "url", "problem", "words"),
    [
        (["--replicaof", "127.0.0.1", "{}"], "{}", "read_only", "read-only replica"),
        (["--cluster-enabled", "yes", "--cluster-port", "{}"], "{}", "cluster", "cluster"),
        ([], "{}/99", "database", "no database of that number"),
        (["--maxmemory", "1"], "{}", "full", "is full"),
        (["--requirepass", "pw"], "{}", "login", "password"),
        (ONLY_WHAT_IS_NEEDED[:-1], "own:pw@{}", "denied", "Allow GET and SET"),
    ],
    ids=range(6),
)
def test_a_redis_that_is_of_no_use_is_named(
    helsinki, tmp_path, caplog, options, url, problem, words
):
    options = [option.replace("{}", str(free_port())) for option in options]
    server = RedisServer(tmp_path, *options)
    server.start()
    try:
        url = "redis://" + url.format(f"127.0.0.1:{server.port}")
        asked, unasked = FlaskClient(helsinki, redis=url), FlaskClient(helsinki, redis=url)
        assert [asked.get(ROUTE).status for _ in range(5)] == [200] * 5
        own = [line for line in caplog.records if line.thread == threading.get_ident()]
        assert [words in line.getMessage() for line in own if "Redis" in line.msg] == [True]
        for client in (asked, unasked):
            state, found = client.get("/info").json["cache"], metrics_of(client)
            assert (state["up"], words in state["problem"]) == (False, True)
            assert (found["arcway_redis_up",], found["arcway_redis_problem", problem]) == (0, 1)
    finally:
        server.kill()


def test_a_user_who_may_only_get_and_set_recovers(helsinki, tmp_path):
    server = RedisServer(tmp_path, *ONLY_WHAT_IS_NEEDED)
    client = FlaskClient(helsinki, redis=server.url.replace("//", "//own:pw@"))
    assert states(client, 1) == ["BYPASS"]
    server.start()
    try:
        assert wait_for(lambda: states(client, 1) == ["HIT"])
        assert client.get("/info").json["cache"] == {"kind": "redis", "up": True}
    finally:
        server.kill()
