"""The blocks of a PBF file, each as columns.

Osmium would call Python for each object, on one core, and keep the place of every building's node.
The numbers of the fields are those of OpenStreetMap's fileformat.proto and osmformat.proto.
"""

import functools
import itertools
import zlib
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import I32, I64, Bools
from arcway.roads.geodesy import E7
from arcway.roads.tags.values import Tags

from .protobuf import DamagedError, Messages, Runs, signed

UNKNOWN = np.iinfo(np.int32).max  # the coordinate of a node that the map lacks
MEMBER_TYPES = "nwr"

TagSet = tuple[tuple[str, str], ...]

_RAW, _ZLIB = 1, 3
_NODES, _DENSE_NODES, _WAYS, _RELATIONS = 1, 2, 3, 4
_REQUIRED_FEATURES = 4
_KNOWN_FEATURES = "OsmSchema-V0.6", "DenseNodes", "HistoricalInformation", "LocationsOnWays"
_MOST_LABEL_BYTES, _MOST_BLOCK_BYTES = 1 << 16, 1 << 25


class OtherCompressionError(ValueError):
    def __init__(self) -> None:
        super().__init__("its blocks are compressed in an unknown way")


class Blob(NamedTuple):
    path: Path
    offset: int
    size: int

    def inflated(self) -> bytes:
        with self.path.open("rb") as file:
            file.seek(self.offset)
            stored = file.read(self.size)
        blob = Messages.single(stored)
        for start, end in blob.all_spans(_RAW).tolist():
            return stored[start:end]
        for start, end in blob.all_spans(_ZLIB).tolist():
            inflater = zlib.decompressobj()
            data = inflater.decompress(stored[start:end], _MOST_BLOCK_BYTES)
            if not inflater.eof:
                raise DamagedError
            return data
        raise OtherCompressionError


def blobs_of(path: Path) -> Iterator[Blob]:
    """Headers are checked and passed over, so that joined files read as one."""
    offset, file_size = 0, path.stat().st_size
    with path.open("rb") as file:
        while offset < file_size:
            file.seek(offset)
            label_size = int.from_bytes(file.read(4), "big")
            label, offset = file.read(min(label_size, _MOST_LABEL_BYTES)), offset + 4 + label_size
            size = int(Messages.single(label).numbers(3)[0]) if offset <= file_size else 0
            if not 0 < size <= file_size - offset:
                raise ValueError("it is truncated")
            if b"OSMData" in label:
                yield Blob(path, offset, size)
            elif b"OSMHeader" in label:
                _check_features(Blob(path, offset, size).inflated())
            offset += size


def _check_features(header: bytes) -> None:
    for start, end in Messages.single(header).all_spans(_REQUIRED_FEATURES).tolist():
        if (feature := header[start:end].decode(errors="replace")) not in _KNOWN_FEATURES:
            raise ValueError(
                f"it requires the feature '{feature[:60]}', which Arcway does not know"
            )


class Objects(NamedTuple):
    """A block's nodes, ways or relations. Keys and values are numbers of its texts."""

    osm_id: I64
    version: I64
    is_visible: Bools
    owner: I64  # of each tag, in order
    key: I64
    value: I64
    text: Callable[[int], str]

    def where_key(self, test: Callable[[str], bool]) -> Bools:
        """Say of each tag whether its key passes."""
        passes = np.bincount(self.key) > 0
        passes[passes] = [test(self.text(key)) for key in np.flatnonzero(passes).tolist()]
        return passes[self.key]

    def having(self, keys: Collection[str]) -> Bools:
        return self._owning(self.where_key(keys.__contains__))

    def tagged(self, tags: Collection[tuple[str, str]]) -> Bools:
        """Say of each object whether it has one of these tags."""
        fits = self.where_key({key for key, _ in tags}.__contains__)
        pairs = zip(self.key[fits].tolist(), self.value[fits].tolist(), strict=True)
        fits[fits] = [(self.text(key), self.text(value)) in tags for key, value in pairs]
        return self._owning(fits)

    def tags_of(self, row: int) -> Tags:
        span = slice(*self.owner.searchsorted([row, row + 1]))
        keys, values = (map(self.text, side[span].tolist()) for side in (self.key, self.value))
        return dict(zip(keys, values, strict=True))

    def tag_sets(self, rows: I64, is_kept: Callable[[str], bool]) -> tuple[I64, list[TagSet]]:
        """Return which set of kept tags each of these objects has, and the distinct sets."""
        kept = self.where_key(is_kept)
        tags, owner = np.column_stack([self.key[kept], self.value[kept]]), self.owner[kept]
        words, numbers = tags.tobytes(), dict[bytes, int]()
        starts, ends = ((owner.searchsorted(rows + n) * tags.itemsize * 2).tolist() for n in (0, 1))
        spelled = (words[start:end] for start, end in zip(starts, ends, strict=True))
        number = np.array(
            [numbers.setdefault(spelling, len(numbers)) for spelling in spelled], np.int64
        )
        texts = map(self.text, np.frombuffer(b"".join(numbers), np.int64).tolist())
        pairs, size = zip(texts, texts, strict=True), tags.itemsize * 2
        return number, [
            tuple(itertools.islice(pairs, len(spelling) // size)) for spelling in numbers
        ]

    def _owning(self, tags: Bools) -> Bools:
        has_tag = np.zeros(len(self.osm_id), np.bool_)
        has_tag[self.owner[tags]] = True
        return has_tag & self.is_visible


class Block:
    def __init__(self, blob: Blob) -> None:
        data = blob.inflated()
        self._block = Messages.single(data)
        self._groups, spans = self._block.children(2), self._block.child(1).all_spans(1)
        self._text_count, (starts, ends) = len(spans), spans.T.tolist()
        self._text = functools.cache(lambda n: data[starts[n] : ends[n]].decode(errors="replace"))

    def has_nodes(self) -> bool:
        return any(len(self._groups.all_spans(field)) for field in (_NODES, _DENSE_NODES))

    def nodes(self) -> Iterator[tuple[Objects, I32]]:
        """Yield each group of them with its places."""
        if (plain := self._groups.children(_NODES)).count:
            lat, lon = (signed(plain.numbers(field)) for field in (8, 9))
            yield self._objects(plain, signed(plain.numbers(1))), self._lonlat_e7(lon, lat)
        for dense in self._groups.each(_DENSE_NODES):
            osm_id, lat, lon = (dense.packed(field).summed().values for field in (1, 8, 9))
            version, visible = (dense.child(5).packed(field).values for field in (1, 6))
            version = version if len(version) else np.zeros_like(osm_id)
            is_visible = visible > 0 if len(visible) else np.ones(len(osm_id), np.bool_)
            if len(lat) != len(osm_id) or len(lon) != len(osm_id):
                raise DamagedError
            tags = _dense_tags(dense.packed(10).values)
            nodes = self._checked(Objects(osm_id, version, is_visible, *tags, self._text))
            yield nodes, self._lonlat_e7(lon, lat)

    def ways(self) -> tuple[Objects, Runs]:
        """Return them with the ids of their nodes."""
        return self._objects(self._ways, self._ways.numbers(1)), self._ways.packed(8).summed()

    def places_on_ways(self, rows: I64) -> tuple[I64, I32]:
        """Return the ids and the places of those of some ways' nodes that are stored with them."""
        refs, lat, lon = (self._ways.packed(field).of(rows) for field in (8, 9, 10))
        has_all = np.flatnonzero((lat.counts == refs.counts) & (lon.counts == refs.counts))
        ids, north, east = (runs.of(has_all).summed().values for runs in (refs, lat, lon))
        lonlat_e7 = self._lonlat_e7(east, north)
        is_known = lonlat_e7[:, 1] != UNKNOWN
        return ids[is_known], lonlat_e7[is_known]

    def relations(self) -> tuple[Objects, Callable[[int], list[tuple[str, str, int]]]]:
        """Return them with a reader of each one's members: a role, a type and an id."""
        found = self._groups.children(_RELATIONS)
        roles, ids, types = found.packed(8), found.packed(9).summed(), found.packed(10)
        is_even = (roles.counts == ids.counts).all() and (roles.counts == types.counts).all()
        if not (
            is_even and _is_below(roles.values, self._text_count) and _is_below(types.values, 3)
        ):
            raise DamagedError
        starts, columns = ids.starts(), np.column_stack([roles.values, types.values, ids.values])

        def members(row: int) -> list[tuple[str, str, int]]:
            rows = columns[starts[row] : starts[row] + ids.counts[row]].tolist()
            return [(self._text(role), MEMBER_TYPES[kind], osm_id) for role, kind, osm_id in rows]

        return self._objects(found, found.numbers(1)), members

    @functools.cached_property
    def _ways(self) -> Messages:
        return self._groups.children(_WAYS)

    def _objects(self, found: Messages, osm_id: I64) -> Objects:
        keys, values, info = found.packed(2), found.packed(3), found.child(4)
        if (keys.counts != values.counts).any():
            raise DamagedError
        tags = np.arange(found.count).repeat(keys.counts), keys.values, values.values
        state = info.numbers(1), info.numbers(6, default=1) > 0
        return self._checked(Objects(osm_id, *state, *tags, self._text))

    def _checked(self, objects: Objects) -> Objects:
        count = len(objects.osm_id)
        has_texts = all(
            _is_below(indices, self._text_count) for indices in (objects.key, objects.value)
        )
        is_whole = len(objects.version) == len(objects.is_visible) == count
        if not (has_texts and is_whole and _is_below(objects.owner, count)):
            raise DamagedError
        return objects._replace(version=objects.version.clip(0, 2**28))

    def _lonlat_e7(self, lon: I64, lat: I64) -> I32:
        step, lat_offset, lon_offset = (
            self._block.numbers(*field) for field in ((17, 100), (19, 0), (20, 0))
        )
        lon, lat = (lon_offset + step * lon) // 100, (lat_offset + step * lat) // 100  # from 1e-9°
        lonlat_e7 = np.column_stack([lon, lat]).astype(np.int32)
        lonlat_e7[(np.abs(lon) > 180 * E7) | (np.abs(lat) > 90 * E7)] = UNKNOWN
        return lonlat_e7


def _dense_tags(numbers: I64) -> tuple[I64, I64, I64]:
    """Each node's keys and values come in turn, and end with a 0 in the place of a key."""
    zeros = np.flatnonzero(numbers == 0)
    ends = zeros[np.diff(zeros, prepend=-1) % 2 == 1]
    places = np.delete(np.arange(len(numbers)), ends)
    if len(places) % 2:
        raise DamagedError
    return ends.searchsorted(places[::2]), numbers[places[::2]], numbers[places[1::2]]


def _is_below(numbers: I64, limit: int) -> bool:
    return bool((numbers.view(np.uint64) < limit).all())
