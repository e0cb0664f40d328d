"""Settling which way each line runs, and making one road of a line and its reverse.

Lists of directed edges hold a two-way road twice. As two one-way roads, a point would snap to only
one of them, and each dead end would be a hairpin.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32, I32

from .cells import BOTH, FORWARD, NEITHER
from .levels import HEADROOM_M
from .tagging import TaggedRows

_SAME_ON_BOTH_SIDES = "highway", "route", "name"


class Line(NamedTuple):
    row: int
    lonlat_e7: I32
    tags: dict[str, str]
    height_m: F32 | None


def direct_lines(lines: list[Line], rows: TaggedRows, report: Counter[str]) -> list[Line]:
    usable = [line for line in lines if line.tags.get("oneway") != NEITHER]
    report["lines: closed in both directions"] += len(lines) - len(usable)
    twinned = (FORWARD, BOTH, None) if rows.is_edge_list else (FORWARD,)
    roads: list[Line] = []
    waiting = defaultdict[tuple[bytes | str | None, ...], list[int]](list)
    for line in usable:
        if line.tags.get("oneway") in twinned:
            kind = tuple(map(line.tags.get, _SAME_ON_BOTH_SIDES))
            reverses = waiting.get((line.lonlat_e7[::-1].tobytes(), *kind), [])
            place = next((at for at in reversed(reverses) if _are_level(roads[at], line)), None)
            if place is not None:
                reverses.remove(place)
                first = roads[place]
                roads[place] = first._replace(tags=_of_both_sides(first.tags, line.tags))
                continue
            waiting[line.lonlat_e7.tobytes(), *kind].append(len(roads))
        roads.append(line)
    is_directed = rows.is_edge_list and not rows.has_directions
    for line in roads:
        is_ring = line.tags.get("junction") in ("roundabout", "circular")
        line.tags.setdefault("oneway", FORWARD if is_directed or is_ring else BOTH)
    return roads


def _are_level(along: Line, against: Line) -> bool:
    """The two decks of a bridge stay two roads."""
    if along.height_m is None or against.height_m is None:
        return True
    return not (np.abs(along.height_m - against.height_m[::-1]) > HEADROOM_M).any()


def _of_both_sides(along: dict[str, str], against: dict[str, str]) -> dict[str, str]:
    """A value that differs is under KEY:forward and KEY:backward, as in OpenStreetMap."""
    tags = {}
    for key in along | against:
        if along.get(key) == against.get(key):
            tags[key] = along[key]
        elif key != "oneway":
            if key in along and key in against:  # for readers that know of no sides
                tags[key] = along[key]
            sides = ("forward", along), ("backward", against)
            tags |= {f"{key}:{side}": given[key] for side, given in sides if key in given}
    return tags | {"oneway": BOTH}
