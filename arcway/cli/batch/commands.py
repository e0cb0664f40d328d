"""The sub-commands that answer a file of points, or write a dataset's roads."""

import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import click
import numpy as np

from arcway.algorithms.techniques.registry import AUTO
from arcway.base.cluster import Pool, open_pool
from arcway.base.errors import InputError
from arcway.base.files.coordinates import POINT_COLUMNS, projection_from
from arcway.base.files.point_tables import Reading, open_points
from arcway.base.files.traces import TraceReader
from arcway.base.progress import new_progress
from arcway.cli.arguments import (
    DATE_ORDER,
    DETAILS,
    ELEVATION,
    EV,
    EXCLUDE,
    PROFILE,
    SCHEDULER,
    THREADS,
    WITH_NEGATIVE_NUMBERS,
    Command,
    cost_options,
    list_option,
    point_file_options,
    read_point,
    refuse_options,
)
from arcway.router import MAX_SNAP_DISTANCE_M, Router

from .address import RouterAddress, address_of
from .areas import draw_areas
from .checks import checked
from .formats import FORMATS, WITHOUT_GEOMETRY, Block
from .inputs import Rows, read_blocks
from .matches import match_traces
from .matrix import all_points, tabulate
from .outputs import format_for, write_blocks
from .report import Report
from .trips import route_trips

_POINT = re.compile(r"[-+\d. ]+,[-+\d. ]+")
_AREAS_PER_JOB = 8


def _with(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


_ON_ROADS = _with(
    click.argument("folder", metavar="DIR", type=Path),
    click.option("-o", "--output", type=Path, help="Where to write.  [default: standard output]"),
    click.option(
        "--format",
        "form",
        type=click.Choice(list(FORMATS)),
        help="What to write.  [default: by -o, or csv]",
    ),
    PROFILE,
    EXCLUDE,
    cost_options,
)
_OF_A_FILE = _with(EV, THREADS, SCHEDULER, point_file_options)
_TECHNIQUE = click.option(
    "--technique", default=AUTO, show_default=True, help="The algorithm that answers."
)
_RADIUS = click.option(
    "--radius",
    "radius_m",
    metavar="METRES",
    type=click.FloatRange(0),
    default=MAX_SNAP_DISTANCE_M,
    show_default=True,
    help="How far a point may lie from its road.",
)
_DIRECTION = click.option(
    "--direction",
    type=click.Choice(["from", "to"]),
    default="from",
    help="From the point, or to it.",
)


@click.command()
@_with(
    _ON_ROADS,
    click.argument("file", metavar="TRIPS", type=Path),
    DETAILS,
    ELEVATION,
    _TECHNIQUE,
    _RADIUS,
    _OF_A_FILE,
)
def batch(file: Path, reading: Reading, **options: Any) -> None:
    """Route each row of a file with lines, or the columns from_lon, from_lat, to_lon and to_lat."""
    trips = open_points(file, "trips", reading)
    _run(functools.partial(route_trips, trips), total=None, **options)


@click.command()
@_with(
    _ON_ROADS,
    click.argument("file", metavar="POINTS", type=Path),
    click.option(
        "--destinations",
        metavar="FILE",
        type=Path,
        help="Other points to end at.  [default: the same]",
    ),
    _TECHNIQUE,
    _RADIUS,
    _OF_A_FILE,
)
def table(file: Path, destinations: Path | None, reading: Reading, **options: Any) -> None:
    """Write a row for each pair of a file's points, or of its rows with the columns lon and lat."""
    sources = targets = all_points(open_points(file, "points", reading))
    if destinations:
        targets = all_points(open_points(destinations, "points", reading))
    total = len(sources.faults) * len(targets.faults)
    _run(functools.partial(tabulate, sources, targets), total, **options)


@click.command()
@_with(
    _ON_ROADS,
    click.argument("files", metavar="TRACES...", type=Path, nargs=-1, required=True),
    click.option(
        "--accuracy",
        "radiuses",
        metavar="METRES",
        type=float,
        help="Of the fixes: one standard deviation.  [default: 10]",
    ),
    DETAILS,
    ELEVATION,
    DATE_ORDER,
    _OF_A_FILE,
)
def match(files: tuple[Path, ...], reading: Reading, **options: Any) -> None:
    """Write the way that each GPS trace took.

    TRACES are GPX files, lines, or tables with the columns lon and lat, and perhaps trip and time.
    """
    reader = TraceReader(reading, needs_times=False)
    traces = reader.read(list(files))
    if (first := next(traces, None)) is None:
        raise InputError(f"The traces hold no fix. {reader.first_fault}".strip())
    every = itertools.chain([first], traces)
    _run(lambda address, pool, _: match_traces(every, address, pool), total=None, **options)
    reader.warn_of_faults()


@click.command(context_settings=WITH_NEGATIVE_NUMBERS)
@_with(
    _ON_ROADS,
    click.argument(
        "places", metavar="POINTS|LON,LAT...", nargs=-1, required=True, callback=refuse_options
    ),
    list_option("--minutes", help="An area is drawn for each.  [default: 5,10,15]"),
    list_option("--meters", help="Distances by road, in place of --minutes."),
    click.option("--roundtrip", is_flag=True, default=None, help="With --ev: there and back."),
    _DIRECTION,
    _RADIUS,
    _OF_A_FILE,
)
def isochrone(
    places: tuple[str, ...],
    minutes: str | None,
    meters: str | None,
    reading: Reading,
    **options: Any,
) -> None:
    """Write the areas within some minutes or metres of a file's points, or of typed ones.

    With --ev, the area is the vehicle's range.
    """
    if sum(map(bool, (minutes, meters, options["ev"]))) > 1:
        raise click.UsageError("Give either --minutes or --meters, or --ev.")
    unit, text = ("meters", meters) if meters else ("minutes", minutes or "5,10,15")
    try:
        limits = [float(word) for word in text.split(",")]
    except ValueError:
        raise click.UsageError(
            f"Cannot read the {unit} '{text}'. Write them as {'500,1000' if meters else '5,10,15'}."
        ) from None
    jobs: Iterable[Rows]
    if len(places) == 1 and not _POINT.fullmatch(places[0]):
        jobs = read_blocks(
            open_points(Path(places[0]), "points", reading), list(POINT_COLUMNS), _AREAS_PER_JOB
        )
    else:
        points = np.array([read_point(place) for place in places])
        lonlat = projection_from(reading.crs)(points) if reading.crs else points
        jobs = [Rows({"point": list(places)}, lonlat, [""] * len(places))]
    _run(
        lambda address, pool, _: draw_areas(jobs, unit, limits, address, pool),
        total=None,
        **options,
    )


@click.command()
@_with(
    _ON_ROADS,
    click.option(
        "--nodes", is_flag=True, help="Write the junctions, in place of the directed edges."
    ),
    click.option("--point", metavar="LON,LAT", help="Write only what is within --minutes of this."),
    click.option("--minutes", type=float, help="How far to go from --point."),
    DETAILS,
    _DIRECTION,
)
def export(
    folder: Path,
    output: Path | None,
    form: str | None,
    nodes: bool,
    point: str | None,
    details: str | None,
    **options: Any,
) -> None:
    """Write a profile's roads, with their lengths and times."""
    if nodes and details:
        raise click.UsageError("--details are values of the edges. Leave out --nodes.")
    form, place = format_for(output, form), point and read_point(point)
    minutes, direction, profile = map(options.pop, ("minutes", "direction", "profile"))
    both = Router(folder)._features(
        place, minutes, direction, profile, _given(options), details or ()
    )
    features = both[not nodes]
    columns = {name: _as_written(column) for name, column in features.columns.items()}
    write_blocks([Block(columns, features.geometries, [], {})], output, form)


def _as_written(column: Any) -> Any:
    """The writers take arrays for numbers, and lists for text."""
    return column.tolist() if isinstance(column, np.ndarray) and column.dtype == object else column


def _given(options: dict[str, Any]) -> Any:
    return {name: value for name, value in options.items() if value is not None}


def _run(
    answer: Callable[[RouterAddress, Pool, bool], Iterable[Block]],
    total: int | None,
    folder: Path,
    output: Path | None,
    form: str | None,
    threads: int | None,
    scheduler: str | None,
    radius_m: float = MAX_SNAP_DISTANCE_M,
    details: str | None = None,
    elevation: bool | None = None,
    **options: Any,
) -> None:
    form, progress, report = format_for(output, form), new_progress(output is None), Report()
    address = checked(address_of(folder, _given(options), radius_m), details, bool(elevation))

    def counted(blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            report.add(block)
            progress.update(report.row_count, total)
            yield block

    with open_pool(scheduler, threads) as pool, progress.stage("routing"):
        write_blocks(counted(answer(address, pool, form not in WITHOUT_GEOMETRY)), output, form)
    report.log()
