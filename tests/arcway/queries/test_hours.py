"""Times of departure and arrival, and the file of typical speeds."""

import time
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
import shapely

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.dataset.reader import Dataset
from arcway.preprocessing.roads import patterns
from arcway.roads.model import TypicalSpeeds
from tests.preprocessing.test_roads import detour
from tests.support.drawing import letters

THROUGH, ROUND = "sambt", "sacdbt"
TUESDAY = "2026-06-02T"


def taken(town, when, marks="st", **options):
    return letters(town.find(*marks, depart_at=when, **options))


@pytest.mark.parametrize(
    ("tags", "closed_at", "open_at"),
    [
        (
            {"access:conditional": "no @ (Mo-Fr 07:00-09:00)"},
            "2026-06-02T08:00",
            "2026-06-06T08:00",
        ),
        ({"access:conditional": "no @ (22:00-06:00)"}, "2026-06-02T01:00", "2026-06-02T21:00"),
        (
            {"access": "no", "access:conditional": "yes @ (06:00-11:00)"},
            "2026-06-02T12:00",
            "2026-06-02T07:00",
        ),
        ({"oneway:conditional": "-1 @ (07:00-09:00)"}, "2026-06-02T08:00", "2026-06-02T10:00"),
        ({"access:conditional": "destination @ (Su)"}, "2026-06-07T12:00", "2026-06-08T12:00"),
        ({"access:conditional": "no @ (Nov-Apr)"}, "2027-01-05T12:00", "2027-06-05T12:00"),
        ({"access:conditional": "no @ (PH)"}, "2026-10-03T12:00", "2026-10-02T12:00"),
        ({"access:conditional": "no @ (sunset-sunrise)"}, "2026-12-02T17:30", "2026-06-02T20:30"),
        ({"maxspeed:conditional": "5 @ (07:00-09:00)"}, "2026-06-02T08:00", "2026-06-02T10:00"),
    ],
)
def test_signs_hold_at_their_hours(draw, tags, closed_at, open_at):
    town = detour(draw, tags, techniques="ch")
    assert (taken(town, closed_at), taken(town, open_at)) == (ROUND, THROUGH)
    for when, metres in ((closed_at, 700), (open_at, 400)):
        assert town.find("s", "t", arrive_by=when).distance_m == pytest.approx(metres, abs=1)
        assert town.router.table(town.at("st"), depart_at=when).distances_m[0, 1] == pytest.approx(
            metres, abs=1
        )


def test_a_sign_is_judged_when_the_vehicle_gets_there(draw):
    town = detour(
        draw, nodes={"m": {"barrier": "gate", "access:conditional": "no @ (07:00-09:00)"}}
    )
    # The gate is 30 s from the start.
    assert [
        taken(town, TUESDAY + own) for own in ("06:59:25", "06:59:35", "08:58:00", "08:59:20")
    ] == [THROUGH, ROUND, ROUND, THROUGH]
    waits = town.find("s", "t", depart_at=TUESDAY + "08:59:20")
    assert waits.waiting_s == pytest.approx(10, abs=0.1)
    assert waits.arrive_at.isoformat(timespec="seconds") == TUESDAY + "09:00:30+02:00"


def test_hours_and_weight_together_and_over_a_via_way(draw):
    ban = {"restriction:conditional": "no_straight_on @ (22:00-06:00 AND weight>7.5)"}
    town = detour(draw, restrictions=[(ban, "sa", ["amb"], "bt")], techniques="ch")
    asked = [("23:00", 8), ("23:00", 7), ("12:00", 8)]
    assert [taken(town, TUESDAY + at, weight=t) for at, t in asked] == [ROUND, THROUGH, THROUGH]


@pytest.mark.parametrize("given", ["depart_at", "arrive_by"])
@pytest.mark.parametrize("straight", [True, False])
def test_where_nothing_changes_a_time_changes_nothing(helsinki, given, straight):
    router, random = arcway.Router(helsinki), np.random.default_rng(1)
    for points in random.uniform((24.937, 60.166), (24.953, 60.176), (25, 4, 2)):
        points[2] = points[random.integers(1, 3)] + random.normal(0, 3e-5, 2)
        usual = router.route(points, continue_straight=straight, steps=True)
        timed = router.route(
            points, continue_straight=straight, steps=True, **{given: "2026-06-07T03:00"}
        )
        assert timed.weight == pytest.approx(usual.weight, abs=0.05)
        assert (timed.arrive_at - timed.depart_at).total_seconds() == pytest.approx(
            timed.duration_s
        )


def test_a_time_comes_in_many_forms(draw):
    town, moment = detour(draw, techniques="none"), datetime(2026, 6, 2, 6, 15, tzinfo=UTC)
    local = "2026-06-02 08:15"
    forms = [
        local,
        "2026-06-02T06:15Z",
        "2026-06-02T07:15:00 01:00",
        moment,
        np.datetime64(local),
        pd.Timestamp(local),
    ]
    assert {town.find("s", "t", depart_at=own).depart_at for own in forms} == {moment}
    before = time.time()
    assert before - 1 <= town.find("s", "t", depart_at="now").depart_at.timestamp() <= time.time()
    assert town.find("s", "t", depart_at="2026-10-25T02:30").depart_at.isoformat()[-6:] == "+02:00"
    assert town.find("s", "t").depart_at is None
    for options, message in [
        *(
            ({"depart_at": own}, "date with a time")
            for own in ("08:15", "2026-06-02", "2026-13-02T08:00", 5, pd.NaT)
        ),
        ({"depart_at": "2026-03-29T02:30"}, "Europe/Berlin skip"),
        ({"depart_at": local, "arrive_by": local}, "not both"),
        ({"depart_at": local, "technique": "bidirectional"}, "auto or dijkstra"),
    ]:
        with pytest.raises(arcway.QueryError, match=message):
            town.find("s", "t", **options)


def test_each_end_has_its_own_time_zone(draw):
    town = draw(
        "a-b-c-d", ways=["ab", "bc", "cd"], origin=(-7.3, 38.9), scale=200, techniques="none"
    )
    route = town.find("a", "d", depart_at=TUESDAY + "08:00")
    assert (route.depart_at.isoformat(), route.arrive_at.isoformat()[-6:]) == (
        TUESDAY + "08:00:00+01:00",
        "+02:00",
    )
    assert town.find("a", "d", arrive_by=TUESDAY + "12:00").arrive_at.hour in (11, 12)


LAYERS = """
    from,to,way,direction,highway,days,hours,speed,factor
    ,,,,,,07:00-09:00,,0.5
    ,,,,residential,Sa-Su,22-2,10,
    ,,2,forward,,Tu,08:00-08:30,,0.5
    97,109,,,,Wed,,30,
"""


@pytest.mark.parametrize(
    ("when", "marks", "kmh"),
    [
        ("02T06:00", "am", 24),
        ("02T07:10", "am", 12),
        ("02T08:10", "am", 6),
        ("02T08:10", "ma", 12),
        ("02T08:40", "am", 12),
        ("08T01:00", "am", 10),
        ("06T01:00", "am", 24),
        ("03T08:00", "ab", 2 / (1 / 30 + 1 / 12)),
    ],
)
def test_the_narrower_row_sets_a_speed_or_multiplies_it(draw, when, marks, kmh):
    town = draw("a---m---b---c", ways=["bc", "amb"], typical=LAYERS, techniques="none")
    route = town.find(*marks, depart_at=f"2026-06-{when}")
    table = town.router.table(town.at(marks), depart_at=f"2026-06-{when}")
    speeds = route.distance_m / route.duration_s, table.distances_m[0, 1] / table.durations_s[0, 1]
    assert np.multiply(speeds, 3.6) == pytest.approx([kmh] * 2, 2e-3)
    assert town.find("a", "b").duration_s == pytest.approx(30, abs=0.02)


def test_isochrones_follow_the_hour(draw):
    town = draw(
        "a" + "-" * 99 + "b", ways=["ab"], typical="hours,speed\n08:00-09:00,6", techniques="none"
    )

    def reach_m(**options):
        (area,) = town.router.isochrones(town.at("a"), 4, **options)
        assert (area.arrive_at - area.depart_at).total_seconds() == 240
        return (shapely.geometry.shape(area).bounds[2] - 10) * 71_696 - 40

    assert reach_m(depart_at=TUESDAY + "07:58") == pytest.approx(800 + 200, abs=20)
    assert reach_m(arrive_by=TUESDAY + "09:01", direction="to") == pytest.approx(400 + 300, abs=20)
    with pytest.raises(arcway.InvalidOptionsError, match="arrive_by with 'to'"):
        reach_m(depart_at=TUESDAY + "08:00", direction="to")


def test_alternatives_are_driven_by_the_clock(tmp_path):
    (tmp_path / "typical.csv").write_text("hours,factor\n8,0.5")
    folder = arcway.build(SAMPLE_MAP, tmp_path / "out", typical_speeds=tmp_path / "typical.csv")
    router, others = arcway.Router(folder), []
    for pair in np.random.default_rng(1).uniform((24.937, 60.166), (24.953, 60.176), (30, 2, 2)):
        best = router.route(pair, depart_at=TUESDAY + "08:00", alternatives=2, annotations=True)
        for other in best.alternatives:
            assert best.weight <= other.weight <= 1.25 * best.weight
            assert other.depart_at == best.depart_at
            others.append(other.legs[0].annotations.speed_m_per_s.max() * 3.6)
    assert len(others) > 3
    assert max(others) < 21  # half of 0.8 of the highest limit


def test_roads_share_their_patterns(draw, monkeypatch):
    def stored(rows):
        town = detour(draw, typical=f"way,hours,factor\n{rows}", techniques="none")
        return Dataset(town.folder).part("car", "typical", TypicalSpeeds).speeds, town.skipped

    assert len(stored(",8,0.5\n1,,0.9\n2,,0.8\n3,,1.1")[0]) == 2
    monkeypatch.setattr(patterns, "MOST_PATTERNS", 2)
    speeds, skipped = stored("1,8,0.5\n2,8,0.51\n3,8,0.52\n4,17,0.5\n9,8,0.5")
    assert (len(speeds), skipped["typical speeds: no such way"]) == (3, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,30", "no file of typical speeds"),
        ("way,speed", "holds no speeds"),
        ("way,weak,speed\n1,Mo,30", "'weak'.*not known"),
        ("way,days,speed\n1,Mi,30", "line 2.*days 'Mi'"),
        ("way,hours,speed\n1,07:10-08:00,30", "quarters of an hour"),
        ("way,hours,speed\n1,7-25,30", "quarters of an hour"),
        ("way,speed\n1,0", "speed is 0"),
        ("way,speed,factor\n1,30,0.5", "either"),
        ("way,direction,speed\n1,north,30", "forward or backward"),
        ("from,speed\n97,30", "both from and to"),
        ("way,speed\n999,30", "No row"),
    ],
)
def test_a_bad_file_is_named(draw, text, message):
    with pytest.raises(arcway.InputError, match=message):
        detour(draw, typical=text, techniques="none")


def test_a_higher_limit_at_night_holds_beside_typical_speeds(draw):
    ways = {"ab": {"maxspeed": "25", "maxspeed:conditional": "50 @ (19:00-06:00)"}}
    town = draw("a---b", ways=ways, typical="hours,factor\n3,0.5", techniques="none")
    seconds = [
        town.find("a", "b", depart_at=f"{TUESDAY}{at}:00").duration_s for at in (12, 22, "03")
    ]
    assert seconds == pytest.approx([18, 9, 18], abs=0.05)


def test_a_destination_whose_road_opens_soon_or_closes_for_long(draw):
    town = detour(draw, {"access:conditional": "no @ (11:00-06:00)"}, techniques="ch")
    early = town.find("s", "1", depart_at=TUESDAY + "05:55", radiuses=10)
    late = town.find("s", "1", depart_at=TUESDAY + "10:59:55")
    assert (early.waiting_s, late.waiting_s) == pytest.approx((285, 0), abs=1)
    assert late.waypoints[1].distance_m == pytest.approx(50, abs=0.1)


def test_the_time_at_a_stop_counts_for_the_clock(draw):
    town = detour(draw, {"access:conditional": "no @ (09:00-11:00)"}, techniques="ch")
    how = {"continue_straight": False, "stop_durations": [600, 3600, None]}
    route = town.find(*"sts", depart_at=TUESDAY + "08:00", **how)
    assert letters(route) == f"{THROUGH} {ROUND[::-1]}"
    there, back = route.legs
    assert there.depart_at.isoformat() == TUESDAY + "08:10:00+02:00"
    assert (back.depart_at - there.arrive_at).total_seconds() == pytest.approx(3600)
    assert (back.arrive_at - back.depart_at).total_seconds() == pytest.approx(back.duration_s)
    whole_s = (route.arrive_at - route.depart_at).total_seconds()
    assert whole_s == pytest.approx(route.duration_s + 4200)

    mirrored = town.find(*"sts", arrive_by=route.arrive_at, **how)
    assert letters(mirrored) == letters(route)
    assert abs(mirrored.depart_at - route.depart_at).total_seconds() < 0.1


def test_a_stop_stays_on_a_street_that_has_opened_by_then(draw):
    town = detour(draw, {"access": "no", "access:conditional": "yes @ (11:00-15:00)"})
    route = town.find(*"stmt", depart_at=TUESDAY + "08:00", stop_durations=[0, 4 * 3600, 0, 0])
    assert route.waypoints[2].distance_m < 1
    assert route.waiting_s == 0


@pytest.mark.parametrize("stops", [[0], [0, -1], [0, "a"], [0, np.nan], [10**6, 0], 5])
def test_bad_stop_durations_are_refused(helsinki, stops):
    router, ends = arcway.Router(helsinki), [(24.9384, 60.1699), (24.9522, 60.1693)]
    with pytest.raises(arcway.QueryError, match="stop_durations"):
        router.route(ends, depart_at="now", stop_durations=stops)
    with pytest.raises(arcway.InvalidOptionsError, match="need a clock"):
        router.route(ends, stop_durations=[0, 0])
