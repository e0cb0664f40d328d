"""What tags mean to the built-in profiles, a row for each case."""

import pytest

from arcway.preprocessing.osm.tags import Access, TagReader
from arcway.preprocessing.osm.values import parse_duration
from arcway.preprocessing.profile import load_profile

CAR, BIKE, FOOT = (TagReader(load_profile(name)[1]) for name in ("car", "bike", "foot"))
MARKS = {Access.OPEN: "o", Access.RESTRICTED: "r", Access.CLOSED: "-"}


def tags_of(text, **defaults):
    return defaults | dict(item.split("=") for item in text.split(" | ") if item)


def access_of(reader, text):
    """Spell the access along the way and against it: open, restricted, pushed or closed."""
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
        ("vehicle=no | motor_vehicle=destination", "rr"),
        ("access=agricultural;forestry", "--"),
        ("motor_vehicle=agricultural; destination", "rr"),
        ("access=nonsense", "oo"),
        ("motor_vehicle:forward=no", "-o"),
        ("vehicle:backward=no", "o-"),
        ("motorcar=no | motorcar:backward=yes", "-o"),
        ("access:forward=no | motorcar=yes", "oo"),
        *[
            (f"access={value}", "rr")
            for value in ("destination", "private", "delivery", "customers")
        ],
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
    ],
)
def test_access(tags, expected):
    assert access_of(CAR, tags) == expected


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("", 24),
        ("maxspeed=50", 40),
        ("maxspeed=60 mph", 60 * 1.609344 * 0.8),
        ("maxspeed=walk", 4.8),
        ("maxspeed=none", 120),
        ("maxspeed=DE:urban", 40),
        ("maxspeed=DE:zone30", 24),
        ("maxspeed=50;30", 24),
        ("maxspeed=90 | maxspeed:forward=50", 40),
        ("maxspeed=90 | surface=cobblestone", 30),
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
    ],
)
def test_barrier(tags, expected):
    assert MARKS[CAR.node(tags_of(tags)).access] == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("restriction=no_left_turn", "no_left_turn"),
        ("restriction=no_left_turn | except=bicycle;motorcar", None),
        ("restriction=no_left_turn | except=bicycle;psv", "no_left_turn"),
        ("restriction:bus=no_left_turn", None),
        ("restriction:motorcar=no_left_turn", "no_left_turn"),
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
        ("highway=footway | oneway:foot=yes", "pp", "o-"),
        ("highway=footway | access=private", "pp", "rr"),
        ("highway=cycleway | bicycle=dismount", "pp", "oo"),
        ("highway=steps", "pp", "oo"),
        ("highway=pedestrian | area=yes", "--", "oo"),
        ("highway=motorway", "--", "--"),
        ("highway=trunk | motorroad=yes", "--", "--"),
        ("highway=path | sac_scale=alpine_hiking", "--", "--"),
        ("access=no", "--", "--"),
        ("access=no | foot=yes", "pp", "oo"),
        ("access=destination", "oo", "oo"),
        ("motor_vehicle=no", "oo", "oo"),
        ("highway= | route=ferry | foot=yes", "oo", "oo"),
        ("highway= | route=ferry | bicycle=no", "--", "oo"),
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


def test_turn_restrictions_and_bollards_let_others_than_cars_pass():
    ban = tags_of("restriction=no_left_turn", type="restriction")
    assert (BIKE.restriction(ban), FOOT.restriction(ban)) == ("no_left_turn", None)
    assert BIKE.node({"barrier": "bollard"}).access == FOOT.node({"barrier": "stile"}).access == 2
    assert BIKE.node({"barrier": "stile"}).access == Access.CLOSED
