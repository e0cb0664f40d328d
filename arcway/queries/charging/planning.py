"""Planning the stops on tables, driving the plan, and planning again if the drive differs."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

import msgspec
import numpy as np

from arcway.base.arrays import F64, I64, AnyArray
from arcway.base.errors import InvalidOptionsError, NoRouteError
from arcway.costing.timing import Timing
from arcway.energy.stops import START, Arcs, Battery, Stop, best_stops, reached_chargers
from arcway.queries.context import QueryContext
from arcway.queries.route.energy import charges_along, trace_of
from arcway.queries.route.query import Joined, RouteOptions, finish_route, join_points
from arcway.queries.route.times import MOST_STOP_DAYS
from arcway.results.model import ChargingStop, Route
from arcway.roads.model import UNITS_PER_WHOLE
from arcway.roads.schedule import DAY_S

from .corrections import Corrections, Drive, Visit
from .network import are_beside, find_arcs, points_at
from .shortfall import shortfall
from .stations import Stations

# A share of the battery that is kept on top of the reserve, after so many drives that fell short.
# The first covers the rounding of the tables.
_MARGINS = 2e-6, 2e-6, 0.001, 0.002, 0.005, 0.01, 0.02, 0.03
_AS_PLANNED = 0.001  # of the battery, by which a leg may differ from its arc
_MOST_SAFE_DRIVES, _IDLE_S = 3, 0.01


class ChargingPlanner:
    def __init__(
        self, context: QueryContext, options: RouteOptions, direct: Joined, line: F64
    ) -> None:
        self._context, self._options, self._direct, self._ev = context, options, direct, context.ev
        self._frozen = context.on(context.timing.frozen()) if context.timing else context
        self._stations = stations = Stations(context.profile, context.ev)
        if not len(chosen := stations.worth_trying(line)):
            raise shortfall(context, direct, stations)
        self._network, self._arcs = find_arcs(self._frozen, chosen, stations.lonlat)
        self._chosen, self._tabled_keys = chosen, {self._frozen.metric.key}

    def plan(self) -> Route:
        corrections, failures = Corrections(self._arcs, self._tables_at), 0
        graphs: Iterable[Arcs] = [self._arcs]
        safe: list[Drive] = []
        while failures < len(_MARGINS) and len(safe) < _MOST_SAFE_DRIVES:
            if not (planned := self._plan_on(graphs, _MARGINS[failures])):
                if safe or failures:
                    break
                raise self._shortfall(self._arcs, self._battery(self._floor_wh(_MARGINS[0])))
            arcs, visits = planned
            if (drive := self._drive_past_idle_stops(visits)).is_safe:
                safe.append(drive)
                if np.abs(drive.excess_wh(arcs)).max() <= _AS_PLANNED * self._ev.battery_wh:
                    break
            else:
                failures += 1
            graphs = corrections.graphs_after(drive)
        if not safe:
            raise NoRouteError(
                "No charging plan was found that keeps the reserve at the speeds of its own hours. "
                "Try another time, or a lower reserve."
            )
        return self._route(min(safe, key=lambda drive: drive.duration_s))

    def _plan_on(self, graphs: Iterable[Arcs], margin: float) -> tuple[Arcs, list[Visit]] | None:
        """Take the first graph that has a plan."""
        network, floor_wh = self._network, self._floor_wh(margin)
        top_wh_per_s = max(self._stations.top_wh_per_s(network.stations), network.top_gain_wh_per_s)
        battery = self._battery(floor_wh)
        for arcs in graphs:
            if (stops := best_stops(arcs, battery, top_wh_per_s)) is not None:
                return arcs, self._visits(stops, floor_wh)
        return None

    def _tables_at(self, times: F64) -> Iterator[Arcs]:
        """Yield those that are new, and in which the same stations have a road."""
        for seconds in times:
            moment = datetime.fromtimestamp(round(seconds), UTC)
            costing = msgspec.structs.replace(self._context.costing, moment=moment)
            if (key := Timing(costing, UTC).frozen()) not in self._tabled_keys:
                self._tabled_keys.add(key)
                network, arcs = find_arcs(self._frozen.on(key), self._chosen, self._stations.lonlat)
                if np.array_equal(network.stations, self._network.stations):
                    yield arcs

    def _drive_past_idle_stops(self, visits: list[Visit]) -> Drive:
        """A stop with nothing to charge stays if the way past it saves the missing energy."""
        needed = [each for each in visits if each.charger == START or each.charging_s > _IDLE_S]
        if len(needed) < len(visits) and (drive := self._drive(needed)).is_safe:
            return drive
        return self._drive(visits)

    def _floor_wh(self, margin: float) -> float:
        return min(self._ev.reserve + margin, 1 - 1e-6) * self._ev.battery_wh

    def _battery(self, floor_wh: float) -> Battery:
        ev, steps_wh = self._ev, self._stations.steps_above(floor_wh)
        seconds = self._stations.seconds_to(self._network.stations, steps_wh)
        return Battery(
            start_wh=max(ev.charge * ev.battery_wh - floor_wh, 0.0),
            usable_wh=ev.battery_wh - floor_wh,
            final_wh=(ev.final_reserve - ev.reserve) * ev.battery_wh,
            stop_s=ev.stop_s,
            steps_wh=steps_wh - floor_wh,
            seconds_to=seconds - seconds[:, :1],
        )

    def _visits(self, stops: list[Stop], floor_wh: float) -> list[Visit]:
        visits = [Visit(stage, START) for stage in range(len(self._context.query_points))]
        for stage, charger, *spare_wh in stops:
            station = self._network.stations[[charger]]
            ((before_s, after_s),) = self._stations.seconds_to(
                station, floor_wh + np.array(spare_wh)
            )
            visits.append(Visit(stage, charger, float(after_s - before_s)))
        return sorted(visits, key=lambda visit: visit.stage)

    def _drive(self, visits: list[Visit]) -> Drive:
        stations, direct = self._stations, self._direct
        stages, chargers, charging_s = map(np.array, zip(*visits, strict=True))
        is_stop = chargers != START
        points = self._points_of(stages, chargers)
        stop_durations = None
        if self._context.follows_clock:
            own_s = np.array(direct.stops_cs or [0] * len(direct.snaps))[stages] / UNITS_PER_WHOLE
            stop_durations = np.where(is_stop, self._ev.stop_s + charging_s, own_s).tolist()
            if sum(stop_durations) > MOST_STOP_DAYS * DAY_S:
                raise InvalidOptionsError(
                    f"This trip's stops take over {MOST_STOP_DAYS} days, which is too long for the "
                    "clock. Ask without a time, or check ev's power and stop_s."
                )
        ends_leg = is_stop | np.isin(stages, direct.stops or stages)
        options = msgspec.structs.replace(
            self._options,
            continue_straight=False,
            stops=np.flatnonzero(ends_leg).tolist(),
            alternatives=0,
            stop_durations=stop_durations,
        )
        context = self._context.about(points)
        joined = join_points(context, options)
        traces, departures_wh = [trace_of(context, leg) for leg in joined.legs], dict[int, float]()
        for number in np.flatnonzero(is_stop).tolist():
            arrival_wh = charges_along(context, traces[:number], departures_wh)[-1][-1]
            station = self._network.stations[chargers[number]]
            departures_wh[number] = stations.charged(station, arrival_wh, charging_s[number])
        pairs = zip(traces, joined.legs, strict=True)
        draws = np.array([t.as_draw(leg.time_cs / UNITS_PER_WHOLE) for t, leg in pairs], np.float32)
        charges = charges_along(context, traces, departures_wh)
        return Drive(context, options, joined, visits, departures_wh, charges, draws)

    def _points_of(self, stages: I64, chargers: I64) -> AnyArray:
        """A stop beside the user's point before it or after it is made at that point."""
        points, is_own = self._context.query_points[stages], chargers == START
        for number in np.flatnonzero(~is_own).tolist():
            place = self._stations.lonlat[self._network.stations[[chargers[number]]]]
            (points[number],) = points_at(place)
            for other in (number + 1, number - 1):
                if is_own[other] and are_beside(points[other : other + 1], place).item():
                    points[number] = points[other]
        return points

    def _route(self, drive: Drive) -> Route:
        ev, route = (
            self._ev,
            finish_route(drive.context, drive.options, drive.joined, drive.departures_wh),
        )
        for number, departure_wh in drive.departures_wh.items():
            station = int(self._network.stations[drive.visits[number].charger])
            name, plug, power_kw = self._stations.describe(station)
            lon, lat = self._stations.lonlat[station].tolist()
            stop = ChargingStop(
                location=(lon, lat),
                name=name,
                plug=plug,
                power_kw=power_kw,
                waypoint=number,
                distance_m=sum(leg.length_cm for leg in drive.joined.legs[:number])
                / UNITS_PER_WHOLE,
                arrival_charge=float(drive.charges[number - 1][-1] / ev.battery_wh),
                departure_charge=departure_wh / ev.battery_wh,
                duration_s=round(ev.stop_s + drive.visits[number].charging_s, 2),
            )
            route.charging = [*route.charging, stop]
            route.duration_s += stop.duration_s
        return route

    def _shortfall(self, arcs: Arcs, battery: Battery) -> NoRouteError:
        """Go on from the charger that is nearest to the end, of those that any plan reaches."""
        reached, stages = reached_chargers(arcs, battery), range(len(arcs.direct))
        for stage in filter(lambda stage: reached[stage].any(), reversed(stages)):
            left_s = np.where(reached[stage], arcs.arriving[stage, :, 0], np.inf)
            if left_s.min() < np.inf:
                station = int(self._network.stations[left_s.argmin()])
                start = points_at(self._stations.lonlat[station])
                onward = self._frozen.about(
                    np.append(start, self._context.query_points[stage + 1 :])
                )
                options = msgspec.structs.replace(self._options, stops=None, stop_durations=None)
                return shortfall(onward, join_points(onward, options), self._stations, station)
        return shortfall(self._context, self._direct, self._stations)
