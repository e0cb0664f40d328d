"""What a leg holds beside its line."""

import itertools
from typing import Any

import msgspec
import numpy as np

from arcway.base.errors import InvalidOptionsError
from arcway.costing.models.road_values import LACKS_HEIGHTS, road_values
from arcway.queries.guidance.speech import USUAL_SPEECH, Speech, take_speech
from arcway.queries.guidance.steps import step_builder_for
from arcway.queries.legs.model import WHOLE_CS, WHOLE_WEIGHT, FoundLeg
from arcway.results.model import Leg, Run
from arcway.roads.model import Roads
from arcway.snapshot.profile_graph import ProfileGraph

from .annotations import edges_of_segments

_MOST_VALUES = 64


class Details(msgspec.Struct):
    steps: bool
    annotations: bool
    values: tuple[str, ...] = ()  # of the roads
    elevation: bool = False
    speech: Speech = USUAL_SPEECH


def read_details(
    profile: ProfileGraph,
    steps: bool,
    annotations: bool,
    names: Any,
    elevation: bool,
    options: Any = None,
) -> Details:
    """Any of the `options` that bear on words are taken out of them."""
    if elevation and not profile.heights:
        raise InvalidOptionsError(f"Cannot give the elevation: {LACKS_HEIGHTS}")
    values = read_value_names(profile, names) if names else ()
    return Details(steps, annotations, values, elevation, take_speech(options, steps))


def read_value_names(profile: ProfileGraph, names: Any) -> tuple[str, ...]:
    listed = names.split(",") if isinstance(names, str) else list(names)
    if len(listed) > _MOST_VALUES:
        raise InvalidOptionsError(f"Ask for at most {_MOST_VALUES} details at a time.")
    distinct = tuple(dict.fromkeys(str(name).strip() for name in listed))
    for name in distinct:
        road_values(profile).column(name)  # which refuses what the dataset cannot tell
    return distinct


def runs_along(
    profile: ProfileGraph, pieces: list[FoundLeg], names: tuple[str, ...]
) -> dict[str, list[Run]]:
    edges = np.concatenate([edges_of_segments(profile.roads, piece) for piece in pieces])
    found = {}
    for name in names:
        values = road_values(profile).on_edges(name, edges)
        is_new = values[1:] != values[:-1]
        if values.dtype.kind == "f":
            is_new &= ~(np.isnan(values[1:]) & np.isnan(values[:-1]))
        firsts = [0, *(np.flatnonzero(is_new) + 1).tolist()]
        found[name] = list(map(Run, firsts, [*firsts[1:], len(edges)], values[firsts].tolist()))
    return found


def add_steps(
    profile: ProfileGraph,
    roads: Roads,
    leg: Leg,
    pieces: list[FoundLeg],
    asked: tuple[float, ...],
    speech: Speech,
    is_last_leg: bool = True,
) -> None:
    """`asked` holds the longitude and the latitude of the leg's two points, before snapping."""
    vertices = itertools.accumulate([piece.segment_count for piece in pieces], initial=0)
    paths = [(piece.path, next(vertices)) for piece in pieces]
    rows = [piece.timed[:, [WHOLE_CS, WHOLE_WEIGHT]] for piece in pieces if piece.timed is not None]
    timed = np.concatenate(rows) if rows else None
    leg.steps = steps = step_builder_for(profile).steps(
        roads, paths, leg.geometry, asked, timed, speech, is_last_leg
    )
    leg.summary = steps.summary
