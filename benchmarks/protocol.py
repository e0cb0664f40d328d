"""The same requests to both engines on Porto: shapes, matches and trips."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from arcway.roads.geodesy import step_lengths_m
from arcway.service.protocol.query import parse_request

from .rivals import Arcway, Server
from .serving import traces
from .setting import Setting, random_points, report, url


def run(setting: Setting) -> None:
    osrm, arcway = setting.rivals()
    with osrm.serve() as theirs, arcway.serve() as ours:
        _compare_shapes(arcway, theirs, ours, traces(setting))
        for accuracy_m in ("", "10", "15", "20"):
            _compare_matches(theirs, ours, traces(setting, accuracy_m), accuracy_m or "unset")
        _compare_trips(arcway, theirs, ours)


def _shapes(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _shapes(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _shapes(item, f"{path}[]")
    elif value is not None:
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"


def _compare_shapes(arcway: Arcway, theirs: Server, ours: Server, matches: list[str]) -> None:
    full, groups = "steps=true&annotations=true", random_points(arcway, 100, 4)
    requests = {
        "route": [url("route", group, full) for group in groups]
        + [url("route", group[:2], "geometries=geojson&alternatives=true") for group in groups],
        "nearest": [url("nearest", group[:1], "number=2") for group in groups],
        "table": [url("table", group, "annotations=duration,distance") for group in groups],
        "trip": [url("trip", group, full) for group in groups],
        "match": [f"{target}&{full}" for target in matches],
    }
    for service, targets in requests.items():
        their_keys, our_keys = (
            {
                shape
                for a in map(server.ask, targets)
                if a["code"] == "Ok"
                for shape in _shapes(a, "")
            }
            for server in (theirs, ours)
        )
        report(f"/{service}: keys and types that both give", f"{len(their_keys & our_keys)}")
        for who, keys in (("OSRM", their_keys - our_keys), ("Arcway", our_keys - their_keys)):
            for key in sorted(keys):
                report(f"/{service}: from {who} alone", key)


def _compare_matches(theirs: Server, ours: Server, targets: list[str], radiuses: str) -> None:
    def length(answer: dict) -> float:
        return sum(matching["distance"] for matching in answer.get("matchings", ()))

    lengths = np.array([[length(s.ask(target)) for s in (theirs, ours)] for target in targets])
    raw_m = np.array([step_lengths_m(np.array(parse_request(t).points)).sum() for t in targets])
    their_m, our_m = lengths[lengths[:, 0] > 0].T
    loops = np.mean(lengths > 1.25 * raw_m[:, None], axis=0)
    report(
        f"matched lengths within 10%, radiuses {radiuses}",
        f"{np.mean(abs(our_m / their_m - 1) <= 0.1):.1%} (over 1.25 x the trace's own length: "
        f"{loops[0]:.0%} of OSRM's, {loops[1]:.0%} of ours)",
    )


def _compare_trips(arcway: Arcway, theirs: Server, ours: Server) -> None:
    for count in (8, 25, 80):
        ratios = []
        for points in random_points(arcway, 20, count):
            table = np.array(ours.ask(url("table", points))["durations"], float)
            totals = []
            for server in (theirs, ours):
                visits = server.ask(url("trip", points, "overview=false"))["waypoints"]
                order = np.argsort([visit["waypoint_index"] for visit in visits])
                totals.append(table[order, np.roll(order, -1)].sum())
            ratios.append(totals[1] / totals[0])
        report(f"trips of {count} stops, on our table", f"{np.nanmean(ratios):.3f} x OSRM's order")
