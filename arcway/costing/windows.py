"""The stretches of time around a request's moment in which most roads are slower than at best."""

import math
from typing import NamedTuple

import numpy as np
import xxhash

from arcway.base.arrays import F32, frozen
from arcway.base.packed_vector import unpack
from arcway.snapshot.profile_graph import ProfileGraph

from .weighting import MINUTE_CS, SLOT_CS, STEP_CS, TimeDependentWeighting, slots_at

_LENGTHS_CS = [minutes * MINUTE_CS for minutes in (30, 60, 120, 240, 480)]
_LONGEST_CS = 720 * MINUTE_CS
_FASTEST_WORTH_A_WINDOW = 0.95


class Window(NamedTuple):
    """It holds the moment, and goes on to `end` in the direction of the search."""

    end: float
    top_speeds: F32  # of each pattern
    digest: bytes  # of those, which windows on any day may share
    usual_speed: float  # the top speed of the median road


def windows_around(profile: ProfileGraph, weighting: TimeDependentWeighting) -> tuple[Window, ...]:
    """Return the shortest first."""
    if not weighting.typical.pattern.size:
        return ()
    sign = weighting.sign
    start = sign * math.floor(sign * weighting.moment / SLOT_CS) * SLOT_CS
    return profile.cache.get(
        (profile, "windows", start, sign), lambda: _windows_from(profile, weighting, start)
    )


def _windows_from(
    profile: ProfileGraph, weighting: TimeDependentWeighting, moment: int
) -> tuple[Window, ...]:
    """Each length starts on a grid of half that length, so that many moments share a window."""
    typical, sign, windows = weighting.typical, weighting.sign, dict[bytes, Window]()
    patterns = np.arange(len(typical.speeds))[:, None]
    roads = profile.memo.get(
        "roads of each pattern",
        lambda: np.bincount(unpack(typical.pattern, np.int32), minlength=len(patterns)),
    )
    for length in _LENGTHS_CS:
        start = sign * (sign * moment // (length // 2)) * (length // 2)
        steps = start + sign * np.arange(0, _LONGEST_CS, STEP_CS) - STEP_CS * (sign < 0)
        speeds = typical.speeds[patterns, slots_at(weighting, steps)[typical.zone]]
        speeds[0] = 1
        top = speeds[:, : length // STEP_CS].max(axis=1)
        # A window goes on for as long as no road gets faster.
        step_count = np.append((speeds > top[:, None]).any(axis=0), True).argmax()
        order = np.argsort(top)
        usual = float(top[order[roads[order].cumsum().searchsorted(roads.sum() / 2)]])
        if usual <= _FASTEST_WORTH_A_WINDOW:
            end, digest = start + sign * int(step_count) * STEP_CS, xxhash.xxh3_128_digest(top.data)
            windows[digest] = Window(end, frozen(top), digest, usual)
    return tuple(windows.values())
