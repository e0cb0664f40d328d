"""What a trace says of the time that each way took."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, I64, Bools
from arcway.base.compiled import kernel
from arcway.base.errors import QueryError
from arcway.base.files.traces import Trace
from arcway.results import Matching
from arcway.roads.geodesy import distance_m, gaps_m
from arcway.router import Router

# A vehicle that stays this near for this long is parked. Signals and queues let it go sooner.
_PARKED_M, _PARKED_S = 50, 180
_LONGEST_GAP_S = 180
_SPACING_S = 10  # closer fixes add more noise than knowledge
_ACCURACY_M = 15
_FASTEST_M_PER_S = 55
_MOST_DETOUR, _DETOUR_M = 2, 200  # of the match between two fixes, by their distance
_LEAST_FIXES = 3


class Drive(NamedTuple):
    """A matched part of a trace, with a row for each segment that it covers."""

    way_id: I64
    time_s: F64  # at which it was reached
    usual_s: F64  # by the profile
    taken_s: F64  # its share of the time between two fixes, less the profile's time for turns
    turns_s: float
    length_m: float


def drives_in(router: Router, profile: str, trace: Trace) -> list[Drive]:
    drives: list[Drive] = []
    for fixes in _moving_spells(trace):
        lonlat, time_s = trace.lonlat[fixes], trace.time_s[fixes]
        try:
            matchings = router.match(
                lonlat,
                timestamps=time_s,
                radiuses=_ACCURACY_M,
                annotations=True,
                profile=profile,
                traffic=False,
            )
        except QueryError:
            continue
        drives += filter(None, (_drive(matching, Trace(time_s, lonlat)) for matching in matchings))
    return drives


def _moving_spells(trace: Trace) -> Iterator[I64]:
    fixes = np.unique((trace.time_s - trace.time_s[0]) // _SPACING_S, return_index=True)[1]
    time_s = trace.time_s[fixes]
    is_break = _is_parked(time_s, trace.lonlat[fixes]) | (np.diff(time_s) > _LONGEST_GAP_S)
    spells = np.split(fixes, np.flatnonzero(is_break) + 1)
    return (spell for spell in spells if len(spell) >= _LEAST_FIXES)


def _is_parked(time_s: F64, lonlat: F64) -> Bools:
    """Say so of the time between each fix and the next."""
    is_parked = np.zeros(len(time_s) - 1, np.bool_)
    _mark_parked(time_s, lonlat, is_parked)
    return is_parked


@kernel
def _mark_parked(time_s: F64, lonlat: F64, is_parked: Bools) -> None:
    for first in range(len(is_parked)):
        last, lon, lat = first, lonlat[first, 0], lonlat[first, 1]
        while (
            last < len(is_parked)
            and distance_m(lon, lat, lonlat[last + 1, 0], lonlat[last + 1, 1]) < _PARKED_M
        ):
            last += 1
        if time_s[last] - time_s[first] >= _PARKED_S:
            is_parked[first:last] = True


def _drive(matching: Matching, trace: Trace) -> Drive | None:
    """Time in which the vehicle stood still goes to the stretch on which it next moves, or last."""
    parts, turns_s, length_m, stood_s = [], 0.0, 0.0, 0.0
    gaps = gaps_m(trace.lonlat[matching.stops]).tolist()
    spans = itertools.pairwise(trace.time_s[matching.stops].tolist())
    for leg, (start_s, end_s), gap_m in zip(matching.route.legs, spans, gaps, strict=True):
        assert leg.annotations
        usual_s = leg.annotations.duration_s
        is_sound = leg.distance_m <= min(
            _FASTEST_M_PER_S * (end_s - start_s), _MOST_DETOUR * gap_m + _DETOUR_M
        )
        if is_sound and leg.distance_m < _ACCURACY_M:
            stood_s += end_s - start_s - leg.duration_s
        elif is_sound:
            leg_turns_s = leg.duration_s - usual_s.sum()
            taken_s = usual_s / usual_s.sum() * (end_s - start_s + stood_s - leg_turns_s)
            parts.append((leg.annotations.ways, np.full(len(usual_s), start_s), usual_s, taken_s))
            turns_s, length_m, stood_s = turns_s + leg_turns_s, length_m + leg.distance_m, 0.0
    if not parts:
        return None
    parts[-1][3][:] += stood_s * parts[-1][2] / parts[-1][2].sum()
    way_id, time_s, usual_s, taken_s = map(np.concatenate, zip(*parts, strict=True))
    return Drive(way_id, time_s, usual_s, taken_s, turns_s, length_m)
