"""Traffic, the hour and the vehicle over HTTP."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import arcway
from tests.arcway.test_traffic import speeds_file
from tests.preprocessing.test_roads import detour
from tests.support.processes import metrics_of, wait_for


@pytest.mark.slow
def test_workers_and_replicas_follow_with_no_stale_or_mixed_answer(
    start, draw, redis_server, tmp_path
):
    town = draw("a---b---c", ways=["ab", "bc"], techniques="ch")
    settings = {"workers": 2, "redis": redis_server.url, "cache_min_cost_ms": 0}
    servers, stop = [start(town.folder, **settings) for _ in range(2)], threading.Event()
    target = f"/route/v1/car/{town.in_url('abc')}"

    def legs_from(server, options=""):
        answer = server.get(target + options)
        assert answer.status == 200
        return tuple(round(leg["duration"]) for leg in answer.json["routes"][0]["legs"])

    def keep_asking(server):
        seen = set()
        while not stop.is_set():
            seen.add(legs_from(server))
        return seen

    def all_give(seconds):
        return lambda: {legs_from(own) for own in servers * 8} == {(seconds, seconds)}

    with ThreadPoolExecutor(2) as pool:
        askers = pool.map(keep_asking, servers)
        try:
            for kmh in (10, 5, 10):
                arcway.apply_traffic(town.folder, speeds_file(tmp_path, ab=kmh, bc=kmh, zz=1))
                wait_for(all_give(360 // kmh))
            assert legs_from(servers[0], "?traffic=false") == (15, 15)
            assert "traffic=false" in servers[0].get(f"{target}?technique=ch").json["message"]
            traffic, metrics = servers[0].get("/info").json["traffic"], metrics_of(servers[1])
            assert (traffic["matched_rows"], traffic["rows"], traffic["expires_in_s"]) == (
                2,
                3,
                None,
            )
            assert (metrics["arcway_traffic_matched_rows",], metrics["arcway_traffic_live",]) == (
                2,
                1,
            )
            assert 0 <= traffic["age_s"] <= metrics["arcway_traffic_age_seconds",] < 60
            arcway.clear_traffic(town.folder)
            wait_for(all_give(15))
        finally:
            stop.set()
    assert set().union(*askers) == {(15, 15), (36, 36), (72, 72)}
    assert wait_for(lambda: servers[0].get("/info").json["traffic"] is None)


def test_expiry_needs_no_reload_and_passes_the_cache(open_client, draw, tmp_path, monkeypatch):
    town = detour(draw, techniques="ch")
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=0), expires_minutes=10)
    api, target = (
        open_client(town.folder, cache_min_cost_ms=0),
        f"/route/v1/car/{town.in_url('st')}",
    )

    def ask(options=""):
        answer = api.get(target + options)
        return round(answer.json["routes"][0]["distance"]), answer.headers["X-Cache"]

    assert [ask(), ask(), ask("?depart_at=now")] == [(700, "MISS"), (700, "HIT"), (700, "BYPASS")]
    later = time.time() + 601
    monkeypatch.setattr(time, "time", lambda: later)
    assert ask() == (400, "MISS")


def test_times_and_sizes_are_options(open_client, draw):
    town = detour(
        draw, {"maxheight": "3", "access:conditional": "no @ (07:00-09:00)"}, techniques="ch"
    )
    api, places = open_client(town.folder), town.in_url("st")
    (route,) = api.get(f"/route/v1/car/{places}?depart_at=2026-06-02T09:00:00+02:00").json["routes"]
    assert [route[key] for key in ("depart_at", "arrive_at", "waiting")] == [
        "2026-06-02T09:00:00+02:00",
        "2026-06-02T09:01:00+02:00",
        0,
    ]
    for options in ("arrive_by=2026-06-02T08:00", "height=3.1&hazmat=true&axle_load=9"):
        table = api.get(f"/table/v1/car/{places}?annotations=distance&{options}").json
        (trip,) = api.get(f"/trip/v1/car/{places}?{options}").json["trips"]
        assert (table["distances"][0][1], trip["distance"]) == pytest.approx((700, 1400), abs=1)
    area = api.get(
        f"/isochrone/v1/car/{town.in_url('s')}?minutes=2&depart_at=2026-06-02T08:00"
    ).json
    assert area["features"][0]["properties"]["arrive_at"] == "2026-06-02T08:02:00+02:00"
    for options, code in (("depart_at=8am", "InvalidValue"), ("height=tall", "InvalidQuery")):
        assert api.get(f"/route/v1/car/{places}?{options}").json["code"] == code
