"""What is derived from a costing: shared where it can be, bounded, and never waited for in vain."""

import multiprocessing
import threading

import numpy as np
import pytest

import arcway
from arcway.algorithms.customizing.customization import Customizer
from arcway.base import shared_arrays
from arcway.base.byte_cache import ByteCache
from arcway.base.folders import SAMPLE_MAP
from arcway.costing import indexes, metrics
from arcway.costing.recurrence import USES_TO_RECUR, wait_for_background
from arcway.service.api import Api
from arcway.service.protocol.messages import Request
from arcway.service.settings import load_settings
from tests.support.clients import ROUTE

POINTS = np.random.default_rng(0).uniform((24.937, 60.166), (24.953, 60.176), (12, 2))
RUSH = "2026-06-02T08:00"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("week")
    (folder / "week.csv").write_text("days,hours,factor\nMo-Fr,07:00-09:00,0.5\nMo-Fr,17,0.8")
    return arcway.build(SAMPLE_MAP, folder, techniques="ch", typical_speeds=folder / "week.csv")


@pytest.fixture
def customized(monkeypatch):
    """The threads on which a graph was customized."""
    wait_for_background()
    threads, run = [], Customizer._run

    def counting(*arguments, **keywords):
        threads.append(threading.current_thread())
        return run(*arguments, **keywords)

    monkeypatch.setattr(Customizer, "_run", counting)
    return threads


def test_the_cache_drops_what_was_used_longest_ago_and_keeps_nothing_too_large():
    cache = ByteCache(250_000)
    for key in "aba" + "c":
        cache.get(key, lambda: np.zeros(100_000, np.uint8))
    assert len(cache.get("d", lambda: np.zeros(300_000, np.uint8))) == 300_000
    assert [key in cache for key in "abcd"] == [True, False, True, False]
    assert 200_000 < cache.used_bytes <= 250_000


def test_times_with_the_same_speeds_and_signs_share_one_metric(folder, customized):
    router = arcway.Router(folder)
    times = RUSH, "2026-06-02T08:05", "2026-06-02T08:59", "2027-01-13T08:30"
    tables = [router.table(POINTS, depart_at=when).durations_s for when in times]
    assert len(customized) == 1
    assert all(np.array_equal(table, tables[0]) for table in tables)
    evening = router.table(POINTS, arrive_by="2026-06-02T17:30").durations_s
    assert len(customized) == 2
    assert evening.sum() < tables[0].sum()


def test_the_budget_holds_and_changes_no_answer(folder):
    asked = [
        {"depart_at": f"2026-06-02T{hour}:00", "exclude": name}
        for hour in ("08", "17", "23")
        for name in ("toll", "tunnel", "ferry")
    ]
    ample = arcway.Router(folder)
    expected = [ample.table(POINTS, **options).durations_s.tolist() for options in asked]
    for budget in (1, 300_000):
        router = arcway.Router(folder, metric_cache_bytes=budget)
        assert [router.table(POINTS, **how).durations_s.tolist() for how in asked] == expected
        assert router._snapshot.cache.used_bytes <= budget < ample._snapshot.cache.used_bytes
    with pytest.raises(arcway.InputError, match="metric_cache_bytes"):
        arcway.Router(folder, metric_cache_bytes=-1)


def test_what_was_derived_from_traffic_goes_with_it(draw, tmp_path):
    town = draw("a---b---c", ways=["ab", "bc"], techniques="ch")
    (tmp_path / "live.csv").write_text("97,98,5")
    arcway.apply_traffic(town.folder, tmp_path / "live.csv")
    town.find("a", "c", exclude="toll")
    assert town.router._snapshot.cache.used_bytes > 0
    arcway.clear_traffic(town.folder)
    town.find("a", "c")
    assert town.router._snapshot.cache.used_bytes == 0


@pytest.mark.parametrize("options", [{"exclude": "tunnel"}, {"closed_ways": [4247504]}])
def test_a_costing_that_recurs_is_customized_behind_its_requests(folder, monkeypatch, options):
    wait_for_background()
    router, may_end, run = arcway.Router(folder), threading.Event(), Customizer._run

    def held_up(*arguments, **keywords):
        may_end.wait()
        return run(*arguments, **keywords)

    def ask():
        routes = [router.route(pair, **options) for pair in POINTS.reshape(-1, 2, 2).repeat(2, 0)]
        return [route.weight for route in routes], {route.search.technique for route in routes}

    monkeypatch.setattr(Customizer, "_run", held_up)
    try:
        weights, techniques = ask()
    finally:
        may_end.set()
    wait_for_background()
    assert (techniques, ask()) == ({"ch-potentials"}, (weights, {"cch"}))


def test_a_costing_that_does_not_recur_copies_nothing(folder, customized, monkeypatch):
    router, compared = arcway.Router(folder), 0
    for pair in POINTS.reshape(-1, 2, 2):
        ways = router.route(pair, annotations=True).legs[0].annotations.ways
        options = {"closed_ways": [int(ways[len(ways) // 2])], "alternatives": 2}
        try:
            expected = router.route(pair, technique="dijkstra", **options)
        except arcway.NoRouteError:
            continue
        with monkeypatch.context() as patched:
            for module in (metrics, indexes):
                patched.setattr(module, "filtered_graph", None)
            route = arcway.Router(folder).route(pair, **options)
        assert route.weight == expected.weight
        assert all(route.weight <= o.weight <= 1.25 * route.weight for o in route.alternatives)
        compared += len(route.alternatives)
    assert (customized, compared > 0) == ([], True)


def test_a_recurring_route_becomes_quick_for_the_server(folder):
    wait_for_background()
    api = Api(load_settings(None, {"dataset": str(folder), "cache": False}), lambda *_: [])
    request = Request(f"{ROUTE}?exclude=toll", None, {}.get, "")
    for _ in range(USES_TO_RECUR):
        job = api.prepare(request)
        assert (job.is_quick, api.finish(job).technique) == (False, "ch-potentials")
    wait_for_background()
    job = api.prepare(request)
    assert (job.is_quick, api.finish(job).technique) == (True, "cch")


def test_a_process_that_forks_meanwhile_can_customize(folder):
    wait_for_background()
    router = arcway.Router(folder)
    for _ in range(USES_TO_RECUR):
        router.route(POINTS[:2], exclude="toll")
    child = multiprocessing.get_context("fork").Process(
        target=lambda: router.table(POINTS, exclude="toll")
    )
    child.start()
    child.join()
    assert child.exitcode == 0


@pytest.mark.slow
def test_processes_share_the_bounds_for_the_hour(folder, customized, tmp_path, monkeypatch):
    monkeypatch.setattr(shared_arrays, "LEAST_BYTES", 0)
    monkeypatch.setattr(shared_arrays, "cache_folder", lambda: tmp_path)
    (tmp_path / "fast.csv").write_text("hours,factor\n8,1.5")
    fast = arcway.build(SAMPLE_MAP, tmp_path / "fast", typical_speeds=tmp_path / "fast.csv")
    expected = arcway.Router(fast).route(POINTS, depart_at=RUSH, technique="dijkstra").weight
    customized.clear()

    def ask():
        assert arcway.Router(fast).route(POINTS, depart_at=RUSH).weight == expected
        return len(customized)

    assert (ask(), ask()) == (1, 1)
    (file,) = (tmp_path / "shared").glob("bounds-*")
    size = file.stat().st_size
    file.unlink()
    file.write_bytes(b"\x7f" * size)
    assert (ask(), ask()) == (2, 2)


def test_shared_arrays_keep_to_the_budget_and_need_no_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(shared_arrays, "LEAST_BYTES", 0)
    monkeypatch.setattr(shared_arrays, "cache_folder", lambda: tmp_path)
    values = np.arange(100, dtype=np.uint32)
    for name in "abcd":
        shared_arrays.shared_array(name, 100, values.copy, budget_bytes=900)
    assert len(list((tmp_path / "shared").glob("[a-d]"))) == 2
    monkeypatch.setattr(shared_arrays, "cache_folder", lambda: tmp_path / "shared" / "d")
    assert shared_arrays.shared_array("e", 100, values.copy, 900).tolist() == values.tolist()
