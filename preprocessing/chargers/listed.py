"""Reading the file of `build --chargers`."""

import contextlib
import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from arcway.base.errors import InputError
from arcway.base.files.columns import Column, bare
from arcway.base.files.coordinates import POINT_COLUMNS
from arcway.base.files.numbers import is_missing
from arcway.base.files.point_tables import PointTable, Reading, open_points
from arcway.base.files.records import Row
from arcway.roads.chargers import AC_PLUGS, PLUGS
from arcway.roads.geodesy import E7

from .sockets import POWER, UNKNOWN_SOCKET, Socket, Station, add_power, socket_named

log = logging.getLogger("arcway")

MOST_ROWS = 500_000
_POWER_RANGE_KW = 0.1, 2000
_MOST_NAME_LETTERS = 255
_PLUG_HEADERS = "plug", "plugtype", "connectortype", "sockettype", "connector", "socket"
_COLUMNS = {
    "power_kw": Column(
        ("powerkw", "power", "kw", "maxpower", "output", "chargingpower"),
        is_number=True,
        quantity=POWER,
    ),
    # Plain `name` is the key of a layer of lines, which shares --column with this file.
    "charger_name": Column(("name", "chargername", "stationname", "title"), is_required=False),
    "plugs": Column(tuple(n + s for n in _PLUG_HEADERS for s in ("s", "")), is_required=False),
}
COLUMN_KEYS = (*POINT_COLUMNS, *_COLUMNS)
_PLUG_ADVICE = f"Give some of {', '.join(PLUGS)}"


class ChargerFile(NamedTuple):
    path: Path
    stations: list[Station]


def read_charger_file(
    path: Path, encoding: str | None, columns: Mapping[str, str], crs: Any
) -> ChargerFile:
    """Rows at one place are one station. `crs` may be meant for the lines, and not for these."""
    reading = Reading(encoding, columns)
    if crs and not _has_own_system(path, reading):
        reading = reading._replace(crs=crs)
    reader = _RowReader(open_points(path, "points", reading, _COLUMNS))
    for count, row in enumerate(reader.table, 1):
        if count > MOST_ROWS:
            raise InputError(f"{path} has over {MOST_ROWS:,} rows. Keep those near the map.")
        reader.add(row)
    if not reader.stations:
        advice = reader.unread.first or "Give rows of lon, lat and power_kw"
        raise InputError(f"{path} holds no charger that can be used. {advice}.")
    for tally in (reader.unread, reader.powerless, reader.strange):
        tally.warn(path)
    return ChargerFile(path, list(reader.stations.values()))


def _has_own_system(path: Path, reading: Reading) -> bool:
    """Say whether most of the first rows are in degrees, or in a system that the file names."""
    try:
        table = open_points(path, "points", reading, _COLUMNS)
    except InputError:
        return False
    readable = 0
    for row in table.first_rows:
        with contextlib.suppress(ValueError):
            readable += bool(table.coordinates(row, list(POINT_COLUMNS)))
    return 2 * readable > len(table.first_rows)


class _Tally:
    """The rows with one kind of flaw."""

    def __init__(self, what: str) -> None:
        self._what, self._count, self.first = what, 0, ""

    def add(self, row: Row, flaw: str) -> None:
        self._count += 1
        self.first = self.first or f"On line {row.line}, {flaw}"

    def warn(self, path: Path) -> None:
        if self._count:
            rows = f"{self._count:,} row{'s' * (self._count > 1)} of {path}"
            log.warning("%s. %s.", self._what.format(rows), self.first)


class _RowReader:
    def __init__(self, table: PointTable) -> None:
        self.table = table
        self.stations: dict[tuple[int, int], Station] = {}
        self.unread = _Tally("Left out {}")
        self.powerless = _Tally("Took the plug's default power for {}")
        self.strange = _Tally("Passed over a plug in {}")

    def add(self, row: Row) -> None:
        try:
            lon, lat = self.table.coordinates(row, list(POINT_COLUMNS))
            kw, sockets = self._power_kw(row), self._sockets(row, lon, lat)
        except ValueError as error:
            self.unread.add(row, str(error))
            return
        if kw is None:
            self.powerless.add(row, f"the power is missing: taking {sockets[0].default_kw:g} kW")
        place = round(lon * E7), round(lat * E7)
        name = self.table.cell(row, "charger_name")[:_MOST_NAME_LETTERS]
        name = name.encode(errors="replace").decode()  # JSON can hold half an emoji
        station = self.stations.setdefault(place, Station(*place, name, {}))
        self.stations[place] = station._replace(name=station.name or name)
        for socket in sockets:
            # A row has one power, which is that of its strongest plug.
            is_capped = kw and socket.plug in AC_PLUGS and kw > socket.most_kw
            socket_kw = socket.most_kw if is_capped else kw or socket.default_kw
            add_power(station.power_kw, socket.plug, socket_kw)

    def _power_kw(self, row: Row) -> float | None:
        cell = self.table.cell(row, "power_kw")
        if is_missing(cell) or cell.lower() in ("unknown", "?"):
            return None
        kw, (least, most) = self.table.number(row, "power_kw"), _POWER_RANGE_KW
        if not least <= kw <= most:
            raise ValueError(
                f"its power is {kw:g} kW. Give {least} to {most:,} kW, "
                "or name another unit in the header, as in power_w"
            )
        return kw

    def _sockets(self, row: Row, lon: float, lat: float) -> list[Socket]:
        cell = self.table.cell(row, "plugs")
        if is_missing(cell) or not bare(cell) or cell.isdecimal():  # a count names no plug
            return [UNKNOWN_SOCKET]
        sockets, unknown = list[Socket](), list[str]()
        for item in filter(bare, re.split(r"[;,|+&\n]|(?<!gb)/| and ", cell.lower())):
            for words in ([item], re.sub(r"\(.*?\)", " ", item).split(), [item.partition("(")[0]]):
                found = [socket for word in words if (socket := socket_named(word, lon, lat))]
                if found and len(found) == len(words):
                    sockets += found
                    break
            else:
                unknown.append(item.strip())
        if unknown or not sockets:
            flaw = f"the plug {[*unknown, cell][0][:40]!r} is not known. {_PLUG_ADVICE}"
            if not sockets:
                raise ValueError(flaw)
            self.strange.add(row, flaw)
        return sockets
