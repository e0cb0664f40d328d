"""Every option of a request: how it is read, and what it is when it is not given."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from arcway.errors import suggest
from arcway.techniques.queued_dijkstra import QUEUES
from arcway.techniques.registry import AUTO, TECHNIQUES

ANNOTATIONS = ("duration", "distance", "speed", "weight", "nodes", "datasources")


class Option(NamedTuple):
    """`read` raises ValueError with words that follow "Cannot read the option x: "."""

    read: Callable[[str], Any]
    default: Any = None


def one_of(*words: str, **meanings: Any) -> Callable[[str], Any]:
    choices = {**{word: word for word in words}, **meanings}

    def read(text: str) -> Any:
        if text not in choices:
            raise ValueError(f"it is not a known value. {suggest(text[:40], choices)}")
        return choices[text]

    return read


def each(read: Callable[[str], Any]) -> Callable[[str], Any]:
    """Read a list with one item for each coordinate, of which any may be left empty."""
    return lambda text: [read(item) if item else None for item in text.split(";")]


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ValueError("it must be a number.")


def whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise ValueError("it must be a whole number, 0 or more.")
    return int(text)


switch = one_of(true=True, false=False)


def _radius(text: str) -> float:
    radius = math.inf if text == "unlimited" else number(text)
    return math.inf if radius == -1 else radius


def _bearing(text: str) -> tuple[float, float]:
    direction, comma, spread = text.partition(",")
    if not comma:
        raise ValueError("each bearing is a direction and a range, as in 90,20.")
    return number(direction), number(spread)


def _annotations(text: str) -> list[str]:
    asked = set(map(one_of("true", "false", *ANNOTATIONS), text.split(",")))
    return [name for name in ANNOTATIONS if asked & {name, "true"}]


GENERAL = {
    "bearings": Option(each(_bearing)),
    "radiuses": Option(each(_radius)),
    "hints": Option(lambda text: None),  # snapping takes less time than reading a hint would
    "generate_hints": Option(switch, True),
    "skip_waypoints": Option(switch, False),
}
ROUTE = {
    **GENERAL,
    "technique": Option(one_of(AUTO, *TECHNIQUES), AUTO),
    "queue": Option(one_of(*QUEUES)),
    "search_space": Option(switch, False),
    "continue_straight": Option(one_of(default=None, true=True, false=False)),
    "overview": Option(one_of("simplified", "full", "false", "by_legs"), "simplified"),
    "geometries": Option(one_of("polyline", "polyline6", "geojson"), "polyline"),
    "annotations": Option(_annotations, []),
    "steps": Option(one_of(false=False), False),
    "alternatives": Option(one_of(false=0), 0),
}
NEAREST = {**GENERAL, "number": Option(whole_number, 1)}

OPTIONS_OF_SERVICE = {"route": ROUTE, "nearest": NEAREST}
