"""A costing's moment: the weighting that follows the clock from it, and the roads at any time."""

import time
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from arcway.base.arrays import AnyArray, frozen
from arcway.base.memo import Memo
from arcway.base.packed_vector import NO_ITEMS, take
from arcway.roads.model import SLOTS_PER_WEEK, UNITS_PER_WHOLE, Attributes, TypicalSpeeds
from arcway.roads.rules import beyond_the_usual, opens_at_some_hour, outcomes_of
from arcway.roads.schedule import DAY_S, Schedule, make_schedule, truths_at
from arcway.snapshot.profile_graph import ProfileGraph
from arcway.snapshot.snapshot import LiveTraffic

from .costing import Costing
from .datetimes import seconds_in
from .frozen_speeds import freeze_speeds
from .metrics import FrozenSpeeds, MetricKey
from .models.evaluation import Evaluation
from .models.metric import for_the_clock
from .vehicles import find_vehicle, ruling_for
from .weighting import LIVE_PARTLY_CS, LONGEST_WAIT_CS, STEP_CS, Live, TimeDependentWeighting

_MOST_DAYS = 16  # whose schedules are kept
_NO_MODEL = frozen(np.zeros((0, 3)))
_NO_TYPICAL = frozen(
    TypicalSpeeds(NO_ITEMS, NO_ITEMS, np.ones((0, SLOTS_PER_WEEK), "f4"), np.zeros(0, "u4"))
)


class Timing:
    """Times are centiseconds since 1970. `sign` is -1 if the moment is that of the arrival.

    A search by the clock runs on the metric `searched`, and leaves the rules and the traffic to
    its `weighting`.
    """

    def __init__(self, costing: Costing, zone: tzinfo) -> None:
        assert costing.moment
        self._costing, profile = costing, costing.profile
        name, self.sign = ("arrive_by", -1) if costing.is_arrival else ("depart_at", 1)
        self.moment = seconds_in(zone, name, costing.moment) * UNITS_PER_WHOLE
        live = _live_at(costing, self.moment)
        self.traffic = costing.traffic if live.state.size else None
        vehicle, rules = find_vehicle(profile, costing.size), profile.rules
        lifts_bars = vehicle.ruling.lifts_bars or profile.memo.get(
            "opens at some hour", lambda: opens_at_some_hour(rules)
        )
        if not lifts_bars:
            rules = profile.memo.get("further rules", lambda: beyond_the_usual(profile.rules))
        self.searched = MetricKey(
            profile, lifts_bars=lifts_bars, exclusions=costing.exclusions, model=costing.model
        )
        has_typical = profile.has("typical")
        self.weighting = TimeDependentWeighting(
            moment=self.moment,
            sign=self.sign,
            is_by_time=profile.is_by_time,
            rules=rules,
            truths=vehicle.truths,
            schedule=_schedule_around(profile, self.moment),
            typical=profile.stored("typical", TypicalSpeeds) if has_typical else _NO_TYPICAL,
            live=live,
            model=_NO_MODEL,
        )

    def with_model(self) -> TimeDependentWeighting:
        """Return the weighting for a search on `searched`, which holds any model."""
        profile, model = self._costing.profile, self._costing.model
        if model is None:
            return self.weighting
        rows = MetricKey(profile, model=model).cached(
            "clock", lambda: for_the_clock(profile.roads, Evaluation(profile, model).edge_factors())
        )
        return self.weighting._replace(model=rows)

    def open_at(self, *times: float) -> MetricKey:
        """Return the metric in which a road is open if it is at any of the times."""
        verdicts = [self._costing.profile.rules.verdict[self._outcomes_at(at)] for at in times]
        return self._key(self._traffic_at(max(times)), None, np.minimum.reduce(verdicts))

    def frozen(self) -> MetricKey:
        """Return the metric in which the signs and the speeds are those of the moment."""
        profile, outcomes = self._costing.profile, self._outcomes_at(self.moment)
        traffic = self._traffic_at(self.moment)
        live = self.weighting.live if traffic else _no_live(profile)
        weighting = self.weighting._replace(sign=1, live=live)
        speeds = freeze_speeds(profile, traffic, weighting, profile.rules.speed[outcomes])
        return self._key(traffic, speeds, profile.rules.verdict[outcomes])

    def local(self, at: float, snap: AnyArray) -> datetime:
        zone = zone_of(self._costing.profile, snap)
        return datetime.fromtimestamp(round(at) / UNITS_PER_WHOLE, UTC).astimezone(zone)

    def _key(
        self, traffic: LiveTraffic | None, speeds: FrozenSpeeds | None, verdict: AnyArray
    ) -> MetricKey:
        profile, exclusions = self._costing.profile, self._costing.exclusions
        lifts_bars, ruled = ruling_for(profile, verdict)
        model = self._costing.model
        return MetricKey(profile, traffic, speeds, lifts_bars, exclusions, ruled, model)

    def _traffic_at(self, at: float) -> LiveTraffic | None:
        live = self.weighting.live
        return None if live.reopens and at >= live.until else self.traffic

    def _outcomes_at(self, at: float) -> AnyArray:
        weighting, rules = self.weighting, self._costing.profile.rules
        truths = truths_at(weighting.schedule, rules.conditions, weighting.truths, at)
        return outcomes_of(rules, truths)


def _zone_names(profile: ProfileGraph) -> list[str]:
    """The first is the empty text."""
    zones = profile.stored("attributes", Attributes).zones
    return profile.memo.get("zones", lambda: [*map(zones.read, range(len(zones.first_byte) - 1))])


def only_zone(profile: ProfileGraph, must_choose: bool = False) -> ZoneInfo | None:
    names = _zone_names(profile)
    return ZoneInfo(names[1]) if len(names) == 2 or must_choose else None


def zone_of(profile: ProfileGraph, snap: AnyArray) -> ZoneInfo:
    if zone := only_zone(profile):
        return zone
    way = take(profile.roads.edges.way, snap["edge"])
    number = take(profile.stored("attributes", Attributes).way_zone, way)
    return ZoneInfo(_zone_names(profile)[int(number)])


def _schedule_around(profile: ProfileGraph, moment: float) -> Schedule:
    day = int(moment / UNITS_PER_WHOLE // DAY_S)
    return profile.memo.get("schedules", lambda: Memo(_MOST_DAYS)).get(
        day, lambda: make_schedule(profile.rules.conditions, _zone_names(profile), day)
    )


def _live_at(costing: Costing, moment: float) -> Live:
    """Traffic counts from an hour ago until it expires, or else for a day."""
    if traffic := costing.traffic:
        now = time.time() * UNITS_PER_WHOLE // STEP_CS * STEP_CS
        expires_at = traffic.state.expires_at
        until = expires_at * UNITS_PER_WHOLE if expires_at else now + LONGEST_WAIT_CS
        # A trip that ends after the expiry may begin before it, and the clock knows when that is.
        beyond = LONGEST_WAIT_CS if expires_at and costing.is_arrival else 0
        if now - LIVE_PARTLY_CS <= moment < until + beyond:
            return Live(
                traffic.edges.state,
                traffic.roads,
                costing.profile.roads,
                now,
                until,
                reopens=bool(expires_at),
            )
    return _no_live(costing.profile)


def _no_live(profile: ProfileGraph) -> Live:
    return Live(NO_ITEMS, profile.roads, profile.roads, 0.0, 0.0, reopens=False)
