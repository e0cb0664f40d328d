"""Datasets as releases stored them. Neither they nor their answers may ever be made anew."""

import json
import shutil
from pathlib import Path

import pytest

import arcway
from arcway.algorithms.techniques.registry import TECHNIQUES
from arcway.dataset.reader import Dataset
from arcway.roads.model import Attributes
from tests.support.marks import mostly_slow

DATA = Path(__file__).parents[2] / "data"
ANSWERS = json.loads((DATA / "format-1.json").read_text())
ANSWERS_2 = json.loads((DATA / "format-2.json").read_text())


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    shutil.unpack_archive(DATA / "format-1.zip", folder)
    return folder


@pytest.mark.parametrize("profile", ANSWERS["roads"])
def test_roads_of_format_1_give_their_answers(stored, profile):
    router, points = arcway.Router(stored / "roads", profile=profile), ANSWERS["points"]
    expected = ANSWERS["roads"][profile]
    assert router.techniques == [name for name in TECHNIQUES if name in ANSWERS["techniques"]]
    for technique in router.techniques:
        weights = [
            [router.route([a, b], technique=technique).weight for b in points] for a in points
        ]
        assert weights == expected["weights"]
    table = router.table(points)
    assert [table.durations_s.tolist(), table.distances_m.tolist()] == expected["table"]
    (leg,) = router.route(points[:2], steps=True, annotations=True).legs
    signs = [[s.name, s.ref, s.destinations, s.mode] for s in leg.steps]
    assert all(sign in signs for sign in expected["signs"])
    assert [leg.annotations.ways.tolist(), leg.annotations.is_measured.tolist()] == expected[
        "segments"
    ]
    assert router.route(points[:2], exclude="toll").weight == expected["without_toll"]


@pytest.mark.slow
def test_a_graph_of_format_1_gives_its_answers(stored):
    router = arcway.GraphRouter(stored / "graph")
    for technique in ANSWERS["techniques"]:
        route = router.route("hill", "port", technique=technique)
        assert (route.distance, route.nodes) == (2.5, ["hill", "town", "port"])


def test_format_1_is_opened_without_a_write(stored):
    def state():
        return {path: path.stat().st_mtime_ns for path in stored.rglob("*")}

    before = state()
    assert arcway.Router(stored / "roads").route(ANSWERS["points"][:2]).distance_m > 0
    assert state() == before


def test_what_format_1_lacks_is_named(stored):
    with pytest.raises(arcway.DatasetError, match=r"'attributes'.*older format. Build it again"):
        Dataset(stored / "roads").part("car", "attributes", Attributes)
    router, points = arcway.Router(stored / "roads"), ANSWERS["points"][:2]
    for ask in (
        lambda: router.route(points, height=3),
        lambda: router.route(points, depart_at="now"),
        lambda: arcway.apply_traffic(stored / "roads", "speeds.csv"),
    ):
        with pytest.raises(arcway.ArcwayError, match=r"older format.*Build it again"):
            ask()


@pytest.fixture(scope="module")
def stored_2(tmp_path_factory):
    """Four profiles with typical speeds and live traffic, and a graph, with every technique."""
    folder = tmp_path_factory.mktemp("stored")
    shutil.unpack_archive(DATA / "format-2.zip", folder)
    return folder


@pytest.mark.parametrize("question", ANSWERS_2["questions"], ids=lambda own: str(own["options"]))
def test_roads_of_format_2_give_their_answers(stored_2, question):
    router, points = arcway.Router(stored_2 / "roads"), ANSWERS_2["points"]
    for technique in question["techniques"]:
        route = router.route(
            points, technique=technique, steps=True, annotations=True, **question["options"]
        )
        (leg,) = route.legs
        assert [route.weight, route.duration_s, route.distance_m] == question["totals"]
        assert leg.annotations.ways.tolist() == question["ways"]
        assert set(question["names"]) <= {step.name for step in leg.steps}
    table = router.table(points, **question["options"])
    assert [table.durations_s[0, 1], table.distances_m[0, 1]] == question["cell"]


def test_older_datasets_take_models_and_name_what_they_lack(stored, stored_2):
    def halved(condition):
        return {"priority": [{"if": condition, "multiply_by": 0.5}]}

    for folder, points, known, lacking in (
        (stored, ANSWERS["points"][:2], "distance > 0", "road_class == TRACK"),
        (stored_2, ANSWERS_2["points"], "road_class != STEPS", "bike_network == LOCAL"),
    ):
        router = arcway.Router(folder / "roads")
        plain = router.route(points)
        assert (
            plain.weight
            < router.route(points, custom_model=halved(known)).weight
            <= 2.01 * plain.weight
        )
        with pytest.raises(arcway.InvalidOptionsError, match="Build it again"):
            router.route(points, custom_model=halved(lacking))
    for name in ("shortest", "quiet", "paved", "road_bike"):
        assert router.route(points, custom_model=name).distance_m > 0


@pytest.mark.parametrize("technique", mostly_slow(ANSWERS_2["questions"][0]["techniques"], ["tnr"]))
def test_a_graph_of_format_2_gives_its_answers(stored_2, technique):
    route = arcway.GraphRouter(stored_2 / "graph").route("hill", "port", technique=technique)
    assert (route.distance, route.nodes) == (2.5, ["hill", "town", "port"])


def test_the_optional_parts_of_format_2_give_their_answers(tmp_path):
    """A road of 3 km rises by 5%, with a charger from a file and one from the map."""
    shutil.unpack_archive(DATA / "format-2-optional-parts.zip", tmp_path)
    router, ends = arcway.Router(tmp_path), [(10.5, 50.0833333), (10.541916, 50.0833258)]
    route = router.route(ends, steps=True, language="de")
    assert (route.duration_s, route.ascent_m) == (210, 149.9)
    assert route.legs[0].steps[0].name == "Hochstraße"
    walks = [router.route(way, profile="foot").duration_s for way in (ends, ends[::-1])]
    assert walks == [2668.86, 2091.79]
    paved = router.route(ends, custom_model="paved")
    assert (paved.distance_m, paved.search.technique) == (4236.07, "cch")
    stops = router.route(ends, ev={"battery_kwh": 0.6, "charge": 1}).charging
    found = [(stop.name, stop.plug, stop.power_kw) for stop in stops]
    assert found == [("From a file", "any", 50), ("On the map", "type2", 22)]
