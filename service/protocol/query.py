"""Reading a request's URL and body. Requests that mean the same become equal queries."""

import codecs
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import msgspec
import numpy as np

from arcway.errors import QueryError, suggest

from . import polyline
from .errors import ProtocolError, quoted, refuse_above
from .options import OPTIONS_OF_SERVICE
from .values import as_text

# A polyline may hold a "?", so the options start only after its bracket.
_TARGET = re.compile(
    r"/(\w+)/v(\d+)/([^/?]+)/?(polyline6?\([^)]*\)|[^?/]*)([^?]*)(?:\?(.*))?",
    re.DOTALL,
)
_NOT_BRACKETS = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[^][{}"]++', re.DOTALL)
_DEFAULTS = {
    service: {name: option.default for name, option in options.items()}
    for service, options in OPTIONS_OF_SERVICE.items()
}


class Query(NamedTuple):
    service: str
    profile: str
    points: list[tuple[float, float]]
    options: dict[str, Any]  # all of the service's, in a fixed order


def parse_request(target: str, body: dict[str, Any] | None = None) -> Query:
    """Read a path with its query string, both already percent-decoded, and any JSON body."""
    match = _TARGET.fullmatch(target)
    if not match:
        raise ProtocolError(
            "InvalidUrl",
            f"Cannot read the URL {quoted(target)}. "
            "Its form is /{service}/v1/{profile}/{lon},{lat};{lon},{lat}?{option}={value}",
        )
    service, version, profile, places, rest, options = match.groups()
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
    pairs = (item.partition("=")[::2] for item in options.split("&") if item) if options else ()
    if body is not None and ("coordinates" in body) == bool(places):
        raise QueryError("Give the coordinates once: in the body, as [[lon, lat], [lon, lat]].")
    given = dict(pairs) | (body or {})
    points = _read_points(given.pop("coordinates") if body and not places else places)
    return Query(service, profile, points, read_options(service, given.items()))


def read_body(body: bytes, most_depth: int) -> dict[str, Any]:
    brackets = np.frombuffer(_NOT_BRACKETS.sub(b"", body), np.int8)
    depth = np.cumsum((brackets & 2) - 1).max(initial=0)  # "[" and "{" have that bit set
    refuse_above(most_depth, int(depth), "levels of JSON", "max_json_depth")
    try:
        return msgspec.json.decode(body.removeprefix(codecs.BOM_UTF8), type=dict[str, Any])
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise QueryError(f"Cannot read the body: {error}. Send one JSON object.") from error


def read_options(service: str, given: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    known, values = OPTIONS_OF_SERVICE[service], _DEFAULTS[service].copy()
    for name, text in given:
        if name not in known:
            raise QueryError(
                f"/{service} has no option {quoted(name)}. {suggest(name[:40], known)}"
            )
        try:
            values[name] = known[name].take(text)
        except ValueError as error:
            raise QueryError(f"Cannot read the option {name}={quoted(text)}: {error}") from error
    return values


def _read_points(given: Any) -> list[tuple[float, float]]:
    try:
        text = as_text(given, ";,")
        if text.startswith("polyline") and text.endswith(")"):
            kind, _, letters = text[:-1].partition("(")
            return polyline.decode(letters, 6 if kind == "polyline6" else 5)
        pairs = (pair.split(",") for pair in text.split(";"))
        return [(float(lon), float(lat)) for lon, lat in pairs]
    except ValueError as error:
        raise QueryError(
            f"Cannot read the coordinates {quoted(given)}. "
            "Write them as {lon},{lat};{lon},{lat} or as polyline({encoded})."
        ) from error
