"""A custom model in a query string, as clients encode it."""

import json
from urllib.parse import quote, quote_plus

import pytest

import arcway

MODEL = {"speed": [{"if": "lanes > 0 && !roundabout", "limit_to": "2 + 3"}]}


@pytest.mark.parametrize("encode", [quote, quote_plus])
def test_a_model_keeps_its_ampersands_spaces_and_pluses(api, helsinki, encode):
    route = arcway.Router(helsinki).route([(24.94, 60.17), (24.95, 60.17)], custom_model=MODEL)
    options = f"custom_model={encode(json.dumps(MODEL))}&overview=false"
    answer = api.get(f"/route/v1/car/24.94,60.17;24.95,60.17?{options}").json
    assert answer["routes"][0]["duration"] == pytest.approx(route.duration_s, abs=0.1)
