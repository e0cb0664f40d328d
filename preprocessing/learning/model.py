"""A way's pace is a product of factors: for all roads, the hour, the class, and the way itself.

Each factor is the ratio of the time that was taken to the time that the others expect. Adding a
prior to both pulls thin evidence towards 1, and so towards what the wider factors say. An hour of
the week without data thus takes after the same hour on other days, and then after the whole.
"""

from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import F64, I64

HOURS_PER_WEEK = 7 * 24

# In seconds of driving: the evidence at which a factor is believed by half
_PRIOR_OF_HOUR_S, _PRIOR_OF_CLASS_S, _PRIOR_OF_CLASS_HOUR_S = 3600, 1800, 7200
_PRIOR_PASSES, _PRIOR_OF_WAY_S = 5, 60  # a way's prior is that many passes, and this on top
_USE_STEP = 4  # ways count as equally used within this factor
_ROUNDS = 12
_PACE_RANGE = 0.2, 20


class Cells(NamedTuple):
    """The evidence for each way in each hour of the week."""

    way: I64  # a number among all ways
    hour: I64
    usual_s: F64
    taken_s: F64
    passes: F64


def summed(parts: list[Cells]) -> Cells:
    way, hour, *amounts = map(np.concatenate, zip(*parts, strict=True))
    keys, cell = np.unique(way * HOURS_PER_WEEK + hour, return_inverse=True)
    sums: list[Any] = [np.bincount(cell, amount) for amount in amounts]
    return Cells(keys // HOURS_PER_WEEK, keys % HOURS_PER_WEEK, *sums)


class Paces(NamedTuple):
    """Times are the profile's, multiplied by these."""

    of_hour: F64  # of the week, for all roads
    of_class: F64  # [class, hour of the week]
    of_way: F64

    def at(self, way: I64, highway: I64, hour: I64) -> F64:
        return self.of_hour[hour] * self.of_class[highway[way], hour] * self.of_way[way]


def fit(cells: Cells, highway: I64) -> Paces:
    """`highway` holds the class of each way."""
    week, classes = np.arange(HOURS_PER_WEEK), highway.max() + 1
    daily, typed = week % 24, week % 24 + 24 * (week >= 5 * 24)  # weekends are days of their own
    way_class, count = highway[cells.way], len(highway)
    passes = np.maximum(np.bincount(cells.way, cells.passes, count), 1)
    pass_s = np.bincount(cells.way, cells.usual_s, count) / passes
    # Drivers shun slow ways. So one that none took is like those that few took, and not like all.
    use = (np.log(passes) / np.log(_USE_STEP)).astype(np.int64)
    layers: list[tuple[I64, int, float | F64]] = [
        (cells.hour * 0, 1, 1.0),
        (daily[cells.hour], 24, _PRIOR_OF_HOUR_S),
        (typed[cells.hour], 48, _PRIOR_OF_HOUR_S),
        (cells.hour, HOURS_PER_WEEK, _PRIOR_OF_HOUR_S),
        (way_class, classes, _PRIOR_OF_CLASS_S),
        (way_class * 48 + typed[cells.hour], classes * 48, _PRIOR_OF_CLASS_HOUR_S),
        (use[cells.way], use.max() + 1, _PRIOR_OF_CLASS_S),
        (cells.way, count, _PRIOR_PASSES * pass_s + _PRIOR_OF_WAY_S),
    ]
    factors, expected_s = [np.ones(size) for _, size, _ in layers], cells.usual_s.copy()
    for _ in range(_ROUNDS):
        for (group, size, prior_s), factor in zip(layers, factors, strict=True):
            expected_s /= factor[group]
            taken_s = np.maximum(np.bincount(group, cells.taken_s, size), 0)
            factor[:] = (taken_s + prior_s) / (np.bincount(group, expected_s, size) + prior_s)
            expected_s *= factor[group]
    whole, of_daily, of_typed, of_hour, of_class, of_class_hour, of_use, of_way = factors
    paces = (
        whole * of_use[0] * of_daily[daily] * of_typed[typed] * of_hour,
        of_class[:, None] * of_class_hour.reshape(classes, 48)[:, typed],
        of_way * of_use[use] / of_use[0],
    )
    return Paces(*(pace.clip(*_PACE_RANGE) for pace in paces))
