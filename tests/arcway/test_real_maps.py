"""Every technique on every real map, against SciPy and against the map file itself."""

import contextlib
import gzip
import itertools
import statistics
from pathlib import Path

import numpy as np
import pytest
import shapely

import arcway
from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.engine import find_costs, node_pairs
from arcway.algorithms.search.workspace import new_workspace
from arcway.algorithms.techniques.registry import TECHNIQUES
from arcway.dataset.reader import Dataset
from arcway.roads.model import Shapes
from tests.support.graphs import graph_of, scipy_distances
from tests.support.legality import RoadRules

MAPS = [
    "andorra.osm.pbf",
    "campo-grande.osm.gz",
    "milan.osm.pbf",
    "monaco.osm.pbf",
    "moscow.osm.gz",
    "north-bayreuth.osm.gz",
    "porto.osm.pbf",
]


def random_pairs(folder, count):
    """Return pairs of places near roads. Every other pair lies within some 500 m."""
    vertices = Dataset(folder).part("car", "shapes", Shapes).lonlat_e7 / 1e7
    rng = np.random.default_rng(7)
    pairs = rng.choice(vertices, (count, 2)) + rng.normal(0, 1e-4, (count, 2, 2))
    pairs[::2, 1] = pairs[::2, 0] + rng.normal(0, 3e-3, (count // 2, 2))
    return pairs


@pytest.mark.parametrize("name", MAPS)
def test_every_technique_gives_dijkstras_weight_and_a_legal_path(built, shared_maps, name):
    router, rules = arcway.Router(built(name)), RoadRules(shared_maps / name)
    routed = 0
    for pair in random_pairs(built(name), 1000):
        weights, paths = set(), set()
        for technique in router.techniques:
            try:
                route = router.route(pair, technique=technique, annotations=True)
            except arcway.NoRouteError:
                weights.add(None)
                continue
            weights.add(route.weight)
            segments = route.legs[0].annotations
            paths.add((tuple(segments.nodes.tolist()), tuple(segments.ways.tolist())))
        assert len(weights) == 1, pair
        assert not [fault for path in paths for fault in rules.faults(*path)], pair
        routed += bool(paths)
    assert routed >= 980


@pytest.mark.parametrize("name", [*MAPS, "isle-of-man.osm.pbf", "rhine-neckar.osm.pbf"])
def test_routes_by_car_by_bike_and_on_foot_are_legal(shared_maps, tmp_path, name):
    modes = ["car", "bike", "foot"]
    folder = arcway.build(shared_maps / name, tmp_path, profile=modes, techniques="bidirectional")
    for mode in modes:
        router, rules = arcway.Router(folder, profile=mode), RoadRules(shared_maps / name, mode)
        legs = []
        for pair in random_pairs(folder, 150):
            with contextlib.suppress(arcway.NoRouteError):
                legs += router.route(pair, steps=True, annotations=True).legs
        assert len(legs) > 135
        for leg in legs:
            steps = [step for step in leg.steps[:-1] for _ in step.geometry[1:]]
            pushed = {place for place, step in enumerate(steps) if step.mode == "pushing bike"}
            segments = leg.annotations
            assert not rules.faults(segments.nodes.tolist(), segments.ways.tolist(), pushed), mode
        sides = [step.driving_side for leg in legs for step in leg.steps]
        assert statistics.mode(sides) == ("left" if name.startswith("isle") else "right")


@pytest.mark.parametrize("name", MAPS)
def test_our_dijkstra_is_scipys(built, name):
    dataset = Dataset(built(name))
    graph = dataset.part("car", "graph", Graph)
    sources, targets = np.random.default_rng(7).integers(graph.node_count, size=(2, 40))
    found, work = np.empty((40, 3), np.int64), new_workspace(graph.node_count, graph.arc_count)
    engine = dataset.parts("car", TECHNIQUES["dijkstra"].engine)
    find_costs(engine, node_pairs(sources, targets), work, False, found)
    assert np.array_equal(found[:, 0], scipy_distances(graph, sources)[np.arange(40), targets])


def test_matching_recovers_known_routes_from_noisy_fixes(built):
    folder, rng = built("porto.osm.pbf"), np.random.default_rng(3)
    router, recovered, total = arcway.Router(folder), 0, 0
    for pair in np.loadtxt(Path(__file__).parents[1] / "data/porto-pairs.txt").reshape(-1, 2, 2):
        route = router.route(pair, annotations=True)
        true = route.legs[0].annotations
        elapsed_s = np.append(0, true.duration_s.cumsum())
        times = np.arange(0, elapsed_s[-1], 5)
        fixes = np.column_stack([np.interp(times, elapsed_s, axis) for axis in route.geometry.T])
        fixes += rng.normal(0, 10, fixes.shape) / (83_800, 111_100)
        legs = [
            leg
            for m in router.match(fixes, timestamps=times, annotations=True)
            for leg in m.route.legs
        ]
        found = {pair for leg in legs for pair in itertools.pairwise(leg.annotations.nodes)}
        recovered += true.distance_m[[own in found for own in itertools.pairwise(true.nodes)]].sum()
        total += route.distance_m
        assert sum(leg.distance_m for leg in legs) < 1.1 * route.distance_m + 100
    assert recovered >= 0.95 * total


def test_alternatives_are_legal_bounded_and_different(built, shared_maps):
    folder, rules = built("milan.osm.pbf"), RoadRules(shared_maps / "milan.osm.pbf")
    router, counts = arcway.Router(folder), []
    for pair in random_pairs(folder, 120)[1::2]:
        best = router.route(pair, alternatives=2, annotations=True)
        on_best = set(itertools.pairwise(best.legs[0].annotations.nodes))
        counts.append(len(best.alternatives))
        for other in best.alternatives:
            own = other.legs[0].annotations
            is_shared = [segment in on_best for segment in itertools.pairwise(own.nodes)]
            assert best.weight <= other.weight <= 1.25 * best.weight
            assert own.distance_m[is_shared].sum() <= 0.701 * best.distance_m
            assert not rules.faults(own.nodes.tolist(), own.ways.tolist())
    assert np.count_nonzero(counts) > 30


@pytest.mark.parametrize("name", ["andorra.osm.pbf", "porto.osm.pbf"])
def test_tables_and_isochrones_agree_with_routes(built, name):
    router, points = arcway.Router(built(name)), random_pairs(built(name), 30).reshape(-1, 2)
    costs = router.costs(points.repeat(len(points), axis=0), np.tile(points, (len(points), 1)))
    table = router.table(points)
    assert table.durations_s.ravel() == pytest.approx(costs.durations_s, abs=0.2)
    # Where two routes weigh the very same, each may take its own.
    assert np.isclose(table.distances_m.ravel(), costs.distances_m, rtol=0).mean() > 0.99
    places = random_pairs(built(name), 1500)[:, 0]
    reached = router.matrix(points[:1], places, distances=False)
    ends = shapely.points([waypoint.location for waypoint in reached.destinations])
    seconds, counts = reached.durations_s[0], np.zeros(2, int)
    for isochrone in router.isochrones(points[0], [3, 10, 20]):
        area, limit_s = shapely.geometry.shape(isochrone), 60 * isochrone.minutes
        assert area.is_valid
        near, far = seconds < limit_s - 5, seconds > limit_s + 300
        assert area.covers(ends[near]).mean() > 0.98
        assert not far.any() or area.covers(ends[far]).mean() < 0.02
        counts += near.sum(), far.sum()
    assert counts.min() > 100


def test_the_checker_sees_a_broken_rule(draw):
    picture = "a---b---c---d\n    |   |\n    s   t"
    town = draw(
        picture,
        ways={"ab": {"oneway": "yes"}, "bc": {}, "cd": {}, "sb": {}, "ct": {}},
        restrictions=[("no_u_turn", "sb", ["bc"], "ct"), ("only_straight_on", "ab", "b", "bc")],
    )
    rules = RoadRules(town.folder.with_suffix(".osm"))
    assert rules.faults(list(b"sbcd"), [4, 2, 3]) == []
    assert rules.faults(list(b"sbct"), [4, 2, 5]) == ["restriction 1"]
    assert rules.faults(list(b"abs"), [1, 4]) == ["restriction 2"]
    assert rules.faults(list(b"ba"), [1]) == ["way 1 at (98, 97)"]
    ways = {
        "ab": {"highway": "footway"},
        "bc": {"foot": "no"},
        "cd": {"maxheight": "1.5"},
        "sb": {},
    }
    path = draw(picture, ways=ways, nodes={"c": {"barrier": "stile"}}).folder.with_suffix(".osm")
    faults = [RoadRules(path, mode).faults(list(b"abcd"), [1, 2, 3]) for mode in ("car", "foot")]
    assert faults == [["way 1 at (97, 98)", "way 3 at (99, 100)", "node 99"], ["way 2 at (98, 99)"]]
    assert RoadRules(path, "bike").faults(list(b"abc"), [1, 2], {0, 1}) == ["way 2 at (98, 99)"]


def test_every_technique_on_new_york_against_scipy(built, shared_maps):
    with gzip.open(shared_maps / "new-york.gr.gz", "rt") as file:
        arcs = np.loadtxt(file, np.int64, comments=["c", "p"], usecols=(1, 2, 3))
    rng = np.random.default_rng(7)
    sources = rng.integers(1, arcs[:, 0].max(), 20)
    trees = scipy_distances(graph_of(arcs[:, :2].max() + 1, arcs), sources)
    # Half of the targets are near, at Dijkstra ranks up to 2 ** 14.
    ranks = np.append(2 ** np.arange(15), rng.integers(trees.shape[1] - 1, size=15))
    targets = np.argsort(trees, axis=1)[:, ranks]
    expected = np.take_along_axis(trees, targets, axis=1).ravel()
    router = arcway.GraphRouter(built("new-york.gr.gz"))
    for technique in TECHNIQUES:
        found = router.distances(sources.repeat(30), targets.ravel(), technique=technique)
        assert np.array_equal(found, expected), technique
