"""The kinds of socket: which plug each takes, and what power is usual and possible."""

from typing import NamedTuple

from arcway.base.files.columns import Quantity, bare
from arcway.roads.chargers import ANY

POWER = Quantity(
    "kW",
    {r"k ?w|k ?va|kilowatts?": 1, r"mw|megawatts?": 1000, r"w|va|watts?": 0.001},
    r"wh|kwh|k wh|a|amps?|amperes?|v|volts?|hp|%",
)


class Socket(NamedTuple):
    plug: str
    default_kw: float  # cautious, as a stop that is too long does less harm than one too short
    most_kw: float


class Station(NamedTuple):
    lon_e7: int
    lat_e7: int
    name: str
    power_kw: dict[str, float]  # by plug


UNKNOWN_SOCKET = Socket(ANY, 7, 400)
_TYPE1, _TYPE2 = Socket("type1", 3.7, 20), Socket("type2", 7, 44)
_CCS1, _CCS2 = Socket("ccs1", 50, 1000), Socket("ccs2", 50, 1000)
_NACS = Socket("nacs", 7, 1000)  # which may be AC or DC

# The spellings are OpenStreetMap's and those of registers, without case and punctuation.
_SPELLINGS = {
    UNKNOWN_SOCKET: "any unknown",
    _TYPE1: "type1 type1cable j1772 saej1772 iec62196t1",
    _TYPE2: "type2 type2cable typ2 mennekes iec62196t2",
    _CCS1: "ccs1 type1ccs type1combo combo1 ccscombo1 ccstype1 j1772combo iec62196t1combo",
    _CCS2: "ccs2 type2ccs type2combo combo2 ccscombo2 ccstype2 iec62196t2combo",
    _NACS: "nacs j3400",
    Socket("chademo", 50, 400): "chademo",
    Socket("gb_ac", 7, 44): "gbac gbtac",
    Socket("gb_dc", 50, 1000): "gbdc gbtdc",
    Socket("domestic", 2.3, 3.7): (
        "domestic schuko typee typef bs1363 as3112 cei2350 sev1011t13 sev1011t23 ceeblue"
    ),
    Socket("domestic", 1.4, 2.4): "nema515 nema520",
}
_SOCKETS = {name: socket for socket, names in _SPELLINGS.items() for name in names.split()}
# These name one plug in North America, Japan and Korea, and another elsewhere.
_BY_REGION = {
    **dict.fromkeys(["ccs", "combo", "ccscombo", "teslasuperchargerccs"], (_CCS1, _CCS2)),
    "teslasupercharger": (_NACS._replace(default_kw=50), _CCS2),
    **dict.fromkeys(["tesla", "teslastandard"], (_NACS, _TYPE2)),
    "tesladestination": (_NACS._replace(most_kw=22), _TYPE2),
}


def socket_named(name: str, lon: float, lat: float) -> Socket | None:
    """Return None for one that no car takes without an adapter, or that is not known."""
    if both := _BY_REGION.get(spelling := bare(name)):
        is_north_america = -170 < lon < -50 and lat > 13
        is_japan_or_korea = 125 < lon < 146 and 24 < lat < 46
        return both[0] if is_north_america or is_japan_or_korea else both[1]
    return _SOCKETS.get(spelling)


def add_power(power_kw: dict[str, float], plug: str, kw: float) -> None:
    """Of several sockets for one plug, a driver takes the strongest."""
    power_kw[plug] = max(power_kw.get(plug, 0), kw)
