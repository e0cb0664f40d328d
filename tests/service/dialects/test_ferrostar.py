"""The real Ferrostar, under Node, makes its own requests and drives the routes."""

import itertools
import json
import shutil
import subprocess
import threading
from pathlib import Path

import numpy as np
import osmium
import pytest
import shapely
from werkzeug.serving import make_server

from arcway.base.folders import SAMPLE_MAP
from arcway.service import create_app
from tests.support.clients import EAST, WEST

pytestmark = pytest.mark.slow

KEY = "a-key-of-the-app"
VIA, SOUTH = "24.9462,60.1722", "24.9490,60.1676"
METRES_PER_DEGREE = 111_195 * np.array([np.cos(np.radians(60.17)), 1])


def place(text):
    return dict(zip(("lng", "lat"), map(float, text.split(",")), strict=True))


def in_metres(point):
    return shapely.Point(METRES_PER_DEGREE * (point["lng"], point["lat"]))


@pytest.fixture(scope="module")
def drive(city, node_modules):
    script = shutil.copy(Path(__file__).with_name("drive.mjs"), node_modules.parent)
    server = make_server("127.0.0.1", 0, create_app(city, api_keys=KEY))
    threading.Thread(target=server.serve_forever, daemon=True).start()

    def run(costing, goals, options=None, stray_to=None):
        trip = {
            "url": f"http://127.0.0.1:{server.port}/route?api_key={KEY}",
            "costing": costing,
            "options": options or {},
            "start": place(WEST),
            "waypoints": [{"coordinate": place(at), "kind": kind} for at, kind in goals.items()],
            "strayTo": stray_to,
        }
        command = ["node", "--experimental-wasm-modules", script, json.dumps(trip)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    yield run
    server.shutdown()


@pytest.fixture(scope="module")
def limits_at():
    """Look up the map's own `maxspeed` tags of the ways through a place."""
    lines, limits = [], []
    for way in osmium.FileProcessor(SAMPLE_MAP).with_locations():
        if way.is_way() and "highway" in way.tags:
            line = [(node.lon, node.lat) for node in way.nodes if node.location.valid()]
            if len(line) > 1:
                lines.append(shapely.LineString(METRES_PER_DEGREE * line))
                keys = "maxspeed", "maxspeed:forward", "maxspeed:backward"
                limits.append({way.tags[key] for key in keys if key in way.tags} or {"None"})
    tree = shapely.STRtree(lines)
    return lambda point: set().union(
        *(limits[row] for row in tree.query(in_metres(point), "dwithin", 0.3))
    )


@pytest.mark.parametrize("costing", ["auto", "bicycle", "pedestrian"])
def test_it_arrives_with_a_banner_a_prompt_and_the_speed_limit_all_the_way(
    drive, limits_at, costing
):
    (trip,) = drive(costing, {VIA: "Via", EAST: "Break", SOUTH: "Break"})
    route, screens = trip["route"], trip["screens"]
    assert trip["hasArrived"]
    assert in_metres(screens[-1]["place"]).distance(in_metres(route["geometry"][-1])) < 10
    assert [stop["kind"] for stop in route["waypoints"]] == ["Break", "Via", "Break", "Break"]

    moving = {number: step for number, step in enumerate(route["steps"]) if step["distance"]}
    assert len(moving) > 8
    for number, step in moving.items():
        shown = [screen for screen in screens if screen["step"] == number]
        assert all(screen.get("banner") for screen in shown), step["instruction"]
        assert any(screen.get("prompt") for screen in shown), step["instruction"]
        corners = shapely.get_coordinates([in_metres(point) for point in step["geometry"]])
        lengths_m = [json.loads(segment)["distance"] for segment in step["annotations"]]
        assert lengths_m == pytest.approx(np.hypot(*np.diff(corners, axis=0).T), abs=0.3, rel=0.01)

    # On the fix that begins a step, Ferrostar 0.25 still counts the segments of the step before.
    on_the_way = [
        screen
        for before, screen in itertools.pairwise(screens)
        if screen["step"] == before["step"] and screen["step"] in moving
    ]
    limits = [str(screen["annotation"]["maxspeed"].get("speed")) for screen in on_the_way]
    assert len(set(limits)) > 1
    for screen, limit in zip(on_the_way, limits, strict=True):
        assert limit in (limits_at(screen["place"]) or {"None"}), screen


def test_it_gets_a_new_route_after_leaving_the_old_one(drive):
    astray = {"coordinates": place(SOUTH), "heading": 90}
    options = {"language": "de-DE", "units": "miles"}
    old, new = drive("auto", {VIA: "Via", EAST: "Break"}, options, stray_to=astray)
    assert (old["hasArrived"], new["hasArrived"]) == (False, True)
    assert in_metres(new["route"]["geometry"][0]).distance(in_metres(place(SOUTH))) < 60
    assert new["route"]["waypoints"][1:] == old["route"]["waypoints"][1:]
    first, second = new["route"]["geometry"][:2]
    assert second["lng"] > first["lng"]  # it sets off the way that the phone faces
    assert "Fuß" in " ".join(screen.get("prompt", "") for screen in new["screens"])
