"""Reading a request's URL. Requests that mean the same become equal queries."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from arcway.errors import QueryError, suggest

from . import polyline
from .errors import ProtocolError, quoted
from .options import OPTIONS_OF_SERVICE

# A polyline may hold a "?", so the options start only after its bracket.
_TARGET = re.compile(
    r"/(\w+)/v(\d+)/([^/?]+)/?(polyline6?\([^)]*\)|[^?]*?)(?:\.([a-zA-Z]{3,}))?/?(?:\?(.*))?",
    re.DOTALL,
)
_DEFAULTS = {
    service: {name: option.default for name, option in options.items()}
    for service, options in OPTIONS_OF_SERVICE.items()
}


class Query(NamedTuple):
    service: str
    profile: str
    points: list[tuple[float, float]]
    options: dict[str, Any]  # all of the service's, in a fixed order


def parse_target(target: str) -> Query:
    """Read a path with its query string, both already percent-decoded."""
    match = _TARGET.fullmatch(target)
    if not match:
        raise ProtocolError(
            "InvalidUrl",
            f"Cannot read the URL {quoted(target)}. "
            "Its form is /{service}/v1/{profile}/{lon},{lat};{lon},{lat}?{option}={value}",
        )
    service, version, profile, places, suffix, options = match.groups()
    if service not in OPTIONS_OF_SERVICE:
        advice = suggest(service[:40], OPTIONS_OF_SERVICE)
        raise ProtocolError("InvalidService", f"There is no service {quoted(service)}. {advice}")
    if version != "1":
        raise ProtocolError("InvalidVersion", f"There is no version {quoted(version)}. Use v1.")
    if suffix not in (None, "json"):
        raise QueryError(f"The format {quoted(suffix)} is not supported. Use json.")
    pairs = (item.partition("=")[::2] for item in options.split("&") if item) if options else ()
    return Query(service, profile, _read_points(places), read_options(service, pairs))


def read_options(service: str, given: Iterable[tuple[str, str]]) -> dict[str, Any]:
    known, values = OPTIONS_OF_SERVICE[service], _DEFAULTS[service].copy()
    for name, text in given:
        if name not in known:
            raise QueryError(
                f"/{service} has no option {quoted(name)}. {suggest(name[:40], known)}"
            )
        try:
            values[name] = known[name].read(text)
        except ValueError as error:
            raise QueryError(f"Cannot read the option {name}={quoted(text)}: {error}") from error
    return values


def _read_points(text: str) -> list[tuple[float, float]]:
    try:
        if text.startswith("polyline") and text.endswith(")"):
            kind, _, letters = text[:-1].partition("(")
            return polyline.decode(letters, 6 if kind == "polyline6" else 5)
        pairs = (pair.split(",") for pair in text.split(";"))
        return [(float(lon), float(lat)) for lon, lat in pairs]
    except ValueError as error:
        raise QueryError(
            f"Cannot read the coordinates {quoted(text)}. "
            "Write them as {lon},{lat};{lon},{lat} or as polyline({encoded})."
        ) from error
