"""Ascents, height profiles and one's own pace, over HTTP."""

import numpy as np
import pytest

from tests.service.test_openapi import fits
from tests.support.clients import ROUTE, FlaskClient

IN_3D = "elevation=true&geometries=geojson"


@pytest.fixture(scope="module")
def ask(hillside):
    client = FlaskClient(hillside.folder, cache_min_cost_ms=0)

    def answer(marks, options="", service="route"):
        reply = client.get(f"/{service}/v1/foot/{hillside.in_url(marks)}?{options}")
        assert fits(reply.json, f"/{service}/v1/{{profile}}/{{coordinates}}", reply.status)
        return reply.json

    return answer


@pytest.mark.parametrize(
    ("service", "key", "options"),
    [
        ("route", "routes", ""),
        ("trip", "trips", "roundtrip=false&source=first&destination=last"),
        ("match", "matchings", ""),
    ],
)
def test_routes_and_legs_have_their_climbs_and_on_request_a_profile(ask, service, key, options):
    (plain,) = ask("acd", options, service)[key]
    climbs = [[part["ascent"], part["descent"]] for part in (plain, *plain["legs"])]
    assert np.array(climbs) == pytest.approx(np.array([[240, 50], [240, 0], [0, 50]]), abs=6)
    assert "elevation" not in plain

    (route,) = ask("acd", f"{options}&elevation=true", service)[key]
    assert route["geometry"] == plain["geometry"]
    profile = route["elevation"]
    assert np.interp([0, 500, 2500], profile["distance"], profile["height"]) == pytest.approx(
        [500, 560, 715], abs=4
    )
    assert route["legs"][1]["elevation"]["distance"][-1] == pytest.approx(1000, abs=2)


@pytest.mark.parametrize(
    ("overview", "heights"),
    [("full", [500, 620, 740, 690]), ("simplified", [500, 690]), ("by_legs", [500, 620, 740, 690])],
)
def test_geojson_lines_gain_a_height_and_nothing_else(ask, overview, heights):
    flat, raised = (
        np.array(route.get("geometry", route["legs"][0].get("geometry"))["coordinates"])
        for options in ("geometries=geojson", IN_3D)
        for route in ask("ad", f"overview={overview}&{options}")["routes"]
    )
    assert raised[:, :2].tolist() == flat.tolist()
    assert raised[:, 2] == pytest.approx(heights, abs=6)


def test_an_unknown_height_is_null_in_the_profile_and_in_no_coordinate(ask):
    (route,) = ask("cdyz", f"{IN_3D}&overview=by_legs")["routes"]
    assert [len(leg["geometry"]["coordinates"][0]) for leg in route["legs"]] == [3, 2, 2]
    assert ["ascent" in part for part in (route, *route["legs"][::2])] == [True, True, False]
    assert route["elevation"]["height"][-1] is None


def test_every_service_takes_a_pace(ask):
    slow, quick = (ask("ab", f"pace_kmh={kmh}")["routes"][0]["duration"] for kmh in (2, 4))
    assert slow == pytest.approx(2 * quick, rel=0.01)
    assert ask("ab", "pace_kmh=2", "table")["durations"][0][1] == slow
    for service in ("nearest", "match", "trip", "search", "isochrone"):
        assert "pace_kmh is 90" in ask("ab", "pace_kmh=90", service)["message"]


def test_a_dataset_without_heights_says_nothing_of_them(helsinki):
    client = FlaskClient(helsinki)
    assert b"scent" not in client.get(ROUTE).body
    assert "--elevation" in client.get(f"{ROUTE}?elevation=true").json["message"]
    assert "flat" not in client.get("/page/setup").json["models"]["car"]
