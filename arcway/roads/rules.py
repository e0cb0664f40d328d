"""Judging the rules for one vehicle, at one time."""

from collections.abc import Mapping

import numpy as np

from arcway.base.arrays import I64, U8, Bools, frozen, owners_from_offsets
from arcway.base.compiled import brief_kernel, wide

from .model import CLOSED, HOURS, MEASURES, Rules


def truths_for(rules: Rules, size: Mapping[str, float]) -> Bools:
    """Say which conditions hold for a vehicle, with no time given."""
    conditions = rules.conditions
    measures = np.array([*(size.get(name, 0) for name in MEASURES), 0])
    exceeds = measures[conditions.measure] > conditions.limit
    return np.where(conditions.measure == HOURS, conditions.is_usual, exceeds)


def outcomes_of(rules: Rules, truths: Bools) -> I64:
    """Return each rule's place in `verdict` and `speed`."""
    outcomes = np.empty(len(rules.first_outcome) - 1, np.int64)
    _look_up(rules, frozen(truths), outcomes)
    return outcomes


def usual_outcomes(rules: Rules) -> I64:
    return outcomes_of(rules, rules.conditions.is_usual)


def lifts_a_bar(verdict: U8, usual: U8) -> bool:
    return bool((verdict < usual).any())


def opens_at_some_hour(rules: Rules) -> bool:
    """Say whether a rule that names hours may make a road more open with a time than without."""
    rule = owners_from_offsets(rules.first_condition)
    timed = rule[rules.conditions.measure[rules.condition] == HOURS]
    return bool(rules.verdict[usual_outcomes(rules)[timed]].any())


def beyond(verdict: U8, usual: U8) -> U8:
    """Return what verdicts add to the usual ones, which the profile's metric holds already."""
    return frozen(np.where(verdict == CLOSED, verdict, verdict - np.minimum(verdict, usual)))


def beyond_the_usual(rules: Rules) -> Rules:
    usual = rules.verdict[usual_outcomes(rules)].repeat(np.diff(rules.first_outcome))
    return rules._replace(verdict=beyond(rules.verdict, usual))


@brief_kernel
def _look_up(rules: Rules, truths: Bools, outcomes: I64) -> None:
    for rule in range(len(outcomes)):
        first, outcomes[rule] = wide(rules.first_condition[rule]), rules.first_outcome[rule]
        for place in range(first, wide(rules.first_condition[rule + 1])):
            outcomes[rule] += truths[rules.condition[place]] << place - first
