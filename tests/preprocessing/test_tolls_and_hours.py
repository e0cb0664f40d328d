"""Who pays a toll, and when a gate or a condition closes a road."""

from datetime import date, datetime

import pytest

from arcway.preprocessing.osm.cases import CaseReader
from arcway.preprocessing.osm.tags import TagReader
from arcway.preprocessing.profile import load_profile

from .test_roads import detour
from .test_tags import BIKE, CAR, FOOT, access_of, tags_of

TRUCK = TagReader(load_profile("truck")[1], date(2026, 7, 1))
SMALL_TRUCK = TagReader(TRUCK.profile, TRUCK.day, {"weight": 7.5})
DIRECT, ROUND = "sambt", "sacdbt"


@pytest.mark.parametrize(
    ("tags", "car", "small_truck", "truck", "bike"),
    [
        ("toll=yes | toll:bicycle=no", "$$", "$$", "$$", "--"),
        ("toll=no | toll:hgv=yes", "--", "$$", "$$", "--"),
        ("toll=hgv", "--", "$$", "$$", "--"),
        ("toll:N3=yes", "--", "--", "$$", "--"),
        ("toll:N2=yes", "--", "$$", "$$", "--"),
        ("toll:hgv=yes | toll:N2=no", "--", "--", "$$", "--"),
        ("toll:motorcar=yes", "$$", "$$", "$$", "--"),
        ("toll=yes | toll:motorcar=no", "--", "$$", "$$", "$$"),
        ("toll:forward=yes", "$-", "$-", "$-", "$-"),
        ("toll=yes | toll:motor_vehicle:forward=no", "-$", "-$", "-$", "$$"),
        ("toll:conditional=yes @ (weight>12)", "--", "--", "$$", "--"),
        ("toll:motor_vehicle:conditional=yes @ (Mo-Fr 07:00-18:00)", "$$", "$$", "$$", "--"),
        ("toll=snowmobile", "--", "--", "--", "--"),
    ],
)
def test_a_toll_is_per_vehicle_and_direction(tags, car, small_truck, truck, bike):
    readers = map(CaseReader, (CAR, SMALL_TRUCK, TRUCK, BIKE))
    rules = (reader.way(tags_of(tags, highway="primary"))[0] for reader in readers)
    found = ["".join("-$"[side.is_toll] for side in rule.sides) for rule in rules]
    assert found == [car, small_truck, truck, bike]


def test_a_truck_avoids_a_toll_for_its_class(draw):
    town = detour(draw, {"toll:N3": "yes"}, profile="truck", techniques="none")
    assert (town.route("s", "t"), town.route("s", "t", exclude="toll")) == (DIRECT, ROUND)


@pytest.mark.parametrize(("incline", "expected"), [("-16%", ROUND), ("9°", ROUND), ("up", DIRECT)])
def test_a_truck_keeps_off_a_steep_street(draw, incline, expected):
    town = detour(draw, {"incline": incline}, profile="truck", techniques="none")
    assert town.route("s", "t") == expected


@pytest.mark.parametrize(
    ("reader", "tags", "expected"),
    [
        (CAR, "access=emergency_vehicle", "--"),
        (FOOT, "access=emergency_vehicle", "--"),
        (CAR, "est_width=1.5", "--"),
        (CAR, "est_width=1.5 | width=3", "oo"),
        (TRUCK, "goods=no", "--"),
        (TRUCK, "goods=no | hgv=yes", "oo"),
        (BIKE, "oneway=yes | cycleway:oneway=no", "oo"),
        (BIKE, "oneway=yes | cycleway:both:oneway=no", "oo"),
        (FOOT, "highway=steps | conveying=forward | oneway=no", "oo"),
        (FOOT, "highway= | route=ferry | oneway=-1", "-o"),
        (FOOT, "highway= | route=ferry | oneway=yes | oneway:foot=no", "oo"),
        (FOOT, "opening_hours=Nov-Feb 08:00-16:00", "--"),
        (FOOT, "opening_hours=May-Sep 08:00-16:00", "oo"),
        (CAR, 'access:conditional=no @ "flood or ice; see @signs"', "oo"),
        (CAR, 'access:conditional=no @ (Jan-Dec "if wet")', "oo"),
        (CAR, 'access:conditional=no @ "if wet"; destination @ (Jul)', "dd"),
        (CAR, "access:conditional=no @ ((weight>1) AND (Jul))", "--"),
    ],
)
def test_rarer_tags(reader, tags, expected):
    assert access_of(reader, tags) == expected


HOURS = {"opening_hours": "Mo-Fr 07:00-19:00"}
SUN = "no @ ((sunset+01:00)-(sunrise-01:00))"


@pytest.mark.parametrize(
    ("profile", "way", "node", "at_night"),
    [
        ("foot", HOURS | {"foot": "yes"}, {}, ROUND),
        ("foot", HOURS | {"amenity": "marketplace"}, {}, DIRECT),
        ("foot", {}, HOURS | {"barrier": "gate", "foot": "yes"}, ROUND),
        ("foot", {}, HOURS | {"barrier": "bollard"}, DIRECT),
        ("foot", {}, HOURS | {"shop": "kiosk"}, DIRECT),
        ("foot", {}, {"barrier": "gate", "opening_hours": '"on request"'}, DIRECT),
        ("car", {}, HOURS | {"barrier": "bollard"}, ROUND),
        ("car", {"access:conditional": SUN}, {}, ROUND),
        ("car", {"access:conditional": 'no @ (20:00-06:00 "on race days")'}, {}, DIRECT),
    ],
)
def test_what_is_closed_at_night(draw, profile, way, node, at_night):
    town = detour(draw, way, nodes={"m": node}, profile=profile, techniques="none")
    noon, night = (datetime(2027, 3, 10, hour) for hour in (12, 23))
    assert town.route("s", "t") == town.route("s", "t", depart_at=noon, technique="auto") == DIRECT
    assert town.route("s", "t", depart_at=night, technique="auto") == at_night
