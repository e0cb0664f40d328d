"""The OpenAPI document against real answers."""

import jsonschema
import openapi_spec_validator
import pytest

from arcway.service import create_app
from arcway.service.protocol.openapi import openapi_document
from arcway.service.protocol.options import OPTIONS_OF_SERVICE
from tests.support.clients import EAST, NORTH, WEST

PLACES, FULL = f"{WEST};{NORTH};{EAST}", "steps=true&annotations=true"
DOCUMENT = openapi_document()


def fits(content, path, status):
    """Answers may gain fields later, so only here does a field that is not listed fail."""
    schemas = {
        n: s | {"additionalProperties": False} for n, s in DOCUMENT["components"]["schemas"].items()
    }
    response = DOCUMENT["paths"][path]["get"]["responses"]["200" if status == 200 else "4XX"]
    schema = response["content"]["application/json"]["schema"] | {
        "components": {"schemas": schemas}
    }
    return list(jsonschema.Draft202012Validator(schema).iter_errors(content)) == []


def test_the_document_is_valid_and_lists_every_address(api, helsinki):
    openapi_spec_validator.validate(api.get("/openapi.json").json)
    rules = {rule.rule for rule in create_app(helsinki, page=False).url_map.iter_rules()}
    assert rules - DOCUMENT["paths"].keys() == {"/<path:path>"}
    assert all(f"/{service}/v1/{{profile}}" in DOCUMENT["paths"] for service in OPTIONS_OF_SERVICE)


@pytest.mark.parametrize(
    ("service", "rest", "status"),
    [
        ("route", f"{PLACES}?{FULL}&search_space=true", 200),
        (
            "route",
            f"{WEST};{EAST}?alternatives=3&geometries=geojson&steps=true&annotations=ways",
            200,
        ),
        ("route", f"{WEST};{WEST}?overview=by_legs&skip_waypoints=true&{FULL}", 200),
        ("route", f"{WEST};0,0", 400),
        ("nearest", f"{WEST}?number=2", 200),
        ("nearest", PLACES, 200),
        ("table", f"{PLACES}?annotations=duration,distance&fallback_speed=9", 200),
        ("match", f"{WEST};0,0;{EAST}?radiuses=30;;30&{FULL}", 200),
        ("trip", f"{PLACES}?{FULL}&generate_hints=false", 200),
        ("isochrone", f"{WEST}?minutes=1,2", 200),
        ("isochrone", f"{WEST}?meters=300", 200),
        ("isochrone", f"{WEST}?meters=300&minutes=1", 400),
        ("search", f"{PLACES}?technique=tnr", 200),
    ],
)
def test_an_answer_has_its_documented_shape(api, service, rest, status):
    answer, path = (
        api.get(f"/{service}/v1/car/{rest}"),
        f"/{service}/v1/{{profile}}/{{coordinates}}",
    )
    assert (answer.status, fits(answer.json, path, status)) == (status, True)
    assert not fits(answer.json | {"extra": 1}, path, status)
