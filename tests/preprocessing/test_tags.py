"""What tags mean to the built-in profiles, a row for each case."""

from datetime import date

import pytest

from arcway.preprocessing.osm.access import Access
from arcway.preprocessing.osm.tags import TagReader
from arcway.preprocessing.profile import load_profile
from arcway.roads.tags.values import parse_duration

CAR, BIKE, FOOT = (
    TagReader(load_profile(name)[1], date(2026, 7, 1)) for name in ("car", "bike", "foot")
)
MARKS = {Access.OPEN: "o", Access.DESTINATION: "d", Access.RESTRICTED: "r", Access.CLOSED: "-"}


def tags_of(text, **defaults):
    return defaults | dict(item.split("=", 1) for item in text.split(" | ") if item)


def access_of(reader, text):
    """Spell the access along and against: open, destination, restricted, pushed or closed."""
    rule = reader.way(tags_of(text, highway="residential"))
    return (
        "--"
        if isinstance(rule, str)
        else "".join("p" if side.is_pushed else MARKS[side.access] for side in rule.sides)
    )


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("", "oo"),
        ("highway=footway", "--"),
        ("highway=track", "--"),
        ("highway=track | motorcar=yes", "oo"),
        ("highway=construction", "--"),
        ("area=yes", "--"),
        ("access=no", "--"),
        ("access=no | vehicle=yes", "oo"),
        ("access=yes | motor_vehicle=no", "--"),
        ("motor_vehicle=no | motorcar=yes", "oo"),
        ("vehicle=no | motor_vehicle=destination", "dd"),
        ("access=agricultural;forestry", "--"),
        ("motor_vehicle=agricultural; destination", "dd"),
        ("access=nonsense", "oo"),
        ("access:conditional=no @ (weight>7.5 OR length>12)", "oo"),
        ("access:conditional=no @ (weight>7.5 OR length>4)", "--"),
        ("access:conditional=no @ (weight>7.5);(length>4)", "--"),
        ("access:conditional=no @ (weight>7.5);(length>12)", "oo"),
        ("access:conditional=no @ (weight>3.5 Mo-Fr 07:00-19:00)", "oo"),
        ("motor_vehicle:conditional=yes @ delivery", "oo"),
        ("highway=pedestrian | motor_vehicle:conditional=yes @ delivery", "rr"),
        ("access:lanes:backward=no", "o-"),
        ("motor_vehicle:lanes:forward=no|yes", "oo"),
        ("highway= | route=ferry | ferry=footway", "--"),
        ("highway= | route=ferry | ferry=primary | foot=yes", "oo"),
        ("highway= | route=ferry | access=yes | foot=yes", "oo"),
        ("motor_vehicle:forward=no", "-o"),
        ("vehicle:backward=no", "o-"),
        ("motorcar=no | motorcar:backward=yes", "-o"),
        ("access:forward=no | motorcar=yes", "oo"),
        *[(f"access={value}", "rr") for value in ("private", "delivery", "customers")],
        *[(f"oneway={value}", "o-") for value in ("yes", "1", "true")],
        ("oneway=-1", "-o"),
        ("oneway=no", "oo"),
        ("oneway=alternating", "oo"),
        ("oneway=reversible", "--"),
        ("oneway=yes | oneway:motorcar=no", "oo"),
        ("oneway:motor_vehicle=-1", "-o"),
        ("oneway=yes | oneway:bicycle=no", "o-"),
        ("highway=motorway", "o-"),
        ("highway=motorway | oneway=no", "oo"),
        ("junction=roundabout", "o-"),
        ("highway= | route=ferry", "oo"),
        ("highway= | route=ferry | foot=yes", "--"),
        ("highway= | route=ferry | foot=yes | motorcar=yes", "oo"),
        *[(f"access={mode}", "--") for mode in ("foot", "hov", "minibus", "share_taxi", "hgv")],
        ("access=motorcar", "oo"),
        ("hov=designated", "--"),
        ("hov:lanes=designated|designated", "--"),
        ("hov:lanes=designated|yes", "oo"),
        ("highway=cycleway | motor_vehicle=designated", "oo"),
        ("highway=cycleway | vehicle=yes", "--"),
        ("highway=footway | motor_vehicle=private", "--"),
        ("highway=steps | motorcar=yes", "--"),
        ("highway=construction | motorcar=yes", "--"),
        ("junction=roundabout | oneway=alternating", "o-"),
        ("highway=motorway | oneway=alternating", "o-"),
        *[(f"highway={value}", "oo") for value in ("winter_road", "ice_road")],
        ("highway= | service=parking_aisle", "oo"),
        ("highway= | bridge=movable", "oo"),
        ("highway= | bridge=movable | railway=rail", "--"),
        ("highway= | man_made=pier", "--"),
        ("highway= | man_made=pier | motor_vehicle=yes", "oo"),
        *[(f"maxheight={text}", "--") for text in ("1.5", "1,5", "150 cm", "5'6\"", "5 ft 6 in")],
        *[(f"maxheight={text}", "oo") for text in ("3,5", "12'6\"", "6'", "default", "none", "0")],
        *[(f"maxweight={text}", "--") for text in ("1.5", "1.5 t", "1500 kg", "2 st", "3,000 lbs")],
        *[(f"maxweight={text}", "oo") for text in ("7.5 t", "10 st", "3500kg", "3,5")],
        *[(f"{key}=1.3", "--") for key in ("maxwidth", "width", "maxlength", "maxheight:physical")],
        ("maxheight:forward=1.5", "-o"),
        ("maxweight:hgv=1", "oo"),
        ("maxweight=1.5 | maxweight:conditional=none @ destination", "dd"),
        ("access:conditional=no @ (2020 Jan 01-2045 Dec 31)", "--"),
        ("access:conditional=no @ (2016 Apr 25 - 2016 Sep 26)", "oo"),
        ("access:conditional=no @ (2026-06-30 - 2026-07-01)", "--"),
        ("access:conditional=no @ (2026 Jan-2027 Mar)", "--"),
        ("motor_vehicle:conditional=no @ (15 Mar - 30 Sep)", "--"),
        ("motor_vehicle:conditional=no @ Nov-Apr", "oo"),
        ("motor_vehicle=no | motor_vehicle:conditional=yes @ (May-Oct)", "oo"),
        ("access:conditional=no @ (Jan-Dec) | motorcar=yes", "oo"),
        ("access:conditional=no @ (Jan-Dec); yes @ (Jul)", "oo"),
        ("access:conditional=no @ (22:00-06:00)", "oo"),
        ("access:conditional=no @ We", "oo"),
        ("access:conditional=no @ (Jul AND weight>7.5)", "oo"),
        ("access:conditional=no @ (Jul AND weight>1.5)", "--"),
        ("access:conditional=no @ snow", "oo"),
        ("access=no | access:conditional=yes @ delivery", "rr"),
        ("oneway:conditional=-1 @ (Jun-Aug)", "-o"),
    ],
)
def test_access(tags, expected):
    assert access_of(CAR, tags) == expected


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("", 24),
        ("maxspeed=50", 40),
        ("maxspeed=60 mph | highway=primary", 60 * 1.609344 * 0.8),
        ("maxspeed=walk", 4.8),
        ("maxspeed=none | highway=motorway", 120),
        ("maxspeed=DE:urban", 40),
        ("maxspeed=DE:zone30", 24),
        ("maxspeed=50;30", 24),
        ("maxspeed=90 | maxspeed:forward=50", 40),
        ("maxspeed=90 | surface=cobblestone", 30),
        *[(f"{key}=DE:30 | highway=tertiary", 24) for key in ("zone:maxspeed", "maxspeed:type")],
        ("source:maxspeed=DE:rural | highway=primary", 80),
        ("source:maxspeed=sign", 24),
        ("maxspeed:type=GB:zone20", 20 * 1.609344 * 0.8),
        ("maxspeed=30 | source:maxspeed=DE:urban", 24),
        ("maxspeed=100 | highway=primary | maxspeed:conditional=50 @ Jul", 40),
        *[
            (f"maxspeed=60 mph | highway=tertiary | {narrow}", 40)
            for narrow in ("lanes=1", "width=3", "narrow=yes")
        ],
        ("maxspeed=100 | highway=primary | lanes=1 | oneway=yes", 80),
        ("maxspeed=100 | highway=service", 30),
        *[(f"maxspeed={text}", 24) for text in ("5030", "ask the farmer", "0", "-5", "nan", "")],
    ],
)
def test_speed(tags, kmh):
    assert CAR.way(tags_of(tags, highway="residential")).sides[0].speed_kmh == pytest.approx(kmh)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("barrier=bollard", "-"),
        ("barrier=gate", "o"),
        ("barrier=toll_booth", "o"),
        ("barrier=kerb | kerb=lowered", "o"),
        ("barrier=kerb | kerb=raised", "-"),
        ("barrier=bollard | motorcar=yes", "o"),
        ("barrier=gate | access=no", "-"),
        ("barrier=gate | access=private", "r"),
        ("barrier=gate | locked=yes", "-"),
        ("barrier=gate | locked=yes | access=yes", "-"),
        ("barrier=gate | locked=yes | motorcar=yes", "o"),
        ("barrier=kerb | highway=crossing", "o"),
        ("barrier=bollard | highway=crossing | kerb=lowered", "-"),
        ("barrier=kissing_gate;gate", "o"),
        ("access=no", "-"),
        ("motor_vehicle=no", "-"),
        ("foot=no", "o"),
        ("highway=crossing | motor_vehicle=no", "o"),
        ("barrier=height_restrictor | maxheight=1.6", "-"),
        ("maxwidth=1.5", "-"),
        ("amenity=parking_entrance | maxheight=1.7", "-"),
        ("amenity=parking_entrance | access=private", "r"),
        ("amenity=fuel | access=private", "o"),
        ("barrier=coupure", "o"),
        ("barrier=gate | access:conditional=no @ Jul", "-"),
    ],
)
def test_barrier(tags, expected):
    assert [MARKS[side] for side in CAR.node(tags_of(tags)).access] == [expected] * 2


@pytest.mark.parametrize(
    ("tags", "bike", "foot"),
    [
        ("barrier=bollard", "o", "o"),
        ("barrier=stile", "-", "o"),
        ("barrier=gate | locked=yes", "-", "-"),
        ("barrier=gate | bicycle=no | foot=yes", "o", "o"),
        ("barrier=turnstile | bicycle=no | foot=yes", "-", "o"),
        ("barrier=kissing_gate | bicycle=dismount", "o", "o"),
        ("barrier=gate | access=no | bicycle=dismount", "o", "-"),
        ("barrier=kent_carriage_gap", "o", "o"),
        ("highway=crossing | bicycle=no | foot=no", "o", "o"),
    ],
)
def test_barrier_by_bike_and_on_foot(tags, bike, foot):
    assert [MARKS[own.node(tags_of(tags)).access[0]] for own in (BIKE, FOOT)] == [bike, foot]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("restriction=no_left_turn", "no_left_turn"),
        ("restriction=no_left_turn | except=bicycle;motorcar", None),
        ("restriction=no_left_turn | except=bicycle;psv", "no_left_turn"),
        ("restriction:bus=no_left_turn", None),
        ("restriction:motorcar=no_left_turn", "no_left_turn"),
        ("restriction:conditional=no_left_turn @ (2026 Jun 01-2026 Aug 31)", "no_left_turn"),
        ("restriction:conditional=no_left_turn @ (07:00-09:00)", None),
        ("restriction=no_left_turn | restriction:conditional=none @ Jul", None),
        ("type=restriction:hgv | restriction=no_left_turn", None),
    ],
)
def test_whom_a_restriction_binds(tags, expected):
    assert CAR.restriction(tags_of(tags, type="restriction")) == expected


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("01:00", 3600),
        ("25", 1500),
        ("0:05:30", 330),
        ("PT1H30M", 5400),
        ("soon", None),
        ("0", None),
    ],
)
def test_duration(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize(
    ("tags", "bike", "foot"),
    [
        ("", "oo", "oo"),
        ("oneway=yes", "op", "oo"),
        ("oneway=yes | oneway:bicycle=no", "oo", "oo"),
        ("oneway=yes | cycleway=opposite_lane", "oo", "oo"),
        ("oneway=yes | cycleway:left:oneway=-1", "oo", "oo"),
        ("oneway=yes | foot=no", "o-", "--"),
        ("junction=roundabout", "op", "oo"),
        ("highway=footway", "pp", "oo"),
        ("highway=footway | bicycle=yes", "oo", "oo"),
        ("highway=footway | oneway:foot=yes", "p-", "o-"),
        ("highway=footway | access=private", "pp", "rr"),
        ("highway=cycleway | bicycle=dismount", "pp", "oo"),
        ("highway=steps", "pp", "oo"),
        ("highway=pedestrian | area=yes", "pp", "oo"),
        ("highway=motorway", "--", "--"),
        ("highway=trunk | motorroad=yes", "--", "--"),
        ("highway=path | sac_scale=alpine_hiking", "--", "--"),
        ("access=no", "--", "--"),
        ("access=no | foot=yes", "pp", "oo"),
        ("access=no | bicycle=dismount", "pp", "--"),
        ("access=destination", "oo", "oo"),
        ("motor_vehicle=no", "oo", "oo"),
        ("highway= | route=ferry | foot=yes", "oo", "oo"),
        ("highway= | route=ferry | bicycle=no", "--", "oo"),
        ("highway= | route=ferry | bicycle=dismount", "oo", "oo"),
        ("highway=pedestrian | area=yes | bicycle=yes", "oo", "oo"),
        ("highway=motorway | bicycle=yes", "o-", "--"),
        ("highway=motorway | bicycle=yes | oneway=yes", "o-", "--"),
        ("highway=busway | foot=yes", "pp", "oo"),
        ("oneway=yes | bicycle:backward=yes", "oo", "oo"),
        ("highway=steps | conveying=forward", "p-", "o-"),
        ("highway=footway | conveying=backward", "-p", "-o"),
        ("highway=steps | conveying=reversible", "pp", "oo"),
        ("highway=path | mtb:scale=1", "oo", "oo"),
        ("highway=path | mtb:scale=2 | bicycle=designated", "--", "oo"),
        ("highway= | man_made=pier", "pp", "oo"),
        ("highway= | railway=platform", "pp", "oo"),
        ("highway= | service=parking_aisle", "oo", "oo"),
        ("highway=construction | foot=yes | bicycle=yes", "--", "--"),
        ("maxwidth=1.3", "oo", "oo"),
    ],
)
def test_access_by_bike_and_on_foot(tags, bike, foot):
    assert (access_of(BIKE, tags), access_of(FOOT, tags)) == (bike, foot)


@pytest.mark.parametrize(
    ("reader", "better", "worse"),
    [
        (BIKE, "highway=cycleway", "highway=residential"),
        (BIKE, "highway=residential", "highway=primary | maxspeed=70"),
        (BIKE, "highway=primary | cycleway=lane", "highway=primary"),
        (BIKE, "highway=track | surface=asphalt", "highway=track | surface=sand"),
        (BIKE, "highway=footway", "highway=steps"),
        (FOOT, "highway=footway", "highway=steps"),
        (FOOT, "highway=primary | sidewalk=both", "highway=primary"),
        (FOOT, "highway=footway", "highway=residential | sidewalk=separate"),
    ],
)
def test_which_of_two_ways_weighs_less(reader, better, worse):
    one, other = (reader.way(tags_of(text)).sides[0] for text in (better, worse))
    assert one.reluctance / one.speed_kmh < other.reluctance / other.speed_kmh


def test_turn_restrictions_bind_no_pedestrian():
    ban = tags_of("restriction=no_left_turn", type="restriction")
    assert (BIKE.restriction(ban), FOOT.restriction(ban)) == ("no_left_turn", None)
