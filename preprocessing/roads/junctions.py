"""What meets at each junction, and what stands on it."""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, U8, U32, Bools, offsets_from_owners
from arcway.base.packed_vector import take
from arcway.roads.kinds import LINK, RANK
from arcway.roads.model import Shapes

from ..osm.access import Access
from ..osm.cases import NO_CASES, Cases
from .edges import Network
from .rules import RoadRules

_SIGN_TO_JUNCTION_CM = 5000  # a sign that is farther from any junction faces both ways


class Junctions(NamedTuple):
    first_arrival: U32
    arrivals: U32  # the directed edges that end here. Reversed, they are those that start here.
    is_turning_place: Bools
    passage: U8  # the access of a barrier at the end of each directed edge
    cases: dict[int, Cases]  # of such barriers as depend on the vehicle or the time
    delay_s: F64  # at the end of each directed edge


def describe_junctions(shapes: Shapes, network: Network, rules: RoadRules) -> Junctions:
    count, end = len(network.junction_id), network.end_junction
    access, is_turning_place = np.full((count, 2), Access.OPEN, np.uint8), np.zeros(count, np.bool_)
    delay_s, yield_s = np.zeros((count, 2)), np.zeros(count)
    place = np.minimum(network.junction_id.searchsorted(rules.special_id), count - 1)
    first_arrival = offsets_from_owners(end, count)
    arrivals, cases = np.argsort(end, kind="stable").astype(np.uint32), dict[int, Cases]()
    for special in np.flatnonzero(network.junction_id[place] == rules.special_id):
        at, (rule, sides) = place[special], rules.special_rule[special]
        access[at], delay_s[at], yield_s[at], is_turning_place[at] = rule
        if sides != (NO_CASES, NO_CASES):
            arriving = arrivals[first_arrival[at] : first_arrival[at + 1]].tolist()
            cases |= {arrival: sides[arrival & 1] for arrival in arriving}
    must_yield = _must_yield(shapes, network, first_arrival, arrivals)
    side = np.arange(len(end)) & 1
    delays = delay_s[end, side] + yield_s[end] * must_yield
    return Junctions(first_arrival, arrivals, is_turning_place, access[end, side], cases, delays)


def _must_yield(shapes: Shapes, network: Network, first_arrival: U32, arrivals: U32) -> Bools:
    """Say which directed edges a stop or give-way sign at their end would face.

    Between junctions it faces those that head for the nearer one. On a junction it faces the lesser
    roads, or all if they are equal.
    """
    end, kind, degree = network.end_junction, network.edges.kind, np.diff(first_arrival)
    length_cm = np.diff(take(shapes.length_cm, network.edges.span)).repeat(2)
    is_from_junction = degree[end[np.arange(len(end)) ^ 1]] > 2
    behind_cm = np.where(is_from_junction, length_cm, np.inf)
    behind_cm[behind_cm > _SIGN_TO_JUNCTION_CM] = np.inf
    lowliness = np.where(degree[end] > 2, 2 * (kind & RANK) + (kind & LINK > 0), behind_cm)
    least = np.minimum.reduceat(lowliness[arrivals], first_arrival[:-1])
    most = np.maximum.reduceat(lowliness[arrivals], first_arrival[:-1])
    must_yield: Bools = (lowliness > least[end]) | (least == most)[end]
    return must_yield
