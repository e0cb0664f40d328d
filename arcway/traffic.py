"""The public functions that change what a dataset's roads cost."""

import importlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .base.errors import InputError
from .base.files.dates import DATE_ORDERS
from .base.files.point_tables import Reading

PathLike = str | os.PathLike[str]


def apply_traffic(
    folder: PathLike,
    speeds: PathLike | Iterable[PathLike],
    *,
    expires_minutes: float | None = None,
    sheet: str | None = None,
) -> dict[str, Any]:
    """Replace a dataset's live traffic. Routers and servers on that folder follow.

    `speeds` is a CSV file of from node, to node and km/h, or several. A speed of 0 closes the road.
    An empty file ends the traffic. The result holds the counts `rows`, `matched_rows` and
    `skipped_rows`, which have no speed.
    """
    files = [speeds] if isinstance(speeds, str | os.PathLike) else speeds
    updates = importlib.import_module("arcway.preprocessing.traffic")
    state = updates.apply_traffic(
        Path(folder), list(map(Path, files)), expires_minutes, sheet=sheet
    )
    return dict(state.summary(), skipped_rows=state.skipped_rows)


def clear_traffic(folder: PathLike) -> None:
    """End a dataset's live traffic, if it has any."""
    importlib.import_module("arcway.preprocessing.traffic").clear_traffic(Path(folder))


def learn(
    folder: PathLike,
    traces: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    profile: str | None = None,
    threads: int | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
) -> dict[str, Any]:
    """Write a file of typical speeds from GPS traces, in CSV or GPX files or a folder of them.

    `columns` gives unusual headers, as in {"trip": "Driver"}. `date_order` is "dmy", "mdy" or
    "ymd". The result holds the figures that `arcway learn` prints.
    """
    files = [traces] if isinstance(traces, str | os.PathLike) else traces
    learning = importlib.import_module("arcway.preprocessing.learning.job")
    if date_order not in (None, *DATE_ORDERS):
        raise InputError(f"There is no date order {date_order!r}. Give dmy, mdy or ymd.")
    reading = Reading(columns=columns, sheet=sheet, date_order=date_order)
    report = learning.learn(
        Path(folder), list(map(Path, files)), Path(output), profile, threads, reading
    )
    return dict(report._asdict())
