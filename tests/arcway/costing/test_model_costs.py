"""Custom models against SciPy's Dijkstra, on a grid whose costs are worked out here."""

import itertools
import json
import math
import pickle
import string

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

import arcway
from arcway.costing.recurrence import wait_for_background
from tests.support.drawing import Drawing, Town

SIDE = 5
MARKS = string.ascii_lowercase[: SIDE * SIDE]
PICTURE = "\n\n".join("   ".join(MARKS[at : at + SIDE]) for at in range(0, len(MARKS), SIDE))
PROFILE = """
extends = "car"
stored_tags = ["noise"]
speed.maxspeed_share = 1
costs = { right_angle_turn_s = 0, hairpin_s = 0 }
"""
RANDOM = np.random.default_rng(21)
WAYS = {
    MARKS[at] + MARKS[at + step]: {
        "highway": str(RANDOM.choice(["primary", "residential"])),
        "maxspeed": str(round(RANDOM.uniform(15, 45), 2)),
        "surface": str(RANDOM.choice(["asphalt", "concrete", "paved"])),
        "noise": str(RANDOM.integers(1, 5)),
    }
    for at in range(len(MARKS))
    for step in (1, SIDE)
    if at + step < len(MARKS) and (step == SIDE or (at + 1) % SIDE)
}
DRAWING = Drawing(PICTURE, WAYS)
STREETS = [*WAYS, *(way[::-1] for way in WAYS)]
CENTRE = shapely.Point(DRAWING.places["m"]).buffer(0.0002)
JAMS = {"gh": 5, "hi": 8, "ml": 3, "rs": 70}
STOPS = "bdfhjlmqsvx"


def tags_of(street):
    return WAYS.get(street) or WAYS[street[::-1]]


# Each model comes with its meaning: a street's speed and priority, and a turn's penalty.
CASES = {
    "slower": (
        {
            "speed": [
                {"if": "surface == CONCRETE", "limit_to": "25"},
                {"else_if": "road_class == PRIMARY", "multiply_by": 0.5},
                {"else": "", "multiply_by": 0.9},
            ],
            "priority": [{"if": "in_centre && max_speed > 25", "multiply_by": 0.2}],
            "distance_influence": 70,
            "areas": {
                "type": "FeatureCollection",
                "features": [{"id": "centre", "type": "Feature", "geometry": CENTRE}],
            },
        },
        lambda street, tags, kmh: (
            min(kmh, 25)
            if tags["surface"] == "concrete"
            else kmh * (0.5 if tags["highway"] == "primary" else 0.9),
            0.2 if "m" in street and float(tags["maxspeed"]) > 25 else 1,
        ),
        lambda *_: 0,
    ),
    "faster": (
        {
            "speed": [
                {"if": "true", "limit_to": 35},
                {"if": "surface != PAVED", "do": [{"if": "lanes < 2", "multiply_by": 3}]},
            ],
            "priority": [{"if": "true", "multiply_by": "number('noise') / 2"}],
        },
        lambda _, tags, kmh: (
            min(kmh, 35) * (1 if tags["surface"] == "paved" else 3),
            int(tags["noise"]) / 2,
        ),
        lambda *_: 0,
    ),
    "turns": (
        {
            "priority": [{"if": "tag('noise') == '4' && surface == PAVED", "multiply_by": 0}],
            "turn_penalty": [
                {"if": "Math.abs(change_angle) > 170", "add": "Infinity"},
                {"else_if": "change_angle < -45", "add": 20},
                {"if": "prev_road_class != road_class && road_class == PRIMARY", "add": 7},
            ],
        },
        lambda _, tags, kmh: (kmh, (tags["noise"], tags["surface"]) != ("4", "paved")),
        lambda is_left, before, after: (
            20 * is_left + 7 * (before["highway"] != after["highway"] == "primary")
        ),
    ),
}


def expected_weights(case, speed_of, closed=()):
    """A node is a street in one direction. It costs its own weight to enter one."""
    model, meaning, penalty = case

    def weight(street):
        kmh, priority = meaning(street, tags_of(street), speed_of(street))
        if not priority or street in closed or street[::-1] in closed:
            return math.inf
        return 360 / kmh / priority + 0.1 * model.get("distance_influence", 0)

    def heading(street):
        (row, column), (to_row, to_column) = (divmod(MARKS.index(x), SIDE) for x in street)
        return complex(to_column - column, row - to_row)

    arcs = np.full((len(STREETS),) * 2, np.inf)
    for (tail, one), (head, other) in itertools.permutations(enumerate(STREETS), 2):
        if one[1] == other[0] and one[0] != other[1]:
            is_left = heading(other) / heading(one) == 1j
            arcs[tail, head] = weight(other) + penalty(is_left, tags_of(one), tags_of(other))
    whole = dijkstra(arcs) + np.array(list(map(weight, STREETS)))[:, None]
    starts, ends = (np.array([street[end] for street in STREETS]) for end in (0, 1))
    return {
        (one, other): whole[starts == one][:, ends == other].min()
        for one, other in itertools.permutations(STOPS, 2)
    }


def posted(street):
    return float(tags_of(street)["maxspeed"])


def build(folder, **options):
    (folder / "grid.osm").write_text(DRAWING.xml())
    (folder / "plain.toml").write_text(PROFILE)
    arcway.build(folder / "grid.osm", folder / "grid", profile=folder / "plain.toml", **options)
    return Town(DRAWING, folder / "grid")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    (folder / "week.csv").write_text("highway,days,hours,factor\nprimary,Mo-Fr,07:00-10:00,0.5\n")
    return build(folder, techniques="alt,ch,cch", typical_speeds=folder / "week.csv")


def assert_routes(router, expected, **options):
    for (one, other), weight in expected.items():
        route = router.route([DRAWING.places[one], DRAWING.places[other]], **options)
        assert route.weight == pytest.approx(weight, rel=1e-3, abs=0.2), (one, other)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("technique", ["auto", "dijkstra", "bidirectional", "cch"])
def test_routes_and_tables_weigh_what_the_model_says(town, name, technique):
    router, options = arcway.Router(town.folder), {"custom_model": CASES[name][0]}
    expected = expected_weights(CASES[name], posted)
    assert len({round(x) for x in expected.values()}) > 10
    assert_routes(router, expected, technique=technique, **options)
    table = router.table(town.at(STOPS), **options)
    for (row, one), (column, other) in itertools.permutations(enumerate(STOPS), 2):
        route = router.route(town.at(one + other), technique="cch", **options)
        assert table.durations_s[row, column] == pytest.approx(route.duration_s, abs=0.02)


@pytest.mark.parametrize("name", CASES)
def test_a_model_works_on_the_speeds_of_the_hour(town, name):
    def in_the_rush(street):
        return posted(street) * (0.5 if tags_of(street)["highway"] == "primary" else 1)

    expected = expected_weights(CASES[name], in_the_rush, closed=["gl"])
    options = {"custom_model": CASES[name][0], "closed_ways": [DRAWING.way_ids["gl"]]}
    for time in ("depart_at", "arrive_by"):
        assert_routes(town.router, expected, **options, **{time: "2026-06-02T08:30"})
    ends = [town.at(marks) for marks in zip(*expected, strict=True)]
    costs = town.router.costs(*ends, depart_at="2026-06-02T08:30", **options)
    assert costs.weights == pytest.approx(list(expected.values()), rel=1e-3, abs=0.2)


@pytest.mark.parametrize("name", CASES)
def test_a_model_works_on_live_speeds(tmp_path, name):
    town = build(tmp_path, techniques="ch")
    rows = [f"{ord(one)},{ord(other)},{kmh}\n" for (one, other), kmh in JAMS.items()]
    (tmp_path / "live.csv").write_text("".join(rows))
    arcway.apply_traffic(town.folder, tmp_path / "live.csv")
    expected = expected_weights(CASES[name], lambda street: JAMS.get(street, posted(street)))
    for time in ({}, {"depart_at": "now"}):
        assert_routes(arcway.Router(town.folder), expected, custom_model=CASES[name][0], **time)


def test_a_new_model_is_searched_by_potentials_until_it_recurs(town):
    router, model = arcway.Router(town.folder), CASES["slower"][0]
    used = [router.route(town.at("bx"), custom_model=model).search.technique for _ in range(5)]
    wait_for_background()
    assert used == ["ch-potentials"] * 5
    assert router.route(town.at("bx"), custom_model=model).search.technique == "cch"
    with pytest.raises(arcway.InvalidOptionsError, match="'alt' cannot take this custom_model"):
        router.route(town.at("bx"), custom_model=CASES["faster"][0], technique="alt")


def test_a_model_that_the_build_has_prepared_needs_no_customizing(tmp_path, monkeypatch):
    (tmp_path / "mine.json").write_text(json.dumps(CASES["turns"][0]), encoding="utf-8-sig")
    town = build(tmp_path, techniques="ch", models=f"quiet,{tmp_path / 'mine.json'}")
    monkeypatch.delattr("arcway.snapshot.profile_graph.Customizer")
    assert town.find("b", "x", custom_model="quiet").search.technique == "cch"
    assert_routes(town.router, expected_weights(CASES["turns"], posted), custom_model="mine")


def test_an_isochrone_holds_what_the_models_routes_reach(town):
    model = CASES["slower"][0]
    (area,) = town.router.isochrones(town.at("b")[0], 0.4, custom_model=model)
    shape, seconds = shapely.geometry.shape(area), {}
    for mark in MARKS:
        seconds[mark] = town.find("b", mark, custom_model=model).duration_s
        if not 23 < seconds[mark] < 90:
            assert shape.contains(shapely.Point(DRAWING.places[mark])) == (seconds[mark] < 24)
    assert max(seconds.values()) > 90


def test_trips_matches_and_alternatives_take_the_model(town):
    half = {"speed": [{"if": "true", "multiply_by": 0.5}]}

    def durations(**options):
        (matching,) = town.router.match(town.at("abcd"), **options)
        route = town.router.route(town.at("ay"), alternatives=1, **options)
        lines = town.router.trip(town.at("amy"), **options).route, matching.route
        return np.array([line.duration_s for line in (*lines, route, *route.alternatives)])

    assert durations(custom_model=half) == pytest.approx(2 * durations(), abs=0.2)


@pytest.mark.slow
def test_a_router_takes_a_frames_own_speeds_and_priorities(town):
    edges = town.router.network(details=["number:noise"])[1].reset_index()
    edges["kmh"], edges["liking"] = (
        15 * edges["number:noise"],
        np.where(edges.u < edges.v, 2, np.nan),
    )
    router = town.router.with_costs(edges, speed="kmh", priority="liking")
    expected = expected_weights(
        (
            {},
            lambda street, tags, _: (min(15 * int(tags["noise"]), 50), 1 + (street[0] < street[1])),
            lambda *_: 0,
        ),
        posted,
    )
    capped = {"speed": [{"if": "true", "limit_to": 50}]}
    inner = {
        pair: weight
        for pair, weight in expected.items()
        if pair[0] in "hlmqs" and pair[1] in "hlmqs"
    }
    assert_routes(pickle.loads(pickle.dumps(router)), inner, custom_model=capped)
    for wrong, words in [
        (edges.assign(kmh=-1), "negative"),
        (edges.assign(way=1), "not the edges"),
        (edges.iloc[[0, 0]], "several rows"),
        (edges.drop(columns="kmh"), "no column 'kmh'"),
    ]:
        with pytest.raises(arcway.InputError, match=words):
            town.router.with_costs(wrong, speed="kmh")
