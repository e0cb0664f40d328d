"""The turn graph: a node for each directed edge, and an arc for each turn that is ever permitted.

A restriction with via ways depends on where the vehicle came from. So each directed edge inside one
gets a copy that is reached only along the restriction's beginning, and that lacks the banned turn.
A vehicle is always in the copy for the longest such beginning that its path ends with, as in the
Aho-Corasick automaton. That keeps shared, chained and overlapping restrictions all in force.
"""

import numpy as np

from arcway.algorithms.graph.csr import graph_from_arcs
from arcway.base.arrays import (
    I64,
    concatenated_ranges,
    frozen,
    inverse_permutation,
)
from arcway.roads.model import TurnGraph

from ..osm.access import Access
from ..osm.cases import NO_CASES, Cases
from .edges import Network
from .junctions import Junctions
from .restrictions import Run, TurnRules


def build_turn_graph(
    network: Network, junctions: Junctions, rules: TurnRules
) -> tuple[TurnGraph, dict[int, Cases]]:
    """Also return the cases of each arc that depends on the vehicle or the time."""
    automaton = _Automaton(network, junctions, rules)
    free_tail, free_head = _unrestricted_turns(network, junctions, automaton.ruled_directed_edges)
    ruled_tail, ruled_head = automaton.explore()
    # Until here a plain directed edge is known by its number, and copies are numbered after them.
    directed_edge = np.append(np.arange(len(network.access)), automaton.copied_directed_edges())
    order = np.argsort(directed_edge, kind="stable")
    order = order[np.argsort(network.access[directed_edge[order]] == Access.CLOSED, kind="stable")]
    node_of = inverse_permutation(order)
    kept = order[: np.count_nonzero(network.access[directed_edge])]
    tail = node_of[np.append(free_tail, ruled_tail)]
    head = node_of[np.append(free_head, ruled_head)]
    first_out, head, given = graph_from_arcs(len(kept), tail, head, np.arange(len(tail)))
    arc_of = inverse_permutation(given)[len(free_tail) :]
    cases = {int(arc_of[place]): arc_cases for place, arc_cases in automaton.cases.items()}
    return frozen(TurnGraph(first_out, head, directed_edge[kept].astype(np.uint32))), cases


def _unrestricted_turns(
    network: Network, junctions: Junctions, ruled_directed_edges: list[int]
) -> tuple[I64, I64]:
    is_free = network.access != Access.CLOSED
    is_free[ruled_directed_edges] = False
    directed_edges = np.flatnonzero(is_free)
    junction = network.end_junction[directed_edges]
    degree = np.diff(junctions.first_arrival)[junction]
    tail = np.repeat(directed_edges, degree)
    head = junctions.arrivals[concatenated_ranges(junctions.first_arrival[junction], degree)] ^ 1
    is_open = network.access[head] != Access.CLOSED
    is_u_turn = head == tail ^ 1
    goes_on = is_open & ~is_u_turn & (junctions.passage[tail] != Access.CLOSED)
    has_way_on = np.bincount(tail[goes_on & ~network.is_barred[head]], minlength=len(is_free)) > 0
    may_turn_round = ~has_way_on[tail] | np.repeat(junctions.is_turning_place[junction], degree)
    kept = goes_on | (is_open & is_u_turn & may_turn_round)
    return tail[kept], head[kept].astype(np.int64)


class _Automaton:
    """Makes the turns of the few directed edges that a restriction touches, one by one."""

    def __init__(self, network: Network, junctions: Junctions, rules: TurnRules) -> None:
        self._network, self._junctions, self._rules = network, junctions, rules
        remembered = {sequence[:-1] for sequence in rules.banned} | rules.demanded.keys()
        remembered |= rules.sometimes.keys() | {(arrival,) for arrival in junctions.cases}
        self._beginnings = {s[:n] for s in remembered for n in range(1, len(s) + 1)}
        self._copies: dict[Run, int] = {}
        self.cases: dict[int, Cases] = {}  # by the place of an arc among those that are explored
        self.ruled_directed_edges = sorted(
            {run[0] for run in self._beginnings if network.access[run[0]]}
        )

    def explore(self) -> tuple[I64, I64]:
        arcs: list[tuple[int, int]] = []
        states: list[Run] = [(directed_edge,) for directed_edge in self.ruled_directed_edges]
        for state in states:
            for directed_edge in self._permitted_after(state):
                if (cases := self._cases_of(state, directed_edge)) != NO_CASES:
                    self.cases[len(arcs)] = cases
                following = self._longest_beginning((*state, directed_edge))
                if len(following) > 1 and following not in self._copies:
                    self._copies[following] = len(self._network.access) + len(self._copies)
                    states.append(following)
                arcs.append(
                    (self._copies.get(state, state[0]), self._copies.get(following, directed_edge))
                )
        tail, head = np.array(arcs, np.int64).reshape(-1, 2).T
        return tail, head

    def copied_directed_edges(self) -> I64:
        return np.array([state[-1] for state in self._copies], np.int64)

    def _permitted_after(self, state: Run) -> list[int]:
        junction, back = self._network.end_junction[state[-1]], state[-1] ^ 1
        first, last = self._junctions.first_arrival[junction : junction + 2]
        exits = [arrival ^ 1 for arrival in self._junctions.arrivals[first:last].tolist()]
        exits = [
            directed_edge
            for directed_edge in exits
            if self._network.access[directed_edge] != Access.CLOSED
        ]
        if self._junctions.passage[state[-1]] == Access.CLOSED:
            exits = [directed_edge for directed_edge in exits if directed_edge == back]
        is_demanded = False
        for ending in (state[start:] for start in range(len(state))):
            exits = [
                directed_edge
                for directed_edge in exits
                if (*ending, directed_edge) not in self._rules.banned
            ]
            if ending in self._rules.demanded:
                exits = [
                    directed_edge
                    for directed_edge in exits
                    if directed_edge in self._rules.demanded[ending]
                ]
                is_demanded = True
        onward = [directed_edge for directed_edge in exits if directed_edge != back]
        may_turn_round = is_demanded or self._junctions.is_turning_place[junction]
        has_way_on = any(
            not (self._network.is_barred[leaving] or self._cases_of(state, leaving).is_barred)
            for leaving in onward
        )
        return onward if has_way_on and not may_turn_round else exits

    def _cases_of(self, state: Run, directed_edge: int) -> Cases:
        cases = NO_CASES
        if directed_edge != state[-1] ^ 1:
            cases = self._junctions.cases.get(state[-1], cases)
        for start in range(len(state)):
            for rule in self._rules.sometimes.get(state[start:], ()):
                if (directed_edge in rule.onward) != rule.is_demand:
                    cases = cases.together_with(rule.cases)
        return cases

    def _longest_beginning(self, path: Run) -> Run:
        endings = (path[start:] for start in range(len(path)))
        return next((ending for ending in endings if ending in self._beginnings), path[-1:])
