"""The ascent, the descent and the height profile of legs and routes."""

import math

import numpy as np

from arcway.queries.legs.model import FoundLeg
from arcway.results.model import HeightProfile, Leg, Route
from arcway.roads.heights import DISTANCE_M, HEIGHT_M, IS_VERTEX, rows_for, trace_heights
from arcway.roads.model import Heights, Roads


def add_climbs(
    heights: Heights, roads: Roads, leg: Leg, pieces: list[FoundLeg], with_profile: bool
) -> None:
    profiles = []
    for piece in pieces:
        rows = rows_for(piece.segment_count, piece.length_cm)
        count, ascent_m, descent_m = trace_heights(
            heights, roads, piece.nodes, piece.start, piece.end, rows
        )
        if not math.isnan(ascent_m):
            _add(leg, ascent_m, descent_m)
        if with_profile:
            columns = rows[:count].T
            is_vertex = columns[IS_VERTEX] > 0
            profiles.append(HeightProfile(columns[DISTANCE_M], columns[HEIGHT_M], is_vertex))
    leg.elevation = _joined(profiles)


def sum_up_climbs(route: Route) -> None:
    for leg in route.legs:
        if leg.ascent_m is not None and leg.descent_m is not None:
            _add(route, leg.ascent_m, leg.descent_m)
    route.elevation = _joined([leg.elevation for leg in route.legs if leg.elevation])


def _add(whole: Leg | Route, ascent_m: float, descent_m: float) -> None:
    whole.ascent_m = round((whole.ascent_m or 0) + ascent_m, 2)
    whole.descent_m = round((whole.descent_m or 0) + descent_m, 2)


def _joined(parts: list[HeightProfile]) -> HeightProfile | None:
    if len(parts) < 2:
        return parts[0] if parts else None
    starts_m = np.cumsum([0, *(part.distance_m[-1] for part in parts[:-1])])
    columns = [
        (part.distance_m + start_m, part.height_m, part.is_vertex)
        for part, start_m in zip(parts, starts_m, strict=True)
    ]
    return HeightProfile(
        *(
            np.concatenate([column[0][:1], *(values[1:] for values in column)])
            for column in zip(*columns, strict=True)
        )
    )
