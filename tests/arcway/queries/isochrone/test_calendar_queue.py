import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from arcway.algorithms.graph.csr import INFINITY, graph_from_arcs
from arcway.algorithms.search.frontier import NO_HEURISTIC, exhaust, new_frontier, start
from arcway.base.compiled import kernel
from arcway.queries.isochrone.calendar_queue import new_calendar_queue


@kernel
def search(frontier, graph, sources):
    start(frontier, sources, NO_HEURISTIC)
    exhaust(frontier, graph, INFINITY)


@pytest.mark.parametrize(("count", "heaviest"), [(500, 3), (500, 40_000), (100_000, 16_000)])
def test_nodes_are_settled_once_and_in_order(count, heaviest):
    """Node 0 leads to all, so the largest graph needs more entries than the lists have."""
    random = np.random.default_rng(0)
    ends = np.hstack([random.integers(count, size=(2, 3 * count)), [[0] * count, range(count)]])
    tail, head = np.unique(ends, axis=1)
    weight = random.integers(1, heaviest, len(tail))
    expected = dijkstra(csr_array((weight, (tail, head))), indices=0)
    frontier = new_frontier(count, len(tail))
    frontier = frontier._replace(queue=new_calendar_queue(frontier.queue))
    for offset in (1_000_000, 0):
        search(frontier, graph_from_arcs(count, tail, head, weight), np.array([[0, offset]]))
        assert frontier.settled[0] == count
        assert (frontier.cost == expected + offset).all()
        assert (np.diff(expected[frontier.settled[1:]]) >= 0).all()
