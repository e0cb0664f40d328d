"""Every option of a request: how it is read, what it means, and what it is if it is not given."""

import math
from typing import Any, NamedTuple

from arcway.algorithms.techniques.queued_dijkstra import QUEUES
from arcway.algorithms.techniques.registry import AUTO, TECHNIQUES
from arcway.costing.costing import COSTING_OPTIONS
from arcway.costing.plan import TABLE_TECHNIQUES
from arcway.queries.guidance.speech import Speech
from arcway.roads.kinds import CLASSES

from .values import (
    IGNORED,
    MOMENT,
    NUMBER,
    PAIR,
    SWITCH,
    WHOLE_NUMBER,
    Kind,
    as_text,
    each,
    list_of,
    one_of,
    or_word,
)

_TABLES = ["duration", "distance"]
_OSRM_ANNOTATIONS = ("duration", "distance", "speed", "weight", "nodes", "datasources")


class Option(NamedTuple):
    kind: Kind
    meaning: str
    default: Any = None
    takes_json: bool = False

    def take(self, value: Any) -> Any:
        if isinstance(value, str):
            return self.kind.read(value)
        if value is None or value == []:
            return self.default
        if self.takes_json:
            return value
        return self.kind.read(as_text(value, self.kind.separators))


def _radius(text: str) -> float:
    radius = NUMBER.read(text)
    return math.inf if radius == -1 else radius


_INDICES, _TEXT = list_of(WHOLE_NUMBER, ";"), Kind(str, {"type": "string"})

_ON_ROADS = {
    "bearings": Option(each(PAIR), "The road's direction at each point, and a range, in degrees."),
    "radiuses": Option(
        each(or_word(NUMBER._replace(read=_radius), unlimited=math.inf)),
        "How many metres each point may be moved. For a match: each fix's accuracy.",
    ),
    "approaches": Option(
        each(one_of("curb", "opposite", "unrestricted")), "The side of the road for each point."
    ),
    "snapping": Option(one_of("default", "any"), "`any` also takes a tunnel, or mid-ferry."),
    "exclude": Option(list_of(one_of(*CLASSES), ","), "Classes of road to stay off."),
    "avoid": Option(
        list_of(list_of(PAIR, ";"), "|"),
        "Polygons to stay out of. A body may give GeoJSON.",
        takes_json=True,
    ),
    "closed_ways": Option(list_of(WHOLE_NUMBER, ","), "OpenStreetMap's ids of ways to stay off."),
    "custom_model": Option(
        _TEXT,
        "Your own costs, in GraphHopper's form; or the name of such a model.",
        takes_json=True,
    ),
    "pace_kmh": Option(NUMBER, "A walker's or a rider's own speed on a good and level road."),
    "traffic": Option(SWITCH, "`false` asks without the live traffic.", True),
    "depart_at": Option(
        MOMENT, "ISO 8601, in the map's local time unless it has an offset; or `now`."
    ),
    "arrive_by": Option(MOMENT, "In place of `depart_at`: the latest time of arrival."),
    "height": Option(NUMBER, "Of the vehicle, in metres."),
    "width": Option(NUMBER, "Of the vehicle, in metres."),
    "length": Option(NUMBER, "Of the vehicle, in metres."),
    "weight": Option(NUMBER, "Of the vehicle, in tonnes."),
    "axle_load": Option(NUMBER, "Of the vehicle, in tonnes."),
    "hazmat": Option(SWITCH, "Whether the vehicle carries dangerous goods.", False),
}
_GENERAL = {
    **_ON_ROADS,
    "hints": Option(IGNORED, "Ignored: snapping takes less time than reading a hint would."),
    "generate_hints": Option(SWITCH, "Whether waypoints have a `hint`, which is empty.", True),
    "skip_waypoints": Option(SWITCH, "Leave the waypoints out of the answer.", False),
    "format": Option(one_of("json"), "Only JSON is offered.", "json"),
    "api_key": Option(IGNORED, "For clients that cannot send the key in a header."),
}
_WITH_LEGS = {
    **_GENERAL,
    "overview": Option(
        one_of("simplified", "full", "false", "by_legs"), "How much geometry to give.", "simplified"
    ),
    "geometries": Option(one_of("polyline", "polyline6", "geojson"), "Its encoding.", "polyline"),
    "steps": Option(SWITCH, "Add turn-by-turn instructions.", False),
    "instructions": Option(SWITCH, "Give each step's maneuver a sentence.", False),
    "language": Option(_TEXT, "Of instructions, banners, prompts and street names, such as `de`."),
    "roundabout_exits": Option(SWITCH, "`false` makes a roundabout one step.", True),
    "banner_instructions": Option(SWITCH, "Give each step banners for the next maneuver.", False),
    "voice_instructions": Option(SWITCH, "Give each step prompts to speak.", False),
    "voice_units": Option(one_of("metric", "imperial"), "By default, those of the country."),
    "annotations": Option(
        or_word(
            list_of(
                one_of(*_OSRM_ANNOTATIONS, "ways", "free_duration", "maxspeed", "congestion"), ","
            ),
            true=_OSRM_ANNOTATIONS,
            false=(),
        ),
        "Values to give for each segment. `true` leaves out the last four.",
        (),
    ),
    "details": Option(list_of(_TEXT, ","), "Values of the roads, as /info lists them.", []),
    "elevation": Option(SWITCH, "Add the height profile, and heights to GeoJSON lines.", False),
    "continue_straight": Option(
        or_word(SWITCH, default=None), "Forbid turning round at a route's via points."
    ),
    "alternatives": Option(
        or_word(WHOLE_NUMBER, true=1, false=0),
        "How many other routes to seek between two points.",
        0,
    ),
}
_WAYPOINTS = Option(_INDICES, "The coordinates at which a leg ends. By default, all.")
_OF_TOURS = [name for name in _ON_ROADS if name in COSTING_OPTIONS - {"arrive_by"}]

OPTIONS_OF_SERVICE = {
    "route": {
        **_WITH_LEGS,
        "waypoints": _WAYPOINTS,
        "stop_durations": Option(each(NUMBER), "With a time: the seconds spent at each point."),
        "technique": Option(one_of(AUTO, *TECHNIQUES), "The algorithm that answers.", AUTO),
        "queue": Option(one_of(*QUEUES), "The priority queue of Dijkstra's algorithm."),
        "search_space": Option(SWITCH, "Say how much work the search did.", False),
    },
    "nearest": {**_GENERAL, "number": Option(WHOLE_NUMBER, "How many segments to give.", 1)},
    "table": {
        **_GENERAL,
        "sources": Option(or_word(_INDICES, all=None), "The coordinates to start from."),
        "destinations": Option(or_word(_INDICES, all=None), "The coordinates to end at."),
        "annotations": Option(
            or_word(list_of(one_of(*_TABLES), ","), true=_TABLES, false=_TABLES[:1]),
            "The tables to give. `true` is both.",
            _TABLES[:1],
        ),
        "fallback_speed": Option(NUMBER, "In m/s: estimates the cells that have no route."),
        "fallback_coordinate": Option(one_of("input", "snapped"), "Where from.", "input"),
        "scale_factor": Option(NUMBER, "Multiplies the durations.", 1.0),
        "technique": Option(one_of(AUTO, *TECHNIQUES), f"{', '.join(TABLE_TECHNIQUES)}.", AUTO),
    },
    "match": {
        **_WITH_LEGS,
        "waypoints": _WAYPOINTS,
        "timestamps": Option(list_of(NUMBER, ";"), "The time of each fix, in seconds."),
        "gaps": Option(one_of("split", "ignore"), "What a long pause does to a trace.", "split"),
        "tidy": Option(SWITCH, "Leave out fixes that add nothing to the one before.", False),
    },
    "trip": {
        **_WITH_LEGS,
        "roundtrip": Option(SWITCH, "Come back to the start.", True),
        "source": Option(one_of("any", "first"), "Where the trip starts.", "any"),
        "destination": Option(one_of("any", "last"), "Where it ends.", "any"),
    },
    "search": {
        **_ON_ROADS,
        "api_key": _GENERAL["api_key"],
        "technique": Option(one_of(AUTO, *TECHNIQUES), "The algorithm to show.", AUTO),
        "sample": Option(WHOLE_NUMBER, "The most places in each list.", 5000),
    },
    "isochrone": {
        **_GENERAL,
        "minutes": Option(list_of(NUMBER, ","), "A polygon is drawn for each.", [5.0, 10.0, 15.0]),
        "meters": Option(list_of(NUMBER, ","), "In place of `minutes`: distances by road."),
        "direction": Option(one_of("from", "to"), "From the point, or to it.", "from"),
    },
    "optimize": {
        **{name: _ON_ROADS[name] for name in _OF_TOURS},
        "api_key": _GENERAL["api_key"],
        "geometry": Option(SWITCH, "Give each tour's line, as a polyline.", False),
        "time_limit": Option(NUMBER, "The seconds that the solver may take."),
        "date": Option(_TEXT, "Times count from its midnight, and tours are driven by the clock."),
        "radius": Option(NUMBER, "How many metres a stop may lie from its road."),
    },
}

# The options that the library takes under the same names, and with the same defaults.
_LEGS = (*_ON_ROADS, *Speech.__struct_fields__, "steps", "annotations", "details", "elevation")
_FALLBACK = "fallback_speed", "fallback_coordinate"
KEYWORDS_OF_SERVICE = {
    "route": (
        *_LEGS,
        "technique",
        "queue",
        "continue_straight",
        "waypoints",
        "alternatives",
        "stop_durations",
    ),
    "nearest": (*_ON_ROADS, "number"),
    "table": (*_ON_ROADS, *_FALLBACK, "technique", "sources", "destinations", "scale_factor"),
    "match": (*_LEGS, "timestamps", "gaps", "tidy", "waypoints"),
    "trip": (*_LEGS, "roundtrip", "source", "destination"),
    "search": (*_ON_ROADS, "technique", "sample"),
    "isochrone": (*_ON_ROADS, "meters", "direction"),
    "optimize": (*_OF_TOURS, "geometry", "time_limit", "date", "radius"),
}
