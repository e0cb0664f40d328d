"""A leg's steps, which become Python objects only when they are looked at."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
import numpy as np

from arcway.base.arrays import F64, AnyArray
from arcway.base.packed_vector import take
from arcway.languages import find_language
from arcway.results.model import Intersection, Lane, Step
from arcway.roads.kinds import CLASSES
from arcway.roads.lanes import INDICATIONS
from arcway.roads.model import UNITS_PER_WHOLE, Attributes, Roads
from arcway.roads.tags.countries import IN_MILES, country_of
from arcway.roads.tracing import RoadPath
from arcway.snapshot.profile_graph import ProfileGraph

from . import model
from .crossings import lay_stretches
from .model import ABSENT, Guidance
from .narration import narrate
from .phrases import FIELDS, Phrase, PhraseBook
from .prompts import Prompter
from .speech import USUAL_SPEECH, Speech

_KEY_COLUMNS = [(model.STEP.names or ()).index(name) for name in FIELDS]
_BEARING = FIELDS.index("bearing_after")


class StepBuilder:
    """Makes the steps of legs for one profile."""

    def __init__(self, profile: ProfileGraph) -> None:
        self.roads, self._profile = profile.roads, profile
        self._mode = model.MODE_OF_PROFILE[profile.entry.mode]
        self._most_branches = int(np.diff(self.roads.connections.first_arrival).max())
        self.phrase_book = functools.cache(self._new_phrase_book)
        self.prompter = functools.cache(Prompter)

    def steps(
        self,
        costed: Roads,
        paths: list[tuple[RoadPath, int]],
        line: F64,
        asked: tuple[float, ...],
        timed: F64 | None,
        speech: Speech = USUAL_SPEECH,
        is_last_leg: bool = True,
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
        steps = steps[:count] if speech.roundabout_exits else _without_ring_exits(steps[:count])
        text, names = self._profile.text, self._local_names(speech.language)
        summary = ", ".join([names.get(number) or text(number) for number in main_roads if number])
        return Steps(self, Guidance(line, steps, crossings, branches), summary, speech, is_last_leg)

    def uses_miles_on(self, directed_edge: int) -> bool:
        if not self._profile.has("attributes"):
            return False
        attributes = self._profile.stored("attributes", Attributes)
        zone = attributes.zones.read(1)
        if len(attributes.zones.first_byte) > 3:
            way = take(self.roads.edges.way, np.array(directed_edge >> 1))
            zone = attributes.zones.read(int(take(attributes.way_zone, way)))
        return country_of(zone) in IN_MILES

    def _local_names(self, tag: str | None) -> Mapping[int, str]:
        return self._profile.local_names(tag) if tag else {}

    def _new_phrase_book(self, tag: str | None) -> PhraseBook:
        return PhraseBook(find_language(tag or "en"), self._profile.text, self._local_names(tag))


def step_builder_for(profile: ProfileGraph) -> StepBuilder:
    return profile.memo.get("step builder", lambda: StepBuilder(profile))


def _without_ring_exits(steps: AnyArray) -> AnyArray:
    """The step that enters a roundabout names the road that leaves it, and now goes on along it."""
    maneuvers, rows = steps["maneuver"].tolist(), list(range(len(steps)))
    for row in range(len(steps) - 1, 0, -1):
        if maneuvers[row] in model.OFF_RING and maneuvers[row - 1] in model.ONTO_RING:
            entry, leaving = steps[row - 1], steps[rows.pop(row)]
            for name in ("last_vertex", "end_crossing"):
                entry[name] = leaving[name]
            for name in ("length_cm", "time_cs", "weight"):
                entry[name] += leaving[name]
    return steps.take(rows)


class Steps(Sequence[Step]):
    def __init__(
        self,
        builder: StepBuilder,
        guidance: Guidance,
        summary: str,
        speech: Speech,
        is_last_leg: bool,
    ) -> None:
        self.builder, self.guidance, self.summary = builder, guidance, summary
        self.speech, self._is_last_leg = speech, is_last_leg

    def __len__(self) -> int:
        return len(self.guidance.steps)

    def __getitem__(self, index: Any) -> Any:
        return self._all[index]

    def __repr__(self) -> str:
        return repr(self._all)

    def __reduce__(self) -> Any:
        return list, (self._all,)

    @functools.cached_property
    def voice_units(self) -> str:
        if self.speech.voice_units:
            return self.speech.voice_units
        in_miles = self.builder.uses_miles_on(self.guidance.crossings[0]["leaving"])
        return "imperial" if in_miles else "metric"

    def phrases(self) -> list[Phrase]:
        """A fork's words depend on the step before it, and a ramp's on the one after."""
        steps, phrase = self.guidance.steps, self.builder.phrase_book(self.speech.language).phrase
        columns = steps.view(np.int64).reshape(len(steps), -1).take(_KEY_COLUMNS, axis=1)
        columns[1:, _BEARING] = 0
        has_prompts = self.speech.has_prompts
        keys = list(map(tuple, columns.tolist()))
        return [
            phrase(
                key,
                keys[row - 1] if key[0] == model.FORK else None,
                keys[row + 1] if key[0] in (model.ON_RAMP, model.OFF_RAMP) else None,
                self._is_last_leg or key[0] != model.ARRIVE,
                has_prompts,
            )
            for row, key in enumerate(keys)
        ]

    def prompts(self, phrases: list[Phrase]) -> list[bytes]:
        """Return each step's banners and prompts, as members of a JSON object."""
        speech, language = self.speech, self.builder.phrase_book(self.speech.language).language
        prompter = self.builder.prompter(language, self.voice_units == "imperial")
        kinds = bool(speech.banner_instructions), bool(speech.voice_instructions)
        return prompter.tell(self.builder.roads, self.guidance, phrases, kinds)

    @functools.cached_property
    def _all(self) -> list[Step]:
        phrases = self.phrases()
        steps = list(map(self._step, _as_dicts(self.guidance.steps), phrases))
        if self.speech.has_prompts:
            for step, members in zip(steps, self.prompts(phrases), strict=True):
                told = msgspec.json.decode(b"{%b}" % members[:-1])
                step.banner_instructions = told.get("bannerInstructions", [])
                step.voice_instructions = told.get("voiceInstructions", [])
        return steps

    def _step(self, row: dict[str, int], phrase: Phrase) -> Step:
        first, last = row["first_vertex"], row["last_vertex"]
        crossings = _as_dicts(self.guidance.crossings[row["first_crossing"] : row["end_crossing"]])
        words: dict[str, Any] = {**phrase.words, "bearing_after": row["bearing_after"]}
        return Step(
            distance_m=row["length_cm"] / UNITS_PER_WHOLE,
            duration_s=row["time_cs"] / UNITS_PER_WHOLE,
            weight=row["weight"] / UNITS_PER_WHOLE,
            geometry=self.guidance.line[slice(first, last + 1) if last > first else [last, last]],
            intersections=[
                self._intersection(crossing) for crossing in crossings if crossing["is_shown"]
            ],
            instruction=phrase.instruction,
            bearing_before=row["bearing_before"],
            **words,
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
