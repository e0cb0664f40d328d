"""The two sides of a table, as terminals of a search.

A *word* holds a weight in its high half, and in its low half a length or a time. Words add up
and compare as wholes, so the least one brings along the measure of the lightest path.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.base.arrays import I64, U32, U64, AnyArray
from arcway.base.compiled import helper, hot_kernel, wide
from arcway.roads.anchors import (
    STAYS,
    Terminals,
    anchors_at,
    best_without_turning,
    is_clear,
    turns_from,
)
from arcway.roads.edge_filter import leaving_weight
from arcway.roads.edges import directed_edge_of
from arcway.roads.metric import arc_measure, sum_before, sum_between
from arcway.roads.model import WEIGHT, Roads
from arcway.snapshot.buffers import RoadWorkspace

NO_PATH = INFINITY << 32
_KEYS = 4096  # an edge is known by a hash here: a clash costs only a needless try


class Ends(NamedTuple):
    first: I64  # each snap's run of terminals
    node: U32
    word: U64

    def of_rows(self, rows: slice) -> "Ends":
        return self._replace(first=self.first[rows.start : rows.stop + 1])


def ends_of(workspace: RoadWorkspace, snaps: AnyArray, leaving: bool, column: int) -> Ends:
    capacity = len(snaps) * len(workspace.terminals.sources)
    ends = Ends(
        np.zeros(len(snaps) + 1, np.int64), np.empty(capacity, "u4"), np.empty(capacity, "u8")
    )
    roads = workspace.snapper.roads
    _lay_ends(roads, snaps, leaving, column, workspace.terminals.origins, ends)
    return Ends(ends.first, ends.node[: ends.first[-1]], ends.word[: ends.first[-1]])


@hot_kernel
def _lay_ends(
    roads: Roads,
    snaps: AnyArray,
    leaving: bool,
    column: int,
    anchors: AnyArray,
    ends: Ends,
) -> None:
    count = 0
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


def mend_neighbours(
    workspace: RoadWorkspace, origins: AnyArray, goals: AnyArray, column: int, words: U64
) -> None:
    """Try the routes that take no turn, which no search finds."""
    roads = workspace.snapper.roads
    goal_keys = goals["edge"] % _KEYS
    near_row = np.full(_KEYS, -1)
    _mend(
        roads,
        (origins, goals),
        (goal_keys, near_row),
        column,
        workspace.terminals,
        words,
    )


@hot_kernel
def _mend(
    roads: Roads,
    snaps: tuple[AnyArray, AnyArray],
    keys: tuple[I64, I64],
    column: int,
    terminals: Terminals,
    words: U64,
) -> None:
    """Such a route's goal lies on an edge that touches an end of the origin's directed edge."""
    (goal_keys, near_row), links = keys, roads.connections
    for row in range(len(words)):
        origins = terminals.origins[: anchors_at(roads, snaps[0][row], True, terminals.origins)]
        for origin in origins:
            for side in range(2):
                junction = links.end_junction[roads.turn_graph.directed_edge[origin["node"]] ^ side]
                for place in range(
                    links.first_arrival[junction], links.first_arrival[junction + 1]
                ):
                    near_row[(links.arrivals[place] >> 1) % _KEYS] = row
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
