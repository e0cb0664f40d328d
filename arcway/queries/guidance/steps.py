"""A leg's steps, which become Python objects only when they are looked at."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from arcway.base.arrays import F64, AnyArray
from arcway.languages import find_language
from arcway.results.model import Intersection, Lane, Step
from arcway.roads.kinds import CLASSES
from arcway.roads.lanes import INDICATIONS
from arcway.roads.model import UNITS_PER_WHOLE, Roads
from arcway.roads.tracing import RoadPath
from arcway.snapshot.profile_graph import ProfileGraph

from . import model
from .crossings import lay_stretches
from .model import ABSENT, Guidance
from .narration import narrate


class StepBuilder:
    """Makes the steps of legs for one profile."""

    def __init__(self, roads: Roads, mode: str, text: Callable[[int], str]) -> None:
        self.roads, self.text, self._mode = roads, text, model.MODE_OF_PROFILE[mode]
        self._most_branches = int(np.diff(roads.connections.first_arrival).max())

    def steps(
        self,
        costed: Roads,
        paths: list[tuple[RoadPath, int]],
        line: F64,
        asked: tuple[float, ...],
        timed: F64 | None,
    ) -> "Steps":
        """Each path comes with the vertex of the line at which it starts.

        The costs are those of `costed`, or the time and the weight of each node in `timed`. What is
        said follows from the junctions as they are built, whatever a request has closed.
        """
        stretches, done = np.empty(sum(len(path.nodes) for path, _ in paths), model.STRETCH), 0
        for path, vertex in paths:
            lay_stretches(costed, path, vertex, stretches[done:])
            done += len(path.nodes)
        if timed is not None:
            stretches["time_cs"], stretches["weight"] = timed.T
        steps, crossings = np.zeros(done + 1, model.STEP), np.zeros(done + 1, model.CROSSING)
        branches = np.empty((done + 1) * self._most_branches, model.BRANCH)
        guidance = Guidance(line, steps, crossings, branches)
        count, *main_roads = narrate(self.roads, stretches, asked, self._mode, guidance)
        summary = ", ".join([self.text(number) for number in main_roads if number])
        return Steps(self, Guidance(line, steps[:count], crossings, branches), summary)


def step_builder_for(profile: ProfileGraph) -> StepBuilder:
    return profile.memo.get(
        "step builder", lambda: StepBuilder(profile.roads, profile.entry.mode, profile.text)
    )


class Steps(Sequence[Step]):
    def __init__(self, builder: StepBuilder, guidance: Guidance, summary: str) -> None:
        self.builder, self.guidance, self.summary = builder, guidance, summary

    def __len__(self) -> int:
        return len(self.guidance.steps)

    def __getitem__(self, index: Any) -> Any:
        return self._all[index]

    def __repr__(self) -> str:
        return repr(self._all)

    def __reduce__(self) -> Any:
        return list, (self._all,)

    @functools.cached_property
    def sentences(self) -> list[str]:
        rows = [self._in_words(row) for row in _as_dicts(self.guidance.steps)]
        sentence_for = find_language("en").instruction
        return list(map(sentence_for, [rows[0], *rows], rows, [*rows[1:], rows[-1]]))

    @functools.cached_property
    def _all(self) -> list[Step]:
        return list(map(self._step, _as_dicts(self.guidance.steps), self.sentences))

    def _in_words(self, row: dict[str, int]) -> dict[str, Any]:
        return {
            "maneuver": model.MANEUVERS[row["maneuver"]],
            "modifier": None if row["modifier"] == ABSENT else model.MODIFIERS[row["modifier"]],
            "exit": row["exit_number"] or None,
            "bearing_before": row["bearing_before"],
            "bearing_after": row["bearing_after"],
            "mode": model.MODES[row["mode"]],
            **{key: self.builder.text(row[key]) for key in model.TEXTS},
        }

    def _step(self, row: dict[str, int], sentence: str) -> Step:
        first, last = row["first_vertex"], row["last_vertex"]
        crossings = _as_dicts(self.guidance.crossings[row["first_crossing"] : row["end_crossing"]])
        return Step(
            distance_m=row["length_cm"] / UNITS_PER_WHOLE,
            duration_s=row["time_cs"] / UNITS_PER_WHOLE,
            weight=row["weight"] / UNITS_PER_WHOLE,
            geometry=self.guidance.line[slice(first, last + 1) if last > first else [last, last]],
            intersections=[
                self._intersection(crossing) for crossing in crossings if crossing["is_shown"]
            ],
            driving_side="left" if row["is_left_hand"] else "right",
            instruction=sentence,
            **self._in_words(row),
        )

    def _intersection(self, row: dict[str, int]) -> Intersection:
        branches = self.guidance.branches[row["first_branch"] : row["end_branch"]]
        (lon, lat), names = self.guidance.line[row["vertex"]].tolist(), self.builder.roads.names
        first, end = names.first_lane[row["lanes"] : row["lanes"] + 2]
        return Intersection(
            location=(lon, lat),
            bearings=branches["bearing_deg"].tolist(),
            is_open=(branches["is_open"] > 0).tolist(),
            arrival=None if row["entry"] == ABSENT else row["entry"],
            departure=None if row["exit"] == ABSENT else row["exit"],
            classes=[name for name, bit in CLASSES.items() if row["kind"] & bit],
            lanes=[
                Lane(_indications(arrows), bool(row["valid_lanes"] >> lane & 1))
                for lane, arrows in enumerate(names.arrows[first:end].tolist())
            ],
        )


def _as_dicts(records: AnyArray) -> list[dict[str, int]]:
    return [dict(zip(records.dtype.names or (), row, strict=True)) for row in records.tolist()]


def _indications(arrows: int) -> list[str]:
    return [word for bit, word in enumerate(INDICATIONS) if arrows >> bit & 1]
