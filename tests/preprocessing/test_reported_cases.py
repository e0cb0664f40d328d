"""Drawn maps from other engines' bug reports. They lie beside the real maps."""

import itertools
import json

import pytest
import shapely

import arcway
from arcway.service.app import create_app


def test_the_cases_that_broke_other_engines(shared_maps, tmp_path):
    cases = list(map(json.loads, (shared_maps.parent / "cases.jsonl").read_text().splitlines()))
    assert cases
    for number, case in enumerate(cases):
        (tmp_path / "map.osm").write_text(case["osm"])
        how = {"profile": case["profile"], "techniques": case.get("techniques", "alt,ch")}
        if case["expect"]["code"] == "refused":
            with pytest.raises(arcway.InputError):
                arcway.build(tmp_path / "map.osm", tmp_path / str(number), **how)
            continue
        folder = arcway.build(tmp_path / "map.osm", tmp_path / str(number), **how)
        if "traffic" in case:
            (tmp_path / "traffic.csv").write_text(case["traffic"])
            arcway.apply_traffic(folder, tmp_path / "traffic.csv")
        answer = create_app(folder).test_client().get(case["request"]).json
        for key, expected in case["expect"].items():
            assert holds(answer, key, expected), (case["kind"], key)


def holds(answer, key, expected):
    if key == "code":
        return answer["code"] == expected
    if key == "cell_between":
        row, column, least, most = expected
        return least <= answer["durations"][row][column] <= most
    if key in ("valid", "contains", "excludes"):
        area = shapely.geometry.shape(answer["features"][0]["geometry"])
        if key == "valid":
            return area.is_valid == expected
        return all(area.contains(shapely.Point(at)) == (key == "contains") for at in expected)
    routes = answer.get("routes") or answer["matchings"]
    if key == "min_routes":
        return len(routes) >= expected
    if key.endswith("_between"):
        return expected[0] <= routes[0][key.removesuffix("_between")] <= expected[1]
    return described(routes[0]["legs"], key) == expected


def described(legs, key):
    if key == "ways":
        ways = (way for leg in legs for way in leg["annotation"]["ways"])
        return [way for way, _ in itertools.groupby(ways)]
    steps = [step for leg in legs for step in leg["steps"]]
    if key == "maneuvers":
        turns = [(step["maneuver"]["type"], step["maneuver"].get("modifier", "")) for step in steps]
        return [turn[0] if turn[0] in ("depart", "arrive") else " ".join(turn) for turn in turns]
    return steps[1]["maneuver"].get("exit") if key == "roundabout_exit" else steps[0][key]
