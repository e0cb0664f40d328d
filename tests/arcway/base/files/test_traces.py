"""Traces as trackers and spreadsheets write them."""

from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import arcway
from arcway.base.files.point_tables import Reading
from arcway.base.files.traces import TraceReader
from arcway.queries.match.timestamps import in_seconds
from arcway.queries.points.coordinates import read_coordinates

MOMENT = datetime(2026, 6, 2, 17, 0, 35, tzinfo=UTC).timestamp()  # 20:00:35 in Helsinki


@pytest.fixture
def read(tmp_path):
    def traces_in(content, needs_times=False, **reading):
        (tmp_path / "f").write_bytes(content.encode() if isinstance(content, str) else content)
        reader = TraceReader(Reading(**reading), needs_times, ZoneInfo("Europe/Helsinki"))
        return list(reader.read([tmp_path / "f"])), reader.first_fault

    return traces_in


def with_places(header, *cells):
    return f"{header};lon;lat\n" + "".join(f"{c};24.{n};60.1\n" for n, c in enumerate(cells))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("GPS Time", "Tue Jun 02 19:00:35 GMT+02:00 2026"),
        ("time (UTC)", "2026-06-02 17:00:35"),
        ("timestamp_utc", "2026-06-02T17:00:35"),
        ("Time (UTC+1)", "2026-06-02 18:00:35"),
        ("time (UTC)", "2026-06-02T20:00:35+03:00"),
        ("time;Time zone", "2026-06-02 17:00:35;UTC"),
        ("time", "2026-06-02 19:00:35 CEST"),
        ("time", "2026-06-02 17:00:35 UTC"),
        ("time", "02.06.2026 20:00:35"),
        ("time", "2.6.2026 20.00.35"),
        ("time", "2026/06/02 8:00:35\u202fPM"),
        ("time", "June 2nd, 2026 at 8:00:35 p.m."),
        ("time", "02-Jun-26 20:00:35"),
        ("time", "20260602200035"),
        ("time", "46175.83373843"),
        ("time", "46175,83373843"),
        ("time", "1780419635000000"),
        ("Date", "2026-06-02 20:00:35"),
        ("date;time", "02.06.2026;20:00:35"),
        ("date;time", "2026-06-02 00:00:00;1899-12-30 20:00:35"),
        ("day;time", "2026-06-02;20:00:35"),
        ("date;time", "2.6.2026;20.00.35"),
        ("date;time", "46175;0.83373843"),
        ("UTC date;UTC time", "20260602;170035"),
    ],
)
def test_a_time_in_any_form(read, header, cell):
    (trace,), _ = read(with_places(header, cell), needs_times=True)
    assert trace.time_s.tolist() == [MOMENT]


def test_four_digits_beside_a_date_are_hours_and_minutes(read):
    (trace,), _ = read(with_places("date;time", "2026-06-02;2000"), needs_times=True)
    assert trace.time_s.tolist() == [MOMENT - 35]


def test_any_row_or_a_flag_tells_the_day_from_the_month(read):
    doubtful = ["06/02/2026 8:00:35 PM"] * 2500
    (trace,), _ = read(with_places("time", *doubtful, "06/13/2026 12:00 AM"), needs_times=True)
    assert trace.time_s[0] == MOMENT
    assert trace.time_s[-1] == datetime(2026, 6, 12, 21, tzinfo=UTC).timestamp()
    with pytest.raises(arcway.InputError, match="--date-order"):
        read(with_places("time", doubtful[0]), needs_times=True)
    (trace,), _ = read(with_places("time", doubtful[0]), needs_times=True, date_order="mdy")
    assert trace.time_s[0] == MOMENT


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", ["080035", "080105"]),
        ("time", ["95950", "100020"]),
        ("time", ["23:59:50", "00:00:20"]),
        ("time", ["28850", "28880"]),
        ("time_ms", ["0", "30000"]),
        ("time", ["02/06/2026 08:00:00", "02/06/2026 08:00:30"]),
    ],
)
def test_matching_needs_no_date(read, header, cells):
    (trace,), _ = read(with_places(header, *cells))
    assert np.diff(trace.time_s).tolist() == [30]
    frame = pd.DataFrame({header: cells, "lon": 24, "lat": 60})
    assert np.diff(in_seconds(read_coordinates(frame).times())).tolist() == [30]


@pytest.mark.parametrize(
    ("cell", "fault"),
    [("080035", "no date"), ("1.78042E+09", "cannot be read"), ("2026-06-02 8:00 IST", "cannot")],
)
def test_learning_makes_up_no_moment(read, cell, fault):
    traces, first_fault = read(with_places("time", cell), needs_times=True)
    assert not traces
    assert fault in first_fault


def test_a_frame_may_have_its_times_in_two_columns_or_as_day_numbers():
    two = {"Date": ["2026-06-02", "2026-06-03"], "Time": [time(23, 59, 50), time(0, 0, 20)]}
    for columns in (two, {"GPS Time": [46175.99988426, 46176.00023148]}):
        times = read_coordinates(pd.DataFrame(columns | {"lon": 24, "lat": 60})).times()
        assert np.diff(in_seconds(times)).tolist() == [30]
    with pytest.raises(arcway.InvalidValueError, match="dayfirst"):
        in_seconds(["01/06/2026 23:59", "02/06/2026 00:01"])


@pytest.mark.parametrize("header", ["plate", "Device Name", "License Plate", "IMEI", "trip_no"])
def test_two_vans_are_two_traces(read, header):
    traces, _ = read(with_places(header, *"ABAB"))
    assert [(trace.name, len(trace.lonlat)) for trace in traces] == [("A", 2), ("B", 2)]


def test_vans_may_number_their_trips_alike(read):
    traces, _ = read(with_places("van;trip", "A;1", "B;1", "A;1", "B;1"))
    assert [trace.name for trace in traces] == ["1", "1 (B)"]


def test_columns_that_may_be_missed_are_named(read, caplog):
    read(with_places("Wagen;seen;speed", "A;8:00;0", "B;8:00;0", "A;8:01;9", "B;8:01;9"))
    assert "--column 'trip=Wagen'" in caplog.text
    assert "--column 'time=seen'" in caplog.text
    assert "speed" not in caplog.text


def test_gpx_keeps_names_and_equal_times_and_is_in_utc(read):
    point = '<trkpt lat="60" lon="{}"><time>2026-06-02T17:00:35</time></trkpt>'
    segment = f"<trkseg>{point.format(25)}{point.format(24)}</trkseg>"
    text = f"""<?xml version="1.0" encoding="windows-1250"?>
        <gpx><trk><name>Łódź</name>{segment * 2}</trk><trk>{segment}</trk></gpx>"""
    traces, _ = read(text.encode("cp1250"))
    assert [trace.name for trace in traces] == ["Łódź", "Łódź (2)", "3"]
    assert traces[0].time_s.tolist() == [MOMENT] * 2
    assert traces[0].lonlat[:, 0].tolist() == [25, 24]
