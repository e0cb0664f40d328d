"""The compiled steps around a leg's search: opening lays its terminals in the workspace, and
closing turns the search's nodes into a path over the roads."""

from typing import Any

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, find_arc
from arcway.algorithms.search.engine import Engine
from arcway.algorithms.search.workspace import LOOKUPS, Workspace
from arcway.base.arrays import U32, AnyArray
from arcway.base.compiled import brief_kernel, helper, hot_kernel, wide
from arcway.roads.anchors import (
    STAYS,
    anchors_at,
    best_without_turning,
    join_ends,
    lay_sources,
    lay_targets,
)
from arcway.roads.edge_filter import leaving_weight
from arcway.roads.edges import directed_edge_of
from arcway.roads.metric import sum_before
from arcway.roads.model import WEIGHT, Roads
from arcway.roads.tracing import RoadPath, measure
from arcway.snapshot.buffers import RoadWorkspace

Counts = tuple[int, int, int, int]  # of a leg's origins, goals, sources and targets
Effort = tuple[int, int]  # a search's settled nodes and look-ups
Measures = tuple[
    float, float, int, int, int, int, int
]  # the fields of a `FoundLeg` after its nodes

# A leg of a chain: its run in the chain's nodes, and its measures.
LINK = np.dtype("i8, i8, f8, f8, i8, i8, i8, i8, i8")


@helper
def open_leg(workspace: RoadWorkspace, start: Any, end: Any) -> Counts:
    roads, terminals = workspace.snapper.roads, workspace.terminals
    origins = anchors_at(roads, start, True, terminals.origins)
    return _lay_terminals(workspace, origins, anchors_at(roads, end, False, terminals.goals))


@brief_kernel
def open_at_anchors(workspace: RoadWorkspace, origins: AnyArray, goals: AnyArray) -> Counts:
    for row in range(len(origins)):
        workspace.terminals.origins[row] = origins[row]
    for row in range(len(goals)):
        workspace.terminals.goals[row] = goals[row]
    return _lay_terminals(workspace, len(origins), len(goals))


@helper
def _lay_terminals(workspace: RoadWorkspace, origins: int, goals: int) -> Counts:
    roads, terminals = workspace.snapper.roads, workspace.terminals
    workspace.work.notes[LOOKUPS] = 0
    sources = lay_sources(roads, terminals.origins[:origins], terminals.sources)
    return origins, goals, sources, lay_targets(roads, terminals.goals[:goals], terminals.targets)


@brief_kernel
def conclude(workspace: RoadWorkspace, counts: Counts, cost: int) -> tuple[Effort, int, Measures]:
    size, measures = close_leg(workspace, counts, cost)
    return _effort_of(workspace.work), size, measures


@helper
def _effort_of(work: Workspace) -> Effort:
    return wide(work.forward.settled[0] + work.backward.settled[0]), work.notes[LOOKUPS]


@helper
def close_leg(workspace: RoadWorkspace, counts: Counts, cost: int) -> tuple[int, Measures]:
    """Write the path to `workspace.nodes`. Return their number, which is 0 if there is no route."""
    roads, terminals = workspace.snapper.roads, workspace.terminals
    origins, goals = terminals.origins[: counts[0]], terminals.goals[: counts[1]]
    weight, origin, goal, size = join_ends(
        roads, origins, goals, cost, workspace.work.path, workspace.nodes
    )
    if weight == INFINITY:
        return 0, (0.0, 0.0, 0, 0, 0, 0, 0)
    start = origins[origin]["position"]
    end = start if goal == STAYS else goals[goal]["position"]
    length_cm, time_cs, segments = measure(roads, RoadPath(workspace.nodes[:size], start, end))
    return size, (start, end, weight, length_cm, time_cs, segments, origin)


@brief_kernel
def measure_leg(roads: Roads, path: RoadPath) -> tuple[int, int, int, int]:
    """Return a path's weight, its length, its time and its number of segments."""
    nodes = path.nodes
    weight = sum_before(roads, directed_edge_of(roads, nodes[-1]), path.end, wide(WEIGHT))
    weight -= sum_before(roads, directed_edge_of(roads, nodes[0]), path.start, wide(WEIGHT))
    for place in range(1, len(nodes)):
        tail = wide(nodes[place - 1])
        weight += leaving_weight(roads, tail, find_arc(roads.graph, tail, wide(nodes[place])))
    length_cm, time_cs, segments = measure(roads, path)
    return weight, length_cm, time_cs, segments


@hot_kernel
def join_chain(
    engine: Engine, workspace: RoadWorkspace, anchors: AnyArray, links: AnyArray, nodes: U32
) -> tuple[int, Effort]:
    """Find the leg from each row's second anchor to the next row's first, while `nodes` has room.

    Return how many were found.
    """
    terminals, work, used, settled, lookups = workspace.terminals, workspace.work, 0, 0, 0
    for leg in range(len(links)):
        terminals.origins[0], terminals.goals[0] = anchors[leg, 1], anchors[leg + 1, 0]
        counts, cost = _lay_terminals(workspace, wide(1), wide(1)), wide(INFINITY)
        # If the goal lies ahead on the origin's own directed edge, no way round can be lighter.
        if (
            best_without_turning(
                workspace.snapper.roads, terminals.origins[:1], terminals.goals[:1]
            )[0]
            == cost
        ):
            cost = engine.search(terminals.sources[: counts[2]], terminals.targets[:1], work)
            effort = _effort_of(work)
            settled, lookups = settled + effort[0], lookups + effort[1]
            assert cost < INFINITY, "each anchor has a route to the next"
            engine.unpack(work)
        size, measures = close_leg(workspace, counts, cost)
        if used + size > len(nodes):
            return leg, (settled, lookups)
        for place in range(size):
            nodes[used + place] = workspace.nodes[place]
        _write_link(links[leg], used, used + size, measures)
        used += size
    return len(links), (settled, lookups)


@helper
def _write_link(link: Any, first: int, end: int, measures: Measures) -> None:
    link[0], link[1] = first, end
    link[2], link[3], link[4], link[5], link[6], link[7], link[8] = measures
