"""Real clients of the OSRM protocol, against a running server."""

import re

import pytest
import routingpy
from playwright.sync_api import expect

import arcway

pytestmark = pytest.mark.slow

POINTS = [[24.9384, 60.1699], [24.9475, 60.1750], [24.9522, 60.1693]]
SHOW_ROUTE = """([url, points]) => {
    const router = L.Routing.osrmv1({ serviceUrl: url });
    const waypoints = points.map(([lon, lat]) => L.latLng(lat, lon));
    window.control = L.Routing.control({ router, waypoints, createMarker: () => null });
    control.on("routingerror", (event) => (document.title = event.error.message));
    control.addTo(L.map("map"));
}"""


def test_routingpy(start, helsinki):
    client, router = routingpy.OSRM(base_url=start(helsinki).url), arcway.Router(helsinki)
    route, expected = client.directions(POINTS, overview="full", steps=True), router.route(POINTS)
    assert (route.distance, route.duration) == pytest.approx(
        (expected.distance_m, expected.duration_s), abs=1
    )
    assert len(route.geometry) == len(expected.geometry)
    assert len(client.directions(POINTS[::2], alternatives=2)) >= 1
    matrix = client.matrix(POINTS, sources=[0])
    assert matrix.distances[0] == pytest.approx(router.table(POINTS).distances_m[0], abs=0.06)
    with pytest.raises(routingpy.exceptions.RouterApiError):
        client.directions([[0, 0], POINTS[0]])


def test_leaflet_routing_machine(browser, node_modules, start, helsinki):
    server, page = start(helsinki), browser.new_page()
    page.set_content('<div id="map" style="height: 600px"></div>')
    for name in ("leaflet", "leaflet-routing-machine"):
        page.add_script_tag(path=node_modules / name / "dist" / f"{name}.js")
    page.evaluate(SHOW_ROUTE, [f"{server.url}/route/v1", POINTS])
    itinerary = page.locator(".leaflet-routing-alt").first
    for words in ("Head ", "Turn left onto ", "You have arrived at your 1st destination"):
        expect(itinerary).to_contain_text(words)
    expect(page.locator(".leaflet-overlay-pane path").first).to_be_attached()

    page.evaluate("control.spliceWaypoints(0, 1, L.latLng(0, 0))")
    expect(page).to_have_title(re.compile("request failed"))
    refused = f"{server.url}/route/v1/car/0,0;0,0"
    assert (
        page.evaluate("(url) => fetch(url).then((reply) => reply.json())", refused)["code"]
        == "NoSegment"
    )
