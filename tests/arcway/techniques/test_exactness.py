"""Every technique against SciPy, on graphs that are made to be awkward."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcway.graph.csr import INFINITY
from arcway.preprocessing.indexes.positions import positions_from_xyz
from arcway.techniques.registry import TECHNIQUES
from tests.support.graphs import Bench, graphs, scipy_distances

SIZES = st.fixed_dictionaries(
    {name: st.none() | st.integers(1, 9) for name in ("cells", "landmarks", "transit_nodes")}
    | {"levels": st.integers(1, 4)}
)


def bench_for(graph, sizes):
    xyz = np.random.default_rng(0).random((graph.node_count, 3))
    return Bench(graph, {"positions": positions_from_xyz(graph, xyz)}, **sizes)


@pytest.mark.parametrize("technique", TECHNIQUES)
@settings(max_examples=60)
@given(graphs(), SIZES)
def test_costs_and_paths_between_nodes(technique, graph, sizes):
    bench, expected = bench_for(graph, sizes), scipy_distances(graph)
    engine = bench.engine(technique)
    for source, target in np.random.default_rng(0).integers(graph.node_count, size=(150, 2)):
        assert bench.search(engine, {source: 0}, {target: 0}) == expected[source, target]


@pytest.mark.parametrize("technique", TECHNIQUES)
@settings(max_examples=40)
@given(graphs(), SIZES)
def test_several_sources_and_targets_with_offsets(technique, graph, sizes):
    bench, expected = bench_for(graph, sizes), scipy_distances(graph)
    engine, rng = bench.engine(technique), np.random.default_rng(0)
    most = 3 * int(graph.weight.max(initial=1)) + 1
    for _ in range(60):
        sources, targets = (
            {rng.integers(graph.node_count): rng.integers(most) for _ in range(rng.integers(5))}
            for _ in range(2)
        )
        costs = [a + expected[s, t] + b for s, a in sources.items() for t, b in targets.items()]
        assert bench.search(engine, sources, targets) == min([*costs, INFINITY])
