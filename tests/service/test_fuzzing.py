"""The server against all that its OpenAPI document suggests, and against odd options."""

import pytest
import schemathesis
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error

from arcway.fleet.model import Job, Problem, Vehicle
from arcway.service import create_app
from arcway.service.protocol.options import OPTIONS_OF_SERVICE
from tests.service.test_openapi import fits
from tests.support.clients import EAST, NORTH, WEST, FlaskClient

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def schema(helsinki):
    return schemathesis.openapi.from_wsgi("/openapi.json", create_app(helsinki))


@pytest.mark.parametrize("mode", schemathesis.GenerationMode)
@settings(max_examples=200)
@given(st.data())
def test_schemathesis_finds_no_server_error(schema, mode, data):
    operations = [result.ok() for result in schema.get_all_operations()]
    operation = data.draw(
        st.sampled_from([own for own in operations if "{" in own.path or own.method == "post"])
    )
    case = data.draw(operation.as_strategy(generation_mode=mode))
    if data.draw(st.booleans()):  # so that the options get past the parser, to the map
        case.path_parameters = {"user": "x", "profile": "car", "coordinates": f"{WEST};{EAST}"}
    case.call_and_validate(checks=[not_a_server_error])


@pytest.fixture(scope="module")
def client(helsinki):
    return FlaskClient(helsinki)


WORDS = st.sampled_from(
    [
        *[
            "",
            "0",
            "1",
            "2",
            "-1",
            "0.5",
            "90",
            "360",
            "1e308",
            "-1e308",
            "1e-320",
            "9" * 15,
            "9" * 400,
        ],
        *[
            "nan",
            "inf",
            "true",
            "false",
            "curb",
            "any",
            "toll",
            "unlimited",
            "all",
            "ch",
            "alt",
            "radix",
        ],
        *[
            "first",
            "last",
            "to",
            "geojson",
            "distance",
            "ways",
            "\x00",
            "٣",
            "²",
            WEST,
            EAST,
            NORTH,
        ],
    ]
)
LISTS = st.builds(str.join, st.sampled_from(";;,|"), st.lists(WORDS, min_size=1, max_size=3))
JSON = st.recursive(
    WORDS
    | st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(["type", "coordinates", "features", "geometry"]),
            inner | st.just("Polygon"),
        )
    ),
    max_leaves=8,
)
POINTS = st.sampled_from([WEST, EAST, NORTH] * 5 + ["180,90", "-180,-90", "0,0", "1e9,nan"])


@pytest.mark.parametrize("service", [name for name in OPTIONS_OF_SERVICE if name != "optimize"])
@settings(max_examples=400)
@given(st.data())
def test_odd_options_get_an_answer_or_a_refusal(client, service, data):
    names = st.sampled_from(list(OPTIONS_OF_SERVICE[service]))
    options = data.draw(st.dictionaries(names, LISTS | WORDS | JSON, max_size=2))
    points = data.draw(st.lists(POINTS, min_size=1, max_size=1 if service == "isochrone" else 3))
    answer = client.post(f"/{service}/v1/car", {"coordinates": ";".join(points), **options})
    assert answer.status in (200, 400)
    assert fits(answer.json, f"/{service}/v1/{{profile}}/{{coordinates}}", answer.status)


@settings(max_examples=400)
@given(st.data())
def test_odd_keys_of_a_fleet_get_an_answer_or_a_refusal(client, data):
    """The job lies far from any road, so no request waits for the solver."""
    van, job = {"id": 1, "start": [24.9384, 60.1699]}, {"id": 1, "location": [0, 0]}
    problem = {"vehicles": [van], "jobs": [job]}
    owner, shape = data.draw(st.sampled_from([(problem, Problem), (van, Vehicle), (job, Job)]))
    names = st.sampled_from(shape.__struct_encode_fields__)
    owner |= data.draw(st.dictionaries(names, LISTS | WORDS | JSON, max_size=2))
    answer = client.post("/optimize/v1/car", problem)
    assert (answer.status, answer.json["code"]) in ((200, 0), (400, 2), (400, 3))
