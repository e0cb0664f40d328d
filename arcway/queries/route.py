"""Turning the legs that were found into a route."""

import numpy as np

from arcway.results import Leg, Route, Search, Waypoint
from arcway.roads.annotations import annotate
from arcway.roads.model import UNITS_PER_WHOLE, Roads
from arcway.roads.tracing import draw_line

from .legs import Found


def make_route(
    roads: Roads, found: list[Found], waypoints: list[Waypoint], search: Search, annotations: bool
) -> Route:
    length_cm = time_cs = weight = segment_count = 0
    for leg in found:
        length_cm += leg.length_cm
        time_cs += leg.time_cs
        weight += leg.weight
        segment_count += leg.segment_count
    geometry = np.empty((segment_count + 1, 2))
    legs, first = [], 0
    for trail, leg_weight, leg_length_cm, leg_time_cs, count, _ in found:
        line = geometry[first : first + count + 1]
        draw_line(roads, trail, line)
        first += count
        legs.append(
            Leg(
                leg_length_cm / UNITS_PER_WHOLE,
                leg_time_cs / UNITS_PER_WHOLE,
                leg_weight / UNITS_PER_WHOLE,
                line,
                annotate(roads, trail, count) if annotations else None,
            )
        )
    return Route(
        length_cm / UNITS_PER_WHOLE,
        time_cs / UNITS_PER_WHOLE,
        weight / UNITS_PER_WHOLE,
        geometry,
        legs,
        waypoints,
        search,
    )
