"""Do the two engines find much the same routes?"""

import numpy as np

from .setting import Setting, random_points, report, url

_PAIRS = 1000


def run(setting: Setting) -> None:
    for name in ("porto", "milan"):
        osrm, arcway = setting.rivals(f"{name}.osm.pbf")
        with osrm.serve() as theirs, arcway.serve() as ours:
            targets = [url("route", pair) for pair in random_points(arcway, _PAIRS, 2)]
            rows = np.array([[_totals(s.ask(t)) for s in (theirs, ours)] for t in targets])
        they_route = rows[:, 0, 0] > 0
        length, duration = (rows[:, 1] / np.where(they_route[:, None], rows[:, 0], np.nan)).T
        report(f"{name}: routed where OSRM routes", f"{np.isfinite(length[they_route]).mean():.1%}")
        report(f"{name}: lengths within 10%", f"{(abs(length[they_route] - 1) <= 0.1).mean():.1%}")
        report(f"{name}: median ratio of durations", f"{np.nanmedian(duration):.3f}")
        for worst in np.argsort(-np.nan_to_num(abs(np.log(length))))[:3]:
            report(f"{name}: length {length[worst]:.2f} x OSRM's", targets[worst])


def _totals(answer: dict) -> tuple[float, float]:
    route = answer.get("routes", [{}])[0]
    return route.get("distance", np.nan), route.get("duration", np.nan)
