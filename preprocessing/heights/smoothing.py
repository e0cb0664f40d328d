"""Smoothing heights over a whole network, by least squares.

Each sample is pulled towards the ground by its `weight`, and towards its neighbours by the
`stiffness` of the pieces between them. So an even slope stays as it is, roads agree where they
meet, and where samples have no weight the road runs straight, as in a tunnel.

The samples inside a *chain*, which leads from one junction to the next, are eliminated exactly.
Conjugate gradients then solve the much smaller system of the junctions.
"""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32, F64, I64, frozen
from arcway.base.compiled import helper, kernel

_TOLERANCE_M, _MOST_ROUNDS, _STIFFENINGS = 1e-3, 3000, 2
_LINK, _WEIGHT, _PULL = 0, 1, 3  # columns of a reduced chain. Add 1 for its last end.


class Samples(NamedTuple):
    ground_m: F32
    weight: F32
    stiffness: F32  # of the piece to the next sample


class Chains(NamedTuple):
    ends: I64  # [chain, 2]: its first and its last sample
    junction: I64  # the numbers of those
    lift: F64  # a further force on those
    most_rise_m: F64  # a chain that rises or falls by more is stiffened


def smooth(samples: Samples, chains: Chains) -> F32:
    samples, ends, junction = frozen(samples), frozen(chains.ends), chains.junction.ravel()
    scratch = np.empty((np.diff(ends).max() + 1, 3))
    reduced, heights = np.empty((len(ends), 5)), np.empty(len(samples.weight), np.float32)
    _reduce(samples, ends, scratch, reduced)
    ground_m, end_weight = samples.ground_m[ends], samples.weight[ends].astype(np.float64)
    weight = _sums(junction, reduced[:, _WEIGHT : _WEIGHT + 2] + end_weight)
    pull = reduced[:, _PULL : _PULL + 2] + end_weight * ground_m + chains.lift
    pull, at_junction = _sums(junction, pull), np.zeros(len(weight))
    at_junction[junction] = ground_m.ravel()
    one, other = chains.junction.T.copy()
    link = reduced[:, _LINK] * (one != other)
    del reduced, ground_m, end_weight
    for _ in range(_STIFFENINGS + 1):
        _solve(one, other, link, weight, pull, at_junction)
        excess = np.abs(at_junction[one] - at_junction[other]) / chains.most_rise_m
        if excess.max() <= 1:
            break
        link *= excess.clip(1, 10) ** 2
    heights[ends] = at_junction[chains.junction]
    _fill_in(samples, ends, scratch, heights)
    return heights


def _sums(junction: I64, values: F64) -> F64:
    return np.bincount(junction, values.ravel()).astype(np.float64)


def _solve(one: I64, other: I64, link: F64, weight: F64, pull: F64, height: F64) -> None:
    """Improve the guess in `height`."""

    def forces(values: F64) -> F64:
        tension, count = link * (values[one] - values[other]), len(values)
        return (
            weight * values + np.bincount(one, tension, count) - np.bincount(other, tension, count)
        )

    diagonal = weight + np.bincount(one, link, len(weight)) + np.bincount(other, link, len(weight))
    residual = pull - forces(height)
    direction, last_size = np.zeros(len(weight)), 1.0
    for _ in range(_MOST_ROUNDS):
        step_m = residual / diagonal
        if np.abs(step_m).max() < _TOLERANCE_M:
            break
        size = (residual * step_m).sum()
        direction, last_size = step_m + size / last_size * direction, size
        response = forces(direction)
        reach = size / (direction * response).sum()
        height += reach * direction
        residual -= reach * response


@kernel
def _reduce(samples: Samples, chains: I64, scratch: F64, reduced: F64) -> None:
    for chain in range(len(chains)):
        found = _eliminate(samples, chains[chain, 0], chains[chain, 1], scratch)
        for column in range(len(found)):
            reduced[chain, column] = found[column]


@kernel
def _fill_in(samples: Samples, chains: I64, scratch: F64, heights: F32) -> None:
    for chain in range(len(chains)):
        first, last = chains[chain, 0], chains[chain, 1]
        _eliminate(samples, first, last, scratch)
        height_m = np.float64(heights[last])
        for sample in range(last - 1, first, -1):
            row = scratch[sample - first]
            heights[sample] = height_m = row[0] * heights[first] + row[1] * height_m + row[2]


@helper
def _eliminate(
    samples: Samples, first: int, last: int, scratch: F64
) -> tuple[float, float, float, float, float]:
    """Return what a chain's inner samples come to at its ends.

    `scratch` gets each one's height as shares of the first's and of the next one's, and a rest.
    """
    link = np.float64(samples.stiffness[first])
    first_weight = weight = first_pull = pull = 0.0
    for sample in range(first + 1, last):
        onward = np.float64(samples.stiffness[sample])
        weight += samples.weight[sample]
        pull += np.float64(samples.weight[sample]) * samples.ground_m[sample]
        whole, row = link + onward + weight, scratch[sample - first]
        row[0], row[1], row[2] = link / whole, onward / whole, pull / whole
        first_weight, first_pull = first_weight + row[0] * weight, first_pull + row[0] * pull
        link, weight, pull = link * row[1], weight * row[1], pull * row[1]
    return link, first_weight, weight, first_pull, pull
