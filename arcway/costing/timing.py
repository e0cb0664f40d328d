"""A request's moment: the clock that its search follows, or the roads as they are just then."""

import time
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np

from arcway.base.arrays import F64, U8, AnyArray, frozen
from arcway.base.compiled import kernel, wide
from arcway.base.errors import InvalidOptionsError
from arcway.base.memo import Memo
from arcway.base.packed_vector import NO_ITEMS, take
from arcway.queries.points.snap import make_query_points, snap_twice
from arcway.results.model import Route
from arcway.roads.derived_metrics import at_speeds
from arcway.roads.metric import edge_total
from arcway.roads.model import (
    MEASURED,
    SLOTS_PER_WEEK,
    TIME,
    UNITS_PER_WHOLE,
    Attributes,
    EdgeFilter,
    Roads,
    TypicalSpeeds,
)
from arcway.roads.rules import beyond_the_usual, lifts_a_bar, opens_at_some_hour, outcomes_of
from arcway.roads.schedule import DAY_S, Schedule, make_schedule, truths_at
from arcway.snapshot.indexed_graph import Buffers
from arcway.snapshot.profile_graph import ProfileGraph

from .datetimes import Moment, read_moment
from .exclusions import under_rules
from .metrics import LiveNetwork, ReweighedNetwork, with_bars_lifted
from .vehicles import Vehicle, usual_verdict
from .weighting import (
    LIVE_PARTLY_CS,
    LONGEST_WAIT_CS,
    STEP_CS,
    Live,
    TimeDependentWeighting,
    live_state,
    speed_at,
)

SOON_CS = 12 * STEP_CS
_NO_TYPICAL = frozen(
    TypicalSpeeds(NO_ITEMS, NO_ITEMS, np.ones((0, SLOTS_PER_WEEK), "f4"), np.zeros(0, "u4"))
)


class Timing:
    def __init__(
        self,
        network: ProfileGraph,
        buffers: Buffers,
        query_points: AnyArray,
        closure: EdgeFilter,
        vehicle: Vehicle,
        depart_at: Moment,
        arrive_by: Moment,
    ) -> None:
        if depart_at is not None and arrive_by is not None:
            raise InvalidOptionsError("Give depart_at or arrive_by, and not both.")
        self._usual = usual = network.usual
        self._closure, self._vehicle = closure, vehicle
        self._attributes = usual.stored("attributes", Attributes)
        self.sign = sign = 1 if arrive_by is None else -1
        name, given = ("depart_at", depart_at) if sign > 0 else ("arrive_by", arrive_by)
        zone = self._zone_near(buffers, query_points[::sign][:1])
        moment = read_moment(name, given, zone) * UNITS_PER_WHOLE
        live = _live_at(network, moment, sign)
        self.network = network if live.state.size else usual  # with the traffic, if that counts
        typical = usual.stored("typical", TypicalSpeeds) if usual.has("typical") else _NO_TYPICAL
        schedule, truths = self._timetable(moment), frozen(vehicle.truths)
        self.clock = TimeDependentWeighting(
            moment, sign, usual.is_by_time, usual.rules, truths, schedule, typical, live
        )

    def running(self) -> tuple[ProfileGraph, EdgeFilter]:
        """Return what a search by the clock runs on. The clock judges the rules and the traffic."""
        usual = self._usual
        may_open = usual.kept.get("opens at hours", lambda: opens_at_some_hour(usual.rules))
        may_open = may_open or lifts_a_bar(self._vehicle.verdict, usual_verdict(usual))
        if may_open:
            return with_bars_lifted(usual), self._closure
        rules = usual.kept.get("further rules", lambda: beyond_the_usual(usual.rules))
        self.clock = self.clock._replace(rules=rules)
        return usual, self._closure

    def open_at(self, at: float) -> tuple[ProfileGraph, EdgeFilter]:
        return under_rules(self._network_at(at), self._closure, self._verdict_at(at))

    def open_soon(self) -> tuple[ProfileGraph, EdgeFilter]:
        """Close only what stays closed for the hour in which the vehicle is likely to get there."""
        times = (self.clock.moment + self.sign * np.arange(0, SOON_CS + 1, 3 * STEP_CS)).tolist()
        verdict = np.minimum.reduce([self._verdict_at(at) for at in times])
        return under_rules(self._network_at(max(times)), self._closure, verdict)

    def frozen(self) -> tuple[ProfileGraph, EdgeFilter]:
        """Return the roads as they are at the moment, with the speeds of then in their metric."""
        clock, then = self.clock._replace(sign=1), self._network_at(self.clock.moment)
        shares, network = clock.rules.speed[self._outcomes_at(clock.moment)], then
        if clock.typical.pattern.size or then is not self._usual or (shares != 1).any():
            key = (
                clock.moment // STEP_CS,
                clock.live.now * (then is not self._usual),
                shares.tobytes(),
            )
            network = then.recent.get(key, lambda: _frozen_at(then, clock))
        return under_rules(network, self._closure, self._verdict_at(clock.moment))

    def set_times(self, route: Route, snaps: AnyArray, departure: float | None = None) -> None:
        """Each is given in the zone of its own end."""
        duration_cs = route.duration_s * UNITS_PER_WHOLE
        if departure is None:
            departure = self.clock.moment - duration_cs * (self.sign < 0)
        route.depart_at = self.local(departure, snaps[0])
        route.arrive_at = self.local(departure + duration_cs, snaps[-1])

    def local(self, at: float, snap: AnyArray) -> datetime:
        way = take(self._usual.roads.edges.way, snap["edge"])
        zone = ZoneInfo(self._attributes.zones.read(int(take(self._attributes.way_zone, way))))
        return datetime.fromtimestamp(round(at) / UNITS_PER_WHOLE, UTC).astimezone(zone)

    def _network_at(self, at: float) -> ProfileGraph:
        live = self.clock.live
        return self._usual if live.reopens and at >= live.until else self.network

    def _zone_near(self, buffers: Buffers, query_point: AnyArray) -> ZoneInfo:
        zones, usual = self._zones(), self._usual
        if len(zones) == 2 or not len(query_point):  # the first is the empty text
            return ZoneInfo(zones[1])
        place = make_query_points((query_point["lon"][0], query_point["lat"][0]), np.inf)
        snap = snap_twice(usual, usual.workspace_in(buffers), place)[0][0, 0]
        return ZoneInfo(str(self.local(0, snap).tzinfo))

    def _zones(self) -> list[str]:
        zones = self._attributes.zones
        return self._usual.kept.get(
            "zones", lambda: [*map(zones.read, range(len(zones.first_byte) - 1))]
        )

    def _timetable(self, moment: float) -> Schedule:
        usual, day = self._usual, int(moment / UNITS_PER_WHOLE // DAY_S)
        days = usual.kept.get("timetables", lambda: Memo(16))
        return days.get(day, lambda: make_schedule(usual.rules.conditions, self._zones(), day))

    def _outcomes_at(self, at: float) -> AnyArray:
        clock = self.clock
        truths = truths_at(clock.schedule, clock.rules.conditions, self._vehicle.truths, at)
        return outcomes_of(clock.rules, truths)

    def _verdict_at(self, at: float) -> U8:
        verdict: U8 = self._usual.rules.verdict[self._outcomes_at(at)]
        return verdict


def _live_at(network: ProfileGraph, moment: float, sign: int) -> Live:
    """Traffic counts from an hour ago until it expires, or else for a day."""
    none = Live(NO_ITEMS, network.usual.roads, 0.0, 0.0, False)
    if not isinstance(network, LiveNetwork):
        return none
    now, expires_at = time.time() * UNITS_PER_WHOLE // STEP_CS * STEP_CS, network.state.expires_at
    until = expires_at * UNITS_PER_WHOLE if expires_at else now + LONGEST_WAIT_CS
    # A trip that ends after that may begin before it.
    if not now - LIVE_PARTLY_CS <= moment < until + LONGEST_WAIT_CS * (sign < 0):
        return none
    return Live(network.live_edges.state, network.roads, now, until, bool(expires_at))


def _frozen_at(network: ProfileGraph, clock: TimeDependentWeighting) -> ProfileGraph:
    """Scaling the live metric keeps a jam where it is on its edge, for as long as it counts."""
    usual, speed = network.usual.roads, np.empty(len(network.roads.edges.kind))
    is_fresh = abs(clock.moment - clock.live.now) < LIVE_PARTLY_CS
    roads = network.roads if is_fresh else usual
    _speeds_at(clock, usual, roads, speed)
    speed[network.roads.metric.closed_edges] = 0
    roads = roads.with_metric(at_speeds(roads, speed, clock.is_by_time))
    roads = roads._replace(connections=network.roads.connections)
    return ReweighedNetwork(network, roads, "follow the hour")


@kernel
def _speeds_at(clock: TimeDependentWeighting, usual: Roads, scaled: Roads, speed: F64) -> None:
    """Write each as a share of that in `scaled`."""
    for own in range(len(speed)):
        usual_cs, live_pace = max(edge_total(usual, own, wide(TIME)), 1), 0.0
        if live_state(clock, own) == MEASURED:
            live_pace = max(edge_total(clock.live.roads, own, wide(TIME)), 1) / usual_cs
        speed[own] = speed_at(clock, own, live_pace, clock.moment)[0]
        speed[own] *= max(edge_total(scaled, own, wide(TIME)), 1) / usual_cs
