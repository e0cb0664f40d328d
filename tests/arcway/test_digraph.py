"""Any weighted graph, against SciPy and against the definition of a distance."""

import itertools

import networkx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import arcway
from arcway import Digraph
from arcway.algorithms.techniques.registry import TECHNIQUES
from tests.support.marks import mostly_slow


@st.composite
def arc_lists(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count = draw(st.integers(1, 25))
    ends = rng.integers(count, size=(int(count * draw(st.sampled_from([0, 1, 1.5, 3]))), 2))
    if draw(st.booleans()):
        ends = np.sort(ends[ends[:, 0] != ends[:, 1]])
    low, high = draw(st.sampled_from([(3, 4), (0, 9), (-2, 20), (-9, 9)]))
    return count, *ends.T, rng.integers(low, high, len(ends))


def floyd_warshall(count, tails, heads, weights):
    distance = np.where(np.eye(count), 0, np.inf)
    np.minimum.at(distance, (tails, heads), weights)
    for node in range(count):
        distance = np.minimum(distance, distance[:, [node]] + distance[[node]])
    reaches, is_sunk = distance < np.inf, distance.diagonal() < 0
    return np.where(reaches[:, is_sunk] @ reaches[is_sunk], -np.inf, distance)


def weight_of(path, tails, heads, weights):
    return sum(weights[(tails == a) & (heads == b)].min() for a, b in itertools.pairwise(path))


@settings(max_examples=200)
@given(arc_lists())
def test_every_algorithm_that_agrees_to_run_is_right(case):
    count, *arcs = case
    graph, expected = Digraph(*arcs[:2], arcs[2] / 10, nodes=range(count)), floyd_warshall(*case)
    trees = list(graph.all_pairs())
    assert [tree.source for tree in trees] == list(range(count))
    for algorithm in ("auto", "bfs", "dag", "dijkstra", "bellman-ford"):
        try:
            trees += [graph.shortest_paths(source, algorithm) for source in range(min(count, 3))]
        except arcway.InvalidOptionsError:
            assert algorithm not in ("auto", "bellman-ford")
    for tree in trees:
        assert np.array_equal(tree.distances, expected[tree.source] / 10)
        assert bool(tree.negative_cycle) == (-np.inf in tree.distances)
        if cycle := tree.negative_cycle:
            assert cycle[0] == cycle[-1]
            assert weight_of(cycle, *arcs) < 0
        for target in np.flatnonzero(np.isfinite(tree.distances))[::4]:
            path = tree.path(target)
            assert (path[0], path[-1]) == (tree.source, target)
            assert weight_of(path, *arcs) == expected[tree.source, target]


@pytest.mark.parametrize(
    ("sources", "targets", "weights", "expected"),
    [
        ("ab", "ba", [2, 2], "bfs"),
        ("ab", "bc", [2, -1], "dag"),
        ("ab", "ba", [2, 1], "dijkstra"),
        ("ab", "ba", [2, -1], "bellman-ford"),
    ],
)
def test_auto_picks_the_cheapest_algorithm_that_is_right(sources, targets, weights, expected):
    assert Digraph([*sources], [*targets], weights).shortest_paths("a").algorithm == expected


def test_a_wrong_algorithm_is_refused_with_the_reason():
    graph = Digraph(list("sabc"), list("abca"), [1, 2, -1, 4])
    with pytest.raises(arcway.InvalidOptionsError, match="a -> b -> c -> a"):
        graph.shortest_paths("s", "dag")
    with pytest.raises(arcway.InvalidOptionsError, match=r"b -> c has one\. Use bellman-ford"):
        graph.shortest_paths("s", "dijkstra")


def test_decimals_add_up_exactly():
    tree = Digraph([0, 1, 2], [1, 2, 0], [0.3, -0.1, -0.2]).shortest_paths(0)
    assert (tree.distances.tolist(), tree.negative_cycle) == ([0, 0.3, 0.2], None)


def test_a_sparse_matrix_of_any_floats_gives_scipys_distances():
    matrix = scipy.sparse.random_array((80, 80), density=0.04, rng=0)
    found = [tree.distances for tree in Digraph.from_sparse(matrix).all_pairs()]
    assert np.allclose(found, scipy.sparse.csgraph.johnson(matrix), rtol=1e-12, atol=0)


@pytest.mark.parametrize("technique", mostly_slow(TECHNIQUES, ["tnr"]))
def test_a_dataset_answers_in_the_graphs_own_ids_and_negative_decimal_weights(tmp_path, technique):
    rng, roads = np.random.default_rng(0), networkx.grid_2d_graph(9, 9).to_directed()
    roads = networkx.relabel_nodes(roads, "{0[0]} by {0[1]}".format)
    height = dict(zip(roads, rng.integers(90, size=81).tolist(), strict=True))
    for one, other, details in roads.edges(data=True):
        details["weight"] = (height[other] - height[one] + rng.integers(20)) / 4
    graph = Digraph(*zip(*roads.edges(data="weight"), strict=True))
    router = arcway.GraphRouter(arcway.build(graph, tmp_path, techniques=technique))
    expected = networkx.single_source_bellman_ford_path_length(roads, "2 by 3")
    assert min(expected.values()) < 0
    for target, distance in expected.items():
        route = router.route("2 by 3", target, technique=technique)
        assert route.distance == distance == networkx.path_weight(roads, route.nodes, "weight")


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -2], "cycle . -> . -> . is negative"),
        ([1, 1 / 3], "too many decimals"),
        ([1, 2e9], "Round the weights"),
        ([1, np.nan], "Give finite"),
        ([1, 2**60], "larger unit"),
        ([1], r"Give \(2,\)"),
    ],
)
def test_a_graph_that_cannot_be_built_exactly_is_refused(tmp_path, weights, message):
    with pytest.raises(arcway.InputError, match=message):
        arcway.build(Digraph([0, 1], [1, 0], weights), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_each_router_refuses_the_other_kind_of_dataset(tmp_path, helsinki):
    with pytest.raises(arcway.DatasetError, match="GraphRouter"):
        arcway.Router(arcway.build(Digraph([0], [1]), tmp_path))
    with pytest.raises(arcway.DatasetError, match=r"arcway\.Router"):
        arcway.GraphRouter(helsinki)
