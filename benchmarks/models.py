"""Custom models in the library, beside Valhalla with a like preference. Both have one core."""

import contextlib
import itertools
import json
import os
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import arcway
from arcway.base.arrays import F64
from arcway.base.notices import with_warnings
from arcway.costing.recurrence import USES_TO_RECUR, wait_for_background

from .rivals import install_peers
from .scale import tiled_porto
from .serving import seconds_of
from .setting import Setting, random_points, report
from .sizing import private_mb

_ROUTES, _TABLE_POINTS, _MODELS = 200, 100, 1000
_LIKE = {"costing": "auto", "costing_options": {"auto": {"use_highways": 0}}}
_numbers = itertools.count()


def _new_model() -> dict:
    factor = 0.2 + next(_numbers) * 1e-7
    return {
        "priority": [{"if": "road_class == MOTORWAY || road_class == TRUNK", "multiply_by": factor}]
    }


def run(setting: Setting) -> None:
    porto = setting.maps / "porto.osm.pbf"
    small, large = map(setting.with_typical_speeds, (porto, tiled_porto(setting)))
    pairs, points = random_points(small, _ROUTES, 2), random_points(small, _TABLE_POINTS)
    with valhalla(setting, porto) as ask, one_core():
        routes = [{"locations": _located(pair), "directions_type": "none"} for pair in pairs]
        theirs_s = np.median(np.min([ask("route", routes) for _ in range(setting.rounds)], axis=0))
        (table_s,) = ask("matrix", [{"sources": _located(points), "targets": _located(points)}])
        router = arcway.Router(small.folder)
        recurred_s = _recurred("porto", router, pairs, setting)
        _beside("route, recurred", recurred_s, theirs_s)
        _beside("route, new model", _route_s(router, pairs, _new_model, setting), theirs_s)
        ours = [
            seconds_of(lambda: router.table(points, custom_model=_new_model()))
            for _ in range(2 * setting.rounds + 1)
        ]
        _beside("100 x 100, new model", np.median(ours), table_s)
        _many_models(arcway.Router(small.folder), pairs)
        router = arcway.Router(large.folder)
        _recurred("porto-4x4", router, random_points(large, _ROUTES, 2), setting)


def _beside(what: str, ours_s: float, theirs_s: float) -> None:
    times = f"{ours_s * 1e3:,.2f} and {theirs_s * 1e3:,.1f} ms"
    report(f"porto: {what}", f"{theirs_s / ours_s:.1f} x Valhalla's speed ({times})")


def _recurred(name: str, router: arcway.Router, pairs: F64, setting: Setting) -> float:
    model = _new_model()
    for pair in pairs[:USES_TO_RECUR]:
        router.route(pair, custom_model=model)
    wait_for_background()
    plain_s, model_s = (_route_s(router, pairs, make, setting) for make in (None, lambda: model))
    times = f"{model_s * 1e6:.0f} and {plain_s * 1e6:.0f} µs"
    report(f"{name}: route, recurred", f"{model_s / plain_s:.1f} x a plain one ({times})")
    return model_s


def _route_s(
    router: arcway.Router, pairs: F64, make_model: Callable[[], dict] | None, setting: Setting
) -> float:
    def one(pair: F64) -> float:
        options = {"custom_model": make_model()} if make_model else {}
        return with_warnings(seconds_of, lambda: router.route(pair, **options))[0]

    return float(np.median(np.min([list(map(one, pairs)) for _ in range(setting.rounds)], axis=0)))


def _many_models(router: arcway.Router, pairs: F64) -> None:
    alone = [seconds_of(lambda pair=pair: router.route(pair)) for pair in pairs]
    before_mb, between = private_mb(), []
    for pair in itertools.islice(itertools.cycle(pairs), _MODELS):
        router.route(pair, custom_model=_new_model())
        between.append(seconds_of(lambda pair=pair: router.route(pair)))
    report(
        f"porto: {_MODELS:,} models in a row",
        f"{private_mb() - before_mb:.0f} MB more; a plain route between them takes "
        f"{np.median(between) / np.median(alone):.1f} x its time",
    )


def _located(points: F64) -> list[dict]:
    return [{"lon": lon, "lat": lat} for lon, lat in points.tolist()]


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextlib.contextmanager
def valhalla(setting: Setting, source: Path) -> Iterator[Callable[[str, list], list[float]]]:
    python = (
        install_peers(setting.work / "valhalla", ["pyvalhalla==3.9.1"], "valhalla") / "bin/python"
    )
    command = [python, Path(__file__).with_name("valhalla_peer.py"), source, setting.work / "tiles"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:

        def ask(action: str, requests: list) -> list[float]:
            asked = [request if "costing" in request else request | _LIKE for request in requests]
            print(json.dumps([action, asked]), file=peer.stdin, flush=True)
            return json.loads(peer.stdout.readline())

        yield ask
