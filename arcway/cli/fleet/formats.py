"""Writing a plan in each format."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import IO, Any

import msgspec
import numpy as np

from arcway.cli.batch.formats import FORMATS as OF_BLOCKS
from arcway.cli.batch.formats import Block
from arcway.cli.batch.workbook import new_workbook
from arcway.fleet.sheets.clocks import clock_text
from arcway.results.features import Geometry

from .rows import Cells, PlanRows

_NOT_FOR_DRIVERS = "vehicle", "status"


def _write_workbook(rows: PlanRows, file: IO[bytes]) -> None:
    steps = [step for tour in rows.tours for step in tour.steps]
    of_tours = [n for n in _filled(rows.header, steps) if n not in _NOT_FOR_DRIVERS]
    left_out = [n for n in _filled(rows.header, rows.unassigned) if n != "status"]
    tables = [
        ("Tours", rows.totals_header, [tour.totals for tour in rows.tours]),
        ("Unassigned", list(dict.fromkeys(["stop", "reason", *left_out])), rows.unassigned),
        *((tour.totals["vehicle"], of_tours, tour.steps) for tour in rows.tours),
    ]
    with new_workbook(file, is_long=False) as book:
        for name, header, table in tables:
            book.add_table(name, header, ([cells.get(n) for n in header] for cells in table))


def _write_csv(rows: PlanRows, file: IO[bytes]) -> None:
    OF_BLOCKS["csv"](iter([_block(rows.header, _all_steps(rows), None)]), file)


def _write_geojson(rows: PlanRows, file: IO[bytes]) -> None:
    steps = _all_steps(rows)
    points = _block(rows.header, steps, list(map(_point, steps)))
    OF_BLOCKS["geojson"](iter([_lines(rows), points]), file)


def _write_gpx(rows: PlanRows, file: IO[bytes]) -> None:
    """The schema has the waypoints before the tracks."""

    def waypoint(step: Cells) -> Block:
        place = f"{step['vehicle']} #{step['order']}" if "order" in step else "Unassigned"
        header = [n for n in _filled(rows.header, [step]) if n not in ("lon", "lat", "stop")]
        columns = {name: [_text(step[name])] for name in header}
        return Block({"stop": [f"{place}: {step['stop']}"], **columns}, [_point(step)], [], {})

    stops = [step for tour in rows.tours for step in tour.steps if "order" in step]
    OF_BLOCKS["gpx"](iter([*map(waypoint, stops + rows.unassigned), _lines(rows)]), file)


def _write_vroom(rows: PlanRows, file: IO[bytes]) -> None:
    file.write(msgspec.json.encode(dict(rows.plan)) + b"\n")


def _all_steps(rows: PlanRows) -> list[Cells]:
    return [step for tour in rows.tours for step in tour.steps] + rows.unassigned


def _lines(rows: PlanRows) -> Block:
    lines: list[Geometry] = [
        {"type": "LineString", "coordinates": line.tolist()} if len(line) > 1 else None
        for line in rows.plan.lines
    ]
    return _block(rows.totals_header, [tour.totals for tour in rows.tours], lines)


def _point(step: Cells) -> Geometry:
    return {"type": "Point", "coordinates": [step["lon"], step["lat"]]} if "lon" in step else None


def _block(header: Iterable[str], table: list[Cells], shapes: Sequence[Geometry] | None) -> Block:
    def column(name: str) -> Any:
        values = [cells.get(name) for cells in table]
        if any(isinstance(value, str | timedelta) for value in values):
            return list(map(_text, values))
        return np.array(values, object)  # which keeps whole numbers whole

    return Block({name: column(name) for name in header}, shapes, [], {})


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return clock_text(value.total_seconds())
    return "" if value is None else str(value)


def _filled(header: Iterable[str], table: list[Cells]) -> list[str]:
    return [name for name in header if any(cells.get(name, "") != "" for cells in table)]


FORMATS = {
    "csv": _write_csv,
    "xlsx": _write_workbook,
    "geojson": _write_geojson,
    "gpx": _write_gpx,
    "vroom": _write_vroom,
}
WITH_GEOMETRY = "geojson", "gpx", "vroom"
