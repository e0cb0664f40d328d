"""The energy along one path, piece by piece."""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import find_arc
from arcway.base.arrays import F64
from arcway.base.compiled import hot_kernel, wide
from arcway.roads.metric import sum_between
from arcway.roads.model import SAMPLE_CM, TIME, UNITS_PER_WHOLE, Roads
from arcway.roads.tracing import RoadPath, covered

from .physics import Draw, Drivetrain, next_piece, turn_draw

_BY_THE_METRIC = np.empty((0, 2))


class Trace(NamedTuple):
    """From the path's start to the end of each piece, with no regard to the battery's size."""

    distance_m: F64
    drawn_wh: F64

    def as_draw(self, seconds: float) -> Draw:
        drawn = self.drawn_wh
        since_lowest = drawn - np.minimum.accumulate(drawn)
        energies = drawn[-1], drawn.max(), since_lowest[-1], since_lowest.max()
        return Draw(seconds, *map(float, energies))

    def charges_wh(self, start_wh: float, battery_wh: float) -> F64:
        """A full battery takes no more, and an empty one goes below 0."""
        unlimited = start_wh - self.drawn_wh
        return unlimited - np.maximum.accumulate(np.maximum(unlimited - battery_wh, 0))


def trace_energy(
    roads: Roads, car: Drivetrain, path: RoadPath, size: tuple[int, int], clock_cs: F64 | None
) -> Trace:
    """`size` is the path's segments and centimetres. `clock_cs` has each node's time of driving,
    and its whole time, where those differ from the metric's."""
    rows = np.empty((size[0] + size[1] // SAMPLE_CM + 2 * len(path.nodes) + 4, 2))
    clock_cs = _BY_THE_METRIC if clock_cs is None else np.ascontiguousarray(clock_cs)
    count = _trace(roads, car, RoadPath(np.array(path.nodes), path.start, path.end), clock_cs, rows)
    return Trace(*rows[:count].T)


@hot_kernel
def _trace(roads: Roads, car: Drivetrain, path: RoadPath, clock_cs: F64, rows: F64) -> int:
    count, distance_m, drawn_wh = 1, 0.0, 0.0
    rows[0, 0], rows[0, 1] = distance_m, drawn_wh
    for place in range(len(path.nodes)):
        (directed_edge, start, end), slowness, standing_s = covered(roads, path, place), 1.0, 0.0
        if len(clock_cs):
            usual_cs = sum_between(roads, directed_edge, start, end, wide(TIME))
            slowness = clock_cs[place, 0] / usual_cs if usual_cs > 0 else 1.0
            standing_s = max(clock_cs[place, 1] - clock_cs[place, 0], 0.0) / UNITS_PER_WHOLE
        elif place + 1 < len(path.nodes):
            tail = wide(path.nodes[place])
            arc = find_arc(roads.graph, tail, wide(path.nodes[place + 1]))
            standing_s = turn_draw(roads, car, tail, arc).seconds
        while start != end or standing_s:
            if start != end:
                start, length_m, _, _, wh = next_piece(
                    roads, car, directed_edge, start, end, slowness
                )
            else:
                length_m, wh, standing_s = 0.0, standing_s * car.forces.auxiliary_wh_per_s, 0.0
            distance_m, drawn_wh = distance_m + length_m, drawn_wh + wh
            assert count < len(rows), "no piece between two heights is longer than a sample"
            rows[count, 0], rows[count, 1], count = distance_m, drawn_wh, count + 1
    return count
