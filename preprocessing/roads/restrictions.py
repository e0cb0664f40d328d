"""From restriction relations to the sequences of directed edges that they ban or demand."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..osm.cases import Cases
from .edges import Network
from .rules import Restriction

Run = tuple[int, ...]  # of directed edges

_UNUSABLE = "a member is missing, or closed to this profile"
_UNCONNECTED = "the members do not connect"


class Sometimes(NamedTuple):
    """A restriction that depends on the vehicle or the time."""

    onward: set[int]
    is_demand: bool  # or else those directed edges are banned
    cases: Cases


@dataclass
class TurnRules:
    banned: set[Run] = field(default_factory=set)
    # After these directed edges, a vehicle must go on to one of those.
    demanded: dict[Run, set[int]] = field(default_factory=dict)
    sometimes: dict[Run, list[Sometimes]] = field(default_factory=dict)


class _SkippedError(Exception):
    pass


def resolve_restrictions(
    restrictions: list[Restriction], network: Network, skipped: Counter[str]
) -> TurnRules:
    rules, finder = TurnRules(), _SequenceFinder(network)
    for restriction in restrictions:
        try:
            sequences = finder.sequences(restriction)
        except _SkippedError as reason:
            skipped[f"restrictions: {reason}"] += 1
            continue
        is_demand = restriction.kind.startswith("only_")
        if restriction.cases:
            for before, onward in _choices(sequences, is_demand).items():
                conditional = Sometimes(onward, is_demand, restriction.cases)
                rules.sometimes.setdefault(before, []).append(conditional)
        elif is_demand:  # Any of its sequences will do. Of two restrictions, both must be obeyed.
            for before, onward in _choices(sequences, is_demand).items():
                rules.demanded[before] = rules.demanded.get(before, onward) & onward
        else:
            rules.banned.update(sequences)
    return rules


def _choices(sequences: list[Run], at_every_turn: bool) -> dict[Run, set[int]]:
    """Return how the sequences go on from their beginnings: from all, or from the longest."""
    choices: dict[Run, set[int]] = {}
    for sequence in sequences:
        for length in range(1 if at_every_turn else len(sequence) - 1, len(sequence)):
            choices.setdefault(sequence[:length], set()).add(sequence[length])
    return choices


class _SequenceFinder:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._by_way = np.argsort(network.way_id, kind="stable")
        self._way_ids = network.way_id[self._by_way]

    def sequences(self, restriction: Restriction) -> list[Run]:
        """Return every open sequence of directed edges from a `from`, over the via, onto a `to`."""
        kind, from_ways, via_nodes, via_ways, to_ways, _ = restriction
        if not kind.startswith(("no_", "only_")) or kind.endswith("_on_red"):
            raise _SkippedError("of a kind that does not bind a route")
        if not (from_ways and to_ways and (via_ways or len(via_nodes) == 1)):
            raise _SkippedError(_UNUSABLE)
        froms = [
            directed_edge for way in from_ways for directed_edge in self._directed_edges_of(way)
        ]
        tos = [directed_edge for way in to_ways for directed_edge in self._directed_edges_of(way)]
        vias = [self._directed_edges_of(way) for way in via_ways]
        if not (froms and tos and all(vias)):
            raise _SkippedError(_UNUSABLE)
        if not vias:
            junction_id = self._network.junction_id
            froms = [
                directed_edge
                for directed_edge in froms
                if junction_id[self._end(directed_edge)] == via_nodes[0]
            ]
        paths = [
            path for directed_edge in froms for path in self._over_vias((directed_edge,), vias)
        ]
        found = [(*path, to) for path in paths for to in tos if self._follows(path[-1], to)]
        if not found:
            raise _SkippedError(_UNCONNECTED)
        if not vias and from_ways == to_ways:
            # A way that runs through the via node can be left both straight on and back.
            turns_back = kind.endswith("u_turn")
            found = [s for s in found if (s[1] == s[0] ^ 1) == turns_back] or found
        drivable = [sequence for sequence in found if self._network.access[list(sequence)].all()]
        if not drivable:
            raise _SkippedError("against a one-way")
        return drivable

    def _over_vias(self, path: Run, vias: list[list[int]]) -> list[Run]:
        """Extend the path over all the via ways, in whatever order they connect."""
        if not vias:
            return [path]
        paths = []
        for place, directed_edges in enumerate(vias):
            rest = vias[:place] + vias[place + 1 :]
            for stretch in self._stretches(path, directed_edges):
                paths += self._over_vias(stretch, rest)
        return paths

    def _stretches(self, path: Run, directed_edges: list[int]) -> list[Run]:
        """Extend the path along one way by any distance: mappers do not always split it."""
        stretches, unfinished = [], [path]
        while unfinished:
            stretch = unfinished.pop()
            for directed_edge in directed_edges:
                keeps_direction = len(stretch) == len(path) or directed_edge & 1 == stretch[-1] & 1
                is_new = directed_edge not in stretch and directed_edge ^ 1 not in stretch
                if keeps_direction and is_new and self._follows(stretch[-1], directed_edge):
                    unfinished.append((*stretch, directed_edge))
                    stretches.append(unfinished[-1])
        return stretches

    def _directed_edges_of(self, way_id: int) -> list[int]:
        first, last = self._way_ids.searchsorted([way_id, way_id + 1])
        return [2 * s + side for s in self._by_way[first:last].tolist() for side in (0, 1)]

    def _end(self, directed_edge: int) -> int:
        return int(self._network.end_junction[directed_edge])

    def _follows(self, directed_edge: int, following: int) -> bool:
        return self._end(directed_edge) == self._end(following ^ 1)
