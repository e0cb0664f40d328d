"""The draws of the routes between many places, from one climb of a hierarchy for each.

A route is a climb from each of its ends to a summit. So its draw is that of the one climb joined to
that of the other. A shortcut's draw is worked out when a climb first takes it, and is then kept in
a memory of fixed size: no pass over the graph is needed for a new vehicle.
"""

import math
from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, find_arc
from arcway.algorithms.graph.stack import append, new_stack, take_last
from arcway.algorithms.search.frontier import NO_HEURISTIC, offer, relax, reset, settle_next
from arcway.algorithms.techniques.ch import Hierarchy, is_stalled
from arcway.base.arrays import F32, F64, I64, U32, AnyArray
from arcway.base.compiled import helper, kernel, packed, wide
from arcway.base.deadline import timed_slices
from arcway.roads.anchors import anchors_at, is_clear, turns_from
from arcway.roads.edge_filter import leaving_weight
from arcway.roads.edges import directed_edge_of, end_points
from arcway.roads.metric import sum_before
from arcway.roads.model import WEIGHT
from arcway.roads.shortcut_measures import Halves
from arcway.snapshot.buffers import RoadWorkspace

from .physics import (
    DRAW_COLUMNS,
    NO_DRAW,
    Draw,
    Drivetrain,
    arc_draw,
    joined,
    read_draw,
    stretch_draw,
    turn_draw,
    write_draw,
)

_MOST_KEPT, _DEEPEST = 1 << 19, 1 << 16
_RANKS_PER_CLIMB = 256  # a first guess
_FIRST_TERMINAL = NONE - 1  # as a parent


class Climbs(NamedTuple):
    first: I64  # each snap's run in the others
    rank: U32
    weight: U32
    draw: F32  # [row, column]: from the snap to the rank, or from the rank to the snap


@packed
class ShortcutDraws(NamedTuple):
    """One thread's memory, for one hierarchy and one vehicle at a time."""

    row: U32  # that each slot holds, or NONE
    draw: F64
    waiting: U32  # a stack of rows, each with whether its halves are done
    done: F64  # and of the draws of those halves
    terminals: F64

    def forget(self) -> None:
        self.row.fill(NONE)


def new_shortcut_draws(node_count: int, most_anchors: int) -> ShortcutDraws:
    slots, width = min(4 << node_count.bit_length(), _MOST_KEPT), len(DRAW_COLUMNS)
    draws = (np.empty((size, width)) for size in (slots, _DEEPEST, most_anchors))
    kept, done, terminals = draws
    return ShortcutDraws(
        np.full(slots, NONE, np.uint32), kept, new_stack(4 * _DEEPEST), done, terminals
    )


@packed
class Climber(NamedTuple):
    workspace: RoadWorkspace
    hierarchy: Hierarchy
    halves: Halves
    car: Drivetrain
    memory: ShortcutDraws


def climb_from(climber: Climber, snaps: AnyArray, leaving: bool) -> Climbs:
    climbs = _new_climbs(np.zeros(len(snaps) + 1, np.int64), _RANKS_PER_CLIMB * len(snaps))
    for part in timed_slices(len(snaps)):
        done = part.start
        while (done := _climb_all(climber, snaps, (done, part.stop), leaving, climbs)) < part.stop:
            climbs = _with_room(climbs, 2 * len(climbs.rank))
    return _with_room(climbs, climbs.first[-1])


def join_climbs(workspace: RoadWorkspace, sources: Climbs, targets: Climbs) -> F32:
    """Return [source, target, column], with inf where no route takes a turn to get there."""
    draws = np.empty((len(sources.first) - 1, len(targets.first) - 1, len(DRAW_COLUMNS)), "f4")
    for part in timed_slices(len(draws)):
        _meet(workspace, sources, targets, (part.start, part.stop), draws)
    return draws


def _new_climbs(first: I64, size: int) -> Climbs:
    rank, weight = (np.empty(size, np.uint32) for _ in range(2))
    return Climbs(first, rank, weight, np.empty((size, len(DRAW_COLUMNS)), np.float32))


def _with_room(climbs: Climbs, size: int) -> Climbs:
    resized = _new_climbs(climbs.first, size)
    for new, old in zip(resized[1:], climbs[1:], strict=True):
        new[: len(old)] = old[:size]
    return resized


@kernel
def _climb_all(
    climber: Climber, snaps: AnyArray, span: tuple[int, int], leaving: bool, climbs: Climbs
) -> int:
    """Return the first snap for which there was no room."""
    hierarchy, work = climber.hierarchy, climber.workspace.work
    along: Graph = hierarchy.up if leaving else hierarchy.down
    against: Graph = hierarchy.down if leaving else hierarchy.up
    frontier, row_of = work.forward, work.place_in_path
    for place in range(span[0], span[1]):
        _lay_terminals(climber, snaps, place, leaving)
        row = climbs.first[place]
        while frontier.queue.min_key() < INFINITY:
            rank = settle_next(frontier, NO_HEURISTIC)
            if rank == NONE or is_stalled(frontier, against, rank):
                continue
            if row == len(climbs.rank):
                return place
            parent = wide(frontier.parent[rank])
            if parent >= len(row_of):
                draw = read_draw(climber.memory.terminals[_FIRST_TERMINAL - parent])
            else:
                shortcut = find_arc(along, parent, rank) + len(hierarchy.up.head) * (not leaving)
                known, step = read_draw(climbs.draw[row_of[parent]]), _draw_of(climber, shortcut)
                draw = joined(known, step) if leaving else joined(step, known)
            climbs.rank[row], climbs.weight[row], row_of[rank] = rank, frontier.cost[rank], row
            write_draw(climbs.draw[row], draw)
            row += 1
            relax(frontier, along, rank, NO_HEURISTIC)
        climbs.first[place + 1] = row
    return span[1]


@helper
def _lay_terminals(climber: Climber, snaps: AnyArray, place: int, leaving: bool) -> None:
    workspace, car, count = climber.workspace, climber.car, 0
    roads, anchors = workspace.snapper.roads, workspace.terminals.origins
    reset(workspace.work.forward)
    for anchor in anchors[: anchors_at(roads, snaps[place], leaving, anchors)]:
        node, position = anchor["node"], anchor["position"]
        directed_edge = directed_edge_of(roads, node)
        first, last = end_points(roads, directed_edge)
        start, end = (position, float(last)) if leaving else (float(first), position)
        draw = stretch_draw(roads, car, directed_edge, start, end)[0]
        before = sum_before(roads, directed_edge, position, wide(WEIGHT))
        for arc in turns_from(roads, anchor) if leaving else range(0):
            if leaving_weight(roads, node, arc) < INFINITY:
                weight = anchor["cost"] + leaving_weight(roads, node, arc) - before
                turned = joined(draw, turn_draw(roads, car, node, arc))
                count = _offer(climber, count, wide(roads.graph.head[arc]), weight, turned)
        if not leaving and is_clear(roads, anchor, False):
            count = _offer(climber, count, node, before, draw)


@helper
def _offer(climber: Climber, count: int, node: int, weight: int, draw: Draw) -> int:
    write_draw(climber.memory.terminals[count], draw)
    rank = wide(climber.hierarchy.rank[node])
    offer(climber.workspace.work.forward, rank, weight, _FIRST_TERMINAL - count, NO_HEURISTIC)
    return count + 1


@helper
def _draw_of(climber: Climber, shortcut: int) -> Draw:
    """Go depth first through the halves that are not in the memory."""
    memory, hierarchy, roads = climber.memory, climber.hierarchy, climber.workspace.snapper.roads
    waiting, size, draw = memory.waiting, 0, NO_DRAW
    waiting[0] = 0
    _wait_for(waiting, shortcut, False)
    while waiting[0]:
        has_halves, row = take_last(waiting), take_last(waiting)
        slot = row * 0x9E3779B1 >> 12 & len(memory.row) - 1
        if has_halves:
            size -= 2
            draw = joined(read_draw(memory.done[size]), read_draw(memory.done[size + 1]))
        elif memory.row[slot] == row:
            draw = read_draw(memory.draw[slot])
        else:
            is_up = row < len(hierarchy.up.head)
            graph: Graph = hierarchy.up if is_up else hierarchy.down
            arc = row if is_up else row - len(hierarchy.up.head)
            rank = _tail_of(graph, arc)
            first, second = climber.halves.halves_of(row, rank)
            if first != NONE:
                assert waiting[0] + 6 < len(waiting), "shortcuts nest less deeply"
                _wait_for(waiting, row, True)
                _wait_for(waiting, second, False)
                _wait_for(waiting, first, False)
                continue
            lower, upper = wide(hierarchy.node_at[rank]), wide(hierarchy.node_at[graph.head[arc]])
            tail, head = (lower, upper) if is_up else (upper, lower)
            draw = arc_draw(roads, climber.car, tail, find_arc(roads.graph, tail, head))
        memory.row[slot] = row
        write_draw(memory.draw[slot], draw)
        write_draw(memory.done[size], draw)
        size += 1
    return draw


@helper
def _wait_for(waiting: U32, row: int, has_halves: bool) -> None:
    append(waiting, row)
    append(waiting, wide(has_halves))


@helper
def _tail_of(graph: Graph, arc: int) -> int:
    low, high = wide(0), len(graph.first_out) - 1
    while high - low > 1:
        middle = low + high >> 1
        low, high = (middle, high) if graph.first_out[middle] <= arc else (low, middle)
    return low


@kernel
def _meet(
    workspace: RoadWorkspace, sources: Climbs, targets: Climbs, span: tuple[int, int], draws: F32
) -> None:
    marks = workspace.work.forward
    for source in range(span[0], span[1]):
        reset(marks)
        for row in range(sources.first[source], sources.first[source + 1]):
            rank = sources.rank[row]
            marks.cost[rank], marks.parent[rank] = sources.weight[row], row
            append(marks.touched, wide(rank))
        for target in range(draws.shape[1]):
            least = wide(INFINITY) << 31
            for row in range(targets.first[target], targets.first[target + 1]):
                weight = wide(marks.cost[targets.rank[row & NONE]]) + wide(
                    targets.weight[row & NONE]
                )
                least = min(least, weight << 31 | row)
            draw = Draw(math.inf, math.inf, math.inf, math.inf, math.inf)
            if least >> 31 < INFINITY:
                row = least & INFINITY
                there = read_draw(sources.draw[marks.parent[targets.rank[row]]])
                draw = joined(there, read_draw(targets.draw[row]))
            write_draw(draws[source, target], draw)
