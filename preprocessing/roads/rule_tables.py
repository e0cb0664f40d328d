"""Storing the cases of a profile's directed edges and arcs, each distinct rule once."""

import numpy as np

from arcway.base.arrays import I64, AnyArray, frozen, offsets_from_counts
from arcway.base.packed_vector import pack, take, unpack
from arcway.roads.geodesy import E7
from arcway.roads.model import HOURS, MEASURES, Conditions, Rules, TurnGraph
from arcway.roads.tags.countries import country_of

from ..osm.cases import NO_CASES, Cases, Condition, Limit
from .edges import Network
from .rules import RoadRules
from .shared import RoadMap, as_texts


def store_rules(
    roads: RoadMap, network: Network, rules: RoadRules, turns: TurnGraph, arcs: dict[int, Cases]
) -> Rules:
    zone: I64 = take(roads.attributes.way_zone, unpack(network.edges.way))
    book = _RuleBook(roads, network, zone)
    _, edges, alike = np.unique(network.rule << 16 | zone, return_index=True, return_inverse=True)
    of_edge = [
        [book.number(side_cases, e) for side_cases in rules.way_cases[network.rule[e]]]
        for e in edges
    ]
    of_arc = np.zeros(len(turns.head), np.uint32)
    for arc, cases in arcs.items():
        of_arc[arc] = book.number(cases, turns.directed_edge[turns.head[arc]] >> 1)
    return book.stored(np.array(of_edge)[alike], of_arc)


class _RuleBook:
    def __init__(self, roads: RoadMap, network: Network, zone: I64) -> None:
        self._roads, self._network, self._zone = roads, network, zone
        self._rules: dict[tuple[tuple[int, ...], Cases], int] = {((), NO_CASES): 0}
        self._conditions: dict[Condition, int] = {}
        self._is_usual: list[bool] = []
        self._edges: list[int] = []  # on which each condition was first met

    def number(self, cases: Cases, edge: int) -> int:
        numbers = []
        for bit, term in enumerate(cases.conditions):
            zone = self._roads.attributes.zones.read(self._zone[edge])
            condition = f"{zone}\n{country_of(zone)}\n{term}" if isinstance(term, str) else term
            if condition not in self._conditions:
                self._conditions[condition] = len(self._conditions)
                self._is_usual.append(bool(cases.usual >> bit & 1))
                self._edges.append(edge)
            numbers.append(self._conditions[condition])
        return self._rules.setdefault((tuple(numbers), cases), len(self._rules))

    def stored(self, of_edge: AnyArray, of_arc: AnyArray) -> Rules:
        outcomes = np.array([outcome for _, cases in self._rules for outcome in cases.outcomes])
        counts = np.array([len(numbers) for numbers, _ in self._rules])
        limits = [
            condition if isinstance(condition, Limit) else None for condition in self._conditions
        ]
        points = self._network.edges.span[np.array(self._edges, np.int64), 0]
        conditions = Conditions(
            measure=np.array([MEASURES.index(o.measure) if o else HOURS for o in limits], np.uint8),
            limit=np.array([limit.value if limit else 0 for limit in limits], np.float64),
            hours=as_texts(
                [condition if isinstance(condition, str) else "" for condition in self._conditions]
            ),
            lonlat=self._roads.shapes.lonlat_e7[points] / E7,
            is_usual=np.array(self._is_usual, np.bool_),
        )
        rules = Rules(
            of_edge=pack(of_edge),
            of_arc=pack(of_arc),
            first_condition=offsets_from_counts(counts),
            condition=np.array(
                [number for numbers, _ in self._rules for number in numbers], np.uint32
            ),
            first_outcome=offsets_from_counts(1 << counts),
            verdict=outcomes[:, 0].astype(np.uint8),
            speed=outcomes[:, 1].astype(np.float32),
            conditions=conditions,
        )
        return frozen(rules)
