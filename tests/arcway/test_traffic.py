"""Live traffic, through the library and the command."""

import gzip
import json
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.dataset.manifest import read_manifest
from tests.preprocessing.test_roads import detour
from tests.support.drawing import letters

POINTS = [(24.9384, 60.1699), (24.9522, 60.1693), (24.9475, 60.1750), (24.9410, 60.1660)]


def speeds_file(folder, **kmh):
    path = folder / "live.csv"
    path.write_text("".join(f"{ord(a)},{ord(b)},{speed}\n" for (a, b), speed in kmh.items()))
    return path


@pytest.fixture
def town(draw):
    return detour(draw, techniques="alt,ch")


def test_a_router_follows_until_the_traffic_is_cleared(town, tmp_path):
    usual, dataset_id = town.find("s", "t"), read_manifest(town.folder).id
    found = arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=2, zz=5))
    assert (found["rows"], found["matched_rows"]) == (2, 1)
    assert (letters(town.find("s", "t")), letters(town.find("t", "s"))) == ("sacdbt", "tbmas")
    assert town.find("a", "1").legs[0].annotations.speed_m_per_s == pytest.approx([2 / 3.6], 1e-3)
    assert town.find("a", "1").legs[0].annotations.is_measured.all()
    assert town.find("s", "t").search.technique == "cch"
    assert town.find("s", "t", traffic=False, technique="ch").weight == usual.weight
    assert (read_manifest(town.folder).id, arcway.Router(town.folder).techniques[-2:]) == (
        dataset_id,
        ["cch", "ch"],
    )
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, mb=30))  # which replaces, and not adds
    assert town.find("s", "t").duration_s < usual.duration_s
    arcway.clear_traffic(town.folder)
    assert (town.find("s", "t").weight, town.find("s", "t").search.technique) == (
        usual.weight,
        "ch",
    )


def test_a_speed_of_0_closes_one_direction(town, tmp_path):
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=0, ac=0))
    with pytest.raises(arcway.NoRouteError):
        town.find("s", "t", radiuses=1, snapping="any", bearings=[(90, 10), None])
    assert letters(town.find("t", "s")) == "tbmas"


@pytest.mark.parametrize("technique", ["ch", "alt", "astar"])
def test_a_static_technique_is_refused_with_advice(town, tmp_path, technique):
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=2))
    for ask in (town.router.route, town.router.table):
        with pytest.raises(arcway.InvalidOptionsError, match=r"live traffic.*cch.*traffic=false"):
            ask(town.at("st"), technique=technique)


def test_traffic_expires(town, tmp_path, monkeypatch):
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=0), expires_minutes=10)
    assert letters(town.find("s", "t")) == "sacdbt"
    later = time.time() + 601
    monkeypatch.setattr(time, "time", lambda: later)
    assert letters(town.find("s", "t")) == "sambt"


def test_a_closure_that_expires_is_waited_for(draw, tmp_path, monkeypatch):
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now)
    town = draw("s-1-a-3-b-2-t", ways=["sa", "ab", "bt"], techniques="ch")
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, ab=0), expires_minutes=10)
    assert town.find("1", "2", depart_at="now", radiuses=1).waiting_s == pytest.approx(592, abs=10)
    assert town.find("1", "3", depart_at="now").waypoints[1].distance_m < 1
    due = datetime.fromtimestamp(now + 610, UTC)
    with pytest.raises(arcway.NoRouteError):
        town.find("1", "2", arrive_by=due, radiuses=1)
    assert town.find("1", "2", arrive_by=due + timedelta(seconds=60)).waiting_s == 0


def test_a_jam_stays_where_it_is_on_its_road(town, tmp_path):
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=2))
    for marks in ("a1", "mb", "1b"):
        usual, timed = (town.find(*marks, **own).legs[0] for own in ({}, {"depart_at": "now"}))
        table = town.router.table(town.at(marks), depart_at="now")
        assert [timed.duration_s, table.durations_s[0, 1]] == pytest.approx(
            [usual.duration_s] * 2, abs=0.05
        )
        assert timed.annotations.duration_s == pytest.approx(usual.annotations.duration_s, abs=0.05)
        assert timed.annotations.is_measured.tolist() == usual.annotations.is_measured.tolist()


def test_every_query_gives_what_a_build_with_those_speeds_would(tmp_path):
    live = arcway.build(SAMPLE_MAP, tmp_path / "live", profile="car,foot", techniques="ch")
    router, random = arcway.Router(live), np.random.default_rng(2)
    walked = router.route(POINTS, profile="foot").weight
    nodes = np.concatenate(
        [leg.annotations.nodes for leg in router.route(POINTS, annotations=True).legs]
    )
    kmh = random.choice([0, 3, 7, 15, 90], len(nodes) - 1, p=[0.01, 0.39, 0.2, 0.2, 0.2])
    np.savetxt(tmp_path / "speeds.csv", np.column_stack([nodes[:-1], nodes[1:], kmh]), "%d", ",")
    before = router.table(POINTS).durations_s
    arcway.apply_traffic(live, tmp_path / "speeds.csv")
    built = arcway.build(
        SAMPLE_MAP, tmp_path / "built", techniques="ch", speeds=tmp_path / "speeds.csv"
    )

    def answers(own):
        route = own.route(POINTS, annotations=True)
        return [
            route.weight,
            [leg.annotations.duration_s.tolist() for leg in route.legs],
            own.table(POINTS).durations_s.tolist(),
            own.trip(POINTS).route.duration_s,
            own.costs(POINTS, POINTS[::-1]).weights.tolist(),
            own.isochrones(POINTS[0], 3)[0].rings[0].tolist(),
            own.match(route.geometry[::4])[0].route.duration_s,
            own.route(POINTS[:2], alternatives=1, exclude="restricted").weight,
        ]

    assert answers(router) == answers(arcway.Router(built))
    assert (router.table(POINTS).durations_s > before).any()
    assert router.route(POINTS, profile="foot").weight == walked


@pytest.mark.parametrize("name", ["long.csv", "long.csv.gz"])
@pytest.mark.parametrize(("header", "kmh"), [("", 5), ("from,to,speed (mph)\n", 8.047)])
def test_a_long_file_is_read_at_once_with_the_same_result(town, tmp_path, name, header, kmh):
    text = header + "97,109,40\n" * 3000 + "97,109,5\n"
    (tmp_path / name).write_bytes(gzip.compress(text.encode()) if "gz" in name else text.encode())
    assert arcway.apply_traffic(town.folder, tmp_path / name)["matched_rows"] == 3001
    assert town.find("a", "1").duration_s == pytest.approx(50 / kmh * 3.6, abs=0.1)
    (tmp_path / "long.csv").write_text(text + "97,109,-5\n")
    with pytest.raises(arcway.InputError, match=r"line 300[23].*-"):
        arcway.apply_traffic(town.folder, tmp_path / "long.csv")


@pytest.mark.slow
@pytest.mark.parametrize("survived", range(4))
def test_a_killed_update_changes_nothing(town, tmp_path, survived):
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=2))
    before = town.find("a", "1").weight
    program = f"""
import os, pathlib, arcway
replace, left = pathlib.Path.replace, iter(range({survived}))
def die_in_time(path, target):
    if "traffic" in pathlib.Path(target).parts and next(left, None) is None:
        os._exit(9)
    return replace(path, target)
pathlib.Path.replace = die_in_time
arcway.apply_traffic({str(town.folder)!r}, {str(speeds_file(tmp_path, am=9))!r})
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 9
    assert arcway.Router(town.folder).route(town.at("a1")).weight == before
    arcway.apply_traffic(town.folder, tmp_path / "live.csv")
    assert town.find("a", "1").weight < before
    assert len(list((town.folder / "traffic/parts").iterdir())) == 3


def test_the_command_and_its_refusals(town, tmp_path, run):
    file = speeds_file(tmp_path, am=2, zz=5)
    assert "1 of 2 rows name a road" in run("traffic", town.folder, file, "--expires", 5).output
    assert "Live traffic: 1 of 2 rows" in run("info", town.folder).output
    for arguments, message in [
        ([], "either a file"),
        ([file, "--clear"], "either a file"),
        ([file, "--expires", 0], "more than 0"),
        ([tmp_path / "none.csv"], "Cannot read"),
        ([speeds_file(town.folder, zz=5)], "No row"),
    ]:
        assert message in run("traffic", town.folder, *arguments).stderr
    assert letters(town.find("s", "t")) == "sacdbt"
    next((town.folder / "traffic/parts").iterdir()).write_bytes(b"")
    assert "--clear" in run("verify", town.folder).stderr
    assert run("traffic", town.folder, "--clear").output == "The traffic is cleared.\n"
    assert run("traffic", town.folder, "--clear").output == "There was no traffic.\n"
    assert "no dataset" in run("traffic", tmp_path / "none", "--clear").stderr


def test_traffic_belongs_to_one_version(town, tmp_path, run, caplog):
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=0))
    arcway.build(town.folder.with_suffix(".osm"), town.folder, techniques="none")
    assert "Apply it again" in caplog.text
    assert letters(arcway.Router(town.folder).route(town.at("st"), annotations=True)) == "sambt"
    run("rollback", town.folder)
    assert letters(arcway.Router(town.folder).route(town.at("st"), annotations=True)) == "sacdbt"


@pytest.mark.slow
def test_batch_commands_take_traffic_a_time_and_a_size(draw, tmp_path, run):
    town = detour(
        draw, {"maxheight": "3", "access:conditional": "no @ (07:00-09:00)"}, techniques="ch"
    )
    (tmp_path / "trips.csv").write_text(
        "from_lon,from_lat,to_lon,to_lat\n" + town.in_url("st").replace(";", ",")
    )
    (tmp_path / "points.csv").write_text("lon,lat\n" + town.in_url("st").replace(";", "\n"))

    def lengths(*flags):
        rows = run("batch", town.folder, tmp_path / "trips.csv", *flags).stdout.splitlines()[1:]
        rows += run("table", town.folder, tmp_path / "points.csv", *flags).stdout.splitlines()[2:3]
        route = json.loads(run("route", town.folder, *town.in_url("st").split(";"), *flags).stdout)
        return {
            round(route["routes"][0]["distance"]),
            *(round(float(r.split(",")[5])) for r in rows),
        }

    assert lengths() == lengths("--depart-at", "2026-06-02T10:00") == {400}
    assert lengths("--height", 3.5) == lengths("--arrive-by", "2026-06-02T08:00") == {700}
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, am=0))
    assert (lengths(), lengths("--no-traffic")) == ({700}, {400})
