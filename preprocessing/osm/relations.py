"""The relations that say something of their ways: routes, and areas drawn as multipolygons."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arcway.roads.tags.values import Tags

from .pbf import Objects


class WayGroup(NamedTuple):
    tags: Tags
    members: list[tuple[str, int]]  # each way's role and id


class FoundGroup(NamedTuple):
    osm_id: int
    version: int
    group: WayGroup


def groups_among(
    relations: Objects, rows: list[int], members_of: Callable[[int], list[tuple[str, str, int]]]
) -> list[FoundGroup]:
    return [
        FoundGroup(
            int(relations.osm_id[row]),
            int(relations.version[row]),
            WayGroup(
                relations.tags_of(row),
                [(role, osm_id) for role, kind, osm_id in members_of(row) if kind == "w"],
            ),
        )
        for row in rows
    ]


def multipolygon_rows(relations: Objects, keys: set[str]) -> list[int]:
    """Find those with one of the keys, and those that leave all tags to their outer way."""
    is_bare = np.bincount(relations.owner, minlength=len(relations.osm_id)) == 1
    is_wanted = relations.tagged([("type", "multipolygon")]) & (relations.having(keys) | is_bare)
    rows: list[int] = np.flatnonzero(is_wanted).tolist()
    return rows
