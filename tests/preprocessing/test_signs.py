"""What signs beside the road, and the place on Earth, do to a route."""

from datetime import date

import numpy as np
import osmium
import pytest

import arcway
from arcway.base.byte_cache import ByteCache
from arcway.dataset.reader import Dataset
from arcway.preprocessing.osm import tags as tag_reading
from arcway.preprocessing.roads.zones import drives_on_left, find_zones
from arcway.roads.hours import parse_hours
from arcway.snapshot.profile_graph import ProfileGraph
from tests.support.drawing import Drawing, Town

from .test_roads import DETOUR, detour


def test_a_private_yard_is_no_short_cut_to_a_destination_only_street(draw):
    ways = {"sa": {"access": "destination"}, "amb": {"access": "private"}, "bt": {}, "acdb": {}}
    town = draw(DETOUR, ways=ways)
    assert (town.route("s", "t"), town.route("t", "s")) == ("sacdbt", "tbdcas")
    town = draw(DETOUR, ways=ways | {"acdb": {"access": "destination"}})
    assert (town.route("a", "t"), town.route("t", "s")) == ("acdbt", "tbdcas")


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({"highway": "stop"}, 5, 0),
        ({"highway": "give_way"}, 2, 0),
        ({"highway": "stop", "direction": "backward"}, 0, 5),
        ({"highway": "traffic_signals", "direction": "forward"}, 3, 0),
        ({"railway": "level_crossing"}, 4, 4),
        ({"traffic_calming": "hump"}, 2, 2),
        ({"traffic_calming": "island"}, 0, 0),
    ],
)
def test_what_stands_before_a_junction_takes_time(draw, tags, there, back):
    picture, ways = "a-------mb---c\n         s", ["amb", "bc", "bs"]
    plain, signed = draw(picture, ways=ways), draw(picture, ways=ways, nodes={"m": tags})
    delays = [signed.find(*way).duration_s - plain.find(*way).duration_s for way in ("ac", "ca")]
    assert delays == pytest.approx([there, back], abs=0.03)


@pytest.mark.parametrize(("tags", "main_s"), [({}, 0), ({"stop": "all"}, 5)])
def test_a_stop_sign_on_a_junction_faces_the_lesser_road(draw, tags, main_s):
    picture, ways = "a---b---c\n    s", {"abc": {"highway": "primary"}, "bs": {}}
    plain = draw(picture, ways=ways)
    signed = draw(picture, ways=ways, nodes={"b": {"highway": "stop", **tags}})
    delays = [signed.find(*way).duration_s - plain.find(*way).duration_s for way in ("ac", "sc")]
    assert delays == pytest.approx([main_s, 5], abs=0.03)


def test_a_barrier_may_face_one_way(draw):
    town = detour(draw, {}, nodes={"m": {"barrier": "gate", "motor_vehicle:forward": "no"}})
    assert (town.route("s", "t"), town.route("t", "s")) == ("sacdbt", "tbmas")


@pytest.mark.parametrize("place", ["turning_circle", "mini_roundabout"])
def test_a_place_to_turn_round(draw, place):
    picture = "a---b---c-------------d\n    s"
    details = {"ways": ["ab", "bcd", "sb"], "restrictions": [("no_left_turn", "sb", "b", "ab")]}
    assert draw(picture, **details).route("s", "a") == "sbcdcba"
    assert draw(picture, nodes={"c": {"highway": place}}, **details).route("s", "a") == "sbcba"


def test_a_point_prefers_the_street_to_a_tunnel_beside_it(draw):
    town = draw(
        "a-----b-2---c\n        1\n\nd-----------e",
        ways={"abc": {"tunnel": "yes", "name": "Deep"}, "adec": {"name": "High"}},
        scale=0.1,
    )

    def snapped(mark, **options):
        return town.find(mark, "d", **options).waypoints[0].name

    assert snapped("1") == "High"
    assert snapped("2") == snapped("1", bearings=[(90, 20), None]) == "Deep"
    assert snapped("1", snapping="any") == snapped("1", radiuses=7) == "Deep"
    assert town.router.nearest(town.at("1")[0])[0].name == "Deep"


def test_each_road_has_its_countrys_side(tmp_path):
    drawing = Drawing("a-b c-d e-f", ways={"ab": {}, "cd": {}, "ef": {"driving_side": "right"}})
    dover, calais = (1.31, 51.13), (1.86, 50.95)
    for marks, (lon, lat) in {"ab": dover, "cd": calais, "ef": (1.30, 51.14)}.items():
        drawing.places |= {marks[0]: (lon, lat), marks[1]: (lon + 0.001, lat)}
    (tmp_path / "map.osm").write_text(drawing.xml())
    (tmp_path / "own.toml").write_text('extends = "car"\n[costs]\ndrives_on = "left"')
    folder = arcway.build(
        tmp_path / "map.osm", tmp_path / "out", profile=["car", tmp_path / "own.toml"]
    )

    def sides(profile):
        routes = (
            Town(drawing, folder).find(*own, steps=True, profile=profile)
            for own in ("ab", "cd", "ef")
        )
        return [route.legs[0].steps[0].driving_side for route in routes]

    assert (sides("car"), sides("own")) == (["left", "right", "right"], ["left"] * 3)


def test_the_dear_turn_and_the_curb_change_sides_in_england(draw):
    picture, ways = "a---b---c\n    |1\n    s", ["abc", "bs"]
    right, left = draw(picture, ways=ways), draw(picture, ways=ways, mirrored=True)
    for marks in ("as", "cs"):
        assert left.find(*marks).duration_s == pytest.approx(right.find(*marks).duration_s, 1e-3)
    assert left.find(*"as").duration_s < left.find(*"cs").duration_s - 1
    options = {"approaches": [None, "curb"]}
    assert left.route("a", "1", **options) == right.route("a", "1", **options) == "absb"


def test_a_build_on_another_day_judges_dates_anew(draw, monkeypatch):
    def on(day):
        monkeypatch.setattr(tag_reading, "date", type("Day", (), {"today": lambda: day}))
        arcway.build(town.folder.with_suffix(".osm"), town.folder)
        return Town(town.drawing, town.folder).route("s", "t")

    town = detour(draw, {"access:conditional": "no @ (Nov-Apr)"})
    days = date(2030, 4, 30), date(2030, 5, 1), date(2030, 11, 1)
    assert list(map(on, days)) == ["sacdbt", "sambt", "sacdbt"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Sa14:00-24:00;Su", "Sa 14:00-24:00;Su"),
        ("10:30:00-12:30:00", "10:30-12:30"),
        ("Mo-Fr 09:00-12:00, 15-17", "Mo-Fr 09:00-12:00, 15:00-17:00"),
        ("15 Mar 2020 - 30 Sep 2021", "2020 Mar 15 - 2021 Sep 30"),
        ("2026 Dec 01 08:00-2027 Jan 05 17:00", "2026 Dec 01-2027 Jan 05"),
        ("when the tide is out", None),
    ],
)
def test_slips_in_opening_hours(written, meant):
    assert parse_hours(written) == meant


def test_the_report_names_what_was_not_understood(draw):
    town = detour(draw, {"maxspeed": "brisk", "access": "yes"}, nodes={"c": {"barrier": "troll"}})
    assert town.skipped == {
        "tags not understood: maxspeed=brisk": 1,
        "tags not understood: barrier=troll": 1,
    }


def test_an_absurd_duration_is_skipped_and_reported(draw):
    town = detour(draw, {"route": "ferry", "duration": "99999"})
    assert town.find("a", "b").duration_s == pytest.approx(200 / (15 / 3.6), abs=0.1)
    assert town.skipped == {"durations: that of way 2 does not fit its length": 1}


_WAY = '<way id="2" version="2"{}><nd ref="97"/><nd ref="109"/><nd ref="98"/>{}</way>'


@pytest.mark.parametrize("suffix", [".osm", ".osh.pbf"])
@pytest.mark.parametrize("is_first", [False, True])
@pytest.mark.parametrize(
    ("nodes", "newest", "expected"),
    [
        ({}, _WAY.format("", '<tag k="highway" v="footway"/>'), "sacdbt"),
        ({}, _WAY.format("", '<tag k="landuse" v="grass"/>'), "sacdbt"),
        ({}, '<way id="2" version="2" visible="false"/>', "sacdbt"),
        ({}, '<node id="109" version="2" lon="10.002" lat="50.01"/>', "sacdbt"),
        ({}, '<node id="109" version="2" visible="false"/>', "sacdbt"),
        (
            {"m": {"barrier": "bollard"}},
            '<node id="109" version="2" lon="10.003" lat="50"/>',
            "sambt",
        ),
    ],
)
def test_the_newest_version_alone_counts(tmp_path, nodes, newest, expected, is_first, suffix):
    drawing = Drawing(DETOUR, ways=["sa", "amb", "bt", "acdb"], nodes=nodes)
    old = "".join(drawing.elements()).replace(" id=", ' version="1" id=')
    source = tmp_path / "map.osm"
    source.write_text(f'<osm version="0.6">{newest + old if is_first else old + newest}</osm>')
    if suffix != ".osm":
        with osmium.SimpleWriter(tmp_path / f"map{suffix}") as writer:
            for item in osmium.FileProcessor(source):
                writer.add(item)
    folder = arcway.build(tmp_path / f"map{suffix}", tmp_path / "out")
    assert Town(drawing, folder).route("s", "t") == expected


@pytest.mark.parametrize(
    ("place", "is_left"),
    [
        ((105.85, 21.03), False),  # Hanoi
        ((105.68, 18.67), False),  # Vinh
        ((106.60, 17.47), False),  # Dong Hoi
        ((103.02, 21.39), False),  # Dien Bien Phu
        ((104.77, 17.40), True),  # Nakhon Phanom
        ((99.88, 20.42), True),  # Mae Sai
    ],
)
def test_northern_vietnam_is_told_from_thailand(place, is_left):
    (zone,), names = find_zones((np.array([place]) * 1e7).astype(np.int32))
    assert drives_on_left(names[zone]) == is_left


def test_a_name_gets_its_commonest_translation(draw):
    high = {"name": "Rue Haute - Hoogstraat", "name:fr": "Rue Haute", "name:nl": "Hoogstraat"}
    ways = {
        "ab": high | {"name:nl": "Typo"},
        "bc": high,
        "cd": high | {"ref": "N1"},
        "de": {"name": "Markt", "name:nl": "Markt", "name:fr": "Marché", "name:tlh": "malja'"},
        "ef": {"name": "", "name:de": "Ohne Namen"},
    }
    folder = draw("a-b-c-d-e-f", ways=ways, techniques="dijkstra").folder
    graph = ProfileGraph(Dataset(folder), "car", 100, ByteCache(0))
    found = {
        tag: {graph.text(number): local for number, local in graph.local_names(tag).items()}
        for tag in ("fr", "nl", "de")
    }
    assert found == {
        "fr": {"Rue Haute - Hoogstraat": "Rue Haute", "Markt": "Marché"},
        "nl": {"Rue Haute - Hoogstraat": "Hoogstraat"},
        "de": {},
    }
    assert graph.local_names("fr").get(0) is None
