"""Custom models and details in the commands."""

import io
import json
import pickle

import geopandas as gpd
import pandas as pd
import pytest

import arcway
from arcway.cli.arguments import _read_custom_model
from arcway.cli.batch.address import address_of
from arcway.cli.batch.checks import checked

WEST, EAST = (24.9384, 60.1699), (24.9522, 60.1693)
TRIPS = "from_lon,from_lat,to_lon,to_lat\n24.9384,60.1699,24.9522,60.1693\n1,,3,4\n"
POINTS = "lon,lat\n24.9384,60.1699\n24.9522,60.1693\n"
SLOW = {"description": "Hyvä tie", "speed": [{"if": "true", "limit_to": 5}]}


def rows_of(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


@pytest.fixture
def slow(tmp_path):
    (tmp_path / "slow.json").write_text(json.dumps(SLOW))
    return tmp_path / "slow.json"


@pytest.mark.slow
def test_the_commands_take_a_models_file_or_name(run, helsinki, slow):
    for given, model in ((slow, SLOW), ("shortest", "shortest")):
        flags = "--custom-model", given
        route = arcway.Router(helsinki).route([WEST, EAST], custom_model=model)
        printed = json.loads(run("route", helsinki, *POINTS.split()[1:], *flags).stdout)
        assert [
            rows_of(run("batch", helsinki, "-", *flags, input=TRIPS)).duration_s[0],
            rows_of(run("table", helsinki, "-", *flags, input=POINTS)).duration_s[1],
            printed["routes"][0]["duration"],
        ] == pytest.approx([route.duration_s] * 3, abs=0.1)
    edges = rows_of(run("export", helsinki, "--custom-model", slow))
    assert (edges.distance_m <= 1.4 * edges.duration_s + 0.02).all()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_model_reaches_workers_without_its_file(helsinki, slow, encoding):
    slow.write_text(json.dumps(SLOW, ensure_ascii=False), encoding)
    options = {"custom_model": _read_custom_model(None, None, str(slow))}
    sent = pickle.dumps(checked(address_of(helsinki, options, 100), None))
    slow.unlink()
    assert json.loads(pickle.loads(sent).options["custom_model"]) == SLOW


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--custom-model", "shortst", "Did you mean 'shortest'"),
        ("--custom-model", "lost.json", "Cannot read lost.json"),
        ("--custom-model", __file__, "holds no model"),
        ("--custom-model", '{"speed": [{"if": "lt", "limit_to": 9}]}', "custom_model.speed[0].if"),
        ("--details", "surfce", "Did you mean 'surface'"),
        ("--details", "curvature", "too many values"),
    ],
    ids=range(6),
)
def test_a_mistake_is_refused_once_before_any_row(run, helsinki, flag, value, message):
    result = run("batch", helsinki, "-", flag, value, input=TRIPS.split()[0])
    assert (result.exit_code > 0, result.stdout, result.output.count(message)) == (True, "", 1)


def test_details_are_columns_of_metres(run, helsinki):
    router = arcway.Router(helsinki)
    route = router.route([WEST, EAST], details="surface")
    expected = {f"surface_{x}_m": m for x, m in route.shares("surface").distance_m.items()}
    trace = pd.DataFrame(route.geometry, columns=["lon", "lat"]).to_csv(index=False)
    flags = "--details", "surface,lit,max_speed"
    trips = rows_of(run("batch", helsinki, "-", *flags, input=TRIPS))
    matches = rows_of(run("match", helsinki, "-", *flags, input=trace))
    frame = router.routes([WEST], [EAST], details="surface").to_frame()
    for rows in (trips, frame):
        assert dict(rows.iloc[0][list(expected)]) == pytest.approx(expected, abs=0.01)
    for rows in (trips, matches):
        for detail in flags[1].split(","):
            metres = rows.filter(regex=f"^{detail}_").iloc[0]
            assert metres.sum() == pytest.approx(rows.distance_m[0], abs=0.1)
    assert trips.filter(like="surface_").iloc[1].isna().all()


@pytest.mark.parametrize("suffix", ["csv", "geoparquet"])
def test_the_network_is_written_with_details(run, helsinki, tmp_path, suffix):
    path = tmp_path / f"roads.{suffix}"
    assert run("export", helsinki, "--details", "surface,max_speed", "-o", path).exit_code == 0
    edges = (pd.read_csv if suffix == "csv" else gpd.read_parquet)(path)
    assert {"cobblestone", 30} <= {*edges.surface, *edges.max_speed}
