"""Charging stations on their way into a dataset."""

import json

import pytest
import shapely

import arcway
from arcway.dataset.manifest import read_manifest
from arcway.dataset.reader import Dataset
from arcway.roads.chargers import PLUGS, Chargers
from tests.support.drawing import Drawing

STATION = {"amenity": "charging_station"}
AREA = {**STATION, "highway": None}
STREET = Drawing("a-c-d-1-b", ["ab"], nodes={mark: STATION | {"name": mark} for mark in "cd"})


def stations_in(folder):
    """Return each one's place and plugs, by its name."""
    part = Dataset(folder).part("car", "chargers", Chargers)
    return {
        part.name.read(row): (
            tuple(part.lonlat_e7[row] / 1e7),
            {plug: kw for plug, kw in zip(PLUGS, part.power_kw[row].tolist(), strict=True) if kw},
        )
        for row in range(len(part.lonlat_e7))
    }


def test_nodes_areas_and_relations(draw):
    town = draw(
        """
        a---------b  n  p  x  y
        c-d e-f   k-------l
        | | | |   | q---r |
        | g-h |   | t---s |
        j-----i   o-------m
        """,
        ways={
            "ab": {},
            "cdghefijc": AREA | {"name": "Horseshoe"},
            **{way: {"highway": None} for way in ("klm", "kom", "qrstq")},
        },
        nodes={
            "n": STATION | {"brand": "Volt", "socket:type2_combo:output": "150 kW"},
            "p": STATION | {"access": "private"},
            "x": {"man_made": "charge_point"},
        },
        relations=[
            (
                STATION | {"type": "multipolygon", "name": "Ring"},
                {"outer": ["klm", "kom"], "inner": ["qrstq"]},
            ),
            (STATION | {"type": "site", "name": "Site"}, ["y"]),
            (STATION | {"type": "multipolygon"}, ["beyond the map"]),
        ],
        techniques="none",
    )
    found = stations_in(town.folder)
    assert found.keys() == {"Volt", "Horseshoe", "Ring", "Site"}
    assert found["Volt"] == (*town.at("n"), {"ccs2": 150})
    assert found["Site"] == (*town.at("y"), {"any": 7})
    assert shapely.Polygon(town.at("cdghefij")).intersects(shapely.Point(found["Horseshoe"][0]))
    ring = shapely.Polygon(town.at("klmo"), [town.at("qrst")])
    assert ring.contains(shapely.Point(found["Ring"][0]))
    assert {why: n for why, n in town.skipped.items() if why.startswith("charging")} == {
        "charging stations: not public": 1,
        "charging stations: their nodes are not in the map": 1,
        "charging stations: kept, with a default power": 3,
    }


def test_only_the_newest_version_of_a_station_counts(tmp_path):
    drawing = Drawing(
        "a-c-d-e-b\nf-g",
        {"ab": {}, "cfgc": AREA | {"name": "gone"}},
        nodes={mark: STATION | {"name": mark} for mark in "cde"},
    )
    newer = (
        '<node id="99" version="2" lon="10" lat="50"/><node id="100" version="2" visible="false"/>'
        '<way id="2" version="2" visible="false"/>'
    )
    source = tmp_path / "joined.osm"
    source.write_text(f'<osm version="0.6">{newer}</osm>{drawing.xml() * 2}')
    folder = arcway.build(source, tmp_path / "out", techniques="none")
    assert stations_in(folder).keys() == {"e"}
    assert len(Dataset(folder).part("car", "chargers", Chargers).lonlat_e7) == 1


@pytest.mark.parametrize(("profile", "tags"), [("car", {"access": "no"}), ("foot", {})])
def test_no_part_without_a_station_or_a_car(draw, profile, tags):
    town = draw(
        "a-c-b", ways=["ab"], nodes={"c": STATION | tags}, profile=profile, techniques="none"
    )
    assert not Dataset(town.folder).has_part(profile, "chargers")


def test_a_file_adds_to_the_map_and_replaces_what_stands_in_its_place(draw, caplog):
    lon, lat = STREET.places["c"]
    rows = f"{lon},{lat + 0.00016},50,18 m from c,chademo\n{{1}},11,new,\n50,10,22,swapped,\n"
    lon, lat = STREET.places["d"]
    rows += f"{lon},{lat + 0.0002},22,22 m from d,\n"
    town = draw(
        "a-c-d-1-b",
        ways=["ab"],
        nodes=STREET.node_tags,
        chargers=f"lon,lat,power_kw,name,plugs\n{rows}",
        techniques="none",
    )
    found = stations_in(town.folder)
    assert found.keys() == {"18 m from c", "d", "22 m from d", "new"}
    assert (found["18 m from c"][1], found["d"][1]) == ({"chademo": 50}, {"any": 7})
    assert found["new"] == (*town.at("1"), {"any": 11})
    assert "Left out 1 of the 4 chargers" in caplog.text
    assert "swapped" in caplog.text


def test_another_file_changes_the_id_and_builds_nothing_else(run, tmp_path):
    (tmp_path / "map.osm").write_text(STREET.xml())
    out, file, ids = tmp_path / "out", tmp_path / "chargers.csv", []
    command = "build", tmp_path / "map.osm", "-o", out, "--techniques", "none"
    assert "Charging stations: 2\n" in run(*command).stdout
    plain_id = read_manifest(out).id
    for kw in (11, 22, 50):  # by the third, the files of the first version have been pruned
        file.write_text(f"lon,lat,Leistung\n10,50,{kw}\n")
        done = run(*command, "--chargers", file, "--column", "power_kw=Leistung")
        assert "Charging stations: 3\n" in done.stdout
        assert "done in" not in done.stderr
        ids.append(read_manifest(out).id)
    assert len({plain_id, *ids}) == 4
    assert json.loads(run("info", out, "--json").stdout)["chargers"] == 3
    assert "done in" not in run(*command).stderr
    assert read_manifest(out).id == plain_id


def test_lines_take_chargers_and_a_plain_graph_does_not(tmp_path):
    file, lines = tmp_path / "chargers.csv", tmp_path / "lines.geojson"
    file.write_text("lon,lat,power_kw,name\n10.001,50,22,Yard\n")
    shape = {"type": "LineString", "coordinates": [[10, 50], [10.01, 50]]}
    feature = {"type": "Feature", "properties": {}, "geometry": shape}
    lines.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    folder = arcway.build(lines, tmp_path / "lines", chargers=file, techniques="none")
    assert stations_in(folder) == {"Yard": ((10.001, 50), {"any": 22})}
    with pytest.raises(arcway.InputError, match="Chargers apply to maps"):
        arcway.build(arcway.Digraph([0], [1], [1]), tmp_path / "graph", chargers=file)


def test_the_file_is_checked_before_the_map_is_read(tmp_path):
    with pytest.raises(arcway.InputError, match=r"missing\.csv"):
        arcway.build(tmp_path / "no.osm", tmp_path / "out", chargers=tmp_path / "missing.csv")


def test_andorras_stations(built):
    """Osmium finds eight nodes and two ways with the tag, and one states its socket."""
    power_kw = Dataset(built("andorra.osm.pbf")).part("car", "chargers", Chargers).power_kw
    assert sorted(power_kw.max(axis=1)) == [7] * 9 + [22]
