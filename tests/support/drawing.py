"""Maps that are drawn as text."""

import textwrap
from xml.sax.saxutils import quoteattr

from geographiclib.geodesic import Geodesic

import arcway
from arcway.dataset.manifest import read_manifest

COLUMN_M, ROW_M = 25, 50  # so that "a---b" and two rows are both 100 m


class Drawing:
    """Letters are nodes, and digits are places to ask about. All else is decoration.

    `ways` lists runs of letters, or maps each run to its tags; a way is a residential street
    unless its tags say otherwise. `nodes` maps letters to tags. A restriction is (kind or tags,
    from, via, to), where each member is a way, a list of ways, or one letter for a node.
    Any other relation is (tags, ways), or (tags, {role: ways}).
    A mirrored drawing has east and west swapped, and lies in England.
    """

    def __init__(
        self,
        picture,
        ways,
        nodes=None,
        restrictions=(),
        origin=(10.0, 50.0),
        scale=1,
        mirrored=False,
        relations=(),
    ):
        if mirrored:
            origin = (-1.5, 52.5)
        east_m = COLUMN_M * scale * (-1 if mirrored else 1)
        self.places = {
            mark: _offset(origin, column * east_m, row * ROW_M * scale)
            for row, line in enumerate(textwrap.dedent(picture).strip("\n").splitlines())
            for column, mark in enumerate(line)
            if mark.isalnum()
        }
        self.ways = ways if isinstance(ways, dict) else {way: {} for way in ways}
        self.way_ids = {way: number for number, way in enumerate(self.ways, 1)}
        self.node_tags, self.restrictions = nodes or {}, restrictions
        self.relations = relations

    def xml(self):
        return "\n".join(
            ['<?xml version="1.0"?>', '<osm version="0.6">', *self.elements(), "</osm>"]
        )

    def elements(self):
        for mark, (lon, lat) in self.places.items():
            if mark.isalpha():
                tags = _tags(self.node_tags.get(mark, {}))
                yield f'<node id="{ord(mark)}" lon="{lon:.7f}" lat="{lat:.7f}">{tags}</node>'
        for way, tags in self.ways.items():
            refs = "".join(f'<nd ref="{ord(mark)}"/>' for mark in way)
            tags = tags if "route" in tags else {"highway": "residential", **tags}
            tags = {key: value for key, value in tags.items() if value is not None}
            yield f'<way id="{self.way_ids[way]}">{refs}{_tags(tags)}</way>'
        for number, (kind, *members) in enumerate(self.restrictions, 1):
            tags = {
                "type": "restriction",
                **({"restriction": kind} if isinstance(kind, str) else kind),
            }
            listed = "".join(map(self._members, ("from", "via", "to"), members))
            yield f'<relation id="{number}">{listed}{_tags(tags)}</relation>'
        for number, (tags, ways) in enumerate(self.relations, len(self.restrictions) + 1):
            roles = ways if isinstance(ways, dict) else {"": ways}
            listed = "".join(map(self._members, roles, roles.values()))
            yield f'<relation id="{number}">{listed}{_tags(tags)}</relation>'

    def _members(self, role, names):
        return "".join(
            f'<member type="node" ref="{ord(name)}" role="{role}"/>'
            if len(name) == 1
            else f'<member type="way" ref="{self.way_ids.get(name, 999)}" role="{role}"/>'
            for name in ([names] if isinstance(names, str) else names)
        )


class Town:
    """A drawing with its dataset."""

    def __init__(self, drawing, folder):
        self.drawing, self.folder = drawing, folder
        self.router = arcway.Router(folder)

    @property
    def skipped(self):
        return next(iter(read_manifest(self.folder).profiles.values())).skipped

    def at(self, marks):
        return [self.drawing.places[mark] for mark in marks]

    def in_url(self, marks):
        return ";".join(f"{lon:.7f},{lat:.7f}" for lon, lat in self.at(marks))

    def find(self, *marks, **options):
        return self.router.route(self.at(marks), annotations=True, **options)

    def route(self, *marks, **options):
        """Return the letters along the route, or None. Every technique must find its weight."""
        try:
            route = self.find(*marks, **options)
        except arcway.NoRouteError:
            return None
        for technique in self.router.techniques if "technique" not in options else ():
            assert self.find(*marks, technique=technique, **options).weight == route.weight
        return letters(route)


def letters(route):
    """Spell each leg by the ends of its segments. A space stands between two legs."""
    return " ".join("".join(map(chr, leg.annotations.nodes)) for leg in route.legs)


def _offset(origin, east_m, south_m):
    row = Geodesic.WGS84.Direct(origin[1], origin[0], 180, south_m)
    place = Geodesic.WGS84.Direct(row["lat2"], row["lon2"], 90, east_m)
    return round(place["lon2"], 7), round(place["lat2"], 7)


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())
