"""SHARC's preprocessing: contraction inside the cells, level by level, and flags on the result.

An arc may carry a level's flags if it is part of that level's core: what is left after that
level's contraction. An arc out of a removed node may carry those of all higher levels too. The
refinement then keeps each of these flags only if the arc lies on a shortest path to its cell.
"""

import numpy as np

from arcway.algorithms.graph.csr import NONE, Graph
from arcway.algorithms.techniques.ch import Hierarchy
from arcway.algorithms.techniques.ml_arcflags import Nesting
from arcway.algorithms.techniques.sharc import FlaggedShortcuts
from arcway.base.arrays import I64, U32, Bools, offsets_from_owners

from ..contraction.overlay import Arcs, joined_arcs
from ..contraction.rounds import Contraction
from .context import BuildContext
from .level_flags import flag_levels, flags_between

NEEDS = {"hierarchy": Hierarchy, "nesting": Nesting}

_ALL_FLAGS = 1 << 16
_MOST_GROWTH = 6.0  # a node whose removal costs more stays in the core


def build(context: BuildContext) -> FlaggedShortcuts:
    contraction = Contraction(context, keeps_ties=True)
    arcs, may_carry = _contract_by_level(context, contraction)
    order = np.argsort(arcs.tail, kind="stable")
    arcs = arcs.take(order)
    words = flag_levels(context, _graph_of(arcs, context)) & may_carry[:, order]
    _drop_needless_shortcuts(arcs, contraction.overlay.halves(arcs.serial), words)

    is_kept = np.bitwise_or.reduce(words) != 0
    halves = contraction.overlay.halves(np.append(arcs.serial[is_kept], arcs.serial[~is_kept]))
    return FlaggedShortcuts(_graph_of(arcs.take(is_kept), context), words[:, is_kept], halves)


def _contract_by_level(context: BuildContext, contraction: Contraction) -> tuple[Arcs, I64]:
    """Return every arc that there ever was, and the flags that each may carry."""
    code, levels, _ = context.part("nesting", Nesting)
    overlay, first_flag = contraction.overlay, levels[:, 2].astype(np.int64)
    groups, end_flags, first_serial = [], [], []
    for level, first_bit in enumerate(levels[:, 0]):
        first_serial.append(overlay.serials)
        is_pinned = _touches_other_cell(context.graph, code >> first_bit)
        for nodes, gone in contraction.rounds(is_pinned, _MOST_GROWTH):
            groups.append(gone)
            end_flags.append(np.where(np.isin(gone.tail, nodes), _ALL_FLAGS, first_flag[level]))
    core = overlay.arcs
    groups.append(core._replace(tail=overlay.original[core.tail], head=overlay.original[core.head]))
    end_flags.append(np.full(len(core.tail), _ALL_FLAGS))

    arcs = joined_arcs(groups)
    made_on = np.searchsorted(first_serial, arcs.serial, side="right") - 1
    flags = flags_between(first_flag[np.maximum(made_on, 0)], np.concatenate(end_flags), levels)
    # Inside the target's own cell, the search runs on the original arcs.
    tail_cell = (code[arcs.tail] & (1 << int(levels[0, 1])) - 1).astype(np.int64)
    tail_flag = flags_between(tail_cell, tail_cell + 1, levels)
    return arcs, np.where(made_on < 0, flags | tail_flag, flags & ~tail_flag)


def _touches_other_cell(graph: Graph, cell: U32) -> Bools:
    tail = graph.tails()
    is_cut = cell[tail] != cell[graph.head]
    touches = np.zeros(len(cell), np.bool_)
    touches[tail[is_cut]] = touches[graph.head[is_cut]] = True
    return touches


def _drop_needless_shortcuts(arcs: Arcs, halves: U32, words: I64) -> None:
    """A shortcut that skips one node saves next to nothing, so its first arc takes its flags.

    The search finds its way on from there, unless that arc has no weight: then the way on might
    lead back over the shortcut.
    """
    short = np.flatnonzero((halves[:, 0] != NONE) & (arcs.hops == 2))
    short = short[arcs.weight[halves[short, 0]] > 0]
    np.bitwise_or.at(words.T, halves[short, 0], words.T[short])
    words[:, short] = 0


def _graph_of(arcs: Arcs, context: BuildContext) -> Graph:
    return Graph(offsets_from_owners(arcs.tail, context.graph.node_count), arcs.head, arcs.weight)
