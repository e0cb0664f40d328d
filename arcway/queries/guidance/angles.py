"""Angles of turns, in degrees from straight on and positive to the right."""

from arcway.base.compiled import helper, wide
from arcway.roads.edges import end_points
from arcway.roads.geodesy import E7, east_m, north_m, plane_at
from arcway.roads.model import NO_BEARING, Roads

from .model import STRAIGHT

SLIGHT, PLAIN, SHARP = 20, 40, 120  # where each kind of turn begins


@helper
def turn_angle(roads: Roads, arriving: int, leaving: int) -> int:
    back, onward = roads.edges.bearing_deg[arriving ^ 1], roads.edges.bearing_deg[leaving]
    return 0 if max(back, onward) == NO_BEARING else (wide(onward) - wide(back)) % 360 - 180


@helper
def modifier_for(angle: int) -> int:
    sharpness = (abs(angle) >= SLIGHT) + (abs(angle) > PLAIN) + (abs(angle) > SHARP)
    return STRAIGHT + (sharpness if angle > 0 else -sharpness)


@helper
def side_at_split(roads: Roads, one: int, other: int) -> int:
    """Return 1 if `one` sets off to the right of `other`, and else -1. They may cross later."""
    (x, y), (other_x, other_y) = _first_step(roads, one), _first_step(roads, other)
    rightward = x * other_y - y * other_x
    return 1 if (rightward or turn_angle(roads, other ^ 1, one) % 360 - 180) > 0 else -1


@helper
def _first_step(roads: Roads, directed_edge: int) -> tuple[float, float]:
    lonlat_e7, start = roads.shapes.lonlat_e7, end_points(roads, directed_edge)[0]
    plane = plane_at(lonlat_e7[start, 0] / E7, lonlat_e7[start, 1] / E7)
    following = start + 1 - 2 * (directed_edge & 1)
    return east_m(plane, lonlat_e7[following, 0]), north_m(plane, lonlat_e7[following, 1])
