"""The charging stations, which all profiles share. A dataset has this part if it has any."""

from typing import NamedTuple

from arcway.base.arrays import F32, I32

from .model import Texts

# ANY stands for a station whose plugs are not known, and is taken to fit every vehicle.
ANY = "any"
AC_PLUGS = "type1", "type2", "gb_ac", "domestic"
PLUGS = ANY, *AC_PLUGS, "ccs1", "ccs2", "chademo", "nacs", "gb_dc"


class Chargers(NamedTuple):
    lonlat_e7: I32  # [station, 2]
    name: Texts  # one for each station
    power_kw: F32  # [station, plug], in the order of PLUGS; 0 where it lacks one
