"""What a model may say, what it knows of roads, and the same values as details."""

import json
import math

import pytest

import arcway
from arcway.service.app import create_app
from tests.support.drawing import Drawing, Town, letters

# A street for each row: its tags, a value's name, and that value along the way and against it.
ROWS = [
    ({"highway": "primary_link"}, "road_class", "primary", "primary"),
    ({"highway": "primary_link"}, "road_class_link", True, True),
    ({"bridge": "viaduct"}, "road_environment", "bridge", "bridge"),
    ({"access": "private", "motorcar": "destination"}, "road_access", "destination", "destination"),
    ({"surface": "sett"}, "surface", "cobblestone", "cobblestone"),
    ({"surface": "concrete:plates"}, "surface", "concrete", "concrete"),
    ({"surface": "cheese"}, "surface", "other", "other"),
    ({}, "smoothness", "missing", "missing"),
    ({"toll:hgv": "yes"}, "toll", "hgv", "hgv"),
    ({"toll:forward": "yes"}, "toll", "all", "missing"),
    ({"maxspeed": "50", "maxspeed:backward": "20 mph"}, "speed_limit", "50 km/h", "20 mph"),
    ({"maxspeed": "DE:zone30"}, "max_speed", 30, 30),
    ({"maxspeed": "none"}, "max_speed", math.inf, math.inf),
    ({"maxweight": "7500 kg"}, "max_weight", 7.5, 7.5),
    ({"sidewalk": "left"}, "sidewalk", "no", "yes"),
    ({"cycleway:right": "lane"}, "cycleway", "lane", "missing"),
    ({"incline": "-8%"}, "incline", -8, 8),
    ({"mtb:scale": "2+"}, "mtb_rating", 3, 3),
    ({"lit": "24/7"}, "lit", True, True),
    ({"lanes": "3"}, "lanes", 3, 3),
    ({"width": "5,5"}, "number:width", 5.5, 5.5),
    ({"maxspeed": "50", "maxspeed:backward": "30"}, "tag:maxspeed", "50", "30"),
    ({}, "country", "DEU", "DEU"),
    ({}, "curvature", 1, 1),
]
MARKS = "abcdefghijklmnopqrstuvwxyz"[: len(ROWS) + 1]
RING = """
    s---a-1-b---t
        |   |
        c---d
"""
BYPASS = """
    s---a-------b---t
        c-------d
"""


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    ways = {MARKS[at : at + 2]: row[0] for at, row in enumerate(ROWS)}
    drawing, folder = Drawing("---".join(MARKS), ways), tmp_path_factory.mktemp("street")
    (folder / "map.osm").write_text(drawing.xml())
    return Town(drawing, arcway.build(folder / "map.osm", folder / "built", techniques="ch"))


def test_details_tell_each_value_in_each_direction(street):
    names = [row[1] for row in ROWS]
    there, back = (
        street.find(*ends, details=names).legs[0].details
        for ends in (MARKS[0] + MARKS[-1], MARKS[-1] + MARKS[0])
    )
    for at, (tags, name, along, against) in enumerate(ROWS):
        for details, segment, expected in ((there, at, along), (back, len(ROWS) - 1 - at, against)):
            values = [value for first, end, value in details[name] for _ in range(first, end)]
            assert len(values) == len(ROWS)
            assert values[segment] == expected, tags
    assert there["country"] == [(0, len(ROWS), "DEU")]
    assert len(there["number:width"]) == 3


@pytest.mark.slow
def test_details_come_as_frames(street):
    route = street.find("a", "c", "e", details="road_class")
    assert route.details_frame("road_class")["leg"].tolist() == [0, 1]
    shares = route.shares("road_class")
    assert shares["share"].to_dict() == pytest.approx(
        {"primary": 0.5, "residential": 0.5}, abs=1e-3
    )


def test_the_service_takes_models_and_gives_details_and_limits(street):
    client, slow = (
        create_app(street.folder).test_client(),
        {"speed": [{"if": "true", "limit_to": 9}]},
    )
    asked = {"annotations": ["maxspeed"], "details": ["max_speed"], "custom_model": slow}
    answer = client.post("/route/v1/car", json={"coordinates": street.at("nj"), **asked}).json
    (leg,) = answer["routes"][0]["legs"]
    assert leg["annotation"]["maxspeed"] == [
        {"none": True},
        {"speed": 30, "unit": "km/h"},
        {"speed": 20, "unit": "mph"},
        {"unknown": True},
    ]
    assert leg["details"] == {
        "max_speed": [[0, 1, None], [1, 2, 30], [2, 3, 32.18688], [3, 4, None]]
    }
    assert leg["duration"] == pytest.approx(160, abs=0.5)
    url = f"/table/v1/car/{street.in_url('nj')}?custom_model="
    assert client.get(url + json.dumps(slow)).json["durations"][0][1] == leg["duration"]
    assert client.get(url + "quiet").json["code"] == "Ok"
    assert (
        "There is no model"
        in client.get(url + str(street.folder / "manifest.json")).json["message"]
    )
    known = client.get("/info").json["custom_model"]["car"]
    assert ("GRAVEL" in known["values"]["surface"], "wheelchair" in known["models"]) == (True, True)


def priority(condition, amount=0.5):
    return {"priority": [{"if": "lit", "multiply_by": 1}, {"if": condition, "multiply_by": amount}]}


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (priority("surfce == GRAVEL"), r"priority\[1\]\.if .*Did you mean 'surface'"),
        (priority("surface == GRAVLE"), "never GRAVLE. Did you mean 'GRAVEL'"),
        (priority("surface = GRAVEL"), "Write =="),
        (priority("lit and roundabout"), "Write &&"),
        (priority("surface"), "Compare it with"),
        (priority("lanes == GRAVEL"), "no value 'GRAVEL'"),
        (priority("(lit"), "'\\)' is missing"),
        (priority("lit ||"), "ends too early"),
        (priority("in_town"), "no area 'town'"),
        (priority("change_angle > 5"), "under turn_penalty"),
        (priority("bike_access"), "mode bike"),
        (priority("average_slope > 5"), "no heights"),
        (priority("tag('colour') == 'red'"), "stored_tags"),
        (priority("__import__('os')"), "no function"),
        (priority("(" * 99 + "lit" + ")" * 99), "nested more than"),
        (priority("lit || " * 200 + "lit"), "longer than"),
        (priority("true", -1), "0 or more"),
        (priority("true", "max_speed"), r"priority\[1\]\.multiply_by: On some roads"),
        (priority("true", None), "Give a number"),
        ({"priority": [{"else": "", "multiply_by": 1}]}, "Put an if"),
        ({"priority": [{"if": "lit", "multiply": 1}]}, "Did you mean 'multiply_by'"),
        ({"priority": [{"if": "lit", "multiply_by": 1}] * 201}, "more than 200"),
        ({"priorities": []}, "Did you mean 'priority'"),
        ({"areas": {"a": {"type": "Point"}}}, "GeoJSON Polygon"),
        ("quite", "Did you mean 'quiet'"),
        ([], "one JSON object"),
    ],
)
def test_a_mistake_is_named_with_its_place(street, model, words):
    with pytest.raises(arcway.QueryError, match=words):
        street.find("a", "b", custom_model=model)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("1 + 2 * 3 == 7 && 7 - 2 - 1 == 4", True),
        ("lit || true && false", False),
        ("!lit == true", True),
        ("lanes - 1 - 1 - 1 == -2", True),
        ("Math.min(max_speed, 40) / 2 / 2 == p_ten", True),
        ("PRIMARY == road_class && backward_road_class != TRACK", True),
        ("edge.getDistance() > 101", False),
        ("backward_car_access && car_average_speed > 5", True),
        ("tag('lit') == \"\"", True),
    ],
)
def test_conditions_follow_the_usual_precedence(street, condition, holds):
    weight = street.find(
        "a", "b", custom_model=priority(condition) | {"parameters": {"ten": 10}}
    ).weight
    assert weight == pytest.approx(street.find("a", "b").weight * (1 + holds), abs=0.02)


@pytest.mark.parametrize(
    ("name", "profile", "direct", "around"),
    [
        ("quiet", "car", {"highway": "primary", "maxspeed": "30"}, {"maxspeed": "50"}),
        ("paved", "car", {"surface": "compacted"}, {}),
        ("road_bike", "bike", {"surface": "fine_gravel"}, {}),
        ("mountain_bike", "bike", {}, {"highway": "path", "mtb:scale": "0", "surface": "paved"}),
        ("wheelchair", "foot", {"surface": "sett"}, {}),
    ],
)
def test_a_named_model_takes_the_detour_that_its_user_would(draw, name, profile, direct, around):
    ways = {"sa": {}, "bt": {}, "ab": direct, "acdb": around}
    town = draw(BYPASS, ways=ways, profile=profile, techniques="ch")
    assert letters(town.find("s", "t")) == "sabt"
    assert letters(town.find("s", "t", custom_model=name)) == "sacdbt"


def test_a_wheelchair_takes_steps_only_with_a_ramp_for_it(draw):
    ways = {"sa": {}, "bt": {}, "ab": {"highway": "steps"}}
    town = draw(BYPASS, ways=ways, profile="foot", techniques="ch")
    assert town.route("s", "t", custom_model="wheelchair") is None
    ways["ab"]["wheelchair"] = "yes"
    town = draw(BYPASS, ways=ways, profile="foot", techniques="ch")
    assert letters(town.find("s", "t", custom_model="wheelchair")) == "sabt"


def test_a_point_leaves_a_closed_road_and_a_limit_binds_each_segment(draw, tmp_path):
    (tmp_path / "speeds.csv").write_text(f"{ord('c')},{ord('d')},5\n")
    ways = {"sa": {}, "bt": {}, "ab": {"surface": "gravel"}, "acdb": {"maxspeed": "50"}}
    town = draw(RING, ways=ways, techniques="ch", speeds=tmp_path / "speeds.csv")
    model = priority("surface == GRAVEL", 0) | {"speed": [{"if": "true", "limit_to": 10}]}
    assert town.find("1", "t", custom_model=model).waypoints[0].distance_m == pytest.approx(
        50, abs=1
    )
    durations = town.find("a", "b", custom_model=model).legs[0].annotations.duration_s
    assert durations == pytest.approx([36, 72, 36], abs=0.1)
    assert letters(town.find("t", "s", custom_model="shortest")) == "tbas"
