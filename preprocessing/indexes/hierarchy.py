"""Building a contraction hierarchy, in rounds that use all threads.

A node is cheap to remove if that adds few shortcuts, and if few levels lie below it. Each round
tries the nodes that are cheaper than all their neighbours, and removes those that still are with
their price brought up to date. The result does not depend on the number of threads.
"""

import math

import numpy as np

from arcway.arrays import F32, I64, U32, AnyArray, Bools, inverse_permutation, offsets_from_owners
from arcway.graph.csr import NONE, Graph
from arcway.techniques.ch import Hierarchy

from ..contraction.overlay import Arcs, Overlay
from ..contraction.witness import pair_counts, try_removing
from .workshop import Workshop

_CHEAPEST_SHARE = 0.5  # of the nodes, from which a round chooses
_REPRICE_AT = 0.8  # all nodes are priced anew when the graph has shrunk to this share
_LEVEL_PRICE = 0.3
_MOST_PAIRS_TO_PRICE = 20_000  # a hub with more pairs of arcs is taken to need them all


def build(shop: Workshop) -> Hierarchy:
    count = shop.graph.node_count
    overlay = Overlay(shop.graph)
    level = np.zeros(count, np.uint32)
    growth = np.zeros(count, np.float32)
    removed_nodes, removed_arcs = [], []
    priced_at = math.inf
    while len(overlay.original):
        shop.progress.update(count - len(overlay.original), count)
        if len(overlay.original) <= priced_at * _REPRICE_AT:
            priced_at = len(overlay.original)
            growth[overlay.original] = _estimate_growth(shop, overlay)
        nodes, arcs = _contract_round(shop, overlay, level, growth)
        removed_nodes.append(nodes)
        removed_arcs.append(arcs)
    node_at = _ranking(np.concatenate(removed_nodes)[::-1], level)
    arcs = Arcs(*map(np.concatenate, zip(*removed_arcs, strict=True)))
    return _assemble(node_at, arcs, overlay.halves())


def _estimate_growth(shop: Workshop, overlay: Overlay) -> F32:
    pairs = pair_counts(overlay.remaining)
    growth: F32 = np.sqrt(pairs, dtype=np.float32)
    nodes = np.flatnonzero(pairs <= _MOST_PAIRS_TO_PRICE)
    nobody = np.zeros(len(pairs), np.bool_)
    growth[nodes] = try_removing(shop, overlay.remaining, nodes, nobody).growth
    return growth


def _contract_round(shop: Workshop, overlay: Overlay, level: U32, growth: F32) -> tuple[U32, Arcs]:
    """Return the original nodes that were removed, and their arcs."""
    original, arcs = overlay.original, overlay.arcs
    price = _prices(original, level, growth)
    cheapest = int(len(price) * _CHEAPEST_SHARE)
    highest = np.partition(price, cheapest)[cheapest]
    may_go = _undercuts_neighbours(price, arcs) & (price <= highest)
    trial = try_removing(shop, overlay.remaining, np.flatnonzero(may_go), may_go)
    # A node whose price is unchanged is sure to go, so a round that removes none is not repeated.
    growth[original[trial.nodes]] = trial.growth
    price = _prices(original, level, growth)
    goes = may_go & _undercuts_neighbours(price, arcs) & (price <= highest)
    gone = overlay.contract(goes, *trial.shortcuts(overlay.remaining, goes[trial.nodes]))
    is_removed = np.zeros(len(level), np.bool_)
    is_removed[original[goes]] = True
    lower = np.where(is_removed[gone.tail], gone.tail, gone.head)
    np.maximum.at(level, gone.tail ^ gone.head ^ lower, level[lower] + 1)
    return original[goes], gone


def _prices(nodes: U32, level: U32, growth: F32) -> I64:
    """No two are equal: a hash of the node breaks ties, and spreads a round over the graph."""
    price = (growth[nodes] + _LEVEL_PRICE * level[nodes].astype(np.float32)).view(np.int32)
    prices: I64 = price.astype(np.int64) << 32 | nodes * np.uint32(0x9E3779B1)
    return prices


def _undercuts_neighbours(price: I64, arcs: Arcs) -> Bools:
    undercuts = np.ones(len(price), np.bool_)
    undercuts[np.where(price[arcs.tail] < price[arcs.head], arcs.head, arcs.tail)] = False
    return undercuts


def _ranking(last_removed_first: U32, level: U32) -> U32:
    """Keep the order of the top. Below it, sort by level and then by place, for sweeps' sake."""
    top = max(len(level) // 10, 10 * math.isqrt(len(level)))
    rest = np.sort(last_removed_first[top:])
    return np.append(last_removed_first[:top], rest[np.argsort(~level[rest], kind="stable")])


def _assemble(node_at: U32, arcs: Arcs, halves_by_serial: U32) -> Hierarchy:
    rank = inverse_permutation(node_at)
    tail, head = rank[arcs.tail], rank[arcs.head]
    up, up_arcs = _climbing(len(rank), tail, head, arcs.weight)
    down, down_arcs = _climbing(len(rank), head, tail, arcs.weight)
    serial = arcs.serial[np.append(up_arcs, down_arcs)]
    arc_of = np.empty(len(halves_by_serial), np.uint32)
    arc_of[serial] = np.arange(len(serial))
    halves = halves_by_serial[serial]
    is_shortcut = halves[:, 0] != NONE
    halves[is_shortcut] = arc_of[halves[is_shortcut]]
    return Hierarchy(rank, node_at, up, down, halves)


def _climbing(node_count: int, lower: U32, upper: U32, weight: U32) -> tuple[Graph, AnyArray]:
    """Return the graph of those arcs that do climb from `lower`, and which ones they are."""
    arcs = np.flatnonzero(upper < lower)
    arcs = arcs[np.argsort(lower[arcs].astype(np.int64) << 32 | upper[arcs])]
    return Graph(offsets_from_owners(lower[arcs], node_count), upper[arcs], weight[arcs]), arcs
