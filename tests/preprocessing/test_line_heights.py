"""The heights that a layer of lines brings along as its Z."""

import json

import geopandas
import numpy as np
import pytest
import shapely

from arcway.preprocessing.lines.importer import LineOptions, read_line_map
from tests.support.terrain import near

NAN = np.nan


def line_map(origin):
    return read_line_map(origin, None, LineOptions.taken_from({}), {})


def frame(*lines, crs="EPSG:32631", **columns):
    """Each vertex is in hundreds of the system's units."""
    shapes = [[(5e5 + 100 * x, 2e5 + 100 * y, *z) for x, y, *z in line] for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=list(map(shapely.LineString, shapes)), crs=crs)


def heights_by_line(lines):
    ways, height_m = lines.extract.ways, lines.extract.height_m
    return [height_m[refs - 1].tolist() for refs in np.split(ways.refs, ways.first_ref[1:-1])]


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.parquet"])
def test_lines_bring_their_heights(tmp_path, name):
    roads = frame([(0, 0, 10), (1, 0, 20)], [(1, 0, 21), (2, 0, -9999), (3, 0, 0)])
    (roads.to_parquet if "parquet" in name else roads.to_file)(tmp_path / name)
    assert heights_by_line(line_map(tmp_path / name)) == [near(10, 20.5), near(20.5, NAN, 0)]


def test_a_vertex_in_geojson_may_lack_its_height(tmp_path):
    vertices = [[1, 42, 5, 1700000000], [1.1, 42], [1.2, 42, None]]
    text = json.dumps({"type": "LineString", "coordinates": vertices})
    (tmp_path / "a.json").write_text(text)
    assert heights_by_line(line_map(tmp_path / "a.json")) == [near(5, NAN, NAN)]


@pytest.mark.parametrize(
    ("crs", "expected"), [("EPSG:2263", 1200), ("EPSG:2263+5703", 3937), ("EPSG:26918+6360", 1200)]
)
def test_a_z_is_in_the_units_of_its_system(crs, expected):
    lines = line_map(frame([(0, 0, 0), (1, 0, 3937)], crs=crs))
    assert heights_by_line(lines) == [near(0, expected)]


def test_zeros_and_measures_are_no_heights():
    plain = frame([(0, 0), (1, 0)])
    measured = plain.set_geometry(
        shapely.from_wkt(["LINESTRING M (500000 200000 5, 500100 200000 9)"]), crs=plain.crs
    )
    for roads in (frame([(0, 0, 0), (1, 0, 0)]), measured):
        assert line_map(roads).extract.height_m is None
        assert line_map(roads).digest == line_map(plain).digest
    assert len({line_map(frame([(0, 0, 1), (1, 0, z)])).digest for z in (2, 3)}) == 2


@pytest.mark.parametrize(
    ("road_z", "other_z", "nodes", "road_m"),
    [
        ([100], [106], 6, [100] * 3),
        ([0], [6], 6, [0] * 3),
        ([100], [101], 5, [100, 100.5, 100]),
        ([], [106], 5, [NAN, 106, NAN]),
        ([0], [800], 5, [NAN, 800, NAN]),
    ],
)
def test_a_bridge_does_not_join_the_road_below(road_z, other_z, nodes, road_m):
    steps = -1, 0, 1
    lines = line_map(frame([(x, 0, *road_z) for x in steps], [(0, y, *other_z) for y in steps]))
    assert len(lines.extract.node_id) == nodes
    assert heights_by_line(lines)[0] == near(*road_m)


@pytest.mark.parametrize(("upper_m", "ways"), [(10, 1), (18, 2)])
def test_two_decks_stay_two_roads(upper_m, ways):
    decks = [(0, 0, 10), (1, 0, 10)], [(1, 0, upper_m), (0, 0, upper_m)]
    assert len(line_map(frame(*decks, oneway=["yes", "yes"])).extract.ways.osm_id) == ways
