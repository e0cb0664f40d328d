"""Isochrones over HTTP beside Valhalla in process, each on one core; and a large one."""

import numpy as np

import arcway

from .load import SERVER_CORE
from .models import one_core, valhalla
from .scale import tiled_porto
from .serving import seconds_of, spread
from .setting import Setting, random_points, report, url

_POINTS, _LARGE_POINTS = 20, 9
_MINUTES, _LARGE_MINUTES = (10, 20, 30), 60


def run(setting: Setting) -> None:
    _beside_valhalla(setting)
    large = setting.with_typical_speeds(tiled_porto(setting))
    router, points = arcway.Router(large.folder), random_points(large, _LARGE_POINTS)
    times = [
        [seconds_of(lambda p=point: router.isochrones(p, _LARGE_MINUTES)) for point in points]
        for _ in range(setting.rounds)
    ]
    report(
        f"porto-4x4: {_LARGE_MINUTES} minutes", f"{np.median(np.min(times, axis=0)) * 1e3:.0f} ms"
    )


def _beside_valhalla(setting: Setting) -> None:
    _, ours = setting.rivals()
    options = f"minutes={','.join(map(str, _MINUTES))}"
    asked = {"costing": "auto", "contours": [{"time": time} for time in _MINUTES], "polygons": True}
    with (
        ours.serve("--express", core=SERVER_CORE) as server,
        one_core(),
        valhalla(setting, ours.source) as ask,
    ):

        def both(lon: float, lat: float) -> tuple[float, float]:
            (theirs_s,) = ask("isochrone", [asked | {"locations": [{"lon": lon, "lat": lat}]}])
            target = url("isochrone", np.array([[lon, lat]]), options)
            return theirs_s, seconds_of(lambda: server.fetch(target))

        points = random_points(ours, _POINTS)
        if len(server.ask(url("isochrone", points[:1], options))["features"]) != len(_MINUTES):
            raise SystemExit("The server did not draw the isochrones.")
        rounds = [[both(*point) for point in points.tolist()] for _ in range(setting.rounds)]
    theirs_s, ours_s = np.min(rounds, axis=0).T
    times = f"{np.median(ours_s) * 1e3:.0f} and {np.median(theirs_s) * 1e3:.0f} ms"
    report(f"porto: {options}", f"{spread(theirs_s / ours_s)} Valhalla's speed ({times})")
