"""The page's endpoint that reads a fleet's sheets."""

import base64
import gzip
import io
import tempfile

import openpyxl
import pytest

from tests.support.clients import ExpressClient, FlaskClient

STOPS = "name\tlon\tlat\twindow\tload\n<b>Café</b>\t24.95\t60.17\t9:00-12:00\t4\n".encode()
VANS = b"name,lon,lat,capacity,shift,count\nVan,24.94,60.16,10,8:00-17:00,2\n"


@pytest.fixture(scope="module")
def api(helsinki):
    return FlaskClient(helsinki, api_keys="secret", max_body_bytes=20_000)


@pytest.fixture(autouse=True)
def temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield
    assert list(tmp_path.iterdir()) == []


def send(api, stops, name="monday.csv", vans=VANS, key="secret"):
    files = {"stops": (name, stops), "vehicles": ("vans.csv", vans)}
    body = {
        role: {"name": own, "content": base64.b64encode(content).decode()}
        for role, (own, content) in files.items()
    }
    return api.post("/page/sheets", body, headers={"X-API-Key": key})


def workbook(**more_cells):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in STOPS.decode().splitlines():
        book.active.append(line.split("\t"))
    for place, value in more_cells.items():
        book.active[place] = value
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("stops", [STOPS, workbook()], ids=["text", "workbook"])
def test_sheets_become_a_problem_whatever_their_names(api, stops):
    problem = send(api, stops, "../stops.zip").json["problem"]
    [job] = problem["jobs"]
    assert (job["description"], job["location"]) == ("<b>Café</b>", [24.95, 60.17])
    assert job["time_windows"] == [[9 * 3600, 12 * 3600]]
    assert [van["time_window"] for van in problem["vehicles"]] == [[8 * 3600, 17 * 3600]] * 2


def test_bare_points_need_no_header_and_a_bad_row_is_named(helsinki):
    found = send(ExpressClient(helsinki), b"24.95, 60.17\n24.96,north\n24.97,60.18").json
    assert [job["location"] for job in found["problem"]["jobs"]] == [[24.95, 60.17], [24.97, 60.18]]
    [row] = found["bad_rows"]
    assert row["detail"].startswith("In line 2, its lat 'north'")


@pytest.mark.parametrize(
    ("stops", "cause"),
    [
        (b"name,street\nAnna,High Street\n", "lon"),
        (b"PK\x03\x04 and no more", "Cannot read"),
        (b"SQLite format 3\0", "no table of text"),
        (b" <OGRVRTDataSource/>", "no table of text"),
        (gzip.compress(STOPS), "no table of text"),
        (workbook(XFD2000="a stray note"), "500 MB of memory"),
    ],
    ids=["columns", "damaged", "geopackage", "xml", "gzip", "vast"],
)
def test_a_refusal_names_the_users_file_and_no_path(api, tmp_path, stops, cause):
    answer = send(api, stops)
    assert answer.status == 400
    message = answer.json["message"]
    assert "monday.csv" in message
    assert cause in message
    assert str(tmp_path) not in message
    assert " --" not in message


def test_the_key_and_the_size_are_checked(api):
    assert send(api, STOPS, key="wrong").status == 401
    assert api.get("/page/example/car").status == 401
    assert "max_body_bytes" in send(api, STOPS * 1000).json["message"]
    assert (
        "max_body_bytes" in send(api, STOPS, vans=VANS.replace(b",2\n", b",500\n")).json["message"]
    )
    assert "same file" in send(api, VANS).json["message"]
    assert api.post("/page/sheets", {"stops": 1}, headers={"X-API-Key": "secret"}).status == 400
