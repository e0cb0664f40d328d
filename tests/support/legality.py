"""Checks a car's route against an OpenStreetMap file. It shares no code with Arcway."""

import itertools
from collections import defaultdict

import osmium

_CAR = ("motorcar", "motor_vehicle", "vehicle")


class RoadRules:
    def __init__(self, path):
        self.nodes_of, self.ways_along = {}, defaultdict(set)
        self.restrictions_from = defaultdict(list)
        relations = []
        only = osmium.filter.EntityFilter(osmium.osm.WAY | osmium.osm.RELATION)
        for item in osmium.FileProcessor(path).with_locations().with_filter(only):
            if item.is_way() and ("highway" in item.tags or "route" in item.tags):
                nodes = [node.ref for node in item.nodes if node.location.valid()]
                self._add_way(item.id, nodes, dict(item.tags))
            elif item.is_relation() and item.tags.get("type") == "restriction":
                members = [(member.role, member.type, member.ref) for member in item.members]
                relations.append((item.id, dict(item.tags), members))
        for relation in relations:
            self._add_restriction(*relation)

    def faults(self, nodes, ways):
        """Return what is wrong with driving through these nodes, over these ways."""
        steps = list(zip(itertools.pairwise(nodes), ways, strict=True))
        faults = [f"way {way} at {pair}" for pair, way in steps if way not in self.ways_along[pair]]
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
        implied = tags.get("highway") == "motorway" or tags.get("junction") == "roundabout"
        stated = [tags[key] for key in (*(f"oneway:{m}" for m in _CAR), "oneway") if key in tags]
        oneway = stated[0] if stated else "yes" if implied else "no"
        for one, other in itertools.pairwise(nodes):
            if oneway not in ("-1", "reversible"):
                self.ways_along[one, other].add(way)
            if oneway not in ("yes", "true", "1", "reversible"):
                self.ways_along[other, one].add(way)

    def _add_restriction(self, relation, tags, members):
        kind = tags.get("restriction:motorcar") or tags.get("restriction", "")
        excepted = {mode.strip() for mode in tags.get("except", "").split(";")}
        if not kind.startswith(("no_", "only_")) or kind.endswith("red") or excepted & set(_CAR):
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
