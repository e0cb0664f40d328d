"""Roads on drawn ground, whose true heights are known."""

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

import arcway
from arcway.preprocessing.heights.smoothing import Chains, Samples, smooth

LINE = "a-1-2-b-------c-------d---3-e"  # 2.8 km at a scale of 4


def ramp(east_m, _):
    return 500 + 0.08 * east_m


def hill(east_m, _):
    """150 m high, from b to d."""
    return 500 + 150 * np.cos(np.clip((east_m - 1400) / 800, -1, 1) * np.pi / 2) ** 2


def on(draw, ground, ways, picture=LINE, **options):
    return draw(picture, ways=ways, scale=4, ground=ground, **{"techniques": "none"} | options)


@pytest.mark.parametrize("highway", ["motorway", "primary", "residential"])
def test_an_even_slope_keeps_its_whole_rise(draw, highway):
    town = on(draw, ramp, {"abcde": {"highway": highway, "oneway": "no"}})
    up, down = town.find("a", "e"), town.find("e", "1", "a")
    assert (up.ascent_m, up.descent_m) == pytest.approx((224, 0), abs=2)
    assert [leg.descent_m for leg in down.legs] == pytest.approx([208, 16], abs=2)
    assert (down.ascent_m, down.descent_m) == pytest.approx((0, up.ascent_m), abs=0.1)


def test_a_hill_inside_one_segment_counts(draw):
    town = on(draw, hill, {"ae": {}}, "a-1-2-----------------3-----e")
    route = town.find("a", "2", "e", elevation=True, waypoints=[0, 2])
    assert (route.ascent_m, route.descent_m) == pytest.approx((150, 150), rel=0.05)
    profile = route.elevation
    assert profile.height_m == pytest.approx(hill(profile.distance_m, 0), abs=6)
    assert profile.is_vertex.sum() == len(route.geometry)
    assert profile.distance_m[-1] == pytest.approx(route.distance_m)


@pytest.mark.parametrize(("key", "sign"), [("tunnel", 1), ("bridge", -1)])
def test_tunnels_and_bridges_run_straight_across_their_ways(draw, key, sign):
    ways = {"ab": {}, "bc": {key: "yes"}, "cd": {key: "yes"}, "de": {}}
    town = on(draw, lambda *at: ramp(*at) + sign * (hill(*at) - 500), ways)
    profile = town.find("a", "e", elevation=True).elevation
    assert profile.height_m == pytest.approx(ramp(profile.distance_m, 0), abs=6)


def test_noise_does_not_add_up(draw):
    def rough(east_m, _):
        return 100 + np.random.default_rng(1).normal(0, 3, east_m.shape)

    assert on(draw, rough, {"abcde": {"highway": "primary"}}).find("a", "e").ascent_m < 6


def test_roads_beyond_the_model_have_no_heights(draw, run):
    town = draw("a-b---c-d", ways=["ab", "bc", "cd"], scale=60, ground=ramp, techniques="none")
    assert town.find("a", "b").ascent_m == pytest.approx(240, abs=2)
    assert 200 < town.find("b", "c").ascent_m < 250
    beyond = town.find("c", "d", elevation=True)
    assert beyond.ascent_m is None
    assert np.isnan(beyond.elevation.height_m).all()
    assert "Heights cover 49." in run("info", town.folder).output


def test_a_flat_dataset_says_how_to_get_heights(draw):
    town = draw("a-b", ways=["ab"], techniques="none")
    assert town.find("a", "b").ascent_m is None
    for options in ({"elevation": True}, {"custom_model": "flat"}, {"details": "max_slope"}):
        with pytest.raises(arcway.InvalidOptionsError, match="--elevation"):
            town.find("a", "b", **options)


def kmh(route):
    return 3.6 * route.distance_m / route.duration_s


def test_speeds_follow_physics_and_the_signposts(draw):
    ways = {"abcde": {"highway": "primary"}}
    town = on(draw, ramp, ways, profile="car,bike,foot,truck")

    def both(profile):
        return [kmh(town.find(*ends, profile=profile)) for ends in ("ae", "ea")]

    def watts(speed_kmh, kg, drag_area_m2):
        speed = speed_kmh / 3.6
        return speed * (kg * 9.81 * (0.08 + 0.006) + 0.6 * drag_area_m2 * speed**2)

    assert both("car")[0] == pytest.approx(both("car")[1])
    assert watts(both("bike")[0], 90, 0.5) == pytest.approx(150, rel=0.05)
    assert 28 < both("bike")[1] < 35
    assert watts(both("truck")[0], 40_000, 6) == pytest.approx(280_000, rel=0.05)
    # Naismith's rule: 5 km/h, and an hour for 600 m of ascent
    assert both("foot")[0] == pytest.approx(2.8 / (2.8 / 5 + 224 / 600), rel=0.25)
    assert both("foot")[1] > 1.3 * both("foot")[0]


def test_time_is_spent_where_the_climb_is(draw):
    town = on(draw, hill, {"abcde": {}}, profile="bike", techniques="all")
    route = town.find("a", "e")
    level, up, down, _ = route.legs[0].annotations.speed_m_per_s * 3.6
    assert level == pytest.approx(16, rel=0.05)
    assert 2 * up < 8 < down
    places = town.at("a1bcd3e")
    table = town.router.table(places).durations_s
    routes = [[town.router.route([one, other]).duration_s for other in places] for one in places]
    assert table == pytest.approx(np.array(routes), abs=0.03)
    assert table[0, 3] + table[3, 6] == pytest.approx(route.duration_s, abs=0.03)
    assert town.route("1", "3") == "abcde"
    (area,) = town.router.isochrones(places[0], (table[0, 2] + 120) / 60)
    assert area.rings[0][:, 0].max() < places[3][0]


def test_a_bike_is_pushed_up_a_wall_and_keeps_the_limit_downhill(draw):
    town = on(draw, lambda east_m, _: 500 + 0.2 * east_m, {"abcde": {}}, profile="bike")
    assert town.find("a", "e", steps=True).legs[0].steps[0].mode == "pushing bike"
    assert town.find("e", "a", steps=True).legs[0].steps[0].mode == "cycling"
    limited = on(draw, ramp, {"abcde": {"maxspeed": "20"}}, profile="bike")
    assert kmh(limited.find("e", "a")) == pytest.approx(20, abs=0.1)


@pytest.mark.parametrize("profile", ["foot", "bike", "truck"])
def test_an_incline_tag_stands_in_for_heights(draw, profile):
    hilly = on(draw, ramp, {"abcde": {"highway": "primary", "incline": "-3%"}}, profile=profile)
    tagged = on(draw, None, {"edcba": {"highway": "primary", "incline": "-8%"}}, profile=profile)
    for ends in ("ae", "ea"):
        assert kmh(tagged.find(*ends)) == pytest.approx(kmh(hilly.find(*ends)), rel=0.03)


DETOUR = """
    a-------b
    |       |
    c-------d
"""


@pytest.mark.parametrize(
    ("tags", "grade", "expected"),
    [({}, 0.01, "ab"), ({}, 0.1, "acdb"), ({"surface": "asphalt"}, 0.1, "ab")],
)
def test_a_bare_track_is_rough_only_among_hills(draw, tags, grade, expected):
    ways = {"ab": {"highway": "track", **tags}, "acdb": {"highway": "secondary"}}
    town = draw(DETOUR, ways=ways, scale=9, ground=lambda e, _: 9 + grade * e, profile="bike")
    assert town.route("a", "b") == expected


def test_models_and_details_know_the_slope(draw):
    def knoll(east_m, south_m):
        return 100 + 40 * np.exp(-((east_m - 400) ** 2 + south_m**2) / 200**2)

    town = on(draw, knoll, ["ab", "acdb"], DETOUR)
    assert (town.route("a", "b"), town.route("a", "b", custom_model="flat")) == ("ab", "acdb")
    town = on(draw, ramp, ["abcde"])
    for ends, grade in (("ae", 8), ("ea", -8)):
        found = town.find(*ends, details="average_slope,max_slope,climb").legs[0].details
        values = [runs[0].value for runs in found.values()]
        assert values == pytest.approx([grade, grade, max(grade, 0)], abs=0.7)


def test_a_pace_scales_the_times(draw):
    town = on(draw, hill, ["abcde"], profile="foot,car")
    usual_s, halved = (
        town.find("a", "e").duration_s,
        {"speed": [{"if": "true", "multiply_by": 0.5}]},
    )
    assert town.find("a", "e", pace_kmh=6).duration_s == pytest.approx(usual_s * 5 / 6, abs=0.1)
    table = town.router.table(town.at("ae"), pace_kmh=4, custom_model=halved)
    assert table.durations_s[0, 1] == pytest.approx(usual_s * 2.5, abs=0.1)
    for options in ({"pace_kmh": 0}, {"pace_kmh": "5"}, {"pace_kmh": 50, "profile": "car"}):
        with pytest.raises(arcway.InvalidOptionsError, match="pace_kmh"):
            town.find("a", "e", **options)


def test_smoothing_solves_its_least_squares():
    random, junction = np.random.default_rng(3), np.array([[0, 1], [1, 2], [2, 0], [2, 3], [3, 3]])
    ends = np.arange(0, 30, 6)[:, None] + [0, 5]
    unknown = np.arange(30) + 4
    unknown[ends] = junction
    unknown = np.unique(unknown, return_inverse=True)[1]
    samples = Samples(*(random.uniform(1, 50, (3, 30)).astype(np.float32)))
    found = smooth(samples, Chains(ends, junction, np.zeros((5, 2)), np.full(5, np.inf)))

    pick = scipy.sparse.csr_array((np.ones(30), (np.arange(30), unknown)))
    pieces = np.setdiff1d(np.arange(30), ends[:, 1])
    rise = (pick[pieces + 1] - pick[pieces]) * np.sqrt(samples.stiffness[pieces])[:, None]
    system = scipy.sparse.vstack([pick * np.sqrt(samples.weight)[:, None], rise])
    wanted = np.append(samples.ground_m * np.sqrt(samples.weight), 0 * pieces)
    expected = scipy.sparse.linalg.lsqr(system, wanted, atol=1e-12, btol=1e-12)[0]
    assert found == pytest.approx(expected[unknown], abs=0.01)
