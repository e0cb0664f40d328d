"""Our reader of PBF blocks, against Osmium's."""

import contextlib

import numpy as np
import osmium
import pytest

from arcway.base.folders import SAMPLE_MAP
from arcway.base.progress import Progress
from arcway.preprocessing.osm.convert import as_pbf
from arcway.preprocessing.osm.pbf import Block, blobs_of
from arcway.preprocessing.osm.reader import read_extract
from arcway.preprocessing.osm.tags import TagReader
from arcway.preprocessing.profile import load_profile

FORMATS = [
    "pbf",
    "pbf,pbf_dense_nodes=false",
    "pbf,pbf_compression=none,add_metadata=false",
    "pbf,pbf_compression=lz4",
]


def saved_as(form, target, objects=None):
    with osmium.SimpleWriter(osmium.io.File(target, form)) as writer:
        for item in objects or osmium.FileProcessor(SAMPLE_MAP):
            writer.add(item)
    return target


def by_osmium(path):
    for item in osmium.FileProcessor(path):
        if item.is_node():
            rest = [item.location.x, item.location.y]
        elif item.is_way():
            rest = [node.ref for node in item.nodes]
        else:
            rest = [(member.role, member.type, member.ref) for member in item.members]
        yield item.id, item.version, dict(item.tags), rest


def by_us(path):
    for block in map(Block, blobs_of(path)):
        (ways, refs), (relations, members) = block.ways(), block.relations()
        groups = [(nodes, places.tolist()) for nodes, places in block.nodes()]
        groups.append((ways, [own.tolist() for own in refs.split()]))
        groups.append((relations, map(members, range(len(relations.osm_id)))))
        for objects, rests in groups:
            for row, rest in enumerate(rests):
                yield objects.osm_id[row], objects.version[row], objects.tags_of(row), rest


@pytest.mark.parametrize("form", FORMATS)
def test_every_object_is_read_as_osmium_reads_it(tmp_path, form):
    path = saved_as(form, tmp_path / "saved.pbf")
    assert list(by_us(as_pbf(path, tmp_path))) == list(by_osmium(path))


def test_so_is_an_unfiltered_extract(shared_maps):
    path = shared_maps / "andorra.osm.pbf"
    assert all(ours == theirs for ours, theirs in zip(by_us(path), by_osmium(path), strict=True))


@pytest.mark.slow
def test_damage_that_no_checksum_covers_is_refused_or_read_within_bounds(tmp_path):
    few = (item for item in osmium.FileProcessor(SAMPLE_MAP) if item.id % 20 == 0)
    path = saved_as("pbf,pbf_compression=none", tmp_path / "raw.pbf", few)
    whole, random, read = path.read_bytes(), np.random.default_rng(1), 0
    readers = [TagReader(load_profile("car")[1])]
    for place in random.integers(200, len(whole) - 8, 150):
        path.write_bytes(whole[:place] + random.bytes(8) + whole[place + 8 :])
        with contextlib.suppress(ValueError):  # which the build reports as an unreadable map
            read_extract(path, readers, 1, Progress())
            read += 1
    assert 0 < read < 150
