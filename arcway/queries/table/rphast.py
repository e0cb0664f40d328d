"""A table by restricted PHAST: each sweep over the hierarchy's selected part fills many rows."""

import numpy as np

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.phast import Forest, new_forest, plant, relax_lanes, sweep
from arcway.algorithms.search.selection import Selection, Selector
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.base.arrays import I64, U64, AnyArray
from arcway.base.compiled import kernel, wide
from arcway.base.deadline import timed_slices
from arcway.costing.indexes import Measures

from .ends import NO_PATH, Ends


class Rphast:
    """It keeps its last selection, as a table's lengths have the same ends as its times."""

    def __init__(self, hierarchy: Hierarchy, selector: Selector) -> None:
        self._hierarchy, self._selector = hierarchy, selector
        self._last: tuple[object, Selection] | None = None

    def fill(self, sources: Ends, targets: Ends, measures: Measures) -> U64:
        hierarchy, is_outward = self._hierarchy, len(sources.first) < len(targets.first)
        roots, leaves, along, against = sources, targets, hierarchy.up, hierarchy.down
        starts = 0, along.arc_count
        if not is_outward:  # the trees grow from the smaller side
            roots, leaves, along, against, starts = leaves, roots, against, along, starts[::-1]
        ends = is_outward, roots.node.tobytes(), leaves.node.tobytes()
        if self._last is None or self._last[0] != ends:
            ranks = hierarchy.rank[roots.node], hierarchy.rank[leaves.node]
            self._last = ends, self._selector.select(along, against, *ranks)
        part = self._last[1]
        along = _with_words(part.along, measures(part.along_arc + starts[0]))
        against = _with_words(part.against, measures(part.against_arc + starts[1]))
        roots, leaves = roots._replace(node=part.roots), leaves._replace(node=part.leaves)
        words = np.full((len(leaves.first) - 1, len(roots.first) - 1), NO_PATH, np.uint64)
        forest = new_forest(along.node_count, np.uint64)
        for lanes in timed_slices(words.shape[1], least=forest.cost.shape[1]):
            _sweep_roots(along, against, roots, leaves, (lanes.start, lanes.stop), forest, words)
        return words.T if is_outward else words


def _with_words(graph: Graph, measure: I64) -> Graph:
    words: AnyArray = graph.weight.astype(np.uint64) << 32 | measure.view(np.uint64)
    return graph._replace(weight=words)


@kernel
def _sweep_roots(
    along: Graph,
    against: Graph,
    roots: Ends,
    leaves: Ends,
    span: tuple[int, int],
    forest: Forest,
    words: U64,
) -> None:
    lanes = forest.cost.shape[1]
    for first in range(span[0], span[1], lanes):
        end = min(first + lanes, span[1])
        for root in range(first, end):
            for row in range(roots.first[root], roots.first[root + 1]):
                plant(forest, wide(roots.node[row]), root - first, roots.word[row])
        sweep(along, against, forest)
        for leaf in range(len(words)):
            for row in range(leaves.first[leaf], leaves.first[leaf + 1]):
                relax_lanes(words[leaf][first:end], forest.cost[leaves.node[row]], leaves.word[row])
