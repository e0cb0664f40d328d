"""The values that a road has for models and details, under GraphHopper's names."""

import functools
import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from arcway.base.arrays import AnyArray
from arcway.base.files.toml import read_toml
from arcway.base.folders import config_folder
from arcway.roads import kinds
from arcway.roads.tags.countries import ALPHA_3, country_of
from arcway.roads.tags.values import (
    KMH_PER_MPH,
    MPH_ZONES,
    Tags,
    parse_incline_percent,
    parse_length_m,
    parse_speed_limit,
    parse_weight_t,
    split_list,
)
from arcway.snapshot.profile_graph import ProfileGraph

from . import measures

SWITCH, NUMBER, CHOICE, TEXT = "true or false", "a number", "one of several words", "a text"
SPEED_LIMIT = "speed_limit"
MISSING, OTHER = "MISSING", "OTHER"

_VEHICLES_OF_MODE = {
    "car": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "foot": ("foot", "access"),
}
_HGV = "hgv", "motor_vehicle", "vehicle", "access"
_SURFACE_OF = {
    **dict.fromkeys(["sett", "unhewn_cobblestone"], "cobblestone"),
    **dict.fromkeys(["metal", "bricks", "chipseal"], "paved"),
    "earth": "dirt",
    "mud": "dirt",
    "pebblestone": "gravel",
    "grass_paver": "grass",
}
_SAC_SCALE = [
    "hiking",
    "mountain_hiking",
    "demanding_mountain_hiking",
    "alpine_hiking",
    "demanding_alpine_hiking",
    "difficult_alpine_hiking",
]
_ZONE_KEYS = "zone:maxspeed", "maxspeed:type", "source:maxspeed"


class Road(NamedTuple):
    """All that many directed edges have in common."""

    tags: Tags
    side: int  # 1 against the way
    kind: int
    zone: str
    mode: str  # the profile's

    def directed(self, key: str) -> str:
        return self.tags.get(f"{key}:{('forward', 'backward')[self.side]}") or self.tags.get(
            key, ""
        )

    def at_curb(self, key: str) -> str:
        """Read a key such as sidewalk, for the side of the road that traffic keeps to."""
        curb = ("right", "left")[self.side ^ bool(self.kind & kinds.LEFT_HAND)]
        keys = f"{key}:{curb}", f"{key}:both", key
        value = next((self.tags[known] for known in keys if known in self.tags), "")
        return {"left": "no", "right": "no", "none": "no", "both": "yes", curb: "yes"}.get(
            value, value
        )


class Value(NamedTuple):
    type: str
    read: Callable[[Road], Any] | None = None  # from what a group of edges has in common
    keys: tuple[str, ...] = ()  # that the dataset must have stored
    choices: tuple[str, ...] = ()
    mode: str = ""  # that the profile must have
    measure: Callable[[ProfileGraph], AnyArray] | None = None  # or else for each directed edge
    needs_heights: bool = False


def find_value(name: str) -> Value | None:
    """Take one of VALUES, tag:KEY for a tag's text, or number:KEY for the number that it holds."""
    form, _, key = name.partition(":")
    if form == "tag" and key:
        return Value(TEXT, lambda road: road.directed(key), (key,))
    if form == "number" and key:
        return Value(NUMBER, lambda road: _number_in(road.directed(key)), (key,))
    return VALUES.get(name)


def _number_in(text: str) -> float:
    match = re.match(r"[-+]?([0-9]+[.,]?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", text)
    return float(match[0].replace(",", ".")) if match else math.nan


def _choice(words: str, read: Callable[[Road], str], *keys: str) -> Value:
    """No tag gives the first word. An unknown one gives OTHER where that is a choice."""
    choices = tuple(words.upper().split())

    def choose(road: Road) -> str:
        word = split_list(read(road).upper())[0]
        return word if word in choices else OTHER if word and OTHER in choices else choices[0]

    return Value(CHOICE, choose, keys, choices)


def _tagged(key: str, words: str) -> Value:
    return _choice(words, lambda road: road.directed(key), key)


def _is_kind(bit: int) -> Value:
    return Value(SWITCH, lambda road: bool(road.kind & bit))


def _limit(parse: Callable[[str], float | None], *keys: str) -> Value:
    return Value(NUMBER, lambda road: min(parse(road.directed(key)) or math.inf for key in keys))


def _access(keys_of: Callable[[Road], tuple[str, ...]]) -> Value:
    return _choice(
        "yes designated discouraged destination customers delivery private military agricultural "
        "forestry no",
        lambda road: next(filter(None, map(road.directed, keys_of(road))), "").replace(
            "permit", "private"
        ),
    )


def _environment(road: Road) -> str:
    if road.kind & kinds.FERRY:
        return "ferry"
    if road.tags.get("ford", "no") != "no":
        return "ford"
    return (
        "bridge" if road.kind & kinds.BRIDGE else "tunnel" if road.kind & kinds.TUNNEL else "road"
    )


def _surface(road: Road) -> str:
    word = re.split("[:;]", road.directed("surface"))[0].strip()
    return _SURFACE_OF.get(word, word)


def _toll(road: Road) -> str:
    stated = road.directed("toll")
    if stated not in ("", "no"):
        return "all"
    keys = "toll:hgv", "toll:N2", "toll:N3"
    return "hgv" if any(road.directed(key) == "yes" for key in keys) else stated


def _cycleway(road: Road) -> str:
    return road.at_curb("cycleway").removeprefix("opposite_")


def _whole_number(text: str) -> int | None:
    match = re.match(r"[-+]?([0-9]{1,2})", text)
    return int(match[1]) if match else None


def _mtb_rating(road: Road) -> int:
    scale = _whole_number(road.tags.get("mtb:scale", ""))
    return 0 if scale is None or scale > 6 else scale + 1


def _hike_rating(road: Road) -> int:
    scale = road.tags.get("sac_scale", "")
    return _SAC_SCALE.index(scale) + 1 if scale in _SAC_SCALE else 0


def _incline(road: Road) -> float:
    return (parse_incline_percent(road.tags.get("incline", "")) or 0) * (1 - 2 * road.side)


@functools.cache
def _named_limits() -> dict[str, float]:
    return dict(read_toml(config_folder() / "profiles" / "car.toml")["speed"]["named_limits"])


def _posted(road: Road) -> tuple[float, bool]:
    """Return the limit in km/h, which is NaN if it is unknown, and whether signs are in mph."""
    for text in (road.directed("maxspeed"), *(road.tags.get(key, "") for key in _ZONE_KEYS)):
        if text == "none" or text == "DE:motorway":
            return math.inf, False
        if kmh := parse_speed_limit(text, _named_limits() if ":" in text else {}):
            return kmh, "mph" in text or text.lower().startswith(MPH_ZONES)
    return math.nan, False


def _max_speed(road: Road) -> float:
    kmh = _posted(road)[0]
    return math.inf if math.isnan(kmh) else kmh


def _speed_limit(road: Road) -> str:
    kmh, is_in_miles = _posted(road)
    if not math.isfinite(kmh):
        return "none" * math.isinf(kmh)
    return f"{kmh / KMH_PER_MPH:.0f} mph" if is_in_miles else f"{kmh:.0f} km/h"


_NETWORKS = "missing international national regional local other"
VALUES = {
    "road_class": _choice(
        "other motorway trunk primary secondary tertiary residential unclassified service road "
        "track bridleway steps cycleway path living_street footway pedestrian platform corridor "
        "construction busway",
        lambda road: road.tags.get("highway", "").removesuffix("_link"),
    ),
    "road_class_link": Value(SWITCH, lambda road: road.tags.get("highway", "").endswith("_link")),
    "road_environment": _choice("other road ferry tunnel bridge ford", _environment),
    "road_access": _access(lambda road: _VEHICLES_OF_MODE[road.mode]),
    "hgv_road_access": _access(lambda _: _HGV),
    "bike_road_access": _access(lambda _: _VEHICLES_OF_MODE["bike"]),
    "foot_road_access": _access(lambda _: _VEHICLES_OF_MODE["foot"]),
    "restricted": _is_kind(kinds.PRIVATE),
    "roundabout": _is_kind(kinds.ROUNDABOUT),
    "get_off_bike": _is_kind(kinds.PUSHING),
    "surface": _choice(
        "missing paved asphalt concrete paving_stones cobblestone unpaved compacted fine_gravel "
        "gravel ground dirt grass sand wood other",
        _surface,
    ),
    "smoothness": _tagged(
        "smoothness",
        "missing excellent good intermediate bad very_bad horrible very_horrible impassable other",
    ),
    "track_type": _tagged("tracktype", "missing grade1 grade2 grade3 grade4 grade5"),
    "toll": _choice("missing no hgv all", _toll),
    "hazmat": _tagged("hazmat", "yes no"),
    "hgv": _tagged(
        "hgv", "missing yes designated destination delivery discouraged agricultural no"
    ),
    "lit": Value(
        SWITCH, lambda road: road.tags.get("lit", "no") not in ("no", "disused"), ("lit",)
    ),
    "sidewalk": _choice(
        "missing yes separate no", lambda road: road.at_curb("sidewalk"), "sidewalk"
    ),
    "cycleway": _choice("missing track lane shared_lane separate no other", _cycleway, "cycleway"),
    "bike_network": _tagged("bike_network", _NETWORKS),
    "mtb_network": _tagged("mtb_network", _NETWORKS),
    "foot_network": _tagged("foot_network", _NETWORKS),
    "country": _choice(
        " ".join([MISSING, *ALPHA_3.values()]), lambda road: ALPHA_3.get(country_of(road.zone), "")
    ),
    "right_hand_traffic": Value(SWITCH, lambda road: not road.kind & kinds.LEFT_HAND),
    "lanes": Value(NUMBER, lambda road: _whole_number(road.tags.get("lanes", "")) or 1),
    "hike_rating": Value(NUMBER, _hike_rating, ("sac_scale",)),
    "mtb_rating": Value(NUMBER, _mtb_rating, ("mtb:scale",)),
    "incline": Value(NUMBER, _incline, ("incline",)),
    "max_speed": Value(NUMBER, _max_speed),
    SPEED_LIMIT: Value(TEXT, _speed_limit),
    "max_height": _limit(parse_length_m, "maxheight", "maxheight:physical"),
    "max_width": _limit(parse_length_m, "maxwidth", "maxwidth:physical"),
    "max_length": _limit(parse_length_m, "maxlength"),
    "max_weight": _limit(parse_weight_t, "maxweight", "maxweightrating", "maxgcweight"),
    "max_axle_load": _limit(parse_weight_t, "maxaxleload"),
    "average_speed": Value(NUMBER, measure=measures.speed_kmh),
    **{
        f"{mode}_average_speed": Value(NUMBER, mode=mode, measure=measures.speed_kmh)
        for mode in _VEHICLES_OF_MODE
    },
    **{
        f"{mode}_access": Value(SWITCH, mode=mode, measure=measures.is_open)
        for mode in _VEHICLES_OF_MODE
    },
    "curvature": Value(NUMBER, measure=measures.straightness),
    "distance": Value(NUMBER, measure=measures.length_m),
    "average_slope": Value(NUMBER, measure=measures.average_slope, needs_heights=True),
    "max_slope": Value(NUMBER, measure=measures.steepest_slope, needs_heights=True),
    "climb": Value(NUMBER, measure=measures.climb, needs_heights=True),
}
