import pytest

import arcway

POINTS = [(24.9384, 60.1699), (24.9475, 60.1750)]


@pytest.mark.parametrize(
    ("technique", "structure"),
    [
        ("bidirectional", set()),
        ("alt", {"landmarks"}),
        ("arcflags", {"cells"}),
        ("sharc", {"cells"}),
        ("chase", {"cells"}),
        ("tnr", {"transit_nodes", "access_nodes"}),
        ("hl", {"hubs"}),
    ],
)
def test_a_search_shows_its_nodes_and_its_structure(helsinki, technique, structure):
    router = arcway.Router(helsinki)
    space, route = (ask(POINTS, technique=technique) for ask in (router.search_space, router.route))
    assert (space.weight, space.search) == (route.weight, route.search)
    assert len(space.forward) + len(space.backward) == route.search.settled
    assert {name for name, places in space.structure.items() if len(places)} == structure
    for places, start in ((space.forward, POINTS[0]), (space.backward, POINTS[1])):
        assert abs(places[:1] - start).max(initial=0) < 0.003


def test_a_large_search_is_sampled(helsinki):
    space = arcway.Router(helsinki).search_space(POINTS, technique="dijkstra", sample=50)
    assert len(space.forward) == 50 < space.search.settled
