"""Roads that a request names as closed: by class, by area, or by way."""

import contextlib
from typing import Any

import msgspec
import numpy as np

from arcway.base.arrays import I64, U8, U32, concatenated_ranges, frozen, sorted_distinct
from arcway.base.errors import InvalidValueError, suggest
from arcway.base.notices import warn
from arcway.base.packed_vector import take, unpack
from arcway.roads.areas import close_edges_in, read_polygons
from arcway.roads.kinds import CLASSES
from arcway.roads.model import NO_FILTER
from arcway.snapshot.buffers import Buffers
from arcway.snapshot.profile_graph import ProfileGraph


class Exclusions(msgspec.Struct, frozen=True):
    """Arrays are held as bytes, which can be hashed."""

    kinds: int  # bits of Edges.kind
    way_ids: bytes  # sorted
    polygons: tuple[tuple[bytes, ...], ...]  # the rings of each

    @property
    def way_count(self) -> int:
        return len(self.way_ids) // 8

    @property
    def corner_count(self) -> int:
        return sum(len(ring) for rings in self.polygons for ring in rings) // 16

    @property
    def byte_count(self) -> int:
        return len(self.way_ids) + sum(len(ring) for rings in self.polygons for ring in rings)


def read_exclusions(exclude: Any, avoid: Any, closed_ways: Any) -> Exclusions | None:
    kinds = _excluded_kinds(exclude)
    areas = [] if avoid is None else read_polygons(avoid)
    way_ids = b"" if closed_ways is None else sorted_distinct(_way_ids(closed_ways)).tobytes()
    if not (kinds or areas or way_ids):
        return None
    return Exclusions(kinds, way_ids, tuple(tuple(map(np.ndarray.tobytes, a)) for a in areas))


def closed_edges(profile: ProfileGraph, exclusions: Exclusions, buffers: Buffers) -> U8:
    """Return a bit for each edge that the ways or the polygons close."""
    if not (exclusions.way_ids or exclusions.polygons):
        return NO_FILTER.closed
    closed = np.zeros(len(profile.roads.edges.span) // 8 + 1, np.uint8)
    way_ids = np.frombuffer(exclusions.way_ids, np.int64)
    if len(way_ids) and len(unknown := _close_ways(profile, way_ids, closed)):
        warn(
            f"{len(unknown):,} of closed_ways closed nothing, such as {unknown[0]}: the profile "
            f"{profile.name} has no such way. Give OpenStreetMap's way ids, from the same map."
        )
    for number, rings in enumerate(exclusions.polygons):
        polygon = [np.frombuffer(ring).reshape(-1, 2) for ring in rings]
        if not close_edges_in(profile.workspace_in(buffers).snapper, polygon, closed):
            warn(
                f"Polygon {number} of avoid is off the map or between its roads, and closed "
                "nothing. Give its corners as longitude and latitude, in that order."
            )
    return frozen(closed)


def _close_ways(profile: ProfileGraph, way_ids: I64, closed: U8) -> I64:
    """Return the ids that closed nothing."""

    def sort_edges() -> tuple[I64, U32]:
        id_of_edge = take(profile.roads.ways.osm_id, unpack(profile.roads.edges.way))
        order = np.argsort(id_of_edge).astype(np.uint32)
        return id_of_edge[order], order

    known, edge_at = profile.memo.get("edges by way", sort_edges)
    first = known.searchsorted(way_ids)
    counts = known.searchsorted(way_ids, "right") - first
    edges = edge_at[concatenated_ranges(first, counts)]
    np.bitwise_or.at(closed, edges >> 3, (1 << (edges & 7)).astype(np.uint8))
    unknown: I64 = way_ids[counts == 0]
    return unknown


def _excluded_kinds(exclude: Any) -> int:
    names = filter(None, exclude.split(",")) if isinstance(exclude, str) else exclude
    bits = 0
    for name in () if names is None or names is False else names if np.iterable(names) else [names]:
        if not isinstance(name, str) or name not in CLASSES:
            raise InvalidValueError(
                f"No class {name!r} can be excluded. {suggest(str(name), CLASSES)}"
            )
        bits |= CLASSES[name]
    return bits


def _way_ids(given: Any) -> I64:
    with contextlib.suppress(ValueError):  # from lists within the list
        ways = np.array(list(given) if np.iterable(given) else [given])
        if not len(ways) or ways.dtype.kind in "iu":
            return ways.astype(np.int64).ravel()
    raise InvalidValueError("Give the closed ways as OpenStreetMap's ids, in whole numbers.")
