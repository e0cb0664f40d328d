"""Transit-node routing: a long path is a few table look-ups.

The top nodes of a contraction hierarchy are the transit nodes, and a table holds the distances
between them. Each node lists its access nodes: the transit nodes at which its shortest paths
first climb that high. If a path's summit is a transit node, then its cost is the least of
d(s, a) + table[a, b] + d(b, t) over the access nodes a of s and b of t.

Any other summit lies below the transit nodes, in a cell that both ends can climb to. The
locality filter tests for such a cell, and only then does a small search below them run.
"""

from typing import NamedTuple

from arcway.algorithms.graph.csr import INFINITY, NONE, Graph, arcs_of
from arcway.algorithms.graph.stack import append, pour
from arcway.algorithms.search.frontier import reset
from arcway.algorithms.search.shortcuts import unpack_stacked
from arcway.algorithms.search.workspace import (
    FREE_NOTES,
    LOOKUPS,
    MEETING,
    Workspace,
    begin_path,
)
from arcway.base.arrays import I64, U32, U64
from arcway.base.compiled import compiled_methods, helper, packed, prefetch, wide
from arcway.base.packed_vector import PackedVector, item, prefetch_item

from .ch import Hierarchy, search_upward, unpack_summit

# The best path through the table: its ends, and their entries in the lists of access nodes.
_SOURCE, _ENTRY, _EXIT, _TARGET = range(FREE_NOTES, FREE_NOTES + 4)


class Access(NamedTuple):
    """How each node reaches the transit nodes, or is reached from them."""

    first_entry: U32  # each node's run of access nodes
    slot: PackedVector  # of each of those
    distance: PackedVector
    cell_set: PackedVector  # of each node
    cell_sets: U64  # [set, word]: a bit for each cell that it can climb to below the transit nodes


class Transit(NamedTuple):
    """Slots order the transit nodes by cell, so that one query's look-ups lie close together."""

    slot: U32  # of each transit node's rank
    rank_at: U32  # each slot
    table: PackedVector  # a row from each slot. Its mask stands for INFINITY.
    outward: Access
    inward: Access


@compiled_methods
class BelowTransitHeuristic(NamedTuple):
    transit_count: int

    def admits(self, tail: int, arc: int) -> bool:
        return tail >= self.transit_count

    def potential(self, node: int) -> int:
        return 0


@packed
@compiled_methods
class TransitNodeRouting(NamedTuple):
    hierarchy: Hierarchy
    transit: Transit

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        transit, best = self.transit, wide(INFINITY)
        load_ahead(self.hierarchy, transit.outward, sources)
        load_ahead(self.hierarchy, transit.inward, targets)
        for source in range(len(sources)):
            for target in range(len(targets)):
                ends, count = (sources[source], targets[target]), 0
                for entry in entries_of(transit.inward, targets[target, 0]):
                    list_exit(transit.inward, entry, count, work)
                    count += 1
                for entry in entries_of(transit.outward, sources[source, 0]):
                    best = look_up(transit, ends, entry, count, work, best)
        return search_locally(self.hierarchy, transit, sources, targets, work, best)

    def unpack(self, work: Workspace) -> None:
        unpack_transit(self.hierarchy, self.transit, work)


@helper
def entries_of(access: Access, node: int) -> range:
    return range(wide(access.first_entry[node]), wide(access.first_entry[node + 1]))


@helper
def between(transit: Transit, one: int, other: int) -> int:
    """Return the distance between two slots."""
    distance = item(transit.table, one * len(transit.slot) + other)
    return INFINITY if distance == transit.table.mask else distance


@helper
def load_ahead(hierarchy: Hierarchy, access: Access, terminals: I64) -> None:
    for row in range(len(terminals)):
        node = terminals[row, 0]
        prefetch(hierarchy.rank, node)
        for entry in (access.first_entry[node], access.first_entry[node + 1]):
            prefetch_item(access.slot, wide(entry))
            prefetch_item(access.distance, wide(entry))
        prefetch(access.cell_sets, item(access.cell_set, node) * access.cell_sets.shape[1])


@helper
def list_exit(inward: Access, entry: int, place: int, work: Workspace) -> None:
    """Unpack one of the target's access nodes to a place in the scratch list, for many look-ups."""
    exits, at = work.scratch, 3 * place & NONE
    exits[at], exits[at + 1] = item(inward.slot, entry), item(inward.distance, entry)
    exits[at + 2] = entry


@helper
def look_up(
    transit: Transit, ends: tuple[I64, I64], entry: int, exit_count: int, work: Workspace, best: int
) -> int:
    """Try one access node of the source with the target's listed ones. Return the best cost."""
    (source, target), exits = ends, work.scratch
    slot = item(transit.outward.slot, entry)
    # The exit's entry rides in the low bits, so that the loop finds the minimum without a branch.
    least = INFINITY << 32
    for place in range(exit_count):
        at = 3 * place & NONE  # the mask tells the compiler that the index is not negative
        cost = min(between(transit, slot, wide(exits[at])) + exits[at + 1], INFINITY)
        least = min(least, cost << 32 | exits[at + 2])
    work.notes[LOOKUPS] += exit_count
    cost = source[1] + item(transit.outward.distance, entry) + (least >> 32) + target[1]
    if cost >= best:
        return best
    work.notes[_SOURCE], work.notes[_ENTRY] = source[0], entry
    work.notes[_TARGET], work.notes[_EXIT] = target[0], least & NONE
    return cost


@helper
def search_locally(
    hierarchy: Hierarchy, transit: Transit, sources: I64, targets: I64, work: Workspace, best: int
) -> int:
    """Look below the transit nodes for a better path than the table's, if there can be one."""
    work.notes[MEETING] = NONE
    if _are_local(transit, sources, targets):
        heuristic = BelowTransitHeuristic(len(transit.slot))
        return search_upward(hierarchy, sources, targets, work, best, heuristic)
    reset(work.forward)
    reset(work.backward)
    return best


@helper
def _are_local(transit: Transit, sources: I64, targets: I64) -> bool:
    outward, inward = transit.outward, transit.inward
    for source in range(len(sources)):
        source_cells = outward.cell_sets[item(outward.cell_set, sources[source, 0])]
        for target in range(len(targets)):
            target_cells = inward.cell_sets[item(inward.cell_set, targets[target, 0])]
            for word in range(len(source_cells)):
                if source_cells[word] & target_cells[word]:
                    return True
    return False


@helper
def unpack_transit(hierarchy: Hierarchy, transit: Transit, work: Workspace) -> None:
    """Write the path, steered from both ends by the stored distances: there is no search."""
    if work.notes[MEETING] != NONE:
        unpack_summit(hierarchy, work)
        return
    begin_path(work)
    # Climbing arcs are found in the path's order. Descending ones come last first.
    up, down, first_down = hierarchy.up, hierarchy.down, len(hierarchy.up.head)
    front, entry = wide(hierarchy.rank[work.notes[_SOURCE]]), work.notes[_ENTRY]
    back, exit_arc = wide(hierarchy.rank[work.notes[_TARGET]]), work.notes[_EXIT]
    while front >= len(transit.slot):
        arc, entry = _step_to_access(hierarchy, up, transit.outward, front, entry)
        append(work.path, arc)
        front = wide(up.head[arc])
    while back >= len(transit.slot):
        arc, exit_arc = _step_to_access(hierarchy, down, transit.inward, back, exit_arc)
        append(work.scratch, first_down + arc)
        back = wide(down.head[arc])
    while front != back:
        # The lower end is not the summit, so one of its own arcs is on the path.
        if front > back:
            arc = _step_from(up, transit, front, back)
            append(work.path, arc)
            front = wide(up.head[arc])
        else:
            arc = _step_into(down, transit, front, back)
            append(work.scratch, first_down + arc)
            back = wide(down.head[arc])
    pour(work.path, work.scratch)
    unpack_stacked(hierarchy.halves, work.notes[_SOURCE], work)


@helper
def _step_to_access(
    hierarchy: Hierarchy, climbing: Graph, access: Access, rank: int, entry: int
) -> tuple[int, int]:
    """Find the arc over which a node inherited an access node, and the entry at its head."""
    slot, distance = item(access.slot, entry), item(access.distance, entry)
    for arc in arcs_of(climbing, rank):
        rest = distance - climbing.weight[arc]
        for inherited in entries_of(access, wide(hierarchy.node_at[climbing.head[arc]])):
            if item(access.slot, inherited) == slot and item(access.distance, inherited) == rest:
                return arc, inherited
    raise AssertionError("an access node has no path")


@helper
def _step_from(up: Graph, transit: Transit, front: int, back: int) -> int:
    slot, goal = transit.slot, wide(transit.slot[back])
    distance = between(transit, wide(slot[front]), goal)
    for arc in arcs_of(up, front):
        if up.weight[arc] + between(transit, wide(slot[up.head[arc]]), goal) == distance:
            return arc
    raise AssertionError("a table entry has no path")


@helper
def _step_into(down: Graph, transit: Transit, front: int, back: int) -> int:
    slot, start = transit.slot, wide(transit.slot[front])
    distance = between(transit, start, wide(slot[back]))
    for arc in arcs_of(down, back):
        if down.weight[arc] + between(transit, start, wide(slot[down.head[arc]])) == distance:
            return arc
    raise AssertionError("a table entry has no path")
