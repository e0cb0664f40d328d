"""A fleet's tours on Porto, beside the same solver on the tables of OSRM."""

import itertools
import json
import time
from datetime import timedelta
from typing import Any

import numpy as np
import vroom

import arcway
from arcway.base.arrays import F64
from arcway.base.machine import usable_cores

from .load import SERVER_CORE
from .rivals import Server
from .setting import Setting, random_points, report, url

_SECONDS_FOR = {100: 10, 1000: 60}
_STOPS_PER_VAN, _RADIUS_M = 25, 50_000


def run(setting: Setting) -> None:
    osrm, ours = setting.rivals()
    ours.build()
    router = arcway.Router(ours.folder)
    with osrm.serve(core=SERVER_CORE) as server:
        for count, seconds in _SECONDS_FOR.items():
            rows = []
            for seed in range(setting.rounds):
                points = random_points(ours, 2 * count, seed=seed)
                # The peer's tour could join two stops on an island, between which we have no route.
                durations_s = router.table(points, radiuses=_RADIUS_M).durations_s
                points = points[np.isfinite(durations_s).all(axis=1)][: count + 1]
                rows.append(_compare(router, server, points, seconds, setting))
            theirs_s, ours_s, whole_s, their_tours, our_tours = np.array(rows).T
            times = f"{np.median(ours_s) * 1e3:.0f} and {np.median(theirs_s) * 1e3:.0f} ms"
            report(
                f"{count} stops: the tables",
                f"{np.median(ours_s / theirs_s):.2f} x OSRM's ({times})",
            )
            report("their share of the whole request", f"{np.median(ours_s / whole_s):.1%}")
            ratios = our_tours / their_tours
            spread = f"{ratios.min():.3f} to {ratios.max():.3f}"
            report("the tours' time on our roads", f"{ratios.mean():.3f} x theirs ({spread})")


def _compare(
    router: arcway.Router, osrm: Server, points: F64, seconds: float, setting: Setting
) -> tuple[float, ...]:
    """Both sides make their tables on one core, and solve on all with the same level and limit."""
    level = 5 if len(points) < 500 else 0
    problem = _problem(points) | {"options": {"x": level}, "radius": _RADIUS_M}
    plans = [router.optimize(problem, time_limit=0.01, threads=1) for _ in range(3)]
    ours_s = min(plan["summary"]["computing_times"]["loading"] for plan in plans) / 1000
    started = time.perf_counter()
    plan = router.optimize(problem, time_limit=seconds)
    whole_s = time.perf_counter() - started

    theirs_s, target = np.inf, url("table", points, "annotations=duration,distance")
    for _ in range(3):
        started = time.perf_counter()
        text = osrm.fetch(target)
        theirs_s = min(theirs_s, time.perf_counter() - started)
    (path := setting.work / "problem.json").write_text(json.dumps(_problem(points)))
    peer = vroom.Input.from_json(path)
    peer.set_durations_matrix("car", np.rint(json.loads(text)["durations"]))
    theirs = peer.solve(level, usable_cores(), timedelta(seconds=seconds)).to_dict()
    if theirs["unassigned"] or plan["unassigned"]:
        raise SystemExit("A stop was left out, so the tours cannot be compared.")
    return theirs_s, ours_s, whole_s, _driven_s(router, theirs), _driven_s(router, plan)


def _problem(points: F64) -> dict[str, Any]:
    depot, *stops = points.tolist()
    van = {"start": depot, "end": depot, "start_index": 0, "end_index": 0}
    return {
        "vehicles": [
            van | {"id": number, "capacity": [_STOPS_PER_VAN]}
            for number in range(len(stops) // _STOPS_PER_VAN + 1)
        ],
        "jobs": [
            {
                "id": index,
                "location": stop,
                "location_index": index,
                "delivery": [1],
                "service": 300,
            }
            for index, stop in enumerate(stops, 1)
        ],
    }


def _driven_s(router: arcway.Router, plan: Any) -> float:
    tours = ([step["location"] for step in tour["steps"]] for tour in plan["routes"])
    legs = np.array([leg for tour in tours for leg in itertools.pairwise(tour)])
    return float(router.costs(legs[:, 0], legs[:, 1], radiuses=_RADIUS_M).durations_s.sum())
