"""Choosing the search for a metric and a number of pairs, and saying how much work that is."""

import msgspec

from arcway.algorithms.techniques.registry import (
    AUTO,
    FOR_ANY_WEIGHTS,
    TECHNIQUES,
    find_technique,
)
from arcway.base.errors import InvalidOptionsError
from arcway.roads.astar import CH_POTENTIALS
from arcway.roads.model import TIME
from arcway.snapshot.profile_graph import ProfileGraph

from .costing import Costing
from .indexes import is_customized
from .metrics import MetricKey, timeless_key
from .vehicles import is_known

TABLE_TECHNIQUES = "ch", "cch", "alt", "dijkstra"
FEW_PAIRS = 64  # whose routes take no longer than one sweep over a customization
_FEWEST_SWEPT = 25  # cells, once a customization has its measures
_NODES_PER_SEARCH = 1500  # that are customized in the time of one A* search


class Demand(msgspec.Struct, frozen=True):
    """What a query wants searched."""

    pairs: int = 1
    technique: str = AUTO
    queue: str | None = None
    table_rows: int = 0  # if the pairs are all those of some sources and some targets
    follows_clock: bool = False


class Plan(msgspec.Struct, frozen=True):
    technique: str
    full_searches: int  # that may each cover the graph, if nothing is in the cache
    is_quick: bool = False  # whether a pair takes microseconds, with nothing to work out first
    is_pairwise: bool = True  # or else one search serves many cells of a table


def plan_search(key: MetricKey, demand: Demand) -> Plan:
    if demand.follows_clock:
        return Plan(_by_the_clock(key, demand), demand.pairs)
    is_auto = demand.technique == AUTO and demand.queue is None
    technique = _fastest(key, demand) if is_auto else _checked(key, demand)
    if demand.table_rows:
        return _table_plan(key, demand, technique)
    is_quick = technique != CH_POTENTIALS and TECHNIQUES[technique].is_quick
    if key.is_stored:
        return Plan(technique, 0 if is_quick else demand.pairs, is_quick)
    # Snapping may have to crawl through a closed area.
    is_ready = is_customized(key) and not (key.copies_weights or _has_polygons(key))
    return Plan(technique, demand.pairs, is_quick and is_ready)


def plan_ahead(costing: Costing, demand: Demand) -> Plan:
    """Plan with no pass over the graph or the rules, and so for the worst that those may bring."""
    if costing.moment is None and not (
        costing.size and not is_known(costing.profile, costing.size)
    ):
        return plan_search(timeless_key(costing), demand)
    if demand.technique != AUTO or demand.queue:  # whose refusal is left to the query
        is_swept = demand.technique == "cch" and _are_many(costing.profile, demand.pairs)
        searches = demand.table_rows * (not is_swept) if demand.table_rows else demand.pairs
        return Plan(demand.technique, searches)
    unknown = MetricKey(costing.profile, costing.traffic, verdict=b"?", model=costing.model)
    return plan_search(unknown, msgspec.structs.replace(demand, follows_clock=False))


def _fastest(key: MetricKey, demand: Demand) -> str:
    profile = key.profile
    if key.is_stored and not key.traffic:
        return (profile.hierarchy_technique or "dijkstra") if demand.table_rows else profile.fastest
    if is_customized(key):
        return "cch"
    are_many = _are_many(profile, demand.pairs)
    if profile.is_customizable and (are_many or key.bounding() == key):
        return "cch"
    has_bounds = profile.hierarchy_technique if key.is_above_base else profile.is_customizable
    if has_bounds and not (are_many and demand.table_rows):
        return CH_POTENTIALS
    if key.is_above_base and "alt" in profile.engines:
        return "alt"
    return "dijkstra" if demand.table_rows else "bidirectional"


def _table_plan(key: MetricKey, demand: Demand, technique: str) -> Plan:
    if technique not in (*TABLE_TECHNIQUES, CH_POTENTIALS):
        raise InvalidOptionsError(
            f"The technique '{technique}' answers one pair at a time. For a table, use "
            f"auto, or one of: {', '.join(TABLE_TECHNIQUES)}."
        )
    are_many = _are_many(key.profile, demand.pairs)
    is_swept = technique in ("ch", "cch") and (key.is_stored or are_many)
    # A sweep over a customization needs its measures, which take a pass over it.
    is_pairwise = technique == CH_POTENTIALS or (
        technique == "cch"
        and (demand.pairs <= _FEWEST_SWEPT or not (are_many or key.has_cached(("measures", TIME))))
    )
    return Plan(technique, 0 if is_swept else demand.table_rows, is_pairwise=is_pairwise)


def _are_many(profile: ProfileGraph, pairs: int) -> bool:
    """Say whether a pass over the graph takes less time than that many A* searches."""
    return pairs > FEW_PAIRS and pairs > profile.graph.node_count // _NODES_PER_SEARCH


def _has_polygons(key: MetricKey) -> bool:
    return bool(key.exclusions and key.exclusions.polygons)


def _by_the_clock(key: MetricKey, demand: Demand) -> str:
    profile, technique = key.profile, demand.technique
    if demand.queue is not None or (
        technique != AUTO and find_technique(technique).name != "dijkstra"
    ):
        raise InvalidOptionsError(
            f"{'A queue' if demand.queue else f'The technique {technique!r}'} cannot follow the "
            "hour. With depart_at or arrive_by, use auto or dijkstra."
        )
    is_ever_faster = profile.memo.get("is ever faster", lambda: profile.rules.speed.max() > 1)
    is_above_base = key.is_above_base and not is_ever_faster
    has_bounds = profile.hierarchy_technique if is_above_base else profile.is_customizable
    return CH_POTENTIALS if technique == AUTO and has_bounds else "dijkstra"


def _checked(key: MetricKey, demand: Demand) -> str:
    """Refuse a technique that is not there, or that would not be exact."""
    profile, technique = key.profile, demand.technique
    if demand.queue is not None or (key.is_stored and not key.traffic):
        return profile.check_choice(technique, demand.queue)
    if technique == "cch" and profile.is_customizable:
        return technique
    able = [
        name
        for name, known in TECHNIQUES.items()
        if (known.takes_closures if key.is_above_base else name in FOR_ANY_WEIGHTS)
    ]
    if find_technique(technique).name in able:
        return profile.check_choice(technique)
    built = [*profile.engines, "cch"] if profile.dissection else profile.engines
    raise InvalidOptionsError(
        f"The technique '{technique}' cannot {_what_changes(key)}, because its index holds for "
        "the profile's own weights only. Use auto, or one of: "
        f"{', '.join(name for name in able if name in built)}."
        + " Or ask without the traffic, by traffic=false."
        * bool(key.traffic)
    )


def _what_changes(key: MetricKey) -> str:
    if key.model:
        return "take this custom_model"
    if key.lifts_bars:
        return "open roads that the profile bars"
    if key.speeds:
        return "follow the hour"
    return "take live traffic" if key.traffic else "exclude, avoid or close roads"
