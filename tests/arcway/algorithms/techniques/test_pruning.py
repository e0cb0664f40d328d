"""Each technique skips work, and its index is what makes that safe."""

import numpy as np
import pytest

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.search.engine import find_costs, node_pairs
from arcway.algorithms.search.workspace import new_workspace
from arcway.algorithms.techniques.reach import Reaches
from arcway.base.arrays import frozen
from arcway.dataset.reader import Dataset
from arcway.snapshot.indexed_graph import IndexedGraph
from tests.support.graphs import scipy_distances

pytestmark = pytest.mark.slow

COST, SETTLED, LOOKUPS = range(3)


@pytest.fixture(scope="module")
def network(helsinki):
    return IndexedGraph(Dataset(helsinki), "car")


def answers(network, engine):
    pairs = node_pairs(*np.random.default_rng(0).integers(network.graph.node_count, size=(2, 2000)))
    results = np.empty((len(pairs), 3), np.int64)
    # A spoilt bound has a search settle nodes again and again.
    roomy = new_workspace(100 * network.graph.node_count, 0)
    find_costs(engine, pairs, roomy, False, results)
    return results


@pytest.mark.parametrize(
    ("technique", "share", "baseline", "effort"),
    [
        ("astar", 0.9, "dijkstra", SETTLED),
        ("bidirectional", 0.8, "dijkstra", SETTLED),
        ("reach", 0.6, "dijkstra", SETTLED),
        ("alt", 0.3, "dijkstra", SETTLED),
        ("arcflags", 0.3, "dijkstra", SETTLED),
        ("ml-arcflags", 0.7, "arcflags", SETTLED),
        ("sharc", 0.7, "ml-arcflags", SETTLED),
        ("ch", 0.1, "dijkstra", SETTLED),
        ("chase", 0.7, "ch", SETTLED),
        ("tnr", 0.2, "ch", SETTLED),
        ("tnr-af", 0.6, "tnr", LOOKUPS),
        ("hl", 1e-9, "ch", SETTLED),
    ],
)
def test_a_technique_prunes(network, technique, share, baseline, effort):
    own, other = (answers(network, network.engines[name]) for name in (technique, baseline))
    is_routed = other[:, COST] < INFINITY
    assert own[is_routed, effort].sum() < share * other[is_routed, effort].sum()


def replaced(part, path, change):
    name, _, rest = path.partition(".")
    old = getattr(part, name)
    return part._replace(**{name: replaced(old, rest, change) if rest else frozen(change(old))})


def every_seventh_cleared(values):
    spoilt = values.copy()
    spoilt.reshape(-1)[::7] = 0
    return spoilt


@pytest.mark.parametrize(
    ("technique", "path", "change"),
    [
        ("astar", "positions.least_weight_per_unit", lambda value: value * 9),
        ("reach", "reaches.bound", lambda bound: bound // 2),
        ("alt", "landmarks.columns", every_seventh_cleared),
        ("arcflags", "flags.bits", every_seventh_cleared),
        ("ml-arcflags", "level_flags.words", every_seventh_cleared),
        ("sharc", "flagged_shortcuts.words", every_seventh_cleared),
        ("ch", "hierarchy.up.weight", every_seventh_cleared),
        ("chase", "core_flags.up", every_seventh_cleared),
        ("chase", "core_flags.down", every_seventh_cleared),
        ("tnr", "transit.table.data", every_seventh_cleared),
        ("tnr", "transit.outward.cell_sets", np.zeros_like),
        ("tnr-af", "access_flags.outward", every_seventh_cleared),
        ("tnr-af", "access_flags.inward", every_seventh_cleared),
        ("hl", "hub_labels.inward.weight", every_seventh_cleared),
    ],
)
def test_a_spoilt_index_gives_wrong_answers(network, technique, path, change):
    engine, expected = network.engines[technique], answers(network, network.engines["dijkstra"])
    assert np.array_equal(answers(network, engine)[:, COST], expected[:, COST])
    assert (answers(network, replaced(engine, path, change))[:, COST] != expected[:, COST]).any()


def test_reach_bounds_are_bounds_and_mostly_tight(network):
    distance = scipy_distances(network.graph).astype(float)
    distance[distance == INFINITY] = np.nan
    bound = network.dataset.part("car", "reaches", Reaches).bound
    nodes, exact = np.arange(0, len(bound), 40), []
    for node in nodes:
        before, after = distance[:, [node]], distance[[node]]
        exact.append(np.minimum(before, after)[before + after == distance].max())
    assert (bound[nodes] >= exact).all()
    assert np.median(bound[nodes] / np.maximum(exact, 1)) < 1.5
