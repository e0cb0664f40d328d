"""A table by one search from each source, for closed roads and for datasets with no hierarchy."""

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, find_arc
from arcway.algorithms.search.frontier import Frontier, offer, relax, reset, settle_next
from arcway.algorithms.search.workspace import Workspace
from arcway.algorithms.techniques.alt import LandmarkHeuristic, aim_landmarks
from arcway.base.arrays import I32, I64, U32, U64
from arcway.base.compiled import helper, kernel, wide
from arcway.base.deadline import search_slices
from arcway.roads.metric import arc_measure
from arcway.roads.model import Roads

from .ends import NO_PATH, Ends


def fill_one_to_many(
    roads: Roads,
    graph: Graph,
    landmarks: I32,
    ends: tuple[Ends, Ends],
    column: int,
    work: Workspace,
) -> U64:
    """With no column of landmarks, the searches are Dijkstra's."""
    words = np.full([len(side.first) - 1 for side in ends], NO_PATH, np.uint64)
    nodes = np.unique(ends[1].node).astype(np.int64)
    goals, measure = np.column_stack([nodes, nodes * 0]), np.empty(graph.node_count, np.uint32)
    for rows in search_slices(len(words), graph.node_count):
        sources = ends[0].of_rows(rows)
        _search_all(
            roads, graph, landmarks, sources, ends[1], goals, column, work, measure, words[rows]
        )
    return words


@kernel
def _search_all(
    roads: Roads,
    graph: Graph,
    landmarks: I32,
    sources: Ends,
    targets: Ends,
    goals: I64,
    column: int,
    work: Workspace,
    measure: U32,
    words: U64,
) -> None:
    tree, heuristic = work.forward, aim_landmarks(landmarks, goals, work)
    for row in range(len(words)):
        reset(tree)
        for terminal in range(sources.first[row], sources.first[row + 1]):
            node, word = wide(sources.node[terminal]), wide(sources.word[terminal])
            if word >> 32 < tree.cost[node]:
                measure[node] = word & NONE
                offer(tree, node, word >> 32, wide(NONE), heuristic)
        _grow(roads, graph, tree, heuristic, goals, column, measure)
        for place in range(words.shape[1]):
            for terminal in range(targets.first[place], targets.first[place + 1]):
                cost = wide(tree.cost[targets.node[terminal]])
                word = (
                    np.uint64(cost << 32 | measure[targets.node[terminal]]) + targets.word[terminal]
                )
                words[row, place] = min(words[row, place], word)


@helper
def _grow(
    roads: Roads,
    graph: Graph,
    tree: Frontier,
    heuristic: LandmarkHeuristic,
    goals: I64,
    column: int,
    measure: U32,
) -> None:
    """Go on until all goals have their final cost and measure, in whatever order they come."""
    waiting = 0
    while waiting < len(goals) and tree.queue.min_key() < INFINITY:
        node = settle_next(tree, heuristic)
        if node == NONE:
            continue
        parent = wide(tree.parent[node])
        if parent != NONE:
            arc = find_arc(graph, parent, node)
            measure[node] = measure[parent] + arc_measure(roads, parent, arc, column)
        relax(tree, graph, node, heuristic)
        while waiting < len(goals):
            goal = goals[waiting, 0]
            if wide(tree.cost[goal]) + heuristic.potential(goal) >= tree.queue.min_key():
                break
            waiting += 1
