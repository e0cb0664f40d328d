"""A layer of lines as the network. Lines are drawn in metres, near the middle of a UTM zone."""

import itertools
import json
import zipfile

import geopandas
import networkx
import numpy as np
import pandas
import pyproj
import pytest
from click.testing import CliRunner
from shapely import GeometryCollection, LineString, MultiLineString, Point, Polygon, affinity

import arcway
from arcway.cli import main
from arcway.dataset.manifest import read_manifest
from arcway.preprocessing.lines.cells import Directions, as_text, read_speed
from arcway.preprocessing.roads.rules import read_tag_sets
from arcway.preprocessing.storing import StoredParts
from arcway.roads.model import Attributes

CRS, ORIGIN = "EPSG:32632", (500_000, 5_500_000)
TO_DEGREES = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)
A, B, C, D = (0, 0), (1000, 0), (2000, 0), (3000, 0)


def layer(*shapes, **columns):
    drawn = [LineString(shape) if isinstance(shape, list) else shape for shape in shapes]
    placed = [shape and affinity.translate(shape, *ORIGIN) for shape in drawn]
    return geopandas.GeoDataFrame(columns, geometry=placed, crs=CRS)


def at(*places):
    return [TO_DEGREES.transform(x + ORIGIN[0], y + ORIGIN[1]) for x, y in places]


def about(value):
    return pytest.approx(value, rel=1e-3)  # the projection shrinks lengths by 0.04%


class Built:
    def __init__(self, folder):
        self.folder, self.manifest = folder, read_manifest(folder)
        self.router, self.entry = arcway.Router(folder), next(iter(self.manifest.profiles.values()))

    def seconds(self, *places, **options):
        try:
            return self.router.route(at(*places), radiuses=5, **options).duration_s
        except arcway.NoRouteError:
            return None

    def count(self, start):
        return sum(
            count for reason, count in self.entry.skipped.items() if reason.startswith(start)
        )

    def tags(self):
        parts = StoredParts(self.folder, self.manifest.shared)
        return read_tag_sets(parts.view("attributes", Attributes).tag_sets)


@pytest.fixture
def build(tmp_path):
    folders = (tmp_path / f"lines{number}" for number in itertools.count())
    return lambda source, **options: Built(
        arcway.build(source, next(folders), techniques="ch", threads=1, **options)
    )


def test_durations_equal_networkx_on_a_random_grid(build, tmp_path):
    random, graph = np.random.default_rng(1), networkx.DiGraph()
    pairs = [
        [tuple(400 * np.array(n)) for n in edge] for edge in networkx.grid_2d_graph(6, 6).edges
    ]
    speeds = random.integers(5, 200, len(pairs))
    ways = random.choice(["B", "FT", "TF"], len(pairs), p=[0.8, 0.1, 0.1])
    for (start, end), speed, way in zip(pairs, speeds, ways, strict=True):
        arcs = [(start, end)] * (way != "TF") + [(end, start)] * (way != "FT")
        graph.add_edges_from(arcs, weight=400 * 3.6 / speed)
    profile = tmp_path / "free.toml"
    profile.write_text('extends = "car"\n[costs]\nright_angle_turn_s = 0\n')
    noisy = [LineString(pair + random.uniform(-0.05, 0.05, (2, 2))) for pair in pairs]
    built = build(layer(*noisy, speed_kph=speeds, oneway=ways), profile=profile)
    expected = networkx.floyd_warshall_numpy(graph)
    assert built.router.table(at(*graph)).durations_s == pytest.approx(expected, rel=2e-3, abs=0.2)
    assert (built.count("loose ends"), built.count("islands")) == (0, 0)


def test_the_speed_beats_the_profile_and_a_missing_one_is_the_class_s(build):
    built = build(
        layer(
            *([A, B], [B, C], [C, D], [D, (4000, 0)]),
            speed_kph=[300, None, None, 0],
            surface=["mud", None, None, None],
            road_class=["Living Street", "primary", "Local", None],
        ),
        profile="car,foot",
    )
    assert built.seconds(A, B) == about(12)
    assert built.seconds(B, C) == about(60)
    assert built.seconds(C, D) == about(3600 / 27)
    assert built.seconds(B, C, profile="foot") == about(720)
    assert built.seconds(A, B, profile="foot") == about(1200)
    assert [built.count(x) for x in ("speeds:", "classes:", "ways: closed by a speed")] == [2, 2, 1]


def test_without_a_motor_profile_the_speeds_are_the_walker_s(build, caplog):
    assert build(layer([A, B], speed_mph=[10]), profile="foot").seconds(B, A) == about(223.7)
    assert "foot takes the layer's speeds" in caplog.text


def test_lines_join_at_shared_vertices_and_not_where_they_only_cross(build):
    north, south = (1000, 500), (1000, -500)
    shapes = [A, B, C], [north, (1000.2, 0.2), south], [(500, 500), (500, -500)], [(2003, 0), D]
    built = build(layer(*shapes, speed_kph=[36] * 4))
    assert built.router.route(at(A, north)).distance_m == about(1500)
    assert built.seconds(A, D) is None
    assert (built.count("loose ends"), built.count("islands")) == (8, 2)
    wider = build(layer(*shapes, speed_kph=[36] * 4), tolerance_m=5)
    assert wider.seconds(A, D) == about(300)
    assert (wider.count("loose ends"), wider.count("islands")) == (6, 1)


def test_a_finely_drawn_ring_closes_and_keeps_its_length(build):
    angles = np.linspace(0, 2 * np.pi - 0.01, 700)
    ring = LineString(20 * np.column_stack([np.cos(angles), np.sin(angles)]))
    built = build(layer(ring, oneway=[True]))
    assert built.count("loose ends") == 0
    assert built.router.network()[1].distance_m.sum() == pytest.approx(2 * np.pi * 20, rel=0.01)


def test_multi_lines_heights_and_rows_that_are_no_lines(build):
    built = build(
        layer(
            MultiLineString([[(*A, 5), (*B, 900)], [(*B, 0), (*C, 0)]]),
            *(None, LineString(), Point(A), Polygon([A, B, (0, 9)])),
            GeometryCollection([Point(A), LineString([C, D])]),
            speed_kph=[36] * 6,
        )
    )
    assert built.seconds(D, A) == about(300)
    assert built.count("rows: empty, or not a line") == 4


def test_an_osmnx_frame_has_one_road_for_a_pair_of_edges(build):
    edges = layer(
        *([A, (500, 0), B], [B, (500, 0), A], [B, C], [(500, 99), (500, 0), (500, -99)]),
        u=[1, 2, 2, 4],
        v=[2, 1, 3, 5],
        key=[0] * 4,
        oneway=[False, False, True, False],
        highway=[["residential", "tertiary"]] * 2 + ["primary"] * 2,
        speed_kph=[36, 72, 36, 36],
    ).set_index(["u", "v", "key"])
    built = build(edges)
    assert [built.seconds(A, C), built.seconds(B, A)] == [about(200), about(50)]
    assert built.seconds(C, B) is None
    assert (built.entry.counts["sections"], built.count("islands")) == (3, 1)
    assert {"speed_kph:forward": "36", "speed_kph:backward": "72"}.items() < built.tags()[0].items()


def test_an_exported_network_builds_again(build):
    first = build(layer([A, B], [B, C], speed_kph=[90, 18], oneway=["no", "-1"], name=["Aa", "Bé"]))
    again = build(first.router.network()[1])
    assert (again.seconds(C, A), again.seconds(A, C)) == (about(240), None)
    steps = again.router.route(at(C, A), steps=True).legs[0].steps
    assert [step.name for step in steps[:2]] == ["Bé", "Aa"]


def test_other_columns_are_stored_as_tags(build, caplog):
    columns = {
        "Noise dB": [61.5],
        "lanes": [2.0],
        "depot": [" North\xa0gate\0"],
        "gritted": [True],
        "owner": pandas.array([None], "Int64"),
        "note": ["x" * 300],
        "highway": ["Local"],
    }
    built = build(layer([A, B], **columns, **{f"c{n}": [n] for n in range(1, 60)}))
    (tags,) = built.tags()
    expected = {"Noise dB": "61.5", "lanes": "2", "gritted": "yes", "note": "x" * 255}
    assert (expected | {"highway": "unclassified", "class": "Local"}).items() < tags.items()
    assert tags["depot"] == "North gate"
    assert tags.keys().isdisjoint(["owner", "c58"])
    assert {*columns, "class", "c57"} < set(built.entry.options["stored_tags"])
    assert "not c58, c59" in caplog.text


def test_a_model_reads_the_columns(build):
    lines = layer([A, B], [B, C], speed_kph=[36, 36], Owner=["port", "town"], noise=[40.5, 70])
    speed = [
        {"if": "tag('Owner') == 'port'", "multiply_by": 0.5},
        {"if": "number('noise') > 60.5", "limit_to": 9},
    ]
    assert build(lines).seconds(C, A, custom_model={"speed": speed}) == about(200 + 400)


def test_columns_under_other_headers(build):
    lines = layer([A, B], Tempo=["36"], direction=["NE"])
    built = build(lines, columns={"speed": "tempo", "direction": ""})
    assert built.seconds(B, A) == about(100)


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        (["yes", "No", "-1", "", "reversible"], ["yes", "no", "-1", "", "reversible"]),
        ([True, False, 1.0, -1.0, 0, None], ["yes", "no", "yes", "-1", "no", ""]),
        (["Forward", "BACKWARD", "two-way", "One way"], ["yes", "-1", "no", "yes"]),
        (["F", "T", "B"], ["yes", "-1", "no"]),
        (["FT", "TF", "N", None], ["yes", "-1", "closed", ""]),
        (["Y", "N", "True", "1,0", "-1.0"], ["yes", "no", "yes", "yes", "-1"]),
    ],
)
def test_spellings_of_directions(cells, meant):
    texts = list(map(as_text, cells))
    assert list(map(Directions(set(texts)).read, texts)) == meant


@pytest.mark.parametrize(
    ("cell", "kmh"),
    [(50, "50"), ("12,5", "12.5"), ("10 mph", "16.0934"), ("50km/h", "50"), ("n/a", ""), (0, "0")],
)
def test_spellings_of_speeds(cell, kmh):
    assert read_speed(as_text(cell), 1) == kmh


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        (layer([A, B]).set_crs(None, allow_override=True), {}, "No coordinate system"),
        (layer([A, B]), {"crs": 4326}, "Row 1 .* not on Earth"),
        (layer(Point(A)), {}, "no line among the 1 rows"),
        (layer([A, B], [B, C], speed_kph=[5, -5]), {}, "row 2 .* speed_kph '-5'"),
        (layer([A, B], speed_kph=["fast"]), {}, "'fast' is no speed"),
        (layer([A, B], [B, C], oneway=["T", "F"]), {}, "'T' has several meanings"),
        (layer([A, B], oneway=["NE"]), {}, "'NE' is no direction"),
        (layer([A, B], oneway=["closed"]), {}, "All lines"),
        (layer([A, B], highway=["footway"]), {}, "no roads for this profile"),
        (layer([A, A]), {}, "no roads for this profile"),
        (layer([A, B], tempo=[5]), {"columns": {"speed": "temp"}}, "Did you mean 'tempo'"),
        (layer([A, B]), {"columns": {"sped": "x"}}, "Did you mean 'speed'"),
        (layer([A, B]), {"tolerance_m": -1}, "0 to 100 metres"),
        (pandas.DataFrame({"u": [1]}), {}, "no geometry"),
    ],
)
def test_errors_name_the_cause(build, lines, options, words):
    with pytest.raises(arcway.InputError, match=words):
        build(lines, **options)


def test_geojson_from_the_command_line(tmp_path):
    feature = {
        "type": "Feature",
        "properties": {"speed_kph": 36},
        "geometry": {"type": "MultiLineString", "coordinates": [at(A, B), at(C, D)]},
    }
    path = tmp_path / "lines.json"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}), "utf-8-sig")
    result = CliRunner().invoke(
        main, ["build", str(path), "-o", str(tmp_path / "out"), "--techniques=ch", "--threads=1"]
    )
    assert "4 loose ends" in result.output
    assert "1 islands" in result.output
    assert Built(tmp_path / "out").seconds(A, B) == about(100)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "zip", "fgb", "parquet"])
def test_file_formats(build, tmp_path, suffix):
    lines = layer([A, B], [B, C], speed_kph=[36, 72], oneway=[False, True]).to_crs("EPSG:3035")
    path = tmp_path / f"lines.{suffix}"
    if suffix == "parquet":
        lines.to_parquet(path)
    elif suffix == "zip":
        lines.to_file(tmp_path / "roads.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for part in tmp_path.glob("roads.*"):
                archive.write(part, part.name)
    else:
        lines.to_file(path)
    built = build(path)
    assert (built.seconds(A, C), built.seconds(C, A)) == (about(150), None)


@pytest.mark.slow
def test_the_layer_with_lines_is_chosen(build, tmp_path):
    path = tmp_path / "town.gpkg"
    layer(Point(A)).to_file(path, layer="nodes")
    layer([A, B], speed_kph=[36]).to_file(path, layer="edges")
    assert build(path).seconds(A, B) == about(100)
    layer([A, B], speed_kph=[72]).to_file(path, layer="rails")
    with pytest.raises(arcway.InputError, match="edges, rails"):
        build(path)
    assert build(path, layer="rails").seconds(A, B) == about(50)


@pytest.mark.slow
def test_a_shapefile_s_other_files_count(tmp_path):
    path, folder = tmp_path / "lines.shp", tmp_path / "out"
    for speed, seconds in (36, 100), (72, 50):
        layer([A, B], speed_kph=[speed]).to_file(path)
        assert Built(arcway.build(path, folder)).seconds(A, B) == about(seconds)
    path.with_suffix(".prj").unlink()
    with pytest.raises(arcway.InputError, match="--crs"):
        arcway.build(path, folder)
    assert Built(arcway.build(path, folder, crs=CRS)).seconds(A, B) == about(50)


@pytest.mark.slow
def test_a_real_map_s_export_builds_the_same_roads(build, helsinki):
    edges = arcway.Router(helsinki).network()[1].assign(motor_vehicle="yes", restricted=False)
    again = build(edges.to_crs("EPSG:3067"), tolerance_m=0).router.network()[1]
    assert len(again) == len(edges)
    for column in "distance_m", "duration_s":
        assert np.sort(again[column]) == pytest.approx(np.sort(edges[column]), rel=1e-3, abs=0.03)
