"""The `optimize` sub-command."""

import functools
import zipfile
from pathlib import Path
from typing import Any

import click

from arcway.base.files.point_tables import Reading
from arcway.base.files.text import first_letters
from arcway.cli.arguments import EXCLUDE, PROFILE, THREADS, cost_options, point_file_options
from arcway.cli.batch.outputs import format_for, open_output
from arcway.cli.batch.workbook import need_writer
from arcway.costing.datetimes import read_datetime
from arcway.fleet.clock import zone_at
from arcway.fleet.sheets import read_day
from arcway.router import Router

from .formats import FORMATS, WITH_GEOMETRY
from .rows import PlanRows
from .summary import log_summary

_OF_VEHICLES = "vehicles."


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("stops", type=Path)
@click.option("--vehicles", metavar="FILE", type=Path, help="A sheet with a row for each.")
@click.option("--vehicles-sheet", metavar="NAME", help="Their sheet in that workbook.")
@click.option("-o", "--output", type=Path, help="Where to write.  [default: standard output]")
@click.option(
    "--format",
    "form",
    type=click.Choice(list(FORMATS)),
    help="What to write.  [default: by -o, or csv; vroom for VROOM's JSON]",
)
@click.option(
    "--date",
    metavar="YYYY-MM-DD",
    type=click.DateTime(["%Y-%m-%d"]),
    help="Drive the tours with the speeds and signs of that day's hours.",
)
@click.option("--time-limit", metavar="SECONDS", type=float, help="For the search.  [default: 10]")
@click.option(
    "--radius",
    metavar="METRES",
    type=click.FloatRange(0),
    help="How far a stop may lie from its road.  [default: 1000]",
)
@PROFILE
@EXCLUDE
@cost_options
@THREADS
@point_file_options
def optimize(
    folder: Path,
    stops: Path,
    vehicles: Path | None,
    vehicles_sheet: str | None,
    output: Path | None,
    form: str | None,
    reading: Reading,
    **options: Any,
) -> None:
    """Share a sheet's stops among vehicles, and write each one's tour with its times.

    STOPS has the columns lon and lat, and perhaps name, window, load and minutes. The vehicles have
    lon and lat, and perhaps name, capacity, shift and count. --column vehicles.NAME=HEADER names
    a column of theirs. Without --vehicles, STOPS is a whole problem in VROOM's JSON.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if "arrive_by" in options:
        raise click.UsageError("Tours take no --arrive-by. Give the vehicles shifts that end then.")
    if "date" in options:
        if "depart_at" in options:
            raise click.UsageError(
                "Give either --date or --depart-at, which has a date of its own."
            )
        options["date"] = options["date"].date()
    if not (vehicles or form) and (output.suffix.lower() if output else "") in ("", ".json"):
        form = "vroom"
    if (form := format_for(output, form, FORMATS)) == "xlsx":
        need_writer()
    router, day = Router(folder), None
    if vehicles:
        if vehicles.resolve() == stops.resolve() and not (vehicles_sheet and reading.sheet):
            raise click.UsageError(
                "The stops and the vehicles are in one file. Name their sheets with --sheet and "
                "--vehicles-sheet."
            )
        depart_at = options.pop("depart_at", None)
        day = read_day(
            stops,
            vehicles,
            *_readings(reading, vehicles_sheet),
            when=options.get("date")
            if depart_at is None
            else read_datetime("--depart-at", depart_at),
            zone_at=functools.partial(zone_at, router._take_costing(options.get("profile"), {})),
        )
        options["date"] = day.date
    problem = day.problem if day else _vroom_file(stops)
    with open_output(output) as file:
        plan = router.optimize(problem, geometry=form in WITH_GEOMETRY, progress=True, **options)
        if day:
            day.complete(plan)
        rows = PlanRows(plan, day)
        FORMATS[form](rows, file)
    log_summary(rows)


def _readings(given: Reading, vehicles_sheet: str | None) -> tuple[Reading, Reading]:
    columns = dict(given.columns or {})
    keys = [key for key in columns if key.startswith(_OF_VEHICLES)]
    theirs = {key.removeprefix(_OF_VEHICLES): columns.pop(key) for key in keys}
    return given._replace(columns=columns), given._replace(columns=theirs, sheet=vehicles_sheet)


def _vroom_file(path: Path) -> Path:
    if str(path) == "-":
        return Path("/dev/stdin")
    if path.is_file() and (zipfile.is_zipfile(path) or not first_letters(path).startswith("{")):
        raise click.UsageError(f"{path} is not VROOM's JSON. For a sheet, add --vehicles FILE.")
    return path
