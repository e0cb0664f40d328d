"""The time zone of each way, and with its country the side of the road that traffic keeps to."""

import numpy as np
import tzfpy

from arcway.base.arrays import I32, I64, Bools
from arcway.roads.geodesy import E7
from arcway.roads.tags.countries import country_of

_LEFT_HAND_COUNTRIES = (
    "AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GS GY HK ID IE IM IN JE JM JP KE "
    "KI KN KY LC LK LS MO MS MT MU MV MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH "
    "TK TL TO TT TV TZ UG VC VG VI WS ZA ZM ZW"
)


def find_zones(lonlat_e7: I32) -> tuple[I64, list[str]]:
    """Return each place's zone, and the zones' names. The places come along a Hilbert curve."""
    numbers: dict[str, int] = {}
    names = (tzfpy.get_tz(lon / E7, lat / E7) or "Etc/UTC" for lon, lat in lonlat_e7.tolist())
    zone = np.fromiter((numbers.setdefault(name, len(numbers)) for name in names), np.int64)
    if "Asia/Bangkok" in numbers:
        is_in_vietnam = (zone == numbers["Asia/Bangkok"]) & _is_beyond_laos(lonlat_e7)
        zone[is_in_vietnam] = numbers.setdefault("Asia/Ho_Chi_Minh", len(numbers))
    # The open sea has no country. A bridge or a ferry out there takes a neighbour's.
    ashore = np.flatnonzero(np.array([bool(country_of(name)) for name in numbers])[zone])
    if len(ashore):
        zone = zone[ashore[np.minimum(ashore.searchsorted(np.arange(len(zone))), len(ashore) - 1)]]
    return zone, list(numbers)


def _is_beyond_laos(lonlat_e7: I32) -> Bools:
    """Northern Vietnam shares Thailand's zone, but not its side of the road. Laos parts the two."""
    lon, lat = lonlat_e7.T / E7
    is_beyond: Bools = (lat > 20.6) | (lon > 105.8)
    return is_beyond | ((lat > 18.6) & (lon > 102.5)) | ((lat > 17) & (lon > 105))


def drives_on_left(zone: str) -> bool:
    return country_of(zone) in _LEFT_HAND_COUNTRIES.split()
