"""Reading a request's URL and body. Requests that mean the same become equal queries."""

import codecs
import functools
import re
from typing import Any

import msgspec
import numpy as np

from arcway.base import polyline
from arcway.base.errors import QueryError, suggest
from arcway.costing.models.catalog import SPEED_LIMIT
from arcway.roads.areas import read_polygons

from .errors import ProtocolError, quoted, refuse_above
from .options import KEYWORDS_OF_SERVICE, OPTIONS_OF_SERVICE
from .values import as_text

Options = dict[str, Any]

OPTIMIZE = "optimize"

_LONGEST_REMEMBERED = 300
_USUAL_TARGET = re.compile(
    rf"/({'|'.join(OPTIONS_OF_SERVICE)})/v1/(\w+)/([-0-9.,;]+)(?:\?(.*))?", re.DOTALL
)
# A polyline may hold a "?", so the options start only after its bracket.
_TARGET = re.compile(
    r"/(\w+)/v(\d+)/([^/?]+)/?(polyline6?\([^)]*\)|[^?/]*)([^?]*)(?:\?(.*))?",
    re.DOTALL,
)
_NOT_BRACKETS = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[^][{}"]++', re.DOTALL)
_LONE_AMPERSAND = re.compile(r"(?<!&)&(?!&)")  # as two of them are a model's "and"
# Given again, these add up. Of any other option, the last value holds.
_SEPARATOR_OF_SET = {
    "exclude": ",",
    "closed_ways": ",",
    "minutes": ",",
    "meters": ",",
    "details": ",",
    "avoid": "|",
}
_DEFAULTS = {
    service: {name: option.default for name, option in options.items()}
    for service, options in OPTIONS_OF_SERVICE.items()
}


class Dialect(msgspec.Struct):
    """What the client of another engine expects of the answer, beyond the options."""

    waypoint_names: dict[int, str]
    has_uuid: bool = False
    request_id: str | None = None
    warning: str | None = None


class Query(msgspec.Struct):
    """Queries may share their options, so those must not be changed."""

    service: str
    profile: str
    points: list[tuple[float, float]]
    options: Options  # all of the service's, in a fixed order
    keywords: Options  # those of them that go to the library, unless they are at their default
    query_string: str | None = None  # if it is short, and gives all the options
    dialect: Dialect | None = None
    problem: Options | None = None  # of a fleet
    further_s: float = 0  # that it may take, beyond the deadline of any query


def parse_request(target: str, body: dict[str, Any] | None = None) -> Query:
    """Read a path with its query string, both already percent-decoded, and any JSON body."""
    match = _USUAL_TARGET.fullmatch(target)
    service, profile, places, text = match.groups("") if match else _split_target(target)
    if service == OPTIMIZE:
        if body is None or places:
            raise QueryError(f"POST the problem to /{OPTIMIZE}/v1/{{profile}}, as VROOM's JSON.")
        return Query(service, profile, [], *_read_query_string(service, text), problem=body)
    if body is None:
        if len(text) > _LONGEST_REMEMBERED:
            return Query(service, profile, read_points(places), *_read_query_string(service, text))
        points, (options, keywords) = read_points(places), _read_remembered(service, text)
        return Query(service, profile, points, options, keywords, text)
    if ("coordinates" in body) == bool(places):
        raise QueryError("Give the coordinates once: in the body, as [[lon, lat], [lon, lat]].")
    given = _split_options(text) | body
    points = read_points(places or given.pop("coordinates"))
    return Query(service, profile, points, *read_options(service, given))


def _split_target(target: str) -> tuple[str, str, str, str]:
    """Return the service, the profile, the places and the query string."""
    match = _TARGET.fullmatch(target)
    if not match:
        raise ProtocolError(
            "InvalidUrl",
            f"Cannot read the URL {quoted(target)}. "
            "Its form is /{service}/v1/{profile}/{lon},{lat};{lon},{lat}?{option}={value}",
        )
    service, version, profile, places, rest, options = match.groups("")
    places, dot, suffix = (places + rest.removesuffix("/")).rpartition(".")
    if not (dot and len(suffix) > 2 and suffix.isalpha()):
        places, suffix = places + dot + suffix, "json"
    if service not in OPTIONS_OF_SERVICE:
        advice = suggest(service[:40], OPTIONS_OF_SERVICE)
        raise ProtocolError("InvalidService", f"There is no service {quoted(service)}. {advice}")
    if version != "1":
        raise ProtocolError("InvalidVersion", f"There is no version {quoted(version)}. Use v1.")
    if suffix != "json":
        raise QueryError(f"The format {quoted(suffix)} is not supported. Use json.")
    return service, profile, places, options


def _split_options(text: str) -> dict[str, Any]:
    options: dict[str, str] = {}
    items = _LONE_AMPERSAND.split(text) if "custom_model={" in text else text.split("&")
    for name, _, value in (item.partition("=") for item in items if item):
        earlier = [options.get(name, "")] if name in _SEPARATOR_OF_SET else []
        options[name] = _SEPARATOR_OF_SET.get(name, "").join(filter(None, [*earlier, value]))
    return options


def _read_query_string(service: str, text: str) -> tuple[Options, Options]:
    return read_options(service, _split_options(text))


# A client sends the same options with one query after another.
_read_remembered = functools.lru_cache(maxsize=256)(_read_query_string)


def read_body(body: bytes, most_depth: int) -> dict[str, Any]:
    brackets = np.frombuffer(_NOT_BRACKETS.sub(b"", body), np.int8)
    depth = np.cumsum((brackets & 2) - 1).max(initial=0)  # "[" and "{" have that bit set
    refuse_above(most_depth, int(depth), "levels of JSON", "max_json_depth")
    try:
        return msgspec.json.decode(body.removeprefix(codecs.BOM_UTF8), type=dict[str, Any])
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise QueryError(f"Cannot read the body: {error}. Send one JSON object.") from error


def read_options(service: str, given: dict[str, Any]) -> tuple[Options, Options]:
    """Return a query's `options` and its `keywords`."""
    known, values = OPTIONS_OF_SERVICE[service], _DEFAULTS[service].copy()
    for name, text in given.items():
        if name not in known:
            raise QueryError(
                f"/{service} has no option {quoted(name)}. {suggest(name[:40], known)}"
            )
        try:
            values[name] = known[name].take(text)
        except ValueError as error:
            raise QueryError(f"Cannot read the option {name}={quoted(text)}: {error}") from error
    passed = given.keys() & KEYWORDS_OF_SERVICE[service]
    keywords = {name: values[name] for name in passed if values[name] != known[name].default}
    if "avoid" in keywords:
        keywords["avoid"] = read_polygons(keywords["avoid"])
    if "meters" in keywords and given.get("minutes") in (None, []):
        values["minutes"] = None
    if "maxspeed" in keywords.get("annotations", ()):
        keywords["details"] = [*values["details"], SPEED_LIMIT]
    return values, keywords


def read_points(given: Any) -> list[tuple[float, float]]:
    try:
        text = given if isinstance(given, str) else as_text(given, ";,")
        if text.startswith("polyline") and text.endswith(")"):
            kind, _, letters = text[:-1].partition("(")
            return polyline.decode(letters, 6 if kind == "polyline6" else 5)
        points = []
        for pair in text.split(";"):
            lon, lat = pair.split(",")
            points.append((float(lon), float(lat)))
        return points
    except ValueError as error:
        raise QueryError(
            f"Cannot read the coordinates {quoted(given)}. "
            "Write them as {lon},{lat};{lon},{lat} or as polyline({encoded})."
        ) from error
