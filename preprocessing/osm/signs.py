"""What a way is and what it is called: all that instructions need, whatever the profile."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import I64, U32
from arcway.languages import languages
from arcway.roads import kinds
from arcway.roads.tags.values import Tags, split_list

from .lanes import Lanes, lanes_of
from .pbf import TagSet
from .protobuf import Runs

KIND_KEYS = "highway", "route", "junction", "tunnel", "bridge", "driving_side"
EXIT_KEYS = "ref", "name", "exit_to"  # of a motorway_junction
_DIRECTIONS = "forward", "backward"
_KEYS_OF_SIGNPOSTS = frozenset(
    f"{key}{side}"
    for key in (
        *("ref", "junction:ref", "junction:name", "name:pronunciation", "turn", "turn:lanes"),
        *("destination", "destination:ref", "destination:street"),
    )
    for side in ("", ":forward", ":backward")
)
_LANGUAGE_OF_KEY = {f"name:{code}": code for code in (tag.partition("-")[0] for tag in languages())}
SIGN_KEYS = _KEYS_OF_SIGNPOSTS | {"name", *_LANGUAGE_OF_KEY}
_RANKS = {
    "motorway": kinds.EXPRESSWAY - 1,
    "trunk": kinds.EXPRESSWAY,
    "primary": 2,
    "secondary": 3,
    "tertiary": 4,
    **dict.fromkeys(["unclassified", "residential", "living_street", "road", "pedestrian"], 5),
    **dict.fromkeys(["service", "track", "cycleway"], kinds.SERVICE),
}


class Sign(NamedTuple):
    """The texts are in the order of the columns of `Names.signs`."""

    name: str
    ref: str = ""
    exits: str = ""
    destinations: str = ""
    destinations_back: str = ""
    exit_name: str = ""
    pronunciation: str = ""
    lanes: tuple[Lanes, Lanes] = (), ()  # along the way, and against it


def kind_of(tags: Tags, is_ferry: bool) -> int:
    road_class, is_link, _ = tags.get("highway", "").partition("_link")
    bits = {
        kinds.LINK: is_link,
        kinds.ROUNDABOUT: tags.get("junction") in ("roundabout", "circular"),
        kinds.FERRY: is_ferry,
        kinds.TRAIN: is_ferry and tags["route"] != "ferry",
        kinds.MOTORWAY: road_class == "motorway",
        kinds.TUNNEL | kinds.UNDERGROUND: tags.get("tunnel") == "yes",
        kinds.BRIDGE: tags.get("bridge", "no") != "no",
    }
    return _RANKS.get(road_class, kinds.RANK) + sum(bit for bit, is_set in bits.items() if is_set)


def number_signs(
    way_sign: I64,
    sign_tags: list[TagSet],
    tags: I64,
    tag_sets: list[TagSet],
    refs: Runs,
    exits: dict[int, Tags],
) -> tuple[U32, list[Sign]]:
    """Return each way's sign, and the distinct signs. `way_sign` indexes `sign_tags`."""
    numbers: dict[Sign, int] = {}

    def number(sign: int, rest: int, junction: Tags | None = None) -> int:
        return numbers.setdefault(
            sign_of(dict(tag_sets[rest] + sign_tags[sign]), junction), len(numbers)
        )

    # A bare name reads the same whatever the other tags say.
    has_more = np.array(
        [any(key in _KEYS_OF_SIGNPOSTS for key, _ in tag_set) for tag_set in sign_tags], np.bool_
    )
    kinds_of_ways = way_sign << 32 | tags * has_more[way_sign]
    _, first, alike = np.unique(kinds_of_ways, return_index=True, return_inverse=True)
    of_kind = list(map(number, way_sign[first].tolist(), tags[first].tolist()))
    found = np.array(of_kind, np.uint32)[alike]
    is_link = np.array(
        [dict(tag_set).get("highway", "").endswith("_link") for tag_set in tag_sets], np.bool_
    )
    links = np.flatnonzero(is_link[tags] & (refs.counts > 0))
    for way, start in zip(links.tolist(), refs.starts()[links].tolist(), strict=True):
        is_reversed = ("oneway", "-1") in tag_sets[tags[way]]
        if junction := exits.get(refs.values[start + is_reversed * (refs.counts[way] - 1)]):
            found[way] = number(way_sign[way], tags[way], junction)
    return found, list(numbers)


def local_names_of(way_sign: I64, sign_tags: list[TagSet]) -> dict[str, dict[str, str]]:
    """Return each language's commonest `name:xx` for each `name`, where the two differ."""
    votes = Counter[tuple[str, str, str]]()
    for tag_set, way_count in zip(sign_tags, np.bincount(way_sign).tolist(), strict=False):
        for key, local in tag_set if way_count and len(tag_set) > 1 else ():
            if key in _LANGUAGE_OF_KEY and local and (name := dict(tag_set).get("name")):
                votes[_LANGUAGE_OF_KEY[key], name, local] += way_count
    commonest = {vote[:2]: vote[2] for vote in sorted(votes, key=lambda vote: (votes[vote], vote))}
    found: dict[str, dict[str, str]] = {}
    for (language, name), local in sorted(commonest.items()):
        if local != name:
            found.setdefault(language, {})[name] = local
    return found


def sign_of(tags: Tags, junction: Tags | None = None) -> Sign:
    """`junction` holds the tags of the motorway_junction at which a ramp begins."""
    name = tags.get("name", "")
    if not junction and _KEYS_OF_SIGNPOSTS.isdisjoint(tags):
        return Sign(name)
    junction, ahead = junction or {}, "backward" if tags.get("oneway") == "-1" else "forward"
    exit_name = tags.get("junction:name") or junction.get("name", "")
    fallback = {ahead: _listed(junction.get("exit_to", ""), ", ") or exit_name}
    along, against = (
        _destinations(tags, side, side == ahead) or fallback.get(side, "") for side in _DIRECTIONS
    )
    lanes = [lanes_of(tags, side, side == ahead) for side in _DIRECTIONS]
    return Sign(
        name=name,
        ref=_listed(tags.get("ref", ""), "; "),
        exits=_listed(tags.get("junction:ref") or junction.get("ref", ""), "; "),
        destinations=along,
        destinations_back=against,
        exit_name=exit_name,
        pronunciation=tags.get("name:pronunciation", ""),
        lanes=(lanes[0], lanes[1]),
    )


def _listed(value: str, separator: str) -> str:
    return separator.join(split_list(value))


def _destinations(tags: Tags, direction: str, is_ahead: bool) -> str:
    refs, places, streets = (
        tags.get(f"{key}:{direction}") or (is_ahead and tags.get(key))
        for key in ("destination:ref", "destination", "destination:street")
    )
    return ": ".join(_listed(text, ", ") for text in (refs, places or streets) if text)
