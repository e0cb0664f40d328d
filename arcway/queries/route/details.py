"""What a leg holds beside its line."""

import itertools

import msgspec
import numpy as np

from arcway.queries.guidance.steps import step_builder_for
from arcway.queries.legs.model import WHOLE_CS, WHOLE_WEIGHT, FoundLeg
from arcway.results.model import Leg
from arcway.roads.model import Roads
from arcway.snapshot.profile_graph import ProfileGraph


class Details(msgspec.Struct):
    steps: bool
    annotations: bool


def add_steps(
    profile: ProfileGraph, roads: Roads, leg: Leg, pieces: list[FoundLeg], asked: tuple[float, ...]
) -> None:
    """`asked` holds the longitude and the latitude of the leg's two points, before snapping."""
    vertices = itertools.accumulate([piece.segment_count for piece in pieces], initial=0)
    paths = [(piece.path, next(vertices)) for piece in pieces]
    rows = [piece.timed[:, [WHOLE_CS, WHOLE_WEIGHT]] for piece in pieces if piece.timed is not None]
    timed = np.concatenate(rows) if rows else None
    leg.steps = steps = step_builder_for(profile).steps(roads, paths, leg.geometry, asked, timed)
    leg.summary = steps.summary
