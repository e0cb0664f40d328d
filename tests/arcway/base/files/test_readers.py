import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arcway
from arcway.base.files.numbers import decimal_mark, read_number

WORDS = [
    "p sp 3 2",
    "a 1 2 5",
    "a 2 3 -7",
    "a",
    "p sp",
    "c",
    "source",
    "target",
    "weight",
    "nan",
    "1e999",
    "9" * 30,
]
PIECES = st.sampled_from([*WORDS, *'\n\n\n,,;\t "#-.0123\x00名']).map(str.encode) | st.binary(
    max_size=2
)


@settings(max_examples=1000)
@given(st.lists(PIECES, max_size=25).map(b"".join), st.sampled_from(["gr", "csv"]))
@pytest.mark.slow
def test_any_file_gives_a_graph_or_our_own_error(tmp_path_factory, content, suffix):
    path = tmp_path_factory.getbasetemp() / f"any.{suffix}"
    path.write_bytes(content)
    with contextlib.suppress(arcway.InputError):
        graph = arcway.Digraph.read(path)
        assert graph.shortest_paths(graph.nodes[0]).distances[0] <= 0


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1.234", "2.000.000"], [1234, 2e6]),
        (["1\u00a0234,5", "1'000"], [1234.5, 1000]),
        (["\u22128,61", "1e3"], [-8.61, 1000]),
    ],
)
def test_a_column_shows_its_decimal_mark(cells, expected):
    assert [read_number(cell, decimal_mark(cells)) for cell in cells] == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_is_read_as_windows_saves_it(draw, tmp_path, encoding):
    (tmp_path / "mine.toml").write_bytes(
        '# Å\r\nextends = "car"\r\n[speed]\r\ntop = 3.6'.encode(encoding)
    )
    town = draw("a---b", ways=["ab"], profile=tmp_path / "mine.toml", techniques="none")
    assert town.find("a", "b").duration_s == pytest.approx(100, abs=0.1)
