"""The stations that a vehicle can use, and how fast it charges at each."""

import numpy as np

from arcway.base.arrays import F64, I64
from arcway.costing.ev import ElectricVehicle
from arcway.roads.chargers import AC_PLUGS, ANY, PLUGS, Chargers
from arcway.roads.geodesy import E7, step_lengths_m, to_space_m
from arcway.snapshot.profile_graph import ProfileGraph

MOST_STATIONS = 1500  # among which every plan is sought
_STRETCHES, _PER_STRETCH = 150, 4  # of a route, if there are more
_DETOUR_M_PER_S, _AT_ONCE = 10, 10_000


class Stations:
    def __init__(self, profile: ProfileGraph, ev: ElectricVehicle) -> None:
        self._ev, self.lonlat, self.power_kw = ev, np.empty((0, 2)), np.empty(0)
        if profile.has("chargers"):
            self._chargers = chargers = profile.stored("chargers", Chargers)
            limits_kw = [
                (plug == ANY or plug in ev.plugs)
                * min(ev.max_charge_kw, ev.max_ac_kw if plug in AC_PLUGS else np.inf)
                for plug in PLUGS
            ]
            self._plug_kw = np.minimum(chargers.power_kw, limits_kw)
            self.lonlat, self.power_kw = chargers.lonlat_e7 / E7, self._plug_kw.max(axis=1)
        shares, self._curve_kw = np.array(ev.charge_curve).T
        self._steps_wh = np.append(shares, 1) * ev.battery_wh

    def describe(self, station: int) -> tuple[str, str, float]:
        """Return its name, the quickest plug that fits, and that plug's own kW."""
        plug = int(self._plug_kw[station].argmax())
        power_kw = round(float(self._chargers.power_kw[station, plug]), 2)
        return self._chargers.name.read(station), PLUGS[plug], power_kw

    def worth_trying(self, line: F64) -> I64:
        """Of very many, take the quickest few near each stretch of the route without stops."""
        usable = np.flatnonzero(self.power_kw)
        if len(usable) <= MOST_STATIONS:
            return usable
        along_m = np.append(0, step_lengths_m(line).cumsum())
        evenly = np.linspace(0, along_m[-1], _STRETCHES)
        marks = np.column_stack([np.interp(evenly, along_m, axis) for axis in to_space_m(line).T])
        places = to_space_m(self.lonlat[usable])
        blocks = np.array_split(places - marks[0], len(places) // _AT_ONCE + 1)
        offsets = marks - marks[0]
        stretch = np.concatenate(
            [((offsets**2).sum(axis=1) - 2 * block @ offsets.T).argmin(axis=1) for block in blocks]
        )
        seconds = 2 * np.linalg.norm(places - marks[stretch], axis=1) / _DETOUR_M_PER_S
        seconds += self.seconds_to(usable, np.array([self._ev.battery_wh / 2]))[:, 0]
        order = np.lexsort((seconds, stretch))
        rank = np.arange(len(order)) - stretch[order].searchsorted(stretch[order])
        return np.sort(usable[order[rank < _PER_STRETCH]])

    def steps_above(self, floor_wh: float) -> F64:
        """Return where the power changes between a charge and a full battery, with those two."""
        return np.unique(np.append(self._steps_wh[self._steps_wh > floor_wh], floor_wh))

    def seconds_to(self, stations: I64, charges_wh: F64) -> F64:
        """Return [station, charge]: the time from an empty battery."""
        within_wh = np.clip(charges_wh, self._steps_wh[:-1, None], self._steps_wh[1:, None])
        s_per_wh = 3.6 / np.minimum(self.power_kw[stations, None], self._curve_kw)
        seconds: F64 = s_per_wh @ (within_wh - self._steps_wh[:-1, None])
        return seconds

    def charged(self, station: int, arrival_wh: float, seconds: float) -> float:
        (at_steps,) = self.seconds_to(np.array([station]), self._steps_wh)
        until_s = np.interp(arrival_wh, self._steps_wh, at_steps) + seconds
        return float(np.interp(until_s, at_steps, self._steps_wh))

    def top_wh_per_s(self, stations: I64) -> float:
        return float(min(self.power_kw[stations].max(initial=1), self._curve_kw.max()) / 3.6)
