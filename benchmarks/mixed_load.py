"""Asking a server all kinds of queries at once, and watching its workers' memory."""

import itertools
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from .rivals import Arcway, Server
from .scale import private_mb, workers_of
from .setting import random_points, report, url

MODEL = "quiet"
_CLIENTS = 4
_ROUNDS = 16  # so that what recurs does so in both workers
_MOST_SECONDS, _SECONDS_BETWEEN_LOOKS = 240, 0.02


def put_mixed_load(server: Server, ours: Arcway) -> None:
    kinds, workers = _kinds(), workers_of(server)
    asked = list(itertools.product(random_points(ours, _ROUNDS, 5), kinds))
    deadline = time.monotonic() + _MOST_SECONDS

    def ask(points: np.ndarray, kind: str) -> tuple[str, str, float] | None:
        (service, options), started = kinds[kind], time.monotonic()
        if started > deadline:
            return None
        answer = server.ask(url(service, points if service == "table" else points[:2], options))
        return kind, answer["code"], time.monotonic() - started

    with ThreadPoolExecutor(_CLIENTS) as pool:
        futures, looks = [pool.submit(ask, *each) for each in asked], []
        while not looks or wait(futures, _SECONDS_BETWEEN_LOOKS).not_done:
            looks.append([*map(_anonymous_mb, workers)])
    if workers_of(server) != workers:
        raise SystemExit("A worker has died under the mixed load.")
    answers = [answer for future in futures if (answer := future.result())]
    for kind in kinds:
        codes, seconds = zip(*(rest for name, *rest in answers if name == kind), strict=True)
        counts = ", ".join(f"{count} {code}" for code, count in Counter(codes).items())
        report(
            f"mixed: {kind}", f"{np.median(seconds):.3f} s, at most {max(seconds):.1f}; {counts}"
        )
    for pid, peak_mb in zip(workers, np.max(looks, axis=0), strict=True):
        report(
            "mixed: a worker's private memory", f"{private_mb(pid):,.0f} MB, peak {peak_mb:,.0f}"
        )
    both_mb = np.sum(looks, axis=1)
    report("mixed: the peak of both together", f"{both_mb.max():,.0f} MB, from {both_mb[0]:,.0f}")


def _kinds() -> dict[str, tuple[str, str]]:
    """Live traffic counts for a day, so the rush hour is the next one."""
    rush_hour = (datetime.now(UTC) + timedelta(hours=17)).strftime("depart_at=%Y-%m-%dT07:00Z")
    return {
        "route": ("route", ""),
        "route with elevation": ("route", "elevation=true"),
        "route now": ("route", "depart_at=now"),
        "route in the rush hour": ("route", rush_hour),
        "route with the model": ("route", f"custom_model={MODEL}"),
        "route with an exclude": ("route", "exclude=toll"),
        "table": ("table", ""),
        "table in the rush hour": ("table", rush_hour),
    }


def _anonymous_mb(pid: str) -> float:
    """This is quick to read. It includes the little that a worker shares with its parent."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("RssAnon")) / 1024
