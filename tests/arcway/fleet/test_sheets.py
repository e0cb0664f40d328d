"""Reading a day from a dispatcher's sheets."""

import datetime as dt
import json
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from arcway.base.errors import InputError
from arcway.base.files.point_tables import Reading
from arcway.base.notices import with_warnings
from arcway.fleet.sheets import read_day

H = 3600
HERE = [24.9, 60.1]


@pytest.fixture
def read(tmp_path):
    """Take the columns as a header's cells for each file. The coordinates are added."""

    def write(name, columns):
        rows = [[*columns, "lon", "lat"]]
        cells = ([c] if isinstance(c, str) else c for c in columns.values())
        rows += [[*row, *HERE] for row in zip(*cells, strict=True)]
        lines = (",".join(f'"{cell}"' for cell in row) for row in rows)
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / name

    def read(stops=None, vans=None, **options):
        paths = write("s.csv", stops or {"id": "A"}), write("v.csv", vans or {"shift": "6-20"})
        day, read.warnings = with_warnings(read_day, *paths, **options)
        read.jobs, read.vans = day.problem.get("jobs"), day.problem["vehicles"]
        return day

    return read


def in_hours(windows):
    return [side / H for window in windows for side in window]


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["9:00-12:00", "9:00 \u2013 12:00", "9-12", "09.00-12.00", "0900-1200"], [9, 12]),
        (["9 to noon", "between 9 and 12", "9h-12h", "9-12 Uhr", "after 9, before 12"], [9, 12]),
        (["9am-1pm", "9-1pm", "9:00 A.M. - 1:00 P.M.", "9-1", "9am-1", "9-11; 10-13"], [9, 13]),
        (["1-3pm", "13:00:00-15:00:00", "2026-06-02 13:00 - 2026-06-02 15:00"], [13, 15]),
        (["before 12:00", "by noon", "Mornings", "<12", "-12:00"], [0, 12]),
        (["after 14:00", "from 2 pm", "14:00-", "14-24", "14:00-00:00"], [14, 24]),
        (
            ["9-10, 14-16", "14-16 or 9-10", "9-10\n14-16", "9-10 / 2-4", "9-10 14-16"],
            [9, 10, 14, 16],
        ),
        (["18:00-02:00", "6pm-2am"], [18, 26]),
        (["22:00-7:30"], [0, 7.5]),
        (["9:30", "at 9.30"], [9.5, 9.5]),
        (["", "any time", "-"], []),
    ],
)
def test_windows(read, cells, hours):
    assert read({"Time Window": cells}).skipped == []
    assert [in_hours(job.get("time_windows", [])) for job in read.jobs] == [hours] * len(cells)


@pytest.mark.parametrize(
    "headers", [("From", "To"), ("EARLIEST", "LATEST"), ("open", "close"), ("tw_start", "tw_end")]
)
def test_windows_in_two_columns(read, headers):
    columns = ["9:30", "", "14", "0.375"], ["11.00", "12", "", "0.5"]
    read(dict(zip(headers, columns, strict=True)))
    found = [in_hours(job["time_windows"]) for job in read.jobs]
    assert found == [[9.5, 11], [0, 12], [14, 24], [9, 12]]


def test_a_night_shift_meets_the_windows_of_the_next_morning(read):
    read({"window": ["1:00-3:00", "before 2:00", "before 23:00", "after 2:00"]}, {"shift": "22-6"})
    assert in_hours([read.vans[0]["time_window"]]) == [22, 30]
    found = [in_hours(job["time_windows"]) for job in read.jobs]
    assert found == [[25, 27], [0, 26], [0, 23], [26, 48]]


@pytest.mark.parametrize(
    ("header", "cells", "seconds"),
    [
        ("minutes", ["90", "90 min", "1:30", "1:30:00", "1 h 30", "1h30m", "1,5 h"], 5400),
        ("Service time (s)", ["90", "1.5 min"], 90),
        ("Time (min)", ["2.5"], 150),
        ("duration [mm:ss]", ["2:30"], 150),
    ],
)
def test_the_time_at_a_stop(read, header, cells, seconds):
    read({header: cells})
    assert [job["service"] for job in read.jobs] == [seconds] * len(cells)


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        (
            "window",
            "9-12",
            ["soon", "#N/A", "after 5", "14:00-9:00", "9:75-12", "2026-09-12", "10", "9-12 Mon"],
        ),
        ("from", "9", ["9.5", "Oslo", "2026-06-02 09:00Z", "02/06/2026 09:00"]),
        ("minutes", "5", ["-5", "a while", "5-10", "3 days", "9999"]),
        ("kg", "5", ["-1", "heavy", "#N/A", "2 pallets", "1e99"]),
        ("priority", "high", ["101", "1.5", "A"]),
        ("curb side", "yes", ["left"]),
        ("type", "pickup", ["swap"]),
    ],
)
def test_a_row_with_a_fault_is_reported(read, header, good, bad):
    day = read({header: [good, *bad]}, {"capacity": "9"})
    assert [job["id"] for job in read.jobs] == [1]
    for line, (cell, sentence) in enumerate(zip(bad, day.skipped, strict=True), 3):
        assert sentence.startswith(f"Line {line} ")
        assert f"its {header} {cell!r}" in sentence


@pytest.mark.parametrize(
    ("stops", "vans", "delivery", "capacity"),
    [
        ({"demand": "3"}, {"capacity": "10"}, [3], [10]),
        ({"Weight (kg)": "12,5"}, {"capacity": "100"}, [125], [1000]),
        ({"weight": "250 kg"}, {"Payload [t]": "1.2"}, [250], [1200]),
        ({"load": "3", "Unit": "4", "Parcel no": "77"}, {"max pallets": "8"}, [3], [8]),
        ({"kg": "0.30000000000000004"}, {"kg": "1"}, [3], [10]),
        ({"kg": "0.33334"}, {"kg": "0.99999"}, [3334], [9999]),
        ({"lbs": "100"}, {"capacity_kg": "100"}, [1_000_000], [2_204_622]),
        ({"m³": "2", "Kegs": "4"}, {"capacity kegs": "9", "volume (l)": "5000"}, [2, 4], [5, 9]),
        ({"kg": "5", "pallets": "1"}, {"pallets": "2", "capacity": "50"}, [5, 1], [50, 2]),
    ],
)
def test_loads_meet_their_capacities(read, stops, vans, delivery, capacity):
    read(stops, vans | {"shift": "8-16"})
    assert (read.jobs[0]["delivery"], read.vans[0]["capacity"]) == (delivery, capacity)
    assert read.warnings == []


def test_a_load_goes_the_way_of_its_column_or_its_type(read):
    read({"kg": ["5", "7"], "pickup": ["2", ""], "type": ["", "Pick-up"]}, {"capacity kg": "9"})
    assert [(job["delivery"], job["pickup"]) for job in read.jobs] == [([5], [2]), ([0], [7])]


@pytest.mark.parametrize(("units", "service_s"), [(",,,t,", 1800), (",deg,deg,[t],s", 30)])
def test_units_may_stand_below_the_header(tmp_path, units, service_s):
    (tmp_path / "s.csv").write_text(f"name,lon,lat,weight,service\n{units}\nA,24.9,60.1,0.5,30\n")
    (tmp_path / "v.csv").write_text("lon,lat,capacity kg\n24.9,60.1,800\n")
    day = read_day(tmp_path / "s.csv", tmp_path / "v.csv")
    (job,), (van,) = day.problem["jobs"], day.problem["vehicles"]
    assert (job["delivery"], van["capacity"], job["service"]) == ([5], [8], service_s)
    assert day.skipped == []


def test_shipments(read):
    stops = {
        "Shipment ID": ["a", "a", "", "b", "c", "c"],
        "type": ["delivery", "pickup", "delivery", "delivery", "pickup", "delivery"],
        "load": ["", "4", "1", "1", "1", "x"],
        "skills": ["Tail lift", "", "", "", "", ""],
    }
    day = read(stops, {"capacity": "9", "skills": "fridge; tail-lift"})
    (shipment,) = day.problem["shipments"]
    assert (shipment["pickup"]["id"], shipment["delivery"]["id"], shipment["amount"]) == (2, 1, [4])
    assert set() < set(shipment["skills"]) < set(read.vans[0]["skills"])
    assert [job["id"] for job in read.jobs] == [3]
    assert "needs one row of the type pickup" in day.skipped[0]
    assert "has a fault in line 7" in day.skipped[1]


def test_what_is_not_used_is_named(read):
    stops = {"kg": "5", "Window 2": "9-12", "van": "A", "phone": "007", "type": "shop"}
    day = read(stops, {"name": "A", "max hours": "8"})
    said = " ".join(read.warnings)
    assert all(repr(header) in said for header in ("kg", "Window 2", "van", "max hours"))
    assert "08:00-18:00" in said
    assert "phone" not in said
    assert list(day.own_columns.values()) == list(stops)


def test_what_may_have_been_misread_is_named(read):
    stops = {"Horário": "14:00-15:00", "window": "2-4", "Peso": "400", "phone": "12-345"}
    day = read(stops, {"shift": "8-18", "capacity": "500", "name": "Van", "Driver's phone": "007"})
    capacity, unused, early = read.warnings
    assert "'capacity'" in capacity.split("has no load for it")[0]
    assert "column 'Horário' of" in unused
    assert "02:00-04:00 in line 2" in early
    assert day.of_vehicles == [{"Driver's phone": "007"}]


def test_columns_can_be_named_or_left_unread(read):
    columns = {"window": "Aika", "earliest": ""}
    read({"Aika": "9-12", "from": "Oslo"}, reading=Reading(columns=columns))
    assert in_hours(read.jobs[0]["time_windows"]) == [9, 12]


def test_all_that_a_vehicle_can_have(read):
    vans = {"Vehicle": "Lorry", "Count": "2", "Start": "7:00", "End": "15:00", "Profile": "Truck"}
    vans |= {"end_lon": "25", "end_lat": "60.2", "Height (cm)": "380", "Weight (kg)": "7500"}
    vans |= {"hazmat": "yes", "custom model": "shortest", "exclude": "toll, ferry"}
    vans |= {"max stops": "20", "max km": "150", "max driving": "4:30", "cost per km": "0.35"}
    read(vans=vans)
    assert read.vans[1] == {
        "id": 2,
        "description": "Lorry 2",
        "start": HERE,
        "end": [25, 60.2],
        "time_window": [7 * H, 15 * H],
        "profile": "truck",
        "height": 3.8,
        "weight": 7.5,
        "hazmat": True,
        "custom_model": "shortest",
        "exclude": ["toll", "ferry"],
        "max_tasks": 20,
        "max_distance": 150_000,
        "max_travel_time": 16_200,
        "costs": {"per_km": 35},
    }
    read(vans={"returns": ["no", "yes", "no"], "count": ["", "1", "0"]})
    assert [van.get("end") for van in read.vans] == [None, HERE]


@pytest.mark.parametrize(
    ("columns", "hours"),
    [
        ({"break": "12:00-12:30"}, [12, 12]),
        ({"break": "30 min at 12:00"}, [12, 12]),
        ({"break": "30 min between 11:30 and 13:30"}, [11.5, 13]),
        ({"break": "11:30-13:30 (30 min)"}, [11.5, 13]),
        ({"Break (min)": "30", "break from": "11:30", "break to": "13:30"}, [11.5, 13]),
        ({"lunch": "0:30"}, [11, 14]),
    ],
)
def test_breaks(read, columns, hours):
    read(vans=columns | {"shift": "8-17"})
    (found,) = read.vans[0]["breaks"]
    assert (in_hours(found["time_windows"]), found["service"]) == (hours, 1800)


@pytest.mark.parametrize(
    ("vans", "words"),
    [
        ({"shift": "early"}, "line 2 of .*its shift 'early'"),
        ({"shift": "8-12, 13-17"}, "several shifts"),
        ({"shift": "8-11", "break": "12:00-12:30"}, "does not fit"),
        ({"kg": ["5", ""]}, "line 3 of .*is empty"),
        ({"weight (kg)": "1200"}, "own weight, or what it carries"),
        ({"gross weight": "1200"}, "not that of a vehicle"),
        ({"custom_model": "../model.json"}, "not the name of a model"),
        ({"end_lon": "25"}, "both end_lon and end_lat"),
        ({"count": "0"}, "no vehicle"),
        ({"count": ["600", "600"]}, "over 1,000 vehicles"),
        ({"capacity": "5"}, "may go with any of 'kg', 'pallets'"),
    ],
)
def test_a_fleet_that_cannot_be_read_is_refused(read, vans, words):
    with pytest.raises(InputError, match=words):
        read({"kg": "1", "pallets": "1"}, vans)


def test_a_late_departure_keeps_the_clock_times(read):
    vans = {"shift": ["8-16", "6-10", ""], "break": ["9:00-9:30", "", ""]}
    when = dt.datetime(2026, 6, 2, 8, tzinfo=dt.UTC)
    day = read({"window": "12-13"}, vans, when=when, zone_at=lambda _: ZoneInfo("Europe/Helsinki"))
    assert day.date == dt.date(2026, 6, 2)
    assert in_hours(van["time_window"] for van in read.vans) == [11, 16, 11, 21]
    assert "breaks" not in read.vans[0]
    assert in_hours(read.jobs[0]["time_windows"]) == [12, 13]


def test_the_night_when_the_clocks_go_forward_is_short(read):
    when, zone = dt.date(2026, 3, 28), ZoneInfo("Europe/Helsinki")
    read(vans={"shift": "22-6"}, when=when, zone_at=lambda _: zone)
    assert in_hours([read.vans[0]["time_window"]]) == [22, 29]


def test_a_workbook_with_real_times_and_a_fleet_in_geojson(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Tuesday"],
        ["Customer", "Latitude", "Longitude", "From", "To", "Service"],
        ["A", 60.1, 24.9, dt.time(9, 30), dt.time(12), dt.time(0, 10)],
        ["B", 60.1, 24.9, dt.datetime(2026, 6, 2, 9), dt.timedelta(hours=24), 5],
        ["C", 60.1, 24.9, dt.datetime(2026, 5, 2, 9), None, None],
    ):
        book.active.append(row)
    book.save(tmp_path / "s.xlsx")
    van = {"type": "Feature", "geometry": {"type": "Point", "coordinates": HERE}}
    (tmp_path / "v.json").write_text(json.dumps(van | {"properties": {"shift": "8-16"}}))
    day = read_day(tmp_path / "s.xlsx", tmp_path / "v.json", when=dt.date(2026, 6, 2))
    found = [(in_hours(job["time_windows"]), job["service"]) for job in day.problem["jobs"]]
    assert found == [([9.5, 12], 600), ([9, 24], 300)]
    assert day.skipped == ["Line 5 (C): its time is on 2026-05-02, and the plan is for 2026-06-02."]
    assert day.problem["vehicles"][0]["start"] == HERE


def test_a_name_loses_the_padding_of_a_fixed_width_export(read):
    read(vans={"name": "Van\0", "count": "2"})
    assert [van["description"] for van in read.vans] == ["Van 1", "Van 2"]
