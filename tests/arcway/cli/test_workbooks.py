"""Writing .xlsx, read back with other libraries."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from arcway.base.errors import InputError
from arcway.cli.batch import workbook
from arcway.cli.batch.formats import Block
from arcway.cli.batch.outputs import write_blocks

TEXTS = ["=1+1", "007", "1e5", "{=A1}", "mailto:a", " a\nb ", "<r>&</r>", "_x0041_", "\x07", "🚚"]


def written(path, *tables):
    write_blocks([Block(columns, None, [], {}) for columns in tables], path, "xlsx")
    book = CalamineWorkbook.from_path(path)
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def test_text_stays_text_and_numbers_are_numbers(tmp_path):
    columns = {"=a": TEXTS, "n": np.array([np.nan, np.inf, *range(8)]), "id": np.full(10, 2**60)}
    ((header, *rows),) = written(path := tmp_path / "a.xlsx", columns)
    assert header == list(columns)
    assert list(zip(*rows, strict=True)) == [
        tuple(TEXTS),
        ("", "inf", *range(8)),
        ("1152921504606846976",) * 10,
    ]
    cells = openpyxl.load_workbook(path).active["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_a_full_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    sheets = written(tmp_path / "a.xlsx", {"n": np.arange(3)}, {"n": np.arange(3, 5)})
    assert sheets == [[["n"], [0], [1]], [["n"], [2], [3]], [["n"], [4]]]


def test_long_text_goes_on_to_the_right_or_is_refused(tmp_path):
    text = "0123456789" * 7000
    ((_, row),) = written(tmp_path / "a.xlsx", {"geometry": [text]})
    assert ("".join(row), max(map(len, row))) == (text, 32_767)
    with pytest.raises(InputError, match="a 'notes' has more"):
        written(tmp_path / "b.xlsx", {"notes": [text], "status": ["ok"]})
    assert [path.name for path in tmp_path.iterdir()] == ["a.xlsx"]


def test_the_names_of_sheets_are_legal_and_distinct():
    with workbook.new_workbook(file := io.BytesIO(), is_long=False) as book:
        for name in ("a/b", "A:B", "'x'", "", "History", "y" * 40, "y" * 41):
            book.add_table(name, ["n"], [])
    names = ["a_b", "A_B (2)", "x", "_", "History (2)", "y" * 31, "y" * 27 + " (2)"]
    assert openpyxl.load_workbook(file).sheetnames == names


@pytest.mark.parametrize("command", ["table", "isochrone", "export"])
def test_a_workbook_has_what_csv_has(run, helsinki, tmp_path, command):
    (points := tmp_path / "p.csv").write_text("lon,lat\n24.9384,60.1699\n24.9522,60.1693\n")
    words = {
        "table": [points],
        "isochrone": [points, "--minutes", 1],
        "export": ["--point", "24.9384,60.1699", "--minutes", 1],
    }[command]
    assert run(command, helsinki, *words, "-o", tmp_path / "a.xlsx").exit_code == 0
    expected = pd.read_csv(io.StringIO(run(command, helsinki, *words).stdout))
    assert len(expected) > 1
    found = pd.read_excel(tmp_path / "a.xlsx", engine="openpyxl")
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)
