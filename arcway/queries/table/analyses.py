"""What analysts ask of many pairs: all of them, the nearest ones, and sums over them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from arcway.base.arrays import F64, I64
from arcway.base.compiled import kernel
from arcway.base.errors import InvalidOptionsError, InvalidValueError, suggest
from arcway.base.machine import usable_cores
from arcway.roads.model import LENGTH, TIME

from .blocks import Block, Pairs

Decay = Callable[[F64], F64]

_ORIGINS_PER_BLOCK = 2048
_LEAST_MATRIX_BLOCK = 128
_FIRST_GUESSES = 10  # destinations beyond k, which give a bound for the others
_DECAYS: dict[str, Decay] = {  # of the time, as a share of the limit
    "step": lambda share: np.ones_like(share),
    "linear": lambda share: 1 - share,
    "exponential": lambda share: 0.5**share,
}


def fill_matrix(pairs: Pairs, columns: list[int]) -> dict[int, F64]:
    shape = pairs.starts.shape[1], pairs.ends.shape[1]
    tables = {column: np.full(shape, np.nan) for column in columns}

    def fill(block: Block) -> None:
        for goals in block.slices(pairs.goals):
            for column, values in tables.items():
                values[np.ix_(block.origins, goals)] = block.fill(goals, column)

    share = -(-len(pairs.origins) // (pairs.parallel.threads or usable_cores()))
    pairs.for_each_block("matrix", min(max(share, _LEAST_MATRIX_BLOCK), _ORIGINS_PER_BLOCK), fill)
    return tables


def find_closest(pairs: Pairs, k: int) -> tuple[I64, F64, F64]:
    """Return the destinations, the durations and the distances. Of two that tie, the first wins.

    A block first tries the destinations that lie nearest. Each origin's result then rules out all
    that the straight line at top speed cannot reach in that time, which leaves few pairs.
    """
    shape = pairs.starts.shape[1], k
    chosen, seconds, metres = np.full(shape, -1), np.full(shape, np.inf), np.full(shape, np.inf)

    def improve(block: Block, places: I64) -> None:
        best, best_s = chosen[block.origins], seconds[block.origins]
        for goals in block.slices(pairs.goals[places]):
            _merge(block.fill(goals, TIME), goals, best, best_s)
        chosen[block.origins], seconds[block.origins] = best, best_s

    def fill(block: Block) -> None:
        least_s, rows = block.least_seconds(), block.origins
        order = np.argsort(least_s, kind="stable")
        guesses = np.count_nonzero(least_s <= 0) + k + _FIRST_GUESSES
        improve(block, order[:guesses])
        slowest_s, others = seconds[rows, -1], order[guesses:]
        if doubt := block.within_reach(slowest_s, others[least_s[others] <= slowest_s.max()]):
            improve(*doubt)
        best, best_m = chosen[rows], metres[rows]
        for goals in block.slices(np.unique(best[best >= 0])):
            row, rank = np.nonzero((best >= goals[0]) & (best <= goals[-1]))
            best_m[row, rank] = block.fill(goals, LENGTH)[row, goals.searchsorted(best[row, rank])]
        metres[rows] = best_m

    pairs.for_each_block("closest", _ORIGINS_PER_BLOCK, fill)
    return chosen, seconds, metres


@kernel
def _merge(values: F64, goals: I64, best: I64, best_s: F64) -> None:
    for row in range(len(values)):
        for place in range(len(goals)):
            value, goal, rank = values[row, place], goals[place], best.shape[1]
            while (
                rank
                and value < math.inf
                and (value, goal) < (best_s[row, rank - 1], best[row, rank - 1])
            ):
                rank -= 1
                if rank + 1 < best.shape[1]:
                    best[row, rank + 1], best_s[row, rank + 1] = best[row, rank], best_s[row, rank]
                best[row, rank], best_s[row, rank] = goal, value


def sum_opportunities(pairs: Pairs, opportunities: F64, limit_s: float, decay: str | Decay) -> F64:
    if not callable(decay) and decay not in _DECAYS:
        raise InvalidOptionsError(f"There is no decay {decay!r}. {suggest(str(decay), _DECAYS)}")
    reach_s = np.finfo(float).max if decay == "exponential" else limit_s
    sums = np.full(pairs.starts.shape[1], np.nan)
    sums[pairs.origins] = 0

    def fill(block: Block) -> None:
        for goals in block.slices(pairs.goals[block.least_seconds() <= reach_s]):
            seconds = block.fill(goals, TIME)
            row, place = np.nonzero(seconds <= reach_s)
            within_s = seconds[row, place]
            share = decay(within_s) if callable(decay) else _DECAYS[decay](within_s / limit_s)
            sums[block.origins] += np.bincount(
                row, share * opportunities[goals[place]], len(seconds)
            )

    pairs.for_each_block("accessibility", _ORIGINS_PER_BLOCK, fill)
    return sums


def read_opportunities(given: Any, count: int) -> F64:
    try:
        values = np.ones(count) if given is None else np.asarray(given, np.float64)
    except (TypeError, ValueError):
        values = np.full(count, np.nan)
    if values.shape != (count,) or not np.isfinite(values).all():
        raise InvalidValueError(
            f"Give the opportunities as a number for each of the {count:,} destinations, or as the "
            "name of such a column. Fill in those that are missing."
        )
    return values
