"""Heights and times on real mountains."""

import pytest

import arcway
from benchmarks.hills import outing_errors, signpost_error

TOWN, PASS = (1.5218, 42.5075), (1.7195, 42.5404)  # Andorra la Vella, and Port d'Envalira
ARINSAL, SUMMIT = (1.4843, 42.5722), (1.4437, 42.5917)


def test_andorras_pass_and_summit(shared_maps, tmp_path):
    options = {
        "profile": "car,bike,foot",
        "elevation": shared_maps / "elevation" / "N42E001.hgt.zip",
    }
    router = arcway.Router(arcway.build(shared_maps / "andorra.osm.pbf", tmp_path, **options))
    assert router.route([TOWN, PASS]).ascent_m == pytest.approx(1400, rel=0.05)
    ride = router.route([TOWN, PASS], profile="bike", details="road_class")
    assert ride.shares("road_class").filter(["path", "track"], axis=0).distance_m.sum() < 1500
    assert 2 * router.route([PASS, TOWN], profile="bike").duration_s < ride.duration_s < 4 * 3600
    for technique in router.techniques:
        assert router.route([TOWN, PASS], profile="bike", technique=technique).weight == ride.weight
    hike = router.table([ARINSAL, SUMMIT], profile="foot").durations_s / 3600
    assert 2 < hike[1, 0] < 3.5 < hike[0, 1] < 5
    edges = router.network(details="road_class,max_slope")[1]
    assert edges[edges.road_class.isin(["trunk", "primary"])].max_slope.abs().max() < 15


def test_times_are_near_the_recorded_ones(shared_maps, tmp_path):
    error, at_own_pace = outing_errors(shared_maps, tmp_path, "walk", has_heights=True)
    assert error < 0.24
    assert at_own_pace < 0.13
    assert signpost_error(shared_maps, tmp_path) < 0.1
