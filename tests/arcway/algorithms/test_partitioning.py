"""The partitioner that stands in where METIS is missing."""

import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import arcway
from arcway.algorithms.graph import vertex_cut
from arcway.algorithms.graph.partitioning import cut_into_cells, nested_dissection
from arcway.algorithms.techniques.registry import TECHNIQUES
from arcway.base.compiled import kernel
from arcway.base.folders import SAMPLE_MAP
from tests.arcway.algorithms.techniques.test_exactness import SIZES
from tests.support.graphs import Bench, graph_of, graphs, random_grid, scipy_distances

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def without_metis(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)


def ends_of(graph):
    return graph.node_count, graph.tails(), graph.head


def tree_height(graph, order):
    """Return the height of the elimination tree, by eliminating the nodes one by one."""
    left = nx.Graph(zip(graph.tails().tolist(), graph.head.tolist(), strict=True))
    height = dict.fromkeys(left, 1)
    for node in order[::-1].tolist():
        neighbours = set(left[node]) - {node}
        left.remove_node(node)
        left.add_edges_from(nx.complete_graph(neighbours).edges)
        height |= {other: max(height[other], height[node] + 1) for other in neighbours}
    return max(height.values())


@kernel
def find_sides(graph, terminals, flow, side):
    vertex_cut.maximize_flow(graph, len(side), terminals, terminals, np.inf, flow)
    for node in range(len(side)):
        side[node] = vertex_cut.side_of(flow, node)


@pytest.mark.parametrize("degree", [2, 3, 5])
def test_a_cut_separates_and_is_as_small_as_that_of_networkx(degree):
    for seed in range(40):
        count, terminals = 80, 5 + seed % 20
        graph = nx.gnm_random_graph(count, count * degree // 2, seed)
        matrix, flow = nx.to_scipy_sparse_array(graph), vertex_cut.new_flow(count)
        flow.by_rank[:] = flow.rank[:] = range(count)
        adjacency = vertex_cut.Adjacency(matrix.indptr.astype("i8"), matrix.indices.astype("i4"))
        find_sides(adjacency, terminals, flow, side := np.empty(count, np.uint8))
        separator = np.flatnonzero(side == vertex_cut.SEPARATOR).tolist()

        graph.add_edges_from(("source", node) for node in range(terminals))
        graph.add_edges_from(("sink", count - 1 - node) for node in range(terminals))
        assert len(separator) == nx.node_connectivity(graph, "source", "sink")
        graph.remove_nodes_from(separator)
        assert not nx.has_path(graph, "source", "sink")


def test_cells_are_of_similar_size_and_cut_few_arcs():
    graph = random_grid(40)
    cell = cut_into_cells(*ends_of(graph), 16)
    assert cell.max() == 15
    assert 100 / 2 <= np.bincount(cell).min() <= np.bincount(cell).max() <= 100 * 2
    straight_cuts = 2 * 6 * 40
    assert np.sum(cell[graph.tails()] != cell[graph.head]) < 2 * straight_cuts


def test_towns_that_single_roads_join_become_the_cells():
    towns = nx.ring_of_cliques(8, 12)
    cell = cut_into_cells(*ends_of(graph_of(96, [(*edge, 1) for edge in towns.edges])), 8)
    assert all(np.bincount(town).max() >= 10 for town in cell.reshape(8, 12))


@pytest.mark.parametrize(
    ("shape", "most"),
    [
        (nx.path_graph(1023), 20),
        (nx.star_graph(1000), 2),
        (nx.complete_graph(30), 30),
        (nx.grid_2d_graph(20, 20), 3 * 20),
    ],
    ids=["path", "star", "clique", "grid"],
)
def test_a_dissection_is_shallow(shape, most):
    edges = nx.convert_node_labels_to_integers(shape).edges
    graph = graph_of(len(shape), [(*edge, 1) for edge in edges])
    order = nested_dissection(*ends_of(graph))
    assert sorted(order) == list(range(len(shape)))
    assert tree_height(graph, order) <= most


@pytest.mark.parametrize(
    "technique", ["arcflags", "ml-arcflags", "sharc", "cch", "chase", "tnr", "tnr-af"]
)
@settings(max_examples=40)
@given(graphs(has_closed_arcs=True), SIZES)
def test_techniques_stay_exact_on_awkward_graphs(technique, graph, sizes):
    bench, expected = Bench(graph, **sizes), scipy_distances(graph)
    engine = bench.engine(technique)
    for source, target in np.random.default_rng(0).integers(graph.node_count, size=(100, 2)):
        assert bench.search(engine, {source: 0}, {target: 0}) == expected[source, target]


def test_a_map_builds_with_every_index(tmp_path):
    router = arcway.Router(arcway.build(SAMPLE_MAP, tmp_path, techniques="all"))
    points = [(24.9384, 60.1699), (24.9522, 60.1693)]
    assert len({router.route(points, technique=name).weight for name in TECHNIQUES}) == 1
