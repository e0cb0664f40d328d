"""The customizations that a build has stored for its named models, which all workers share."""

from typing import NamedTuple

import xxhash

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.techniques.cch import Dissection
from arcway.algorithms.techniques.compact_cch import CompactCustomization
from arcway.base.arrays import U32
from arcway.base.block_vector import BlockVector
from arcway.snapshot.profile_graph import ProfileGraph

from .custom_model import CustomModel


class StoredCustomization(NamedTuple):
    weight: U32
    triangles: BlockVector
    checksum: int  # of the arcs' weights, which another release may work out differently


def part_name(model: CustomModel) -> str:
    return f"model_{model.digest.hex()}"


def to_store(engine: CompactCustomization, graph: Graph) -> StoredCustomization:
    return StoredCustomization(engine.weight, engine.triangles, _checksum(graph))


def stored_engine(
    profile: ProfileGraph, model: CustomModel, graph: Graph
) -> CompactCustomization | None:
    weight, triangles, checksum = profile.stored(part_name(model), StoredCustomization)
    if checksum != _checksum(graph):
        return None
    return CompactCustomization(profile.stored("dissection", Dissection), weight, triangles)


def _checksum(graph: Graph) -> int:
    return xxhash.xxh3_64_intdigest(graph.weight.data) >> 16
