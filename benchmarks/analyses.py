"""The nearest of 500 facilities, and a 15-minute accessibility, for 100,000 points on foot."""

import json
import logging
import subprocess
from pathlib import Path

import numpy as np

import arcway

from .rivals import Arcway, install_peers
from .serving import seconds_of, spread
from .setting import Setting, report

_HOMES, _CLINICS, _MINUTES, _CHECKED = 100_000, 500, 15, 2000
_PEERS = "pandana==0.8", "osmnx==2.2.0"


def run(setting: Setting) -> None:
    logging.disable(logging.WARNING)  # of the few points that lie far from the main network
    ours = Arcway(setting.maps / "porto.osm.pbf", setting.work / "foot")
    ours.build("--profile", "foot", "--techniques", "ch")
    router, random = arcway.Router(ours.folder), np.random.default_rng(1)
    nodes, edges = (frame.reset_index() for frame in router.network())
    count = _HOMES + _CLINICS
    places = random.choice(nodes[["x", "y"]], count) + random.normal(0, 1e-4, (count, 2))
    homes, clinics = np.split(places, [_HOMES])
    arrays = {name: nodes[name] for name in ("osmid", "x", "y")} | {
        name: edges[name] for name in ("u", "v", "duration_s")
    }
    np.savez(
        setting.work / "foot.npz", homes=homes, clinics=clinics, limit_s=60 * _MINUTES, **arrays
    )
    analyses = {
        "nearest": lambda: router.closest(homes, clinics),
        "accessibility": lambda: router.accessibility(homes, clinics, _MINUTES),
    }
    closest, reached = (analysis() for analysis in analyses.values())
    points = np.concatenate([homes[:_CHECKED], clinics])
    table = router.table(
        points, sources=range(_CHECKED), destinations=range(_CHECKED, len(points))
    ).durations_s
    wrong = np.sum(table.min(axis=1) != closest.durations_s[:_CHECKED, 0])
    wrong += np.sum((table <= 60 * _MINUTES).sum(axis=1) != reached.opportunities[:_CHECKED])
    report(f"differences from the table, on {_CHECKED:,} points", f"{wrong}")

    python = install_peers(setting.work / "pandana-venv", _PEERS, "pandana") / "bin/python"
    command, theirs, our_runs = (
        [python, Path(__file__).with_name("pandana_peer.py"), setting.work / "foot.npz"],
        [],
        [],
    )
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as peer:
        for _ in range(3 * setting.rounds):
            print(file=peer.stdin, flush=True)
            theirs.append(json.loads(peer.stdout.readline()))
            our_runs.append({name: seconds_of(work) for name, work in analyses.items()})
    for name in analyses:
        their_s, our_s = (np.array([one[name] for one in runs]) for runs in (theirs, our_runs))
        medians = f"{np.median(our_s):.2f} and {np.median(their_s):.2f} s"
        report(name, f"{spread(their_s / our_s)} pandana's speed ({medians})")
    for name in ("pandana's set-up", "NetworkX's nearest", "NetworkX's accessibility"):
        report(name, f"{theirs[0][name]:.1f} s")
    report(
        "median seconds to the nearest",
        f"{np.median(closest.durations_s):.0f}, and pandana {theirs[0]['median_s']:.0f}",
    )
    report(
        "mean number within the time",
        f"{reached.opportunities.mean():.2f}, and pandana {theirs[0]['mean_count']:.2f}",
    )
