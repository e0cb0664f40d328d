"""Requests over HTTP, with each server on one core and our cache off."""

import contextlib
import json
import time
from collections.abc import Callable, Sequence

import numpy as np

import arcway
from arcway.base.arrays import F64
from arcway.service.cache.backends import RedisCache
from arcway.service.redis_link import RedisLink
from tests.support.processes import RedisServer

from .load import SERVER_CORE, put_load
from .rivals import Arcway, Osrm, Server
from .setting import Setting, random_points, report, url

_ROUTES_PER_RUN = 20_000
_RUNS_PER_ROUND = 7  # short runs in turn, so that both sides meet the same noise
_PROMPTS = "&banner_instructions=true&voice_instructions=true"
_SMALL = {
    "/route through 3 via points": ("route", 5),
    "/nearest": ("nearest", 1),
    **{f"/table {side} x {side}": ("table", side) for side in (2, 5, 25)},
    "/trip of 10 stops": ("trip", 10),
}


def run(setting: Setting) -> None:
    osrm, ours = setting.rivals()
    runs = setting.rounds * _RUNS_PER_ROUND
    with servers(osrm, ours) as (theirs, flask, express):
        modes = {"Flask": flask, "express": express}
        their_rate = compare_routes(ours, theirs, modes, setting.rounds)
        compare_routes(ours, theirs, {"express": express}, setting.rounds, "steps=true")
        compare_routes(ours, theirs, {"express": express}, setting.rounds, "steps=true", _PROMPTS)
        compare_routes(ours, theirs, modes, setting.rounds, "alternatives=true")
        _compare_alternatives(ours, theirs, express)
        for what, (service, count) in _SMALL.items():
            groups = random_points(ours, runs, _ROUTES_PER_RUN // count, count)
            targets = [[url(service, points) for points in run] for run in groups]
            compare_loads(what, theirs, {"express": express}, targets)
        tables = [[url("table", points)] for points in random_points(ours, runs, 1000)]
        _compare_times("/table 1000 x 1000", theirs, flask, tables)
        # Traces differ in length, so a run must be long enough to go through all.
        compare_loads("/match", theirs, modes, [traces(setting)] * runs, seconds=2)
    _time_library(ours, their_rate, setting.rounds)
    _time_redis(setting)


@contextlib.contextmanager
def servers(osrm: Osrm, ours: Arcway):
    with (
        osrm.serve(core=SERVER_CORE) as theirs,
        ours.serve(core=SERVER_CORE) as flask,
        ours.serve("--express", core=SERVER_CORE) as express,
    ):
        yield theirs, flask, express


def compare_routes(
    ours: Arcway,
    theirs: Server,
    modes: dict[str, Server],
    rounds: int,
    options: str = "",
    extra: str = "",
) -> float:
    """Return OSRM's rate. Only Arcway gets the `extra` options."""
    runs = [
        [url("route", pair, options) for pair in random_points(ours, _ROUTES_PER_RUN, 2, seed=seed)]
        for seed in range(rounds * _RUNS_PER_ROUND)
    ]
    return compare_loads(f"/route {options}{extra}".strip(), theirs, modes, runs, extra=extra)


def compare_loads(
    what: str,
    theirs: Server,
    modes: dict[str, Server],
    runs: Sequence[list[str]],
    seconds: int = 1,
    extra: str = "",
) -> float:
    asked = [(theirs, ""), *((server, extra) for server in modes.values())]
    loads = np.array(
        [
            [put_load(server, [x + more for x in run], seconds) for server, more in asked]
            for run in runs
        ]
    )
    (their_rate, their_p99), *our_loads = np.median(loads, axis=0)
    ratios = loads[:, 1:, 0] / loads[:, :1, 0]
    for mode, (rate, p99), mode_ratios in zip(modes, our_loads, ratios.T, strict=True):
        report(
            f"{what}, {mode}",
            f"{spread(mode_ratios)} OSRM's rate ({rate:,.0f} and {their_rate:,.0f} a second; "
            f"p99 {p99:.1f} and {their_p99:.1f} ms)",
        )
    return their_rate


def _compare_alternatives(ours: Arcway, theirs: Server, express: Server) -> None:
    targets = [url("route", pair, "alternatives=true") for pair in random_points(ours, 1000, 2)]
    their_share, our_share = (
        np.mean([len(server.ask(target).get("routes", ())) > 1 for target in targets])
        for server in (theirs, express)
    )
    report("routes with an alternative", f"{our_share:.1%}, and OSRM {their_share:.1%}")


def spread(ratios: F64) -> str:
    low, median, high = np.percentile(ratios, [25, 50, 75])
    return f"{median:.2f} x (quartiles {low:.2f} and {high:.2f})"


def traces(setting: Setting, accuracy_m: str = "") -> list[str]:
    lines = (setting.maps / "porto-taxi-traces.jsonl").read_text().splitlines()
    targets = []
    for trace in map(json.loads, lines):
        radiuses = f"&radiuses={';'.join([accuracy_m] * len(trace['timestamps']))}" * bool(
            accuracy_m
        )
        times = ";".join(map(str, trace["timestamps"]))
        targets.append(url("match", trace["coordinates"], f"timestamps={times}{radiuses}"))
    return targets


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _compare_times(what: str, theirs: Server, ours: Server, runs: Sequence[list[str]]) -> None:
    times = [
        [seconds_of(lambda s=server, t=targets: list(map(s.fetch, t))) for server in (theirs, ours)]
        for targets in runs
    ]
    their_s, our_s = np.median(times, axis=0)
    ratios = np.divide(*np.transpose(times))
    report(what, f"{spread(ratios)} OSRM's speed ({our_s:.3f} and {their_s:.3f} s)")


def _time_library(ours: Arcway, their_rate: float, rounds: int) -> None:
    router, many = arcway.Router(ours.folder), random_points(ours, 2, 1_000_000)
    runs = random_points(ours, rounds + 1, 5000, 2).tolist()
    each_s = (
        np.median([seconds_of(lambda p=pairs: all(map(router.route, p))) for pairs in runs][1:])
        / 5000
    )
    report(
        "Router.route", f"1/{1 / their_rate / each_s:.1f} of OSRM's time ({each_s * 1e6:.0f} µs)"
    )

    router.costs(*many[:, :9], weights_only=True)
    times = [
        [seconds_of(lambda n=n: router.costs(*many, weights_only=True, threads=n)) for n in (1, 2)]
        for _ in range(rounds)
    ]
    one_s, two_s = np.median(times, axis=0)
    report(
        "a million pairs, two cores", f"{one_s / two_s:.2f} x one ({two_s:.1f} and {one_s:.1f} s)"
    )


def _time_redis(setting: Setting) -> None:
    server = RedisServer(setting.work)
    server.start()
    try:
        cache = RedisCache(RedisLink(server.url, timeout_s=1), ttl_s=60)
        cache.put(b"key", bytes(800))
        each_s = seconds_of(lambda: [cache.get(b"key") for _ in range(5000)]) / 5000
    finally:
        server.kill()
    report("a look-up in Redis on loopback", f"{each_s * 1e6:.0f} µs")
