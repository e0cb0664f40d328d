"""Cells and nested dissections, from one bisection after another.

All nodes stand in one order. A piece of the graph is a range of it, which a bisection rearranges.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.inertial_flow import Bisection, bisect, new_bisection
from arcway.algorithms.graph.stack import append, new_stack, take_last
from arcway.algorithms.graph.vertex_cut import SEPARATOR, SINK_SIDE, SOURCE_SIDE, Adjacency
from arcway.base.arrays import I32, I64, U16, U32
from arcway.base.compiled import helper, kernel, wide

_TERMINAL_SHARE = 0.3  # of a dissected piece's nodes are sources, and as many are sinks
# How far a cut may lie from the even one, as a share of the piece. Where many cells are left to
# make, their number on each side makes up for it.
_SLACK, _LAST_SLACK, _FEW_CELLS = 0.2, 0.1, 4


class _Pieces(NamedTuple):
    graph: Adjacency
    order: I32
    place: I32  # of each node in the order
    piece: Adjacency  # the one being cut, with its nodes numbered from 0
    moved: I32
    bisection: Bisection


def cells_by_flows(first_out: I64, head: I32, cell_count: int) -> U16:
    cell = np.empty(len(first_out) - 1, np.uint16)
    _assign_cells(_new_pieces(first_out, head), cell_count, new_stack(3 * cell_count), cell)
    return cell


def dissection_by_flows(first_out: I64, head: I32) -> U32:
    node_count = len(first_out) - 1
    ranked = new_stack(node_count)
    _dissect(_new_pieces(first_out, head), new_stack(2 * node_count), ranked)
    return ranked[1:]


def _new_pieces(first_out: I64, head: I32) -> _Pieces:
    order = np.arange(len(first_out) - 1, dtype=np.int32)
    return _Pieces(
        graph=Adjacency(first_out, head),
        order=order,
        place=order.copy(),
        piece=Adjacency(np.empty_like(first_out), np.empty_like(head)),
        moved=np.empty_like(order),
        bisection=new_bisection(len(order)),
    )


@kernel
def _dissect(pieces: _Pieces, waiting: U32, ranked: U32) -> None:
    _push(waiting, 0, len(pieces.order))
    while waiting[0] > 0:
        piece_end, first = take_last(waiting), take_last(waiting)
        end = _gather_component(pieces, first, piece_end)
        _push(waiting, end, piece_end)
        separator, separator_end = first, end
        if end - first > 2:
            terminals = max(int(_TERMINAL_SHARE * (end - first)), 1)
            separator, separator_end = _separate(pieces, first, end, terminals, terminals)
        for place in range(separator, separator_end):
            append(ranked, wide(pieces.order[place]))
        _push(waiting, first, separator)
        _push(waiting, separator_end, end)


@kernel
def _assign_cells(pieces: _Pieces, cell_count: int, waiting: U32, cell: U16) -> None:
    _push(waiting, 0, len(cell))
    append(waiting, cell_count)
    next_cell = 0
    while waiting[0] > 0:
        cells, end, first = take_last(waiting), take_last(waiting), take_last(waiting)
        if cells == 1 or end - first == 1:
            for place in range(first, end):
                cell[pieces.order[place]] = next_cell
            next_cell += 1
            continue
        middle = _halve(pieces, first, end, cells)
        share = min(max(round(cells * (middle - first) / (end - first)), 1), cells - 1)
        _push(waiting, middle, end)
        append(waiting, cells - share)
        _push(waiting, first, middle)
        append(waiting, share)


@helper
def _push(waiting: U32, first: int, end: int) -> None:
    if first < end:
        append(waiting, first)
        append(waiting, end)


@helper
def _halve(pieces: _Pieces, first: int, end: int, cells: int) -> int:
    """Return where the second half starts. A gap between components is a cut for free."""
    even = first + max((end - first) * (cells // 2) // cells, 1)
    slack = int((end - first) * (_SLACK if cells > _FEW_CELLS else _LAST_SLACK))
    low, high = max(even - slack, first + 1), min(even + slack, end - 1)
    component, component_end = first, _gather_component(pieces, first, end)
    while component_end < even:
        component, component_end = component_end, _gather_component(pieces, component_end, end)
    if component_end <= high:
        return component_end
    if component >= low:
        return component
    sources, sinks = low - component, component_end - high
    separator, separator_end = _separate(pieces, component, component_end, sources, sinks)
    return min(max(separator if separator > even else separator_end, low), high)


@helper
def _gather_component(pieces: _Pieces, first: int, end: int) -> int:
    """Move the first node's component to the front, breadth first, and return its end."""
    graph, order, place = pieces.graph, pieces.order, pieces.place
    settled, found = first, first + 1
    while settled < found:
        node = order[settled]
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.head[arc]
            if found <= place[head] < end:
                displaced = order[found]
                order[place[head]], place[displaced] = displaced, place[head]
                order[found], place[head] = head, found
                found += 1
        settled += 1
    return found


@helper
def _separate(pieces: _Pieces, first: int, end: int, sources: int, sinks: int) -> tuple[int, int]:
    """Put a component's separator between its two sides, and return the separator's range."""
    _copy_piece(pieces, first, end)
    bisect(pieces.piece, end - first, sources, sinks, pieces.bisection)
    separator = _move_side(pieces, first, end, SOURCE_SIDE, first)
    separator_end = _move_side(pieces, first, end, SEPARATOR, separator)
    _move_side(pieces, first, end, SINK_SIDE, separator_end)
    for place in range(first, end):
        pieces.order[place], pieces.place[pieces.moved[place]] = pieces.moved[place], place
    return separator, separator_end


@helper
def _copy_piece(pieces: _Pieces, first: int, end: int) -> None:
    graph, piece, arcs = pieces.graph, pieces.piece, 0
    piece.first_out[0] = 0
    for place in range(first, end):
        node = pieces.order[place]
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            if first <= pieces.place[graph.head[arc]] < end:
                piece.head[arcs] = pieces.place[graph.head[arc]] - first
                arcs += 1
        piece.first_out[place - first + 1] = arcs


@helper
def _move_side(pieces: _Pieces, first: int, end: int, side: int, to: int) -> int:
    for place in range(first, end):
        if pieces.bisection.side[place - first] == side:
            pieces.moved[to] = pieces.order[place]
            to += 1
    return to
