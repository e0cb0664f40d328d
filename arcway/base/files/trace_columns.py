"""The columns that say to which trace a fix belongs, and warnings of those that may be missed."""

import logging
import re

from .columns import Column, words_of
from .dates import orders_of, take_apart
from .records import Row
from .tables import Table

log = logging.getLogger("arcway")


def _ids(nouns: str) -> Column:
    endings = "", "id", "no", "nr", "number", "name", "fid"
    return Column(tuple(n + end for n in nouns.split() for end in endings), is_required=False)


ID_COLUMNS = {
    "trip": _ids("trip trace track trajectory journey ride tour"),
    "vehicle": _ids(
        "vehicle device taxi plate licenseplate licenceplate numberplate registration vin imei "
        "tracker asset van truck car bus unit veh fahrzeug kennzeichen"
    ),
}
_OF_A_FIX = re.compile(
    r"speed|kmh|mph|heading|bearing|course|alt(itude)?|ele(vation)?|accuracy|[hvp]dop|battery"
    r"|sat(s|ellites)?|ignition|status|odometer"
)
_OF_TIME = re.compile(r".*(time|stamp|date|zeit).*|when|at|clock|seconds")
_MOST_VALUES = 10_000  # that are kept of a column


def adopt_dates(table: Table) -> None:
    """Beside times of day, a lone column of dates is theirs, whatever its header."""
    if "date" in table.place or not table.first_rows:
        return
    row = table.first_rows[0]
    time = take_apart(table.cell(row, "time"))
    places = [
        p for p, cell in enumerate(row.cells) if not cell.isdecimal() and orders_of(cell.lower())
    ]
    if time.clock_s is not None and not time.date and len(places) == 1 and places[0] < table.width:
        table.adopt("date", places[0])


class UnusedColumns:
    """Watches the columns that are not read, for one that may hold the vehicle or the time."""

    def __init__(self, table: Table) -> None:
        self._table, self._count = table, 0
        self._places = [p for p in range(len(table.header)) if p not in table.place.values()]
        has_ids = not table.place.keys().isdisjoint(ID_COLUMNS)
        self._values = {
            p: set[str]()
            for p in self._places
            if not (has_ids or self._is_named(p, _OF_A_FIX) or self._looks_like_time(p))
        }

    def observe(self, row: Row) -> None:
        self._count += 1
        for place, values in self._values.items():
            if len(values) < _MOST_VALUES and row.cells[place]:
                values.add(row.cells[place])

    def possible_times(self) -> list[str]:
        return [self._table.header[p].strip() for p in self._places if self._looks_like_time(p)]

    def warn(self, has_times: bool) -> None:
        path, header = self._table.path, self._table.header
        most = min(self._count / 2, _MOST_VALUES - 1)
        if ids := [header[p].strip() for p, v in self._values.items() if 1 < len(v) <= most]:
            log.warning(
                "All of %s is read as one trace, and %s is not used. If that tells vehicles or "
                "trips apart, pass --column 'trip=%s'.",
                *(path, " or ".join(map(repr, ids)), ids[0]),
            )
        if not has_times and (times := self.possible_times()):
            log.warning(
                "%s is read without times, and %s is not used. If that holds them, pass "
                "--column 'time=%s'.",
                *(path, " or ".join(map(repr, times)), times[0]),
            )

    def _is_named(self, place: int, pattern: re.Pattern[str]) -> bool:
        return any(map(pattern.fullmatch, words_of(self._table.header[place])))

    def _looks_like_time(self, place: int) -> bool:
        cells = [cell for row in self._table.first_rows[:3] for cell in row.cells[place:][:1]]
        return self._is_named(place, _OF_TIME) or any(
            take_apart(cell).clock_s is not None or re.fullmatch(r"1\d{9}(\d{3})?", cell)
            for cell in cells
        )
