"""Whatever the readers are given, they answer, or refuse with one of our own errors."""

import contextlib
import inspect

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arcway
from arcway.queries.context import RoadOptions
from arcway.queries.guidance.speech import Speech
from arcway.service.protocol.options import KEYWORDS_OF_SERVICE, OPTIONS_OF_SERVICE
from arcway.service.protocol.query import parse_request, read_body

PIECES = [
    *"/?&=;,.()|%-e19 \x00\udc80名",
    "/route/v1/car/",
    "polyline(",
    "nan",
    "1e999",
    "radiuses=",
    ".json",
]


@settings(max_examples=1000)
@given(
    st.lists(st.sampled_from(PIECES) | st.text(max_size=5)).map("".join),
    st.sampled_from(["", "polyline(", "1,2"]),
)
@pytest.mark.slow
def test_urls_and_polylines(rest, start):
    with contextlib.suppress(arcway.QueryError):
        assert all(
            len(point) == 2 for point in parse_request(f"/route/v1/car/{start}{rest}").points
        )


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from([*map(str.encode, '{}[]":,\\1a'), b"\xff", b"1e999"])).map(b"".join)
)
def test_bodies(body):
    with contextlib.suppress(arcway.QueryError):
        assert isinstance(read_body(body, 10), dict)


@pytest.mark.parametrize("service", OPTIONS_OF_SERVICE)
def test_options_that_are_left_out_mean_the_same_to_the_library(service):
    method = {"search": "search_space", "isochrone": "isochrones"}.get(service, service)
    parameters = inspect.signature(getattr(arcway.Router, method)).parameters
    for name in set(KEYWORDS_OF_SERVICE[service]) - RoadOptions.__optional_keys__:
        default = parameters[name].default if name in parameters else getattr(Speech(), name)
        assert (OPTIONS_OF_SERVICE[service][name].default or 0) == (default or 0)
