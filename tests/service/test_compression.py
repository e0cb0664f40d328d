"""Content negotiation by RFC 9110, and preflights by the Fetch standard."""

import gzip
import threading

import pytest

from arcway.service.compression import accepts_gzip
from tests.support.clients import EAST, NORTH, ROUTE, WEST, ExpressClient

GZIP = {"Accept-Encoding": "gzip, deflate, br"}
STEPS = f"{ROUTE}?steps=true&geometries=geojson&annotations=true"
TABLE = f"/table/v1/car/{';'.join([WEST, EAST, NORTH] * 30)}"


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("gzip", True),
        ("GZip ; Q=0.001", True),
        ("x-gzip", True),
        ("*", True),
        ("br;q=1.0, gzip;q=0.8, *;q=0.1", True),
        ("gzip;q=1.0, identity; q=0.5, *;q=0", True),
        ("", False),
        ("identity", False),
        ("br, deflate", False),
        ("gzip;q=0", False),
        ("*, gzip;q=0.000", False),
        ("*;q=0", False),
        ("gzip;q=0.5, identity", False),
        ("gzip;q=0.5, *", False),
        ("gzip;q=much", False),
    ],
)
def test_the_weights_decide(header, expected):
    assert accepts_gzip(header) == expected


def test_only_large_answers_are_compressed_and_only_on_request(api):
    for target in (STEPS, TABLE, "/openapi.json"):
        plain, packed = api.get(target), api.get(target, headers=GZIP)
        assert plain.headers["Vary"] == packed.headers["Vary"] == "Accept-Encoding"
        assert "Content-Encoding" not in plain.headers
        assert packed.headers["Content-Encoding"] == "gzip"
        assert packed.headers["Access-Control-Allow-Origin"] == "*"
        assert int(packed.headers["Content-Length"]) == len(packed.body) < len(plain.body) / 2
        assert gzip.decompress(packed.body) == plain.body
    assert api.get(ROUTE, headers=GZIP).json["code"] == "Ok"

    head = api.get("/openapi.json", "HEAD", headers=GZIP)
    assert (head.headers["Content-Encoding"], head.body) == ("gzip", b"")
    assert "Content-Length" not in head.headers
    assert "Content-Encoding" not in api.get("/page/leaflet.js", headers=GZIP).headers


@pytest.mark.parametrize("express", [False, True])
def test_a_quick_querys_long_answer_is_compressed_off_the_loop(helsinki, monkeypatch, express):
    threads, compress = [], gzip.compress

    def watched(*arguments, **options):
        threads.append(threading.current_thread().name)
        return compress(*arguments, **options)

    monkeypatch.setattr(gzip, "compress", watched)
    target = STEPS.replace("?", f";{NORTH};{WEST}?")
    answer = ExpressClient(helsinki, express=express).get(target, headers=GZIP)
    assert len(gzip.decompress(answer.body)) > 16_384
    assert [name.partition("_")[0] for name in threads] == ["quick"]


@pytest.mark.parametrize("page", [True, False])
def test_a_preflight_of_any_address_passes_without_a_key(open_client, helsinki, page):
    client = open_client(helsinki, api_keys="sesame", page=page)
    asked = {"Origin": "https://example.org", "Access-Control-Request-Method": "GET"}
    for target in ("/", "/info", "/health", "/metrics", "/openapi.json", "/page/setup", ROUTE):
        status, headers, _ = client.get(target, "OPTIONS", headers=asked)
        assert (status, headers["Access-Control-Allow-Origin"]) == (204, "*"), target
        assert headers["Access-Control-Allow-Headers"] == "*, Authorization"
