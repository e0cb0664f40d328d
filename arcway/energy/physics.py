"""What driving draws from a battery, by a balance of forces on each piece of a road.

A piece draws at least the potential energy that it gains, since every conversion loses some. So
energy less that gain is never negative, which is the potential that Dijkstra's algorithm needs.
"""

import math
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper, packed, wide
from arcway.base.errors import InvalidValueError
from arcway.base.packed_vector import item
from arcway.costing.ev import ElectricVehicle
from arcway.roads.edges import directed_edge_of, end_points
from arcway.roads.heights import height_at, metres_at, next_sample
from arcway.roads.kinds import FERRY, TRAIN
from arcway.roads.metric import edge_total, sum_between
from arcway.roads.model import LENGTH, NO_HEIGHTS, TIME, UNITS_PER_WHOLE, Heights, Roads

_GRAVITY, _AIR_KG_PER_M3, _J_PER_WH = 9.81, 1.2, 3600
_FLOWING_M_PER_S = 25.0  # from which there is no stop and go
_TOP_M_PER_S = 70.0  # beyond which a speed is an error of rounding


class Forces(NamedTuple):
    """The first four are in Wh for each metre, at the wheels."""

    weight: float
    rolling: float
    stop_and_go: float
    drag: float  # at 1 m/s
    auxiliary_wh_per_s: float
    efficiency: float
    recuperation: float


@packed
class Drivetrain(NamedTuple):
    forces: Forces
    heights: Heights


class Draw(NamedTuple):
    """All that a stretch does to any battery. Its energy is in Wh, and negative if it is gained."""

    seconds: float
    net: float
    from_start: float  # the most that is drawn between its start and any place on it
    to_end: float  # and between any place and its end
    most: float  # and between any two places


DRAW_COLUMNS = SECONDS, NET, FROM_START, TO_END, MOST = range(5)
NO_DRAW = Draw(0.0, 0.0, 0.0, 0.0, 0.0)


def drivetrain_of(ev: ElectricVehicle, heights: Heights | None) -> Drivetrain:
    """A known consumption scales the resistances, and leaves gravity as it is."""
    weight, auxiliary = ev.mass_kg * _GRAVITY / _J_PER_WH, ev.auxiliary_w / _J_PER_WH
    drag = _AIR_KG_PER_M3 / 2 * ev.drag_area_m2 / _J_PER_WH
    rolling, stop_and_go, scale = weight * ev.rolling, weight * ev.stop_and_go, 1.0
    if ev.kwh_per_100km:
        speed = ev.at_kmh / 3.6
        usual = rolling + stop_and_go * max(1 - speed / _FLOWING_M_PER_S, 0) + drag * speed**2
        known = (ev.kwh_per_100km / 100 - auxiliary / speed) * ev.efficiency
        if min(known, usual) <= 0:
            raise InvalidValueError(
                "ev's kwh_per_100km leaves nothing to drive on. Lower auxiliary_w."
            )
        scale = known / usual
    resistances = scale * rolling, scale * stop_and_go, scale * drag
    forces = Forces(weight, *resistances, auxiliary, ev.efficiency, ev.recuperation)
    return Drivetrain(forces, heights or NO_HEIGHTS)


@helper
def joined(first: Draw, then: Draw) -> Draw:
    return Draw(
        first.seconds + then.seconds,
        first.net + then.net,
        max(first.from_start, first.net + then.from_start),
        max(then.to_end, first.to_end + then.net),
        max(max(first.most, then.most), first.to_end + then.from_start),
    )


@helper
def spare_after(draw: Draw, spare: float, usable: float) -> float:
    """Return the Wh above the reserve after a stretch, or -inf if they run out on it.

    `usable` is what a full battery has above the reserve.
    """
    if spare < draw.from_start or usable < draw.most:
        return -math.inf
    return min(spare - draw.net, usable - draw.to_end)


@helper
def backwards(draw: Draw) -> Draw:
    """With this, `spare_after` works back in time, on the room above the least charge needed."""
    return Draw(draw.seconds, draw.net, draw.to_end, draw.from_start, draw.most)


@helper
def read_draw(row: AnyArray) -> Draw:
    whole = np.float64  # Numba's `float` would leave 32 bits as they are
    return Draw(whole(row[0]), whole(row[1]), whole(row[2]), whole(row[3]), whole(row[4]))


@helper
def write_draw(row: AnyArray, draw: Draw) -> None:
    row[0], row[1], row[2], row[3], row[4] = draw


@helper
def _steady(seconds: float, wh: float) -> Draw:
    drawn = max(wh, 0.0)
    return Draw(seconds, wh, drawn, drawn, drawn)


@helper
def turn_draw(roads: Roads, car: Drivetrain, tail: int, arc: int) -> Draw:
    edge_cs = edge_total(roads, directed_edge_of(roads, tail), wide(TIME))
    seconds = max(item(roads.metric.arc_time_cs, arc) - edge_cs, 0) / UNITS_PER_WHOLE
    return _steady(seconds, seconds * car.forces.auxiliary_wh_per_s)


@helper
def arc_draw(roads: Roads, car: Drivetrain, tail: int, arc: int) -> Draw:
    directed_edge = directed_edge_of(roads, tail)
    first, last = end_points(roads, directed_edge)
    along = stretch_draw(roads, car, directed_edge, float(first), float(last))[0]
    return joined(along, turn_draw(roads, car, tail, arc))


@helper
def stretch_draw(
    roads: Roads, car: Drivetrain, directed_edge: int, start: float, end: float
) -> tuple[Draw, float]:
    """Return also the metres by which it rises, as far as the heights are known."""
    draw, rise_m = NO_DRAW, 0.0
    while start != end:
        start, _, piece_rise_m, seconds, wh = next_piece(roads, car, directed_edge, start, end, 1.0)
        draw, rise_m = joined(draw, _steady(seconds, wh)), rise_m + piece_rise_m
    return draw, rise_m


@helper
def next_piece(
    roads: Roads, car: Drivetrain, directed_edge: int, start: float, end: float, slowness: float
) -> tuple[float, float, float, float, float]:
    """Go towards `end` as far as the slope and the speed stay the same.

    Return the position there, the metres along and up, the seconds and the Wh. `slowness`
    multiplies the metric's times.
    """
    forces, stop, rise_m = car.forces, end, 0.0
    segment = wide(start) if start < end else math.ceil(start) - 1
    whole_cm = edge_total(roads, directed_edge, wide(LENGTH))
    whole_cs = edge_total(roads, directed_edge, wide(TIME))
    if item(roads.metric.first_sum, directed_edge >> 1):
        stop = min(max(end, float(segment)), segment + 1.0)
        whole_cm = abs(
            sum_between(roads, directed_edge, float(segment), segment + 1.0, wide(LENGTH))
        )
        whole_cs = abs(sum_between(roads, directed_edge, float(segment), segment + 1.0, wide(TIME)))
    if car.heights.at_point.size:
        stop = next_sample(car.heights, segment, start, stop)
        rise_m = height_at(car.heights, stop) - height_at(car.heights, start)
        rise_m = 0.0 if math.isnan(rise_m) else rise_m
    length_m = abs(metres_at(roads.shapes, stop) - metres_at(roads.shapes, start))
    seconds = length_m * slowness * whole_cs / max(whole_cm, 1)
    if roads.edges.kind[directed_edge] & (FERRY | TRAIN):  # a free lift would break the potential
        return stop, length_m, rise_m, seconds, forces.weight * max(rise_m, 0.0)
    speed = min(length_m / max(seconds, 1e-9), _TOP_M_PER_S)
    resistance = forces.rolling + forces.drag * speed**2
    resistance += forces.stop_and_go * max(1 - speed / _FLOWING_M_PER_S, 0.0)
    work = resistance * length_m + forces.weight * rise_m
    wh = work / forces.efficiency if work > 0 else work * forces.recuperation
    return stop, length_m, rise_m, seconds, wh + seconds * forces.auxiliary_wh_per_s
