"""Where both engines take the same roads, do they give the same directions?"""

import difflib
from collections.abc import Iterator

import numpy as np

from .setting import Setting, random_points, report, url

OPTIONS = "steps=true&overview=false&annotations=nodes,distance"
_ROUTES = 700
_SAME_PLACE_DEG = 3e-4  # some 30 m
_CONTEXT_M = 50  # before and after a turn, over which the roads must be the same
_NO_TURN = {"depart", "arrive", "new name", "notification"}


def run(setting: Setting) -> None:
    for name in ("porto", "milan", "rhine-neckar"):
        osrm, arcway = setting.rivals(f"{name}.osm.pbf")
        with osrm.serve() as theirs, arcway.serve() as ours:
            targets = [url("route", pair, OPTIONS) for pair in random_points(arcway, _ROUTES, 2)]
            answers = [(theirs.ask(target), ours.ask(target)) for target in targets]
        routed = [both for both in answers if all(answer["code"] == "Ok" for answer in both)]
        _compare(
            name, [Pair(*(answer["routes"][0]["legs"][0] for answer in both)) for both in routed]
        )


def _compare(name: str, pairs: list["Pair"]) -> None:
    turns = [turn for pair in pairs for turn in pair.turns()]
    shares = {
        "OSRM's turns that we give, to the same side": [
            side(step) in map(side, near) for step, near in turns
        ],
        "roundabout exits with the same number": [
            step["maneuver"]["exit"] in [our_step["maneuver"].get("exit") for our_step in near]
            for step, near in turns
            if "exit" in step["maneuver"]
        ],
        "OSRM's lane panels that are the same": [
            panel(theirs) == panel(ours) for pair in pairs for theirs, ours in pair.panels()
        ],
    }
    for what, agree in shares.items():
        if agree:
            report(f"{name}: {what}", f"{np.mean(agree):.1%} of {len(agree):,}")
    theirs, ours = np.sum([pair.step_counts() for pair in pairs], axis=0)
    report(f"{name}: steps, against OSRM's", f"{ours / theirs:.2f} x {theirs:,}")


def side(step: dict) -> str:
    return step["maneuver"].get("modifier", "").split(" ")[-1]


def panel(intersection: dict) -> list:
    return [(sorted(lane["indications"]), lane["valid"]) for lane in intersection.get("lanes", [])]


class Pair:
    """OSRM's leg and ours, between the same points."""

    def __init__(self, theirs: dict, ours: dict) -> None:
        self.theirs, self.ours = theirs, ours
        nodes = (leg["annotation"]["nodes"] for leg in (theirs, ours))
        runs = difflib.SequenceMatcher(None, *nodes, autojunk=False).get_matching_blocks()[:-1]
        along = [np.cumsum([0, *leg["annotation"]["distance"]]) for leg in (theirs, ours)]
        # For each engine, from and to how many metres along its leg the roads are the same
        self._shared = [
            [engine_along[[run[engine], run[engine] + run.size - 1]] for run in runs]
            for engine, engine_along in enumerate(along)
        ]

    def turns(self) -> Iterator[tuple[dict, list[dict]]]:
        """Yield each of OSRM's turns, with our steps at that place."""
        for step in self._shared_steps(0):
            if step["maneuver"]["type"] not in _NO_TURN:
                yield (
                    step,
                    [s for s in self.ours["steps"] if _is_near(s["maneuver"], step["maneuver"])],
                )

    def panels(self) -> Iterator[tuple[dict, dict]]:
        """Yield OSRM's intersections that have lanes, each with ours or with an empty one."""
        ours = [crossing for step in self.ours["steps"] for crossing in step["intersections"]]
        places = np.array([crossing["location"] for crossing in ours])
        for step in self._shared_steps(0, whole=True):
            for theirs in (crossing for crossing in step["intersections"] if "lanes" in crossing):
                gaps = np.abs(places - theirs["location"]).max(axis=1)
                yield theirs, ours[gaps.argmin()] if gaps.min() < _SAME_PLACE_DEG else {}

    def step_counts(self) -> list[int]:
        return [len(list(self._shared_steps(engine))) for engine in (0, 1)]

    def _shared_steps(self, engine: int, whole: bool = False) -> Iterator[dict]:
        leg = (self.theirs, self.ours)[engine]
        lengths = [step["distance"] for step in leg["steps"]]
        starts = np.cumsum([0, *lengths]) * sum(leg["annotation"]["distance"]) / (sum(lengths) or 1)
        for place, step in enumerate(leg["steps"]):
            is_leaving = step["maneuver"]["type"].startswith("exit")
            is_entering = "exit" in step["maneuver"] and not is_leaving
            first = max(starts[place - is_leaving] - _CONTEXT_M, 0)
            last = min(starts[place + (is_entering or whole)] + _CONTEXT_M, starts[-1] - 0.1)
            if any(start <= first and last <= end for start, end in self._shared[engine]):
                yield step


def _is_near(one: dict, other: dict) -> bool:
    return np.abs(np.subtract(one["location"], other["location"])).max() < _SAME_PLACE_DEG
