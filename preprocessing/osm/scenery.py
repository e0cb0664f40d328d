"""Reading named places and water, which the page draws beside the roads."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import I32, I64
from arcway.roads.model import PLACES

from .pbf import UNKNOWN, Objects
from .protobuf import Runs

_AREAS = ("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir")
_LINES = ("waterway", "river"), ("waterway", "canal")
_COAST = "natural", "coastline"

Chain = I64  # of nodes' ids


class Place(NamedTuple):
    rank: int
    name: str
    lon_e7: int
    lat_e7: int


class Waters(NamedTuple):
    areas: list[list[Chain]]  # each with its rings
    rivers: list[Chain]
    coasts: list[Chain]  # with the land on their left


class WaterWays(NamedTuple):
    """Each by its id, so that a way counts once in joined extracts."""

    lakes: dict[int, Chain]
    rivers: dict[int, Chain]
    coasts: dict[int, Chain]


def places_in(nodes: Objects, lonlat_e7: I32) -> dict[int, Place]:
    found, is_place = {}, nodes.tagged({("place", kind) for kind in PLACES})
    for row in np.flatnonzero(is_place & (lonlat_e7[:, 1] != UNKNOWN)).tolist():
        if "name" in (tags := nodes.tags_of(row)):
            rank = PLACES.index(tags["place"])
            found[int(nodes.osm_id[row])] = Place(rank, tags["name"], *lonlat_e7[row].tolist())
    return found


def water_ways(ways: Objects, refs: Runs) -> WaterWays:
    found = WaterWays({}, {}, {})
    rows = np.flatnonzero(ways.tagged([*_AREAS, *_LINES, _COAST]) & (refs.counts > 1))
    for row, chain in zip(rows.tolist(), refs.of(rows).split(), strict=True):
        tags = ways.tags_of(row)
        if tags.get("tunnel", "no") == "no":
            lines = found.coasts if _COAST in tags.items() else found.rivers
            waters = lines if tags.items().isdisjoint(_AREAS) else found.lakes
            waters[int(ways.osm_id[row])] = chain
    return found


def lake_members(
    relations: Objects, members_of: Callable[[int], list[tuple[str, str, int]]]
) -> dict[int, list[int]]:
    return {
        int(relations.osm_id[row]): [osm_id for _, kind, osm_id in members_of(row) if kind == "w"]
        for row in np.flatnonzero(relations.tagged(_AREAS)).tolist()
    }


def join_waters(
    found: list[WaterWays], members: dict[int, list[int]], shores: dict[int, Chain]
) -> Waters:
    lakes, rivers, coasts = (
        {way: chain for block in found for way, chain in block[kind].items()} for kind in range(3)
    )
    areas = [[ring] for way, ring in lakes.items() if way not in shores]
    for ways in members.values():
        areas.append(
            joined((shores[way] for way in ways if len(shores.get(way, ()))), may_turn=True)
        )
    closed = ([ring for ring in rings if ring[0] == ring[-1]] for rings in areas)
    return Waters(
        list(filter(None, closed)), list(rivers.values()), joined(coasts.values(), may_turn=False)
    )


def joined(chains: Iterable[Chain], may_turn: bool) -> list[Chain]:
    """Join the chains that share an end."""
    left = {number: chain.tolist() for number, chain in enumerate(chains)}
    touching, found = defaultdict(list), []
    for number, chain in left.items():
        touching[chain[0]].append((number, 1))
        touching[chain[-1]].append((number, -1))
    while left:
        chain = left.popitem()[1]
        for step in (1, -1):  # onwards, and then back from the start
            while chain[0] != chain[-1] and (
                fitting := [
                    (number, direction)
                    for number, direction in touching[chain[-1]]
                    if number in left and (may_turn or direction == step)
                ]
            ):
                chain += left.pop(fitting[0][0])[:: fitting[0][1]][1:]
            chain.reverse()
        found.append(np.array(chain))
    return found
