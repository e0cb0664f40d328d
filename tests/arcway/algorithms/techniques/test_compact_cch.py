import numpy as np
from hypothesis import given, settings

from arcway.algorithms.customizing.customization import Customizer
from arcway.base.arrays import frozen
from arcway.base.byte_cache import private_bytes
from tests.support.graphs import Bench, graph_of, graphs, random_grid, scipy_distances


def compact(bench):
    return Customizer(bench.engine("cch").dissection).customize_compactly(bench.graph)


@settings(max_examples=80)
@given(graphs(has_closed_arcs=True))
def test_costs_and_paths_equal_scipys(graph):
    closes_no_cycle = graph.tails() < graph.head
    graph = frozen(graph._replace(weight=np.maximum(graph.weight, ~closes_no_cycle)))
    bench, expected = Bench(graph), scipy_distances(graph)
    engine = compact(bench)
    for source, target in np.random.default_rng(0).integers(graph.node_count, size=(100, 2)):
        assert bench.search(engine, {source: 0}, {target: 0}) == expected[source, target]


def test_a_path_through_every_node_has_room():
    bench = Bench(graph_of(3000, [(node, node + 1, 1) for node in range(2999)]))
    assert bench.search(compact(bench), {0: 0}, {2999: 0}) == 2999


def test_it_takes_under_half_the_memory():
    bench = Bench(random_grid(40))
    assert private_bytes(compact(bench)[1:]) < private_bytes(bench.engine("cch").customization) / 2
