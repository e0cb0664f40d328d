"""Checks a route against an OpenStreetMap file. It shares no code with Arcway."""

import itertools
import re
from collections import defaultdict

import osmium
import shapely

_KEYS = {
    "car": ("motorcar", "motor_vehicle", "vehicle"),
    "bike": ("bicycle", "vehicle"),
    "foot": ("foot",),
}
_NOT_WITHOUT_A_SIGN = {
    "car": {"footway", "path", "cycleway", "steps", "pedestrian", "bridleway", "platform"},
    "bike": {"motorway", "motorway_link", "footway", "steps", "pedestrian", "platform"},
    "foot": {"motorway", "motorway_link"},
}
_BARRIERS = {
    "car": {"bollard", "block", "cycle_barrier", "stile", "kissing_gate", "chain", "fence", "wall"},
    "bike": {"stile", "fence", "wall"},
    "foot": {"fence", "wall"},
}
_BANS = {"no", "agricultural", "forestry", "emergency", "emergency_vehicle", "military", "dismount"}
_CAR_SIZE = {"maxheight": 1.8, "maxwidth": 1.85, "maxlength": 4.7, "maxweight": 1.9}


def _says(tags, keys):
    """Return whether the first of these keys with a plain answer lets one through, or None."""
    for key in keys:
        if key in tags and tags[key] not in ("unknown", "unkown", "unkwonw", "sconosciuto"):
            return not {value.strip() for value in tags[key].split(";")} <= _BANS
    return None


def _is_too_small(tags):
    limits = ((re.fullmatch(r"([\d.]+)( ?[mt])?", tags.get(key, "")), key) for key in _CAR_SIZE)
    return any(
        found and 0 < float(found[1]) < _CAR_SIZE[key] and f"{key}:conditional" not in tags
        for found, key in limits
    )


def _may_use(tags, mode, direction, pushes):
    own = _says(tags, [k for key in _KEYS[mode] for k in (f"{key}:{direction}", key)])
    if tags.get("highway") in ("construction", "proposed") or (
        mode == "car" and _is_too_small(tags)
    ):
        return False
    if own is not None:
        return own or (mode == "bike" and tags.get("route") == "ferry")
    if pushes and tags.get("bicycle") == "dismount":
        return True
    is_motor_road = mode != "car" and tags.get("motorroad") == "yes"
    if is_motor_road or tags.get("highway") in _NOT_WITHOUT_A_SIGN[mode]:
        return False
    return _says(tags, [f"access:{direction}", "access"]) is not False


def _is_against_one_way(tags, mode, direction):
    against = {"forward": "backward", "backward": "forward"}[direction]
    if tags.get("conveying") == against and tags.get("oneway") != "no":
        return True
    stated = [tags[key] for key in (f"oneway:{own}" for own in _KEYS[mode]) if key in tags]
    stated = [value for value in stated if value != "unknown"]
    if mode == "bike" and not stated:
        for key, value in tags.items():
            is_two_way = key.endswith("oneway") and value in ("no", "-1")
            if key.startswith("cycleway") and (value.startswith("opposite") or is_two_way):
                return False
        if tags.get(f"bicycle:{direction}") == "yes":
            return False
    if mode != "foot" or tags.get("route") == "ferry":
        implied = tags.get("highway") == "motorway" or tags.get("junction") == "roundabout"
        stated.append(tags.get("oneway", "yes" if implied else "no"))
    banned = ("-1",) if direction == "forward" else ("yes", "true", "1")
    return bool(stated) and stated[0] in (*banned, "reversible")


def _stops(tags, mode):
    if tags.get("highway") in ("crossing", "traffic_signals") and "barrier" not in tags:
        return False
    own = _says(tags, _KEYS[mode])
    if own is None and tags.get("locked") != "yes":
        own = _says(tags, ["access"])
    if own is None:
        has_hours = tags.get("barrier") in ("bollard", "chain") and "opening_hours" in tags
        is_movable = has_hours or tags.get("bollard") == "rising"
        is_fixed = tags.get("barrier") in _BARRIERS[mode] and not is_movable
        own = not is_fixed and tags.get("locked") != "yes"
    return not own or (mode == "car" and _is_too_small(tags))


def _squares(path):
    """Yield the tags, the nodes' places and the shape of each area, with the holes that it has."""
    walkable = osmium.filter.KeyFilter("highway", "railway", "public_transport", "man_made")
    areas = []
    for item in osmium.FileProcessor(path, osmium.osm.WAY | osmium.osm.RELATION).with_filter(
        walkable
    ):
        if item.is_way() and item.is_closed():
            if item.tags.get("area") == "yes" or "highway" not in item.tags:
                areas.append((dict(item.tags), [item.id]))
        elif item.is_relation() and item.tags.get("type") == "multipolygon":
            areas.append((dict(item.tags), [m.ref for m in item.members if m.type == "w"]))
    outlines = osmium.FileProcessor(path).with_locations()
    outlines.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    outlines.with_filter(osmium.filter.IdFilter(way for _, ways in areas for way in ways))
    nodes_of = {
        way.id: [(node.ref, (node.lon, node.lat)) for node in way.nodes if node.location.valid()]
        for way in outlines
    }
    for tags, ways in areas:
        lines = [nodes_of[way] for way in ways if len(nodes_of.get(way, ())) > 1]
        outline = shapely.MultiLineString([[place for _, place in line] for line in lines])
        shape = shapely.build_area(outline).buffer(1e-7).union(outline.buffer(1e-7))
        yield tags, dict(itertools.chain(*lines)), shape


class RoadRules:
    def __init__(self, path, mode="car"):
        self.mode, self.nodes_of, self.stopping = mode, {}, set()
        self.ways_along, self.walked_along = defaultdict(set), defaultdict(set)
        self.restrictions_from = defaultdict(list)
        relations = []
        self.squares = [] if mode == "car" else list(_squares(path))
        tagged = osmium.filter.EmptyTagFilter()
        for item in osmium.FileProcessor(path).with_locations().with_filter(tagged):
            if item.is_node() and "amenity" not in item.tags:
                modes = ("bike", "foot") if mode == "bike" else (mode,)
                is_pushed = mode == "bike" and item.tags.get("bicycle") == "dismount"
                if not is_pushed and all(_stops(dict(item.tags), own) for own in modes):
                    self.stopping.add(item.id)
            elif item.is_way() and ("building" not in item.tags or "highway" in item.tags):
                nodes = [node.ref for node in item.nodes if node.location.valid()]
                self._add_way(item.id, nodes, dict(item.tags))
            elif item.is_relation() and item.tags.get("type") == "restriction" and mode != "foot":
                members = [(member.role, member.type, member.ref) for member in item.members]
                relations.append((item.id, dict(item.tags), members))
        for relation in relations:
            self._add_restriction(*relation)

    def faults(self, nodes, ways, pushed=()):
        """Return what is wrong with going through these nodes, over these ways.

        `pushed` holds the numbers of the segments on which a bicycle is pushed.
        """
        faults = [
            f"way {way} at {pair}"
            for place, (pair, way) in enumerate(zip(itertools.pairwise(nodes), ways, strict=True))
            if way not in (self.walked_along if place in pushed else self.ways_along)[pair]
            and not self._is_on_a_square(pair, place in pushed)
        ]
        passed = zip(nodes, nodes[1:], nodes[2:], strict=False)
        faults += [f"node {at}" for came, at, on in passed if at in self.stopping and came != on]
        for place, way in enumerate(ways[:-1]):
            for relation, kind, via_node, via_ways, to_ways in self.restrictions_from.get(way, ()):
                if via_node:
                    broken = self._breaks_at_node(
                        nodes[place:], ways[place:], kind, via_node, to_ways
                    )
                else:
                    broken = _breaks_over_ways(ways[place:], kind, via_ways, to_ways)
                faults += [f"restriction {relation}"] * broken
        return faults

    def _is_on_a_square(self, pair, is_pushed):
        return any(
            _may_use(tags, "foot" if is_pushed else self.mode, "forward", is_pushed)
            and shape.covers(shapely.LineString([places[node] for node in pair]))
            for tags, places, shape in self.squares
            if places.keys() >= set(pair)
        )

    def _breaks_at_node(self, nodes, ways, kind, via, to_ways):
        if nodes[1] != via:
            return False
        takes_it = ways[1] in to_ways
        if takes_it and ways[0] == ways[1] and kind.endswith("u_turn"):
            takes_it = nodes[0] == nodes[2]
        if kind.startswith("no_"):
            return takes_it
        exits = (
            way in self.ways_along[via, node]
            for way in to_ways
            for node in self.nodes_of.get(way, ())
        )
        return not takes_it and any(exits)

    def _add_way(self, way, nodes, tags):
        self.nodes_of[way] = nodes
        for direction, own in (("forward", nodes), ("backward", nodes[::-1])):
            for mode, along in ((self.mode, self.ways_along), ("foot", self.walked_along)):
                if _may_use(tags, mode, direction, mode != self.mode) and not _is_against_one_way(
                    tags, mode, direction
                ):
                    for pair in itertools.pairwise(own):
                        along[pair].add(way)

    def _add_restriction(self, relation, tags, members):
        kind = tags.get(f"restriction:{_KEYS[self.mode][0]}") or tags.get("restriction", "")
        excepted = {mode.strip() for mode in tags.get("except", "").split(";")}
        is_excepted = excepted & set(_KEYS[self.mode])
        if not kind.startswith(("no_", "only_")) or kind.endswith("red") or is_excepted:
            return
        refs = defaultdict(list)
        for role, member_type, ref in members:
            refs[role, member_type].append(ref)
        if len(refs["via", "n"]) == 1 or refs["via", "w"]:
            via_node = None if refs["via", "w"] else refs["via", "n"][0]
            for way in refs["from", "w"]:
                rule = relation, kind, via_node, refs["via", "w"], refs["to", "w"]
                self.restrictions_from[way].append(rule)


def _breaks_over_ways(ways, kind, via_ways, to_ways):
    ahead = [way for way, _ in itertools.islice(itertools.groupby(ways), len(via_ways) + 2)][1:]
    if ways[0] == ways[1] or len(ahead) <= len(via_ways) or set(ahead[:-1]) != set(via_ways):
        return False
    return (ahead[-1] in to_ways) == kind.startswith("no_")
