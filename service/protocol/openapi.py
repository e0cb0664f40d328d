"""The OpenAPI document, made from the options that are read and the shapes of the answers."""

import functools
from typing import Any

import msgspec

from arcway.base.version import __version__
from arcway.fleet.model import Problem

from .dialects import mapbox, valhalla
from .dialects.valhalla_schemas import ValhallaRequest
from .fleet import FLEET_PATH, FleetAnswer, FleetError
from .options import OPTIONS_OF_SERVICE, Option
from .query import OPTIMIZE
from .schemas import ANSWER_OF_SERVICE, Error, Info, RouteAnswer, Status
from .values import PAIR

Json = dict[str, Any]

_COORDINATES = "lon,lat;lon,lat;... or polyline(...) or polyline6(...)"
_EXAMPLE = ["24.9384,60.1699", "24.9522,60.1693"]  # in the demo's map
_TEXT = {"type": "string"}


@functools.cache
def openapi_document() -> Json:
    shapes = [*ANSWER_OF_SERVICE.values(), Error, Info, Status, ValhallaRequest]
    shapes += [Problem, FleetAnswer, FleetError]
    _, schemas = msgspec.json.schema_components(shapes, ref_template="#/components/schemas/{name}")
    paths: Json = {}
    for service in ANSWER_OF_SERVICE:
        paths[f"/{service}/v1/{{profile}}/{{coordinates}}"] = {"get": _get(service)}
        paths[f"/{service}/v1/{{profile}}"] = {"post": _post(service)}
    paths |= _dialect_paths() | {f"{FLEET_PATH}v1/{{profile}}": {"post": _optimize()}}
    for name, shape in (("health", Status), ("ready", Status), ("info", Info)):
        paths[f"/{name}"] = {"get": _operation(name, shape)}
    for name, kind in (("metrics", "text/plain"), ("openapi.json", "application/json")):
        found = {"description": f"The server's {name}.", "content": {kind: {"schema": {}}}}
        paths[f"/{name}"] = {"get": {"responses": {"200": found}}}
    keys = {
        "header": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
        "bearer": {"type": "http", "scheme": "bearer"},
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "Arcway", "version": __version__, "summary": "Exact routes on roads."},
        "paths": paths,
        "security": [{}, *({name: []} for name in keys)],
        "components": {"schemas": schemas, "securitySchemes": keys},
    }


def _operation(name: str, shape: type, error: type = Error) -> Json:
    def response(body_type: type) -> Json:
        schema = {"$ref": f"#/components/schemas/{body_type.__name__}"}
        return {
            "description": body_type.__doc__,
            "content": {"application/json": {"schema": schema}},
        }

    responses = {"200": response(shape), "4XX": response(error)}
    return {"operationId": name, "summary": shape.__doc__, "responses": responses}


def _in_path(name: str, meaning: str, example: str) -> Json:
    place = {"name": name, "in": "path", "required": True}
    return place | {"description": meaning, "schema": _TEXT, "example": example}


def _profile() -> Json:
    return _in_path("profile", "car, bike, foot, or another profile of the dataset.", "car")


def _get(service: str) -> Json:
    example = ";".join(_EXAMPLE[: 1 if service in ("nearest", "isochrone") else None])
    parameters = [_profile(), _in_path("coordinates", _COORDINATES, example)]
    parameters += [_in_query(*item) for item in OPTIONS_OF_SERVICE[service].items()]
    return _operation(service, ANSWER_OF_SERVICE[service]) | {"parameters": parameters}


def _in_query(name: str, option: Option) -> Json:
    meaning, schema = option.meaning, option.kind.schema
    if separators := option.kind.separators:
        meaning += f" A list, separated by {' and within that by '.join(map(repr, separators))}."
    return {
        "name": name,
        "in": "query",
        "description": meaning,
        "schema": _TEXT if separators else schema,
    }


def _post(service: str) -> Json:
    properties: Json = {"coordinates": {"anyOf": [{"type": "array", "items": PAIR.schema}, _TEXT]}}
    for name, option in OPTIONS_OF_SERVICE[service].items():
        forms = [option.kind.schema, *[{"type": "object"}] * option.takes_json]
        properties[name] = {"description": option.meaning, "anyOf": forms}
    del properties["api_key"]
    schema = {"type": "object", "required": ["coordinates"], "additionalProperties": False}
    return _operation(f"{service}_by_post", ANSWER_OF_SERVICE[service]) | {
        "parameters": [_profile()],
        "requestBody": _body("application/json", schema | {"properties": properties}),
    }


def _optimize() -> Json:
    in_query = [_in_query(*item) for item in OPTIONS_OF_SERVICE[OPTIMIZE].items()]
    return _operation(OPTIMIZE, FleetAnswer, FleetError) | {
        "parameters": [_profile(), *in_query],
        "requestBody": _body("application/json", {"$ref": "#/components/schemas/Problem"}),
    }


def _dialect_paths() -> Json:
    profiles = f"{', '.join(mapbox.PROFILES)}, or a profile of the dataset."
    in_path = [_in_path("user", "Any name.", "mapbox"), _in_path("profile", profiles, "driving")]
    coordinates = _in_path("coordinates", "lon,lat;lon,lat;...", ";".join(_EXAMPLE))
    in_query = {name: _in_query(name, option) for name, option in mapbox.PARAMETERS.items()}
    key = in_query.pop("access_token")
    fields = {
        name: parameter["schema"] | {"description": parameter["description"]}
        for name, parameter in {"coordinates": coordinates, **in_query}.items()
    }
    form = {"type": "object", "required": ["coordinates"], "properties": fields}
    by_get = _operation("mapbox_directions", RouteAnswer) | {
        "summary": "A route, asked for as MapLibre Navigation does.",
        "parameters": [*in_path, coordinates, key, *in_query.values()],
    }
    by_post = by_get | {
        "operationId": "mapbox_directions_by_post",
        "parameters": [*in_path, key],
        "requestBody": _body("application/x-www-form-urlencoded", form),
    }
    request = {"$ref": f"#/components/schemas/{ValhallaRequest.__name__}"}
    as_valhalla = _operation("valhalla_route", RouteAnswer) | {
        "summary": ValhallaRequest.__doc__,
        "parameters": [_in_query("api_key", OPTIONS_OF_SERVICE["route"]["api_key"])],
        "requestBody": _body("application/json", request),
    }
    directions = f"{mapbox.PREFIX}v5/{{user}}/{{profile}}"
    return {
        f"{directions}/{{coordinates}}": {"get": by_get},
        directions: {"post": by_post},
        valhalla.PATH: {"post": as_valhalla},
    }


def _body(content_type: str, schema: Json) -> Json:
    return {"required": True, "content": {content_type: {"schema": schema}}}
