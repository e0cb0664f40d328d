"""From an OpenStreetMap file to the shared roads, and from those to each profile's parts."""

import zlib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from arcway.algorithms.graph.csr import Graph
from arcway.base.arrays import Bools, frozen, offsets_from_owners
from arcway.base.errors import InputError
from arcway.base.progress import Progress
from arcway.roads.components import with_mainland
from arcway.roads.geodesy import E7
from arcway.roads.kinds import PUSHING
from arcway.roads.model import Connections, Heights, Metric, Roads, TurnGraph

from ..chargers.mapped import usable_stations
from ..chargers.part import store_chargers
from ..indexes.positions import positions_from_lonlat
from ..memory import MemoryBudget
from ..osm.cases import Cases
from ..osm.convert import BrokenMapError, as_pbf
from ..osm.reader import Extract, read_extract
from ..osm.tags import TagReader
from ..overflow import refuse_overflow
from ..profile import Profile
from .edges import Network, cut_into_edges
from .junctions import Junctions, describe_junctions
from .measured import with_speeds
from .metric import build_metric
from .patterns import find_patterns
from .restrictions import resolve_restrictions
from .roundabouts import turns_against_the_flow
from .rule_tables import store_rules
from .rules import judge_ways, read_rules, read_tag_sets
from .scenery import store_scenery
from .shared import RoadMap, share_roads, store_local_names, store_tag_sets
from .slopes import slope_costs
from .speeds import Speeds, refuse_unmatched
from .turns import build_turn_graph
from .typical import TypicalRows

Imported = tuple[dict[str, Any], Mapping[str, int]]  # parts by name, and what was skipped and why

_UNREADABLE = (
    BrokenMapError,
    OSError,
    RuntimeError,
    ValueError,
    zlib.error,
    osmium.InvalidLocationError,
)


def import_map(
    path: Path,
    label: str,
    profiles: list[Profile],
    scratch: Path,
    budget: MemoryBudget,
    threads: int,
    progress: Progress,
) -> Imported:
    readers = list(map(TagReader, profiles))
    try:
        with progress.stage("read the map"):
            extract = read_extract(as_pbf(path, scratch), readers, threads, progress)
    except _UNREADABLE as error:
        raise InputError(
            f"Cannot read the map {label}: {error}. "
            "Download or export it again, as .osm.pbf, .osm, .osm.gz or .osm.bz2."
        ) from error
    return import_extract(extract, label, readers[0], budget, progress)


def import_extract(
    extract: Extract, label: str, reader: TagReader, budget: MemoryBudget, progress: Progress
) -> Imported:
    """`reader` only gives the reasons, if there is no road."""
    skipped = Counter[str]()
    budget.check_roads(len(extract.ways.refs))
    with progress.stage("roads"):
        roads = share_roads(extract, skipped)
    if roads is None:
        sets = store_tag_sets(extract)
        judge_ways(read_tag_sets(sets), sets.way_count, reader, skipped)
        raise _no_roads(label, skipped)
    optional = {
        "scenery": store_scenery(extract),
        "local_names": store_local_names(extract, roads.names),
        "chargers": store_chargers(usable_stations(extract.stations, skipped)),
    }
    return roads._asdict() | {name: part for name, part in optional.items() if part}, +skipped


def import_profile(
    shared: RoadMap,
    heights: Heights | None,
    label: str,
    reader: TagReader,
    speeds: Speeds | None,
    typical: TypicalRows | None,
    progress: Progress,
) -> Imported:
    profile, skipped = reader.profile, Counter[str]()
    with progress.stage("edges"):
        rules = read_rules(shared.attributes, reader, skipped)
        network = cut_into_edges(shared, rules)
    if network is None:
        raise _no_roads(label, skipped)
    with progress.stage("turn graph"):
        junctions = describe_junctions(shared.shapes, network, rules)
        turn_rules = resolve_restrictions(rules.restrictions, network, skipped)
        against_flow = turns_against_the_flow(network, junctions)
        turn_rules.banned.update(
            turn for turn in against_flow if turn[:1] not in turn_rules.demanded
        )
        turns, arc_cases = build_turn_graph(network, junctions, turn_rules)
        parts: dict[str, Any] = {"rules": store_rules(shared, network, rules, turns, arc_cases)}
    with progress.stage("metric"):
        barred = _barred_arcs(network, turns, arc_cases)
        slopes = slope_costs(shared.shapes, heights, network, rules, profile)
        metric = build_metric(
            shared.shapes, network, rules, junctions, turns, barred, slopes, profile, skipped
        )
        if slopes:
            network.edges.kind[slopes.is_pushed.ravel()] |= PUSHING
        roads = _as_roads(shared, network, junctions, turns, metric)
        if speeds:
            roads, _, is_used = with_speeds(roads, speeds, profile.optimize == "fastest")
            refuse_unmatched(is_used)
            refuse_overflow(roads.graph, "Raise the lowest of the measured speeds.")
            skipped["speeds: no such segment"] += int(np.sum(~is_used))
        if typical:
            parts["typical"] = find_patterns(roads, shared.attributes, typical, skipped)
        starts = shared.shapes.lonlat_e7[network.edges.span.ravel()[turns.directed_edge]]
        parts["positions"] = positions_from_lonlat(roads.graph, starts / E7)
    part_names = "edges", "turn_graph", "connections", "metric"
    return {name: getattr(roads, name) for name in part_names} | parts, +skipped


def _barred_arcs(network: Network, turns: TurnGraph, cases: dict[int, Cases]) -> Bools:
    is_barred_node = network.is_barred[turns.directed_edge]
    is_barred = is_barred_node[turns.head] | is_barred_node.repeat(np.diff(turns.first_out))
    is_barred[[arc for arc, arc_cases in cases.items() if arc_cases.is_barred]] = True
    return is_barred


def _as_roads(
    shared: RoadMap, network: Network, junctions: Junctions, turns: TurnGraph, metric: Metric
) -> Roads:
    connections = Connections(
        first_node=offsets_from_owners(turns.directed_edge, len(network.access)),
        uses=np.zeros(0, np.uint8),
        island=np.zeros(0, np.uint32),
        end_junction=network.end_junction,
        first_arrival=junctions.first_arrival,
        arrivals=junctions.arrivals,
    )
    graph = Graph(turns.first_out, turns.head, metric.arc_weight)
    roads = Roads(
        shapes=shared.shapes,
        ways=shared.ways,
        names=shared.names,
        segment_tree=shared.segment_tree,
        edges=frozen(network.edges),
        turn_graph=turns,
        connections=connections,
        metric=metric,
        graph=graph,
    )
    return with_mainland(roads, (network.access > 0) & ~network.is_barred)


def _no_roads(label: str, skipped: Counter[str]) -> InputError:
    reasons = "; ".join(f"{count:,} {reason}" for reason, count in (+skipped).items())
    return InputError(
        f"{label} holds no roads for this profile (skipped: {reasons or 'nothing'}). "
        "Use an extract that has ways tagged highway=*, together with their nodes, "
        "or lines of a class that the profile travels."
    )
