"""What a charging station's tags come to, a row for each case."""

from collections import Counter

import pytest

from arcway.preprocessing.chargers.mapped import MappedStation, usable_stations
from arcway.preprocessing.chargers.tags import powers_kw

BERLIN, DENVER = [134_000_000, 525_000_000], [-1_050_000_000, 397_000_000]


def read(text, place=BERLIN):
    """Return the power of each plug, or why the station is left out. `s:` is short for socket."""
    pairs = (tag.split("=") for tag in text.split(" | ") if tag)
    tags = {"socket" + key[1:] if key[:2] == "s:" else key: value for key, value in pairs}
    skipped = Counter()
    stations = usable_stations([MappedStation(tags, place)], skipped)
    return stations[0].power_kw if stations else next(iter(skipped)).partition(": ")[2]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *((text, [22]) for text in ("22 kW", "22kw", "22", "22 KVA", "22 kWh", "2 x 22 kW")),
        *((text, [22]) for text in ("22000", "22000 W", "22,000 W", "22 000W", "22 kW AC")),
        *((text, [11]) for text in ("11-22 kW", "11 kW - 22 kW")),
        *((text, [11, 22]) for text in ("11;22 kW", "11 kW; 22 kW", "11/22kW", "11, 22")),
        *((text, []) for text in ("", "fast", "32 A", "400 V", "-5", "nan", "1e9", "9" * 400)),
        ("3,7 kW", [3.7]),
        ("1.2 MW", [1200]),
        ("500;900 W", [0.5, 0.9]),
    ],
)
def test_powers_as_mappers_write_them(value, expected):
    assert powers_kw(value) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("", {"any": 7}),
        ("capacity=50", {"any": 7}),
        ("capacity=50 kW", {"any": 50}),
        ("maxpower=22", {"any": 22}),
        ("power=outlet", {"any": 7}),
        ("charging_station:output=900 kW", {"any": 7}),
        ("s:unknown=2 | s:output=11 kW", {"any": 11}),
        ("s:type2=2 | s:schuko=yes | s:chademo=no", {"type2": 7, "domestic": 2.3}),
        ("s:type2_combo=1 | s:chademo=1 | s:type1=1", {"ccs2": 50, "chademo": 50, "type1": 3.7}),
        ("s:type2:output=22 kW", {"type2": 22}),
        ("s:type2=22 kW", {"type2": 22}),
        ("s:type2=22", {"type2": 7}),
        ("s:type2=1 | s:chademo=0 | s:chademo:output=50 kW", {"type2": 7}),
        ("s:type2:output=11 | s:type2_cable:output=43", {"type2": 43}),
        ("s:type2_combo:output=50 kW;300 kW", {"ccs2": 300}),
        ("s:tesla_supercharger=8 | s:tesla_supercharger_ccs:output=250 kW", {"ccs2": 250}),
        ("s:tesla_destination=1", {"type2": 7}),
        ("s:nacs=4", {"nacs": 7}),
        # A slip makes no fast charger.
        ("s:type2:output=220 kW", {"type2": 7}),
        ("s:schuko:output=230", {"domestic": 2.3}),
        ("s:type2_combo:output=50000 kW", {"ccs2": 50}),
        ("s:type2_combo:output=150 MW", {"ccs2": 50}),
        ("s:type2:output=0", {"type2": 7}),
        # The station's power is that of its strongest socket.
        ("s:type2=1 | s:type2_combo=1 | charging_station:output=150", {"type2": 7, "ccs2": 150}),
        ("s:chademo=1 | s:type2_combo=1 | maxpower=24", {"chademo": 24, "ccs2": 24}),
        ("s:type2:output=11 | charging_station:output=22", {"type2": 11}),
        ("s:type2=2 | s:type2:voltage=400 | s:type2:current=32", {"type2": 22.17}),
        ("s:type2=2 | voltage=230 | amperage=16", {"type2": 3.68}),
        ("s:type2=2 | s:chademo=1 | voltage=400 | amperage=63", {"type2": 7, "chademo": 50}),
        ("s:ccs=1 | s:ccs:voltage=920 V | s:ccs:current=200 A", {"ccs2": 80}),
        ("voltage=20000 | amperage=16", {"any": 3.84}),
        ("access=customers", {"any": 7}),
        ("access=no | motorcar=designated", {"any": 7}),
        ("bicycle=yes | motorcar=yes | s:schuko=1", {"domestic": 2.3}),
        ("bicycle=yes | s:type2=1", {"type2": 7}),
        ("hgv=yes | disused=no", {"any": 7}),
    ],
)
def test_plugs_and_their_power(tags, expected):
    assert read(tags) == pytest.approx(expected, abs=0.01)


def test_teslas_sockets_differ_by_continent():
    assert read("s:tesla_supercharger=8", DENVER) == {"nacs": 50}
    assert read("s:tesla_supercharger=8", BERLIN) == {"ccs2": 50}


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        *((f"access={who}", "not public") for who in ("private", "no", "permit", "employees")),
        ("access=private | motorcar=yes", "not public"),
        ("access=yes | motorcar=delivery", "not public"),
        ("motorcar=no | s:type2=1", "not for cars"),
        ("motor_vehicle=no", "not for cars"),
        ("bicycle=yes", "not for cars"),
        ("scooter=designated | s:schuko=2", "not for cars"),
        ("s:bosch_3pin=2", "not for cars"),
        ("boat=yes | s:type2_combo=1", "not for cars"),
        ("hgv=designated | s:type2_combo=1", "not for cars"),
        ("disused=yes", "not in use"),
        ("construction:amenity=charging_station", "not in use"),
        ("operational_status=broken", "not in use"),
        ("opening_hours=closed", "not in use"),
    ],
)
def test_stations_that_are_left_out(tags, reason):
    assert read(tags) == reason
