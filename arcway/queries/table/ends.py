"""The two sides of a table, as terminals of a search.

A *word* holds a weight in its high half, and in its low half a length or a time. Words add up
and compare as wholes, so the least one brings along the measure of the lightest path.
"""

import math
from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE
from arcway.base.arrays import F64, I64, U32, U64, AnyArray
from arcway.base.compiled import helper, hot_kernel, wide
from arcway.roads.anchors import (
    STAYS,
    anchors_at,
    best_without_turning,
    is_clear,
    turns_from,
)
from arcway.roads.edge_filter import leaving_weight
from arcway.roads.edges import directed_edge_of
from arcway.roads.metric import arc_measure, sum_before, sum_between
from arcway.roads.model import UNITS_PER_WHOLE, WEIGHT, Roads
from arcway.snapshot.buffers import RoadWorkspace

NO_PATH = INFINITY << 32
_MOST_KEYS = 4096  # an edge is known by a hash here: a clash costs only a needless try

Keys = tuple[I64, I64]  # of each goal, and the last row that came near each key
Sides = tuple[AnyArray, AnyArray]  # the snaps of the origins, and of the goals


class Ends(NamedTuple):
    first: I64  # each snap's run of terminals
    node: U32
    word: U64

    def of_rows(self, rows: slice) -> "Ends":
        return self._replace(first=self.first[rows.start : rows.stop + 1])


def ends_of(workspace: RoadWorkspace, snaps: AnyArray, leaving: bool, column: int) -> Ends:
    ends = new_ends(workspace, len(snaps))
    count = _lay_ends(workspace, snaps, leaving, column, ends)
    return Ends(ends.first, ends.node[:count], ends.word[:count])


def new_ends(workspace: RoadWorkspace, count: int) -> Ends:
    size = count * len(workspace.terminals.sources)
    return Ends(np.zeros(count + 1, np.int64), np.empty(size, np.uint32), np.empty(size, np.uint64))


@hot_kernel
def _lay_ends(
    workspace: RoadWorkspace, snaps: AnyArray, leaving: bool, column: int, ends: Ends
) -> int:
    return lay_ends(workspace, snaps, leaving, column, ends)


@helper
def lay_ends(
    workspace: RoadWorkspace, snaps: AnyArray, leaving: bool, column: int, ends: Ends
) -> int:
    roads, anchors, count = workspace.snapper.roads, workspace.terminals.origins, 0
    for row in range(len(snaps)):
        for anchor in anchors[: anchors_at(roads, snaps[row], leaving, anchors)]:
            node, directed_edge = anchor["node"], directed_edge_of(roads, anchor["node"])
            before = sum_before(roads, directed_edge, anchor["position"], WEIGHT) << 32
            before += sum_before(roads, directed_edge, anchor["position"], column)
            for arc in turns_from(roads, anchor) if leaving else range(0):
                weight = leaving_weight(roads, node, arc)
                word = anchor["cost"] + weight << 32
                ends.node[count] = roads.graph.head[arc]
                ends.word[count] = word + arc_measure(roads, node, arc, column) - before
                count += weight < INFINITY
            if not leaving and is_clear(roads, anchor, False):
                ends.node[count], ends.word[count] = node, before
                count += 1
        ends.first[row + 1] = count
    return count


def finish_cells(
    workspace: RoadWorkspace, origins: AnyArray, goals: AnyArray, column: int, words: U64
) -> F64:
    """Return the measures of a search's words, in their memory."""
    _finish(workspace, (origins, goals), column, new_keys(len(goals)), words)
    return words.view(np.float64)


def new_keys(goal_count: int) -> Keys:
    slots = min(8 << goal_count.bit_length(), _MOST_KEYS)
    return np.empty(goal_count, np.int64), np.empty(slots, np.int64)


@hot_kernel
def _finish(workspace: RoadWorkspace, snaps: Sides, column: int, keys: Keys, words: U64) -> None:
    read_words(workspace, snaps, column, keys, words)


@helper
def read_words(workspace: RoadWorkspace, snaps: Sides, column: int, keys: Keys, words: U64) -> None:
    """Turn each into a float of seconds or metres."""
    _mend_neighbours(workspace, snaps, column, keys, words)
    for row in range(len(words)):
        values = words[row].view(np.float64)
        for place in range(len(values)):
            word = wide(words[row, place])
            values[place] = (word & NONE) / UNITS_PER_WHOLE if word >> 32 < INFINITY else math.inf


@helper
def _mend_neighbours(
    workspace: RoadWorkspace, snaps: Sides, column: int, keys: Keys, words: U64
) -> None:
    """Try the routes that take no turn, which no search finds.

    Such a route's goal lies on an edge that touches an end of the origin's directed edge.
    """
    roads, terminals, near_row = workspace.snapper.roads, workspace.terminals, keys[1]
    goal_keys, links, mask = keys[0][: len(snaps[1])], roads.connections, len(near_row) - 1
    for key in range(len(near_row)):
        near_row[key] = -1
    for place in range(len(goal_keys)):
        goal_keys[place] = snaps[1][place]["edge"] & mask
    for row in range(len(words)):
        origins = terminals.origins[: anchors_at(roads, snaps[0][row], True, terminals.origins)]
        for origin in origins:
            for side in range(2):
                junction = links.end_junction[roads.turn_graph.directed_edge[origin["node"]] ^ side]
                for place in range(
                    links.first_arrival[junction], links.first_arrival[junction + 1]
                ):
                    near_row[links.arrivals[place] >> 1 & mask] = row
        for place in range(len(goal_keys)):
            if near_row[goal_keys[place]] == row:
                goals = terminals.goals[
                    : anchors_at(roads, snaps[1][place], False, terminals.goals)
                ]
                word = _direct_word(roads, origins, goals, column)
                if word >> 32 <= wide(words[row, place] >> 32):
                    words[row, place] = word


@helper
def _direct_word(roads: Roads, origins: AnyArray, goals: AnyArray, column: int) -> int:
    weight, origin, goal = best_without_turning(roads, origins, goals)
    if weight == INFINITY or goal == STAYS:
        return weight << 32
    directed_edge = directed_edge_of(roads, origins[origin]["node"])
    start, end = origins[origin]["position"], goals[goal]["position"]
    return weight << 32 | sum_between(roads, directed_edge, start, end, column)
