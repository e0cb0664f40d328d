"""Limits, keys, the rate limit and the access log."""

import json

import pytest

from arcway.service.api import Api
from arcway.service.protocol.messages import Request
from arcway.service.settings import load_settings
from tests.support.clients import EAST, ROUTE, WEST

THREE = f"v1/car/{WEST};{EAST};{WEST}"


@pytest.mark.parametrize(
    ("setting", "fits", "target"),
    [
        ("max_route_points", 3, f"/route/{THREE}"),
        ("max_table_points", 3, f"/table/{THREE}"),
        ("max_table_cells", 6, f"/table/{THREE}?sources=0;1"),
        ("max_match_points", 3, f"/match/{THREE}?radiuses=30;30;30"),
        ("max_trip_points", 3, f"/trip/{THREE}"),
        ("max_nearest_results", 5, f"/nearest/v1/car/{WEST}?number=5"),
        ("max_alternatives", 2, f"{ROUTE}?alternatives=2"),
        ("max_isochrones", 2, f"/isochrone/v1/car/{WEST}?minutes=1,2"),
        ("max_isochrone_minutes", 2, f"/isochrone/v1/car/{WEST}?minutes=1,2"),
        ("max_isochrones", 2, f"/isochrone/v1/car/{WEST}?meters=100&meters=200"),
        ("max_isochrone_meters", 200, f"/isochrone/v1/car/{WEST}?meters=100,200"),
        ("max_polygon_vertices", 6, f"{ROUTE}?avoid=0,0;1,1;1,0|0,0;1,1;1,0"),
        ("max_closed_ways", 2, f"{ROUTE}?closed_ways=1,2"),
        ("max_search_sample", 9, f"/search/{THREE}?sample=9"),
        ("max_url_bytes", len(ROUTE), ROUTE),
    ],
    ids=lambda value: str(value)[:22],
)
def test_a_limit_is_kept_to_the_item_and_named(open_client, helsinki, setting, fits, target):
    assert open_client(helsinki, **{setting: fits}).get(target).status == 200
    refusal = open_client(helsinki, **{setting: fits - 1}).get(target).json
    assert (refusal["code"], setting in refusal["message"]) == ("TooBig", True)


def test_slow_searches_have_a_budget_and_quick_ones_need_none(open_client, helsinki):
    api = open_client(helsinki, max_search_work=3000)  # which is one search of this graph
    fitting = [f"/route/{THREE}", f"/table/{THREE}", f"{ROUTE}?technique=dijkstra"]
    assert [api.get(target).status for target in fitting] == [200] * 3
    zigzag = f"/match/{THREE};{EAST}"
    for target in (f"/route/{THREE}?technique=astar", f"/table/{THREE}?exclude=toll", zigzag):
        assert "max_search_work" in api.get(target).json["message"]


def test_only_a_short_and_dense_trace_may_hold_up_the_event_loop(helsinki):
    def is_quick(fixes, options=""):
        target = f"/match/v1/car/{';'.join(fixes)}?{options}"
        job = api.prepare(Request(target, None, {}.get, ""))
        assert job.refusal is None
        return job.is_quick

    api = Api(load_settings(None, {"dataset": str(helsinki)}))
    assert is_quick([WEST] * 200)
    assert not is_quick([WEST] * 201)
    assert not is_quick([WEST, EAST] * 50)
    assert not is_quick([WEST] * 2, "exclude=toll")


def test_bodies_are_limited_in_size_and_depth(open_client, helsinki):
    api = open_client(helsinki, max_body_bytes=300)
    for body, setting in (
        (b" " * 301, "max_body_bytes"),
        (b'{"a":' + b"[" * 200, "max_json_depth"),
    ):
        assert setting in api.get("/route/v1/car", method="POST", body=body).json["message"]
    brackets = {"coordinates": f"{WEST};{EAST}", "hints": ["[" * 50, '\\"{']}
    assert api.post("/route/v1/car", brackets).status == 200


def test_keys_guard_all_that_tells_of_the_map(open_client, helsinki):
    api = open_client(helsinki, api_keys="first, second")
    for target in (
        ROUTE,
        f"{ROUTE}?api_key=firs",
        f"/table/{THREE}",
        "/info",
        "/page/roads/car/0/0/0",
    ):
        refusal = api.get(target, headers={"X-API-Key": "ünknown"} if "table" in target else None)
        assert (refusal.status, refusal.json["code"]) == (401, "Unauthorized")
    answers = [
        api.get(ROUTE, headers={"X-API-Key": "first"}),
        api.get(ROUTE, headers={"Authorization": "Bearer second"}),
        api.get(f"{ROUTE}?api_key=second"),
    ]
    assert [answer.headers["X-Cache"] for answer in answers] == ["MISS", "HIT", "HIT"]
    assert api.get(ROUTE).status == 401
    assert [api.get(target).status for target in ("/health", "/ready", "/")] == [200] * 3


def test_each_key_has_its_rate_also_while_redis_is_down(open_client, helsinki, redis_server):
    api = open_client(
        helsinki, api_keys=["a", "b"], rate_limit=2, rate_period_s=10**8, redis=redis_server.url
    )

    def statuses(key):
        return [api.get(f"{ROUTE}?technique={t}&api_key={key}").status for t in ("ch", "alt", "ch")]

    assert statuses("a") == [200, 200, 429]
    assert 0 < int(api.get(f"{ROUTE}?api_key=a").headers["Retry-After"]) <= 10**8
    redis_server.kill()
    assert statuses("b") == [200, 200, 429]


@pytest.mark.parametrize(("proxies", "expected"), [(0, [200, 429, 429]), (1, [200, 200, 429])])
def test_a_forwarded_address_counts_only_behind_a_proxy(open_client, helsinki, proxies, expected):
    api = open_client(helsinki, rate_limit=1, rate_period_s=10**8, proxies=proxies)
    forwarded = ["192.0.2.1", "192.0.2.2", "made-up, 192.0.2.2"]
    assert [
        api.get(ROUTE, headers={"X-Forwarded-For": own}).status for own in forwarded
    ] == expected


@pytest.mark.parametrize("with_coordinates", [False, True])
def test_the_access_log_holds_no_key_and_coordinates_only_if_asked(
    open_client, helsinki, capsys, with_coordinates
):
    api = open_client(helsinki, api_keys="hush", access_log=True, log_coordinates=with_coordinates)
    answers = [api.get(f"{ROUTE}?api_key=hush"), api.get(ROUTE, headers={"X-Request-Id": "mine-1"})]
    text = capsys.readouterr().out
    lines = list(map(json.loads, text.splitlines()))
    assert [(line["status"], line["request_id"]) for line in lines] == [
        (200, answers[0].headers["X-Request-Id"]),
        (401, "mine-1"),
    ]
    assert ("hush" in text, "24.9384" in text) == (False, with_coordinates)
