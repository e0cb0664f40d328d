"""Every technique against SciPy, on graphs that are made to be awkward."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.techniques.queued_dijkstra import QUEUES
from arcway.algorithms.techniques.registry import TECHNIQUES
from tests.support.graphs import Bench, graphs, grid, scipy_distances

SIZES = st.fixed_dictionaries(
    {name: st.none() | st.integers(1, 9) for name in ("cells", "landmarks", "transit_nodes")}
    | {"levels": st.integers(1, 4)}
)


@pytest.mark.parametrize("technique", TECHNIQUES)
@settings(max_examples=60)
@given(graphs(has_closed_arcs=True), SIZES)
def test_costs_and_paths_between_nodes(technique, graph, sizes):
    bench, expected = Bench(graph, **sizes), scipy_distances(graph)
    engine = bench.engine(technique)
    for source, target in np.random.default_rng(0).integers(graph.node_count, size=(150, 2)):
        assert bench.search(engine, {source: 0}, {target: 0}) == expected[source, target]


@pytest.mark.parametrize("technique", TECHNIQUES)
@settings(max_examples=40)
@given(graphs(has_closed_arcs=True), SIZES)
@pytest.mark.slow
def test_several_sources_and_targets_with_offsets(technique, graph, sizes):
    bench, expected = Bench(graph, **sizes), scipy_distances(graph)
    engine, rng = bench.engine(technique), np.random.default_rng(0)
    most = 3 * int(graph.open_part().weight.max(initial=1)) + 1
    for _ in range(60):
        sources, targets = (
            {rng.integers(graph.node_count): rng.integers(most) for _ in range(rng.integers(5))}
            for _ in range(2)
        )
        costs = [a + expected[s, t] + b for s, a in sources.items() for t, b in targets.items()]
        assert bench.search(engine, sources, targets) == min([*costs, INFINITY])


@pytest.mark.parametrize("queue", QUEUES)
@settings(max_examples=40)
@given(graphs())
def test_dijkstra_with_each_queue(queue, graph):
    bench, expected = Bench(graph), scipy_distances(graph)
    engine, rng = bench.engine(queue), np.random.default_rng(0)
    for one, other, target in rng.integers(graph.node_count, size=(8, 3)):
        sources = {one: 0, other: rng.integers(3000)}
        costs = [offset + expected[source, target] for source, offset in sources.items()]
        assert bench.search(engine, sources, {target: 0}) == min([*costs, INFINITY])


@pytest.mark.parametrize("technique", [*TECHNIQUES, *QUEUES])
@pytest.mark.parametrize("weights", [(1, 1), (0, 2)])
def test_a_large_grid_that_is_full_of_ties(technique, weights):
    bench, sources, expected = tied_grid(weights)
    engine, rng = bench.engine(technique), np.random.default_rng(1)
    for row, source in enumerate(sources):
        for target in rng.integers(bench.graph.node_count, size=10):
            assert bench.search(engine, {source: 0}, {target: 0}) == expected[row, target]


@functools.cache
def tied_grid(weights):
    rng = np.random.default_rng(0)
    graph = grid(32, lambda count: rng.integers(*weights, count, endpoint=True))
    sources = rng.integers(graph.node_count, size=40)
    return Bench(graph, levels=3), sources, scipy_distances(graph, sources)
