"""The requests of MapLibre Navigation and of Ferrostar, against /route's own."""

import json
import urllib.parse
import uuid

import polyline
import pytest

import arcway
from tests.arcway.test_traffic import speeds_file
from tests.service.test_openapi import fits
from tests.support.clients import EAST, NORTH, WEST, FlaskClient

THREE = f"{WEST};{NORTH};{EAST}"
DIRECTIONS = f"/directions/v5/mapbox/driving-traffic/{THREE}"
SPOKEN = "steps=true&voice_instructions=true&banner_instructions=true&geometries=polyline6"
# As MapLibre's NavigationRoute sends them, unless the app changes something.
OF_MAPLIBRE = (
    f"access_token=pk.key&{SPOKEN}&overview=full&bearings=%3B%3B&continue_straight=true"
    "&annotations=congestion%2Cdistance&language=de&roundabout_exits=true&voice_units=metric"
    "&enable_refresh=true"
)
SQUARE = [[24.944, 60.168], [24.946, 60.168], [24.946, 60.172], [24.944, 60.172]]


@pytest.fixture(scope="module")
def client(city):
    return FlaskClient(city)


def of_valhalla(costing="auto", first=(), middle=(), options=None, **more):
    locations = [
        dict(zip(("lon", "lat"), map(float, place.split(",")), strict=True)) | dict(extra)
        for place, extra in ((WEST, first), (NORTH, middle), (EAST, ()))
    ]
    request = {"format": "osrm", "costing": costing, "locations": locations}
    return request | {"costing_options": {costing: options or {}}} | more


def way_of(answer):
    assert answer.status == 200, answer.json
    route = answer.json["routes"][0]
    return route["weight"], route["duration"], route["distance"], len(route["legs"])


def test_maplibre_gets_the_same_by_get_by_post_and_from_route(api):
    answer = api.get(f"{DIRECTIONS}?{OF_MAPLIBRE}").json
    assert fits(answer, "/directions/v5/{user}/{profile}/{coordinates}", 200)
    assert uuid.UUID(answer["uuid"])
    form = f"{OF_MAPLIBRE}&coordinates={urllib.parse.quote(THREE)}".encode()
    posted = api.get("/directions/v5/mapbox/driving-traffic", method="POST", body=form).json
    assert posted["routes"] == answer["routes"]
    assert api.get(f"{DIRECTIONS}.json?{OF_MAPLIBRE}").json["routes"] == answer["routes"]

    options = f"{SPOKEN}&overview=full&annotations=congestion,distance&language=de"
    expected = api.get(f"/route/v1/car/{THREE}?{options}&instructions=true").json["routes"]
    assert [leg.pop("via_waypoints") for leg in answer["routes"][0]["legs"]] == [[], []]
    assert answer["routes"] == expected


@pytest.mark.parametrize(
    ("profile", "theirs", "ours"),
    [
        ("cycling", "alley_bias=0&waypoint_targets=;;&radiuses=", ""),
        ("walking", "walking_speed=2", "pace_kmh=7.2"),
        ("driving", "bearings=200,45;;&approaches=;curb;", "bearings=200,45;;&approaches=;curb;"),
        ("driving", "waypoints=0;2&exclude=ferry", "waypoints=0;2&exclude=ferry"),
        ("driving", "max_weight=40&max_height=4.2", "weight=40&height=4.2"),
    ],
)
def test_mapbox_parameters_are_translated(client, profile, theirs, ours):
    answer = client.get(f"/directions/v5/app/{profile}/{THREE}?{theirs}")
    assert way_of(answer) == way_of(client.get(f"/route/v1/{profile}/{THREE}?{ours}"))


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (of_valhalla("pedestrian", options={"walking_speed": "7"}), "foot?pace_kmh=7"),
        (of_valhalla("pedestrian", options={"type": "wheelchair"}), "foot?custom_model=wheelchair"),
        (of_valhalla("bicycle", options={"cycling_speed": 25}), "bike?pace_kmh=25"),
        (of_valhalla("bicycle", options={"bicycle_type": "Road"}), "bike?custom_model=road_bike"),
        (of_valhalla(options={"shortest": True}), "car?custom_model=shortest"),
        (of_valhalla(first={"heading": 200}), "car?bearings=200,60;;"),
        (of_valhalla(middle={"preferred_side": "opposite"}), "car?approaches=;opposite;"),
        (of_valhalla(middle={"type": "via"}), "car?waypoints=0;2"),
        (of_valhalla(middle={"type": "through"}), "car?waypoints=0;2&continue_straight=true"),
        (of_valhalla(middle={"type": "break_through"}), "car?continue_straight=true"),
        (
            of_valhalla(exclude_polygons=[SQUARE]),
            "car?avoid=" + ";".join(f"{lon},{lat}" for lon, lat in SQUARE),
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_valhalla_options_are_translated(client, theirs, ours):
    profile, options = ours.split("?")
    expected = client.get(f"/route/v1/{profile}/{THREE}?continue_straight=false&{options}")
    assert way_of(client.post("/route", theirs)) == way_of(expected)


def test_closures_sizes_and_traffic_change_the_route(draw, tmp_path):
    direct = {"toll": "yes", "maxheight": "3"}
    town = draw("a-b---c-d\n  e---f", ways={"ab": {}, "bc": direct, "cd": {}, "befc": {}})
    ends = [dict(zip(("lon", "lat"), place, strict=True)) for place in town.at("ad")]
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, ab=5))
    client = FlaskClient(town.folder)

    def by_valhalla(**options):
        return way_of(client.post("/route", of_valhalla(options=options, locations=ends)))[2]

    def by_mapbox(profile, options=""):
        return way_of(client.get(f"/directions/v5/x/{profile}/{town.in_url('ad')}?{options}"))

    around_m = by_valhalla(exclude_tolls=True)
    assert by_valhalla(use_tolls=0.5, height=2.5) < around_m
    assert by_valhalla(use_tolls=0) == by_valhalla(height=3.5) == around_m
    assert by_mapbox("driving", "max_height=3.5")[2] == around_m
    assert by_mapbox("driving-traffic")[1] > by_mapbox("driving")[1] + 20
    assert "no profile 'truck'" in client.post("/route", of_valhalla("truck")).json["message"]


def test_times(client):
    at, local = "2026-03-02T08:15", "2026-03-02T08:15:00+02:00"
    for kind, field in ((1, "depart_at"), (2, "arrive_at")):
        answer = client.post("/route", of_valhalla(date_time={"type": kind, "value": at}))
        assert answer.json["routes"][0][field] == local
    answer = client.get(f"{DIRECTIONS}?depart_at=2026-03-02T07:15%2B01:00")
    assert answer.json["routes"][0]["depart_at"] == local


def test_a_via_point_is_found_on_its_leg(api):
    attributes = ["shape_attributes.length", "shape_attributes.speed_limit"]
    filters = {"action": "include", "attributes": attributes}
    request = of_valhalla(middle={"type": "via", "name": "Depot"}, filters=filters, id="7")
    request["locations"][1:1] = [request["locations"][1]]  # a point that is given twice
    answer = api.post("/route", request).json
    assert api.get(f"/route?json={urllib.parse.quote(json.dumps(request))}").json == answer
    assert fits(answer, "/route/v1/{profile}/{coordinates}", 200)
    assert (answer["id"], answer["waypoints"][1]["name"]) == ("7", "Depot")
    (leg,), line = answer["routes"][0]["legs"], answer["routes"][0]["geometry"]
    line, lengths_m = polyline.decode(line, 6, geojson=True), leg["annotation"]["distance"]
    assert len(lengths_m) == len(leg["annotation"]["maxspeed"]) == len(line) - 1
    assert [via["waypoint_index"] for via in leg["via_waypoints"]] == [1, 2]
    for via in leg["via_waypoints"]:
        vertex, waypoint = via["geometry_index"], answer["waypoints"][via["waypoint_index"]]
        assert line[vertex] == pytest.approx(waypoint["location"], abs=2e-6)
        assert via["distance_from_start"] == pytest.approx(sum(lengths_m[:vertex]), abs=1)


@pytest.mark.parametrize("names", [";A%26B+Oy", ";;A%26B%20Oy"])
def test_waypoints_take_their_names(api, names):
    answer = api.get(f"{DIRECTIONS}?waypoints=0;2&waypoint_names={names}").json
    assert [stop["name"] == "A&B Oy" for stop in answer["waypoints"]] == [False, False, True]


def test_a_phone_in_a_missing_language_gets_english_and_a_warning(client):
    answer = client.get(f"{DIRECTIONS}?{SPOKEN}&language=zu_ZA").json
    assert answer["routes"][0]["voiceLocale"] == "en"
    assert "'zu_ZA'" in answer["warnings"][0]
    assert answer["routes"][0]["voiceUnits"] == "imperial"  # as Mapbox has it
    answer = client.get(f"{DIRECTIONS}?{SPOKEN}&language=de_AT@rg=dezzzz").json
    assert (answer["routes"][0]["voiceLocale"], "warnings" in answer) == ("de-AT", False)


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        (f"{DIRECTIONS}?walkway_bias=0.5", "walkway_bias"),
        (f"{DIRECTIONS}?include=hov2", "include"),
        (f"{DIRECTIONS}?waypoint_targets=;;{EAST}", "waypoint_targets"),
        (f"{DIRECTIONS}?exclude=unpaved", "unpaved"),
        (f"{DIRECTIONS}?annotations=congestion_numeric", "congestion_numeric"),
        (f"{DIRECTIONS}?walking_speed=1", "walking_speed"),
        (f"{DIRECTIONS}?max_height=tall", "max_height"),
        (f"{DIRECTIONS}?waypoint_names=a;b;c;d", "waypoint_names"),
        (f"{DIRECTIONS}?waypoints=0;7&waypoint_names=a;b", "waypoints"),
        (f"/directions/v5/mapbox/flying/{THREE}", "flying"),
        ("/directions/v5/mapbox/driving", "coordinates"),
        (f"/directions/v4/mapbox/driving/{THREE}", "/directions/v5/"),
        ("/route", "POST"),
        (of_valhalla("bus"), "bus"),
        (of_valhalla(format="json"), "format"),
        (of_valhalla(locations=[]), "locations"),
        (of_valhalla(exclude_locations=[]), "exclude_locations"),
        (of_valhalla(first={"search_filter": {}}), "search_filter"),
        (of_valhalla(first={"search_cutoff": 0.001}), "coordinate 0"),
        (of_valhalla(options={"top_speed": 80}), "top_speed"),
        (of_valhalla(options={"use_tolls": 0.2}), "use_tolls"),
        (of_valhalla(options={"cycling_speed": 20}), "cycling_speed"),
        (of_valhalla("bicycle", options={"bicycle_type": "Cross"}), "Cross"),
        (of_valhalla(date_time={"type": 3}), "date_time"),
        (of_valhalla(filters={"action": "include", "attributes": ["incidents"]}), "incidents"),
        (
            of_valhalla(
                locations=[{"lon": 0, "lat": 0, "type": t} for t in ["via", "through"] * 2]
            ),
            "through",
        ),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_what_is_not_supported_is_refused_by_name(client, asked, named):
    answer = client.get(asked) if isinstance(asked, str) else client.post("/route", asked)
    assert (answer.status, named in answer.json["message"]) == (400, True), answer.json


def test_keys_limits_the_cache_and_the_log_work_as_for_any_route(open_client, helsinki, capsys):
    settings = {"cache_min_cost_ms": 0, "max_route_points": 3, "access_log": True}
    api = open_client(helsinki, api_keys="pk.first,pk.second", **settings)
    refusals = api.get(f"{DIRECTIONS}?access_token=pk.third"), api.post("/route", of_valhalla())
    assert [answer.status for answer in refusals] == [401, 401]
    answers = [
        api.get(f"{DIRECTIONS}?access_token=pk.first"),
        api.get(f"{DIRECTIONS}?access_token=pk.second"),
        api.get(f"{DIRECTIONS}?access_token=pk.first&waypoint_names=a;b;c"),
        api.post("/route?api_key=pk.first", of_valhalla()),
        api.post("/route", of_valhalla(), headers={"Authorization": "Bearer pk.second"}),
    ]
    assert [own.headers["X-Cache"] for own in answers] == ["MISS", "HIT", "MISS", "MISS", "HIT"]
    assert {own.headers["Access-Control-Allow-Origin"] for own in answers} == {"*"}
    assert api.get(f"{DIRECTIONS};{WEST}?access_token=pk.first").json["code"] == "TooBig"
    log = capsys.readouterr().out
    assert (log.count('"service":"route"'), "pk." in log) == (6, False)
