"""What route relations say of their ways: ferries, car shuttles, and cycle and hiking networks."""

from collections import defaultdict
from collections.abc import Callable, Container, Mapping

from arcway.base.arrays import I32, I64
from arcway.roads.geodesy import segment_lengths_m
from arcway.roads.tags.values import Tags, parse_duration, split_list

from .pbf import UNKNOWN
from .relations import WayGroup
from .way_table import Way, WayTable

NETWORK_KEYS = {
    "bicycle": "bike_network",
    "mtb": "mtb_network",
    "hiking": "foot_network",
    "foot": "foot_network",
}
CAR_SHUTTLE = "service", "car_shuttle"  # beside route=train

_LEVELS = "international", "national", "regional", "local", "other"
_RANK_OF = {f"{level[0]}{kind}n": rank for rank, level in enumerate(_LEVELS[:-1]) for kind in "cwm"}
_PATHS = "path", "footway", "cycleway", "track", "bridleway", "steps"
_UNBUILT = "proposed", "planned", "construction", "disused", "abandoned"
_ASHORE = "highway", "man_made", "amenity", "public_transport", "building"
_OF_THE_WHOLE_ROUTE = "type", "duration", "oneway", "service"
_OF_A_TRACK = "tunnel", "bridge"  # its limits and its access are for trains


def network_tags(groups: list[WayGroup]) -> dict[str, dict[int, str]]:
    """Return for each key the level of each way's highest network."""
    ranked = sorted(
        ((_rank(group.tags), place) for place, group in enumerate(groups)), reverse=True
    )
    levels: dict[str, dict[int, str]] = defaultdict(dict)
    for rank, place in ranked:
        tags, members = groups[place]
        if (key := NETWORK_KEYS.get(tags.get("route", ""))) and tags.get("state") not in _UNBUILT:
            levels[key].update((way, _LEVELS[rank]) for _, way in members)
    return levels


def path_names(groups: list[WayGroup], table: WayTable) -> dict[int, str]:
    """Name each nameless path after the route of the highest network that follows it.

    Roads are left alone, since drivers see no such signs. A cycleway prefers a cycle route.
    """
    routes: dict[int, list[tuple[int, str, bool]]] = defaultdict(list)
    for tags, members in groups:
        key = NETWORK_KEYS.get(tags.get("route", ""))
        if key and tags.get("name") and tags.get("state") not in _UNBUILT:
            route = _rank(tags), tags["name"], key == "foot_network"
            for _, way in members:
                routes[way].append(route)
    names = {}
    for osm_id, tags, _ in table.ways(table.with_ids(routes)) if routes else ():
        if tags.get("highway") in _PATHS and not ("name" in tags or "ref" in tags):
            is_cycleway = tags["highway"] == "cycleway"
            ranked = (
                (is_cycleway and on_foot, rank, name) for rank, name, on_foot in routes[osm_id]
            )
            names[osm_id] = min(ranked)[-1]
    return names


def _rank(tags: Tags) -> int:
    return min(_RANK_OF.get(name, len(_LEVELS) - 1) for name in split_list(tags.get("network", "")))


def ferry_lines(groups: list[WayGroup], routes: Container[str]) -> list[WayGroup]:
    """Return those of the kinds that a profile takes, without their stops."""
    lines = []
    for tags, members in groups:
        if tags.get("route") == "train" and CAR_SHUTTLE in tags.items():
            tags = {**tags, "route": "shuttle_train"}
        if tags.get("route", "") in routes and tags.get("state") not in _UNBUILT:
            legs = [member for member in members if not member[0].startswith(("platform", "stop"))]
            lines.append(WayGroup(tags, legs))
    return lines


def ferry_ways(lines: list[WayGroup], members: Mapping[int, Way]) -> list[Way]:
    """A way's tags win over its lines'. Of two lines, the one that takes a vehicle wins."""
    inherited: dict[int, dict[str, str]] = defaultdict(dict)
    for line in lines:
        for way in (members[osm_id] for _, osm_id in line.members if osm_id in members):
            for key, value in line.tags.items() if _is_under_way(way) else ():
                is_new = key not in inherited[way.osm_id] or value == "yes"
                if is_new and key.partition(":")[0] not in _OF_THE_WHOLE_ROUTE:
                    inherited[way.osm_id][key] = value
    ways = []
    for osm_id, tags in inherited.items():
        way = members[osm_id]
        is_track = "railway" in way.tags and way.tags.get("route") != tags["route"]
        stated = {key: v for key, v in way.tags.items() if not is_track or key in _OF_A_TRACK}
        ways.append(way._replace(tags=tags | stated))
    return ways


def ferry_durations(
    lines: list[WayGroup], members: Mapping[int, Way], locate: Callable[[I64], I32]
) -> dict[int, str]:
    """Share each line's duration by length, among its ways that have none.

    Of a line that the map cuts off, the shares are not known.
    """
    minutes: dict[int, str] = {}
    for line in lines:
        left_s = parse_duration(line.tags.get("duration", ""))
        if not left_s or any(osm_id not in members for _, osm_id in line.members):
            continue
        untimed = []
        for way in filter(_is_under_way, (members[osm_id] for _, osm_id in line.members)):
            if stated_s := parse_duration(way.tags.get("duration", "")):
                left_s -= stated_s
            else:
                untimed.append(way)
        shapes = [locate(way.refs) for way in untimed]
        if left_s <= 0 or any(len(shape) < 2 or (shape == UNKNOWN).any() for shape in shapes):
            continue
        lengths = [float(segment_lengths_m(shape)[:-1].sum()) for shape in shapes]
        for way, length in zip(untimed, lengths, strict=True):
            minutes.setdefault(way.osm_id, f"{left_s / 60 * length / (sum(lengths) or 1):.4f}")
    return minutes


def _is_under_way(way: Way) -> bool:
    """Lines also list the piers and the ramps that lead to them."""
    is_ashore = any(key in way.tags for key in _ASHORE) or way.tags.get("railway") == "platform"
    return "route" in way.tags or not is_ashore
