"""Files of measured and typical speeds, as feeds and people write them."""

import numpy as np
import pandas as pd
import pytest

import arcway
from arcway.preprocessing.roads.speeds import read_speeds, refuse_unmatched
from arcway.preprocessing.roads.typical import read_typical
from arcway.preprocessing.roads.week import slots_of

COMMENTS = ["", ",8.3", ',,"works', ",,a, b; c; d; e", ",2,from,to,speed", ',,ends"', ',,5" nail']


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "speeds.csv").write_text(text, encoding="utf-8")
        return tmp_path / "speeds.csv"

    return write


@pytest.mark.parametrize("header", ["", "from,to,speed,rate,comment\n"])
@pytest.mark.parametrize("count", [1, 7, 2100])
@pytest.mark.parametrize("comments", [COMMENTS, COMMENTS[2:3], COMMENTS[3:4], [',,"a', ',,b"']])
def test_every_row_of_osrms_form_is_read(file, header, count, comments):
    rows = (f"{n},{n + 1},30{comments[n % len(comments)]}\n" for n in range(count))
    speeds = read_speeds([file(header + "".join(rows))], None, None)
    assert speeds.ends.tolist() == [[n, n + 1] for n in range(count)]
    assert set(speeds.kmh) == {30}


def test_a_decimal_comma_is_not_taken_for_a_rate(file):
    with pytest.raises(arcway.InputError, match="4 cells"):
        read_speeds([file("from,to,speed\n1,2,7,5")], None, None)


@pytest.mark.parametrize(
    "text", ["from,to,speed\n,,mph\n1,2,10", "1,2,10 mph", "Title,,\n1,2,16.09344"]
)
def test_a_unit_may_stand_below_the_header_or_in_the_cell(file, text):
    assert read_speeds([file(text)], None, None).kmh == pytest.approx([16.09344])


def test_speeds_may_be_on_a_later_sheet(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "speeds.xlsx") as book:
        pd.DataFrame([[5, 6, 7]]).to_excel(book, sheet_name="Totals")
        pd.DataFrame({"u": [1], "v": [2], "speed": [30]}).to_excel(book, sheet_name="Data")
    assert read_speeds([path], None, None).ends.tolist() == [[1, 2]]


@pytest.mark.parametrize("empty", ["", "\n", "from,to,speed\n", "# quiet\n", "97,98,\n"])
def test_an_empty_feed_ends_the_traffic(draw, file, empty):
    town = draw("a---b", ways=["ab"], techniques="cch")
    usual_s = town.find("a", "b").duration_s
    report = arcway.apply_traffic(town.folder, file("98,97\n97,98,3.6\n98,97,NaN\n"))
    assert (report["rows"], report["matched_rows"], report["skipped_rows"]) == (3, 1, 2)
    with pytest.raises(arcway.InputError):
        arcway.apply_traffic(town.folder, file("<html>Bad gateway</html>"))
    assert town.find("a", "b").duration_s == pytest.approx(100, abs=0.1)
    assert arcway.apply_traffic(town.folder, file(empty))["matched_rows"] == 0
    assert town.find("a", "b").duration_s == usual_s


def test_many_unmatched_rows_get_a_warning(caplog):
    refuse_unmatched(np.arange(100) >= 5)
    assert not caplog.text
    refuse_unmatched(np.arange(100) >= 40)
    assert "40 of the 100 rows" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "days,hours,factor,remarks\nMon\u2013Fri,7:00 \u2013 9:30,50%,school run",
        "days;hours;factor (%);source\nweekdays;7.00-9.30;50;survey",
        "days,hours,speed,samples\nMonday to Friday,7-9:30 AM,50 %,12",
        "days,start,end,factor\nMo-Fr,07:00:00,09:29:59,0.5",
    ],
)
def test_typical_speeds_as_people_write_them(file, text):
    (entry,) = read_typical(file(text), None).of_class[""]
    assert (entry.is_factor, entry.value) == (True, 0.5)
    quarters = [96 * day + quarter for day in range(5) for quarter in range(28, 38)]
    assert slots_of(entry.days, entry.hours).tolist() == quarters


@pytest.mark.parametrize("text", ["tag,factor\nSa,0.5", "stunde,factor\n7,0.5\n8,0.6"])
def test_an_unknown_column_that_narrows_a_row_is_refused(file, text):
    with pytest.raises(arcway.InputError, match="where or when"):
        read_typical(file(text), None)
