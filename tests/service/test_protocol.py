import json
import urllib.parse

import numpy as np
import polyline
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arcway
from arcway.base import polyline as our_polyline
from arcway.base.json_text import json_array
from arcway.service.protocol.messages import encode_json
from tests.support.clients import EAST, NORTH, ROUTE, WEST

POINTS = [tuple(map(float, text.split(","))) for text in (WEST, EAST)]


def test_a_route_is_the_librarys(api, helsinki):
    answer = api.get(f"{ROUTE}?overview=full&geometries=geojson&annotations=true")
    expected = arcway.Router(helsinki).route(POINTS, annotations=True)
    (route,) = answer.json["routes"]
    assert (answer.status, answer.json["code"]) == (200, "Ok")
    assert route["distance"] == round(expected.distance_m, 1)
    assert route["duration"] == round(expected.duration_s, 1)
    assert np.allclose(route["geometry"]["coordinates"], expected.geometry, rtol=0, atol=1e-6)
    annotation = route["legs"][0]["annotation"]
    assert annotation["nodes"] == expected.legs[0].annotations.nodes.tolist()
    assert sum(annotation["distance"]) == pytest.approx(route["distance"], abs=0.1)
    assert {len(annotation[key]) for key in ("duration", "speed", "weight")} == {
        len(expected.geometry) - 1
    }


@pytest.mark.parametrize(("geometries", "decimals"), [("polyline", 5), ("polyline6", 6)])
def test_the_geometries_are_one_line(api, geometries, decimals):
    def geometry(name):
        return api.get(f"{ROUTE}?overview=full&geometries={name}").json["routes"][0]["geometry"]

    decoded = polyline.decode(geometry(geometries), decimals, geojson=True)
    expected = geometry("geojson")["coordinates"]
    assert np.allclose(decoded, expected, rtol=0, atol=1.01 * 10**-decimals)


def test_the_simplified_overview_keeps_the_waypoints(api):
    target = f"/route/v1/car/{WEST};{NORTH};{EAST}?geometries=geojson"
    answer, full = api.get(target).json, api.get(f"{target}&overview=full").json
    line = answer["routes"][0]["geometry"]["coordinates"]
    assert len(line) < len(full["routes"][0]["geometry"]["coordinates"]) / 2
    assert all(waypoint["location"] in line for waypoint in answer["waypoints"])
    assert "geometry" not in api.get(f"{target}&overview=false").json["routes"][0]


def test_the_technique_is_chosen_and_named(api):
    plain, fast = (api.get(f"{ROUTE}?technique={t}&search_space=true") for t in ("dijkstra", "ch"))
    assert (plain.headers["X-Technique"], fast.json["search"]["technique"]) == ("dijkstra", "ch")
    assert plain.json["routes"][0]["weight"] == fast.json["routes"][0]["weight"]
    assert plain.json["search"]["settled"] > 5 * fast.json["search"]["settled"] > 0
    assert "search" not in api.get(ROUTE).json


@pytest.mark.parametrize(
    "target",
    [
        ROUTE + ".json",
        ROUTE + "?&overview=simplified&hints=;",
        ROUTE.replace(",", "%2C").replace(";", "%3B"),
        ROUTE.replace("car", "driving"),
        ROUTE.replace("24.9384", "2.49384e1").replace("60.1693", "+60.169300"),
        f"/route/v1/car/polyline({urllib.parse.quote(polyline.encode(POINTS, geojson=True))})",
        f"/route/v1/car/polyline6({urllib.parse.quote(polyline.encode(POINTS, 6, geojson=True))})",
    ],
)
def test_spellings_of_one_request_share_an_answer(api, target):
    plain, other = api.get(ROUTE), api.get(target)
    assert (other.body, other.headers["X-Cache"]) == (plain.body, "HIT")


@pytest.mark.parametrize("quote", [str, urllib.parse.quote])
def test_a_polyline_may_hold_a_question_mark_and_a_backslash(api, quote):
    letters = polyline.encode([(60.17, 24.94), (60.17, 24.95), (60.16985, 24.945)])
    assert {"?", "\\"} <= set(letters)
    plain = api.get("/route/v1/car/24.94,60.17;24.95,60.17;24.945,60.16985?overview=false")
    assert api.get(f"/route/v1/car/polyline({quote(letters)})?overview=false").body == plain.body


@pytest.mark.parametrize(
    ("target", "code", "words"),
    [
        ("/route/v1", "InvalidUrl", "Its form is"),
        (ROUTE.replace("route", "rout"), "InvalidService", "Did you mean 'route'"),
        (ROUTE.replace("v1", "v2"), "InvalidVersion", "Use v1"),
        (f"/route/v1/car/{WEST}", "InvalidOptions", "at least two"),
        (f"/route/v1/car/{WEST};north", "InvalidQuery", "Cannot read the coordinates"),
        (f"/route/v1/car/{WEST};200,0", "InvalidValue", "Coordinate 1"),
        (f"/route/v1/car/{WEST};nan,0", "InvalidValue", "Coordinate 1"),
        (f"/route/v1/car/{WEST};0,0", "NoSegment", "segment for coordinate 1"),
        (f"{ROUTE}?overvew=full", "InvalidQuery", "Did you mean 'overview'"),
        (f"{ROUTE}?technique=tnx", "InvalidQuery", "Did you mean 'tnr'"),
        (f"{ROUTE}?radiuses=5", "InvalidOptions", "one for each"),
        (f"{ROUTE}?bearings=90;", "InvalidQuery", "each item is 2 numbers"),
        (f"{ROUTE}.flatbuffers", "InvalidQuery", "flatbuffers"),
        (ROUTE + f";{WEST}" * 600, "TooBig", "max_route_points"),
        (f"/nearest/v1/car/{WEST}?number=0", "InvalidOptions", "1 or more"),
    ],
    ids=lambda value: value[:60],
)
def test_an_error_has_a_code_a_cause_and_cors(api, target, code, words):
    answer = api.get(target)
    assert (answer.status, answer.json["code"]) == (400, code)
    assert words in answer.json["message"]
    assert answer.headers["Access-Control-Allow-Origin"] == "*"


def test_swapped_coordinates_get_advice_but_nearest_snaps_however_far(api):
    refused = api.get("/route/v1/car/60.1699,24.9384;60.1693,24.9522").json
    assert refused["message"] == "Could not find a matching segment for coordinate 0"
    assert "swapped" in refused["advice"]
    near = api.get("/nearest/v1/car/60.1699,24.9384?number=2").json["waypoints"]
    assert [waypoint["distance"] > 4e6 for waypoint in near] == [True, True]


def test_health_readiness_and_info(api):
    assert api.get("/health").status == api.get("/ready").status == 200
    info = api.get("/info").json
    assert "tnr" in info["dataset"]["profiles"]["car"]["techniques"]
    assert info["version"] == arcway.__version__
    refused = api.get("/health", method="DELETE")
    assert (refused.status, refused.json["code"]) == (405, "InvalidUrl")


@given(
    st.lists(
        st.tuples(st.integers(-180_00000, 180_00000), st.integers(-90_00000, 90_00000)), min_size=1
    )
)
def test_polylines_are_the_reference_packages(places):
    line = np.array(places) / 1e5
    assert our_polyline.encode(line, 5) == polyline.encode(line.tolist(), geojson=True)
    assert np.array_equal(our_polyline.decode(our_polyline.encode(line, 5), 5), line)


@given(st.lists(st.floats(-1e9, 1e9) | st.just(float("nan")), min_size=1), st.integers(0, 6))
def test_arrays_are_written_as_json(values, decimals):
    written = json.loads(encode_json(json_array(np.array(values), decimals)))
    error = 0.7 * 10**-decimals
    assert np.allclose(np.array(written, float), values, rtol=0, atol=error, equal_nan=True)


@pytest.mark.parametrize("geometries", ["polyline", "polyline6", "geojson"])
def test_steps_are_the_librarys(api, helsinki, geometries):
    router, rng = arcway.Router(helsinki), np.random.default_rng(0)
    for points in rng.uniform((24.936, 60.165), (24.953, 60.178), (25, 2, 2)).tolist():
        body = {"coordinates": points, "steps": True, "geometries": geometries}
        (leg,) = api.post("/route/v1/car", body).json["routes"][0]["legs"]
        expected = router.route(points, steps=True).legs[0]
        assert leg["summary"] == expected.summary
        for step, own in zip(leg["steps"], expected.steps, strict=True):
            maneuver, line = step["maneuver"], step["geometry"]
            assert (maneuver["type"], maneuver.get("modifier")) == (own.maneuver, own.modifier)
            assert (step["name"], step["distance"]) == (
                own.name,
                pytest.approx(own.distance_m, abs=0.051),
            )
            assert [
                (i["bearings"], i["entry"], i.get("in"), i.get("classes", []))
                for i in step["intersections"]
            ] == [(i.bearings, i.is_open, i.arrival, i.classes) for i in own.intersections]
            decimals = 6 if geometries == "polyline6" else 5
            line = (
                line["coordinates"]
                if geometries == "geojson"
                else polyline.decode(line, decimals, True)
            )
            assert np.allclose(line, own.geometry, rtol=0, atol=1e-5)


def test_any_name_survives_in_json(open_client, draw):
    name = 'Å "quoted" \\ tab\t名' + "x" * 200
    town = draw("a---b", ways={"ab": {"name": name}})
    (leg,) = (
        open_client(town.folder)
        .get(f"/route/v1/car/{town.in_url('ab')}?steps=true")
        .json["routes"][0]["legs"]
    )
    assert leg["summary"] == leg["steps"][0]["name"] == name


@pytest.mark.parametrize(
    ("service", "options", "body"),
    [
        (
            "route",
            "alternatives=2&annotations=speed,ways",
            {"alternatives": 2, "annotations": ["speed", "ways"]},
        ),
        (
            "route",
            "bearings=;90,170&radiuses=unlimited;",
            {"bearings": [None, [90, 170]], "radiuses": ["unlimited", None]},
        ),
        (
            "route",
            "overview=false&approaches=curb;&exclude=toll",
            {"overview": "false", "approaches": ["curb", None], "exclude": ["toll"]},
        ),
        (
            "route",
            "avoid=24.944,60.169;24.946,60.169;24.945,60.171",
            {
                "avoid": {
                    "type": "Polygon",
                    "coordinates": [[[24.944, 60.169], [24.946, 60.169], [24.945, 60.171]]],
                }
            },
        ),
        ("table", "sources=1&destinations=all&scale_factor=2", {"sources": [1], "scale_factor": 2}),
        ("table", "annotations=duration,distance", {"annotations": True}),
        ("table", "", {"annotations": False, "sources": [], "destinations": []}),
        ("table", "", {"annotations": [], "exclude": [], "avoid": []}),
        ("route", "", {name: [] for name in ("bearings", "radiuses", "approaches", "waypoints")}),
        ("match", "", {"timestamps": [], "hints": [], "annotations": []}),
        ("route", "closed_ways=1&closed_ways=2", {"closed_ways": [1, 2]}),
        ("nearest", "number=2", {"number": 2}),
        (
            "match",
            "timestamps=0;200&radiuses=20;20",
            {"timestamps": [0, 200], "radiuses": [20, 20]},
        ),
        ("trip", "roundtrip=false&source=first", {"roundtrip": False, "source": "first"}),
    ],
)
def test_a_post_gives_what_the_get_gives(open_client, helsinki, service, options, body):
    api = open_client(helsinki, cache=False)
    got = api.get(f"/{service}/v1/car/{WEST};{EAST}?{options}")
    assert (got.status, got.body) == (
        200,
        api.post(f"/{service}/v1/car", {"coordinates": POINTS, **body}).body,
    )


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "one JSON object"),
        (b"[]", "one JSON object"),
        (b"{}", "Give the coordinates"),
        (b'{"coordinates": [[1, 2], [3]]}', "Cannot read the coordinates"),
        (b'{"coordinates": [[1, 2], [3, 4]], "format": "flatbuffers"}', "flatbuffers"),
        (b'{"coordinates": [[1, 2], [3, 4]], "steps": [true]}', "option steps"),
    ],
)
def test_a_bad_body_is_named(api, body, words):
    answer = api.get("/route/v1/car", method="POST", body=body)
    assert (answer.status, answer.json["code"]) == (400, "InvalidQuery")
    assert words in answer.json["message"]


def test_a_browser_may_post_from_anywhere(api):
    answer = api.get("/table/v1/car", method="OPTIONS")
    assert (answer.status, answer.headers["Access-Control-Allow-Origin"]) == (204, "*")
    assert "POST" in answer.headers["Access-Control-Allow-Methods"]


def test_a_tables_cell_is_the_route_and_far_points_snap(api):
    table = api.get(f"/table/v1/car/{WEST};{EAST};60.17,24.94?annotations=duration,distance").json
    route = api.get(ROUTE).json["routes"][0]
    assert (table["durations"][0][1], table["distances"][0][1]) == (
        route["duration"],
        route["distance"],
    )
    assert table["sources"][2]["distance"] > 4e6
    assert "swapped" in table["warnings"][0]


def test_warnings_go_to_the_client_and_not_to_the_log(api, caplog):
    answers = [api.get(f"{ROUTE}?avoid=0,0;1,1;1,0&closed_ways=5") for _ in range(2)]
    assert (answers[1].headers["X-Cache"], answers[1].body) == ("HIT", answers[0].body)
    assert ["closed nothing" in text for text in answers[0].json["warnings"]] == [True] * 2
    assert ("warnings" in api.get(ROUTE).json, "closed" in caplog.text) == (False, False)


def test_the_requests_of_rs_osrm_package(api):
    grid = np.random.default_rng(0).uniform((24.9, 60.1), (25, 60.2), (451, 2)).tolist()
    letters = urllib.parse.quote(polyline.encode(grid, geojson=True))
    options = f"sources=0&destinations={';'.join(map(str, range(1, 451)))}&generate_hints=false"
    table = api.get(f"/table/v1/car/polyline({letters})?{options}").json
    assert (np.shape(table["durations"]), "hint" in table["sources"][0]) == ((1, 450), False)

    trip = api.get(f"/trip/v1/car/{WEST};{EAST};{NORTH}?geometries=geojson").json
    keys = ["waypoint_index", "distance", "name", "location", "hint", "trips_index"]
    assert [list(waypoint) for waypoint in trip["waypoints"]] == [keys] * 3
    assert all(
        w["location"] in trip["trips"][0]["geometry"]["coordinates"] for w in trip["waypoints"]
    )
