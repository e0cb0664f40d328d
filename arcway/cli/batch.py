"""The sub-commands that answer a file of points."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from arcway.batch.address import RouterAddress
from arcway.batch.inputs import POINT_COLUMNS, TRIP_COLUMNS
from arcway.batch.matrix import all_points, tabulate
from arcway.batch.outputs import FORMATS, Block, format_for, write_blocks
from arcway.batch.trips import route_trips
from arcway.cluster import Pool, open_pool
from arcway.dataset.manifest import read_manifest
from arcway.files.tables import Table
from arcway.progress import new_progress
from arcway.techniques.registry import AUTO

from .arguments import SCHEDULER, THREADS, Command, table_file_options

log = logging.getLogger("arcway")


def _shared_options(command: Command) -> Command:
    options = [
        click.option("-o", "--output", type=Path, help="[default: standard output]"),
        click.option("--format", "form", type=click.Choice(list(FORMATS)), help="[default: by -o]"),
        click.option("--profile", help="[default: the dataset's first]"),
        click.option("--technique", default=AUTO, show_default=True),
        click.option("--exclude", metavar="LIST", help="Classes of road, such as toll,ferry."),
        THREADS,
        SCHEDULER,
    ]
    for option in reversed(options):
        command = option(command)
    return table_file_options(command)


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("file", metavar="TRIPS.csv", type=Path)
@_shared_options
def batch(file: Path, encoding: str | None, columns: dict[str, str], **options: Any) -> None:
    """Route each row of a file with the columns from_lon, from_lat, to_lon and to_lat."""
    trips = Table(file, TRIP_COLUMNS, encoding, columns)
    _run(lambda *how: route_trips(trips, *how), None, **options)


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("file", metavar="POINTS.csv", type=Path)
@click.option("--destinations", metavar="FILE", type=Path, help="[default: the same points]")
@_shared_options
def table(
    file: Path,
    destinations: Path | None,
    encoding: str | None,
    columns: dict[str, str],
    **options: Any,
) -> None:
    """Write a row for each pair of the points in a file with the columns lon and lat."""
    sources = targets = all_points(Table(file, POINT_COLUMNS, encoding, columns))
    if destinations:
        targets = all_points(Table(destinations, POINT_COLUMNS, encoding, columns))
    total = len(sources.faults) * len(targets.faults)
    _run(lambda *how: tabulate(sources, targets, *how), total, **options)


def _run(
    answer: Callable[[RouterAddress, Pool, bool], Iterable[Block]],
    total: int | None,
    folder: Path,
    output: Path | None,
    form: str | None,
    threads: int | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    form, progress, outcomes = (
        format_for(output, form),
        new_progress(output is None),
        Counter[str](),
    )
    address = RouterAddress(folder.resolve(), read_manifest(folder).id, options)

    def counted(blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            *_, status = block.columns.values()
            outcomes.update(str(text).partition(" (")[0] for text in status)
            progress.update(outcomes.total(), total)
            yield block

    with open_pool(scheduler, threads) as pool, progress.stage("routing"):
        write_blocks(counted(answer(address, pool, form == "geojson")), output, form)
    log.info("Rows: %s.", ", ".join(f"{n:,} {what}" for what, n in outcomes.items()) or "none")
