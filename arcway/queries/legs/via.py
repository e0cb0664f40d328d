"""Joining points in their order, with or without a time, and in either direction of it.

If a route must go on straight at a via point, the best way to pass it depends on the legs on both
sides. So each way gets a label, as a node does in Dijkstra's algorithm, and the choice is made at
the end. Where no route goes on straight at all of them, the one that turns at the fewest is taken.
Neither rule depends on the end at which the search begins.
"""

import itertools
import operator
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import AnyArray
from arcway.base.errors import NoRouteError
from arcway.roads.model import Roads
from arcway.roads.tracing import RoadPath

from .kernels import measure_leg
from .model import FoundLeg, LegSearch, no_route


class _Passage(NamedTuple):
    """One way to pass a point, with its anchors in the order in which the search meets them."""

    reached_by: AnyArray
    left_by: AnyArray
    turns: int = 0


class _Label(NamedTuple):
    turns: int  # at the via points so far
    weight: int
    left_by: AnyArray
    elapsed: float  # by the clock, when the search goes on from there
    leg: FoundLeg | None = None
    before: "_Label | None" = None


_turns_of = operator.attrgetter("turns")


def find_legs(search: LegSearch, snaps: AnyArray, continue_straight: bool) -> list[FoundLeg]:
    straight = range(_first_away(snaps), len(snaps) - 1) if continue_straight else range(0)
    try:
        legs = _lightest(search, snaps, straight, may_turn=False)
    except NoRouteError:
        if not straight:
            raise
        legs = _lightest(search, snaps, straight, may_turn=True)
    for index in straight:
        arrivals = search.anchors(snaps, index, leaving=False)
        legs[index - 1 : index + 1] = _stop_at_first_pass(
            search.roads, arrivals, *legs[index - 1 : index + 1]
        )
    return search.complete(snaps, legs)


def load_kernels(roads: Roads) -> None:
    """Load or compile those that run only when a route passes a point twice."""
    point = float(roads.edges.span[roads.turn_graph.directed_edge[0] >> 1, 0])
    measure_leg(roads, RoadPath(np.zeros(1, np.uint32), point, point))


def _first_away(snaps: AnyArray) -> int:
    """A route has no direction to keep until it has moved."""
    for index in range(1, len(snaps) - 1):
        if snaps[index].item()[:2] != snaps[0].item()[:2]:
            return index
    return len(snaps)


def _stop_at_first_pass(
    roads: Roads, arrivals: AnyArray, there: FoundLeg, onward: FoundLeg
) -> tuple[FoundLeg, FoundLeg]:
    """A route may pass a point twice, as in a dead end. The stop is then made on the way in."""
    if (there.nodes[-1], there.end) != (onward.nodes[0], onward.start):
        return there, onward
    for place, row in np.argwhere(there.nodes[:-1, None] == arrivals["node"]).tolist():
        position, is_backward = (
            arrivals[row].item()[1],
            roads.turn_graph.directed_edge[there.nodes[0]] & 1,
        )
        if place or position == there.start or (position < there.start) == is_backward:
            moved = measure_leg(roads, RoadPath(there.nodes[place:], position, there.end))[0]
            paths = (
                RoadPath(there.nodes[: place + 1], there.start, position),
                RoadPath(np.append(there.nodes[place:-1], onward.nodes), position, onward.end),
            )
            first, second = (FoundLeg(*path, *measure_leg(roads, path)) for path in paths)
            first.weight, second.weight = there.weight - moved, onward.weight + moved
            return first, second
    return there, onward


def _lightest(
    search: LegSearch, snaps: AnyArray, straight: range, may_turn: bool
) -> list[FoundLeg]:
    is_forward = search.sign > 0
    first, *vias, last = range(len(snaps))[:: search.sign]
    stops_cs = search.stops_cs or [0] * len(snaps)
    labels = [_Label(0, 0, search.anchors(snaps, first, leaving=is_forward), stops_cs[first])]
    for index in (*vias, last):
        if index == last:
            anchors = search.anchors(snaps, last, leaving=not is_forward)
            passages = [_Passage(anchors, anchors)]
        else:
            passages = _passages(search, snaps, index, index in straight, may_turn)
        labels = _extend(search, labels, passages, stops_cs[index])
        if not labels:
            raise no_route(index - is_forward)
    legs, label = [], labels[0]
    while label.leg and label.before:
        legs.append(label.leg)
        label = label.before
    return legs[:: -search.sign]


def _passages(
    search: LegSearch, snaps: AnyArray, index: int, is_straight: bool, may_turn: bool
) -> list[_Passage]:
    arrivals = search.anchors(snaps, index, leaving=False)
    passages = [_Passage(anchor, anchor) for anchor in arrivals[:, None]] if is_straight else []
    if may_turn or not is_straight:
        reached_by, left_by = (arrivals, search.anchors(snaps, index, leaving=True))[:: search.sign]
        passages.append(_Passage(reached_by, left_by, turns=int(is_straight)))
    return passages


def _extend(
    search: LegSearch, labels: list[_Label], passages: list[_Passage], stop_cs: int
) -> list[_Label]:
    """Reach each passage from the labels with the fewest turns that lead to it."""
    reached: dict[int, _Label] = {}
    for turns, group in itertools.groupby(sorted(labels, key=_turns_of), _turns_of):
        near, label_of_row, least = _starts(list(group))
        for number, passage in enumerate(passages):
            if number not in reached and (leg := search.between(near, passage.reached_by)):
                before = label_of_row[leg.near_row]
                weight = max(least + leg.weight, before.weight)  # staying put ignores the costs
                leg.weight = weight - before.weight
                reached[number] = _Label(
                    turns + passage.turns,
                    weight,
                    passage.left_by,
                    leg.elapsed + stop_cs,
                    leg,
                    before,
                )
    return list(reached.values())


def _starts(labels: list[_Label]) -> tuple[AnyArray, list[_Label], int]:
    """Return their anchors, the label of each, and the weight from which their costs count."""
    if len(labels) == 1 and not labels[0].elapsed:
        return labels[0].left_by, labels * len(labels[0].left_by), labels[0].weight
    least, rows, label_of_row = min(label.weight for label in labels), [], []
    for label in labels:
        for node, position, cost, _ in label.left_by.tolist():
            rows.append((node, position, cost + label.weight - least, label.elapsed))
            label_of_row.append(label)
    return np.array(rows, labels[0].left_by.dtype), label_of_row, least
