"""Warnings about sheets that can be read, but may not mean what was read."""

import re

from arcway.base.notices import warn

from .clocks import HOUR_S, Window
from .headings import looks_like_a_rule
from .sheet import Sheet
from .stops import Stop

_TIME_RANGE = re.compile(
    r"\b\d\d?([:.h]\d\d|h| ?[ap]m) ?([-\u2013]|to) ?\d\d?([:.h]\d\d|h| ?[ap]m)\b"
)
_LONGEST_CELL = 200


def warn_of_unused(sheet: Sheet, is_of_stops: bool) -> None:
    def may_bind(header: str, cells: list[str]) -> bool:
        ranges = sum(bool(_TIME_RANGE.search(cell[:_LONGEST_CELL].lower())) for cell in cells)
        return bool(cells) and (looks_like_a_rule(header, is_of_stops) or 2 * ranges > len(cells))

    unused = [
        repr(header[:40])
        for place, header in enumerate(sheet.header)
        if place not in sheet.place.values() and may_bind(header, sheet.cells(place))
    ]
    if unused:
        warn(
            f"The plan takes no account of the column{'s' * (len(unused) > 1)} "
            f"{', '.join(unused)} of {sheet.path}. If it should, use a header that is known, such "
            f"as {'window' if is_of_stops else 'shift'}."
        )


def warn_of_early_windows(stops: list[Stop], work: Window) -> None:
    """People write 2-4 for the afternoon."""
    early = [
        stop
        for stop in stops
        if "time_windows" in stop.step
        and stop.step["time_windows"][-1][1] < min(work.start_s, 8 * HOUR_S)
    ]
    if early:
        warn(
            f"{len(early):,} of the windows end before any vehicle sets out, such as "
            f"{early[0].window} in line {early[0].row.line}. For the afternoon, write 14:00 or 2pm."
        )
