"""A synthetic large map: a real one, k by k times, with trunk roads and motorways between.

One tile is spelled once in the text format OPL, with gaps for its ids and places.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium

from arcway.base.arrays import F64, I64
from arcway.base.packed_vector import take
from arcway.dataset.reader import Dataset
from arcway.roads import kinds
from arcway.roads.geodesy import E7
from arcway.roads.model import Roads

_ID_BITS = 24
_JOINING_ROADS = ("trunk", "motorway", "trunk", "motorway", "trunk", "trunk")  # across each border
_GAP = 1.03  # from one tile to the next, in their own sizes
_BUILDING_RADIUS, _BUILDING_SCATTER = 6e-5, 5e-4  # degrees


class Clutter(NamedTuple):
    """How much else a map holds."""

    ways_per_road: float = 0
    nodes_per_road_node: float = 0


class _Town(NamedTuple):
    """Nodes and ways are numbered from 1."""

    node_id: I64  # sorted
    lonlat: F64
    node_tags: list[str]
    ways: list[tuple[list[int], str]]
    restrictions: list[tuple[list[tuple[str, int, str]], str]]


def clutter_of(unfiltered: Path) -> Clutter:
    nodes = sum(1 for _ in osmium.FileProcessor(unfiltered, osmium.osm.NODE))
    ways, roads, road_nodes = 0, 0, set()
    for way in osmium.FileProcessor(unfiltered, osmium.osm.WAY):
        ways, roads = ways + 1, roads + ("highway" in way.tags)
        road_nodes.update(node.ref for node in way.nodes if "highway" in way.tags)
    return Clutter(ways / roads - 1, nodes / len(road_nodes) - 1)


def write_tiled(
    source: Path, dataset: Path, side: int, target: Path, clutter: Clutter | None = None
) -> None:
    """`dataset` is the source's, which knows where its main roads end."""
    town, roads = _read(source), Dataset(dataset).parts("car", Roads)
    gates, step = _gates(roads, town), np.ptp(roads.shapes.lonlat_e7, axis=0) / E7 * _GAP
    town = _with_buildings(town, clutter) if clutter else town
    tiles = [(number << _ID_BITS, divmod(number, side)) for number in range(side * side)]
    with osmium.SimpleWriter(target, overwrite=True) as writer:

        def write(form: str, values) -> None:
            text = osmium.io.FileBuffer((form % tuple(np.ravel(values).tolist())).encode(), "opl")
            with osmium.io.Reader(text) as reader:
                osmium.apply(reader, writer)

        form = "".join(f"n%d x%.7f y%.7f T{tags}\n" for tags in town.node_tags)
        for base, (row, column) in tiles:
            ids = base + 1 + np.arange(len(town.lonlat))
            write(form, np.column_stack([ids, town.lonlat + step * (column, row)]))
        form, ids = _spell_ways(town.ways, 1)
        for base, (row, column) in tiles:
            joining = [
                (np.add(ends, (0, stride << _ID_BITS)).tolist(), f"highway={road},oneway=no")
                for axis, stride in enumerate((1, side))
                for road, ends in zip(_JOINING_ROADS, gates[axis], strict=True)
                if (column, row)[axis] < side - 1
            ]
            more_form, more_ids = _spell_ways(joining, len(town.ways) + 1)
            write(form + more_form, base + np.append(ids, more_ids))
        form, ids = _spell_restrictions(town)
        for base, _ in tiles:
            write(form, base + ids)


def _spell_ways(ways: list[tuple[list[int], str]], first: int) -> tuple[str, I64]:
    form = "".join(f"w%d T{tags} N{','.join(['n%d'] * len(refs))}\n" for refs, tags in ways)
    ids = [osm_id for number, (refs, _) in enumerate(ways, first) for osm_id in (number, *refs)]
    return form, np.array(ids, np.int64)


def _spell_restrictions(town: _Town) -> tuple[str, I64]:
    form, ids = "", []
    for number, (members, tags) in enumerate(town.restrictions, 1):
        form += f"r%d T{tags} M{','.join(f'{kind}%d@{role}' for kind, _, role in members)}\n"
        ids += [number, *(ref for _, ref, _ in members)]
    return form, np.array(ids, np.int64)


def _escaped(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_:]", lambda found: f"%%{ord(found[0]):x}%%", text)


def _read(source: Path) -> _Town:
    nodes, ways, relations = {}, {}, []
    for item in osmium.FileProcessor(source):
        tags = ",".join(f"{_escaped(key)}={_escaped(value)}" for key, value in item.tags)
        if item.is_node():
            nodes[item.id] = (item.lon, item.lat), tags
        elif item.is_way() and "highway" in item.tags:
            ways[item.id] = [node.ref for node in item.nodes if node.ref in nodes], tags
        elif item.is_relation() and item.tags.get("type") == "restriction":
            relations.append(([(m.type, m.ref, _escaped(m.role)) for m in item.members], tags))
    node_id = sorted(nodes)
    number = {("n", osm_id): place for place, osm_id in enumerate(node_id, 1)}
    number |= {("w", osm_id): place for place, osm_id in enumerate(ways, 1)}
    places, node_tags = zip(*map(nodes.get, node_id), strict=True)
    return _Town(
        np.array(node_id),
        np.array(places),
        list(node_tags),
        [([number["n", ref] for ref in refs], tags) for refs, tags in ways.values()],
        [
            ([(kind, number.get((kind, ref), 0), role) for kind, ref, role in members], tags)
            for members, tags in relations
        ],
    )


def _with_buildings(town: _Town, clutter: Clutter) -> _Town:
    """Scatter rings of nodes along the roads."""
    count, random = round(len(town.ways) * clutter.ways_per_road), np.random.default_rng(1)
    corners = max(round(len(town.lonlat) * clutter.nodes_per_road_node / count), 3)
    centres = random.choice(town.lonlat, count) + random.normal(0, _BUILDING_SCATTER, (count, 2))
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    places = centres[:, None] + _BUILDING_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    rings = len(town.lonlat) + 1 + np.arange(count * corners).reshape(count, corners)
    buildings = [
        ([*ring, ring[0]], f"building=yes,addr:housenumber={number % 200 + 1}")
        for number, ring in enumerate(rings.tolist())
    ]
    return town._replace(
        lonlat=np.concatenate([town.lonlat, places.reshape(-1, 2)]),
        node_tags=town.node_tags + [""] * rings.size,
        ways=town.ways + buildings,
    )


def _gates(roads: Roads, town: _Town) -> I64:
    """Return [axis, road, 2]: the outermost nodes of main roads, in strips along each axis."""
    is_main = (roads.edges.kind[::2] & kinds.RANK <= 4) & (roads.connections.island == 0)
    points = roads.edges.span[is_main & (roads.connections.uses & 3 == 3), 0]
    places, gates = roads.shapes.lonlat_e7[points], []
    for axis in (0, 1):
        strips = np.array_split(np.argsort(places[:, 1 - axis]), len(_JOINING_ROADS))
        gates.append(
            [
                strip[[places[strip, axis].argmax(), places[strip, axis].argmin()]]
                for strip in strips
            ]
        )
    return town.node_id.searchsorted(take(roads.shapes.node_id, points[np.array(gates)])) + 1
